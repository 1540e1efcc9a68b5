package sqlite

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	driver "modernc.org/sqlite"
	lib "modernc.org/sqlite/lib"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

type reader struct {
	ctx     context.Context
	name    string
	conn    *connection
	rows    *sql.Rows
	row     int64
	columns []table.Column
	meant   []table.Type // by column: what its declared type stands for

	values  []any
	targets []any // pointers to values
	cells   []table.Cell
}

func open(ctx context.Context, in table.Input, o table.Options) (table.Reader, error) {
	r := &reader{ctx: ctx, name: in.Name}
	query := "mode=ro&_pragma=busy_timeout(5000)&_pragma=trusted_schema(0)&_pragma=cell_size_check(1)"
	if o.Published {
		query += "&immutable=1" // only the bytes that were certified count, and no log beside them
	}
	var err error
	r.conn, err = connect(ctx, in.Path, query)
	if err != nil {
		return nil, r.explain(err)
	}
	if err := r.start(in.Path, o); err != nil {
		r.Close()
		return nil, r.explain(err)
	}
	return r, nil
}

func (r *reader) start(path string, o table.Options) error {
	if err := r.checkSize(path); err != nil {
		return err
	}
	if _, err := driver.Limit(r.conn.Conn, lib.SQLITE_LIMIT_LENGTH, table.MaxRow); err != nil {
		return err
	}
	name, err := r.choose(o)
	if err != nil {
		return err
	}
	var declared []string
	r.columns, declared, err = r.describe(name)
	if err != nil {
		return err
	}
	selected := make([]string, len(r.columns))
	r.values = make([]any, len(r.columns))
	r.cells = make([]table.Cell, len(r.columns))
	for c, named := range table.Expected(r.columns, o.Expect) {
		// The plus sign keeps the driver from parsing what is declared as a date.
		selected[c] = "NULL"
		if named {
			selected[c] = "+" + quote(r.columns[c].Name)
		}
		r.meant = append(r.meant, meaning(declared[c]))
		r.targets = append(r.targets, &r.values[c])
		r.columns[c].Type = r.meant[c]
		r.columns[c].Loose = true
	}
	// An index could put the rows in the order of a hidden column.
	r.rows, err = r.conn.QueryContext(r.ctx, "SELECT "+strings.Join(selected, ", ")+" FROM "+quote(name)+" NOT INDEXED")
	return err
}

// choose returns the table that holds the runs.
func (r *reader) choose(o table.Options) (string, error) {
	at := diag.Place{File: r.name}
	if o.Published {
		found, err := r.list(
			"SELECT type || ' ' || name FROM sqlite_schema " +
				"UNION ALL SELECT 'free pages' FROM pragma_freelist_count WHERE freelist_count > 0")
		if err == nil && !slices.Equal(found, []string{"table " + viewTable}) {
			err = typed.NotAsWritten(at)
		}
		return viewTable, err
	}
	var candidates []typed.Candidate
	for _, kind := range []string{"table", "view"} {
		names, err := r.list(`SELECT name FROM sqlite_schema WHERE type = ? AND name NOT LIKE 'sqlite\_%' ESCAPE '\'`,
			kind)
		if err != nil {
			return "", err
		}
		for _, name := range names {
			candidates = append(candidates, typed.Candidate{Name: name, Secondary: kind == "view"})
		}
	}
	i, err := typed.Choose(at, "table", candidates, o, func(i int) ([]string, error) {
		columns, _, _ := r.describe(candidates[i].Name) // one that needs an extension has none here
		return table.Names(columns), nil
	})
	if err != nil {
		return "", err
	}
	return candidates[i].Name, nil
}

func (r *reader) describe(name string) (columns []table.Column, declared []string, err error) {
	const from = " FROM pragma_table_xinfo(?) WHERE hidden != 1 ORDER BY cid"
	names, err := r.list("SELECT name"+from, name)
	if err != nil {
		return nil, nil, err
	}
	for _, name := range names {
		columns = append(columns, table.Column{Name: name})
	}
	declared, err = r.list("SELECT type"+from, name)
	if err == nil && len(declared) != len(columns) {
		err = errors.New("the table has changed")
	}
	return columns, declared, err
}

