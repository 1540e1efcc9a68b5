package mincost

import (
	"context"
	"math"
	"slices"
)

// flattened is a component restated as a model, whose items are the component's variables.
type flattened struct {
	g      *component
	m      *model
	forced []bool  // by variable: every feasible choice has it
	roots  lists   // by option: the variables to choose for it
	leaf   []int32 // by group of an unlisted demand: the variable to choose for it

	reach   int // the most variables to follow from one leaf
	visited []int32
	stamp   int32
	steps   int
}

// flatten writes out what each way of meeting each demand costs. If that is more
// than maxEntries entries, it follows implications only part of the way: the model
// is then a relaxation, whose bounds hold but whose choices may cost more than
// it says. It returns nil if ctx ends.
func flatten(ctx context.Context, g *component, maxEntries int, lim limits) *flattened {
	f := flattenWithin(ctx, g, math.MaxInt, maxEntries, lim)
	if f != nil || ctx.Err() != nil {
		return f
	}
	return flattenWithin(ctx, g, max(1, maxEntries/g.leaves()), math.MaxInt/64, lim)
}

func (g *component) leaves() (n int) {
	for i := range g.demands {
		g.demands[i].Term.leaves(func(Var) { n++ })
	}
	return n
}

func flattenWithin(ctx context.Context, g *component, reach, maxEntries int, lim limits) *flattened {
	n := len(g.cost)
	f := &flattened{g: g, m: &model{cost: g.cost}, forced: make([]bool, n), reach: reach, visited: make([]int32, n)}
	local := slices.Repeat([]Var{dropped}, n)
	classes := newPartition(n)
	var vars []int32
	var closures lists
	for i := range g.demands {
		vars = vars[:0]
		d := Demand{AtLeast: g.demands[i].AtLeast, Term: g.demands[i].Term.rename(func(v Var) Var {
			if local[v] == dropped {
				local[v] = Var(len(vars))
				vars = append(vars, int32(v))
			}
			return local[v]
		})}
		closures.reset()
		for _, v := range vars {
			local[v] = dropped
			f.follow(v, &closures)
			if len(f.m.groups.data)+len(closures.data)/4 > maxEntries || f.steps/64 > maxEntries || ctx.Err() != nil {
				return nil
			}
		}
		if options, ok := d.options(lim.options + 2*len(vars)); ok {
			f.addListed(options, vars, &closures, &classes)
		} else {
			f.addUnlisted(&d, vars, &closures)
		}
	}
	f.m.share = make([]float64, len(f.m.groups.data))
	f.m.weight = make([]float64, f.m.options.len())
	f.m.use = make([]float64, f.m.groups.len())
	return f
}

// follow adds a list of the variables that choosing v makes one pay for.
func (f *flattened) follow(v int32, out *lists) {
	f.stamp++
	from := len(out.data)
	if !f.forced[v] {
		f.visited[v] = f.stamp
		out.push(v)
	}
	for i := from; i < len(out.data); i++ {
		for _, w := range f.g.next.of(out.data[i]) {
			if len(out.data)-from >= f.reach {
				break
			}
			f.steps++
			if f.visited[w] != f.stamp && !f.forced[w] {
				f.visited[w] = f.stamp
				out.push(w)
			}
		}
	}
	paid := slices.DeleteFunc(out.data[from:], func(v int32) bool { return f.g.cost[v] == 0 })
	out.data = out.data[:from+len(paid)]
	out.end()
}

// addListed adds a demand with its options, which are sets of indexes into vars.
// Items that the same leaves reach make one group.
func (f *flattened) addListed(options []option, vars []int32, closures *lists, classes *partition) {
	m := f.m
	var items []int32
	for leaf := range closures.len() {
		for _, b := range closures.of(leaf) {
			if classes.class[b] == 0 {
				items = append(items, b)
			}
		}
		classes.split(closures.of(leaf))
	}
	n := classes.number(items)
	members := collect(n, func(add func(int32, int32)) {
		for _, b := range items {
			add(classes.class[b], b)
		}
	})
	seen := make([]int32, n)
	var reached lists // by leaf: its groups
	for leaf := range closures.len() {
		for _, b := range closures.of(leaf) {
			c := classes.class[b]
			if seen[c] != leaf+1 {
				seen[c] = leaf + 1
				reached.push(c)
			}
		}
		reached.end()
	}
	for _, b := range items {
		classes.class[b] = 0
	}

	d := m.open()
	clear(seen)
	count := make([]int, n)
	for i, o := range options {
		for s := o.set; s != nil; s = s.rest {
			f.roots.push(vars[s.leaf])
			for _, c := range reached.of(int32(s.leaf)) {
				if seen[c] != int32(i+1) {
					seen[c] = int32(i + 1)
					count[c]++
					m.options.push(c)
				}
			}
		}
		f.roots.end()
		m.options.end()
	}
	for c := range members.len() {
		if count[c] == len(options) {
			for _, b := range members.of(c) {
				f.forced[b] = true
			}
		} else {
			m.groups.push(members.of(c)...)
		}
		m.groups.end()
		f.leaf = append(f.leaf, dropped)
	}
	m.close(d)
}

// addUnlisted adds a demand with too many options to list, and renames its leaves to
// groups. A variable has several groups if one option can use several of its
// leaves, as the knapsack would otherwise charge one group's price twice.
func (f *flattened) addUnlisted(unlisted *Demand, vars []int32, closures *lists) {
	d := f.m.open()
	d.unlisted = unlisted
	type use struct{ v, nth int32 }
	var uses []use
	group := map[use]Var{}
	count := make([]int32, len(vars))
	var walk func(t *Term)
	walk = func(t *Term) {
		if t.Op == Leaf && t.Var != taken {
			u := use{v: int32(t.Var), nth: count[t.Var]}
			count[u.v]++
			uses = append(uses, u)
			if _, ok := group[u]; !ok {
				group[u] = Var(len(group))
				f.m.groups.push(closures.of(u.v)...)
				f.m.groups.end()
				f.leaf = append(f.leaf, vars[u.v])
			}
			t.Var = group[u]
		}
		first := len(uses)
		for i := range t.Terms {
			from := len(uses)
			walk(&t.Terms[i])
			if t.Op == Max {
				for _, u := range uses[from:] {
					count[u.v] = min(count[u.v], u.nth)
				}
			}
		}
		for _, u := range uses[first:] {
			count[u.v] = max(count[u.v], u.nth+1)
		}
	}
	walk(&unlisted.Term)
	f.m.close(d)
}

// choice turns items that serve every demand of the model into a feasible choice.
func (f *flattened) choice(items []bool, k *knapsack) []bool {
	m := f.m
	price := make([]float64, m.groups.len())
	for g := range m.groups.len() {
		if slices.ContainsFunc(m.groups.of(g), func(b int32) bool { return !items[b] }) {
			price[g] = math.Inf(1)
		}
	}
	chosen := make([]bool, len(items))
	for i := range m.demands {
		d := &m.demands[i]
		if d.unlisted == nil {
			for _, v := range f.roots.of(m.cheapestOption(d, price[d.group:d.groupEnd])) {
				choose(&f.g.next, chosen, v)
			}
			continue
		}
		groups, _ := k.cheapest(d.unlisted, price[d.group:d.groupEnd])
		for _, g := range groups {
			choose(&f.g.next, chosen, f.leaf[d.group+g])
		}
	}
	return chosen
}
