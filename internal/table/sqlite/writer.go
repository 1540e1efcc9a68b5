package sqlite

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// maxColumns is the most that SQLite, as it is usually built, can read.
const maxColumns = 2000

func create(ctx context.Context, out io.Writer, columns []table.Column, _ table.Options) (table.Writer, error) {
	if len(columns) == 0 {
		return nil, typed.NoColumns("SQLite")
	}
	if len(columns) > maxColumns {
		return nil, diag.New("the view has %d columns, and a SQLite table holds %d", len(columns), maxColumns).
			Hint("publish as Parquet or CSV")
	}
	taken := map[string]bool{}
	for _, c := range columns {
		lower := strings.ToLower(c.Name)
		if taken[lower] || strings.Contains(lower, "\x00") {
			return nil, diag.New("SQLite cannot tell the column %q from others", c.Name).
				Hint("rename it, as letter case does not count there; or publish as Parquet or CSV")
		}
		taken[lower] = true
	}
	return typed.NewSpool(ctx, columns, func(rows *typed.Spool) error { return write(ctx, out, rows) }), nil
}

// write builds the database in a temporary file, as SQLite cannot write to a stream.
func write(ctx context.Context, out io.Writer, rows *typed.Spool) error {
	file, err := os.CreateTemp("", "scrim-")
	if err != nil {
		return typed.ScratchFailed(err)
	}
	defer os.Remove(file.Name())
	defer file.Close()
	conn, err := connect(ctx, file.Name(),
		"_pragma=journal_mode(off)&_pragma=synchronous(off)&_pragma=secure_delete(on)")
	if err == nil {
		os.Remove(file.Name()) // where the system allows it now, not even a kill leaves the file behind
		err = errors.Join(fill(ctx, conn, rows), conn.Close())
	}
	if err != nil {
		return cmp.Or(ctx.Err(), typed.ScratchFailed(err))
	}
	_, err = io.Copy(out, file)
	return err
}

func fill(ctx context.Context, conn *connection, rows *typed.Spool) error {
	columns := rows.Columns()
	definitions := make([]string, len(columns))
	for i, c := range columns {
		definitions[i] = strings.TrimSpace(quote(c.Name) + " " + declare(c))
	}
	create := "BEGIN; CREATE TABLE " + viewTable + " (" + strings.Join(definitions, ", ") + ")"
	if _, err := conn.ExecContext(ctx, create); err != nil {
		return err
	}
	insert, err := conn.PrepareContext(ctx,
		"INSERT INTO "+viewTable+" VALUES (?"+strings.Repeat(", ?", len(columns)-1)+")")
	if err != nil {
		return err
	}
	defer insert.Close()
	values := make([]any, len(columns))
	err = rows.Each(func(row []table.Cell) error {
		for i, c := range row {
			values[i] = valueOf(c, columns[i])
		}
		_, err := insert.Exec(values...)
		return err
	})
	if err == nil {
		_, err = conn.ExecContext(ctx, "COMMIT")
	}
	return err
}

// declare returns a type under which SQLite converts none of a column's values.
func declare(c typed.Column) string {
	if c.Type == table.Decimal && c.Whole+c.Scale <= value.Digits {
		return fmt.Sprintf("DECIMAL(%d,%d)", value.Digits, c.Scale)
	}
	return [...]string{
		table.String:    "TEXT",
		table.Integer:   "INTEGER",
		table.Float:     "REAL",
		table.Decimal:   "TEXT",
		table.Bool:      "BOOLEAN",
		table.Date:      "DATE",
		table.Timestamp: "TIMESTAMP",
		table.Bytes:     "BLOB",
		table.JSON:      "JSON TEXT",
	}[c.Type]
}

// valueOf keeps as text whatever another type would lose a part of.
func valueOf(c table.Cell, column typed.Column) any {
	switch {
	case c.Null:
		return nil
	case c.Type == table.Integer:
		if n, err := strconv.ParseInt(string(c.Text), 10, 64); err == nil {
			return n
		}
	case c.Type == table.Float || column.Type == table.Decimal && column.Whole+column.Scale <= value.Digits:
		if f, ok := value.ParseFloat(c.Text, 64); ok && !math.IsNaN(f) { // NaN would become NULL
			return f
		}
	case column.Type == table.Bool:
		return typed.IsTrue(c.Text)
	case c.Type == table.Bytes:
		if raw, err := hex.AppendDecode([]byte{}, c.Text); err == nil {
			return raw
		}
	}
	return string(c.Text)
}
