package clickhouse

import (
	"cmp"
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/database"
)

// clientConfig is the part of clickhouse-client's configuration that Scrim reads.
type clientConfig struct {
	Host     string `xml:"host" yaml:"host"`
	User     string `xml:"user" yaml:"user"`
	Password string `xml:"password" yaml:"password"`
}

// credentials takes the user and the password from the URL, else the
// environment, else clickhouse-client's configuration. A password that is kept
// there for another host or user is not sent.
func credentials(at *database.Location) (user, password string, err error) {
	user = cmp.Or(at.User, os.Getenv("CLICKHOUSE_USER"))
	password = cmp.Or(at.Password, os.Getenv("CLICKHOUSE_PASSWORD"))
	if user != "" && password != "" {
		return user, password, nil
	}
	config, err := readClientConfig()
	if err != nil {
		return "", "", err
	}
	otherHost := config.Host != "" && !strings.EqualFold(config.Host, at.Host)
	otherUser := config.User != "" && user != "" && config.User != user
	if otherHost || otherUser {
		config = clientConfig{}
	}
	return cmp.Or(user, config.User, "default"), cmp.Or(password, config.Password), nil
}

// readClientConfig reads the first of clickhouse-client's files that is there.
func readClientConfig() (config clientConfig, err error) {
	stems := []string{"clickhouse-client"}
	if home, err := os.UserHomeDir(); err == nil {
		stems = append(stems, filepath.Join(home, ".clickhouse-client", "config"))
	}
	for _, stem := range append(stems, "/etc/clickhouse-client/config") {
		for _, extension := range []string{".xml", ".yaml", ".yml"} {
			data, err := os.ReadFile(stem + extension)
			if err != nil {
				continue
			}
			if extension == ".xml" {
				err = xml.Unmarshal(data, &config)
			} else {
				err = yaml.Unmarshal(data, &config)
			}
			if err != nil { // its text may quote the password
				return config, diag.Place{File: stem +
					extension}.Errorf("this configuration of clickhouse-client is malformed").
					Hint("repair it, or set CLICKHOUSE_USER and CLICKHOUSE_PASSWORD")
			}
			return config, nil
		}
	}
	return config, nil
}
