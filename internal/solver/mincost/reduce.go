package mincost

import (
	"cmp"
	"math/bits"
	"slices"
)

// state is what has been decided about an item.
type state uint8

const (
	undecided state = iota
	paid
	banned
)

// decisions narrow a model.
type decisions struct {
	item     []state
	ruledOut []bool // by option
}

func (m *model) noDecisions() decisions {
	return decisions{item: make([]state, len(m.cost)), ruledOut: make([]bool, m.options.len())}
}

func (d decisions) clone() decisions {
	return decisions{item: slices.Clone(d.item), ruledOut: slices.Clone(d.ruledOut)}
}

// reducer draws the consequences of decisions. It keeps at least one cheapest
// solution.
type reducer struct {
	*model
	decisions
	needs     []int32     // by group: how many live options have it; 0 or 1 if unlisted
	settled   []bool      // by demand: met by paid items
	degree    []int32     // by item: its entries in needed groups of unsettled demands
	costSplit []costSplit // by demand: as in demand.compared
}

// costSplit divides a cost between the items that only one demand has, and those that it shares with others.
// While a demand's split stays the same, none of its options can have come to dominate another.
type costSplit struct{ own, shared int64 }

// reduce applies dec, which it changes, and returns what is left of m. It
// returns nil if no solution is left.
func (m *model) reduce(dec decisions) *reduction {
	r := &reducer{model: m, decisions: dec,
		needs:     make([]int32, m.groups.len()),
		settled:   make([]bool, len(m.demands)),
		degree:    make([]int32, len(m.cost)),
		costSplit: make([]costSplit, len(m.demands)),
	}
	for i := range m.demands {
		r.costSplit[i] = m.demands[i].compared
		if !r.applyBans(&m.demands[i]) {
			return nil
		}
	}
	// A few rounds find nearly every reduction. Running until nothing changes could take a round for each demand.
	const rounds = 6
	var c comparer
	for round := 0; ; round++ {
		r.settle()
		changed := false
		for i := range m.demands {
			d := &m.demands[i]
			if round < rounds && !r.settled[i] && d.unlisted == nil && c.dropDominated(r, i) {
				r.payCommon(d)
				changed = true
			}
		}
		if !changed {
			return r.rebuild()
		}
	}
}

// has reports whether some item of group g is in state s.
func (r *reducer) has(g int32, s state) bool {
	for _, b := range r.groups.of(g) {
		if r.item[b] == s {
			return true
		}
	}
	return false
}

func (r *reducer) pay(g int32) {
	for _, b := range r.groups.of(g) {
		r.item[b] = paid
	}
}

// applyBans reports whether d can still be met, and pays for what it then needs.
func (r *reducer) applyBans(d *demand) bool {
	allowed := r.needs[d.group:d.groupEnd]
	all := true
	for g := range allowed {
		if r.has(d.group+int32(g), banned) {
			all = false
		} else {
			allowed[g] = 1
		}
	}
	if d.unlisted != nil {
		return r.payCommonUnlisted(d, allowed)
	}
	for o := d.option; !all && o < d.optionEnd; o++ {
		r.ruledOut[o] = r.ruledOut[o] ||
			slices.ContainsFunc(r.options.of(o), func(g int32) bool { return allowed[g] == 0 })
	}
	return r.payCommon(d)
}

// payCommon pays for the groups that all of d's live options have, and reports
// whether there is such an option.
func (r *reducer) payCommon(d *demand) bool {
	needs := r.needs[d.group:d.groupEnd]
	clear(needs)
	var live int32
	for o := d.option; o < d.optionEnd; o++ {
		if !r.ruledOut[o] {
			live++
			for _, g := range r.options.of(o) {
				needs[g]++
			}
		}
	}
	for g, n := range needs {
		if n == live && live > 0 {
			r.pay(d.group + int32(g))
		}
	}
	return live > 0
}

// payCommonUnlisted is payCommon for a demand whose options are not listed.
func (r *reducer) payCommonUnlisted(d *demand, allowed []int32) bool {
	if !d.unlisted.met(func(g Var) bool { return allowed[g] > 0 }) {
		return false
	}
	// Trying each item is quadratic in the groups. Search finds the same, later.
	const maxGroups = 128
	if len(allowed) > maxGroups {
		return true
	}
	holders := map[int32][maxGroups / 64]uint64{}
	for g := range int32(len(allowed)) {
		for _, b := range r.groups.of(d.group + g) {
			if allowed[g] > 0 && r.item[b] == undecided {
				set := holders[b]
				set[g/64] |= 1 << (g % 64)
				holders[b] = set
			}
		}
	}
	for b, set := range holders {
		if !d.unlisted.met(func(g Var) bool { return allowed[g] > 0 && set[g/64]>>(g%64)&1 == 0 }) {
			r.item[b] = paid
		}
	}
	return true
}

