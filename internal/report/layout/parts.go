package layout

import (
	"math"
	"slices"
)

const (
	partSpacing = 36
	// A few nodes without edges sit in the first layer of the largest part. More
	// would stretch that layer, so they are packed like other parts.
	maxGuests = 4
)

// A part is a piece of the graph that no edge joins to the rest.
type part struct {
	nodes, edges []int // their numbers in the whole graph
	grid         *grid
}

// split returns the parts of a graph, largest first.
func split(nodes []Node, edges []Edge) ([]*part, error) {
	leader := make([]int, len(nodes))
	for v := range leader {
		leader[v] = v
	}
	find := func(v int) int {
		for leader[v] != v {
			leader[v] = leader[leader[v]]
			v = leader[v]
		}
		return v
	}
	for _, e := range edges {
		leader[find(e.From)] = find(e.To)
	}
	var parts []*part
	led := make([]*part, len(nodes))
	for v := range nodes {
		if led[find(v)] == nil {
			led[find(v)] = &part{}
			parts = append(parts, led[find(v)])
		}
		led[find(v)].nodes = append(led[find(v)].nodes, v)
	}
	for i, e := range edges {
		led[find(e.From)].edges = append(led[find(e.From)].edges, i)
	}
	slices.SortStableFunc(parts, func(a, b *part) int { return len(b.edges) - len(a.edges) })
	if lone := slices.IndexFunc(parts, func(p *part) bool { return p.edges == nil }); lone > 0 && len(parts)-lone <= maxGuests {
		for _, guest := range parts[lone:] {
			parts[0].nodes = append(parts[0].nodes, guest.nodes...)
		}
		parts = parts[:lone]
	}

	local := make([]int, len(nodes))
	for _, p := range parts {
		var ownNodes []Node
		var ownEdges []Edge
		for i, v := range p.nodes {
			local[v], ownNodes = i, append(ownNodes, nodes[v])
		}
		for _, e := range p.edges {
			ownEdges = append(ownEdges, Edge{local[edges[e].From], local[edges[e].To]})
		}
		var err error
		if p.grid, err = newGrid(ownNodes, ownEdges); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

// drawParts draws each part, and sets them in rows about as wide as makes the
// whole the shape of frame.
func drawParts(parts []*part, dir Direction, frame Size) *Drawing {
	whole := &Drawing{Direction: dir}
	drawn := make([]*Drawing, len(parts))
	width, area := 0, int64(0)
	for i, p := range parts {
		d := p.grid.draw(dir)
		drawn[i], width = d, max(width, d.W)
		area += int64(d.W+partSpacing) * int64(d.H+partSpacing)
		whole.Boxes = append(whole.Boxes, d.Boxes...)
		whole.Routes = append(whole.Routes, d.Routes...)
	}
	width = max(width, int(math.Sqrt(float64(area*int64(frame.W)/int64(max(frame.H, 1))))))

	var at Point
	for i, d := range drawn {
		if at.X+d.W > width {
			at = Point{0, whole.H + partSpacing}
		}
		for j, box := range d.Boxes {
			whole.Boxes[parts[i].nodes[j]] = Box{Point{at.X + box.X, at.Y + box.Y}, box.Size}
		}
		for j, route := range d.Routes {
			for k, p := range route {
				route[k] = Point{at.X + p.X, at.Y + p.Y}
			}
			whole.Routes[parts[i].edges[j]] = route
		}
		whole.Size = Size{max(whole.W, at.X+d.W), max(whole.H, at.Y+d.H)}
		at.X += d.W + partSpacing
	}
	return whole
}
