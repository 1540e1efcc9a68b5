// Package csv reads and writes delimited text: CSV and TSV.
//
// It reads files as people save them, and writes one form only: UTF-8, \n, and
// quotes just where a cell needs them. So a view depends on its visible cells
// and on nothing else in the source.
package csv

import (
	"context"
	"io"

	"github.com/scrim/scrim/internal/table"
)

func init() {
	table.Register(format("csv", ',', ".csv", ".txt"))
	table.Register(format("tsv", '\t', ".tsv", ".tab"))
}

func format(name string, delimiter byte, extensions ...string) *table.Format {
	return &table.Format{
		Name: name, Extensions: extensions,
		Open: func(_ context.Context, in table.Input, o table.Options) (table.Reader, error) {
			return open(in, delimiter, chunkSize, o)
		},
		Create: func(_ context.Context, out io.Writer, columns []table.Column, o table.Options) (table.Writer, error) {
			return create(out, columns, delimiter, o), nil
		},
	}
}
