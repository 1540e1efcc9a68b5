package clickhouse

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"strconv"

	"github.com/scrim/scrim/internal/store/database"
)

// secure reports whether a URL asks for TLS, by secure= or by naming a certificate.
func secure(at *database.Location) (bool, error) {
	namesFile := at.Options["sslrootcert"]+at.Options["sslcert"]+at.Options["sslkey"] != ""
	value, given := at.Options["secure"]
	if value == "" {
		return given || namesFile, nil
	}
	on, err := strconv.ParseBool(value)
	switch {
	case err != nil:
		return false, at.Place.Errorf("secure= is neither true nor false")
	case !on && namesFile:
		return false, at.Place.Errorf("the URL names a certificate, but has secure=false").
			Hint("remove one or the other")
	}
	return on, nil
}

// tlsConfig returns nil if the URL does not ask for TLS.
func tlsConfig(at *database.Location) (*tls.Config, error) {
	on, err := secure(at)
	if err != nil || !on {
		return nil, err
	}
	config := &tls.Config{ServerName: at.Host}
	if at.Options["sslrootcert"] != "" {
		config.RootCAs = x509.NewCertPool()
		authorities, err := os.ReadFile(at.Options["sslrootcert"])
		if err != nil || !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, at.Place.Errorf("sslrootcert= does not name a file of certificates that can be read").
				Hint("give the authority's certificate in PEM format")
		}
	}
	if at.Options["sslcert"]+at.Options["sslkey"] != "" {
		client, err := tls.LoadX509KeyPair(at.Options["sslcert"], at.Options["sslkey"])
		if err != nil {
			return nil, at.Place.Errorf("sslcert= and sslkey= do not name a certificate and its key that can be read").
				Hint("give both, in PEM format and with no passphrase")
		}
		config.Certificates = []tls.Certificate{client}
	}
	return config, nil
}
