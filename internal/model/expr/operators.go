package expr

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/scrim/scrim/internal/model/value"
)

type operator func(a, b scalar) (scalar, error)

// maxText is the most bytes in a text that an expression builds.
const maxText = 1 << 20

var errZero = errors.New("it divides by zero")

func arithmetic(f func(a, b float64) (scalar, error)) operator {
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

func ordering(holds func(order int) bool) operator {
	return func(a, b scalar) (scalar, error) {
		order, err := compare(a, b)
		return boolean(holds(order)), err
	}
}

func textual(holds func(s, part string) bool) operator {
	return func(a, b scalar) (scalar, error) { return boolean(holds(a.spelling(), b.spelling())), nil }
}

func add(a, b scalar) (scalar, error) {
	switch {
	case a.kind == value.Text || b.kind == value.Text:
		if len(a.text)+len(b.text) > maxText {
			return scalar{}, errors.New("it builds text of more than 1 MiB")
		}
		return text(a.spelling() + b.spelling()), nil
	case a.kind != value.Number:
		return scalar{}, notNumber(a)
	case b.kind != value.Number:
		return scalar{}, notNumber(b)
	}
	return finite(a.num + b.num)
}

func divide(a, b float64) (scalar, error) {
	if b == 0 {
		return scalar{}, errZero
	}
	return finite(a / b)
}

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

// wholes returns two numbers as integers, if they are that exactly.
func wholes(a, b float64) (x, y int64, err error) {
	if math.Abs(a) >= 1e15 || math.Abs(b) >= 1e15 {
		return 0, 0, errors.New("whole-number arithmetic overflows 15 digits")
	}
	a = value.Round(a)
	b = value.Round(b)
	if a != math.Trunc(a) || b != math.Trunc(b) {
		return 0, 0, errors.New("a fraction is used as a whole number")
	}
	return int64(a), int64(b), nil
}

func power(a, b float64) (scalar, error) { return finite(math.Pow(a, b)) }

func matcher(re *regexp.Regexp) *function {
	return &function{one: func(s scalar) (scalar, error) { return boolean(re.MatchString(s.spelling())), nil }}
}

var operators = map[string]*function{
	"+":          {two: add},
	"-":          {two: arithmetic(func(a, b float64) (scalar, error) { return finite(a - b) })},
	"*":          {two: arithmetic(func(a, b float64) (scalar, error) { return finite(a * b) })},
	"/":          {two: arithmetic(divide)},
	"%":          {two: arithmetic(remainder)},
	"**":         {two: arithmetic(power)},
	"^":          {two: arithmetic(power)},
	"==":         {two: func(a, b scalar) (scalar, error) { return boolean(equal(a, b)), nil }},
	"!=":         {two: func(a, b scalar) (scalar, error) { return boolean(!equal(a, b)), nil }},
	"<":          {two: ordering(func(order int) bool { return order < 0 })},
	"<=":         {two: ordering(func(order int) bool { return order <= 0 })},
	">":          {two: ordering(func(order int) bool { return order > 0 })},
	">=":         {two: ordering(func(order int) bool { return order >= 0 })},
	"contains":   {two: textual(strings.Contains)},
	"startsWith": {two: textual(strings.HasPrefix)},
	"endsWith":   {two: textual(strings.HasSuffix)},
}
