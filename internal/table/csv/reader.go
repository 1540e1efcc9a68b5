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
	scanOnly  bool // for tests: take no chunk for regular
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
	room := max(size, len(data)) + 1 + padding
	if cap(data) < room {
		data = append(make([]byte, 0, room),
			data...) // unlike slices.Grow, this touches no page that a short file leaves unused
	}
	for len(data) < size && !r.ended {
		n, err := r.in.Read(data[len(data):size])
		data = data[:len(data)+n]
		r.ended = err == io.EOF
		if err != nil && !r.ended {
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
	regular     bool  // whether outline describes data

	outline   outline
	ends      []uint32   // of the outline's cells, after that of one before the first
	spellings []spelling // by column, if the chunk is regular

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
		d.data, err = r.fill(d.data, size)
		if err != nil {
			return err
		}
		whole = d.measure()
		if r.ended {
			break
		}
		if whole == 0 && len(d.data) >= table.MaxRow+2 {
			return table.TooLong(r.at(r.line))
		}
	}
	r.pending = append(r.pending[:0], d.data[whole:]...)
	d.data = d.data[:whole]
	if whole == 0 {
		return io.EOF
	}
	d.line = r.line
	r.line += d.lines
	return nil
}

// measure returns the length of the whole records at the start of d.data, and counts their lines.
func (d *decoder) measure() int {
	r := d.r
	whole := bytes.LastIndexByte(d.data, '\n') + 1
	complete := whole == len(d.data) || whole > 0 && !r.ended
	d.regular = complete && !r.scanOnly && d.outline.trace(d.data[:whole], r.delimiter)
	if d.regular {
		d.lines = int64(d.outline.lines)
		d.loose = false
		return whole
	}
	whole = r.splitter.whole(d.data)
	if r.ended {
		whole = len(d.data)
	}
	d.lines = lineEnds(d.data[:whole])
	d.loose = r.splitter.loose
	return whole
}

// record is what was found in splitting one record.
type record struct {
	line      int64
	cells     int
	surplus   bool   // some cell past the table's width is not empty
	quoted    bool   // its last cell was in quotes
	why, hint string // what is wrong with it, if anything
}

// split reads the next record into the spans of the batch's next row.
func (d *decoder) split(s *scanner) (record, error) {
	r := d.r
	rec := record{line: s.line}
	at := len(d.batch.Rows) // in d.spans
	for more := true; more; more = s.more() {
		at = s.plainCells(d.stops, d.spans, at, d.stride)
		line := s.line
		start := s.pos
		span := s.cell()
		switch {
		case s.flaw == unclosed && hasBackslashQuote(d.data[start:]):
			return rec, r.at(line).Errorf("a quote is opened here and never closed: " + backslashWhy).
				Hint(backslashHint)
		case s.flaw == unclosed:
			return rec, r.at(line).Errorf("a quote is opened here and never closed").Hint(quoteHint)
		case s.flaw == stray:
			rec.why = "a quoted cell has more text after its closing quote"
			rec.hint = quoteHint
		case at >= len(d.spans):
			rec.surplus = rec.surplus || span.End > span.Start
		case s.quoted:
			column := int(uint32(at) / uint32(d.stride))
			d.quoted[column] = true
			if s.line > line && r.swallowsRows(d.data[span.Start:span.End], s.spacedAround(start), column, r.width) {
				rec.why = "a quoted cell seems to have swallowed the cells of other rows"
				rec.hint = swallowedHint
			}
		}
		if at < len(d.spans) {
			d.spans[at] = span
		}
		at += d.stride
	}
	rec.cells = at / d.stride
	rec.quoted = s.quoted
	return rec, nil
}

