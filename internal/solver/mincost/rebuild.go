package mincost

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
)

// reduction is what decisions leave of a model: a cost that is paid, and
// independent smaller models.
type reduction struct {
	paid  int64
	parts []*model
	place []place // by item of the larger model
}

// place is an item of a part. The part may instead be taken or dropped.
type place struct{ part, item int32 }

// lift turns a solution of each part into one of the larger model.
func lift(places []place, solutions [][]bool) []bool {
	chosen := make([]bool, len(places))
	for b, at := range places {
		chosen[b] = at.part == taken || at.part >= 0 && solutions[at.part][at.item]
	}
	return chosen
}

// rebuild makes the reduction. Groups that the same options have become one, as
// do items that the same groups have.
func (r *reducer) rebuild() *reduction {
	m := r.compact()
	classes := newPartition(len(m.cost))
	for g := range m.groups.len() {
		classes.split(m.groups.of(g))
	}
	n := classes.number(upTo(len(m.cost)))
	class := classes.class
	linked := graph.NewSets(n)
	for i := range m.demands {
		items := m.items(&m.demands[i])
		for _, b := range items[1:] {
			linked.Union(int(class[items[0]]), int(class[b]))
		}
	}

	red := &reduction{place: make([]place, len(m.cost))}
	home := make([]place, n) // by class
	for c := range int32(n) {
		root := int32(linked.Find(int(c)))
		if root == c {
			home[c].part = int32(len(red.parts))
			red.parts = append(red.parts, &model{})
		} else {
			home[c].part = home[root].part
		}
		part := red.parts[home[c].part]
		home[c].item = int32(len(part.cost))
		part.cost = append(part.cost, 0)
	}
	for b, c := range class {
		switch {
		case c >= 0:
			red.place[b] = home[c]
			red.parts[home[c].part].cost[home[c].item] += m.cost[b]
		case r.item[b] == paid:
			red.place[b].part = taken
			red.paid += m.cost[b]
		default:
			red.place[b].part = dropped
		}
	}

	owner := make([]int32, len(m.demands))
	for i := range m.demands {
		owner[i] = red.place[m.items(&m.demands[i])[0]].part
	}
	owned := byLabel(len(red.parts), owner)
	entry := make([]int32, n) // by class: one more than its latest entry
	for p, part := range red.parts {
		part.reserve(m, owned.of(int32(p)))
		for _, i := range owned.of(int32(p)) {
			old := &m.demands[i]
			d := part.open()
			d.unlisted = old.unlisted
			d.compared = old.compared
			for g := old.group; g < old.groupEnd; g++ {
				first := int32(len(part.share))
				for e, end := m.groups.span(g); e < end; e++ {
					c := class[m.groups.data[e]]
					if entry[c] <= first {
						part.groups.push(home[c].item)
						part.share = append(part.share, 0)
						entry[c] = int32(len(part.share))
					}
					part.share[entry[c]-1] += m.share[e]
				}
				part.groups.end()
			}
			for o := old.option; o < old.optionEnd; o++ {
				part.options.push(m.options.of(o)...)
				part.options.end()
			}
			part.use = append(part.use, m.use[old.group:old.groupEnd]...)
			part.weight = append(part.weight, m.weight[old.option:old.optionEnd]...)
			part.close(d)
		}
	}
	return red
}

// reserve makes room in m for some of another model's demands.
func (m *model) reserve(from *model, demands []int32) {
	var entries, groups, options, members int32
	for _, i := range demands {
		d := &from.demands[i]
		entries += int32(len(from.items(d)))
		groups += d.groupEnd - d.group
		if d.option < d.optionEnd {
			first, _ := from.options.span(d.option)
			options += d.optionEnd - d.option
			members += from.options.ends[d.optionEnd-1] - first
		}
	}
	m.demands = make([]demand, 0, len(demands))
	m.groups = lists{ends: make([]int32, 0, groups), data: make([]int32, 0, entries)}
	m.options = lists{ends: make([]int32, 0, options), data: make([]int32, 0, members)}
	m.share = make([]float64, 0, entries)
	m.use = make([]float64, 0, groups)
	m.weight = make([]float64, 0, options)
}

// compact copies what is still open, and keeps the numbers of the items.
func (r *reducer) compact() *model {
	m := &model{cost: r.cost}
	m.reserve(r.model, slices.DeleteFunc(upTo(len(r.demands)), func(i int32) bool { return r.settled[i] }))
	classes := newPartition(0)
	var open, seen []int32
	for i := range r.demands {
		if r.settled[i] {
			continue
		}
		old := &r.demands[i]
		d := m.open()
		d.compared = r.costSplit[i]
		classes.class = append(classes.class[:0], make([]int32, old.groupEnd-old.group)...)
		open = open[:0]
		for g := old.group; g < old.groupEnd; g++ {
			if r.needs[g] > 0 && r.has(g, undecided) {
				open = append(open, g-old.group)
			}
		}
		if old.unlisted != nil {
			for j := range open {
				classes.split(open[j : j+1])
			}
		}
		for o := old.option; o < old.optionEnd; o++ {
			if !r.ruledOut[o] {
				classes.split(r.options.of(o))
			}
		}
		n := classes.number(open)
		seen = append(seen[:0], make([]int32, n)...)
		rename := slices.Repeat([]int32{taken}, len(classes.class))
		for _, g := range open {
			rename[g] = classes.class[g]
		}
		merged := byLabel(n, rename)
		for c := range merged.len() {
			for _, g := range merged.of(c) {
				for e, end := r.groups.span(old.group + g); e < end; e++ {
					b := r.groups.data[e]
					if r.item[b] == undecided {
						m.groups.push(b)
						m.share = append(m.share, r.share[e])
					}
				}
			}
			m.groups.end()
			m.use = append(m.use, r.use[old.group+merged.of(c)[0]])
		}
		for o := old.option; o < old.optionEnd; o++ {
			if r.ruledOut[o] {
				continue
			}
			for _, g := range r.options.of(o) {
				c := rename[g]
				if c >= 0 && seen[c] != o+1 {
					seen[c] = o + 1
					m.options.push(c)
				}
			}
			m.options.end()
			m.weight = append(m.weight, r.weight[o])
		}
		if old.unlisted != nil {
			d.unlisted = &Demand{AtLeast: old.unlisted.AtLeast, Term: old.unlisted.Term.rename(func(g Var) Var {
				if r.needs[old.group+int32(g)] == 0 {
					return dropped
				}
				return Var(rename[g])
			})}
		}
		m.close(d)
	}
	return m
}
