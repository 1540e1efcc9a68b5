package expr

import (
	"math"

	"github.com/scrim/scrim/internal/model/value"
)

// relation is a set of the ways in which one operand can stand to another.
// A comparison is the relation for which it is true.
type relation uint8

const (
	below relation = 1 << iota
	same
	above
	anyRelation = below | same | above
)

// isEquality reports whether r is == or !=, which take operands of any kinds.
func (r relation) isEquality() bool { return r == same || r == below|above }

// mirrored returns the relation with its operands swapped.
func (r relation) mirrored() relation { return r&same | r&below<<2 | r&above>>2 }

// comparisons has the function of each relation.
var comparisons = func() (all [anyRelation]*function) {
	for r := below; r < anyRelation; r++ {
		all[r] = comparison(r)
	}
	return all
}()

func comparison(r relation) *function {
	holds := func(a, b scalar) (scalar, error) {
		order, err := compare(a, b)
		return boolean(r&(1<<(order+1)) != 0), err
	}
	if r.isEquality() {
		holds = func(a, b scalar) (scalar, error) { return boolean(equal(a, b) == (r == same)), nil }
	}
	rule := func(args []piece) (Bounds, Failure) {
		possible, comparable := relations(args[0], args[1])
		switch {
		case r.isEquality():
			return booleans(possible&r != 0, possible&^r != 0), 0
		case args[0].isAnyText() || args[1].isAnyText():
			return booleans(true, true), WrongType
		case !comparable:
			return Bounds{}, WrongType
		}
		return booleans(possible&r != 0, possible&^r != 0), 0
	}
	return &function{two: holds, rule: rule, relation: r, jumps: true}
}

// relations returns how two pieces may stand to each other, of which at least one is not exact.
// Pieces that are not comparable are different.
func relations(a, b piece) (possible relation, comparable bool) {
	if a.isAnyText() || b.isAnyText() {
		return anyRelation, false
	}
	x, xIsNumber := a.asCompared()
	y, yIsNumber := b.asCompared()
	if !xIsNumber || !yIsNumber {
		return below | above, false
	}
	if x.low < y.high {
		possible |= below
	}
	if x.high > y.low {
		possible |= above
	}
	if x.low <= y.high && y.low <= x.high {
		possible |= same
	}
	return possible, true
}

// asCompared returns the numbers that a comparison sees in a piece, if it sees any.
func (p piece) asCompared() (interval, bool) {
	if p.kind == value.Number {
		return interval{low: value.Round(p.low), high: value.Round(p.high)}, true
	}
	v := p.cell()
	return point(v.Float()), v.Kind() == value.Number
}

// where returns the part of x that can stand in relation r to some number of other, or false if
// there is none. rounded says that the numbers of x have 15 digits already.
func (x interval) where(r relation, other interval, rounded bool) (interval, bool) {
	low := value.Round(other.low)
	high := value.Round(other.high)
	sameAs := interval{low: low, high: high}
	if !rounded {
		sameAs = sameAs.widened(1e-14, 0)
	}
	switch {
	case r == below|above && low == high && x.low == low, r == above:
		x.low = max(x.low, math.Nextafter(low, math.MaxFloat64))
	case r == below|above && low == high && x.high == high, r == below:
		x.high = min(x.high, math.Nextafter(high, -math.MaxFloat64))
	}
	if r&below == 0 {
		x.low = max(x.low, sameAs.low)
	}
	if r&above == 0 {
		x.high = min(x.high, sameAs.high)
	}
	if x.whole {
		x.low = math.Ceil(x.low)
		x.high = math.Floor(x.high)
	}
	return x, x.low <= x.high
}
