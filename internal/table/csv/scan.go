package csv

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/scrim/scrim/internal/table"
)

// The grammar, which scanner and splitter share. A record ends at \n, \r\n or
// \r. Blanks around a cell are no part of it. A quote opens a quoted cell only
// as the cell's first character; anywhere else it is text.

// padding is the spare capacity that a scanner's data has, so that whole words
// can be loaded at its end.
const padding = 64

// scanner splits whole records into cells. It rewrites quoted cells in place.
type scanner struct {
	data      []byte // ends with a line end
	pos       int
	line      int64 // of pos
	delimiter byte
	exact     bool // leave \r\n in a quoted cell as it is
	// Of the last cell that was read:
	quoted bool
	flaw   flaw
}

// flaw is what is wrong with a cell's quotes.
type flaw uint8

const (
	sound flaw = iota
	stray
	unclosed
)

func isBlank(c, delimiter byte) bool { return (c == ' ' || c == '\t') && c != delimiter }
func hasOuterBlank(text []byte) bool {
	return len(text) > 0 && (isBlank(text[0], 0) || isBlank(text[len(text)-1], 0))
}
func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// cell reads one cell, and leaves pos at the delimiter or line end after it.
func (s *scanner) cell() table.Span {
	data := s.data
	start := s.pos
	for isBlank(data[start], s.delimiter) {
		start++
	}
	s.quoted = data[start] == '"'
	s.flaw = sound
	if !s.quoted {
		return s.literal(start)
	}
	end, doubled := closingQuote(data, start)
	if end < 0 {
		s.pos = len(data) - 1
		s.flaw = unclosed
		return table.Span{}
	}
	text := data[start+1 : end]
	var breaks int64
	if hasControl(text) {
		breaks = lineEnds(text)
	}
	s.line += breaks
	after := s.literal(end + 1)
	if after.End > after.Start && len(bytes.Trim(data[after.Start:after.End], " \t")) > 0 {
		// Text such as "Big" Jim is itself, unless the quotes would have mattered.
		if breaks > 0 || bytes.IndexByte(text, s.delimiter) >= 0 || data[end-1] == '\\' {
			s.flaw = stray
		}
		return table.Span{Start: uint32(start), End: after.End}
	}
	if doubled || breaks > 0 {
		end = start + 1 + s.unquote(text)
	}
	return table.Span{Start: uint32(start + 1), End: uint32(end)}
}

// unquote rewrites what stood between quotes, with "" as " and \r\n as \n. It returns the new length.
func (s *scanner) unquote(text []byte) int {
	n := 0
	for i := 0; i < len(text); i++ {
		if text[i] == '"' || text[i] == '\r' && !s.exact && i+1 < len(text) && text[i+1] == '\n' {
			i++
		}
		text[n] = text[i]
		n++
	}
	return n
}

// literal reads from start to the next delimiter or line end, and leaves out blanks at the end.
func (s *scanner) literal(start int) table.Span {
	data := s.data
	end := start
	for data[end] != s.delimiter && !isLineEnd(data[end]) {
		end++
	}
	s.pos = end
	for end > start && isBlank(data[end-1], s.delimiter) {
		end--
	}
	return table.Span{Start: uint32(start), End: uint32(end)}
}

// more steps over what follows a cell, and reports whether the record goes on.
func (s *scanner) more() bool {
	c := s.data[s.pos]
	s.pos++
	if c == s.delimiter {
		return true
	}
	if c == '\r' && s.pos < len(s.data) && s.data[s.pos] == '\n' {
		s.pos++
	}
	s.line++
	return false
}

// Constants for working on the eight bytes of a word at once.
const (
	ones  = 0x0101010101010101
	lows  = 0x7f * ones
	highs = 0x80 * ones
	// A multiplication by gatherTops moves the top bit of each byte into the top byte.
	gatherTops = 0x02040810204081
)

// findStops appends a bit for each byte of data, set if it is the delimiter or
// a control character, and then a word of set bits. It works on eight bytes at once.
func findStops(stops, data []byte, delimiter byte) []byte {
	delimiters := ones * uint64(delimiter)
	data = data[:(len(data)+31)&^31]
	for stops = slices.Grow(stops, len(data)/8+8); len(data) >= 32; data = data[32:] {
		word := binary.LittleEndian
		stops = word.AppendUint32(stops,
			stopsIn(word.Uint64(data), delimiters)|stopsIn(word.Uint64(data[8:]), delimiters)<<8|
				stopsIn(word.Uint64(data[16:]), delimiters)<<16|stopsIn(word.Uint64(data[24:]), delimiters)<<24)
	}
	return binary.LittleEndian.AppendUint64(stops, 1<<64-1)
}

