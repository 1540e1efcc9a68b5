package model

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// Group numbers the distinct values that the runs give to some items, in the
// order first seen. It returns each run's number, and the first run with each.
func (r *Runs) Group(items []int) (of, first []int32) {
	of = make([]int32, r.Len())
	first = make([]int32, min(1, len(of)))
	// Items with many values tell the runs apart soonest.
	items = slices.SortedFunc(slices.Values(items), func(a, b int) int { return len(r.Values[b]) - len(r.Values[a]) })
	for _, it := range items {
		if len(first) == len(of) {
			break
		}
		first = refine(of, len(first), r.Codes[it], len(r.Values[it]))
	}
	return of, first
}

// refine splits groups by one more column, and returns the first run of each.
func refine(of []int32, groups int, cells []uint32, values int) (first []int32) {
	// Chain the runs of each group, so that one table by value serves every group in turn.
	head := make([]int32, groups)
	next := make([]int32, len(of))
	for run := len(of) - 1; run >= 0; run-- {
		next[run] = head[of[run]]
		head[of[run]] = int32(run) + 1
	}
	type sighting struct{ group, run int32 }
	seen := make([]sighting, values)
	for _, start := range head {
		for at := start; at > 0; at = next[at-1] {
			s := &seen[cells[at-1]]
			if s.group != start {
				*s = sighting{start, at - 1}
			}
			of[at-1] = s.run
		}
	}
	first = next[:0]
	for run, leader := range of {
		if int(leader) == run {
			of[run] = int32(len(first))
			first = append(first, leader)
		} else {
			of[run] = of[leader]
		}
	}
	return first
}

// Has reports whether the runs have the cells of all the items. Those read from
// a published view lack the hidden ones.
func (r *Runs) Has(items ...int) bool {
	for _, it := range items {
		if r.Codes[it] == nil {
			return false
		}
	}
	return true
}

// SeenOf is Seen for some items only.
func (r *Runs) SeenOf(items ...int) Seen {
	some := Runs{Values: make([][]value.Value, len(r.Values))}
	for _, it := range items {
		some.Values[it] = r.Values[it]
	}
	return some.Seen()
}
