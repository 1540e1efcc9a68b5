package clickhouse

import (
	"context"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/ext"
	chcolumn "github.com/ClickHouse/clickhouse-go/v2/lib/column"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

// The expressions here are written as servers of every version store them: with functions in
// their own letter case, and with no CASE or CAST.

var escapeText = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

func literal(text string) string { return "'" + escapeText.Replace(text) + "'" }

func array(texts []string) string {
	literals := make([]string, len(texts))
	for i, text := range texts {
		literals[i] = literal(text)
	}
	return "[" + strings.Join(literals, ", ") + "]"
}

// trimmed returns c's cells as text, without the spaces around them.
func (d dialect) trimmed(c database.Column) string {
	return "extract(" + d.Text(c) + ", '^ *(.*?) *$')"
}

// number returns c's cells as numbers with at most the given decimal places, and with 0 for -0.
func (d dialect) number(c database.Column, places int) string {
	number := d.Quote(c.Name)
	switch {
	case c.Type == table.Integer:
		return number
	case c.Native != "Float64":
		number = "toFloat64OrNull(nullIf(" + d.trimmed(c) + ", ''))"
	}
	rounded := number
	if places >= 0 {
		rounded = fmt.Sprintf("round(%s, %d)", number, places)
	}
	return fmt.Sprintf("if(isNaN(%s), NULL, %s + 0)", number, rounded)
}

func (d dialect) Spell(c database.Column, s database.Spelling) database.Column {
	shown := database.Column{Name: c.Name, Type: table.String}
	switch {
	case s.Cuts != nil:
		number := d.number(c, s.Places)
		var cases strings.Builder
		for i, cut := range s.Cuts {
			fmt.Fprintf(&cases, "ifNull(%s < %s, 0), %s, ", number, cut, literal(s.Shown[i]))
		}
		shown.Expression = fmt.Sprintf("multiIf(%sisNotNull(%s), %s, NULL)", &cases, number,
			literal(s.Shown[len(s.Cuts)]))
	case s.Cells != nil && (c.Type == table.String || s.Band):
		key := d.trimmed(c)
		if s.Numbers {
			key = "toString(" + d.number(c, s.Places) + ")"
		} else if s.IgnoreCase {
			key = "lower(" + key + ")"
		}
		shown.Expression = fmt.Sprintf("nullIf(transform(ifNull(%s, ''), %s, %s, ''), '')", key, array(s.Cells),
			array(s.Shown))
	case c.Type == table.Float || c.Type == table.String && s.Numbers:
		shown.Type = table.Float
		shown.Expression = d.number(c, s.Places)
	case c.Type == table.String:
		shown.Expression = "nullIf(" + d.trimmed(c) + ", '')"
	default:
		return c
	}
	return shown
}

func (dialect) Kinds() []database.Column {
	return []database.Column{
		{Type: table.Integer},
		{Type: table.Float, Native: "Float64"},
		{Type: table.Float},
		{Type: table.Timestamp},
		{Type: table.String},
		{Type: table.String, Native: "Dynamic"},
	}
}

// ViewQuery sorts by the columns' names, which in ClickHouse stand for what the view selects.
func (d dialect) ViewQuery(columns []database.Column, from string) string {
	keys := make([]string, len(columns))
	for i, c := range columns {
		c.Expression = ""
		keys[i] = d.Keys(c)[0] + " ASC"
	}
	return fmt.Sprintf("SELECT %s FROM %s ORDER BY %s %s",
		database.SelectList(d, columns), from, strings.Join(keys, ", "), d.Fence())
}

// Fence is a LIMIT that no table reaches. Without one, the server drops the view's sort when a
// reader adds another, and moves the reader's conditions into the scan. The settings override
// those by which a reader could filter the table or stop its scan early.
func (d dialect) Fence() string {
	fence := "LIMIT 9223372036854775807"
	if d.viewSettings != "" {
		fence += " SETTINGS " + d.viewSettings
	}
	return fence
}

// CreateView keeps the old view's SQL SECURITY. Rights go by name, so they need no keeping.
func (d dialect) CreateView(old *database.Relation, query string, _ []string) []string {
	create := "CREATE VIEW " + old.Name.In(d) + " " + strings.TrimSpace(old.Security+" AS "+query)
	if old.Exists {
		return []string{d.Drop(old.Name, true), create}
	}
	return []string{create}
}

// Drop says TABLE for a view too, as old servers have no DROP VIEW.
func (d dialect) Drop(name database.Name, _ bool) string { return "DROP TABLE " + name.In(d) }

func (d dialect) Store(name string, s database.Shape) database.Column {
	column := func(t table.Type, native string) database.Column {
		return database.Column{Name: name, Type: t, Native: native, Nullable: true}
	}
	switch {
	case s.Has(database.Integers):
		return column(table.Integer, "Int64")
	case s.Has(database.Floats):
		return column(table.Float, "Float64")
	case s.Has(database.Booleans) && d.hasBool:
		return column(table.Bool, "Bool")
	case s.Has(database.Dates | database.UnixTimes):
		return column(table.Date, "Date")
	case s.Has(database.Instants | database.UnixTimes):
		return column(table.Timestamp, "DateTime('UTC')")
	}
	return column(table.String, "String")
}

// mark has the table's name in it, as CREATE TABLE ... AS copies the comments of columns.
func mark(name database.Name) string { return database.TableMark + " as " + name.String() }

// CreateTable marks the first column, as old servers keep no comment on a table.
func (d dialect) CreateTable(
	staging database.Name, columns []database.Column, old *database.Relation, _ []string,
) database.TableStatements {
	declarations := make([]string, len(columns))
	for i, c := range columns {
		declarations[i] = d.Quote(c.Name) + " Nullable(" + c.Native + ")"
	}
	declarations[0] += " COMMENT " + literal(mark(old.Name))
	create := "CREATE TABLE " + staging.In(d) + " (" + strings.Join(declarations, ", ") +
		") ENGINE = MergeTree ORDER BY tuple()"
	renames := staging.In(d) + " TO " + old.Name.In(d)
	tidy := []string{"DROP TABLE IF EXISTS " + staging.In(d)}
	if old.Exists {
		replaced := database.Name{Schema: staging.Schema, Table: staging.Table + "_old"}
		renames = old.Name.In(d) + " TO " + replaced.In(d) + ", " + renames
		tidy = append(tidy, "DROP TABLE IF EXISTS "+replaced.In(d))
	}
	return database.TableStatements{Create: []string{create}, Publish: []string{"RENAME TABLE " + renames}, Tidy: tidy}
}

// batchBytes is about how much is sent in one INSERT.
const batchBytes = 16 << 20

// Insert sends the rows as external data, as the driver's own batches fail on old servers.
func (c *conn) Insert(
	ctx context.Context, name database.Name, columns []database.Column, rows iter.Seq2[[]table.Cell, error],
) error {
	var batch *ext.Table
	send := func() error {
		return c.explain(ctx, execWith(ctx, c.ch, "INSERT INTO "+name.In(c)+" SELECT * FROM "+batch.Name(), batch))
	}
	values := make([]any, len(columns))
	size := 0
	for row, err := range rows {
		if err == nil && batch == nil {
			batch, err = newBatch(columns)
		}
		if err != nil {
			return err
		}
		for i, cell := range row {
			values[i] = driverValue(columns[i], cell)
			size += len(cell.Text) + 8
		}
		if batch.Append(values...) != nil { // its text would quote the cell
			return c.at.Place.Errorf("the driver cannot send a cell as its column's type").Hint("publish a file")
		}
		if size >= batchBytes {
			if err := send(); err != nil {
				return err
			}
			batch = nil
			size = 0
		}
	}
	if batch == nil {
		return nil
	}
	return send()
}

func newBatch(columns []database.Column) (*ext.Table, error) {
	var declarations []func(*ext.Table) error
	for i, c := range columns {
		declarations = append(declarations, ext.Column(fmt.Sprint("c", i), chcolumn.Type("Nullable("+c.Native+")")))
	}
	return ext.NewTable("scrim_rows", declarations...)
}

// execWith runs a statement that reads external data. Tests replace it, as they do open.
var execWith = func(ctx context.Context, conn driver.Conn, statement string, data *ext.Table) error {
	return conn.Exec(ch.Context(ctx, ch.WithExternalTable(data)), statement)
}

// driverValue returns a cell as the driver takes it. Store chose the column's type so that every
// cell parses, and the table is read back before it is published.
func driverValue(c database.Column, cell table.Cell) any {
	if cell.Null {
		return nil
	}
	text := string(cell.Text)
	var parsed any = text
	switch c.Type {
	case table.Integer:
		parsed, _ = strconv.ParseInt(text, 10, 64)
	case table.Float:
		parsed, _ = strconv.ParseFloat(text, 64)
	case table.Bool:
		parsed = text == "true"
	case table.Date:
		parsed, _ = time.Parse(time.DateOnly, text)
	case table.Timestamp:
		parsed, _ = time.Parse(time.RFC3339, text)
	}
	return parsed
}
