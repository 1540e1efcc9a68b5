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
	quote := marks != 0 || isBlank(text[0], 0) || isBlank(text[len(text)-1], 0)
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

// stretch is neighbouring columns of a view. If it has data, each row's cells lie
// there just as they are written, delimiters included, from first to last.
type stretch struct {
	first, last []table.Span
	data        []byte
	vector      *table.Vector // if not, the one column
}

func (w *writer) stretches(b *table.Batch, columns []int) []stretch {
	var all []stretch
	for _, c := range columns {
		v := &b.Columns[c]
		n := len(all) - 1
		switch {
		case !w.asWritten(v):
			all = append(all, stretch{vector: v})
		case n >= 0 && all[n].adjoins(v, w.delimiter):
			all[n].last = v.Spans
		default:
			all = append(all, stretch{first: v.Spans, last: v.Spans, data: v.Data})
		}
	}
	return all
}

// asWritten reports whether no cell of v needs quotes or an escape.
func (w *writer) asWritten(v *table.Vector) bool {
	if v.Bare != w.delimiter || v.Codes != nil || len(v.Data) == 0 {
		return false
	}
	data := v.Data
	for _, span := range v.Spans {
		if int(span.Start) < len(data) && suspect[data[span.Start]] && !w.o.Verbatim &&
			needsEscape(data[span.Start:span.End]) {
			return false
		}
	}
	return true
}

// adjoins reports whether in every row just a delimiter lies between s and v's cell.
func (s *stretch) adjoins(v *table.Vector, delimiter byte) bool {
	if s.data == nil || &s.data[0] != &v.Data[0] {
		return false
	}
	data := v.Data
	last := s.last[:len(v.Spans)]
	for row, span := range v.Spans {
		end := last[row].End
		if span.Start != end+1 || data[end] != delimiter {
			return false
		}
	}
	return true
}

// short is the length up to which a stretch is copied as one block, whatever its
// length. What the block takes of the cells after it is written over, or lies
// past the end of dst.
const short = 64

func (w *writer) Encode(dst []byte, b *table.Batch, columns []int, skip []bool) []byte {
	stretches := w.stretches(b, columns)
	for row := range b.Rows {
		if skip != nil && skip[row] {
			continue
		}
		start := len(dst)
		for i := range stretches {
			s := &stretches[i]
			if s.data == nil {
				dst = append(w.cell(dst, s.vector.Cell(row).Text), w.delimiter)
				continue
			}
			text := s.data[s.first[row].Start:s.last[row].End]
			at := len(dst)
			if len(text) < short && cap(text) >= short && at+short <= cap(dst) {
				block := (*[short]byte)(dst[at : at+short])
				*block = [short]byte(text[:short])
				block[len(text)] = w.delimiter
				dst = dst[:at+len(text)+1]
			} else {
				dst = append(append(dst, text...), w.delimiter)
			}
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
