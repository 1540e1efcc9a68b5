package layout

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/scrim/scrim/internal/report/layout/layouttest"
)

func randomGraph(r *rand.Rand, n int) ([]Node, []Edge) {
	nodes := make([]Node, n)
	for i := range nodes {
		nodes[i] = Node{Size: Size{W: 10 + r.IntN(200), H: 10 + r.IntN(50)}, Spread: r.IntN(2) == 0}
	}
	rank := r.Perm(n)
	var edges []Edge
	for range r.IntN(3 * n) {
		a := r.IntN(n)
		b := r.IntN(n)
		if rank[a] < rank[b] {
			edges = append(edges, Edge{From: a, To: b})
		}
	}
	return nodes, edges
}

func checkGeometry(t *testing.T, d *Drawing, nodes []Node, edges []Edge) {
	t.Helper()
	var boxes []layouttest.Box
	for v, b := range d.Boxes {
		if b.Size != nodes[v].Size {
			t.Fatalf("node %d has size %v, want %v", v, b.Size, nodes[v].Size)
		}
		if b.X < 0 || b.Y < 0 || b.X+b.W > d.W || b.Y+b.H > d.H {
			t.Fatalf("node %d at %v is outside %v", v, b, d.Size)
		}
		boxes = append(boxes, layouttest.Box{X: b.X, Y: b.Y, W: b.W, H: b.H})
	}
	touches := func(p Point, b Box) bool {
		return b.X <= p.X && p.X <= b.X+b.W && b.Y <= p.Y && p.Y <= b.Y+b.H
	}
	var paths []string
	for i, e := range edges {
		route := d.Routes[i]
		if !touches(route[0], d.Boxes[e.From]) || !touches(route[len(route)-1], d.Boxes[e.To]) {
			t.Fatalf("edge %v does not join its nodes: %v", e, route)
		}
		paths = append(paths, d.Path(i))
	}
	if err := layouttest.Check(boxes, paths); err != nil {
		t.Fatal(err)
	}
}

func TestNoBoxOverlapsAndNoEdgeCrossesABox(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 1))
			nodes, edges := randomGraph(r, 1+r.IntN(70))
			parts, err := split(nodes, edges)
			if err != nil {
				t.Fatal(err)
			}
			for _, dir := range []Direction{Down, Right} {
				checkGeometry(t, drawParts(parts, dir, Size{W: 800, H: 600}), nodes, edges)
			}
		})
	}
}

func TestTreesHaveNoCrossings(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 2))
		nodes := make([]Node, 2+r.IntN(60))
		var edges []Edge
		for v := 1; v < len(nodes); v++ {
			e := Edge{From: r.IntN(v), To: v}
			if seed%2 == 0 {
				e = Edge{From: e.To, To: e.From}
			}
			edges = append(edges, e)
		}
		g, err := newGrid(nodes, edges)
		if err != nil {
			t.Fatal(err)
		}
		n := g.crossings()
		if n != 0 || len(g.layer) != len(nodes) {
			t.Errorf("seed %d: %d crossings and %d lanes, want none", seed, n, len(g.layer)-len(nodes))
		}
	}
}

func TestCrossingsAreCountedExactly(t *testing.T) {
	for seed := range uint64(50) {
		g, err := newGrid(randomGraph(rand.New(rand.NewPCG(seed, 3)), 40))
		if err != nil {
			t.Fatal(err)
		}
		twice := 0 // each crossing is seen from the layers on both sides
		for _, slots := range g.layers {
			for i, a := range slots {
				for _, b := range slots[i+1:] {
					twice += g.crossingsBetween(a, b)
				}
			}
		}
		got := g.crossings()
		if 2*got != twice {
			t.Errorf("seed %d: counted %d crossings, want %d", seed, got, twice/2)
		}
	}
}

func TestDirectionSuitsTheFrame(t *testing.T) {
	nodes := []Node{{Size: Size{W: 60, H: 30}}, {Size: Size{W: 60, H: 30}}, {Size: Size{W: 60, H: 30}}}
	chain := []Edge{{From: 0, To: 1}, {From: 1, To: 2}}
	for frame, want := range map[Size]Direction{{W: 900, H: 100}: Right, {W: 100, H: 900}: Down} {
		d, err := Arrange(nodes, chain, frame)
		if err != nil {
			t.Fatal(err)
		}
		if d.Direction != want {
			t.Errorf("frame %v: direction %v, want %v", frame, d.Direction, want)
		}
		for _, route := range d.Routes {
			if len(route) != 2 {
				t.Errorf("frame %v: a chain has a bent edge, %v", frame, route)
			}
		}
	}
}

func TestSameGraphSameDrawing(t *testing.T) {
	nodes, edges := randomGraph(rand.New(rand.NewPCG(7, 4)), 200)
	first, _ := Arrange(nodes, edges, Size{W: 800, H: 600})
	second, _ := Arrange(nodes, edges, Size{W: 800, H: 600})
	if first == nil || !reflect.DeepEqual(first, second) {
		t.Error("two drawings of one graph differ")
	}
}

func TestBadGraphs(t *testing.T) {
	for name, edges := range map[string][]Edge{
		"cycle":        {{From: 0, To: 1}, {From: 1, To: 0}},
		"loop":         {{From: 0, To: 0}},
		"missing node": {{From: 0, To: 2}},
	} {
		if _, err := Arrange(make([]Node, 2), edges, Size{W: 1, H: 1}); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if d, err := Arrange(nil, nil, Size{W: 1, H: 1}); err != nil || d.Size != (Size{}) {
		t.Errorf("empty graph: %v, %v", d, err)
	}
}