// list returns the one column of a query.
func (r *reader) list(query string, args ...any) ([]string, error) {
	rows, err := r.conn.QueryContext(r.ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []string
	for rows.Next() {
		var s string
		if err := rows.Scan(&s); err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, rows.Err()
}

// meaning returns the type that a declared one stands for. SQLite holds a cell to neither.
func meaning(declared string) table.Type {
	declared = strings.ToUpper(declared)
	for _, m := range []struct {
		part string
		is   table.Type
	}{
		{"BOOL", table.Bool}, {"DATETIME", table.Timestamp}, {"TIMESTAMP", table.Timestamp}, {"DATE", table.Date},
		{"JSON", table.JSON}, {"INT", table.Integer}, {"CHAR", table.String}, {"CLOB", table.String},
		{"TEXT", table.String},
		{"BLOB", table.Bytes}, {"REAL", table.Float}, {"FLOA", table.Float}, {"DOUB", table.Float},
		{"DECIMAL", table.Decimal},
	} {
		if strings.Contains(declared, m.part) {
			return m.is
		}
	}
	return table.Untyped
}

func (r *reader) Columns() []table.Column   { return r.columns }
func (r *reader) Position() (string, int64) { return r.name, r.row }

func (r *reader) Close() error {
	if r.rows != nil {
		r.rows.Close()
	}
	return r.conn.Close()
}

func (r *reader) Next() ([]table.Cell, error) {
	if !r.rows.Next() {
		if err := r.rows.Err(); err != nil {
			return nil, r.explain(err)
		}
		return nil, io.EOF
	}
	if err := r.rows.Scan(r.targets...); err != nil {
		return nil, r.explain(err)
	}
	r.row++
	for c, v := range r.values {
		r.cells[c] = cellOf(r.cells[c].Text[:0], v, r.meant[c])
		if !utf8.Valid(r.cells[c].Text) {
			return nil, typed.NotUTF8(diag.Place{File: r.name, Line: int(r.row)}, r.columns[c].Name)
		}
	}
	return r.cells, nil
}

// cellOf gives a value the type that its column is meant to have, if it fits.
func cellOf(buf []byte, v any, meant table.Type) table.Cell {
	switch v := v.(type) {
	case int64:
		if meant == table.Bool && (v == 0 || v == 1) {
			return table.Cell{Text: strconv.AppendBool(buf, v == 1), Type: table.Bool}
		}
		return numeric(strconv.AppendInt(buf, v, 10), table.Integer, meant)
	case float64:
		return numeric(value.AppendFloat(buf, v, 64), table.Float, meant)
	case []byte:
		return table.Cell{Text: hex.AppendEncode(buf, v), Type: table.Bytes}
	case string:
		return textual(append(buf, v...), meant)
	}
	return table.Cell{Text: buf, Null: true}
}

func numeric(text []byte, stored, meant table.Type) table.Cell {
	if meant == table.Decimal && !bytes.ContainsAny(text, "eI") {
		stored = meant
	}
	return table.Cell{Text: text, Type: stored}
}

func textual(text []byte, meant table.Type) table.Cell {
	switch {
	case len(text) == 0 && meant != table.String && meant != table.Untyped: // as an import from CSV leaves it
		return table.Cell{Text: text, Null: true}
	case meant == table.Float && string(text) == "NaN":
		return table.Cell{Text: text, Type: meant}
	case meant == table.JSON:
		if nested, ok := value.AppendJSON(nil, text); ok {
			return table.Cell{Text: nested, Type: meant}
		}
	case meant == table.Date || meant == table.Timestamp:
		at, zoned, ok := typed.ParseTime(text)
		if ok && len(text) == len(time.DateOnly) {
			return table.Cell{Text: text, Type: table.Date}
		} else if ok {
			return table.Cell{Text: value.AppendTimestamp(text[:0], at, zoned), Type: table.Timestamp}
		}
	}
	return table.Cell{Text: text, Type: table.String}
}

// explain words an error of SQLite's, whose own words may quote a cell.
func (r *reader) explain(err error) error {
	_, worded := errors.AsType[*diag.Error](err)
	if worded || r.ctx.Err() != nil {
		return cmp.Or(r.ctx.Err(), err)
	}
	at := diag.Place{File: r.name}
	code := 0
	if e, ok := errors.AsType[*driver.Error](err); ok {
		code = e.Code() & 0xff
	}
	switch code {
	case lib.SQLITE_TOOBIG:
		return table.TooLong(diag.Place{File: r.name, Line: int(r.row + 1)})
	case lib.SQLITE_NOTADB:
		return at.Errorf("this is not a SQLite database, or it is encrypted").
			Hint("decrypt it, or name its format with --format")
	case lib.SQLITE_BUSY, lib.SQLITE_LOCKED:
		return at.Errorf("another program has the database locked").Hint("try again when it has finished")
	case lib.SQLITE_CANTOPEN, lib.SQLITE_READONLY, lib.SQLITE_PERM:
		return at.Errorf("the database cannot be opened for reading").
			Hint("one with a journal or a write-ahead log needs a folder that you may write to; " +
				"or copy it with VACUUM INTO")
	case lib.SQLITE_ERROR:
		return at.Errorf("SQLite cannot work out the table's rows").
			Hint("a view or a virtual table may need an extension: copy its rows to a plain table")
	}
	return at.Errorf("the database is damaged or cut short").Hint("copy or export it again")
}

// checkSize refuses a file whose last page is cut short, which SQLite would fill up with zeros.
func (r *reader) checkSize(path string) error {
	const query = "SELECT page_size FROM pragma_page_size, pragma_schema_version"
	var page int64
	if err := r.conn.QueryRowContext(r.ctx, query).Scan(&page); err != nil {
		return err
	}
	if info, err := os.Stat(path); err != nil || info.Size()%page != 0 {
		return io.ErrUnexpectedEOF
	}
	return nil
}
