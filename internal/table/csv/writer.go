package csv

import (
	"io"
	"sync/atomic"

	"github.com/scrim/scrim/internal/table"
)

type writer struct {
	out       io.Writer
	delimiter byte
	o         table.Options
	special   [256]byte // by byte: what it needs
	buffer    []byte
	escaped   atomic.Int64
}

// What a byte in a cell needs.
const (
	enclosed = 1 << iota
	doubled
)

func create(out io.Writer, columns []table.Column, delimiter byte, o table.Options) *writer {
	w := &writer{out: out, delimiter: delimiter, o: o}
	w.special[delimiter] = enclosed
	w.special['\r'] = enclosed
	w.special['\n'] = enclosed
	w.special['"'] = doubled
	header := make([]table.Cell, len(columns))
	for i, c := range columns {
		header[i].Text = []byte(c.Name)
	}
	w.add(header)
	return w
}

func (w *writer) Write(row []table.Cell) error {
	w.add(row)
	if len(w.buffer) < chunkSize {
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
	var marks byte
	for _, c := range text {
		marks |= w.special[c]
	}
	quote := marks != 0 || hasOuterBlank(text)
	if quote {
		dst = append(dst, '"')
	}
	if suspect[text[0]] && !w.o.Verbatim && needsEscape(text) {
		dst = append(dst, '\'')
		w.escaped.Add(1)
	}
	if marks&doubled == 0 {
		dst = append(dst, text...)
	} else {
		for _, c := range text {
			dst = append(dst, c)
			if c == '"' {
				dst = append(dst, c)
			}
		}
	}
	if quote {
		dst = append(dst, '"')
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
	n := w.escaped.Load()
	if n == 1 {
		w.o.Notify("1 cell that a spreadsheet would run as a formula starts with ' in the view; " +
			"--verbatim leaves it as it is")
	} else if n > 1 {
		w.o.Notify("%d cells that a spreadsheet would run as formulas start with ' in the view; "+
			"--verbatim leaves them as they are", n)
	}
	return w.flush()
}
