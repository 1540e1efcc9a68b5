// Package sqlite reads a table or view of a SQLite file, and writes a new file
// with one table.
package sqlite

import (
	"bytes"
	"context"
	"database/sql"
	"net/url"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite" // the driver

	"github.com/scrim/scrim/internal/table"
)

func init() {
	table.Register(&table.Format{
		Name: "sqlite", Extensions: []string{".sqlite", ".sqlite3", ".db"}, Seek: true,
		Sniff: func(head []byte) bool { return bytes.HasPrefix(head, []byte("SQLite format 3\x00")) },
		Open:  open, Create: create,
	})
}

// viewTable is the one table of a view. It is not named after the source's.
const viewTable = "runs"

// connection is the one connection to a file.
type connection struct {
	*sql.Conn
	pool *sql.DB
}

func connect(ctx context.Context, path, query string) (*connection, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: query}
	pool, err := sql.Open("sqlite", location.String())
	if err != nil {
		return nil, err
	}
	conn, err := pool.Conn(ctx)
	if err != nil {
		pool.Close()
		return nil, err
	}
	return &connection{Conn: conn, pool: pool}, nil
}

func (c *connection) Close() error {
	c.Conn.Close()
	return c.pool.Close()
}

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
