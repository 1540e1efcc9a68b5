package csv

import (
	"bytes"
	"unicode/utf8"
	"unsafe"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// decimals is how one column writes its numbers. The zero value is with a point.
type decimals struct {
	rewrite bool // 12,5 becomes 12.5
	sure    bool // 1,234 is a fraction, and is rewritten too
	grouped bool // 1.234 is more than a thousand, and is rewritten too
	wary    bool // 1.234 could be either, and is refused
}

// findDecimals goes by each column's own cells, then by the whole file's. Only
// semicolons or the user's word let a cell be rewritten: elsewhere 12,5 may as
// well be a list.
func (r *reader) findDecimals(rows [][]string) []decimals {
	all := make([]decimals, len(r.columns))
	if r.o.Published || r.o.Decimal == value.Point {
		return all
	}
	byColumn := make([]typed.Evidence, len(all))
	var file typed.Evidence
	for c := range byColumn {
		for _, row := range rows {
			if len(row) == r.width {
				byColumn[c].Add(row[c])
			}
		}
		file.Point = file.Point || byColumn[c].Point
		file.Comma = file.Comma || byColumn[c].Comma
	}
	for c, column := range byColumn {
		switch {
		case r.o.Decimal == value.Comma:
			all[c] = decimals{rewrite: true, sure: true, grouped: !column.Point}
		case column.Point:
		case r.delimiter != ';':
			all[c] = decimals{wary: column.Comma}
		case column.Comma:
			all[c] = decimals{rewrite: true, sure: true, grouped: true}
		case file.Comma || !file.Point:
			all[c] = decimals{rewrite: true, sure: file.Comma && !file.Point, wary: true}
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
		if !ok && utf8.RuneCount(cell) < len(cell) { // it may be grouped by spaces that do not break
			var wide string
			wide, ok = value.PlainNumber(s, ',')
			plain = append(buf[:0], wide...)
		}
		if !ok || bytes.Equal(plain, cell) {
			continue
		}
		_, ambiguous := value.AppendPlainNumber(other[:0], s, '.')
		var rewrite, refuse bool
		if bytes.IndexByte(cell, ',') >= 0 {
			rewrite = d.rewrite && (d.sure || !ambiguous)
			refuse = d.rewrite && ambiguous
		} else {
			rewrite = d.grouped && !isAddress(cell)
			refuse = d.wary && ambiguous && bytes.IndexByte(cell, '.') >= 0
		}
		if rewrite {
			v.Spans[row].End = v.Spans[row].Start + uint32(copy(cell, plain))
		} else if refuse {
			return row
		}
	}
	return -1
}

// isAddress reports whether grouped digits could be an IP address, as 192.168.100.200.
func isAddress(cell []byte) bool {
	groups := 0
	for group := range bytes.SplitSeq(cell, []byte(".")) {
		groups++
		if len(group) == 3 && string(group) > "255" {
			return false
		}
	}
	return groups == 4
}
