package parquet

import (
	"math/bits"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/table"
)

// speller turns stored values into cells. A vector that it returns is valid
// until it makes the next.
type speller struct {
	data     []byte
	spans    []table.Span
	tags     []table.Tag
	codes    []uint32
	hasNulls bool // among the tags
}

// entries returns all of a dictionary's, and then a null.
func (s *speller) entries(leaf *node, entries *values) (table.Vector, error) {
	p := &page{leaf: leaf, values: entries, isDictionary: true, codes: make([]uint32, entries.n+1)}
	for i := range p.codes {
		p.codes[i] = uint32(i)
	}
	return s.places(p, 0, len(p.codes))
}

// places returns n cells of a page. Text is not copied.
func (s *speller) places(p *page, from, n int) (table.Vector, error) {
	t := &p.leaf.leafType
	s.setTags(table.Tag{Type: t.cellType()}, n)
	s.spans = slices.Grow(s.spans[:0], n)[:n]
	switch {
	case t.logical == stringKind && p.values.width == 0:
		return s.strings(p, from)
	case t.physical == format.Boolean && !p.isDictionary:
		return s.booleans(p, from), nil
	case t.cellType() == table.Integer && !t.unsigned && p.codes == nil:
		s.integers(p.values.between(from, from+n), p.values.width)
	default:
		s.others(p, from)
	}
	vector := table.Vector{Data: s.data, Spans: s.spans, Tags: s.tags[:n]}
	for row := 0; row < n && (t.logical == stringKind || t.logical == jsonKind); row++ {
		if !utf8.Valid(vector.Text(row)) {
			return vector, errNotUTF8
		}
	}
	return vector, nil
}

// setTags gives at least n cells one tag. They usually have it still.
func (s *speller) setTags(tag table.Tag, n int) {
	if s.hasNulls || len(s.tags) > 0 && s.tags[0] != tag {
		s.tags = s.tags[:0]
		s.hasNulls = false
	}
	for len(s.tags) < n {
		s.tags = append(s.tags, tag)
	}
}

func (s *speller) setNull(row int) {
	s.spans[row] = table.Span{}
	s.tags[row].Null = true
	s.hasNulls = true
}

func (s *speller) strings(p *page, from int) (table.Vector, error) {
	v := p.values
	for row := range s.spans {
		i := p.index(from + row)
		if i == v.n {
			s.setNull(row)
		} else {
			s.spans[row] = table.Span{Start: v.ends[i] + 4, End: v.ends[i+1]}
		}
	}
	vector := table.Vector{Data: v.data, Spans: s.spans, Tags: s.tags[:len(s.spans)]}
	if v.notUTF8 {
		return vector, errNotUTF8
	}
	return vector, nil
}

// The entries that booleans picks from.
var (
	booleanText  = []byte("falsetrue")
	booleanSpans = []table.Span{{End: 5}, {Start: 5, End: 9}, {}}
	booleanTags  = []table.Tag{{Type: table.Bool}, {Type: table.Bool}, {Type: table.Bool, Null: true}}
)

func (s *speller) booleans(p *page, from int) table.Vector {
	const null = 2
	s.codes = slices.Grow(s.codes[:0], len(s.spans))[:len(s.spans)]
	for row := range s.codes {
		i := p.index(from + row)
		if i == p.values.n {
			s.codes[row] = null
		} else {
			s.codes[row] = uint32(p.values.data[i])
		}
	}
	return table.Vector{Data: booleanText, Spans: booleanSpans, Tags: booleanTags, Codes: s.codes}
}

// integers spells signed integers of 4 or 8 bytes.
func (s *speller) integers(raw []byte, width int) {
	const longest = len("-9223372036854775808")
	data := slices.Grow(s.data[:0], (len(s.spans)+2)*longest)
	for row := range s.spans {
		start := len(data)
		n := integer(raw[row*width:][:width])
		if uint64(n) < 1e8 {
			digits, length := eightDigits(uint64(n))
			le.PutUint64(data[start:start+8], digits)
			data = data[:start+length]
		} else {
			data = strconv.AppendInt(data, n, 10)
		}
		s.spans[row] = table.Span{Start: uint32(start), End: uint32(len(data))}
	}
	s.data = data
}

// eightDigits spells a number below 10^8 in the low bytes of a word. It splits the number into
// halves, quarters and eighths, dividing all the parts at once by a multiplication and a shift.
func eightDigits(n uint64) (digits uint64, length int) {
	halves := n/1e4 | n%1e4<<32
	hundreds := halves * 10486 >> 20 & 0x0000007f0000007f
	quarters := hundreds | (halves-100*hundreds)<<16
	tens := quarters * 103 >> 10 & 0x000f000f000f000f
	digits = tens | (quarters-10*tens)<<8
	zeros := bits.TrailingZeros64(digits|1<<56) / 8 // that lead
	return (digits | 0x3030303030303030) >> (8 * zeros & 63), 8 - zeros
}

func (s *speller) others(p *page, from int) {
	s.data = s.data[:0]
	for row := range s.spans {
		raw, there := p.value(from + row)
		if !there {
			s.setNull(row)
			continue
		}
		start := len(s.data)
		s.data = p.leaf.appendText(s.data, raw)
		s.spans[row] = table.Span{Start: uint32(start), End: uint32(len(s.data))}
	}
}
