// Package csv reads and writes delimited text: CSV and TSV.
package csv

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"io"

	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/table"
)

func init() {
	table.Register(format("csv", ',', ".csv", ".txt"))
	table.Register(format("tsv", '\t', ".tsv", ".tab"))
}

func format(name string, delimiter byte, extensions ...string) *table.Format {
	return &table.Format{
		Name: name, Extensions: extensions,
		Open: func(_ context.Context, in table.Input, _ table.Options) (table.Reader, error) {
			b := bufio.NewReader(in.Stream)
			if head, _ := b.Peek(3); string(head) == "\ufeff" {
				b.Discard(3)
			}
			r := &reader{name: in.Name, csv: csv.NewReader(b)}
			r.csv.Comma = rune(delimiter)
			header, err := r.Next()
			if err == io.EOF {
				err = fault.Place{File: in.Name}.Errorf("the file is empty").Hint("its first row must name the columns")
			}
			for _, c := range header {
				r.columns = append(r.columns, table.Column{Name: string(c.Text)})
			}
			return r, err
		},
		Create: func(_ context.Context, out io.Writer, columns []table.Column, _ table.Options) (table.Writer, error) {
			w := writer{csv.NewWriter(out)}
			w.csv.Comma = rune(delimiter)
			return w, w.csv.Write(table.Names(columns))
		},
	}
}

type reader struct {
	name    string
	csv     *csv.Reader
	columns []table.Column
	line    int
}

func (r *reader) Columns() []table.Column   { return r.columns }
func (r *reader) Position() (string, int64) { return r.name, int64(r.line) }
func (r *reader) Close() error              { return nil }

func (r *reader) Next() ([]table.Cell, error) {
	record, err := r.csv.Read()
	if e, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, fault.Place{File: r.name, Line: e.Line}.Errorf("%v", e.Err).Hint("correct the row")
	} else if err != nil {
		return nil, err
	}
	r.line, _ = r.csv.FieldPos(0)
	cells := make([]table.Cell, len(record))
	for i, s := range record {
		cells[i] = table.Cell{Text: []byte(s), Null: s == ""}
	}
	return cells, nil
}

type writer struct{ csv *csv.Writer }

func (w writer) Write(row []table.Cell) error {
	record := make([]string, len(row))
	for i, c := range row {
		record[i] = string(c.Text)
	}
	return w.csv.Write(record)
}

func (w writer) Close() error { w.csv.Flush(); return w.csv.Error() }
