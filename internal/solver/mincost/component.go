package mincost

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
)

// component is an independent part of a problem, and the best that is known of it.
// Implications lead to higher variables, but for those on or after a cycle.
type component struct {
	cost    []int64
	next    lists // by variable: what it implies
	demands []Demand

	best         []bool // nil until a feasible choice is known
	upper, lower int64
}

// choose adds v and all that it implies to a closed set. It is in the inner loop of the search, so it marks
// variables in the set itself and allocates nothing, which graph.Reach cannot do.
func choose(next *lists, chosen []bool, v int32) {
	if chosen[v] {
		return
	}
	chosen[v] = true
	for todo := append(make([]int32, 0, 32), v); len(todo) > 0; {
		v = todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		for _, w := range next.of(v) {
			if !chosen[w] {
				chosen[w] = true
				todo = append(todo, w)
			}
		}
	}
}

func total(cost []int64, chosen []bool) (sum int64) {
	for v, c := range cost {
		if chosen[v] {
			sum += c
		}
	}
	return sum
}

// keepIfCheaper keeps a feasible choice if it is the best so far.
func (g *component) keepIfCheaper(chosen []bool) {
	cost := total(g.cost, chosen)
	if g.best == nil || cost < g.upper {
		g.best = chosen
		g.upper = cost
	}
}

// greedy finds a feasible choice in one pass over the demands.
func (g *component) greedy(k *knapsack) []bool {
	// The price of a variable counts what it implies once for each path there.
	price := make([]float64, len(g.cost))
	for v := int32(len(price)) - 1; v >= 0; v-- {
		sum := float64(g.cost[v])
		for _, w := range g.next.of(v) {
			sum += price[w]
		}
		price[v] = min(sum, 1e100)
	}
	chosen := make([]bool, len(g.cost))
	for i := range g.demands {
		d := &g.demands[i]
		d.Term.leaves(func(v Var) {
			if chosen[v] {
				price[v] = 0
			}
		})
		picked, _ := k.cheapest(d, price)
		for _, v := range picked {
			choose(&g.next, chosen, v)
		}
	}
	return chosen
}

// decomposition is a problem cut into independent components.
type decomposition struct {
	forced []bool  // by variable: in every feasible choice
	leader []int32 // by variable: the one it is chosen with, or dropped
	parts  []*component
	vars   lists // by part: the leader that each of its variables stands for
}

// decompose simplifies a problem in near-linear time. It chooses the variables that every solution needs,
// drops those that no demand leads to, merges those that are only ever chosen together, and splits the
// rest into components.
func decompose(p *Problem) *decomposition {
	n := len(p.Cost)
	next := collect(n, func(add func(int32, int32)) {
		for _, a := range p.Implies {
			add(int32(a.From), int32(a.To))
		}
	})
	parts := &decomposition{forced: make([]bool, n)}
	for i := range p.Demands {
		d := &p.Demands[i]
		d.Term.needed(d.AtLeast, func(v Var) { choose(&next, parts.forced, int32(v)) })
	}
	var open []*Demand
	isLeaf := make([]bool, n)
	for i := range p.Demands {
		d := &p.Demands[i]
		if !d.met(func(v Var) bool { return parts.forced[v] }) {
			open = append(open, d)
			d.Term.leaves(func(v Var) { isLeaf[v] = true })
		}
	}
	order := parts.merge(&next, isLeaf)

	linked := graph.NewSets(n)
	for _, v := range order {
		for _, w := range next.of(v) {
			if !parts.forced[w] {
				linked.Union(int(v), int(w))
			}
		}
	}
	anchor := make([]int32, len(open))
	for i, d := range open {
		anchor[i] = -1
		d.Term.leaves(func(v Var) {
			if !parts.forced[v] {
				if anchor[i] >= 0 {
					linked.Union(int(anchor[i]), int(v))
				}
				anchor[i] = int32(v)
			}
		})
	}

	part := slices.Repeat([]int32{-1}, n) // by root
	local := make([]int32, n)             // by leader
	for _, v := range order {
		root := linked.Find(int(v))
		if part[root] < 0 {
			part[root] = int32(len(parts.parts))
			parts.parts = append(parts.parts, &component{})
		}
		g := parts.parts[part[root]]
		if parts.leader[v] == v {
			local[v] = int32(len(g.cost))
			g.cost = append(g.cost, 0)
		}
		g.cost[local[parts.leader[v]]] += p.Cost[v]
	}
	parts.vars = collect(len(parts.parts), func(add func(int32, int32)) {
		for _, v := range order {
			if parts.leader[v] == v {
				add(part[linked.Find(int(v))], v)
			}
		}
	})
	implied := collect(n, func(add func(int32, int32)) {
		for _, v := range order {
			for _, w := range next.of(v) {
				if !parts.forced[w] && parts.leader[v] != parts.leader[w] {
					add(parts.leader[v], local[w])
				}
			}
		}
	})
	for i, g := range parts.parts {
		for _, v := range parts.vars.of(int32(i)) {
			slices.Sort(implied.of(v))
			g.next.push(slices.Compact(implied.of(v))...)
			g.next.end()
		}
	}
	for i, d := range open {
		g := parts.parts[part[linked.Find(int(anchor[i]))]]
		g.demands = append(g.demands, Demand{AtLeast: d.AtLeast, Term: d.Term.rename(func(v Var) Var {
			if parts.forced[v] {
				return taken
			}
			return Var(local[v])
		})})
	}
	return parts
}

