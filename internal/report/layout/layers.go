package layout

import (
	"math"
	"slices"
)

// A dag is a graph by adjacency, with its nodes in topological order.
type dag struct {
	in, out [][]int
	sorted  []int
}

// assignLayers gives each node a layer later than those of its predecessors.
// It reports false if the graph has a cycle.
//
// Pipelines draw best with each node as early as it can be, and trees that
// gather towards a root with each as late. It tries both, and keeps the one
// that needs fewer lanes.
func assignLayers(n int, edges []Edge) ([]int, bool) {
	d := dag{in: make([][]int, n), out: make([][]int, n)}
	inDegree := make([]int, n)
	for _, e := range edges {
		d.out[e.From] = append(d.out[e.From], e.To)
		d.in[e.To] = append(d.in[e.To], e.From)
		inDegree[e.To]++
	}
	for v := range n {
		if inDegree[v] == 0 {
			d.sorted = append(d.sorted, v)
		}
	}
	early := make([]int, n)
	for i := 0; i < len(d.sorted); i++ {
		v := d.sorted[i]
		for _, w := range d.out[v] {
			early[w] = max(early[w], early[v]+1)
			inDegree[w]--
			if inDegree[w] == 0 {
				d.sorted = append(d.sorted, w)
			}
		}
	}
	if len(d.sorted) < n {
		return nil, false
	}
	late := d.latestLayers(early)
	d.moveSourcesLater(early)
	d.moveSourcesLater(late)
	if d.countLanes(late) < d.countLanes(early) {
		return late, true
	}
	return early, true
}

// latestLayers moves each node to the layer before its nearest successor. A node with
// one predecessor then moves back beside it, because a reader takes it for that node's result.
func (d *dag) latestLayers(early []int) []int {
	layer := slices.Clone(early)
	for _, v := range slices.Backward(d.sorted) {
		nearest := math.MaxInt
		for _, w := range d.out[v] {
			isLeaf := len(d.out[w]) == 0 && len(d.in[w]) == 1
			if !isLeaf {
				nearest = min(nearest, layer[w])
			}
		}
		if nearest != math.MaxInt {
			layer[v] = nearest - 1
		}
	}
	for _, v := range d.sorted {
		if len(d.in[v]) != 1 {
			continue
		}
		// A source is free to follow instead: see moveSourcesLater.
		u := d.in[v][0]
		if len(d.in[u]) > 0 || len(d.out[v]) == 0 {
			layer[v] = layer[u] + 1
		}
	}
	return layer
}

// moveSourcesLater moves each node without predecessors to the layer before its nearest successor.
func (d *dag) moveSourcesLater(layer []int) {
	for v, out := range d.out {
		if len(d.in[v]) > 0 || len(out) == 0 {
			continue
		}
		layer[v] = math.MaxInt
		for _, w := range out {
			layer[v] = min(layer[v], layer[w]-1)
		}
	}
}

func (d *dag) countLanes(layer []int) int {
	total := 0
	for v, out := range d.out {
		longest := 0
		for _, w := range out {
			longest = max(longest, layer[w]-layer[v]-1)
		}
		total += longest
	}
	return total
}
