package mincost

import "slices"

// graph is an independent part of a problem, and the best that is known of it.
// Implications lead to higher variables, but for those on or after a cycle.
type graph struct {
	cost    []int64
	next    lists // by variable: what it implies
	demands []Demand

	best         []bool // nil until a feasible choice is known
	upper, lower int64
}

// choose adds v and all that it implies to a closed set.
func choose(next *lists, chosen []bool, v int32) {
	if chosen[v] {
		return
	}
	chosen[v] = true
	for todo := append(make([]int32, 0, 32), v); len(todo) > 0; {
		v, todo = todo[len(todo)-1], todo[:len(todo)-1]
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

// offer keeps a feasible choice if it is the best so far.
func (g *graph) offer(chosen []bool) {
	if cost := total(g.cost, chosen); g.best == nil || cost < g.upper {
		g.best, g.upper = chosen, cost
	}
}

// greedy finds a feasible choice in one pass over the demands.
func (g *graph) greedy(k *knapsack) []bool {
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

// division is a problem cut into independent graphs.
type division struct {
	forced []bool  // by variable: in every feasible choice
	leader []int32 // by variable: the one it is chosen with, or dropped
	parts  []*graph
	vars   lists // by part: the leader that each of its variables stands for
}

// divide takes what every choice needs, drops what none needs, merges variables
// that are only chosen together and splits the rest, in near-linear time.
func divide(p *Problem) *division {
	n := len(p.Cost)
	next := collect(n, func(add func(int32, int32)) {
		for _, a := range p.Implies {
			add(int32(a.From), int32(a.To))
		}
	})
	dv := &division{forced: make([]bool, n)}
	for i := range p.Demands {
		d := &p.Demands[i]
		d.Term.needed(d.AtLeast, func(v Var) { choose(&next, dv.forced, int32(v)) })
	}
	var open []*Demand
	isLeaf := make([]bool, n)
	for i := range p.Demands {
		if d := &p.Demands[i]; !d.met(func(v Var) bool { return dv.forced[v] }) {
			open = append(open, d)
			d.Term.leaves(func(v Var) { isLeaf[v] = true })
		}
	}
	order := dv.merge(&next, isLeaf)

	linked := newForest(n)
	for _, v := range order {
		for _, w := range next.of(v) {
			if !dv.forced[w] {
				linked.join(v, w)
			}
		}
	}
	anchor := make([]int32, len(open))
	for i, d := range open {
		anchor[i] = -1
		d.Term.leaves(func(v Var) {
			if !dv.forced[v] {
				if anchor[i] >= 0 {
					linked.join(anchor[i], int32(v))
				}
				anchor[i] = int32(v)
			}
		})
	}

	part := slices.Repeat([]int32{-1}, n) // by root
	local := make([]int32, n)             // by leader
	for _, v := range order {
		root := linked.root(v)
		if part[root] < 0 {
			part[root] = int32(len(dv.parts))
			dv.parts = append(dv.parts, &graph{})
		}
		g := dv.parts[part[root]]
		if dv.leader[v] == v {
			local[v] = int32(len(g.cost))
			g.cost = append(g.cost, 0)
		}
		g.cost[local[dv.leader[v]]] += p.Cost[v]
	}
	dv.vars = collect(len(dv.parts), func(add func(int32, int32)) {
		for _, v := range order {
			if dv.leader[v] == v {
				add(part[linked.root(v)], v)
			}
		}
	})
	implied := collect(n, func(add func(int32, int32)) {
		for _, v := range order {
			for _, w := range next.of(v) {
				if !dv.forced[w] && dv.leader[v] != dv.leader[w] {
					add(dv.leader[v], local[w])
				}
			}
		}
	})
	for i, g := range dv.parts {
		for _, v := range dv.vars.of(int32(i)) {
			slices.Sort(implied.of(v))
			g.next.push(slices.Compact(implied.of(v))...)
			g.next.end()
		}
	}
	for i, d := range open {
		g := dv.parts[part[linked.root(anchor[i])]]
		g.demands = append(g.demands, Demand{d.AtLeast, d.Term.rename(func(v Var) Var {
			if dv.forced[v] {
				return taken
			}
			return Var(local[v])
		})})
	}
	return dv
}

// merge sets the leaders. A variable that is no leaf follows a leader when all
// that imply it do. It returns the unforced variables that a leaf can reach,
// each after those that imply it, as far as cycles allow.
func (dv *division) merge(next *lists, isLeaf []bool) []int32 {
	reached := slices.Clone(dv.forced)
	for v, leaf := range isLeaf {
		if leaf {
			choose(next, reached, int32(v))
		}
	}
	var open []int32
	waiting := make([]int32, len(reached))
	for v := range next.len() {
		if reached[v] && !dv.forced[v] {
			open = append(open, v)
			for _, w := range next.of(v) {
				waiting[w]++
			}
		}
	}
	dv.leader = slices.Repeat([]int32{dropped}, len(reached))
	order := make([]int32, 0, len(open))
	for _, v := range open {
		if isLeaf[v] {
			dv.leader[v] = v
		}
		if waiting[v] == 0 {
			order = append(order, v)
		}
	}
	for i := 0; i < len(order); i++ {
		leader := dv.leader[order[i]]
		for _, w := range next.of(order[i]) {
			if dv.forced[w] {
				continue
			}
			if dv.leader[w] == dropped {
				dv.leader[w] = leader
			} else if dv.leader[w] != leader {
				dv.leader[w] = w
			}
			if waiting[w]--; waiting[w] == 0 {
				order = append(order, w)
			}
		}
	}
	for _, v := range open {
		if waiting[v] > 0 {
			dv.leader[v] = v
			order = append(order, v)
		}
	}
	return order
}

// begin offers each part its share of start, unless start is not feasible there.
func (dv *division) begin(start []bool) {
	for i, g := range dv.parts {
		chosen := make([]bool, len(g.cost))
		for v, leader := range dv.vars.of(int32(i)) {
			if start[leader] {
				choose(&g.next, chosen, int32(v))
			}
		}
		if !slices.ContainsFunc(g.demands, func(d Demand) bool { return !d.met(func(v Var) bool { return chosen[v] }) }) {
			g.offer(chosen)
		}
	}
}

// result puts the parts' best choices together.
func (dv *division) result(p *Problem) Result {
	chosen := slices.Clone(dv.forced)
	bound := total(p.Cost, chosen)
	for i, g := range dv.parts {
		bound += g.lower
		for v, leader := range dv.vars.of(int32(i)) {
			chosen[leader] = g.best[v]
		}
	}
	for v, leader := range dv.leader {
		if leader != dropped {
			chosen[v] = chosen[leader]
		}
	}
	return Result{Chosen: chosen, Cost: total(p.Cost, chosen), Bound: bound}
}
