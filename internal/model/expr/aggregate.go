package expr

import (
	"math"

	"github.com/scrim/scrim/internal/model/value"
)

// The functions here take any number of arguments, and skip those that are empty.

// addition is binary or decimal addition, with its bound.
type addition struct {
	add    func(a, b float64) (scalar, error)
	bounds func(a, b interval) (interval, Failure)
}

func withDecimal(build func(addition) *function) *function {
	f := build(addition{add: add, bounds: sumInterval})
	f.decimal = build(addition{add: addDecimals, bounds: decimalSumInterval})
	return f
}

// fold combines the arguments that are not empty, and counts them. With none it gives the empty cell.
func fold(args []scalar, combine func(a, b float64) (scalar, error)) (result scalar, n int, err error) {
	for _, arg := range args {
		switch {
		case arg.kind == value.Null:
			continue
		case arg.kind != value.Number:
			return scalar{}, 0, notNumber(arg)
		case n == 0:
			result = number(arg.num)
		default:
			result, err = combine(result.num, arg.num)
			if err != nil {
				return scalar{}, 0, err
			}
		}
		n++
	}
	return result, n, nil
}

// foldBounds bounds fold. Element n of the result bounds it where n arguments are not empty.
func foldBounds(args []Bounds, combine func(a, b interval) (interval, Failure)) (byCount []Bounds, failure Failure) {
	byCount = []Bounds{exactly(scalar{})}
	for _, arg := range args {
		if !arg.onlyNumbersOrEmpty() {
			failure |= WrongType
		}
		numbers, hasNumbers := arg.numbers()
		next := make([]Bounds, len(byCount)+1)
		for n, before := range byCount {
			if arg.hasScalar(scalar{}) {
				next[n] = next[n].Union(before)
			}
			sofar, ok := before.numbers()
			switch {
			case hasNumbers && ok:
				combined, f := combine(sofar, numbers)
				next[n+1].addInterval(combined)
				failure |= f
			case hasNumbers && before.hasScalar(scalar{}):
				next[n+1].addInterval(numbers)
			}
		}
		byCount = next
	}
	return byCount, failure
}

// extreme makes min or max.
func extreme(pick func(a, b float64) float64) *function {
	combine := func(a, b float64) (scalar, error) { return number(pick(a, b)), nil }
	ends := func(a, b interval) (interval, Failure) {
		return interval{low: pick(a.low, b.low), high: pick(a.high, b.high), whole: a.whole && b.whole}, 0
	}
	all := func(args []scalar) (scalar, error) {
		result, _, err := fold(args, combine)
		return result, err
	}
	return &function{
		all: all,
		// The commonest call, on two numbers, needs no list of arguments.
		two: func(a, b scalar) (scalar, error) {
			if a.kind == value.Number && b.kind == value.Number {
				return combine(a.num, b.num)
			}
			return all([]scalar{a, b})
		},
		allBounds: func(args []Bounds) (Bounds, Failure) {
			byCount, failure := foldBounds(args, ends)
			return Bounds{}.Union(byCount...), failure
		},
	}
}

// total makes sum. The sum of no numbers is 0.
func total(by addition) *function {
	return &function{
		all: func(args []scalar) (scalar, error) {
			result, _, err := fold(args, by.add)
			return number(result.num), err
		},
		allBounds: func(args []Bounds) (Bounds, Failure) {
			byCount, failure := foldBounds(args, by.bounds)
			if !byCount[0].isEmpty() {
				byCount[0] = exactly(number(0))
			}
			return Bounds{}.Union(byCount...), failure
		},
	}
}

// average makes mean. The mean of no numbers is the empty cell.
func average(by addition) *function {
	return &function{
		all: func(args []scalar) (scalar, error) {
			result, n, err := fold(args, by.add)
			if n > 0 {
				result.num /= float64(n)
			}
			return result, err
		},
		allBounds: func(args []Bounds) (Bounds, Failure) {
			byCount, failure := foldBounds(args, by.bounds)
			result := byCount[0]
			for n, sums := range byCount {
				if sum, ok := sums.numbers(); ok {
					result.addInterval(interval{low: sum.low / float64(n), high: sum.high / float64(n)})
				}
			}
			return result, failure
		},
	}
}

// count counts the arguments that are not empty, of whatever kind.
func count(args []scalar) (scalar, error) {
	n := 0
	for _, arg := range args {
		if arg.kind != value.Null {
			n++
		}
	}
	return number(float64(n)), nil
}

func countBounds(args []Bounds) (Bounds, Failure) {
	counts := interval{whole: true}
	for _, arg := range args {
		if !arg.hasScalar(scalar{}) {
			counts.low++
		}
		if !arg.without(scalar{}).isEmpty() {
			counts.high++
		}
	}
	counts.high = math.Max(counts.low, counts.high)
	return within(counts), 0
}
