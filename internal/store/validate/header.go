package validate

import (
	"slices"

	"github.com/scrim/scrim/internal/table"
)

// Files that were joined end to end leave a header among the rows. Its names
// must not count as values, and if their order differs, every row after it has
// hidden cells under visible names.

// headings is the names of a table's columns.
type headings struct {
	folded []string // by column
	known  map[string]bool
	// shapes has, by a name's first byte in lower case, a bit for its length.
	shapes [256]uint64
	read   []int // the items whose cells are looked at
	listed bool  // whether one of those has a listed domain
}

// newHeadings returns nil if too few columns are read to tell a header from a row.
func newHeadings(columns []table.Column, fields []field) *headings {
	h := &headings{known: map[string]bool{}}
	for it := range fields {
		if fields[it].read {
			h.read = append(h.read, it)
			h.listed = h.listed || fields[it].Domain != nil
		}
	}
	if len(h.read) < 2 {
		return nil
	}
	h.shapes[0xef] = 1<<64 - 1 // a byte-order mark
	for _, c := range columns {
		name := table.FoldName(c.Name)
		h.folded = append(h.folded, name)
		if name == "" {
			continue
		}
		h.known[name] = true
		for _, spelt := range []string{name, c.Name} {
			h.shapes[spelt[0]|0x20] |= 1 << (len(spelt) % 64)
		}
	}
	return h
}

// mayBeName is a quick test that is true of every column's name, and of few other cells.
func (h *headings) mayBeName(text []byte) bool {
	return len(text) > 0 && h.shapes[text[0]|0x20]>>(len(text)%64)&1 != 0
}

// findHeaders marks the rows in which most cells are each the name of a column, and
// no listed domain vouches for them as values. Nothing else is then said of them.
func (k *checker) findHeaders() {
	h := k.headings
	if h == nil || h.listed && len(k.found) == 0 {
		return
	}
	var found []finding
	for row, bad := range k.bad {
		if bad || !h.listed {
			if kind, ok := k.header(row); ok {
				found = append(found, finding{row: row, cause: cause{kind: kind}})
			}
		}
	}
	if found == nil {
		return
	}
	for _, f := range found {
		k.bad[f.row] = true
		for _, it := range h.read {
			k.columns[it].codes[f.row] = badCode(f.cause.kind)
		}
	}
	codes := k.columns[h.read[0]].codes
	k.found = slices.DeleteFunc(k.found, func(f finding) bool {
		return codes[f.row] == badCode(headerAgain) || codes[f.row] == badCode(headerMoved)
	})
	k.found = append(k.found, found...)
}

// header reports whether a row is a header, and whether it is the table's own or another.
func (k *checker) header(row int) (kind causeKind, ok bool) {
	h := k.headings
	columns := k.batch.Columns
	others := 0
	for _, it := range h.read {
		if !h.mayBeName(columns[k.fields[it].column].Cell(row).Text) {
			others++
		}
		if others > len(h.read)/2 {
			return 0, false
		}
	}
	kind = headerAgain
	cells := 0
	names := map[string]bool{}
	for c := range columns {
		if len(columns[c].Spans) == 0 {
			continue // not decoded
		}
		cells++
		name := table.FoldName(borrow(columns[c].Cell(row).Text))
		if h.known[name] {
			names[name] = true
		}
		if name != h.folded[c] {
			kind = headerMoved
		}
	}
	return kind, len(names) >= 2 && 2*len(names) > cells
}
