package postgres

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

// plain respells a cell that the server wrote under the settings of Begin.
func plain(c database.Column, text []byte) table.Cell {
	switch c.Type {
	case table.Bool:
		if string(text) == "t" {
			text = []byte("true")
		} else {
			text = []byte("false")
		}
	case table.Bytes:
		text = bytes.TrimPrefix(text, []byte(`\x`))
	case table.Date, table.Timestamp:
		if bytes.IndexByte(text, '-') != 4 || bytes.HasSuffix(text, []byte("BC")) {
			return table.Cell{Text: text, Type: table.String} // infinity, or a year that RFC 3339 lacks
		}
		text = bytes.Replace(text, []byte(" "), []byte("T"), 1)
		if local, ok := bytes.CutSuffix(text, []byte("+00")); ok {
			text = append(local, 'Z')
		}
	}
	return table.Cell{Text: text, Type: c.Type}
}

type dialect struct{}

func (dialect) Quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// A type's own equality may join cells that differ (a case-blind collation,
// citext, intervals), or be missing (json). Its text, byte by byte, does neither.
func (d dialect) spelling(c database.Column) string {
	if c.Expression != "" {
		return "(" + c.Expression + `)::text COLLATE "C"`
	}
	return d.Quote(c.Name) + `::text COLLATE "C"`
}

func (d dialect) Keys(c database.Column) []string {
	switch c.Type {
	case table.String:
		return []string{d.spelling(c)}
	case table.Float, table.Decimal:
		return []string{c.SQL(d), d.spelling(c)} // 1.0 and 1.00 are equal, as are 0 and -0
	}
	return []string{c.SQL(d)}
}

func (d dialect) Text(c database.Column) string { return d.Keys(c)[0] }

// row spells some cells as one text, in which no two rows look alike.
func (d dialect) row(columns []database.Column) string {
	cells := make([]string, len(columns))
	for i, c := range columns {
		cells[i] = d.Text(c)
	}
	return "ROW(" + strings.Join(cells, ", ") + `)::text COLLATE "C"`
}

func (d dialect) Hash(columns []database.Column) string {
	return "pg_catalog.hashtextextended(" + d.row(columns) + ", 0)"
}

func (d dialect) Differ(columns []database.Column) string {
	return "min(" + d.row(columns) + ") <> max(" + d.row(columns) + ")"
}

func (dialect) OneIn(n int64) string { return fmt.Sprintf("random() * %d < 1", n) }

func (dialect) In() string { return "IN" }

// plainSpellings makes the server spell cells as plain expects, for one transaction.
var plainSpellings = []string{
	"SET LOCAL DateStyle = ISO",
	"SET LOCAL TimeZone = 'UTC'",
	"SET LOCAL extra_float_digits = 3",
	"SET LOCAL bytea_output = hex",
}

func (dialect) Begin() []string {
	return append([]string{"BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY"}, plainSpellings...)
}

func (dialect) Settings() string { return "" }
