package layout

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Distances, in the units of the nodes' sizes. They suit text about 12 high.
const (
	nodeSpacing = 14  // between two nodes of a layer
	laneSpacing = 8   // between two lanes
	minGap      = 30  // between layers
	maxGap      = 280 // between layers whose links run far sideways
	approach    = 7   // the straight end of an edge, which has room for an arrowhead
	portSpacing = 14  // between the edges at one side of a Spread node
	portMargin  = 7   // between a corner and the nearest edge
)

// A Route is the points that an edge passes, from the side of its source to the
// side of its target. Each is joined to the next by an S-curve that starts and
// ends in the drawing's direction, and is straight where the two are in line.
type Route []Point

// Path returns the route of an edge as SVG path data.
func (d *Drawing) Path(edge int) string {
	route := d.Routes[edge]
	var b strings.Builder
	fmt.Fprintf(&b, "M%d %d", route[0].X, route[0].Y)
	for i, p := range route[1:] {
		dx := p.X - route[i].X
		dy := p.Y - route[i].Y
		switch {
		case dx == 0:
			fmt.Fprintf(&b, "v%d", dy)
		case dy == 0:
			fmt.Fprintf(&b, "h%d", dx)
		case d.Direction == Down:
			fmt.Fprintf(&b, "c0 %d %d %d %d %d", dy/2, dx, dy/2, dx, dy)
		default:
			fmt.Fprintf(&b, "c%d 0 %d %d %d %d", dx/2, dx/2, dy, dx, dy)
		}
	}
	return b.String()
}

// A geometry is a grid with coordinates. It always points down, and a drawing
// that points right is its mirror image in the diagonal.
type geometry struct {
	*grid
	size        []Size // by slot
	x           []int  // by slot: its centre
	top, bottom []int  // by layer
	boxes       []Box  // by node
	exit, entry map[Edge]int
}

func (g *grid) draw(dir Direction) *Drawing {
	d := &Drawing{Direction: dir}
	s := geometry{grid: g, size: make([]Size, len(g.layer))}
	for v, n := range g.nodes {
		s.size[v] = n.Size
		if dir == Right {
			s.size[v] = Size{W: n.H, H: n.W}
		}
	}
	d.W = s.placeAcross()
	d.H = s.placeLayers()
	for v := range g.nodes {
		l := g.layer[v]
		size := s.size[v]
		box := Box{Point: Point{X: s.x[v] - size.W/2, Y: s.top[l]}, Size: size}
		slack := s.bottom[l] - s.top[l] - size.H
		switch {
		case dir == Down:
			box.Y += slack / 2
		case len(g.prev[v]) == 0: // a column of labels lines up on the side where its edges are
			box.Y += slack
		}
		s.boxes = append(s.boxes, box)
	}
	s.placePorts()
	d.Boxes = s.boxes
	for _, e := range g.edges {
		d.Routes = append(d.Routes, s.route(e))
	}
	if dir == Right {
		d.transpose()
	}
	return d
}

func (d *Drawing) transpose() {
	d.W, d.H = d.H, d.W
	for i, b := range d.Boxes {
		d.Boxes[i] = Box{Point: Point{X: b.Y, Y: b.X}, Size: Size{W: b.H, H: b.W}}
	}
	for _, route := range d.Routes {
		for i, p := range route {
			route[i] = Point{X: p.Y, Y: p.X}
		}
	}
}

// placeAcross sets x, and returns the width of the drawing.
func (s *geometry) placeAcross() int {
	half := func(slot int) int { return (s.size[slot].W + 1) / 2 }
	s.x = s.centres(func(a, b int) int {
		if s.isLane(a) && s.isLane(b) {
			return laneSpacing
		}
		return half(a) + nodeSpacing + half(b)
	})
	left := math.MaxInt
	right := math.MinInt
	for slot, x := range s.x {
		left = min(left, x-half(slot))
		right = max(right, x+half(slot))
	}
	for slot := range s.x {
		s.x[slot] -= left
	}
	return right - left
}

// placeLayers sets top and bottom, and returns the height of the drawing. A gap
// grows with the sideways reach of its links, so that they can be told apart.
func (s *geometry) placeLayers() int {
	y := 0
	for l, slots := range s.layers {
		height := 0
		reach := 0
		for _, slot := range slots {
			height = max(height, s.size[slot].H)
			for _, p := range s.prev[slot] {
				reach = max(reach, s.x[slot]-s.x[p], s.x[p]-s.x[slot])
			}
		}
		if l > 0 {
			y += min(max(int(3*math.Sqrt(float64(reach))), minGap), maxGap)
		}
		s.top = append(s.top, y)
		y += height
		s.bottom = append(s.bottom, y)
	}
	return y
}

// placePorts sets where each link leaves and enters a Spread node, as an
// offset from its centre. Ports are in the order of the links' other ends.
func (s *geometry) placePorts() {
	s.exit = map[Edge]int{}
	s.entry = map[Edge]int{}
	for v, n := range s.nodes {
		if !n.Spread {
			continue
		}
		for other, offset := range s.ports(v, s.next[v]) {
			s.exit[Edge{From: v, To: other}] = offset
		}
		for other, offset := range s.ports(v, s.prev[v]) {
			s.entry[Edge{From: other, To: v}] = offset
		}
	}
}

func (s *geometry) ports(v int, others []int) map[int]int {
	if len(others) < 2 {
		return nil
	}
	others = slices.Clone(others)
	slices.SortFunc(others, func(a, b int) int { return s.pos[a] - s.pos[b] })
	last := len(others) - 1
	span := min(last*portSpacing, max(s.size[v].W-2*portMargin, 0))
	offsets := make(map[int]int, len(others))
	for i, other := range others {
		offsets[other] = i*span/last - span/2
	}
	return offsets
}

func (s *geometry) route(e Edge) Route {
	slots := []int{e.From}
	slots = append(slots, s.lanes[e.From][:s.layer[e.To]-s.layer[e.From]-1]...)
	slots = append(slots, e.To)

	from := s.boxes[e.From]
	to := s.boxes[e.To]
	x := s.x[e.From] + s.exit[Edge{From: e.From, To: slots[1]}]
	route := Route{{X: x, Y: from.Y + from.H}}
	for i, slot := range slots[1:] {
		l := s.layer[slot]
		end := Point{X: s.x[slot] + s.entry[Edge{From: slots[i], To: slot}], Y: s.top[l]}
		if slot == e.To {
			end.Y -= approach
		}
		if end.X != x {
			route = append(route, Point{X: x, Y: s.bottom[l-1]}, end)
			x = end.X
		}
	}
	return slices.Compact(append(route, Point{X: x, Y: to.Y}))
}
