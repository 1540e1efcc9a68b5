package expr

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/scrim/scrim/internal/model/value"
)

// scalar is a value part of the way through an expression. Unlike a
// value.Value it keeps all its digits, so that 1 / 3 * 3 is 1.
type scalar struct {
	kind value.Kind
	num  float64
	text string
}

func number(f float64) scalar { return scalar{kind: value.Number, num: f} }
func text(s string) scalar    { return scalar{kind: value.Text, text: s} }
func boolean(b bool) scalar   { return scalarOf(value.Truth(b)) }

func scalarOf(v value.Value) scalar {
	if v.Kind() == value.Text {
		return text(v.String())
	}
	return scalar{kind: v.Kind(), num: v.Float()}
}

func (s scalar) value() value.Value {
	switch s.kind {
	case value.Number:
		return value.Num(s.num)
	case value.Bool:
		return value.Truth(s.num != 0)
	}
	return value.Parse(s.text)
}

func (s scalar) spelling() string {
	if s.kind == value.Text {
		return s.text
	}
	return s.value().String()
}

// kindName names the kind of s for a message.
func (s scalar) kindName() string { return kindNames[s.kind] }

var kindNames = [...]string{
	value.Null:   "an empty cell",
	value.Number: "a number",
	value.Bool:   "true or false",
	value.Text:   "text",
}

func finite(f float64) (scalar, error) {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		return scalar{}, errors.New("the arithmetic overflows, or has no result")
	}
	return number(f), nil
}

// equal compares as cells compare, so the text "2" equals the number 2.
func equal(a, b scalar) bool {
	return a == b || a.value() == b.value()
}

func compare(a, b scalar) (int, error) {
	if a.kind != b.kind {
		a = scalarOf(a.value())
		b = scalarOf(b.value())
	}
	switch {
	case a.kind == value.Number && b.kind == value.Number:
		return cmp.Compare(value.Round(a.num), value.Round(b.num)), nil
	case a.kind == value.Text && b.kind == value.Text:
		return cmp.Compare(a.text, b.text), nil
	}
	return 0, fmt.Errorf("%s is compared with %s", a.kindName(), b.kindName())
}

func notNumber(s scalar) error { return fmt.Errorf("%s is used as a number", s.kindName()) }
