package rival

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/audit/rehearse/learn"
	"github.com/scrim/scrim/internal/model/value"
)

// An axis gives a position to each value that an item may have. Numbers come first, rising.
type axis struct {
	size    int64
	numbers int64 // how many of the first positions are numbers; 0 for a category
	at      func(position int64) value.Value
	whole   spans
	// approximate says that the positions only sample the item's values, so that the true one
	// may lie between two of them.
	approximate bool
	unbounded   bool // the item has no declared domain
}

func (a *axis) numeric() bool { return a.numbers > 0 }

func newAxis(d *value.Domain) *axis {
	var a *axis
	switch {
	case d.Continuous():
		a = continuousAxis(d)
	case !d.Listed():
		a = unboundedAxis()
	case d.Grid() != nil:
		a = &axis{size: int64(d.Size()), numbers: d.Points(), at: d.At}
	default:
		a = listedAxis(d)
	}
	a.whole = spans{{from: 0, to: a.size - 1}}
	return a
}

func listedAxis(d *value.Domain) *axis {
	values := make([]value.Value, d.Size())
	for i := range values {
		values[i] = d.At(int64(i))
	}
	a := &axis{size: int64(len(values)), at: func(position int64) value.Value { return values[position] }}
	if !learn.Numeric(values) {
		return a
	}
	slices.SortFunc(values, func(x, y value.Value) int {
		return cmp.Or(cmp.Compare(y.Kind(), x.Kind()), cmp.Compare(x.Float(), y.Float()))
	})
	for _, v := range values {
		if v.Kind() == value.Number {
			a.numbers++
		}
	}
	return a
}

// continuousAxis samples a continuous range at even distances.
func continuousAxis(d *value.Domain) *axis {
	const last = 1 << 24
	low, high := d.Ends()
	a := &axis{size: last + 1, numbers: last + 1, approximate: true}
	if d.Nullable() {
		a.size++
	}
	a.at = func(position int64) value.Value {
		if position > last {
			return value.Value{}
		}
		share := float64(position) / last
		return value.Num(low*(1-share) + high*share)
	}
	return a
}

// unboundedAxis stands for an item of which nothing is declared. The rival takes it to be a number
// within ±10^15, and places the positions closer together near zero.
func unboundedAxis() *axis {
	const half = 1 << 31
	at := func(position int64) value.Value { return value.Num(1e-3 * math.Sinh(42*float64(position-half)/half)) }
	return &axis{size: 2*half + 1, numbers: 2*half + 1, at: at, approximate: true, unbounded: true}
}

// interval returns the ends and the mean of some positions' numbers. For a category it returns
// those of the positions themselves.
func (a *axis) interval(possible spans) learn.Interval {
	number := func(position int64) float64 { return float64(position) }
	if a.numeric() {
		possible = possible.intersect(spans{{from: 0, to: a.numbers - 1}})
		number = a.number
	}
	if len(possible) == 0 {
		return learn.Unknown
	}
	interval := learn.Interval{Low: number(possible[0].from), High: number(possible[len(possible)-1].to)}
	if math.IsInf(interval.Low, 0) || math.IsInf(interval.High, 0) {
		return interval
	}
	total := float64(possible.count())
	for _, s := range possible {
		interval.Middle += (number(s.from) + number(s.to)) / 2 * float64(s.to-s.from+1) / total
	}
	return interval
}

// number returns the number at a position. The ends of an unbounded axis are infinite.
func (a *axis) number(position int64) float64 {
	switch {
	case a.unbounded && position == 0:
		return math.Inf(-1)
	case a.unbounded && position == a.size-1:
		return math.Inf(1)
	}
	return a.at(position).Float()
}

// A span is the positions from one to another, both included.
type span struct{ from, to int64 }

// spans is a set of positions, as spans that rise and do not touch.
type spans []span

// with adds a span that starts no earlier than the last one.
func (s spans) with(from, to int64) spans {
	last := len(s) - 1
	if last >= 0 && from <= s[last].to+1 {
		s[last].to = max(s[last].to, to)
		return s
	}
	return append(s, span{from: from, to: to})
}

func (s spans) count() int64 {
	var n int64
	for _, part := range s {
		n += part.to - part.from + 1
	}
	return n
}

// nth returns the position that has n others below it.
func (s spans) nth(n int64) int64 {
	for _, part := range s {
		if n <= part.to-part.from {
			return part.from + n
		}
		n -= part.to - part.from + 1
	}
	return s[len(s)-1].to
}

func (s spans) median() int64 { return s.nth(s.count() / 2) }

// sample returns at most n positions, evenly spaced, with the first and the last. n is at least 2.
func (s spans) sample(n int64) []int64 {
	count := s.count()
	n = min(n, count)
	positions := make([]int64, n)
	for i := range n {
		positions[i] = s.nth(int64(math.Round(float64(i) * float64(count-1) / float64(max(n-1, 1)))))
	}
	return positions
}

func (s spans) intersect(other spans) spans {
	var both spans
	for len(s) > 0 && len(other) > 0 {
		from := max(s[0].from, other[0].from)
		to := min(s[0].to, other[0].to)
		if from <= to {
			both = append(both, span{from: from, to: to})
		}
		if s[0].to < other[0].to {
			s = s[1:]
		} else {
			other = other[1:]
		}
	}
	return both
}

func (s spans) appendKey(key []byte) []byte {
	key = binary.AppendUvarint(key, uint64(len(s)))
	for _, part := range s {
		key = binary.AppendVarint(key, part.from)
		key = binary.AppendVarint(key, part.to)
	}
	return key
}
