package csv

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/scrim/scrim/internal/table"
)

// Most files are regular: each line is one row, quotes stand only around whole cells, and no blank
// stands beside a delimiter. This file splits such a chunk 64 bytes at a time. Any other chunk is left
// to the scanner, which defines the grammar; the tests hold the two to the same cells.

// outline is where the cells of a regular chunk end.
type outline struct {
	words []uint64 // a bit for each delimiter or newline that is not in quotes
	cells int
	lines int
	crlf  bool // some line ends with \r\n
}

// trace outlines data, which ends with a newline and has padding. It reports whether data is regular.
func (o *outline) trace(data []byte, delimiter byte) bool {
	blocks := (len(data) + blockSize - 1) / blockSize
	*o = outline{words: resize(o.words, blocks)}
	before := edge{ends: 1}
	var buffer [64]masks
	for at := 0; at < blocks; at += len(buffer) {
		all := buffer[:min(len(buffer), blocks-at)]
		classify(all, data[at*blockSize:blocks*blockSize], delimiter)
		if at+len(all) == blocks {
			all[len(all)-1].keep(len(data) - (blocks-1)*blockSize)
		}
		if !o.add(o.words[at:], all, &before) {
			return false
		}
	}
	return true
}

// keep clears the bits of all but the first n bytes.
func (m *masks) keep(n int) {
	first := uint64(1)<<n - 1
	m.delimiters &= first
	m.newlines &= first
	m.quotes &= first
	m.returns &= first
	m.blanks &= first
}

// edge is the last byte of the block before: each field is 1 if the byte is of that kind.
type edge struct{ quoted, ends, closers, returns, blanks uint64 }

