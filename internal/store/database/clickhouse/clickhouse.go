// Package clickhouse lets runs be kept in ClickHouse, on one server or in a
// Distributed table. It speaks the native protocol, and SQL that version 18.16
// already has.
package clickhouse

import (
	"context"
	"crypto/tls"
	"database/sql"
	"errors"
	"io"
	"regexp"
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
		Options: []string{"secure"},
		Port: func(at *database.Location) string {
			if on, _ := secure(at); on {
				return "9440"
			}
			return "9000"
		},
		Caveat: "ClickHouse runs a view with its reader's rights, and a reader with rights to the table can read its hidden columns. " +
			"Give the view SQL SECURITY DEFINER and grant it alone, or hand outsiders a file",
		Connect: connect,
	})
}

func secure(at *database.Location) (bool, error) {
	value, given := at.Options["secure"]
	if value == "" {
		return given, nil
	}
	on, err := strconv.ParseBool(value)
	if err != nil {
		return false, at.Place.Errorf("secure= is neither true nor false")
	}
	return on, nil
}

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
	if on, err := secure(at); err != nil {
		return nil, err
	} else if on {
		options.TLS = &tls.Config{ServerName: at.Host}
	}
	const remedy = "check the host, and that the port is that of the native protocol (9000, or 9440 with secure=true), not HTTP"
	c := &conn{at: at}
	if c.ch, err = ch.Open(options); err != nil {
		return nil, at.Unreachable(ctx, err, remedy)
	}
	if err := c.ch.Ping(ctx); err != nil {
		c.Close()
		if _, ok := errors.AsType[*ch.Exception](err); ok {
			return nil, c.explain(ctx, err)
		}
		return nil, at.Unreachable(ctx, err, remedy)
	}
	if c.settings, err = c.querySettings(ctx); err != nil {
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

// viewQuery finds the first AS SELECT that is in no name or string.
const viewQuery = "(?s)^CREATE VIEW (?:`(?:[^`\\\\]|\\\\.)*`|'(?:[^'\\\\]|\\\\.)*'|[^`'])*? AS (SELECT .*)$"

func (c *conn) Describe(ctx context.Context, name database.Name) (*database.Relation, error) {
	if name.Schema == "" {
		current, err := c.lookUp(ctx, "SELECT currentDatabase()")
		if err != nil {
			return nil, err
		}
		for _, row := range current {
			name.Schema = row[0]
		}
	}
	r := &database.Relation{Name: name}
	found, err := c.lookUp(ctx, "SELECT if(engine = 'View', create_table_query, '') FROM system.tables WHERE database = ? AND name = ?", name.Schema, name.Table)
	if err != nil || len(found) == 0 {
		return r, err
	}
	r.Exists = true
	if parts := regexp.MustCompile(viewQuery).FindStringSubmatch(found[0][0]); parts != nil {
		r.Query = parts[1]
	}
	columns, err := c.lookUp(ctx, "DESCRIBE TABLE "+name.In(c))
	for _, row := range columns {
		r.Columns = append(r.Columns, column(row[0], row[1]))
	}
	return r, err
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
	if last := len(r.texts); last < len(row) {
		row[last].Text = strconv.AppendUint(row[last].Text[:0], r.count, 10)
	}
	return nil
}

func (r *result) Close() {
	r.cancel() // or the driver would read the result to its end
	_ = r.rows.Close()
}

func (c *conn) explain(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	refusal, ok := errors.AsType[*ch.Exception](err)
	if !ok || ctx.Err() != nil {
		return c.at.Lost(ctx)
	}
	return c.at.Refused(strconv.Itoa(int(refusal.Code)), cause(refusal.Code))
}

func cause(code int32) database.Cause {
	var message, remedy string
	switch code {
	case 3, 32, 33, 198, 209, 210, 279, 369, 519:
		message, remedy = "a shard is down, behind or cut off, so some rows could not be read", "bring every shard up, and try again"
	case 192, 193, 194, 195, 516:
		message, remedy = "the server refused the user or the password", "name the user in the URL, and put the password in CLICKHOUSE_PASSWORD or ~/.clickhouse-client/config.xml"
	case 81:
		message, remedy = "the database does not exist", "name it after the host: clickhouse://HOST/DATABASE"
	case 16, 47, 60:
		message, remedy = "a table or a column is missing", "see that every shard has the table, with the same columns"
	case 57:
		message, remedy = "the view's name was taken meanwhile", "give the view another name"
	case 164, 452:
		message, remedy = "the user may only read, or may not change settings", "checking needs readonly=2 or 0, to forbid partial answers; creating a view needs readonly=0"
	case 291, 392, 497:
		message, remedy = "the user lacks a privilege", "it needs SELECT on the workflow's columns; to publish a view, CREATE VIEW; to replace one, DROP VIEW"
	case 158, 159, 160, 191, 201, 307, 396:
		message, remedy = "a query passes a limit of the user's profile or quota", "raise the limit: Scrim does not take a partial answer"
	case 241:
		message, remedy = "a query needs more memory than the server allows", "set max_bytes_before_external_group_by and max_bytes_before_external_sort in the user's profile"
	}
	return database.Cause{Message: message, Remedy: remedy}
}
