package expr

import (
	"errors"
	"math"

	"github.com/scrim/scrim/internal/model/value"
)

var (
	errZero     = errors.New("it divides by zero")
	errFraction = errors.New("a fraction is used as a whole number")
	errDigits   = errors.New("whole-number arithmetic overflows 15 digits")
)

// numeric makes a function of one number.
func numeric(f func(float64) float64) func(scalar) (scalar, error) {
	return func(s scalar) (scalar, error) {
		if s.kind != value.Number {
			return scalar{}, notNumber(s)
		}
		return finite(f(s.num))
	}
}

// arithmetic makes a function of two numbers.
func arithmetic(f func(a, b float64) (scalar, error)) func(a, b scalar) (scalar, error) {
	return func(a, b scalar) (scalar, error) {
		if a.kind != value.Number {
			return scalar{}, notNumber(a)
		}
		if b.kind != value.Number {
			return scalar{}, notNumber(b)
		}
		return f(a.num, b.num)
	}
}

// joining makes the + operator, which adds numbers and joins anything to a text.
func joining(f func(a, b float64) (scalar, error)) func(a, b scalar) (scalar, error) {
	numbers := arithmetic(f)
	return func(a, b scalar) (scalar, error) {
		switch {
		case a.kind == value.Number && b.kind == value.Number:
			return f(a.num, b.num)
		case a.kind != value.Text && b.kind != value.Text:
			return numbers(a, b)
		case len(a.text)+len(b.text) > maxText:
			return scalar{}, errLongText
		}
		return text(a.spelling() + b.spelling()), nil
	}
}

func add(a, b float64) (scalar, error)      { return finite(a + b) }
func multiply(a, b float64) (scalar, error) { return finite(a * b) }
func power(a, b float64) (scalar, error)    { return finite(math.Pow(a, b)) }

func divide(a, b float64) (scalar, error) {
	if b == 0 {
		return scalar{}, errZero
	}
	return finite(a / b)
}

// remainder is the % operator. It takes whole numbers, and its result has the sign of a.
func remainder(a, b float64) (scalar, error) {
	x, y, err := wholes(a, b)
	if err != nil {
		return scalar{}, err
	}
	if y == 0 {
		return scalar{}, errZero
	}
	return number(float64(x % y)), nil
}

// modulo is a spreadsheet's MOD. It takes fractions too, and its result has the sign of b.
func modulo(a, b float64) (scalar, error) {
	if b == 0 {
		return scalar{}, errZero
	}
	times := math.Floor(value.Round(a / b))
	rest, err := addDecimals(a, -float64(b*times))
	if err != nil {
		return scalar{}, err
	}
	return number(min(max(rest.num, min(b, 0)), max(b, 0))), nil
}

// wholes returns two numbers as integers, if they are that exactly.
func wholes(a, b float64) (x, y int64, err error) {
	if math.Abs(a) >= 1e15 || math.Abs(b) >= 1e15 {
		return 0, 0, errDigits
	}
	a = value.Round(a)
	b = value.Round(b)
	if a != math.Trunc(a) || b != math.Trunc(b) {
		return 0, 0, errFraction
	}
	return int64(a), int64(b), nil
}

func bitwise(f func(a, b int64) int64) *function {
	onWholes := func(a, b float64) (scalar, error) {
		x, y, err := wholes(a, b)
		return number(float64(f(x, y))), err
	}
	return &function{two: arithmetic(onWholes), rule: onTwoIntervals(bitsInterval), jumps: true}
}

// toWhole makes a function that rounds to a whole number. It applies f, which must never fall,
// to the number's 15 digits, so that floor(0.29 * 100) is 29.
func toWhole(f func(float64) float64) *function {
	rounded := func(x float64) float64 { return f(value.Round(x)) }
	ends := func(x interval) (interval, Failure) {
		return interval{low: rounded(x.low), high: rounded(x.high), whole: true}, 0
	}
	return &function{one: numeric(rounded), rule: onInterval(ends), jumps: true}
}

func sign(x float64) float64 {
	if x == 0 {
		return 0
	}
	return math.Copysign(1, x)
}

func roundTo(x, places float64) (scalar, error) {
	scale := math.Pow(10, places)
	return finite(math.Round(value.Round(x*scale)) / scale)
}

// converting makes a function of one number read a text as a number first.
func converting(f *function) *function {
	convert := func(s scalar) (scalar, error) {
		if s.kind == value.Text {
			s = scalarOf(s.cell())
		}
		return f.one(s)
	}
	rule := func(args []piece) (Bounds, Failure) {
		if args[0].kind == value.Text {
			result, failure := f.rule([]piece{intervalPiece(allNumbers)})
			return result, failure | WrongType
		}
		return f.rule(args)
	}
	return &function{one: convert, rule: rule, jumps: f.jumps}
}

func isNumber(s scalar) (scalar, error) { return boolean(s.kind == value.Number), nil }

func isNumberRule(args []piece) (Bounds, Failure) {
	// A vague text may stand for a code, which is a number too.
	return booleans(true, args[0].kind == value.Text), 0
}
