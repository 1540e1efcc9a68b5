package parquet

import (
	"slices"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/table"
)

// speller turns stored values into cells. A vector that it returns is valid
// until it makes the next.
type speller struct {
	data  []byte
	spans []table.Span
	tags  []table.Tag
}

// entries returns all of a dictionary's, and then a null.
func (s *speller) entries(leaf *node, entries *values) (table.Vector, error) {
	p := &page{leaf: leaf, values: entries, codes: make([]uint32, entries.n+1)}
	for i := range p.codes {
		p.codes[i] = uint32(i)
	}
	return s.places(p, 0, len(p.codes))
}

// places returns n cells of a page. Text is not copied.
func (s *speller) places(p *page, from, n int) (table.Vector, error) {
	t := &p.leaf.leafType
	v := p.values
	tag := table.Tag{Type: t.cellType()}
	borrowed := t.logical == stringKind && v.width == 0
	s.data = s.data[:0]
	s.spans = slices.Grow(s.spans[:0], n)[:n]
	s.tags = slices.Grow(s.tags[:0], n)[:n]
	for row := range n {
		i := from + row
		if p.codes != nil {
			i = int(p.codes[i])
		}
		s.tags[row] = tag
		switch {
		case i == v.n:
			s.spans[row] = table.Span{}
			s.tags[row].Null = true
		case borrowed:
			s.spans[row] = table.Span{Start: v.ends[i] + 4, End: v.ends[i+1]}
		default:
			start := len(s.data)
			s.data = t.appendText(s.data, v.at(i))
			s.spans[row] = table.Span{Start: uint32(start), End: uint32(len(s.data))}
		}
	}
	vector := table.Vector{Data: s.data, Spans: s.spans, Tags: s.tags}
	if borrowed {
		vector.Data = v.data
	}
	for row := 0; row < n && (t.logical == stringKind || t.logical == jsonKind); row++ {
		if !utf8.Valid(vector.Text(row)) {
			return vector, errNotUTF8
		}
	}
	return vector, nil
}
