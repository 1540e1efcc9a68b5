package csv

import (
	"io"
	"slices"
	"sync/atomic"

	"github.com/scrim/scrim/internal/table"
)

type writer struct {
	out       io.Writer
	delimiter byte
	o         table.Options
	special   [256]bool // the bytes that need quotes
	buffer    []byte
	escaped   atomic.Int64
}

func create(out io.Writer, columns []table.Column, delimiter byte, o table.Options) *writer {
	w := &writer{out: out, delimiter: delimiter, o: o}
	for _, c := range []byte{delimiter, '"', '\r', '\n'} {
		w.special[c] = true
	}
	header := make([]table.Cell, len(columns))
	for i, c := range columns {
		header[i].Text = []byte(c.Name)
	}
	w.add(header)
	return w
}

func (w *writer) Write(row []table.Cell) error {
	if w.add(row); len(w.buffer) < chunkSize {
		return nil
	}
	return w.flush()
}

func (w *writer) add(row []table.Cell) {
	start := len(w.buffer)
	for _, c := range row {
		if c.Null {
			c.Text = nil
		}
		w.buffer = append(w.cell(w.buffer, c.Text), w.delimiter)
	}
	w.buffer = endRow(w.buffer, start)
}

// endRow ends the row at dst[start:], each of whose cells has a delimiter after it.
func endRow(dst []byte, start int) []byte {
	switch len(dst) - start {
	case 0:
		return append(dst, '\n')
	case 1: // a lone empty cell would be an empty line, which readers skip
		return append(dst[:start], "\"\"\n"...)
	}
	dst[len(dst)-1] = '\n'
	return dst
}

func (w *writer) cell(dst, text []byte) []byte {
	if len(text) == 0 {
		return dst
	}
	quote := isBlank(text[0], 0) || isBlank(text[len(text)-1], 0)
	for i := 0; i < len(text) && !quote; i++ {
		quote = w.special[text[i]]
	}
	if quote {
		dst = append(dst, '"')
	}
	if suspect[text[0]] && !w.o.Verbatim && needsEscape(text) {
		dst = append(dst, '\'')
		w.escaped.Add(1)
	}
	if !quote {
		return append(dst, text...)
	}
	for _, c := range text {
		if dst = append(dst, c); c == '"' {
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}

// short is the length up to which a cell is copied as one block, whatever its
// length. What the block takes of the cells after it is written over, or lies
// past the end of dst.
const short = 32

func (w *writer) Encode(dst []byte, b *table.Batch, columns []int, skip []bool) []byte {
	for row := range b.Rows {
		if skip != nil && skip[row] {
			continue
		}
		start := len(dst)
		for _, c := range columns {
			v := &b.Columns[c]
			if v.Bare == w.delimiter && v.Codes == nil {
				span := v.Spans[row]
				from, n, at := int(span.Start), int(span.End-span.Start), len(dst)
				if n < short && from+short <= cap(v.Data) && at+short <= cap(dst) {
					if block := (*[short]byte)(v.Data[from : from+short]); !suspect[block[0]] {
						to := (*[short]byte)(dst[at : at+short])
						*to = *block
						to[n] = w.delimiter
						dst = dst[:at+n+1]
						continue
					}
				}
			}
			dst = append(w.cell(slices.Grow(dst, 2*short), v.Cell(row).Text), w.delimiter)
		}
		dst = endRow(dst, start)
	}
	return dst
}

func (w *writer) WriteChunk(encoded []byte) error {
	if err := w.flush(); err != nil {
		return err
	}
	_, err := w.out.Write(encoded)
	return err
}

func (w *writer) flush() error {
	if len(w.buffer) == 0 {
		return nil
	}
	_, err := w.out.Write(w.buffer)
	w.buffer = w.buffer[:0]
	return err
}

func (w *writer) Close() error {
	if n := w.escaped.Load(); n == 1 {
		w.o.Notify("1 cell that a spreadsheet would run as a formula starts with ' in the view; --verbatim leaves it as it is")
	} else if n > 1 {
		w.o.Notify("%d cells that a spreadsheet would run as formulas start with ' in the view; --verbatim leaves them as they are", n)
	}
	return w.flush()
}
