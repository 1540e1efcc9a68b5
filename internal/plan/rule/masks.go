package rule

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// masker walks the sets of a table's classes that can be shown. It visits only sets that have
// every class which they give away, and keeps those to which nothing can be added for free.
type masker struct {
	*search
	table *table
	part  *Part
	floor float64 // the least gain that is of use
	tried map[string]bool
}

// listMasks adds to a part the ways to mask a table that gain what is needed.
// Where one option is enough, it adds the best, however little that gains.
func (s *search) listMasks(part *Part, t *table, needed float64) {
	m := &masker{search: s, table: t, part: part, tried: map[string]bool{}}
	if !s.first {
		m.floor = needed
	}
	mightShow := func(item int) bool { return !m.mustMask(item, needed) }
	s.Partial = s.Partial || t.partial || slices.ContainsFunc(t.unsettled, mightShow)
	shown := knowledge{P: t.known}
	var open []*class
	price := map[*class]model.Cost{}
	for _, c := range t.classes {
		if slices.ContainsFunc(c.items, m.mustShow) {
			shown = shown.with(c.knowledge)
			continue
		}
		open = append(open, c)
		for _, item := range c.items {
			price[c] += s.w.Price(item)
		}
	}
	// Showing the dearest first makes the first option a good one, should effort run out.
	slices.SortStableFunc(open, func(a, b *class) int { return cmp.Compare(price[b], price[a]) })
	if gain, ok := m.gain(shown); ok {
		m.visit(shown, gain, open, open)
	}
}

// mustShow reports whether masking an item would hide something that is not allowed.
func (m *masker) mustShow(item int) bool {
	return !m.allowed[item] || !m.closed.Has(m.outside(item)...)
}

// outside returns what depends directly on an item and is not in the table.
func (m *masker) outside(item int) []int {
	return slices.DeleteFunc(slices.Clone(m.w.Items[item].Feeds), func(next int) bool { return m.table.listed[next] })
}

// visit looks at the set that gives the knowledge shown. masked has at least the classes
// outside it, and worth has those of them that may be worth showing.
func (m *masker) visit(shown knowledge, gain float64, masked, worth []*class) {
	masked = slices.DeleteFunc(slices.Clone(masked), func(c *class) bool { return shown.gives(c.knowledge) })
	var key []byte
	for _, c := range masked {
		key = binary.AppendUvarint(key, uint64(c.items[0]))
	}
	if m.tried[string(key)] {
		return
	}
	m.tried[string(key)] = true

	next, gains := m.affordable(shown, masked, worth)
	before := len(m.part.Joint)
	for i, c := range next {
		if !m.room(m.part) || !m.spend(2*m.table.rows) {
			break
		}
		m.visit(shown.with(c.knowledge), gains[i], masked, next)
	}
	enough := min(gain, m.demand.Required())
	dominated := slices.ContainsFunc(gains, func(g float64) bool { return g >= enough })
	if m.Retry || !m.room(m.part) {
		// The walk was cut short, so the better option may not be listed.
		dominated = slices.ContainsFunc(m.part.Joint[before:], func(o Option) bool { return o.Gain >= enough })
	}
	if !dominated {
		m.keep(masked, gain)
	}
}

// affordable returns the masked classes that can each be shown with a useful gain left, and those gains.
func (m *masker) affordable(shown knowledge, masked, worth []*class) (next []*class, gains []float64) {
	for _, c := range worth {
		if m.first || !slices.Contains(masked, c) {
			continue
		}
		if !m.spend(2 * m.table.rows) {
			break
		}
		if gain, ok := m.gain(shown.with(c.knowledge)); ok {
			next = append(next, c)
			gains = append(gains, gain)
		}
	}
	return next, gains
}

// keep lists the option of masking some classes.
func (m *masker) keep(masked []*class, gain float64) {
	option := Option{Gain: gain, cuts: m.table.cuts}
	for _, c := range masked {
		for _, item := range c.items {
			option.Items = append(option.Items, item)
			option.Reach = append(option.Reach, m.outside(item)...)
		}
	}
	option.base = option.Items
	m.effort -= int64(32 * len(option.Items))
	m.part.Joint = append(m.part.Joint, option)
}

// gain returns the least that the demand measures in any group, and whether that is of use.
func (m *masker) gain(shown knowledge) (float64, bool) {
	var gain float64
	if m.demand.Item == model.Joint {
		gain = m.fewestOutputs(shown)
	} else {
		gain = m.leastOfItem(shown)
	}
	return gain, gain >= m.floor && gain > m.demand.Exposed() && !math.IsInf(gain, 1)
}

// fewestOutputs returns the number of joint outputs in the smallest group.
func (m *masker) fewestOutputs(shown knowledge) float64 {
	t := m.table
	waivable := m.w.MayAllBeEmpty(m.demand.Step)
	if len(t.cuts) == 0 && !waivable {
		return float64(shown.Smallest())
	}
	groups := make([]model.Extent, shown.Len())
	for row, group := range shown.Block {
		size := value.Count(1)
		for i := range t.outputs {
			if t.outputs[i].pin&^shown.pinned != 0 {
				size = size.Times(t.outputs[i].piece(row).Size)
			}
		}
		groups[group].Add(model.Piece{Size: size})
	}
	return m.least(groups, func(group int) bool {
		row := int(shown.First[group])
		return waivable && !slices.ContainsFunc(t.outputs, func(out output) bool { return !out.publiclyEmpty(row) })
	})
}

// leastOfItem returns the least count or spread that the demand's item has in any group.
func (m *masker) leastOfItem(shown knowledge) float64 {
	outputs := m.table.outputs
	out := &outputs[slices.IndexFunc(outputs, func(out output) bool { return out.item == m.demand.Item })]
	if out.pin&shown.pinned != 0 {
		return m.demand.Exposed()
	}
	groups := make([]model.Extent, shown.Len())
	for _, row := range shown.Meet(out.pieces).First {
		groups[shown.Block[row]].Add(out.piece(int(row)))
	}
	return m.least(groups, func(group int) bool { return out.publiclyEmpty(int(shown.First[group])) })
}

// least returns the least amount among the groups for which the demand is not waived.
func (m *masker) least(groups []model.Extent, waived func(group int) bool) float64 {
	least := math.Inf(1)
	for group := range groups {
		if !waived(group) {
			least = min(least, groups[group].Amount(m.demand))
		}
	}
	return least
}
