package warn

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"
)

// oddRowsAllowed returns how many of n rows may break a pattern in y that still counts. Real tables have
// typing errors and overrides, and a leak in all the other rows is still a leak. If y hardly varies,
// only its rarer values can show a pattern, so fewer may be odd.
func oddRowsAllowed(n int, y *column) int {
	return min(max(min(n/8, 4), n/16), y.uncommon/4)
}

// A comparison asks whether y follows x, in each group of rows that have one value of a third column.
type comparison struct {
	x, y  *column
	group *column // nil if all the rows are one group
	rows  []int32 // those in which x is not empty, in rising order of group and then of x
}

func (m *comparison) sameGroup(a, b int32) bool {
	return m.group == nil || m.group.codes[a] == m.group.codes[b]
}

// groups returns the rows in which y has a value too, by group.
func (m *comparison) groups() [][]int32 {
	rows := slices.DeleteFunc(slices.Clone(m.rows), func(r int32) bool { return m.y.codes[r] == empty })
	return cut(rows, func(a, b int32) bool { return !m.sameGroup(a, b) })
}

// A change is two adjacent rows of one group that differ in y.
type change struct {
	from, to int32
	first    bool // it is the first of its group, or the scan has jumped
	seen     int  // how many rows the scan has passed
}

// changes yields the changes of a comparison. It starts a third of the way along, because odd rows tend to
// gather at the ends: think of -1 for "unknown".
func (c *checker) changes(m *comparison) iter.Seq[change] {
	return func(yield func(change) bool) {
		y := m.y.codes
		next := change{from: -1}
		at := len(m.rows) / 3
		for range m.rows {
			if at == len(m.rows) {
				at = 0
				next.from = -1
			}
			next.to = m.rows[at]
			at++
			c.work++
			if y[next.to] == empty {
				continue
			}
			next.seen++
			if next.from < 0 || !m.sameGroup(next.from, next.to) {
				next.first = true
			} else if y[next.from] != y[next.to] {
				if !yield(next) {
					return
				}
				next.first = false
			}
			next.from = next.to
		}
	}
}

// tooManyBreaks reports whether a scan should give up. An odd row breaks a pattern twice at most: on the way
// to it and on the way back. Unrelated columns are given up within a few rows, which makes it affordable to
// compare every pair.
func tooManyBreaks(breaks, seen, oddAllowed int) bool { return breaks > min(2*oddAllowed+2, 4+seen/5) }

// mayBeMonotone is a quick test that few comparisons pass unless y, in the order of ranks, rises or falls with x.
func (c *checker) mayBeMonotone(m *comparison, ranks []int32) bool {
	allowed := oddRowsAllowed(len(m.rows), m.y)
	var previous trend
	breaks := 0
	for ch := range c.changes(m) {
		now := direction(ranks[ch.from], ranks[ch.to])
		if m.x.codes[ch.from] == m.x.codes[ch.to] || !ch.first && now != previous {
			breaks++
		}
		previous = now
		if tooManyBreaks(breaks, ch.seen, allowed) {
			return false
		}
	}
	return previous != 0
}

// mayBeBanded is a quick test that few comparisons pass unless each value of y stands for one interval of x.
func (c *checker) mayBeBanded(m *comparison) bool {
	// Only a row that repeats a value of y can show this pattern or break it.
	repeats := len(m.y.byCode) - len(m.y.values)
	allowed := min(oddRowsAllowed(len(m.rows), m.y), repeats/8)
	var left [maxRows/64 + 1]uint64 // the set of y's codes that the scan has moved on from
	breaks := 0
	for ch := range c.changes(m) {
		from := m.y.codes[ch.from]
		to := m.y.codes[ch.to]
		left[from/64] |= 1 << (from % 64)
		if m.x.codes[ch.from] == m.x.codes[ch.to] || left[to/64]>>(to%64)&1 == 1 {
			breaks++
		}
		if tooManyBreaks(breaks, ch.seen, allowed) {
			return false
		}
	}
	return true
}

// A fit is the rows that follow a pattern, and the odd rows that do not.
type fit struct {
	kept [][]int32 // by group, in rising order of x
	odd  []int32
}

// add splits a group's rows into those that are marked to be kept, and the others.
func (f *fit) add(rows []int32, keep []bool) {
	var kept []int32
	for i, row := range rows {
		if keep[i] {
			kept = append(kept, row)
		} else {
			f.odd = append(f.odd, row)
		}
	}
	f.kept = append(f.kept, kept)
}

