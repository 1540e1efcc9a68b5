// Package clickhouse lets runs be kept in ClickHouse, on one server or in a
// Distributed table. It speaks the native protocol, and SQL that version 18.16
// already has.
package clickhouse

import (
	"context"
	"database/sql"
	"errors"
	"io"
	"strconv"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

func init() {
	database.Register(&database.Engine{
		Name:    "clickhouse",
		Schemes: []string{"clickhouse"},
		Options: []string{"secure", "sslrootcert", "sslcert", "sslkey"},
		Port: func(at *database.Location) string {
			on, _ := secure(at)
			if on {
				return "9440"
			}
			return "9000"
		},
		Caveat: "ClickHouse runs a new view with its reader's rights, " +
			"and rights to the table show its hidden columns. " +
			"Give the view SQL SECURITY DEFINER and grant it alone, to users with readonly=1; " +
			"or publish a table with ?table=NAME",
		Connect: connect,
	})
}

// open is replaced by the tests that run the statements on an embedded engine.
var open = ch.Open

type conn struct {
	dialect
	ch driver.Conn
	at *database.Location
}

func connect(ctx context.Context, at *database.Location) (database.Conn, error) {
	user, password, err := credentials(at)
	if err != nil {
		return nil, err
	}
	options := &ch.Options{
		Addr:        []string{at.Address()},
		Auth:        ch.Auth{Database: at.Database, Username: user, Password: password},
		Compression: &ch.Compression{Method: ch.CompressionLZ4},
		// The driver's limit is on a whole query. A dead server is found by TCP keep-alive.
		ReadTimeout: 30 * 24 * time.Hour,
	}
	options.TLS, err = tlsConfig(at)
	if err != nil {
		return nil, err
	}
	const remedy = "check the host, and that the port is that of the native protocol (9000, " +
		"or 9440 with secure=true), not HTTP"
	c := &conn{at: at}
	c.ch, err = open(options)
	if err != nil {
		return nil, at.Unreachable(ctx, err, remedy)
	}
	if err := c.ch.Ping(ctx); err != nil {
		c.Close()
		if _, ok := errors.AsType[*ch.Exception](err); ok {
			return nil, c.explain(ctx, err)
		}
		return nil, at.Unreachable(ctx, err, remedy)
	}
	c.dialect, err = c.learnDialect(ctx)
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *conn) Close() { _ = c.ch.Close() }

func (c *conn) Exec(ctx context.Context, statement string) error {
	return c.explain(ctx, c.ch.Exec(ctx, statement))
}

// lookUp returns the whole of a small result whose columns are strings.
func (c *conn) lookUp(ctx context.Context, query string, values ...any) ([][]string, error) {
	rows, err := c.ch.Query(ctx, query, values...)
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	defer rows.Close()
	var all [][]string
	for rows.Next() {
		row := make([]string, len(rows.Columns()))
		targets := make([]any, len(row))
		for i := range row {
			targets[i] = &row[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return nil, c.explain(ctx, err)
		}
		all = append(all, row)
	}
	return all, c.explain(ctx, rows.Err())
}

func (c *conn) Query(ctx context.Context, query string, columns []database.Column) (database.Result, error) {
	running, cancel := context.WithCancel(ctx)
	rows, err := c.ch.Query(running, query)
	if err != nil {
		cancel()
		return nil, c.explain(ctx, err)
	}
	r := &result{ctx: ctx, cancel: cancel, conn: c, columns: columns, rows: rows}
	r.texts = make([]sql.NullString, len(columns))
	for i := range r.texts {
		r.targets = append(r.targets, &r.texts[i])
	}
	if len(rows.Columns()) > len(columns) {
		r.targets = append(r.targets, &r.count)
	}
	return r, nil
}

type result struct {
	ctx     context.Context
	cancel  func()
	conn    *conn
	columns []database.Column
	rows    driver.Rows

	texts   []sql.NullString
	count   uint64
	targets []any
}

func (r *result) Next(row []table.Cell) error {
	if !r.rows.Next() {
		if err := r.rows.Err(); err != nil {
			return r.conn.explain(r.ctx, err)
		}
		return io.EOF
	}
	if err := r.rows.Scan(r.targets...); err != nil {
		return r.conn.explain(r.ctx, err)
	}
	for i, text := range r.texts {
		row[i] = table.Cell{Text: row[i].Text[:0], Null: !text.Valid, Type: r.columns[i].Type}
		if text.Valid {
			row[i].Text = appendPlain(row[i].Text, r.columns[i], text.String)
		}
	}
	last := len(r.texts)
	if last < len(row) {
		row[last].Text = strconv.AppendUint(row[last].Text[:0], r.count, 10)
	}
	return nil
}

func (r *result) Close() {
	r.cancel() // or the driver would read the result to its end
	_ = r.rows.Close()
}
