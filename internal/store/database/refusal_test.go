package database_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/servers"
)

// identity is a self-signed certificate for 127.0.0.1, in memory and in files.
type identity struct {
	tls.Certificate
	pool              *x509.CertPool
	certFile, keyFile string // escaped for a URL
}

func newIdentity(t *testing.T) identity {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	ok(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	template.Subject.CommonName = rand.Text()
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	ok(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	ok(t, err)
	save := func(kind string, data []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		ok(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data}), 0o600))
		return url.QueryEscape(path)
	}
	id := identity{
		Certificate: tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private},
		pool:        x509.NewCertPool(),
		certFile:    save("CERTIFICATE", der),
		keyFile:     save("PRIVATE KEY", key),
	}
	id.pool.AppendCertsFromPEM(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
	return id
}

// serve handles each connection to a port of the test's own, and returns its address.
func serve(t *testing.T, handle func(net.Conn)) string {
	listener := servers.Listen(t, "127.0.0.1:0")
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				handle(conn)
			}()
		}
	}()
	return listener.Addr().String()
}

// refusePostgres answers a login with an error. It offers TLS if config is set.
func refusePostgres(config *tls.Config, code, message string) func(net.Conn) {
	return func(conn net.Conn) {
		backend := pgproto3.NewBackend(conn, conn)
		first, _ := backend.ReceiveStartupMessage()
		if _, ok := first.(*pgproto3.SSLRequest); ok {
			if config == nil {
				_, _ = conn.Write([]byte("N"))
				return
			}
			_, _ = conn.Write([]byte("S"))
			conn = tls.Server(conn, config)
			backend = pgproto3.NewBackend(conn, conn)
			_, _ = backend.ReceiveStartupMessage()
		}
		backend.Send(&pgproto3.ErrorResponse{Severity: "FATAL", Code: code, Message: message})
		_ = backend.Flush()
	}
}

func TestARefusedLoginNamesItsCause(t *testing.T) {
	server, stranger := newIdentity(t), newIdentity(t)
	secure := &tls.Config{Certificates: []tls.Certificate{server.Certificate}}
	const noEntry = `no pg_hba.conf entry for host "127.0.0.1", user "ann", database "lab", `
	for _, c := range []struct {
		tls                     *tls.Config
		code, text, query, want string
	}{
		{code: "08P01", text: "SASL authentication failed", want: "refused the user or the password"},
		{code: "08P01", text: "password authentication failed", want: "refused the user or the password"},
		{code: "08P01", text: "no such database: lab", want: "database does not exist"},
		{code: "08P01", text: "SSL required", want: "without TLS"},
		{tls: secure, code: "28000", text: noEntry + "no encryption", query: "sslmode=disable", want: "without TLS"},
		{
			tls:   secure,
			code:  "28000",
			text:  noEntry + "SSL encryption",
			query: "sslmode=require",
			want:  "from this host",
		},
		{tls: secure, code: "28000", text: "connection requires a valid client certificate", want: "sslcert="},
		{query: "sslmode=require", want: "does not offer TLS"},
		{tls: secure, query: "sslmode=verify-ca&sslrootcert=" + stranger.certFile, want: "certificate is not trusted"},
		{tls: secure, query: "sslmode=require&sslrootcert=" + stranger.certFile, want: "certificate is not trusted"},
		{
			tls:   secure,
			query: "sslmode=verify-full&sslrootcert=" + stranger.certFile,
			want:  "certificate is not trusted",
		},
	} {
		address := serve(t, refusePostgres(c.tls, c.code, c.text))
		location := strings.TrimSuffix("postgres://ann:hunter2@"+address+"/lab?table=runs&"+c.query, "&")
		refused(t, checkRuns(t, location, cases.Parse(t, oneStep)), c.want)
	}
}

func TestClickHouseTakesAnAuthorityAndAClientCertificate(t *testing.T) {
	db := servers.ClickHouse(t)
	p := loansIn(t, db)
	server, client := newIdentity(t), newIdentity(t)
	config := &tls.Config{
		Certificates: []tls.Certificate{server.Certificate},
		ClientAuth:   tls.RequireAndVerifyClientCert,
		ClientCAs:    client.pool,
	}
	plain := db.Address.Host
	db.Address.Host = serve(t, func(conn net.Conn) {
		outer := tls.Server(conn, config)
		if outer.Handshake() != nil {
			_, _ = io.Copy(io.Discard, conn) // closing at once could lose the alert
			return
		}
		inner, err := net.Dial("tcp", plain)
		if err != nil {
			return
		}
		defer inner.Close()
		go func() { _, _ = io.Copy(outer, inner) }()
		_, _ = io.Copy(inner, outer)
	})
	check := func(query string) error { return checkRuns(t, db.URL("table", "runs")+query, p.w) }
	authority := "&sslrootcert=" + server.certFile
	ok(t, check(authority+"&sslcert="+client.certFile+"&sslkey="+client.keyFile))
	refused(t, check(authority), "client certificate")
	refused(t, check("&secure=true"), "certificate is not trusted")
	refused(t, check(authority+"&secure=false"), "secure=false")
	refused(t, check("&sslrootcert="+client.keyFile), "sslrootcert=")
}