// add outlines some blocks into words, and reports whether they are regular.
func (o *outline) add(words []uint64, all []masks, before *edge) bool {
	e := *before
	var flaws, returns uint64
	for i := range all {
		m := &all[i]
		quoted := prefixParity(m.quotes) ^ -e.quoted // from an opening quote up to its closing one
		ends := (m.delimiters | m.newlines) &^ quoted
		starts := ends<<1 | e.ends
		closers := m.quotes &^ quoted
		afterCloser := closers<<1 | e.closers
		blanks := m.blanks &^ (m.delimiters | quoted)

		flaws |= m.quotes & quoted &^ (starts | afterCloser)  // a quote in the middle of a cell
		flaws |= afterCloser &^ (ends | m.returns | m.quotes) // text after a closing quote
		flaws |= (m.newlines | m.returns) & quoted            // a cell of several lines
		flaws |= (m.returns<<1 | e.returns) &^ m.newlines     // \r alone as a line end
		flaws |= blanks & starts
		flaws |= (blanks<<1 | e.blanks) & (ends | m.returns)

		words[i] = ends
		returns |= m.returns
		o.cells += bits.OnesCount64(ends)
		o.lines += bits.OnesCount64(m.newlines)
		e.quoted = quoted >> 63
		e.ends = ends >> 63
		e.closers = closers >> 63
		e.returns = m.returns >> 63
		e.blanks = blanks >> 63
	}
	*before = e
	o.crlf = o.crlf || returns != 0
	return flaws == 0
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// What the first byte of a cell says of it.
const (
	startsQuoted = 1 << iota
	startsSuspect
)

var startKinds = func() (kinds [256]uint8) {
	for c, is := range suspect {
		if is && c != '\r' && c != '\n' { // those end an empty cell
			kinds[c] = startsSuspect
		}
	}
	kinds['"'] = startsQuoted
	return kinds
}()

// spelling is the table.Vector.Stored of a column in a regular chunk.
type spelling struct {
	of        *table.Span // the first of the spans that it describes
	delimiter byte
	written   []table.Span // by row: the cell as a writer would spell it, escapes aside
	starts    uint8        // the kinds of the cells' first bytes, inside any quotes
	whole     bool         // written covers all that lies between the delimiters, in every row
	previous  *spelling    // of the column to the left

	buffer []table.Span // for written, where that differs from the column's spans
}

// splitRegular sets the spans of a regular chunk. It reports false, having changed no
// byte of the chunk, if some line is not a run with a cell for each column.
func (d *decoder) splitRegular() bool {
	width := d.r.width
	rows := d.outline.lines
	if d.outline.cells != rows*width || width != len(d.r.columns) {
		return false
	}
	d.ends = resize(d.ends, 1+d.outline.cells+positionSlack)
	d.ends[0] = 1<<32 - 1 // so that the first cell starts at 0
	findPositions(d.ends[1:], d.outline.words)
	for row := range rows {
		if d.data[d.ends[(row+1)*width]] != '\n' {
			return false
		}
	}
	d.transpose(rows)
	size := len(d.data)
	for c := range d.spellings {
		s := &d.spellings[c]
		s.written = d.column(c, rows)
		if d.outline.crlf && c == width-1 {
			d.trimReturns(s.written)
		}
		d.quoted[c] = s.starts&startsQuoted != 0
		if d.quoted[c] {
			d.unquoteColumn(s, d.column(c, rows))
		}
	}
	if d.hasEmptyRow(rows) {
		d.data = d.data[:size]
		return false
	}
	d.batch.Rows = resize(d.batch.Rows, rows)
	for row := range d.batch.Rows {
		d.batch.Rows[row] = d.line + int64(row)
	}
	return true
}

func (d *decoder) column(c, rows int) []table.Span { return d.spans[c*d.stride:][:rows] }

// transpose turns the ends, which are by row, into spans by column.
func (d *decoder) transpose(rows int) {
	const tile = 64 // rows, whose bytes stay in the fastest cache while each column is visited
	width := d.r.width
	for c := range d.spellings {
		s := &d.spellings[c]
		*s = spelling{of: &d.spans[c*d.stride], delimiter: d.r.delimiter, whole: true, buffer: s.buffer}
		if c > 0 {
			s.previous = &d.spellings[c-1]
		}
	}
	for from := 0; from < rows; from += tile {
		to := min(from+tile, rows)
		for c := range d.spellings {
			d.spellings[c].starts |= gatherSpans(d.column(c, to)[from:], d.ends[from*width+c:], width, d.data)
		}
	}
}

// gatherSpans sets each span from a pair of ends, a row apart, and returns the kinds of their first bytes.
//
//go:noinline
func gatherSpans(spans []table.Span, ends []uint32, width int, data []byte) (kinds uint8) {
	at := 0
	for i := range spans {
		span := table.Span{End: ends[at+1], Start: ends[at] + 1}
		spans[i] = span
		kinds |= startKinds[data[span.Start]]
		at += width
	}
	return kinds
}

func (d *decoder) trimReturns(spans []table.Span) {
	for i, span := range spans {
		if span.End > span.Start && d.data[span.End-1] == '\r' {
			spans[i].End--
		}
	}
}

// unquoteColumn takes the quotes off a column's cells. The text of a cell with doubled quotes is
// appended to the chunk, which so keeps the form that a writer needs.
func (d *decoder) unquoteColumn(s *spelling, spans []table.Span) {
	s.buffer = append(s.buffer[:0], spans...)
	s.written = s.buffer
	for i, span := range spans {
		if d.data[span.Start] != '"' {
			continue
		}
		inner := table.Span{Start: span.Start + 1, End: span.End - 1}
		text := d.data[inner.Start:inner.End]
		s.starts |= startKinds[d.data[inner.Start]] & startsSuspect
		spans[i] = inner
		hasQuote, hasDelimiter := contents(text, s.delimiter)
		switch {
		case hasQuote:
			spans[i].Start = uint32(len(d.data))
			d.data = appendUndoubled(d.data, text)
			spans[i].End = uint32(len(d.data))
		case !hasDelimiter && !hasOuterBlank(text):
			s.written[i] = inner // the quotes were needless
			s.whole = false
		}
	}
}

// contents looks for quotes and delimiters in a cell. A short one is searched as a single word.
func contents(text []byte, delimiter byte) (hasQuote, hasDelimiter bool) {
	if len(text) > 8 || cap(text) < 8 {
		return bytes.IndexByte(text, '"') >= 0, bytes.IndexByte(text, delimiter) >= 0
	}
	word := binary.LittleEndian.Uint64(text[:8])
	inside := uint64(1)<<len(text) - 1
	return equalBytes(word, '"')&inside != 0, equalBytes(word, delimiter)&inside != 0
}

func appendUndoubled(dst, text []byte) []byte {
	for {
		quote := bytes.IndexByte(text, '"')
		if quote < 0 {
			return append(dst, text...)
		}
		dst = append(dst, text[:quote+1]...)
		text = text[quote+2:]
	}
}

func (d *decoder) hasEmptyRow(rows int) bool {
	for row := range rows {
		if d.isEmpty(row, d.r.width) {
			return true
		}
	}
	return false
}

// isEmpty reports whether the first cells of a row are all empty.
func (d *decoder) isEmpty(row, cells int) bool {
	for c := range cells {
		span := d.spans[c*d.stride+row]
		if span.End > span.Start {
			return false
		}
	}
	return true
}
