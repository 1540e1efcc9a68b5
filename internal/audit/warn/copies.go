package warn

import (
	"fmt"
	"slices"
)

// minCopied is how many different values two columns must share to be copies without further evidence.
const minCopied = 5

// findCopies warns of visible items that follow a hidden one although no path of dependence
// joins them. It names one hidden item for each, a copied one if there is any.
func (c *checker) findCopies() {
	for _, v := range c.visible {
		var related map[int]bool // costly, so left until a pattern is found
		for _, compare := range []func(h, v *column) (Kind, string){c.copied, c.follows} {
			i := slices.IndexFunc(c.hidden, func(h *column) bool {
				if c.done() || len(h.values) == 1 || len(v.values) == 1 || related[h.item] {
					return false
				}
				c.work += mapCost
				kind, how := compare(h, v)
				if kind != "" && related == nil {
					related = c.relatedItems(v.item)
				}
				if kind == "" || related[h.item] {
					return false
				}
				c.warn(kind, []int{h.item, v.item},
					fmt.Sprintf("in %s, %s, but the workflow has no path between them", c.sampleName(), how),
					fmt.Sprintf("declare the step that makes one from the other, or give %q show: never", v.name))
				return true
			})
			if i >= 0 {
				break
			}
		}
	}
}

// relatedItems returns the items that the workflow itself leads one to expect to move with an item:
// those on a path with it and, if a known public function gives it, those made from the same items.
func (c *checker) relatedItems(item int) map[int]bool {
	related := c.reach(item, needs, feeds)
	p := c.w.Items[item].Producer
	if p >= 0 && !c.w.Steps[p].Private && c.w.Steps[p].Known() {
		var made []int
		for it := range c.reach(item, needs) {
			if c.w.Items[it].Producer >= 0 {
				made = append(made, it)
			}
		}
		for _, it := range c.w.Downward(made...).List() {
			related[it] = true
		}
		c.work += len(c.w.Items)
	}
	return related
}

// copied tests whether v and h are equal wherever both have a value.
func (c *checker) copied(h, v *column) (Kind, string) {
	for _, r := range h.byCode {
		c.work++
		if v.codes[r] != empty && v.values[v.codes[r]] != h.values[h.codes[r]] {
			return "", ""
		}
	}
	if len(h.values) < minCopied && h.maxSurprise < c.threshold {
		return "", ""
	}
	rows := rowsWithBoth(h, v)
	// Equal spellings are seldom an accident of a small function, so an outside column needs less to show.
	if c.w.Items[v.item].Producer < 0 {
		rows = c.distinctRows(rows, c.sameRow)
	} else {
		rows = c.independentRows(rows, h, v)
	}
	ways, distinct := arrangements(rows, h.codes)
	if distinct < minCopied && ways < c.threshold {
		return "", ""
	}
	return Copy, fmt.Sprintf("the visible %q is a copy of the hidden %q", v.name, h.name)
}

// follows tests whether either column is a monotone function of the other, or v names bands of h.
func (c *checker) follows(h, v *column) (Kind, string) {
	monotone, banded := c.bands(h, v)
	if banded {
		rows := c.independentRows(rowsWithBoth(h, v), h, v)
		surprise, bands := arrangements(rows, v.codes)
		_, values := arrangements(rows, h.codes)
		inAnyOrder := surprise-logFactorial(bands) >= c.threshold
		switch {
		case monotone && surprise >= c.threshold:
			return Monotone, fmt.Sprintf("the visible %q is a monotone function of the hidden %q", v.name, h.name)
		case inAnyOrder && bands == values:
			return Copy, fmt.Sprintf("the visible %q is a copy of the hidden %q under other names", v.name, h.name)
		case inAnyOrder:
			return Monotone, fmt.Sprintf("each value of the visible %q stands for one band of the hidden %q",
				v.name, h.name)
		}
	}
	monotone, _ = c.bands(v, h)
	if monotone {
		surprise, _ := arrangements(c.independentRows(rowsWithBoth(v, h), h, v), h.codes)
		if surprise >= c.threshold {
			return Monotone, fmt.Sprintf("the hidden %q is a monotone function of the visible %q", h.name, v.name)
		}
	}
	return "", ""
}

// bands reports whether y is a function of x that takes each value on one interval of x,
// and whether it is also monotone. A y that hardly varies does not count.
func (c *checker) bands(x, y *column) (monotone, banded bool) {
	if y.maxSurprise < c.threshold {
		return false, false
	}
	var met [maxRows/64 + 1]uint64 // a set of y's codes
	var trends [maxOrders]trend
	last := int32(-1)
	for _, r := range x.byCode {
		c.work++
		code := y.codes[r]
		if code == empty {
			continue
		}
		if last >= 0 && code != y.codes[last] {
			if x.codes[r] == x.codes[last] || met[code/64]>>(code%64)&1 == 1 {
				return false, false
			}
			for i, ranks := range y.orders {
				trends[i] |= direction(ranks[last], ranks[r])
			}
		}
		met[code/64] |= 1 << (code % 64)
		last = r
	}
	return slices.ContainsFunc(trends[:len(y.orders)], func(t trend) bool { return t != bothWays }), true
}

// rowsWithBoth returns the rows where neither column is empty, in rising order of x.
func rowsWithBoth(x, y *column) []int32 {
	return slices.DeleteFunc(slices.Clone(x.byCode), func(r int32) bool { return y.codes[r] == empty })
}

// independentRows keeps the rows that are separate chances for a pattern between h and v to fail.
// A step repeats itself on equal inputs, so those count once: else any two functions
// of one small input would look related.
func (c *checker) independentRows(rows []int32, h, v *column) []int32 {
	item := &c.w.Items[h.item]
	if item.Producer >= 0 {
		return c.distinctRows(rows, append(c.codesOf(item.Needs), h.codes, v.codes)...)
	}
	return c.distinctRows(rows, c.sameRun, h.codes, v.codes)
}
