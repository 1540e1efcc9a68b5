package value

import (
	"errors"
	"math"
)

var errTooFine = errors.New("its numbers need more than 15 digits")

// Grid is evenly spaced decimal numbers. It works in whole units of the last
// decimal place, so that no rounding error builds up along it.
type Grid struct {
	scale        float64 // units in 1
	origin, step int64
}

// NewGrid returns the numbers origin + k × step.
func NewGrid(origin, step float64) (*Grid, error) {
	if !(step > 0) {
		return nil, errors.New("its step is not above zero")
	}
	for scale := 1.0; scale <= 1e18; scale *= 10 {
		o := Round(origin * scale)
		s := Round(step * scale)
		if math.Abs(o) >= 1e15 || s >= 1e15 {
			break
		}
		if o == math.Trunc(o) && s == math.Trunc(s) {
			return &Grid{scale: scale, origin: int64(o), step: int64(s)}, nil
		}
	}
	return nil, errTooFine
}

// Units returns the grid as whole numbers: its points are (origin + k × step) / scale,
// and scale is a power of ten.
func (g *Grid) Units() (origin, step, scale int64) { return g.origin, g.step, int64(g.scale) }

// Whole reports whether all of the grid's points are whole numbers.
func (g *Grid) Whole() bool { return g.scale == 1 }

// Step returns the distance between two points.
func (g *Grid) Step() float64 { return float64(g.step) / g.scale }

func (g *Grid) point(k int64) Value {
	return Value{kind: Number, num: float64(g.origin+k*g.step) / g.scale}
}

func (g *Grid) find(f float64) (int64, bool) {
	u := math.Round(f * g.scale)
	if math.Abs(u) >= 1e15 || u/g.scale != f {
		return 0, false
	}
	offset := int64(u) - g.origin
	if g.step == 1 {
		return offset, true
	}
	return offset / g.step, offset%g.step == 0
}

// Nearest returns the point nearest to the number v; a tie goes away from zero.
// Anything else, and a number too large for the grid's 15 digits, is returned as it is.
func (g *Grid) Nearest(v Value) Value {
	v = v.Plain()
	if v.kind != Number || math.Abs(v.num*g.scale) >= 1e15 {
		return v
	}
	k := (Round(v.num*g.scale) - float64(g.origin)) / float64(g.step)
	if v.num < 0 {
		return g.point(int64(math.Ceil(k - 0.5)))
	}
	return g.point(int64(math.Floor(k + 0.5)))
}
