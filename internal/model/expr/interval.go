package expr

import (
	"math"

	"github.com/scrim/scrim/internal/model/value"
)

// interval is every float64 from low to high. Both ends are finite.
//
// The functions here bound what the machine computes, and not the real result. Addition,
// multiplication, division and square roots are correctly rounded, so they keep order, and the
// results at the ends bound those between. The results of exp, log and ** are widened outwards.
type interval struct {
	low, high float64
	whole     bool // only the whole numbers among them
}

var allNumbers = interval{low: -math.MaxFloat64, high: math.MaxFloat64}

// unbounded is the size from which an end of an interval is taken to be no bound at all.
const unbounded = 1e300

// libraryError is more than the relative error of math.Exp and math.Log, twice over.
const libraryError = 0x1p-49

func point(f float64) interval { return interval{low: f, high: f, whole: f == math.Trunc(f)} }

func (x interval) magnitude() float64 { return max(-x.low, x.high) }
func (x interval) has(f float64) bool { return x.low <= f && f <= x.high }
func (x interval) negated() interval  { return interval{low: -x.high, high: -x.low, whole: x.whole} }

func (x interval) hull(y interval) interval {
	return interval{low: min(x.low, y.low), high: max(x.high, y.high), whole: x.whole && y.whole}
}

// widened moves each end outwards by a share of its size and by an amount, but never across zero.
func (x interval) widened(share, amount float64) interval {
	low := max(x.low-float64(math.Abs(x.low)*share)-amount, -math.MaxFloat64)
	high := min(x.high+float64(math.Abs(x.high)*share)+amount, math.MaxFloat64)
	if x.low >= 0 {
		low = max(low, 0)
	}
	if x.high <= 0 {
		high = min(high, 0)
	}
	return interval{low: low, high: high}
}

// clipped cuts off ends that have overflowed, and says so. operand is the size of the largest operand.
func (x interval) clipped(operand float64) (interval, Failure) {
	if x.magnitude() <= math.MaxFloat64 {
		return x, 0
	}
	x.low = min(max(x.low, -math.MaxFloat64), math.MaxFloat64)
	x.high = min(max(x.high, -math.MaxFloat64), math.MaxFloat64)
	if operand >= unbounded {
		return x, Huge
	}
	return x, Undefined
}

// corners bounds a function that is monotone in each of its arguments.
func corners(a, b interval, f func(x, y float64) float64) interval {
	results := [4]float64{f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)}
	return interval{
		low:  min(results[0], results[1], results[2], results[3]),
		high: max(results[0], results[1], results[2], results[3]),
	}
}

func sumInterval(a, b interval) (interval, Failure) {
	sum := interval{low: a.low + b.low, high: a.high + b.high, whole: a.whole && b.whole}
	return sum.clipped(max(a.magnitude(), b.magnitude()))
}

// negating turns the bound of a sum into that of a difference.
func negating(sum func(a, b interval) (interval, Failure)) func(a, b interval) (interval, Failure) {
	return func(a, b interval) (interval, Failure) { return sum(a, b.negated()) }
}

func product(a, b interval) (interval, Failure) {
	result := corners(a, b, func(x, y float64) float64 { return x * y })
	result.whole = a.whole && b.whole
	return result.clipped(max(a.magnitude(), b.magnitude()))
}

func quotient(a, b interval) (interval, Failure) {
	if !b.has(0) {
		return corners(a, b, func(x, y float64) float64 { return x / y }).clipped(max(a.magnitude(), b.magnitude()))
	}
	result := allNumbers
	if a.low >= 0 && b.low >= 0 {
		result.low = 0
	}
	return result, ZeroDivisor | Huge
}

// wholesFailure says whether wholes may refuse its operands.
func wholesFailure(a, b interval) Failure {
	if a.whole && b.whole && max(a.magnitude(), b.magnitude()) < 1e15 {
		return 0
	}
	return Undefined
}

func remainderInterval(a, b interval) (interval, Failure) {
	failure := wholesFailure(a, b)
	if b.has(0) {
		failure |= ZeroDivisor
	}
	if failure == 0 && b.low == b.high && a.low >= 0 && int64(a.low)/int64(b.low) == int64(a.high)/int64(b.low) {
		return interval{low: math.Mod(a.low, b.low), high: math.Mod(a.high, b.low), whole: true}, 0
	}
	most := max(math.Ceil(b.magnitude())-1, 0)
	low := max(min(math.Floor(a.low), 0), -most)
	high := min(max(math.Ceil(a.high), 0), most)
	return interval{low: low, high: high, whole: true}, failure
}

func moduloInterval(a, b interval) (interval, Failure) {
	_, failure := quotient(a, b)
	if max(a.magnitude(), b.magnitude()) >= unbounded {
		failure |= Huge
	}
	return interval{low: min(b.low, 0), high: max(b.high, 0), whole: a.whole && b.whole}, failure
}

