package csv

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/text"
)

// chunkSize is small enough for a chunk and its cells to stay in a core's cache.
const chunkSize = 256 << 10

type reader struct {
	*table.Cursor
	layout
	name string
	o    table.Options

	in        io.Reader
	ended     bool
	pending   []byte // read, but not yet claimed
	line      int64  // of the start of pending
	chunkSize int
	splitter  splitter
}

func open(in table.Input, usual byte, chunkSize int, o table.Options) (table.Reader, error) {
	stream, err := text.NewReader(in.Name, in.Stream, o.Encoding)
	if err != nil {
		return nil, err
	}
	r := &reader{name: in.Name, o: o, in: stream, chunkSize: chunkSize}
	if err := r.readHeader(usual); err != nil {
		return nil, err
	}
	r.splitter.delimiter = r.delimiter
	r.Cursor = table.NewCursor(r, r.name)
	return r, nil
}

func (r *reader) Columns() []table.Column { return r.columns }
func (r *reader) Close() error            { return nil }

func (r *reader) at(line int64) diag.Place { return diag.Place{File: r.name, Line: int(line)} }

// fill reads until data has size bytes, or the file ends. The last line is
// given a line end if it has none.
func (r *reader) fill(data []byte, size int) ([]byte, error) {
	if room := max(size, len(data)) + 1 + padding; cap(data) < room {
		data = append(make([]byte, 0, room), data...) // unlike slices.Grow, this touches no page that a short file leaves unused
	}
	for len(data) < size && !r.ended {
		n, err := r.in.Read(data[len(data):size])
		data = data[:len(data)+n]
		if r.ended = err == io.EOF; err != nil && !r.ended {
			return nil, err
		}
	}
	if r.ended {
		data = bytes.TrimSuffix(data, []byte("\x1a")) // the end of a file under DOS
		if len(data) > 0 && !isLineEnd(data[len(data)-1]) {
			data = append(data, '\n')
		}
	}
	return data, nil
}

// NewDecoder decodes every column, as finding a cell is most of the work.
func (r *reader) NewDecoder([]bool) table.Decoder { return &decoder{r: r} }

type decoder struct {
	r           *reader
	data        []byte
	line, lines int64 // the first of data, and how many it has
	loose       bool  // whether data may have a quote inside an unquoted cell

	stops  []byte
	spans  []table.Span // by column, then row
	stride int
	quoted []bool // by column
	batch  table.Batch
}

func (d *decoder) Claim() error {
	r := d.r
	d.data = append(d.data[:0], r.pending...)
	whole := 0
	for size := r.chunkSize; whole == 0; size = min(2*size, table.MaxRow+2) {
		var err error
		if d.data, err = r.fill(d.data, size); err != nil {
			return err
		}
		if whole = r.splitter.whole(d.data); r.ended {
			whole = len(d.data)
			break
		}
		if whole == 0 && len(d.data) >= table.MaxRow+2 {
			return table.TooLong(r.at(r.line))
		}
	}
	d.data, r.pending = d.data[:whole], append(r.pending[:0], d.data[whole:]...)
	if whole == 0 {
		return io.EOF
	}
	d.line, d.lines, d.loose = r.line, lineEnds(d.data), r.splitter.loose
	r.line += d.lines
	return nil
}

func (d *decoder) Decode() (*table.Batch, error) {
	r, b := d.r, &d.batch
	if b.Columns == nil {
		b.Name, b.Columns, d.quoted = r.name, make([]table.Vector, len(r.columns)), make([]bool, r.width)
	}
	// A row takes at least a line, and a byte for each cell.
	d.stride = min(int(d.lines), len(d.data)/r.width) + 1
	d.spans = slices.Grow(d.spans[:0], d.stride*r.width)[:d.stride*r.width]
	b.Rows, b.Broken = b.Rows[:0], b.Broken[:0]
	clear(d.quoted)
	d.stops = findStops(d.stops[:0], d.data, r.delimiter)
	valid := utf8.Valid(d.data)
	s := scanner{data: d.data, line: d.line, delimiter: r.delimiter, exact: r.o.Published}
	for s.pos < len(s.data) {
		if err := d.row(&s); err != nil {
			return nil, err
		}
	}
	for c := range b.Columns {
		v := &b.Columns[c]
		*v = table.Vector{Data: d.data, Spans: d.spans[c*d.stride:][:len(b.Rows)]}
		if !d.quoted[c] && !d.loose {
			v.Bare = r.delimiter
		}
		if !r.named[c] {
			continue
		}
		for row := 0; !valid && row < len(b.Rows); row++ {
			if !utf8.Valid(v.Text(row)) {
				return nil, text.NotUTF8(r.at(b.Rows[row]))
			}
		}
		if r.o.Published && !r.o.Verbatim {
			unescape(v)
		}
		if row := r.decimals[c].apply(v); row >= 0 {
			return nil, table.TwoMarks(r.at(b.Rows[row]), r.columns[c].Name)
		}
	}
	return b, nil
}

// row adds the next record to the batch, as a row or a broken one, unless it is empty.
func (d *decoder) row(s *scanner) error {
	r, b := d.r, &d.batch
	line, row := s.line, len(b.Rows)
	at, surplus, why, hint := row, false, "", quoteHint
	for more := true; more; more = s.more() {
		at = s.plainCells(d.stops, d.spans, at, d.stride)
		before, start := s.line, s.pos
		span := s.cell()
		switch {
		case s.flaw == unclosed:
			return r.at(before).Errorf("a quote is opened here and never closed").Hint(quoteHint)
		case s.flaw == stray:
			why = "a quoted cell has more text after its closing quote"
		case at >= len(d.spans):
			surplus = surplus || span.End > span.Start
		case s.quoted:
			column := int(uint32(at) / uint32(d.stride))
			d.quoted[column] = true
			if s.line > before && r.swallowsRows(d.data[span.Start:span.End], s.spacedAround(start), column, r.width) {
				why = "a quoted cell seems to have swallowed the cells of other rows"
				hint = swallowedHint
			}
		}
		if at < len(d.spans) {
			d.spans[at] = span
		}
		at += d.stride
	}
	cells := at / d.stride
	switch last := d.spans[len(d.spans)-d.stride+row]; {
	case why != "":
	case !r.o.Published && !surplus && d.empty(row, min(cells, r.width)) && !(r.o.EmptyRuns && cells == r.width && (cells > 1 || s.quoted)):
		return nil
	case cells < r.width:
		why, hint = fmt.Sprintf("there are fewer cells than the header's %d", len(r.columns)), "give the row a cell for each column, or remove it if it is a note or a total"
	case cells == r.width && r.overhang && last.End > last.Start:
		return r.shifted(line)
	case cells > r.width || r.width > len(r.columns) && last.End > last.Start:
		why, hint = fmt.Sprintf("there are more cells than the header's %d", len(r.columns)), fmt.Sprintf("put quotes around a cell that holds %q", r.delimiter)
	default:
		b.Rows = append(b.Rows, line)
		return nil
	}
	b.Broken = append(b.Broken, table.Broken{Name: r.name, Row: line, Why: why, Hint: hint})
	return nil
}

const (
	quoteHint     = "put quotes around the whole cell, and write each quote inside it twice"
	swallowedHint = "remove the stray quotes; or, if the cell is right as it is, pass --trust-quotes"
)

func (d *decoder) empty(row, cells int) bool {
	for c := range cells {
		if span := d.spans[c*d.stride+row]; span.End > span.Start {
			return false
		}
	}
	return true
}
