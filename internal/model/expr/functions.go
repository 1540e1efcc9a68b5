package expr

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/model/value"
)

// function has a form for one argument, for two, or both. A folding function
// takes any number, two at a time.
type function struct {
	one   func(scalar) (scalar, error)
	two   operator
	folds bool
}

func numeric(f func(float64) float64) func(scalar) (scalar, error) {
	return func(s scalar) (scalar, error) {
		if s.kind != value.Number {
			return scalar{}, notNumber(s)
		}
		return finite(f(s.num))
	}
}

// settled applies f to a number's 15 digits, so that floor(0.29 * 100) is 29.
func settled(f func(float64) float64) func(scalar) (scalar, error) {
	return numeric(func(x float64) float64 { return f(value.Round(x)) })
}

func respelt(f func(string) string) func(scalar) (scalar, error) {
	return func(s scalar) (scalar, error) { return text(f(s.spelling())), nil }
}

func bitwise(f func(a, b int64) int64) operator {
	return arithmetic(func(a, b float64) (scalar, error) {
		x, y, err := wholes(a, b)
		return number(float64(f(x, y))), err
	})
}

// converted reads text as a number first.
func converted(f func(scalar) (scalar, error)) func(scalar) (scalar, error) {
	return func(s scalar) (scalar, error) {
		if s.kind == value.Text {
			s = scalarOf(s.value())
		}
		return f(s)
	}
}

func roundTo(x, places float64) (scalar, error) {
	scale := math.Pow(10, places)
	return finite(math.Round(value.Round(x*scale)) / scale)
}

var functions = map[string]*function{
	"abs":    {one: numeric(math.Abs)},
	"sqrt":   {one: numeric(math.Sqrt)},
	"exp":    {one: numeric(math.Exp)},
	"log":    {one: numeric(math.Log)},
	"log10":  {one: numeric(math.Log10)},
	"floor":  {one: settled(math.Floor)},
	"ceil":   {one: settled(math.Ceil)},
	"round":  {one: settled(math.Round), two: arithmetic(roundTo)},
	"int":    {one: converted(settled(math.Trunc))},
	"float":  {one: converted(numeric(value.Round))},
	"min":    {two: arithmetic(func(a, b float64) (scalar, error) { return number(min(a, b)), nil }), folds: true},
	"max":    {two: arithmetic(func(a, b float64) (scalar, error) { return number(max(a, b)), nil }), folds: true},
	"bitand": {two: bitwise(func(a, b int64) int64 { return a & b })},
	"bitor":  {two: bitwise(func(a, b int64) int64 { return a | b })},
	"bitxor": {two: bitwise(func(a, b int64) int64 { return a ^ b })},
	"string": {one: respelt(strings.Clone)},
	"lower":  {one: respelt(strings.ToLower)},
	"upper":  {one: respelt(strings.ToUpper)},
	"trim":   {one: respelt(strings.TrimSpace)},
	"len":    {one: length},
}

func length(s scalar) (scalar, error) {
	return number(float64(utf8.RuneCountInString(s.spelling()))), nil
}
