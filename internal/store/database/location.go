package database

import (
	"cmp"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
)

// Location is a database URL, taken apart. It holds a password, so messages
// name it by Place alone.
type Location struct {
	Host, Port     string
	User, Password string // empty where the URL gives none
	Database       string
	Options        map[string]string // those of Engine.Options that the URL gives
	Place          diag.Place

	engine      *Engine
	table, view string
}

func parseLocation(raw string) (*Location, error) {
	at := &Location{Place: diag.Place{File: store.Display(raw)}, Options: map[string]string{}}
	scheme, _, _ := strings.Cut(strings.ToLower(raw), "://")
	var known []string
	for _, e := range engines {
		known = append(known, e.Schemes[0]+"://")
		if slices.Contains(e.Schemes, scheme) {
			at.engine = e
		}
	}
	if at.engine == nil {
		return nil, at.Place.Errorf("this is not the URL of a database that Scrim knows").
			Hint("give a file's path, or a URL that starts with %s", strings.Join(known, " or "))
	}
	u, ok := store.ParseURL(raw)
	if !ok {
		return nil, at.Place.Errorf("the URL is malformed").
			Hint("write %s://USER@HOST/DATABASE?table=NAME, with @ / ? # %% and ; "+
				"in a name or password as %%40 %%2F %%3F %%23 %%25 and %%3B", scheme)
	}
	at.Host = u.Hostname()
	at.Port = u.Port()
	at.Database = strings.TrimPrefix(u.Path, "/")
	at.User = u.User.Username()
	at.Password, _ = u.User.Password()
	if err := at.readParameters(u.Query()); err != nil {
		return nil, err
	}

	if host, ok := at.Options["host"]; ok {
		if at.Host != "" {
			return nil, at.Place.Errorf("the URL names its host twice").Hint("remove host=")
		}
		at.Host = host
		delete(at.Options, "host")
	}
	if at.Host == "" || strings.Contains(at.Host, ",") {
		return nil, at.Place.Errorf("the URL must name one host").
			Hint("write %s://HOST/DATABASE?table=NAME; Scrim takes no host from the environment", scheme)
	}
	port, err := strconv.ParseUint(cmp.Or(at.Port, at.engine.Port(at)), 10, 16)
	if err != nil || port == 0 {
		return nil, at.Place.Errorf("the URL's port is not from 1 to 65535")
	}
	at.Port = strconv.FormatUint(port, 10)
	if strings.ContainsRune(at.Host+at.User+at.Password+at.Database+at.table+at.view, 0) {
		return nil, at.Place.Errorf("the URL holds a zero byte")
	}
	return at, nil
}

func (at *Location) readParameters(query url.Values) error {
	common := map[string]*string{"table": &at.table, "view": &at.view, "user": &at.User, "password": &at.Password}
	for key, values := range query {
		field := common[key]
		switch {
		case field == nil && !slices.Contains(at.engine.Options, key):
			// The key is not repeated: it may be the tail of a password with an & in it.
			return at.Place.Errorf("the URL has a parameter that Scrim does not know").
				Hint("it takes table, view, user, password, %s", strings.Join(at.engine.Options, ", "))
		case len(values) > 1:
			return at.Place.Errorf("the URL gives %s= twice", key)
		case field != nil:
			*field = values[0]
		default:
			at.Options[key] = values[0]
		}
	}
	return nil
}

// Address returns the host and port, for dialling.
func (at *Location) Address() string { return net.JoinHostPort(at.Host, at.Port) }

const qualifiedName = `^(?:("(?:[^"]|"")+"|[^."][^.]*)\.)?("(?:[^"]|"")+"|[^."][^.]*)$`

// name reads NAME or SCHEMA.NAME. A part in double quotes may hold dots.
func (at *Location) name(text string) (Name, error) {
	parts := regexp.MustCompile(qualifiedName).FindStringSubmatch(text)
	if parts == nil || strings.ContainsRune(text, 0) {
		return Name{}, at.Place.Errorf("%q is not the name of a table or view", text).
			Hint(`write NAME or SCHEMA.NAME, with "double quotes" around a part that holds a dot`)
	}
	for i, part := range parts {
		if i > 0 && strings.HasPrefix(part, `"`) {
			parts[i] = unquote(part)
		}
	}
	if strings.HasPrefix(strings.ToLower(parts[1]), "pg_temp") {
		return Name{}, at.Place.Errorf("%q is in a temporary schema, which lasts only as long as one connection", text).
			Hint("name a table or view in an ordinary schema")
	}
	return Name{Schema: parts[1], Table: parts[2]}, nil
}