// fitMonotone keeps the most rows in which y, in the order of ranks, is a monotone function of x.
// Each group may rise or fall.
func (c *checker) fitMonotone(m *comparison, ranks []int32) *fit {
	c.work += mapCost * len(m.rows)
	f := &fit{}
	for _, rows := range m.groups() {
		var bestRows []int32
		var bestKeep []bool
		most := 0
		for _, sign := range []int32{1, -1} {
			key := func(row int32) int32 { return sign * ranks[row] }
			// With y falling among equal values of x, a rising subsequence has one y for each x.
			sorted := slices.SortedFunc(slices.Values(rows), func(a, b int32) int {
				return cmp.Or(cmp.Compare(m.x.codes[a], m.x.codes[b]), cmp.Compare(key(b), key(a)))
			})
			keep, n := longestRising(sorted, key)
			if n > most {
				most = n
				bestRows = sorted
				bestKeep = keep
			}
		}
		f.add(bestRows, bestKeep)
	}
	return f
}

// longestRising marks a longest subsequence of rows whose keys never fall, and returns its length.
func longestRising(rows []int32, key func(row int32) int32) (keep []bool, length int) {
	var ends []int // by length less one: where the subsequence of that length with the lowest last key ends
	before := make([]int, len(rows))
	for i, row := range rows {
		n := sort.Search(len(ends), func(j int) bool { return key(rows[ends[j]]) > key(row) })
		before[i] = -1
		if n > 0 {
			before[i] = ends[n-1]
		}
		if n == len(ends) {
			ends = append(ends, i)
		}
		ends[n] = i
	}
	keep = make([]bool, len(rows))
	for i := ends[len(ends)-1]; i >= 0; i = before[i] {
		keep[i] = true
	}
	return keep, len(ends)
}

// fitBands keeps rows in which y is a function of x that takes each value on one interval of x.
func (c *checker) fitBands(m *comparison) *fit {
	c.work += mapCost * len(m.rows)
	x, y := m.x.codes, m.y.codes
	f := &fit{}
	for _, rows := range m.groups() {
		// For each x, keep the rows with its commonest y.
		var usual []int32
		for _, same := range cut(rows, func(a, b int32) bool { return x[a] != x[b] }) {
			slices.SortFunc(same, func(a, b int32) int { return cmp.Compare(y[a], y[b]) })
			byY := cut(same, func(a, b int32) bool { return y[a] != y[b] })
			usual = append(usual, slices.MaxFunc(byY, func(a, b []int32) int { return len(a) - len(b) })...)
		}
		// Drop the short stretches that interrupt a band, and then all but the longest stretch of each value.
		var bands [][]int32
		for _, stretch := range cut(usual, func(a, b int32) bool { return y[a] != y[b] }) {
			bands = appendStretch(bands, stretch, y)
		}
		longest := map[int32][]int32{}
		for _, band := range bands {
			if len(band) > len(longest[y[band[0]]]) {
				longest[y[band[0]]] = band
			}
		}
		inBand := make([]bool, len(y))
		for _, band := range longest {
			for _, row := range band {
				inBand[row] = true
			}
		}
		keep := make([]bool, len(rows))
		for i, row := range rows {
			keep[i] = inBand[row]
		}
		f.add(rows, keep)
	}
	return f
}

// appendStretch adds rows that have one y to a list of bands. It joins them to an earlier band of that y,
// and drops the rows in between, if those are fewer than the rows on either side.
func appendStretch(bands [][]int32, stretch, y []int32) [][]int32 {
	between := 0
	for i := len(bands) - 1; i >= 0 && between <= len(stretch); i-- {
		if y[bands[i][0]] == y[stretch[0]] && between <= len(bands[i]) {
			return appendStretch(bands[:i], slices.Concat(bands[i], stretch), y)
		}
		between += len(bands[i])
	}
	return append(bands, stretch)
}

// evidence is how unlikely a fit is between unrelated columns.
type evidence struct {
	surprise         float64
	xValues, yValues int // in the rows that fit, summed over the groups
}

// weigh returns the evidence in a fit between the hidden h and the visible v, or none if too many rows are odd.
func (c *checker) weigh(m *comparison, f *fit, h, v *column) evidence {
	total := len(f.odd)
	for _, rows := range f.kept {
		total += len(rows)
	}
	if len(f.odd) > oddRowsAllowed(total, m.y) {
		return evidence{}
	}
	var e evidence
	trials := 0
	for _, rows := range f.kept {
		rows = c.independentRows(rows, h, v)
		trials += len(rows)
		ways, yValues := arrangements(rows, m.y.codes)
		_, xValues := arrangements(rows, m.x.codes)
		if m.group != nil {
			ways = max(ways-math.Ln2, 0) // each group had two directions to choose from
		}
		e.surprise += ways
		e.xValues += xValues
		e.yValues += yValues
	}
	// Any rows could have been the odd ones.
	odd := len(c.independentRows(f.odd, h, v))
	e.surprise -= logChoose(trials+odd, odd)
	return e
}
