package mincost

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

const (
	maxValues    = 256 // of one node, so that a value fits a byte
	maxTableBits = 20  // of one table
	impossible   = math.MaxInt64
)

// network is a component as a sum of small tables, for dynamic programming. Its
// nodes are the variables, then the running values of the demands' terms.
type network struct {
	size  []int32 // by node: how many values it has
	gates []gate
}

// wire is a number that a node selects from values. With one value it has no node.
type wire struct {
	node   int32
	values []uint64
}

// gate requires that out is at most op(a, b).
type gate struct {
	op        Op
	a, b, out wire
}

// table is a cost for each joint value of its nodes, the first changing fastest.
type table struct {
	nodes []int32
	cost  []uint64
	next  *table // in the same bucket
}

// eliminate solves g exactly by removing one node at a time, if that takes at
// most cells table cells a node. So it is linear on chains, trees and all else
// of small treewidth. It reports whether it succeeded.
func (g *component) eliminate(ctx context.Context, cells int) bool {
	net := &network{size: slices.Repeat([]int32{2}, len(g.cost))}
	one := wire{values: []uint64{1}}
	for i := range g.demands {
		d := &g.demands[i]
		w, ok := net.wire(&d.Term, d.AtLeast, 1)
		if !ok {
			return false
		}
		net.gates = append(net.gates, gate{op: Product, a: w, b: one, out: wire{values: []uint64{d.AtLeast}}})
	}
	order, scopes, ok := net.order(ctx, g, cells*len(net.size))
	if !ok {
		return false
	}

	rank := make([]int32, len(order))
	for i, v := range order {
		rank[v] = int32(i)
	}
	buckets := make([]*table, len(order))
	file := func(nodes []int32, cost []uint64) {
		if len(nodes) > 0 {
			first := rank[nodes[0]]
			for _, v := range nodes {
				first = min(first, rank[v])
			}
			buckets[first] = &table{nodes: nodes, cost: cost, next: buckets[first]}
		}
	}
	implication := []uint64{0, impossible, 0, 0}
	for v := range g.next.len() {
		for _, w := range g.next.of(v) {
			file([]int32{v, w}, implication)
		}
	}
	for i := range net.gates {
		file(net.gates[i].nodes(), net.gates[i].costs())
	}
	choices := make([][]uint8, len(order))
	for i, v := range order {
		if i%256 == 255 && ctx.Err() != nil {
			return false
		}
		var price, cost = uint64(0), []uint64(nil)
		if int(v) < len(g.cost) {
			price = uint64(g.cost[v])
		}
		cost, choices[i] = net.minimize(v, price, scopes.of(int32(i)), buckets[i])
		buckets[i] = nil
		file(scopes.of(int32(i)), cost)
	}

	value := make([]uint8, len(order))
	chosen := make([]bool, len(g.cost))
	for i, v := range slices.Backward(order) {
		var cell int32
		for _, w := range slices.Backward(scopes.of(int32(i))) {
			cell = cell*net.size[w] + int32(value[w])
		}
		value[v] = choices[i][cell]
		if int(v) < len(chosen) {
			chosen[v] = value[v] == 1
		}
	}
	g.keepIfCheaper(chosen)
	g.lower = g.upper
	return true
}

// wire adds the gates that compute t. Values stop at least, and one that outside
// cannot multiply up to least counts as 1.
func (net *network) wire(t *Term, least, outside uint64) (wire, bool) {
	if t.Op == Leaf {
		if t.Var == taken {
			return wire{values: []uint64{t.Gain}}, true
		}
		return wire{node: int32(t.Var), values: []uint64{1, t.Gain}}, true
	}
	var a wire
	head := uint64(1)
	for i, tail := range t.tails(outside) {
		b, ok := net.wire(&t.Terms[i], least, times(head, tail))
		if !ok {
			return a, false
		}
		if t.Op == Product {
			head = times(head, b.values[len(b.values)-1])
		}
		if i == 0 {
			a = b
			continue
		}
		values := append(make([]uint64, 0, 1+len(a.values)*len(b.values)), 1)
		for _, x := range a.values {
			for _, y := range b.values {
				z := t.Op.apply(x, y)
				if times(z, tail) >= least {
					values = append(values, min(z, least))
				}
			}
		}
		slices.Sort(values)
		out := wire{values: slices.Compact(values)}
		n := len(out.values)
		if n > maxValues || n*len(a.values)*len(b.values) > 1<<maxTableBits {
			return a, false
		} else if n > 1 {
			out.node = int32(len(net.size))
			net.size = append(net.size, int32(n))
			net.gates = append(net.gates, gate{op: t.Op, a: a, b: b, out: out})
		}
		a = out
	}
	if a.values == nil {
		a.values = []uint64{1}
	}
	return a, true
}