// merge sets the leaders. A variable that is no leaf follows a leader when all
// that imply it do. It returns the unforced variables that a leaf can reach,
// each after those that imply it, as far as cycles allow.
func (parts *decomposition) merge(next *lists, isLeaf []bool) []int32 {
	reached := slices.Clone(parts.forced)
	for v, leaf := range isLeaf {
		if leaf {
			choose(next, reached, int32(v))
		}
	}
	var open []int32
	waiting := make([]int32, len(reached))
	for v := range next.len() {
		if reached[v] && !parts.forced[v] {
			open = append(open, v)
			for _, w := range next.of(v) {
				waiting[w]++
			}
		}
	}
	parts.leader = slices.Repeat([]int32{dropped}, len(reached))
	order := make([]int32, 0, len(open))
	for _, v := range open {
		if isLeaf[v] {
			parts.leader[v] = v
		}
		if waiting[v] == 0 {
			order = append(order, v)
		}
	}
	for i := 0; i < len(order); i++ {
		leader := parts.leader[order[i]]
		for _, w := range next.of(order[i]) {
			if parts.forced[w] {
				continue
			}
			if parts.leader[w] == dropped {
				parts.leader[w] = leader
			} else if parts.leader[w] != leader {
				parts.leader[w] = w
			}
			waiting[w]--
			if waiting[w] == 0 {
				order = append(order, w)
			}
		}
	}
	for _, v := range open {
		if waiting[v] > 0 {
			parts.leader[v] = v
			order = append(order, v)
		}
	}
	return order
}

// offerStart offers each part its share of start, unless start is not feasible there.
func (parts *decomposition) offerStart(start []bool) {
	for i, g := range parts.parts {
		chosen := make([]bool, len(g.cost))
		for v, leader := range parts.vars.of(int32(i)) {
			if start[leader] {
				choose(&g.next, chosen, int32(v))
			}
		}
		if !slices.ContainsFunc(g.demands, func(d Demand) bool {
			return !d.met(func(v Var) bool { return chosen[v] })
		}) {
			g.keepIfCheaper(chosen)
		}
	}
}

// result puts the parts' best choices together.
func (parts *decomposition) result(p *Problem) Result {
	chosen := slices.Clone(parts.forced)
	bound := total(p.Cost, chosen)
	for i, g := range parts.parts {
		bound += g.lower
		for v, leader := range parts.vars.of(int32(i)) {
			chosen[leader] = g.best[v]
		}
	}
	for v, leader := range parts.leader {
		if leader != dropped {
			chosen[v] = chosen[leader]
		}
	}
	return Result{Chosen: chosen, Cost: total(p.Cost, chosen), Bound: bound}
}
