package jsonl

import (
	"bufio"
	"context"
	"io"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

func create(ctx context.Context, out io.Writer, columns []table.Column, _ table.Options) (table.Writer, error) {
	keys := make([][]byte, len(columns))
	for i, c := range columns {
		keys[i] = append(appendString(nil, []byte(c.Name)), ':')
	}
	return typed.NewSpool(ctx, columns, func(rows *typed.Spool) error {
		w := bufio.NewWriterSize(out, chunkSize)
		var line []byte
		err := rows.Each(func(row []table.Cell) error {
			line = append(line[:0], '{')
			for i, c := range row {
				if i > 0 {
					line = append(line, ',')
				}
				line = appendCell(append(line, keys[i]...), c)
			}
			line = append(line, '}', '\n')
			_, err := w.Write(line)
			return err
		})
		if err != nil {
			return err
		}
		return w.Flush()
	}), nil
}

// appendCell writes as a string whatever JSON has no type for, NaN included.
func appendCell(dst []byte, c table.Cell) []byte {
	if c.Null {
		return append(dst, "null"...)
	}
	switch c.Type {
	case table.Bool:
		return strconv.AppendBool(dst, typed.IsTrue(c.Text))
	case table.Integer, table.Float, table.Decimal:
		if _, ok := value.SplitNumber(c.Text); ok {
			return append(dst, c.Text...)
		}
	case table.JSON:
		if nested, ok := value.AppendJSON(nil, c.Text); ok && (nested[0] == '{' || nested[0] == '[') {
			return append(dst, nested...)
		}
	}
	return appendString(dst, c.Text)
}

func appendString(dst, text []byte) []byte {
	if !slices.ContainsFunc(text, func(c byte) bool { return c < ' ' || c == '"' || c == '\\' || c >= utf8.RuneSelf }) {
		return append(append(append(dst, '"'), text...), '"')
	}
	dst, _ = value.AppendNested(dst, string(text))
	return dst
}