func (d *decoder) Decode() (*table.Batch, error) {
	r := d.r
	b := &d.batch
	if b.Columns == nil {
		b.Name = r.name
		b.Columns = make([]table.Vector, len(r.columns))
		d.quoted = make([]bool, r.width)
		d.spellings = make([]spelling, r.width)
	}
	// A row takes at least a line, and a byte for each cell.
	d.stride = min(int(d.lines), len(d.data)/r.width) + 1
	d.spans = resize(d.spans, d.stride*r.width)
	b.Rows = b.Rows[:0]
	b.Broken = b.Broken[:0]
	allUTF8 := utf8.Valid(d.data)
	d.regular = d.regular && d.splitRegular()
	if !d.regular {
		if err := d.scan(); err != nil {
			return nil, err
		}
	}
	for c := range b.Columns {
		if err := d.finishColumn(c, allUTF8); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// scan splits any chunk, record by record.
func (d *decoder) scan() error {
	clear(d.quoted)
	d.data = slices.Grow(d.data, padding)
	d.stops = findStops(d.stops[:0], d.data, d.r.delimiter)
	s := scanner{data: d.data, line: d.line, delimiter: d.r.delimiter, exact: d.r.o.Published}
	for s.pos < len(s.data) {
		if err := d.row(&s); err != nil {
			return err
		}
	}
	return nil
}

// finishColumn makes a vector of a column's spans.
func (d *decoder) finishColumn(c int, allUTF8 bool) error {
	r := d.r
	b := &d.batch
	v := &b.Columns[c]
	*v = table.Vector{Data: d.data, Spans: d.column(c, len(b.Rows))}
	if !d.quoted[c] && !d.loose {
		v.Bare = r.delimiter
	}
	if d.regular && !r.o.Published && r.decimals[c] == (decimals{}) { // so no cell is rewritten below
		v.Stored = &d.spellings[c]
	}
	if !r.named[c] {
		return nil
	}
	for row := 0; !allUTF8 && row < len(b.Rows); row++ {
		if !utf8.Valid(v.Text(row)) {
			return text.NotUTF8(r.at(b.Rows[row]))
		}
	}
	if r.o.Published && !r.o.Verbatim {
		unescape(v)
	}
	row := r.decimals[c].apply(v)
	if row >= 0 {
		return table.TwoMarks(r.at(b.Rows[row]), r.columns[c].Name)
	}
	return nil
}

// row adds the next record to the batch, as a row or a broken one, unless it is empty.
func (d *decoder) row(s *scanner) error {
	r := d.r
	b := &d.batch
	start := s.pos
	rec, err := d.split(s)
	if err != nil {
		return err
	}
	last := d.spans[len(d.spans)-d.stride+len(b.Rows)]
	lastFilled := last.End > last.Start
	switch {
	case rec.why != "":
	case d.isFiller(rec):
		return nil
	case rec.cells < r.width:
		rec.why = fmt.Sprintf("there are fewer cells than the header's %d", len(r.columns))
		rec.hint = "give the row a cell for each column, or remove it if it is a note or a total"
	case rec.cells == r.width && r.overhang && lastFilled:
		return r.shifted(rec.line)
	case rec.cells > r.width || r.width > len(r.columns) && lastFilled:
		rec.why = fmt.Sprintf("there are more cells than the header's %d", len(r.columns))
		rec.hint = fmt.Sprintf("put quotes around a cell that holds %q; "+
			"or, if the first column holds row names, name it in the header", r.delimiter)
	default:
		b.Rows = append(b.Rows, rec.line)
		return nil
	}
	if hasBackslashQuote(d.data[start:s.pos]) {
		rec.why = backslashWhy
		rec.hint = backslashHint
	}
	b.Broken = append(b.Broken, table.Broken{Name: r.name, Row: rec.line, Why: rec.why, Hint: rec.hint})
	return nil
}

// isFiller reports whether the record just split is an empty row that is no run.
func (d *decoder) isFiller(rec record) bool {
	r := d.r
	if r.o.Published || rec.surplus || !d.isEmpty(len(d.batch.Rows), min(rec.cells, r.width)) {
		return false
	}
	isRun := r.o.EmptyRuns && rec.cells == r.width && (rec.cells > 1 || rec.quoted)
	return !isRun
}

const (
	quoteHint     = "put quotes around the whole cell, and write each quote inside it twice"
	swallowedHint = "remove the stray quotes; or, if the cell is right as it is, pass --trust-quotes"
)
