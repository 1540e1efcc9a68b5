package csv

import (
	"bytes"
	"unsafe"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// decimals is how one column writes its numbers. The zero value is with a point.
type decimals struct {
	rewrite bool // 12,5 becomes 12.5
	sure    bool // 1,234 is a fraction, and is rewritten too
	grouped bool // 1.234 is a thousand and more, and is rewritten too
	wary    bool // 1.234 could be either, unless grouped
}

// evidence is what the cells of a sample say of their decimal mark.
type evidence struct{ point, comma bool }

func (e *evidence) add(cell string) {
	_, point := value.PlainNumber(cell, '.')
	_, comma := value.PlainNumber(cell, ',')
	e.point, e.comma = e.point || point && !comma, e.comma || comma && !point
}

// findDecimals goes by each column's own cells, then by the whole file's. Only
// semicolons or the user's word let a cell be rewritten: elsewhere 12,5 may as
// well be a list.
func (r *reader) findDecimals(rows [][]string) []decimals {
	all := make([]decimals, len(r.columns))
	if r.o.Published || r.o.Decimal == value.Point {
		return all
	}
	own := make([]evidence, len(all))
	var file evidence
	for c := range own {
		for _, row := range rows {
			if len(row) == r.width {
				own[c].add(row[c])
			}
		}
		file = evidence{file.point || own[c].point, file.comma || own[c].comma}
	}
	for c, e := range own {
		switch {
		case r.o.Decimal == value.Comma:
			all[c] = decimals{rewrite: true, sure: true, grouped: !e.point}
		case e.point:
		case r.delimiter != ';':
			all[c] = decimals{wary: e.comma}
		case e.comma:
			all[c] = decimals{rewrite: true, sure: true, grouped: true}
		case file.comma || !file.point:
			all[c] = decimals{rewrite: true, sure: file.comma && !file.point, wary: true}
		}
	}
	return all
}

// apply gives a column's numbers their plain spelling, in place. It returns the
// first row with a number that could be read in two ways, or -1.
func (d decimals) apply(v *table.Vector) int {
	if d == (decimals{}) {
		return -1
	}
	var buf, other [48]byte
	for row := range v.Spans {
		cell := v.Text(row)
		if len(cell) == 0 || len(cell) > len(buf) {
			continue
		}
		s := unsafe.String(&cell[0], len(cell))
		plain, ok := value.AppendPlainNumber(buf[:0], s, ',')
		if !ok && bytes.IndexFunc(cell, func(r rune) bool { return r > 0x7f }) >= 0 {
			var wide string
			wide, ok = value.PlainNumber(s, ',')
			plain = append(buf[:0], wide...)
		}
		if !ok || bytes.Equal(plain, cell) {
			continue
		}
		_, either := value.AppendPlainNumber(other[:0], s, '.')
		fraction := bytes.IndexByte(cell, ',') >= 0
		switch {
		case !fraction && bytes.IndexByte(cell, '.') < 0 && !d.grouped:
		case fraction && d.rewrite && (d.sure || !either), !fraction && d.grouped && !isAddress(cell):
			v.Spans[row].End = v.Spans[row].Start + uint32(copy(cell, plain))
		case either && (fraction && d.rewrite || !fraction && d.wary):
			return row
		}
	}
	return -1
}

// isAddress reports whether grouped digits could be an IP address, as 192.168.100.200.
func isAddress(cell []byte) bool {
	groups := 0
	for group := range bytes.SplitSeq(cell, []byte(".")) {
		if groups++; len(group) == 3 && string(group) > "255" {
			return false
		}
	}
	return groups == 4
}