func (g *gate) nodes() []int32 {
	nodes := make([]int32, 0, 3)
	for _, w := range [...]wire{g.a, g.b, g.out} {
		if len(w.values) > 1 {
			nodes = append(nodes, w.node)
		}
	}
	return nodes
}

func (g *gate) costs() []uint64 {
	cost := make([]uint64, 0, len(g.a.values)*len(g.b.values)*len(g.out.values))
	for _, z := range g.out.values {
		for _, y := range g.b.values {
			for _, x := range g.a.values {
				if z <= g.op.apply(x, y) {
					cost = append(cost, 0)
				} else {
					cost = append(cost, impossible)
				}
			}
		}
	}
	return cost
}

// order repeatedly removes the node with the smallest table, and makes its
// neighbours each other's. It returns the nodes and, in the same order, their
// neighbours when removed. It fails if the tables have more than cells cells.
func (net *network) order(ctx context.Context, g *component, cells int) (order []int32, scopes lists, ok bool) {
	n := len(net.size)
	width := func(v int32) int32 { return int32(bits.Len32(uint32(net.size[v] - 1))) }
	weight := make([]int32, n) // the bits of a node's table, or -1 once it is removed
	for v := range int32(n) {
		weight[v] = width(v)
	}
	type edge struct{ to, next int32 }
	edges := make([]edge, 1, 4*n)
	first := make([]int32, n)
	adjacent := make(map[uint64]struct{}, 2*n)
	connect := func(nodes ...int32) {
		for i, a := range nodes {
			for _, b := range nodes[:i] {
				before := len(adjacent)
				if a != b {
					adjacent[uint64(min(a, b))<<32|uint64(max(a, b))] = struct{}{}
				}
				if len(adjacent) > before {
					edges = append(edges, edge{to: b, next: first[a]}, edge{to: a, next: first[b]})
					first[a] = int32(len(edges) - 2)
					first[b] = int32(len(edges) - 1)
					weight[a] += width(b)
					weight[b] += width(a)
				}
			}
		}
	}
	for v := range g.next.len() {
		for _, w := range g.next.of(v) {
			connect(v, w)
		}
	}
	for i := range net.gates {
		connect(net.gates[i].nodes()...)
	}

	var queue [maxTableBits + 1][]int32 // by weight, with stale entries
	var lightest int32
	enqueue := func(v int32) {
		w := weight[v]
		if w <= maxTableBits {
			queue[w] = append(queue[w], v)
			lightest = min(lightest, w)
		}
	}
	for v := range int32(n) {
		enqueue(v)
	}
	for lightest <= maxTableBits && len(order) < n {
		q := queue[lightest]
		if len(q) == 0 {
			lightest++
			continue
		}
		v := q[len(q)-1]
		queue[lightest] = q[:len(q)-1]
		if weight[v] != lightest {
			continue
		}
		size := int(net.size[v])
		for e := first[v]; e != 0; e = edges[e].next {
			w := edges[e].to
			if weight[w] >= 0 {
				scopes.push(w)
				weight[w] -= width(v)
				size *= int(net.size[w])
			}
		}
		scopes.end()
		cells -= size
		if cells < 0 || len(order)%1024 == 1023 && ctx.Err() != nil {
			return nil, lists{}, false
		}
		scope := scopes.of(int32(len(order)))
		order = append(order, v)
		weight[v] = -1
		connect(scope...)
		for _, w := range scope {
			enqueue(w)
		}
	}
	return order, scopes, len(order) == n
}

// minimize sums the tables of a bucket and v's own price. For each joint value
// of scope it returns the least sum over v, and the value of v that gives it.
func (net *network) minimize(v int32, price uint64, scope []int32, bucket *table) ([]uint64, []uint8) {
	size := int(net.size[v])
	cells := 1
	for _, w := range scope {
		cells *= int(net.size[w])
	}
	sum := make([]uint64, cells*size)
	for i := 1; price > 0 && i < len(sum); i += 2 {
		sum[i] = price
	}
	for t := bucket; t != nil; t = t.next {
		var own int
		var stride, digit [maxTableBits]int
		step := 1
		for _, w := range t.nodes {
			if w == v {
				own += step
			} else {
				stride[slices.Index(scope, w)] += step
			}
			step *= int(net.size[w])
		}
		for cell, at := 0, 0; cell < len(sum); cell += size {
			for x := range size {
				sum[cell+x] = min(sum[cell+x]+t.cost[at+x*own], impossible)
			}
			for i, w := range scope {
				at += stride[i]
				digit[i]++
				if digit[i] < int(net.size[w]) {
					break
				}
				at -= stride[i] * digit[i]
				digit[i] = 0
			}
		}
	}
	choice := make([]uint8, cells)
	for cell := range cells {
		row := sum[cell*size : (cell+1)*size]
		least := slices.Min(row)
		choice[cell] = uint8(slices.Index(row, least))
		sum[cell] = least
	}
	return sum[:cells], choice
}
