package expr

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// Bounds is a set of values: a few that are known exactly, an interval of numbers, and perhaps every
// text. A set that does not fit this form is widened until it does, so Bounds may hold more than what
// is possible, and never less. The zero Bounds is empty.
type Bounds struct {
	exact       []scalar // distinct; never changed in place, as copies share it
	interval    interval
	hasInterval bool
	anyText     bool
}

// maxExact is how many values Bounds lists before it widens them.
const maxExact = 64

// Exactly returns the bounds of the given values.
func Exactly(values ...value.Value) Bounds {
	var b Bounds
	for _, v := range values {
		b.add(scalarOf(v))
	}
	return b
}

// Between returns the bounds of all numbers from low to high.
func Between(low, high float64) Bounds { return within(interval{low: low, high: high}) }

// Anything returns the bounds of all values.
func Anything() Bounds {
	return Bounds{
		exact:    []scalar{{}, boolean(false), boolean(true)},
		interval: allNumbers, hasInterval: true, anyText: true,
	}
}

// OfDomain returns the bounds of a domain's values. It is Anything if they are not known.
func OfDomain(d *value.Domain) Bounds {
	switch {
	case d.IsRange() && d.Nullable():
		return OfPoints(d, 0, d.Points()-1).Union(exactly(scalar{}))
	case d.IsRange():
		return OfPoints(d, 0, d.Points()-1)
	case d.Listed():
		return OfPoints(d, 0, int64(d.Size())-1)
	}
	return Anything()
}

// OfPoints returns the bounds of the values of a domain that are numbered from first to last, both
// included. In a range these are its numbers, and never the empty cell.
func OfPoints(d *value.Domain, first, last int64) Bounds {
	if d.IsRange() {
		whole := d.Grid() != nil && d.Grid().Whole()
		return within(interval{low: d.Point(first).Float(), high: d.Point(last).Float(), whole: whole})
	}
	var b Bounds
	for i := first; i <= last; i++ {
		b.add(scalarOf(d.At(i)))
	}
	return b
}

func exactly(s scalar) Bounds { return Bounds{exact: []scalar{s}} }

func within(x interval) Bounds {
	var b Bounds
	b.addInterval(x)
	return b
}

var (
	onlyTrue   = exactly(boolean(true))
	onlyFalse  = exactly(boolean(false))
	eitherBool = Bounds{exact: []scalar{boolean(false), boolean(true)}}
)

func booleans(mayBeTrue, mayBeFalse bool) Bounds {
	switch {
	case mayBeTrue && mayBeFalse:
		return eitherBool
	case mayBeTrue:
		return onlyTrue
	case mayBeFalse:
		return onlyFalse
	}
	return Bounds{}
}

func (b *Bounds) add(s scalar) {
	if b.hasScalar(s) {
		return
	}
	b.exact = append(slices.Clip(b.exact), s)
	if len(b.exact) <= maxExact {
		return
	}
	members := b.exact
	b.exact = nil
	for _, member := range members {
		// A code is both a number and a text.
		b.anyText = b.anyText || member.kind == value.Text || member.isCode()
		switch member.kind {
		case value.Number:
			b.widen(point(member.num))
		case value.Null, value.Bool:
			b.exact = append(b.exact, member)
		}
	}
}

func (b *Bounds) addInterval(x interval) {
	if x.low == x.high {
		b.add(number(x.low))
	} else {
		b.widen(x)
	}
}

func (b *Bounds) widen(x interval) {
	if b.hasInterval {
		x = x.hull(b.interval)
	}
	b.interval = x
	b.hasInterval = true
}

// Union returns bounds that hold the values of b and of all the others.
func (b Bounds) Union(others ...Bounds) Bounds {
	for _, other := range others {
		if b.isEmpty() {
			b = other
			continue
		}
		b.anyText = b.anyText || other.anyText
		if other.hasInterval {
			b.widen(other.interval)
		}
		for _, s := range other.exact {
			b.add(s)
		}
	}
	return b
}

