package rule

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/partition"
	"github.com/scrim/scrim/internal/model/value"
)

// coarsening shows the grade and hides the score. The step's cone is its outputs,
// and what known public steps compute from the cone alone. Some items of the cone
// are masked, and the step's possible outputs are grouped by the others. The
// gain is the size of the smallest group.
//
// Witness: for one input, change the step's output to another of its group. In
// the cone only masked items move, and all that is reachable from those outside
// the cone is hidden.
func (s *search) coarsening() Strategy {
	s.findConstants()
	strategy := Strategy{Redundant: true}
	parts := s.cone()
	others := s.otherParts(parts)
	for i, items := range parts {
		roots := items[:s.countRoots(items)]
		var p Part
		if len(roots) < len(items) && slices.ContainsFunc(roots, func(it int) bool { return s.allowed[it] }) {
			// A gain that the other parts cannot make up to Γ is of no use.
			floor := max(2, (s.gamma+others[i]-1)/others[i])
			if s.first {
				floor = 2
			}
			s.list(roots, items[len(roots):]).masks(&p, floor)
		}
		if len(roots) == len(items) || s.Partial { // else the joint options have these
			p.Singles = s.reaching(roots)
		}
		strategy.Parts = append(strategy.Parts, p)
		strategy.Redundant = strategy.Redundant && len(p.Joint) == 0
	}
	return strategy
}

func (s *search) countRoots(items []int) int {
	n := slices.IndexFunc(items, func(it int) bool { return s.w.Items[it].Producer != s.step })
	if n >= 0 {
		return n
	}
	return len(items)
}

// otherParts returns, for each part, the most that all the others could gain.
func (s *search) otherParts(parts [][]int) []value.Count {
	others := slices.Repeat([]value.Count{1}, len(parts))
	sweep := func(order func(func(int, []int) bool)) {
		gain := value.Count(1)
		for i, items := range order {
			others[i] = others[i].Times(gain)
			for _, root := range s.allowed.Among(items[:s.countRoots(items)]) {
				gain = gain.Times(s.w.Size(root, s.seen))
			}
		}
	}
	sweep(slices.All(parts))
	sweep(slices.Backward(parts))
	return others
}

// masker walks the sets of classes that can be shown. It visits only closed
// sets, which have every class that they give away, and keeps those to which
// nothing can be added for free.
type masker struct {
	*listing
	part  *Part
	floor value.Count
	tried map[string]bool
}

func (l *listing) masks(p *Part, floor value.Count) {
	shown := partition.Whole(l.rows)
	var open []*class
	price := map[*class]model.Cost{}
	for _, c := range l.classes {
		if slices.ContainsFunc(c.items, func(it int) bool {
			return !l.allowed[it] || !l.closed.Has(l.outside(it)...)
		}) {
			shown = shown.Meet(c.P)
			continue
		}
		open = append(open, c)
		for _, it := range c.items {
			price[c] += l.w.Price(it)
		}
	}
	// Showing the dearest first makes the first option a good one, should effort run out.
	slices.SortStableFunc(open, func(a, b *class) int { return cmp.Compare(price[b], price[a]) })
	gain := value.Count(shown.Smallest())
	if gain >= floor {
		(&masker{l, p, floor, map[string]bool{}}).visit(shown, gain, open, open)
	}
}

// outside returns what depends directly on an item and is not in the listing.
func (l *listing) outside(item int) []int {
	return slices.DeleteFunc(slices.Clone(l.w.Items[item].Feeds), func(it int) bool {
		return l.columns[it].class != nil
	})
}

// visit looks at the set that tells rows apart as shown does. masked has at least
// the classes outside it, and worth those of them that may be worth showing.
func (m *masker) visit(shown partition.P, gain value.Count, masked, worth []*class) {
	masked = slices.DeleteFunc(slices.Clone(masked), func(c *class) bool { return shown.Determines(c.P) })
	var key []byte
	for _, c := range masked {
		key = binary.AppendUvarint(key, uint64(c.items[0]))
	}
	if m.tried[string(key)] {
		return
	}
	m.tried[string(key)] = true

	var next []*class
	var gains []value.Count
	for _, c := range worth {
		if m.first || !slices.Contains(masked, c) {
			continue
		}
		if !m.spend(2 * m.rows) {
			break
		}
		g := value.Count(shown.Meet(c.P).Smallest())
		if g >= m.floor {
			next = append(next, c)
			gains = append(gains, g)
		}
	}
	before := len(m.part.Joint)
	for i, c := range next {
		if !m.room(m.part) || !m.spend(2*m.rows) {
			break
		}
		m.visit(shown.Meet(c.P), gains[i], masked, next)
	}
	enough := min(gain, m.gamma)
	dominated := slices.ContainsFunc(gains, func(g value.Count) bool { return g >= enough })
	if m.Retry || !m.room(m.part) { // the walk was cut short, so the better option may not be listed
		dominated = slices.ContainsFunc(m.part.Joint[before:], func(o Option) bool { return o.Gain >= enough })
	}
	if dominated {
		return
	}
	o := Option{Gain: gain}
	for _, c := range masked {
		for _, it := range c.items {
			o.Items = append(o.Items, it)
			o.Reach = append(o.Reach, m.outside(it)...)
		}
	}
	o.base = o.Items
	m.effort -= int64(32 * len(o.Items))
	m.part.Joint = append(m.part.Joint, o)
}
