package warn

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

const (
	// slack is how many times larger than its use a domain must be to count as far larger.
	slack = 10
	// minTrials is the fewest distinct inputs from which a step's outputs are judged.
	minTrials = 30
	// minSpaced is the fewest values whose common spacing is not put down to chance.
	minSpaced = 8
	// rareShare: when under one trial in this many has a value of its own, few values are still to come.
	rareShare = 20
)

// findLooseDomains warns of hidden outputs of private steps whose declared domains, which Γ counts
// in full, are mostly unused. Few values seen is not enough: any short table has few.
func (c *checker) findLooseDomains() {
	for _, h := range c.hidden {
		item := &c.w.Items[h.item]
		if item.Producer < 0 || item.Implied || c.done() {
			continue
		}
		step := &c.w.Steps[item.Producer]
		size := item.Domain.Size()
		if !c.w.Protected(item.Producer) || step.Scatter || size < slack*max(c.distinct(h.item), 1) {
			continue
		}
		trials := c.distinctRows(h.byCode, append(c.codesOf(item.Needs), h.codes)...)
		if len(trials) < minTrials {
			continue
		}
		var how, hint string
		span, spacing := gridUse(item.Domain, h)
		switch {
		case spacing >= slack && len(h.values) >= minSpaced:
			how = "its values lie on a far coarser grid"
			hint = "declare the step that its values really have"
		case span > 0 && value.Count(span*slack) <= size:
			how = "its values lie in under a tenth of that range"
			hint = "declare the range that an observer would think possible"
		case value.Count(len(h.values)*slack) <= size && singletons(trials, h.codes)*rareShare < len(trials):
			how = "under a tenth of them keep recurring"
			hint = "declare only the values that an observer would think possible"
		}
		if how == "" {
			continue
		}
		declared := size.String() + " values"
		if size >= value.Many {
			declared = "no bound on its values"
		}
		c.warn(Domain, []int{h.item},
			fmt.Sprintf("%q is declared with %s, but in %s %s, so the Γ of step %q may be overstated",
				h.name, declared, c.sampleName(), how, step.Name), hint)
	}
}

// gridUse returns how many points of a range lie from the least number seen to the greatest,
// and the greatest common divisor of their distances. Both are 0 for any other domain.
func gridUse(d *value.Domain, col *column) (span, spacing int64) {
	if d.Grid() == nil {
		return 0, 0
	}
	least, _ := d.Find(col.values[0])
	for _, v := range col.values {
		at, _ := d.Find(v)
		span = at - least + 1
		for rest := at - least; rest > 0; {
			spacing, rest = rest, spacing%rest
		}
	}
	return span, spacing
}

// singletons counts the codes that only one of rows has. Equal codes must be adjacent.
func singletons(rows, codes []int32) int {
	groups := cut(rows, func(a, b int32) bool { return codes[a] != codes[b] })
	return len(slices.DeleteFunc(groups, func(group []int32) bool { return len(group) > 1 }))
}
