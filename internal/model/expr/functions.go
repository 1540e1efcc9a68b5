package expr

import (
	"math"
	"regexp"
	"strings"

	"github.com/scrim/scrim/internal/model/value"
)

// function is an operator or a named function: how to compute it, and how to bound it.
type function struct {
	one   func(a scalar) (scalar, error)       // for one argument
	two   func(a, b scalar) (scalar, error)    // for two
	three func(a, b, c scalar) (scalar, error) // for three
	// all takes any number of arguments, and allBounds bounds it.
	all       func(args []scalar) (scalar, error)
	allBounds func(args []Bounds) (Bounds, Failure)

	// rule bounds the result where some argument is not known exactly.
	rule rule
	// relation is set for a comparison.
	relation relation
	// jumps says that the least change to a number in its arguments can change the result by much.
	jumps bool
	// byKind says that the kinds of its arguments, whatever their values, decide whether one has the
	// wrong type, and what kind its result has.
	byKind bool
	// decimal is the form to use where the result is rounded or compared. See useDecimals.
	decimal *function
}

// takes reports whether f can be called with n arguments.
func (f *function) takes(n int) bool {
	return n == 1 && f.one != nil || n == 2 && f.two != nil || n == 3 && f.three != nil || n > 0 && f.all != nil
}

var (
	multiplication = &function{two: arithmetic(multiply), rule: onTwoIntervals(product), byKind: true}
	exponentiation = &function{two: arithmetic(power), rule: onTwoIntervals(powerInterval), byKind: true}
)

var operators = map[string]*function{
	"+": {
		two: joining(add), rule: joiningRule(sumInterval), byKind: true,
		decimal: &function{two: joining(addDecimals), rule: joiningRule(decimalSumInterval), byKind: true},
	},
	"-": {
		two:  arithmetic(func(a, b float64) (scalar, error) { return finite(a - b) }),
		rule: onTwoIntervals(negating(sumInterval)), byKind: true,
		decimal: &function{
			two:  arithmetic(func(a, b float64) (scalar, error) { return addDecimals(a, -b) }),
			rule: onTwoIntervals(negating(decimalSumInterval)), byKind: true,
		},
	},
	"*":          multiplication,
	"/":          {two: arithmetic(divide), rule: onTwoIntervals(quotient), byKind: true},
	"%":          {two: arithmetic(remainder), rule: onTwoIntervals(remainderInterval), jumps: true},
	"**":         exponentiation,
	"^":          exponentiation,
	"==":         comparisons[same],
	"!=":         comparisons[below|above],
	"<":          comparisons[below],
	"<=":         comparisons[below|same],
	">":          comparisons[above],
	">=":         comparisons[above|same],
	"contains":   textTest(strings.Contains),
	"startsWith": textTest(strings.HasPrefix),
	"endsWith":   textTest(strings.HasSuffix),
}

var functions = map[string]*function{
	"abs":    {one: numeric(math.Abs), rule: onInterval(absInterval), byKind: true},
	"sqrt":   {one: numeric(math.Sqrt), rule: onInterval(sqrtInterval)},
	"exp":    {one: numeric(math.Exp), rule: onInterval(expInterval)},
	"log":    {one: numeric(math.Log), rule: onInterval(logInterval(math.Log, 0))},
	"log10":  {one: numeric(math.Log10), rule: onInterval(logInterval(math.Log10, 1e-15))},
	"sign":   toWhole(sign),
	"floor":  toWhole(math.Floor),
	"ceil":   toWhole(math.Ceil),
	"round":  {one: wholeRounding.one, two: arithmetic(roundTo), rule: roundRule, jumps: true, byKind: true},
	"int":    converting(toWhole(math.Trunc)),
	"float":  converting(&function{one: numeric(value.Round), rule: onInterval(digitsInterval)}),
	"number": {one: toNumber, rule: numberRule},
	"mod":    {two: arithmetic(modulo), rule: onTwoIntervals(moduloInterval), jumps: true},

	"bitand": bitwise(func(a, b int64) int64 { return a & b }),
	"bitor":  bitwise(func(a, b int64) int64 { return a | b }),
	"bitxor": bitwise(func(a, b int64) int64 { return a ^ b }),

	"min":   extreme(math.Min),
	"max":   extreme(math.Max),
	"sum":   withDecimal(total),
	"mean":  withDecimal(average),
	"count": {all: count, allBounds: countBounds},

	"isNumber": {one: isNumber, rule: isNumberRule},

	"string":  respelling(strings.Clone),
	"lower":   respelling(strings.ToLower),
	"upper":   respelling(strings.ToUpper),
	"trim":    respelling(strings.TrimSpace),
	"len":     {one: length, rule: givesWhole(0, math.MaxInt32, 0)},
	"left":    {two: left, rule: partRule},
	"right":   {two: right, rule: partRule},
	"mid":     {three: mid, rule: partRule},
	"indexOf": {two: indexOf, rule: givesWhole(-1, math.MaxInt32, 0)},
	"find":    {two: find, rule: givesWhole(0, math.MaxInt32, 0)},
	"replace": {three: replace, rule: givesText(Huge)},

	"year":  datePart(yearOf, 0, 9999),
	"month": datePart(monthOf, 1, 12),
	"day":   datePart(dayOf, 1, 31),
	"days":  {one: serialOf, rule: givesNumbers(interval{low: firstSerial, high: lastSerial + 1}, WrongType)},
	"date":  {one: dateOfSerial, three: dateOfParts, rule: givesText(WrongType | Undefined), jumps: true},
}

// These have syntax of their own: text[from:to] and split(text, separator)[i].
var (
	slicing   = &function{three: slice, rule: partRule}
	splitting = &function{three: splitAt, rule: splitRule}
)

func matcher(re *regexp.Regexp) *function {
	matches := func(s scalar) (scalar, error) { return boolean(re.MatchString(s.spelling())), nil }
	return &function{one: matches, rule: givesBoolean}
}
