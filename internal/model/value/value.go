// Package value says what a cell means, and which cells are the same value.
//
// Γ counts distinct values, so every part of Scrim asks this package and no other
// when it parses, compares or spells a cell.
package value

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Kind is the type of a Value. It follows from the spelling alone, so that a
// value is the same whichever file format it came from.
type Kind uint8

const (
	Null Kind = iota // an empty cell
	Number
	Bool
	Text
)

// Digits is how many significant digits of a number count.
const Digits = 15

// Value is the meaning of a cell. Two values are the same exactly when they are
// ==. The zero Value is the empty cell.
type Value struct {
	kind Kind
	code bool // it is a Text that Parse would read as a number
	num  float64
	text string
}

// Parse reads a cell. Spaces around it do not count, 1.0 is 1 and TRUE is
// true. Identifiers such as 007, and digit strings too long for a number to
// hold, stay text.
func Parse(s string) Value {
	s = strings.TrimSpace(s)
	switch {
	case s == "":
		return Value{}
	case isNumber(s):
		if f, err := strconv.ParseFloat(s, 64); err == nil {
			if len(s) > Digits {
				return Num(f)
			}
			return Value{kind: Number, num: f + 0} // adding zero turns -0 into 0
		}
	}
	if truth, ok := ParseBool(s); ok {
		return Truth(truth)
	}
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			s = norm.NFC.String(s)
			break
		}
	}
	return Value{kind: Text, text: s}
}

func isNumber(s string) bool {
	if s[0] == '-' || s[0] == '+' {
		s = s[1:]
	}
	whole := leadingDigits(s)
	if whole > 1 && s[0] == '0' {
		return false
	}
	if whole == len(s) {
		return whole > 0 && len(strings.TrimRight(s, "0")) <= Digits
	}
	s = s[whole:]
	fraction := 0
	if s[0] == '.' {
		fraction = leadingDigits(s[1:])
		s = s[1+fraction:]
	}
	if whole+fraction == 0 {
		return false
	}
	if s == "" {
		return true
	}
	if s[0] != 'e' && s[0] != 'E' {
		return false
	}
	s = s[1:]
	if s != "" && (s[0] == '-' || s[0] == '+') {
		s = s[1:]
	}
	return s != "" && len(s) <= 3 && leadingDigits(s) == len(s)
}

func leadingDigits(s string) int {
	digits, _ := splitDigits(s)
	return len(digits)
}

// Num returns the finite number f, to 15 significant digits.
func Num(f float64) Value { return Value{kind: Number, num: Round(f)} }

// Round returns f to 15 significant digits, which removes the noise of binary
// arithmetic: 0.1 + 0.2 becomes 0.3.
func Round(f float64) float64 {
	a := math.Abs(f)
	if a < 1e15 && f == float64(int64(f)) {
		return f + 0
	}
	if a == math.MaxFloat64 {
		return f // It would round to infinity. Interval evaluation asks often, as this stands for no bound.
	}
	if a >= 1e-6 && a < 1e14 {
		// Scale to 15 whole digits. The power of ten is exact, and the fused
		// multiply gives the product's rounding error, so this is exact too.
		_, exponent := math.Frexp(a)
		scale := math.Pow10(Digits - 1 - int(math.Floor(float64(exponent-1)*math.Ln2/math.Ln10)))
		if a*scale >= 1e15 {
			scale /= 10
		}
		n := math.RoundToEven(float64(a * scale))
		if math.Abs(math.FMA(a, scale, -n)) < 0.49 {
			return math.Copysign(n/scale, f)
		}
	}
	var buf [32]byte
	r, err := strconv.ParseFloat(string(strconv.AppendFloat(buf[:0], f, 'e', Digits-1, 64)), 64)
	if err != nil {
		return f
	}
	return r
}

// Truth returns true or false as a value.
func Truth(b bool) Value {
	if b {
		return Value{kind: Bool, num: 1}
	}
	return Value{kind: Bool}
}

// Kind returns the type of v.
func (v Value) Kind() Kind { return v.kind }

// Float returns a Number's value, 1 for true, and 0 for anything else.
func (v Value) Float() float64 { return v.num }

// String returns the one spelling of v. Parse reads it back as v, and so does the Reader of an item
// that can have v. Only the Reader reads back a Code.
func (v Value) String() string {
	switch v.kind {
	case Number:
		size := math.Abs(v.num)
		if size != 0 && (size < 1e-9 || size >= 1e21) {
			return strconv.FormatFloat(v.num, 'e', -1, 64)
		}
		return strconv.FormatFloat(v.num, 'f', -1, 64)
	case Bool:
		return strconv.FormatBool(v.num != 0)
	}
	return v.text
}
