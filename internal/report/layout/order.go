package layout

import (
	"cmp"
	"slices"
)

const (
	maxSweeps      = 24 // passes over the layers from one starting order
	maxStaleSweeps = 6  // passes without a gain after which a start is given up
	// Swapping neighbours costs the product of their degrees, and polishes
	// only what the eye can follow, so large graphs go without it.
	maxSlotsToSwap = 1500
)

// order arranges each layer so that few links cross: it sorts the layers by
// the mean position of their neighbours, back and forth, from two starting
// orders, and keeps the best that it sees.
func (g *grid) order() {
	g.pos = make([]int, len(g.layer))
	var best [][]int
	fewest := -1
	for _, backwards := range []bool{false, true} {
		g.startOrder(backwards)
		stale := 0
		for sweep := 0; sweep < maxSweeps && stale < maxStaleSweeps && fewest != 0; sweep++ {
			stale++
			n := g.crossings()
			if fewest < 0 || n < fewest {
				best = cloneLayers(g.layers)
				fewest = n
				stale = 0
			}
			even := sweep%2 == 0
			g.sweep(even == backwards)
			if len(g.layer) <= maxSlotsToSwap {
				g.swapNeighbours(sweep%4 >= 2)
			}
		}
	}
	g.layers = best
	for _, slots := range g.layers {
		g.number(slots)
	}
}

func cloneLayers(layers [][]int) [][]int {
	clone := make([][]int, len(layers))
	for i, slots := range layers {
		clone[i] = slices.Clone(slots)
	}
	return clone
}

func (g *grid) number(slots []int) {
	for i, s := range slots {
		g.pos[s] = i
	}
}

// startOrder fills the layers depth first, which draws a tree without
// crossings. Lone nodes come last.
func (g *grid) startOrder(backwards bool) {
	g.layers = make([][]int, slices.Max(g.layer)+1)
	first := g.next
	second := g.prev
	if backwards {
		first, second = second, first
	}
	seen := make([]bool, len(g.layer))
	var visit func(s int)
	visit = func(s int) {
		if seen[s] {
			return
		}
		seen[s] = true
		g.pos[s] = len(g.layers[g.layer[s]])
		g.layers[g.layer[s]] = append(g.layers[g.layer[s]], s)
		for _, t := range first[s] {
			visit(t)
		}
		for _, t := range second[s] {
			visit(t)
		}
	}
	for v := range g.nodes {
		if len(second[v]) == 0 && len(first[v]) > 0 {
			visit(v)
		}
	}
	for v := range g.nodes {
		visit(v)
	}
}

// sweep sorts each layer by its neighbours in the layer just sorted. A slot
// with no neighbour there keeps its place.
func (g *grid) sweep(forwards bool) {
	type keyed struct {
		slot int
		mean float64
	}
	neighbours := g.next
	layers := slices.Backward(g.layers)
	if forwards {
		neighbours = g.prev
		layers = slices.All(g.layers)
	}
	var moving []keyed
	for _, slots := range layers {
		moving = moving[:0]
		for _, s := range slots {
			sum := 0
			for _, t := range neighbours[s] {
				sum += g.pos[t]
			}
			n := len(neighbours[s])
			if n > 0 {
				moving = append(moving, keyed{slot: s, mean: float64(sum) / float64(n)})
			}
		}
		slices.SortFunc(moving, func(a, b keyed) int {
			return cmp.Or(cmp.Compare(a.mean, b.mean), g.pos[a.slot]-g.pos[b.slot])
		})
		taken := 0
		for i, s := range slots {
			if len(neighbours[s]) > 0 {
				slots[i] = moving[taken].slot
				taken++
			}
		}
		g.number(slots)
	}
}

// swapNeighbours exchanges adjacent slots while that removes crossings. With
// onTies it also makes one round of exchanges that change nothing, which can
// open the way to a gain in another layer.
func (g *grid) swapNeighbours(onTies bool) {
	for gained := true; gained; onTies = false {
		gained = false
		for _, slots := range g.layers {
			for i := 1; i < len(slots); i++ {
				a := slots[i-1]
				b := slots[i]
				now := g.crossingsBetween(a, b)
				swapped := g.crossingsBetween(b, a)
				if swapped < now || onTies && swapped == now && now > 0 {
					slots[i-1] = b
					slots[i] = a
					g.pos[a] = i
					g.pos[b] = i - 1
					gained = true
				}
			}
		}
	}
}

// crossingsBetween counts the crossings of a's links with b's when a comes first.
func (g *grid) crossingsBetween(a, b int) int {
	n := 0
	for _, side := range [][][]int{g.prev, g.next} {
		for _, s := range side[a] {
			for _, t := range side[b] {
				if g.pos[s] > g.pos[t] {
					n++
				}
			}
		}
	}
	return n
}

// crossings counts the pairs of links that cross, with a Fenwick tree of the
// link ends seen so far in the next layer.
func (g *grid) crossings() int {
	total := 0
	for l := 1; l < len(g.layers); l++ {
		ends := make([]int, len(g.layers[l])+1)
		seen := 0
		for _, s := range g.layers[l-1] {
			for _, t := range g.next[s] {
				total += seen
				for i := g.pos[t] + 1; i > 0; i -= i & -i {
					total -= ends[i]
				}
			}
			for _, t := range g.next[s] {
				seen++
				for i := g.pos[t] + 1; i < len(ends); i += i & -i {
					ends[i]++
				}
			}
		}
	}
	return total
}