// stopsIn returns a bit for each of the eight bytes of word, set if it is the delimiter or a control character.
func stopsIn(word, delimiters uint64) uint32 {
	low := word & lows
	notDelimiter := (low ^ delimiters) + lows // in the top bit of each byte, as are the next two
	notControl := low + (0x80-' ')*ones
	others := notDelimiter&notControl | word
	return uint32(^others & highs * gatherTops >> 56)
}

// plainCells reads cells into spans[at], spans[at+stride] and so on, for as long
// as they are unquoted, have no blanks around them and end at a delimiter. It
// returns the next index.
func (s *scanner) plainCells(stops []byte, spans []table.Span, at, stride int) int {
	data := s.data
	pos := uint(s.pos)
	delimiter := s.delimiter
	base := pos &^ 7
	ahead := binary.LittleEndian.Uint64(stops[base/8:]) >> (pos & 7) << (pos & 7) // the stops from pos on
	for ; uint(at) < uint(len(spans)); at += stride {
		for ahead == 0 {
			base += 64
			ahead = binary.LittleEndian.Uint64(stops[base/8:])
		}
		end := base + uint(bits.TrailingZeros64(ahead))
		if data[end] != delimiter || data[pos] == '"' || data[pos] == ' ' || data[max(end, 1)-1] == ' ' {
			break
		}
		spans[at] = table.Span{Start: uint32(pos), End: uint32(end)}
		pos = end + 1
		ahead &= ahead - 1
	}
	s.pos = int(pos)
	return at
}

// record reads the cells of one record as text, up to one more than a table may have.
func (s *scanner) record() []string {
	var cells []string
	for more := true; more; more = s.more() {
		span := s.cell()
		if len(cells) <= table.MaxColumns {
			cells = append(cells, string(s.data[span.Start:span.End]))
		}
	}
	return cells
}

// closingQuote returns where the quote at open is closed, or -1, and whether
// there are doubled quotes between.
func closingQuote(data []byte, open int) (end int, doubled bool) {
	for end = open + 1; ; end += 2 {
		i := bytes.IndexByte(data[end:], '"')
		if i < 0 {
			return -1, doubled
		}
		end += i
		if end+1 == len(data) || data[end+1] != '"' {
			return end, doubled
		}
		doubled = true
	}
}

// hasControl reports whether text, which is followed by padding, may have a control character.
func hasControl(text []byte) bool {
	var marks uint64
	for i := 0; i < len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[i : i+8])
		marks |= (word - ' '*ones) &^ word
	}
	return marks&highs != 0
}

func lineEnds(data []byte) int64 {
	n := bytes.Count(data, []byte("\n"))
	for i := bytes.IndexByte(data, '\r'); i >= 0; i = bytes.IndexByte(data, '\r') {
		data = data[i+1:]
		if len(data) == 0 || data[0] != '\n' {
			n++
		}
	}
	return int64(n)
}

// splitter finds where whole records end, without looking at their cells.
type splitter struct {
	delimiter byte
	quoted    []table.Span
	loose     bool // whether the last data had a quote that is text
}

// whole returns the length of the whole records at the start of data, which
// starts with a record and may stop anywhere.
func (s *splitter) whole(data []byte) int {
	data = bytes.TrimSuffix(data, []byte("\r")) // \n may follow
	s.quoted = s.quoted[:0]
	s.loose = false
	for pos := 0; ; {
		i := bytes.IndexByte(data[pos:], '"')
		if i < 0 {
			break
		}
		open := pos + i
		before := open
		for before > 0 && isBlank(data[before-1], s.delimiter) {
			before--
		}
		pos = open + 1
		if before > 0 && data[before-1] != s.delimiter && !isLineEnd(data[before-1]) {
			s.loose = true
			continue
		}
		end, _ := closingQuote(data, open)
		if end < 0 {
			data = data[:open]
			break
		}
		s.quoted = append(s.quoted, table.Span{Start: uint32(open), End: uint32(end)})
		pos = end + 1
	}
	q := len(s.quoted) - 1
	for i := len(data) - 1; i >= 0; i-- {
		if q >= 0 && i == int(s.quoted[q].End) {
			i = int(s.quoted[q].Start)
			q--
		} else if isLineEnd(data[i]) {
			return i + 1
		}
	}
	return 0
}