func bitsInterval(a, b interval) (interval, Failure) {
	_, bits := math.Frexp(min(max(a.magnitude(), b.magnitude()), 1e15) + 1)
	result := interval{high: math.Ldexp(1, bits) - 1, whole: true}
	if a.low < 0 || b.low < 0 {
		result.low = -result.high - 1
	}
	return result, wholesFailure(a, b)
}

func absInterval(x interval) (interval, Failure) {
	return interval{low: max(x.low, -x.high, 0), high: x.magnitude(), whole: x.whole}, 0
}

func digitsInterval(x interval) (interval, Failure) {
	return interval{low: value.Round(x.low), high: value.Round(x.high), whole: x.whole}, 0
}

func sqrtInterval(x interval) (interval, Failure) {
	result := interval{low: math.Sqrt(max(x.low, 0)), high: math.Sqrt(max(x.high, 0))}
	if x.low < 0 {
		return result, Undefined
	}
	return result, 0
}

// underflow is more than the error of a result that is too small to keep all of its digits.
const underflow = 1e-320

func expInterval(x interval) (interval, Failure) {
	result, failure := interval{low: math.Exp(x.low), high: math.Exp(x.high)}.clipped(0)
	if result.high >= unbounded {
		failure = Undefined
	}
	result.high += underflow
	result = result.widened(libraryError, underflow)
	if x.low >= 0 {
		result.low = max(result.low, 1)
	}
	if x.high <= 0 {
		result.high = min(result.high, 1)
	}
	return result, failure
}

// logInterval bounds a logarithm whose error near 1 may be as much as slack.
func logInterval(log func(float64) float64, slack float64) func(interval) (interval, Failure) {
	return func(x interval) (interval, Failure) {
		// Below smallest, some machines' logarithms are far from exact.
		const smallest = 1e-307
		result := interval{low: log(max(x.low, smallest)) - slack, high: log(max(x.high, smallest)) + slack}
		if x.low < smallest {
			result.low = -746
		}
		result = result.widened(libraryError, 0)
		if x.low <= 0 {
			return result, Undefined
		}
		return result, 0
	}
}

func powerInterval(base, exponent interval) (interval, Failure) {
	if base.low >= 0 {
		return positivePower(base, exponent)
	}
	size, _ := absInterval(base)
	result, failure := positivePower(size, exponent)
	switch {
	case !exponent.whole:
		failure |= Undefined
	case exponent.low != exponent.high:
	case math.Mod(exponent.low, 2) == 0:
		return result, failure
	case base.high <= 0:
		return result.negated(), failure
	}
	return result.hull(result.negated()), failure
}

// positivePower bounds base ** exponent for a base that is not negative.
func positivePower(base, exponent interval) (interval, Failure) {
	if base.low == 0 && exponent.low < 0 || exponent.magnitude() > 1e9 {
		return interval{high: math.MaxFloat64}, Undefined
	}
	result := corners(base, exponent, math.Pow)
	if base.whole && exponent.whole && exponent.low >= 0 && result.high < 1<<53 {
		result.whole = true // and math.Pow multiplies such numbers exactly
		return result, 0
	}
	// The error of math.Pow grows with the whole part of the exponent, for which it squares
	// repeatedly, and with the logarithm of the base, through which it takes the fraction.
	units := 4 + exponent.magnitude()
	if !exponent.whole {
		if base.low < 1e-307 {
			result.low = 0
			result.high = max(result.high, corners(point(1e-307), exponent, math.Pow).high)
		}
		units += max(math.Abs(math.Log(max(base.low, 1e-307))), math.Abs(math.Log(max(base.high, 1e-307))))
	}
	result.high = (result.high + underflow) * (1 + units*libraryError)
	result.low = max(result.low*(1-units*libraryError)-underflow, 0)
	if exponent.whole && exponent.low >= 0 {
		// Multiplying never takes a number across 1.
		if base.high <= 1 {
			result.high = min(result.high, 1)
		}
		if base.low >= 1 {
			result.low = max(result.low, 1)
		}
	}
	return result.clipped(base.magnitude())
}

var wholeRounding = toWhole(math.Round)

// roundRule bounds round(x) and round(x, places). Both keep the order of x.
func roundRule(args []piece) (Bounds, Failure) {
	if len(args) == 1 {
		return wholeRounding.rule(args)
	}
	return onTwoIntervals(roundInterval)(args)
}

func roundInterval(x, places interval) (result interval, failure Failure) {
	if places.low != places.high || places.magnitude() > 20 {
		return allNumbers, Undefined
	}
	end := func(f, unbounded float64) float64 {
		rounded, err := roundTo(f, places.low)
		if err != nil {
			failure = Huge
			return unbounded
		}
		return rounded.num
	}
	result.low = end(x.low, allNumbers.low)
	result.high = end(x.high, allNumbers.high)
	result.whole = places.low == 0
	return result, failure
}
