package warn

import (
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
)

const (
	// minStretch is the least mean length at which sorted stretches are more than a drifting value.
	minStretch = 32
	// minConstant is the fewest first rows that say something by being all alike.
	minConstant = 200
)

// A sorting is a cut of the rows into stretches, each sorted by a hidden item in one direction.
type sorting struct {
	stretches [][]int32
	ranks     []int32
	within    *column // the visible item that is constant in each stretch, if any
}

// findSorted warns where a row's position tells the rank of a hidden cell. It leaves out the items
// in warned, and adds those that it warns of.
func (c *checker) findSorted(shuffled bool, warned model.Set) {
	for _, h := range c.hidden {
		if c.done() {
			return
		}
		if warned[h.item] {
			continue
		}
		before := len(c.found)
		if len(h.values) > 1 {
			c.checkOrder(h, shuffled)
		} else if !shuffled && c.firstRows {
			c.checkConstantStart(h)
		}
		warned[h.item] = len(c.found) > before
	}
}

const shuffleHint = "publish with --shuffle, which puts the rows in an order that says nothing"

func (c *checker) checkOrder(h *column, shuffled bool) {
	s := c.sortingBy(h)
	if s == nil {
		return
	}
	items := []int{h.item}
	hint := shuffleHint
	message := fmt.Sprintf("%s are sorted by the hidden item %q", c.sampleName(), h.name)
	if s.within != nil {
		items = append(items, s.within.item)
		message = fmt.Sprintf("%s within each %q", message, s.within.name)
	} else if len(s.stretches) > 1 {
		message += " in long stretches"
	}

	related := c.reach(h.item, needs, feeds)
	inSameOrder := slices.DeleteFunc(slices.Clone(c.visible), func(v *column) bool { return !c.keepsOrder(v, s) })
	// Where the rows follow a visible item and the workflow says why the hidden one goes along, the order
	// adds nothing. An input that never repeats is no such excuse: it may be an id given out after sorting.
	explains := func(v *column) bool {
		mayBeID := len(v.values) == len(v.byCode) && c.w.Items[v.item].Producer < 0
		return related[v.item] && (shuffled || !mayBeID)
	}
	switch {
	case slices.ContainsFunc(inSameOrder, explains):
		return
	case len(inSameOrder) > 0:
		items = append(items, inSameOrder[0].item)
		message += fmt.Sprintf(", and the visible %q keeps that order", inSameOrder[0].name)
		hint = fmt.Sprintf("hide %q or assign it afresh, and publish with --shuffle", inSameOrder[0].name)
	case shuffled:
		return
	default:
		message += ", so a row's position gives away its rank"
	}
	c.warn(Sorted, items, message, hint)
}

// checkConstantStart covers the long table whose first value of h fills all the first rows.
func (c *checker) checkConstantStart(h *column) {
	others := c.distinct(h.item) > 1 || c.distinct(h.item) == 0 && c.w.Items[h.item].Domain.Size() > 1
	if !c.partial() || !others || len(h.byCode) < max(len(c.rows), minConstant) {
		return
	}
	c.warn(Sorted, []int{h.item},
		fmt.Sprintf("%s all have one value of the hidden item %q, so the rows may be sorted by it",
			c.sampleName(), h.name), shuffleHint)
}

// sortingBy returns, of the ways in which the rows are sorted by h beyond chance, the one with
// the fewest stretches, or nil.
func (c *checker) sortingBy(h *column) (best *sorting) {
	consider := func(s *sorting) {
		if s != nil && (best == nil || len(s.stretches) < len(best.stretches)) {
			best = s
		}
	}
	rows := slices.Sorted(slices.Values(h.byCode))
	for _, ranks := range h.orders {
		s := c.sortedWithin(rows, ranks, nil)
		if s != nil {
			return s
		}
		for _, v := range c.visible {
			c.work++
			if v.grouped {
				consider(c.sortedWithin(rows, ranks, v))
			}
		}
		consider(c.sortedInStretches(h, rows, ranks))
	}
	return best
}

// sortedWithin tests the stretches of rows in which v is constant, or all rows if v is nil.
func (c *checker) sortedWithin(rows, ranks []int32, v *column) *sorting {
	apart := func(a, b int32) bool { return v != nil && v.codes[a] != v.codes[b] }
	var seen trend
	for i := 1; i < len(rows) && seen != bothWays; i++ {
		c.work++
		if !apart(rows[i-1], rows[i]) {
			seen |= direction(ranks[rows[i-1]], ranks[rows[i]])
		}
	}
	if seen != rises && seen != falls {
		return nil
	}
	c.work += mapCost * len(rows)
	s := &sorting{stretches: cut(rows, apart), ranks: ranks, within: v}
	surprise := 0.0
	for _, stretch := range s.stretches {
		ways, _ := arrangements(stretch, ranks)
		surprise += ways
	}
	if surprise < c.threshold {
		return nil
	}
	return s
}

// sortedInStretches finds sorted batches laid end to end, and rows sorted first by a column that is not shown.
func (c *checker) sortedInStretches(h *column, rows, ranks []int32) *sorting {
	for _, against := range []trend{falls, rises} {
		stretches := cut(rows, func(a, b int32) bool { return direction(ranks[a], ranks[b]) == against })
		// Saying which stretch each cell goes to fixes such an arrangement.
		surprise := h.maxSurprise - float64(len(rows))*math.Log(float64(len(stretches)))
		if len(stretches)*minStretch <= len(rows) && surprise >= c.threshold {
			return &sorting{stretches: stretches, ranks: ranks}
		}
	}
	return nil
}

// cut splits rows between neighbours that are apart.
func cut(rows []int32, apart func(a, b int32) bool) (stretches [][]int32) {
	start := 0
	for i := range rows {
		if i+1 == len(rows) || apart(rows[i], rows[i+1]) {
			stretches = append(stretches, rows[start:i+1])
			start = i + 1
		}
	}
	return stretches
}

// keepsOrder reports whether sorting each stretch by v would sort it by the hidden item again.
func (c *checker) keepsOrder(v *column, s *sorting) bool {
	return slices.ContainsFunc(v.orders, func(ranks []int32) bool {
		var seen trend
		for _, rows := range s.stretches {
			for i, r := range rows[1:] {
				c.work++
				step := direction(ranks[rows[i]], ranks[r])
				seen |= step
				if seen == bothWays || step == 0 && s.ranks[rows[i]] != s.ranks[r] {
					return false
				}
			}
		}
		return true
	})
}
