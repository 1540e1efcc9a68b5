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

func newHeadings(columns []table.Column, fields []field) *headings {
	h := &headings{known: map[string]bool{}}
	for it := range fields {
		if f := &fields[it]; f.read {
			h.read, h.listed = append(h.read, it), h.listed || f.domain != nil
		}
	}
	if len(h.read) < 2 {
		return nil
	}
	h.shapes[0xef] = 1<<64 - 1 // a byte-order mark
	for _, c := range columns {
		name := table.FoldName(c.Name)
		if h.folded = append(h.folded, name); name != "" {
			h.known[name] = true
			for _, spelt := range []string{name, c.Name} {
				h.shapes[spelt[0]|0x20] |= 1 << (len(spelt) % 64)
			}
		}
	}
	return h
}

// findHeaders marks the rows in which most cells are each the name of a column, and
// no listed domain vouches for them as values. Nothing else is then said of them.
func (j *judge) findHeaders() {
	h := j.headings
	if h == nil || h.listed && len(j.found) == 0 {
		return
	}
	var found []finding
	for row, bad := range j.bad {
		if bad || !h.listed {
			if kind, ok := j.header(row); ok {
				found = append(found, finding{row, cause{kind: kind}})
			}
		}
	}
	if found == nil {
		return
	}
	for _, f := range found {
		j.bad[f.row] = true
		for _, it := range h.read {
			j.columns[it].codes[f.row] = badCode(f.cause.kind)
		}
	}
	first := j.columns[h.read[0]].codes
	j.found = append(slices.DeleteFunc(j.found, func(f finding) bool {
		return first[f.row] == badCode(headerAgain) || first[f.row] == badCode(headerMoved)
	}), found...)
}

func (j *judge) header(row int) (kind causeKind, ok bool) {
	h, columns := j.headings, j.batch.Columns
	spare := len(h.read) / 2
	for _, it := range h.read {
		if text := columns[j.fields[it].column].Cell(row).Text; len(text) == 0 || h.shapes[text[0]|0x20]>>(len(text)%64)&1 == 0 {
			if spare--; spare < 0 {
				return 0, false
			}
		}
	}
	kind, cells, seen := headerAgain, 0, map[string]bool{}
	for c := range columns {
		if len(columns[c].Spans) == 0 {
			continue // not wanted
		}
		name := table.FoldName(borrow(columns[c].Cell(row).Text))
		if cells++; h.known[name] {
			seen[name] = true
		}
		if name != h.folded[c] {
			kind = headerMoved
		}
	}
	return kind, len(seen) >= 2 && 2*len(seen) > cells
}
