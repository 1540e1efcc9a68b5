package postgres

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

func literal(text string) string {
	quoted := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if strings.Contains(text, `\`) { // means the same whatever standard_conforming_strings is
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}

// plainNumber matches the text that can be cast to a float with no error, which would quote it.
const plainNumber = `'^ *[-+]?([0-9]{1,40}([.][0-9]{0,40})?|[.][0-9]{1,40})([eE][-+]?[0-9]{1,2})? *$'`

// number returns c's cells as numbers of 15 digits with no trailing zeros, which is what the
// cast from a float to numeric gives. It also turns -0 into 0.
func (d dialect) number(c database.Column) string {
	name := d.Quote(c.Name)
	switch {
	case c.Type == table.Integer:
		return name
	case c.Type == table.String:
		isNumber := d.spelling(c) + " ~ " + plainNumber
		return "CASE WHEN " + isNumber + " THEN " + name + "::text::double precision::numeric ELSE NULL END"
	case c.Native == "real": // widened as it is, 0.1 would become 0.100000001490116
		name += "::text"
	}
	return "NULLIF(" + name + "::double precision, 'NaN')::numeric"
}

func (d dialect) Spell(c database.Column, s database.Spelling) database.Column {
	isWhole := c.Type == table.Integer || c.Declared.Precision > 0 && c.Declared.Scale == 0
	trimmed := "btrim(" + d.Quote(c.Name) + `::text COLLATE "C")`
	shown := database.Column{Name: c.Name, Type: table.String}
	var cases strings.Builder
	switch {
	case s.Cuts != nil:
		number := d.number(c)
		for i, cut := range s.Cuts {
			fmt.Fprintf(&cases, " WHEN %s < %s::numeric THEN %s", number, literal(cut), literal(s.Shown[i]))
		}
		shown.Expression = fmt.Sprintf("CASE%s WHEN %s IS NOT NULL THEN %s ELSE NULL END",
			&cases, number, literal(s.Shown[len(s.Cuts)]))
	case s.Cells != nil && (c.Type == table.String || s.Band):
		key := trimmed
		if s.Numbers {
			key = d.number(c) + "::text"
		} else if s.IgnoreCase {
			key = "lower(" + trimmed + ")"
		}
		for i, cell := range s.Cells {
			fmt.Fprintf(&cases, " WHEN %s THEN %s", literal(cell), literal(s.Shown[i]))
		}
		shown.Expression = fmt.Sprintf("CASE COALESCE(%s, '')%s ELSE NULL END", key, &cases)
	case isWhole:
		return c
	case c.Type == table.Float || c.Type == table.Decimal || c.Type == table.String && s.Numbers:
		shown.Type = table.Decimal
		shown.Expression = d.number(c)
	case c.Type == table.String:
		shown.Expression = "NULLIF(" + trimmed + ", '')"
	default:
		return c
	}
	return shown
}

func (dialect) Kinds() []database.Column {
	return []database.Column{{Type: table.Integer}, {Type: table.Float}, {Type: table.String}}
}

// ViewQuery sorts by each column just once, as the server drops a repeated key.
func (d dialect) ViewQuery(columns []database.Column, from string) string {
	var keys []string
	for _, c := range columns {
		if c.Expression != "" && c.Type != table.String {
			keys = append(keys, c.Expression) // it has one spelling for each number
		} else {
			keys = append(keys, d.Keys(c)...)
		}
	}
	return fmt.Sprintf("SELECT %s FROM %s ORDER BY %s %s",
		database.SelectList(d, columns), from, strings.Join(keys, ", "), d.Fence())
}

// Fence is an OFFSET. The server cannot write through a view that has one, and moves no
// condition of a reader past it.
func (dialect) Fence() string { return "OFFSET 0" }

// CreateView puts the view behind a security barrier, so that the planner never
// merges a reader's query with the scan of the table.
func (d dialect) CreateView(old *database.Relation, query string, readers []string) []string {
	statements := []string{"BEGIN"}
	if old.Exists {
		statements = append(statements, d.Drop(old.Name, true))
	}
	statements = append(statements, "CREATE VIEW "+old.Name.In(d)+" WITH (security_barrier = true) AS "+query)
	return slices.Concat(statements, d.rights(old, readers), []string{"COMMIT"})
}

// rights leaves the roles that get a new relation by default with at most the right to read
// it, and gives that right to readers.
func (d dialect) rights(old *database.Relation, readers []string) []string {
	var statements []string
	if len(old.Grantees) > 0 {
		statements = append(statements, "REVOKE INSERT, UPDATE, DELETE, TRUNCATE, REFERENCES, TRIGGER ON "+
			old.Name.In(d)+" FROM "+strings.Join(old.Grantees, ", "))
	}
	if len(readers) > 0 {
		statements = append(statements, "GRANT SELECT ON "+old.Name.In(d)+" TO "+strings.Join(readers, ", "))
	}
	return statements
}

func (d dialect) Drop(name database.Name, view bool) string {
	if view {
		return "DROP VIEW " + name.In(d)
	}
	return "DROP TABLE " + name.In(d)
}

func (dialect) Store(name string, s database.Shape) database.Column {
	column := func(t table.Type, native string) database.Column {
		return database.Column{Name: name, Type: t, Native: native}
	}
	switch {
	case s.Has(database.Integers):
		return column(table.Integer, "bigint")
	case s.Has(database.Decimals):
		return column(table.Decimal, "numeric")
	case s.Has(database.Booleans):
		return column(table.Bool, "boolean")
	case s.Has(database.Dates):
		return column(table.Date, "date")
	case s.Has(database.Instants):
		return column(table.Timestamp, "timestamptz")
	case s.Has(database.ClockTimes):
		return column(table.Timestamp, "timestamp")
	}
	return column(table.String, "text")
}

// CreateTable does everything in one transaction, so there is never anything to tidy.
func (d dialect) CreateTable(
	staging database.Name, columns []database.Column, old *database.Relation, readers []string,
) database.TableStatements {
	declarations := make([]string, len(columns))
	for i, c := range columns {
		declarations[i] = d.Quote(c.Name) + " " + c.Native
	}
	create := "CREATE TABLE " + staging.In(d) + " (" + strings.Join(declarations, ", ") + ")"
	var publish []string
	if old.Exists {
		publish = append(publish, d.Drop(old.Name, false))
	}
	publish = append(publish,
		"ALTER TABLE "+staging.In(d)+" RENAME TO "+d.Quote(old.Name.Table),
		"COMMENT ON TABLE "+old.Name.In(d)+" IS "+literal(database.TableMark))
	return database.TableStatements{
		Create:  slices.Concat([]string{"BEGIN"}, plainSpellings, []string{create}),
		Publish: slices.Concat(publish, d.rights(old, readers), []string{"COMMIT"}),
	}
}

func (c *conn) Insert(
	ctx context.Context, name database.Name, columns []database.Column, rows iter.Seq2[[]table.Cell, error],
) error {
	for _, column := range columns {
		if len(column.Name) > longestName {
			return c.at.Place.Errorf("the name of column %q is longer than PostgreSQL's %d bytes", column.Name,
				longestName).
				Hint("shorten it in the runs and in the workflow file")
		}
	}
	text, feed := io.Pipe()
	fed := make(chan error, 1)
	go func() {
		err := writeCopyText(feed, rows)
		feed.CloseWithError(err)
		fed <- err
	}()
	_, copyErr := c.pg.CopyFrom(ctx, text, "COPY "+name.In(c)+" FROM STDIN")
	text.Close()
	if err := <-fed; err != nil && !errors.Is(err, io.ErrClosedPipe) {
		return err
	}
	return c.explain(ctx, copyErr)
}

// writeCopyText writes rows in the text format of COPY.
func writeCopyText(out io.Writer, rows iter.Seq2[[]table.Cell, error]) error {
	var text []byte
	for row, err := range rows {
		if err != nil {
			return err
		}
		for _, cell := range row {
			text = append(appendCopyCell(text, cell), '\t')
		}
		text[len(text)-1] = '\n'
		if len(text) >= 64<<10 {
			if _, err := out.Write(text); err != nil {
				return err
			}
			text = text[:0]
		}
	}
	_, err := out.Write(text)
	return err
}

func appendCopyCell(text []byte, cell table.Cell) []byte {
	if cell.Null {
		return append(text, `\N`...)
	}
	for _, b := range cell.Text {
		switch b {
		case '\\':
			text = append(text, `\\`...)
		case '\t':
			text = append(text, `\t`...)
		case '\n':
			text = append(text, `\n`...)
		case '\r':
			text = append(text, `\r`...)
		case 0:
			text = append(text, `\000`...) // which the server refuses, with a code of its own
		default:
			text = append(text, b)
		}
	}
	return text
}
