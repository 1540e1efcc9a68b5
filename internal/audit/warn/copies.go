package warn

import (
	"fmt"
	"maps"
	"slices"
)

// minCopied is how many different values two columns must share to be copies without further evidence.
const minCopied = 5

// A finding is a relation between a hidden and a visible item. The zero value is none.
type finding struct {
	kind  Kind
	how   string
	odd   int     // rows that do not follow it
	bands int     // how many parts it cuts the hidden item into; within groups, their mean
	group *column // it holds within the groups of this visible item, if not nil
}

// findCopies warns of visible items that follow a hidden one although no path of dependence
// joins them. It names one hidden item for each, a copied one if there is any.
func (c *checker) findCopies() {
	warned := map[*column]bool{}
	for _, v := range c.visible {
		warned[v] = c.compareWithHidden(v, c.copied) || c.compareWithHidden(v, c.follows)
	}
	c.findGroupedCopies(warned)
}

// compareWithHidden warns of the first hidden item that has a relation to v which the workflow
// does not explain, and reports whether there is one.
func (c *checker) compareWithHidden(v *column, compare func(h, v *column) finding) bool {
	for _, h := range c.hidden {
		if c.done() || len(h.values) == 1 || len(v.values) == 1 || v.related[h.item] {
			continue
		}
		c.work += mapCost
		found := compare(h, v)
		if found.kind == "" {
			continue
		}
		if v.related == nil {
			v.related = c.relatedItems(v.item)
		}
		if v.related[h.item] || c.addsLittle(found, h, v) {
			continue
		}
		items := []int{h.item, v.item}
		if found.group != nil {
			items = append(items, found.group.item)
		}
		rows := c.sampleName()
		if found.odd > 0 {
			rows = fmt.Sprintf("all but %d of %s", found.odd, rows)
		}
		withholding := fmt.Sprintf("give %q show: never", v.name)
		band := c.w.Items[v.item].Band
		if band != nil {
			withholding = fmt.Sprintf("take bands off %q", c.w.Items[band.Of].Name)
		}
		c.warn(found.kind, items,
			fmt.Sprintf("in %s, %s%s, but the workflow has no path between them",
				rows, found.how, withinEach(found.group)),
			"declare the step that makes one from the other, or "+withholding)
		return true
	}
	return false
}

// addsLittle reports whether an inexact or grouped finding says less of h than the workflow declares. The outputs
// of one model are often correlated. That is no news if a visible item that is made from h follows it more finely.
func (c *checker) addsLittle(found finding, h, v *column) bool {
	if found.odd == 0 && found.group == nil || c.w.Items[v.item].Producer < 0 {
		return false
	}
	for _, it := range slices.Sorted(maps.Keys(c.reach(h.item, feeds))) {
		made := c.columns[it]
		if made == nil || c.isHidden[it] || len(made.values) < found.bands {
			continue
		}
		if c.follows(h, made).kind != "" {
			return true
		}
	}
	return false
}

// relatedItems returns the items that the workflow itself leads one to expect to move with an item:
// those on a path with it and, if a known public function gives it, those made from the same items.
func (c *checker) relatedItems(item int) map[int]bool {
	if c.w.Items[item].Band != nil {
		item = c.w.Items[item].Band.Of // Bands are a coarse form of their item, and share its paths.
	}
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

// copied tests whether v and h are equal in nearly all the rows where both have a value.
func (c *checker) copied(h, v *column) finding {
	equal := func(r int32) bool { return v.values[v.codes[r]] == h.values[h.codes[r]] }
	allowed := oddRowsAllowed(len(h.byCode), h)
	odd := 0
	for seen := range h.byCode {
		c.work++
		r := h.byCode[(seen+len(h.byCode)/3)%len(h.byCode)] // odd rows tend to gather at the ends
		if v.codes[r] != empty && !equal(r) {
			odd++
		}
		if odd > min(allowed, 4+seen/4) {
			return finding{}
		}
	}
	rows := slices.DeleteFunc(slices.Clone(h.byCode), func(r int32) bool { return v.codes[r] == empty || !equal(r) })
	if odd > oddRowsAllowed(len(rows)+odd, h) || len(h.values) < minCopied && h.maxSurprise < c.threshold {
		return finding{}
	}
	// Equal spellings are seldom an accident of a small function, so an outside column needs less to show.
	if c.w.Items[v.item].Producer < 0 {
		rows = c.distinctRows(rows, c.sameRow)
	} else {
		rows = c.independentRows(rows, h, v)
	}
	ways, distinct := arrangements(rows, h.codes)
	if ways-logChoose(len(rows)+odd, odd) < c.threshold && (distinct < minCopied || odd > 0) {
		return finding{}
	}
	how := fmt.Sprintf("the visible %q is a copy of the hidden %q", v.name, h.name)
	return finding{kind: Copy, how: how, odd: odd, bands: distinct}
}

// follows tests whether either column is a monotone function of the other, or v names bands of h.
func (c *checker) follows(h, v *column) finding {
	forwards := &comparison{x: h, y: v, rows: h.byCode}
	found := c.monotone(forwards, h, v)
	if found.kind == "" {
		found = c.banded(forwards)
	}
	if found.kind == "" {
		found = c.monotone(&comparison{x: v, y: h, rows: v.byCode}, h, v)
	}
	return found
}

// monotone tests whether m's y is a monotone function of its x. One of them is h, and the other v.
func (c *checker) monotone(m *comparison, h, v *column) finding {
	if m.y.maxSurprise < c.threshold {
		return finding{}
	}
	for _, ranks := range m.y.orders {
		if !c.mayBeMonotone(m, ranks) {
			continue
		}
		f := c.fitMonotone(m, ranks)
		e := c.weigh(m, f, h, v)
		if e.surprise < c.threshold {
			continue
		}
		how := fmt.Sprintf("the visible %q is a monotone function of the hidden %q", v.name, h.name)
		if m.y == h {
			how = fmt.Sprintf("the hidden %q is a monotone function of the visible %q", h.name, v.name)
		}
		return finding{kind: Monotone, how: how, odd: len(f.odd), bands: e.yValues / len(f.kept), group: m.group}
	}
	return finding{}
}

// banded tests whether each value of m's visible y stands for one interval of its hidden x, in any order.
func (c *checker) banded(m *comparison) finding {
	h, v := m.x, m.y
	if v.maxSurprise-logFactorial(len(v.values)) < c.threshold || !c.mayBeBanded(m) {
		return finding{}
	}
	f := c.fitBands(m)
	e := c.weigh(m, f, h, v)
	found := finding{kind: Monotone, odd: len(f.odd), bands: e.yValues}
	switch {
	case e.surprise-logFactorial(e.yValues) < c.threshold:
		return finding{}
	case e.yValues == e.xValues:
		found.kind = Copy
		found.how = fmt.Sprintf("the visible %q is a copy of the hidden %q under other names", v.name, h.name)
	default:
		found.how = fmt.Sprintf("each value of the visible %q stands for one band of the hidden %q", v.name, h.name)
	}
	return found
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
