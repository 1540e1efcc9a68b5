package warn

import (
	"cmp"
	"fmt"
	"slices"
)

const (
	// minGroup is the least mean number of rows in a column's groups for a relation to be looked for within them.
	minGroup = 6
	// maxGroupWork bounds the search within groups. It grows with the cube of the number of columns, so in a wide
	// table it tries the columns with the fewest values, as far as this allows.
	maxGroupWork = 1 << 23
)

// findGroupedCopies warns of visible items that follow a hidden one among the rows that have one value of
// another visible item, as a rank within each year does. It leaves out the items that are marked as done.
func (c *checker) findGroupedCopies(done map[*column]bool) {
	groups := slices.DeleteFunc(slices.Clone(c.visible), func(g *column) bool {
		return len(g.values) < 2 || len(g.values)*minGroup > len(c.rows)
	})
	slices.SortStableFunc(groups, func(a, b *column) int { return cmp.Compare(len(a.values), len(b.values)) })
	end := min(c.work+maxGroupWork, maxWork/2)
	for _, g := range groups {
		ordered := map[*column][]int32{}
		compare := func(x, y *column) *comparison {
			if ordered[x] == nil {
				ordered[x] = c.rowsByGroup(x, g)
			}
			return &comparison{x: x, y: y, group: g, rows: ordered[x]}
		}
		follows := func(h, v *column) finding {
			found := c.monotone(compare(h, v), h, v)
			if found.kind == "" {
				found = c.monotone(compare(v, h), h, v)
			}
			return found
		}
		for _, v := range c.visible {
			if c.work > end {
				return
			}
			if v != g && !done[v] {
				done[v] = c.compareWithHidden(v, follows)
			}
		}
	}
}

// rowsByGroup returns the rows in which x is not empty, in rising order of g and then of x.
// The rows in which g is empty are a group of their own.
func (c *checker) rowsByGroup(x, g *column) []int32 {
	c.work += len(x.byCode)
	next := make([]int32, len(g.values)+2) // by g's code plus one: where its next row goes
	for _, row := range x.byCode {
		next[g.codes[row]+2]++
	}
	for i := 1; i < len(next); i++ {
		next[i] += next[i-1]
	}
	rows := make([]int32, len(x.byCode))
	for _, row := range x.byCode {
		rows[next[g.codes[row]+1]] = row
		next[g.codes[row]+1]++
	}
	return rows
}

func withinEach(g *column) string {
	if g == nil {
		return ""
	}
	return fmt.Sprintf(" within each %q", g.name)
}
