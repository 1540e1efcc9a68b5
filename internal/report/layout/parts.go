package layout

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/graph"
)

const (
	partSpacing = 36
	// A few nodes without edges sit in the first layer of the largest part. More
	// would stretch that layer, so they are packed like other parts.
	maxLoneNodes = 4
)

// A part is a piece of the graph that no edge joins to the rest.
type part struct {
	nodes, edges []int // their numbers in the whole graph
	grid         *grid
}

// split returns the parts of a graph, largest first, each with its layers and their order worked out.
func split(nodes []Node, edges []Edge) ([]*part, error) {
	parts := connectedParts(len(nodes), edges)
	slices.SortStableFunc(parts, func(a, b *part) int { return len(b.edges) - len(a.edges) })
	firstLone := slices.IndexFunc(parts, func(p *part) bool { return p.edges == nil })
	if firstLone > 0 && len(parts)-firstLone <= maxLoneNodes {
		for _, lone := range parts[firstLone:] {
			parts[0].nodes = append(parts[0].nodes, lone.nodes...)
		}
		parts = parts[:firstLone]
	}

	indexInPart := make([]int, len(nodes))
	for _, p := range parts {
		var ownNodes []Node
		var ownEdges []Edge
		for i, v := range p.nodes {
			indexInPart[v] = i
			ownNodes = append(ownNodes, nodes[v])
		}
		for _, e := range p.edges {
			ownEdges = append(ownEdges, Edge{From: indexInPart[edges[e].From], To: indexInPart[edges[e].To]})
		}
		grid, err := newGrid(ownNodes, ownEdges)
		if err != nil {
			return nil, err
		}
		p.grid = grid
	}
	return parts, nil
}

// connectedParts returns the connected components, in the order of their first nodes.
func connectedParts(nodeCount int, edges []Edge) []*part {
	sets := graph.NewSets(nodeCount)
	for _, e := range edges {
		sets.Union(e.From, e.To)
	}
	var parts []*part
	partOf := make([]*part, nodeCount)
	for v := range nodeCount {
		first := sets.Find(v)
		if first == v {
			partOf[v] = &part{}
			parts = append(parts, partOf[v])
		}
		partOf[v] = partOf[first]
		partOf[v].nodes = append(partOf[v].nodes, v)
	}
	for i, e := range edges {
		partOf[e.From].edges = append(partOf[e.From].edges, i)
	}
	return parts
}

// drawParts draws each part and sets the parts in rows. The width of a row is
// chosen so that the whole has about the shape of frame.
func drawParts(parts []*part, dir Direction, frame Size) *Drawing {
	whole := &Drawing{Direction: dir}
	drawn := make([]*Drawing, len(parts))
	width := 0
	area := int64(0)
	for i, p := range parts {
		d := p.grid.draw(dir)
		drawn[i] = d
		width = max(width, d.W)
		area += int64(d.W+partSpacing) * int64(d.H+partSpacing)
		whole.Boxes = append(whole.Boxes, d.Boxes...)
		whole.Routes = append(whole.Routes, d.Routes...)
	}
	width = max(width, int(math.Sqrt(float64(area*int64(frame.W)/int64(max(frame.H, 1))))))

	var at Point
	for i, d := range drawn {
		if at.X+d.W > width {
			at = Point{X: 0, Y: whole.H + partSpacing}
		}
		for j, box := range d.Boxes {
			whole.Boxes[parts[i].nodes[j]] = Box{Point: Point{X: at.X + box.X, Y: at.Y + box.Y}, Size: box.Size}
		}
		for j, route := range d.Routes {
			for k, p := range route {
				route[k] = Point{X: at.X + p.X, Y: at.Y + p.Y}
			}
			whole.Routes[parts[i].edges[j]] = route
		}
		whole.Size = Size{W: max(whole.W, at.X+d.W), H: max(whole.H, at.Y+d.H)}
		at.X += d.W + partSpacing
	}
	return whole
}