// settle finds the demands that paid items meet, and counts the degrees.
func (r *reducer) settle() {
	clear(r.degree)
	var free []bool
	for i := range r.demands {
		if r.settled[i] {
			continue
		}
		d := &r.demands[i]
		free = free[:0]
		for g := d.group; g < d.groupEnd; g++ {
			free = append(free, r.needs[g] > 0 && !r.has(g, undecided))
		}
		r.settled[i] = d.unlisted != nil && d.unlisted.met(func(g Var) bool { return free[g] })
		for o := d.option; o < d.optionEnd && !r.settled[i]; o++ {
			r.settled[i] = !r.ruledOut[o] &&
				!slices.ContainsFunc(r.options.of(o), func(g int32) bool { return !free[g] })
		}
		for g := d.group; g < d.groupEnd && !r.settled[i]; g++ {
			if r.needs[g] > 0 {
				for _, b := range r.groups.of(g) {
					r.degree[b]++
				}
			}
		}
	}
}

// comparer is scratch space for comparing the options of a demand.
type comparer struct {
	groups  []costSplit
	options []candidate
	sets    []uint64
}

// candidate is a live option. Its cost is split into that of items which no
// other demand has, and that of the rest.
type candidate struct {
	option int32
	costSplit
	sole int64    // the shared cost that no other option of the demand has
	set  []uint64 // its groups that have a shared cost
}

// dropDominated rules out each option of demand i for which another is no dearer,
// whatever the other demands pick. It reports whether there was such an option.
func (c *comparer) dropDominated(r *reducer, i int) (changed bool) {
	d := &r.demands[i]
	var whole costSplit
	c.groups = c.groups[:0]
	for g := d.group; g < d.groupEnd; g++ {
		var o costSplit
		for _, b := range r.groups.of(g) {
			switch {
			case r.needs[g] == 0 || r.item[b] != undecided:
			case r.degree[b] == 1:
				o.own += r.cost[b]
			default:
				o.shared += r.cost[b]
			}
		}
		c.groups = append(c.groups, o)
		whole.own += o.own
		whole.shared += o.shared
	}
	if whole == r.costSplit[i] {
		return false
	}
	r.costSplit[i] = whole

	words := (len(c.groups) + 63) / 64
	if words*int(d.optionEnd-d.option) > 1<<18 {
		return false
	}
	c.options = c.options[:0]
	c.sets = append(c.sets[:0], make([]uint64, words*int(d.optionEnd-d.option))...)
	var mostOwn int64
	for o := d.option; o < d.optionEnd; o++ {
		if r.ruledOut[o] {
			continue
		}
		x := candidate{option: o, set: c.sets[len(c.options)*words:][:words]}
		for _, g := range r.options.of(o) {
			x.own += c.groups[g].own
			shared := c.groups[g].shared
			if shared > 0 {
				x.shared += shared
				x.set[g/64] |= 1 << (g % 64)
				if r.needs[d.group+g] == 1 {
					x.sole += shared
				}
			}
		}
		mostOwn = max(mostOwn, x.own)
		c.options = append(c.options, x)
	}
	slices.SortFunc(c.options, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.own+a.shared, b.own+b.shared), cmp.Compare(a.own, b.own),
			cmp.Compare(a.option, b.option))
	})
	for j := range c.options {
		a := &c.options[j]
		if r.ruledOut[a.option] || a.sole > mostOwn-a.own {
			continue
		}
		for k := j + 1; k < len(c.options); k++ {
			b := &c.options[k]
			if !r.ruledOut[b.option] && c.dominates(a, b) {
				r.ruledOut[b.option] = true
				changed = true
			}
		}
	}
	return changed
}

// dominates reports whether changing from b to a saves enough on the demand's own
// items to pay for all the shared ones that a adds.
func (c *comparer) dominates(a, b *candidate) bool {
	saving := b.own - a.own
	for w, word := range a.set {
		for extra := word &^ b.set[w]; extra != 0 && saving >= 0; extra &= extra - 1 {
			saving -= c.groups[w*64+bits.TrailingZeros64(extra)].shared
		}
	}
	return saving >= 0
}
