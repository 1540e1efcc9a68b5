package csv

import "github.com/scrim/scrim/internal/table"

// stretch is neighbouring columns of a view. If it has data, each row's cells lie
// there just as they are written, delimiters included, from first to last.
type stretch struct {
	first, last []table.Span
	data        []byte
	vector      *table.Vector // if it has no data, the one column
	spelling    *spelling     // of its last column, if that is known
}

func (w *writer) stretches(b *table.Batch, columns []int) []stretch {
	all := make([]stretch, 0, len(columns))
	for _, c := range columns {
		next := w.stretchOf(&b.Columns[c])
		if len(all) == 0 || !all[len(all)-1].adjoins(&next, w.delimiter) {
			all = append(all, next)
			continue
		}
		all[len(all)-1].last = next.last
		all[len(all)-1].spelling = next.spelling
	}
	return all
}

// stretchOf returns the stretch of one column.
func (w *writer) stretchOf(v *table.Vector) stretch {
	if v.Codes != nil || len(v.Data) == 0 || len(v.Spans) == 0 {
		return stretch{vector: v}
	}
	s, ok := v.Stored.(*spelling)
	known := ok && s.of == &v.Spans[0] && s.delimiter == w.delimiter
	switch {
	case known && (s.starts&startsSuspect == 0 || !w.escapesAny(v)):
		return stretch{first: s.written, last: s.written, data: v.Data, spelling: s}
	case v.Bare == w.delimiter && !w.escapesAny(v):
		return stretch{first: v.Spans, last: v.Spans, data: v.Data}
	}
	return stretch{vector: v}
}

// escapesAny reports whether some cell of v must be escaped.
func (w *writer) escapesAny(v *table.Vector) bool {
	if w.o.Verbatim {
		return false
	}
	data := v.Data
	for _, span := range v.Spans {
		if int(span.Start) < len(data) && suspect[data[span.Start]] && needsEscape(data[span.Start:span.End]) {
			return true
		}
	}
	return false
}

// adjoins reports whether in every row just a delimiter lies between s and next.
func (s *stretch) adjoins(next *stretch, delimiter byte) bool {
	if s.data == nil || next.data == nil || &s.data[0] != &next.data[0] {
		return false
	}
	if s.spelling != nil && next.spelling != nil {
		return next.spelling.previous == s.spelling && s.spelling.whole && next.spelling.whole
	}
	data := s.data
	last := s.last[:len(next.first)]
	for row, span := range next.first {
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
const short = 32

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
				*(*[short / 2]byte)(block[:]) = [short / 2]byte(text[:short/2])
				*(*[short / 2]byte)(block[short/2:]) = [short / 2]byte(text[short/2 : short])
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
