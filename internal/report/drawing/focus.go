package drawing

import "github.com/scrim/scrim/internal/report/layout"

// A Focus is a second arrangement of a picture's nodes and edges, with all that
// has no part in the hiding left out. A page moves the picture's own elements
// into it.
type Focus struct {
	ViewBox [4]int         `json:"viewBox"`
	Moves   map[int][2]int `json:"moves"` // by node: how far it moves from its place in the picture
	Paths   map[int]string `json:"paths"` // by edge
	Dense   bool           `json:"dense"`
}

// Focus arranges the private steps, the hidden items, the steps that touch
// those, and the nodes in also. It returns nil if the whole picture can be read
// at a glance, or if little would be left out.
func (p *Picture) Focus(also []int) *Focus {
	if 2*p.placed.W <= 3*frame.W && 2*p.placed.H <= 3*frame.H {
		return nil
	}
	g := p.graph
	keep := make([]bool, len(g.Nodes))
	for _, v := range also {
		keep[v] = true
	}
	for _, e := range g.Edges {
		if g.carriesHidden(e) {
			keep[e.From] = true
			keep[e.To] = true
		}
	}
	var kept, keptEdges []int
	var nodes []layout.Node
	var edges []layout.Edge
	local := make([]int, len(g.Nodes))
	for v, n := range g.Nodes {
		if keep[v] || n.Kind == PrivateStep || n.Kind == HiddenItem {
			keep[v] = true
			local[v] = len(kept)
			kept = append(kept, v)
			nodes = append(nodes, layout.Node{Size: p.placed.Boxes[v].Size, Spread: n.Kind.IsStep()})
		}
	}
	if len(kept) == 0 || 4*len(kept) > 3*len(g.Nodes) {
		return nil
	}
	for i, e := range g.Edges {
		if keep[e.From] && keep[e.To] {
			keptEdges = append(keptEdges, i)
			edges = append(edges, layout.Edge{From: local[e.From], To: local[e.To]})
		}
	}
	placed, err := layout.Arrange(nodes, edges, frame)
	if err != nil {
		return nil // unreachable: part of a graph without cycles has none
	}
	f := &Focus{
		ViewBox: [4]int{-margin, -margin, placed.W + 2*margin, placed.H + 2*margin},
		Moves:   map[int][2]int{},
		Paths:   map[int]string{},
		Dense:   len(edges) > maxArrows,
	}
	for i, v := range kept {
		from := p.placed.Boxes[v]
		to := placed.Boxes[i]
		f.Moves[v] = [2]int{to.X - from.X, to.Y - from.Y}
	}
	for i, e := range keptEdges {
		f.Paths[e] = placed.Path(i)
	}
	return f
}