func (b Bounds) isEmpty() bool { return len(b.exact) == 0 && !b.hasInterval && !b.anyText }

// Has reports whether v is within the bounds.
func (b Bounds) Has(v value.Value) bool { return b.hasScalar(scalarOf(v)) }

func (b Bounds) hasScalar(s scalar) bool {
	inInterval := s.kind == value.Number && b.hasInterval && b.interval.has(s.num) &&
		(!b.interval.whole || s.num == math.Trunc(s.num)) && (b.anyText || !s.isCode())
	return inInterval || s.kind == value.Text && b.anyText || slices.Contains(b.exact, s)
}

// without returns b less a value that is not a number or a text.
func (b Bounds) without(s scalar) Bounds {
	i := slices.Index(b.exact, s)
	if i >= 0 {
		b.exact = slices.Concat(b.exact[:i], b.exact[i+1:])
	}
	return b
}

// WithoutNumbers returns the bounds of the values that are not numbers.
func (b Bounds) WithoutNumbers() Bounds {
	others := slices.DeleteFunc(slices.Clone(b.exact), func(s scalar) bool { return s.kind == value.Number })
	return Bounds{exact: others, anyText: b.anyText}
}

// Only returns the one value within the bounds, if there is exactly one.
func (b Bounds) Only() (value.Value, bool) {
	if len(b.exact) != 1 || b.hasInterval || b.anyText {
		return value.Value{}, false
	}
	return b.exact[0].value(), true
}

// Values returns the values that are known exactly, and whether the bounds hold no others.
func (b Bounds) Values() (values []value.Value, all bool) {
	for _, s := range b.exact {
		values = append(values, s.value())
	}
	return values, !b.hasInterval && !b.anyText
}

// Range returns the lowest and the highest of the numbers within the bounds, if there are any.
func (b Bounds) Range() (low, high float64, ok bool) {
	x, ok := b.numbers()
	return x.low, x.high, ok
}

func (b Bounds) numbers() (interval, bool) {
	hull := Bounds{interval: b.interval, hasInterval: b.hasInterval}
	for _, s := range b.exact {
		if s.kind == value.Number {
			hull.widen(point(s.num))
		}
	}
	return hull.interval, hull.hasInterval
}

func (b Bounds) onlyNumbersOrEmpty() bool {
	other := func(s scalar) bool { return s.kind != value.Number && s.kind != value.Null }
	return !b.anyText && !slices.ContainsFunc(b.exact, other)
}

func (b Bounds) onlyNumbers() bool { return b.onlyNumbersOrEmpty() && !b.hasScalar(scalar{}) }

// asValues turns the bounds of an expression's root into those of its result, as scalar.value does
// for one value: numbers get 15 digits, and a text may turn out to spell anything.
func (b Bounds) asValues() Bounds {
	if b.anyText {
		return Anything()
	}
	var result Bounds
	if b.hasInterval {
		rounded, _ := digitsInterval(b.interval)
		result.addInterval(rounded)
	}
	for _, s := range b.exact {
		result.add(scalarOf(s.value()))
	}
	return result
}

// piece is a part of some Bounds that has one kind: an exact value, an interval, or any text.
type piece struct {
	scalar        // its kind, and its value if it is exact
	interval      // for a number
	vague    bool // it is not exact
}

func intervalPiece(x interval) piece { return piece{scalar: number(0), interval: x, vague: true} }

func (p piece) isAnyText() bool { return p.vague && p.kind == value.Text }

// pieces returns how many pieces b has.
func (b Bounds) pieces() int {
	n := len(b.exact)
	if b.hasInterval {
		n++
	}
	if b.anyText {
		n++
	}
	return n
}

func (b Bounds) piece(i int) piece {
	switch {
	case i < len(b.exact):
		return piece{scalar: b.exact[i], interval: point(b.exact[i].num)}
	case i == len(b.exact) && b.hasInterval:
		return intervalPiece(b.interval)
	}
	return piece{scalar: text(""), vague: true}
}
