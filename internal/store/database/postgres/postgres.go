// Package postgres lets runs be kept in PostgreSQL.
package postgres

import (
	"cmp"
	"context"
	"io"
	"maps"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

func init() {
	database.Register(&database.Engine{
		Name:    "postgres",
		Schemes: []string{"postgres", "postgresql"},
		Options: []string{
			"host", "sslmode", "sslrootcert", "sslcert", "sslkey", "channel_binding", "connect_timeout",
			"application_name",
		},
		Port:     func(*database.Location) string { return "5432" },
		Snapshot: true,
		Isolated: true,
		Connect:  connect,
	})
}

type conn struct {
	dialect
	pg *pgconn.PgConn
	at *database.Location
}

// configure leaves the user, password, database and TLS to PostgreSQL's usual
// variables and files where the URL is silent, but never the host or the port.
func configure(at *database.Location) (*pgconn.Config, error) {
	settings := map[string]string{
		"host": at.Host, "port": at.Port, "user": at.User, "password": at.Password, "dbname": at.Database,
	}
	maps.Copy(settings, at.Options)
	escape := strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	var pairs []string
	for key, value := range settings {
		if value != "" {
			pairs = append(pairs, key+"='"+escape.Replace(value)+"'")
		}
	}
	config, err := pgconn.ParseConfig(strings.Join(pairs, " "))
	if err != nil {
		return nil, at.Place.Errorf("the connection's settings are not valid").
			Hint("check the URL's parameters, the PG* variables of the environment, and the files that they name")
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, 30*time.Second)
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], "scrim")
	config.RuntimeParams["client_encoding"] = "UTF8"
	return config, nil
}

func connect(ctx context.Context, at *database.Location) (database.Conn, error) {
	config, err := configure(at)
	if err != nil {
		return nil, err
	}
	c := &conn{at: at}
	c.pg, err = pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return nil, c.explainRefusal(ctx, err)
	}
	return c, nil
}

func (c *conn) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if c.pg.IsBusy() {
		_ = c.pg.CancelRequest(ctx) // or the server would go on with the query
	}
	_ = c.pg.Close(ctx)
	select {
	case <-c.pg.CleanupDone(): // after an interrupt, the driver cancels the query in the background
	case <-ctx.Done():
	}
}

func (c *conn) Exec(ctx context.Context, statement string) error {
	_, err := c.pg.ExecParams(ctx, statement, nil, nil, nil, nil).Close()
	return c.explain(ctx, err)
}

func (c *conn) Query(ctx context.Context, query string, columns []database.Column) (database.Result, error) {
	return &result{ctx: ctx, conn: c, columns: columns, rows: c.pg.ExecParams(ctx, query, nil, nil, nil, nil)}, nil
}

type result struct {
	ctx     context.Context
	conn    *conn
	columns []database.Column
	rows    *pgconn.ResultReader
}

func (r *result) Next(row []table.Cell) error {
	if !r.rows.NextRow() {
		if _, err := r.rows.Close(); err != nil {
			return r.conn.explain(r.ctx, err)
		}
		return io.EOF
	}
	values := r.rows.Values()
	if len(values) != len(row) {
		return r.conn.at.Lost(r.ctx)
	}
	for i, text := range values {
		row[i] = table.Cell{Text: text, Null: text == nil}
		if i < len(r.columns) && text != nil {
			row[i] = plain(r.columns[i], text)
		}
	}
	return nil
}

// Close leaves an unfinished query to conn.Close, as the driver would read it to its end.
func (r *result) Close() {}
