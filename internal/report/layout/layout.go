// Package layout places the boxes of a directed acyclic graph in layers and
// routes its edges between them.
//
// Two things hold for every graph. No boxes overlap. No edge passes through a
// box: an edge bends only in the gaps between layers, which hold no boxes, and
// crosses a layer in a lane that is kept free for it. Long edges from one node
// share their lanes, so a node with a thousand readers costs one lane a layer.
//
// Coordinates are whole numbers, and a graph is drawn the same way on every
// machine.
package layout

import (
	"errors"
	"fmt"
)

// A Size is a width and a height.
type Size struct{ W, H int }

// A Point is a position. Y grows downwards.
type Point struct{ X, Y int }

// A Box is a rectangle, given by its top left corner and its size.
type Box struct {
	Point
	Size
}

// A Node is a box to be placed.
type Node struct {
	Size
	// Spread makes edges meet the node at separate points along its side.
	// Otherwise they all meet it in the middle, which suits a round end.
	Spread bool
}

// An Edge joins two nodes, given by their indices.
type Edge struct{ From, To int }

// A Direction is the way that edges point.
type Direction int

// The directions of a drawing.
const (
	Down Direction = iota
	Right
)

// A Drawing is a graph laid out in the rectangle from (0, 0) to Size.
type Drawing struct {
	Size
	Direction Direction
	Boxes     []Box   // by node
	Routes    []Route // by edge
}

// Arrange lays a graph out in whichever direction shows it larger in a frame
// of the given size. It fails if the graph has a cycle.
func Arrange(nodes []Node, edges []Edge, frame Size) (*Drawing, error) {
	for _, e := range edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= len(nodes) {
			return nil, fmt.Errorf("edge %d → %d names a node that does not exist", e.From, e.To)
		}
	}
	parts, err := split(nodes, edges)
	if err != nil {
		return nil, err
	}
	down := drawParts(parts, Down, frame)
	right := drawParts(parts, Right, frame)
	if overflow(right.Size, frame) < overflow(down.Size, frame) {
		return right, nil
	}
	return down, nil
}

// overflow is proportional to the factor by which s must shrink to fit frame.
func overflow(s, frame Size) int64 {
	return max(int64(s.W)*int64(frame.H), int64(s.H)*int64(frame.W))
}

// A grid is the graph with every edge cut into links between neighbouring
// layers. Its first len(nodes) slots are the nodes. The rest are lanes: the
// dummy nodes that keep room for a long edge in each layer that it crosses.
type grid struct {
	nodes []Node
	edges []Edge

	layer      []int   // by slot
	pos        []int   // by slot: its index in its layer
	prev, next [][]int // by slot: the slots linked to it in the layers on each side
	lanes      [][]int // by node: the lanes of its long edges, nearest first
	layers     [][]int // the slots of each layer, in order
}

func newGrid(nodes []Node, edges []Edge) (*grid, error) {
	layer, ok := assignLayers(len(nodes), edges)
	if !ok {
		return nil, errors.New("the graph has a cycle")
	}
	g := &grid{
		nodes: nodes,
		edges: edges,
		layer: layer,
		prev:  make([][]int, len(nodes)),
		next:  make([][]int, len(nodes)),
		lanes: make([][]int, len(nodes)),
	}
	for _, e := range edges {
		g.link(g.laneBefore(e), e.To)
	}
	g.order()
	return g, nil
}

func (g *grid) isLane(slot int) bool { return slot >= len(g.nodes) }

func (g *grid) link(from, to int) {
	g.next[from] = append(g.next[from], to)
	g.prev[to] = append(g.prev[to], from)
}

// laneBefore returns the slot that e passes in the layer before its target,
// adding lanes to its source as needed.
func (g *grid) laneBefore(e Edge) int {
	slot := e.From
	for i := range g.layer[e.To] - g.layer[e.From] - 1 {
		if i == len(g.lanes[e.From]) {
			lane := len(g.layer)
			g.layer = append(g.layer, g.layer[slot]+1)
			g.prev = append(g.prev, nil)
			g.next = append(g.next, nil)
			g.lanes[e.From] = append(g.lanes[e.From], lane)
			g.link(slot, lane)
		}
		slot = g.lanes[e.From][i]
	}
	return slot
}
