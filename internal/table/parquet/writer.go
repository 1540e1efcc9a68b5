package parquet

import (
	"context"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// A row group ends with the row that brings it to either size.
const (
	groupRows  = 1 << 17
	groupBytes = 32 << 20
)

// fileWriter writes the row groups that its columns gather.
type fileWriter struct {
	out     io.Writer
	at      int64
	err     error // the first
	columns []*column
	rows    int // that they hold
	encoder encoder
	footer  footer
}

func newFileWriter(out io.Writer, columns []*column) *fileWriter {
	w := &fileWriter{out: out, columns: columns, footer: footer{Version: 1, Groups: []rowGroup{}}}
	w.footer.Schema = []format.SchemaElement{{Name: "schema", NumChildren: thrift.New(int32(len(columns)))}}
	for _, c := range columns {
		w.footer.Schema = append(w.footer.Schema, c.element(c.name))
	}
	w.write([]byte(magic))
	return w
}

func (w *fileWriter) write(data []byte) {
	if w.err == nil {
		_, w.err = w.out.Write(data)
		w.at += int64(len(data))
	}
}

// room returns how many bytes the row group may still take.
func (w *fileWriter) room() int {
	room := groupBytes
	for _, c := range w.columns {
		room -= c.size()
	}
	return room
}

// added is told of rows that every column has been given.
func (w *fileWriter) added(rows int) error {
	w.rows += rows
	if w.rows == groupRows || w.room() <= 0 {
		w.flush()
	}
	return w.err
}

func (w *fileWriter) flush() {
	g := rowGroup{Rows: int64(w.rows)}
	for _, c := range w.columns {
		w.encoder.encode(c, w.at)
		w.write(w.encoder.chunk)
		g.Chunks = append(g.Chunks, columnChunk{Place: w.encoder.place})
		g.RawSize += w.encoder.place.RawSize
		c.reset()
	}
	w.footer.Groups = append(w.footer.Groups, g)
	w.footer.Rows += g.Rows
	w.rows = 0
}

func (w *fileWriter) close() error {
	if w.rows > 0 {
		w.flush()
	}
	footer := marshal(w.footer)
	w.write(append(le.AppendUint32(footer, uint32(len(footer))), magic...))
	return w.err
}

func create(ctx context.Context, out io.Writer, columns []table.Column, _ table.Options) (table.Writer, error) {
	if len(columns) == 0 {
		return nil, typed.NoColumns("Parquet")
	}
	return typed.NewSpool(ctx, columns, func(rows *typed.Spool) error {
		columns, err := chooseTypes(rows)
		if err != nil {
			return err
		}
		w := newFileWriter(out, columns)
		var value []byte
		err = rows.Each(func(row []table.Cell) error {
			for i, c := range columns {
				if row[i].Null {
					c.addNull()
				} else {
					value, _ = c.appendStored(value[:0], row[i].Text)
					c.add(value)
				}
			}
			return w.added(1)
		})
		if err != nil {
			return err
		}
		return w.close()
	}), nil
}

// chooseTypes gives each column the first of these that holds all its cells
// exactly: the type that it had in Parquet, that for its cells, and text.
func chooseTypes(rows *typed.Spool) ([]*column, error) {
	surveyed := rows.Columns()
	choices := make([][]leafType, len(surveyed))
	for i, c := range surveyed {
		if native, ok := c.Native.(leafType); ok {
			choices[i] = append(choices[i], native)
		}
		choices[i] = append(choices[i], typeFor(c), textType)
	}
	var value []byte
	for failed := true; failed; {
		failed = false
		err := rows.Each(func(row []table.Cell) error {
			for i, cell := range row {
				t := &choices[i][0]
				if !cell.Null && *t != textType {
					var exact bool
					value, exact = t.appendStored(value[:0], cell.Text)
					if !exact {
						choices[i] = choices[i][1:]
						failed = true
					}
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	columns := make([]*column, len(surveyed))
	for i, c := range surveyed {
		columns[i] = newColumn(c.Name, choices[i][0])
	}
	return columns, nil
}
