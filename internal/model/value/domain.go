package value

import (
	"errors"
	"math"
	"slices"
)

// Domain is the values that an item can take. A nil *Domain is undeclared: all
// that is known of it is the values seen in the runs.
//
// A domain is listed (its values are known and numbered from 0), continuous, or only sized.
type Domain struct {
	size     Count
	values   []Value
	index    *Index
	folded   map[Value]int32 // -1 where two values share a fold
	hasCodes bool            // some listed value is a Code

	// For a range.
	grid       *Grid // nil if it is continuous
	continuous bool
	low, high  float64
	first      int64 // the ordinal of low, if it is continuous
	points     int64
	nullable   bool
}

// Sized returns a domain of which only the number of values is known.
func Sized(n Count) *Domain { return &Domain{size: min(n, Many)} }

// shortList is the length up to which a list is scanned rather than indexed.
const shortList = 8

// List returns the domain of the given values, which must be distinct.
func List(values []Value) *Domain {
	if len(values) <= shortList {
		return &Domain{size: Count(len(values)), values: values, hasCodes: slices.ContainsFunc(values, Value.IsCode)}
	}
	index := &Index{values: values}
	index.rehash(len(values))
	return indexed(index)
}

// indexed returns the domain of the values in an index, which it keeps.
func indexed(index *Index) *Domain {
	d := &Domain{size: Count(len(index.values)), values: index.values, index: index, folded: map[Value]int32{}}
	for i, v := range d.values {
		if v.kind == Text {
			d.hasCodes = d.hasCodes || v.code
			f := v.Fold()
			if _, ok := d.folded[f]; ok {
				d.folded[f] = -1
			} else {
				d.folded[f] = int32(i)
			}
		}
	}
	return d
}

// Range returns the points of g from its origin up to high, and the empty cell
// as well if nullable.
func Range(g *Grid, high float64, nullable bool) (*Domain, error) {
	top := math.Floor(Round(high * g.scale))
	if math.Abs(top) >= 1e15 {
		return nil, errTooFine
	}
	if top < float64(g.origin) {
		return nil, errors.New("its end is below its start")
	}
	d := &Domain{grid: g, points: (int64(top)-g.origin)/g.step + 1, nullable: nullable}
	d.low = g.point(0).num
	d.high = g.point(d.points - 1).num
	d.size = Count(d.points)
	if nullable {
		d.size++
	}
	if d.size > Many { // a size that saturates would leave the last values without a number
		return nil, errors.New("it has more than 10^15 values")
	}
	return d, nil
}

// Size returns the number of values, or 0 for an undeclared domain.
func (d *Domain) Size() Count {
	if d == nil {
		return 0
	}
	return d.size
}

// Listed reports whether the values themselves are known, so that At and Find work.
func (d *Domain) Listed() bool { return d != nil && (d.values != nil || d.grid != nil) }

// Grid returns the grid of a range, whose first Points values are numbers in
// rising order, and nil for any other domain.
func (d *Domain) Grid() *Grid {
	if d == nil {
		return nil
	}
	return d.grid
}

// At returns value number i of a listed domain.
func (d *Domain) At(i int64) Value {
	switch {
	case d.grid == nil:
		return d.values[i]
	case i < d.points:
		return d.grid.point(i)
	}
	return Value{}
}

// Find returns the number of v in a listed domain. Text matches in any letter case, and a Code
// matches the number that it spells, unless that would match two values.
func (d *Domain) Find(v Value) (int64, bool) {
	if v.code || d.hasCodes {
		return d.findAmongCodes(v)
	}
	switch {
	case d.grid != nil:
		if v.kind != Number {
			return d.points, v.kind == Null && d.nullable
		}
		i, ok := d.grid.find(v.num)
		return i, ok && i >= 0 && i < d.points
	case d.index != nil:
		i, ok := d.index.find(v)
		if !ok && v.kind == Text {
			i, ok = d.folded[v.Fold()]
		}
		return int64(i), ok && i >= 0
	}
	for i, u := range d.values {
		if u == v {
			return int64(i), true
		}
	}
	var found, matches int
	for i, u := range d.values {
		if v.kind == Text && u.Fold() == v.Fold() {
			found = i
			matches++
		}
	}
	return int64(found), matches == 1
}

// Admit returns v as d spells it, and whether d allows it. A domain that is undeclared or only
// sized allows anything. It has no codes, as no cell would be read as one.
func (d *Domain) Admit(v Value) (Value, bool) {
	if !d.Listed() {
		v = v.Plain()
		if !d.Continuous() {
			return v, true
		}
		return v, v.kind == Null && d.nullable || v.kind == Number && v.num >= d.low && v.num <= d.high
	}
	i, ok := d.Find(v)
	if !ok {
		return Value{}, false
	}
	return d.At(i), true
}

// Equal reports whether d and e are known to the same extent and agree.
func (d *Domain) Equal(e *Domain) bool {
	if d.Size() != e.Size() || d.Listed() != e.Listed() {
		return false
	}
	if d.Continuous() || e.Continuous() {
		return d.continuous == e.continuous && d.low == e.low && d.high == e.high && d.nullable == e.nullable
	}
	if !d.Listed() {
		return true
	}
	if d.grid != nil && e.grid != nil {
		second := min(1, d.points-1)
		return d.points == e.points && d.At(0) == e.At(0) && d.At(second) == e.At(second)
	}
	for i := range int64(d.size) {
		if v, ok := e.Admit(d.At(i)); !ok || v != d.At(i) {
			return false
		}
	}
	return true
}
