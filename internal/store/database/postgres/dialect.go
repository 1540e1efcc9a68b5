package postgres

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

func column(name string, oid uint32) database.Column {
	c := database.Column{Name: name, Type: table.String}
	switch oid {
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID:
		c.Type = table.Integer
	case pgtype.Float4OID, pgtype.Float8OID:
		c.Type = table.Float
	case pgtype.NumericOID:
		c.Type = table.Decimal
	case pgtype.BoolOID:
		c.Type = table.Bool
	case pgtype.DateOID:
		c.Type = table.Date
	case pgtype.TimestampOID, pgtype.TimestamptzOID:
		c.Type = table.Timestamp
	case pgtype.ByteaOID:
		c.Type = table.Bytes
	}
	return c
}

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
func (d dialect) spelling(c database.Column) string { return d.Quote(c.Name) + `::text COLLATE "C"` }

func (d dialect) Keys(c database.Column) []string {
	switch c.Type {
	case table.String:
		return []string{d.spelling(c)}
	case table.Float, table.Decimal:
		return []string{d.Quote(c.Name), d.spelling(c)} // 1.0 and 1.00 are equal, as are 0 and -0
	}
	return []string{d.Quote(c.Name)}
}

func (d dialect) Text(c database.Column) string { return d.Keys(c)[0] }

func (dialect) Begin() []string {
	return []string{
		"BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY",
		"SET LOCAL DateStyle = ISO",
		"SET LOCAL TimeZone = 'UTC'",
		"SET LOCAL extra_float_digits = 3",
		"SET LOCAL bytea_output = hex",
	}
}

func (dialect) Settings() string { return "" }

func (dialect) OneIn(n int64) string { return fmt.Sprintf("random() * %d < 1", n) }

// CreateView puts the view behind a security barrier, so that the planner never
// merges a reader's query with the scan of the table.
func (d dialect) CreateView(name, query string, replace bool) []string {
	create := "CREATE VIEW " + name + " WITH (security_barrier = true) AS " + query
	if replace {
		return []string{"BEGIN", d.DropView(name), create, "COMMIT"}
	}
	return []string{create}
}

func (dialect) DropView(name string) string { return "DROP VIEW " + name }
