package expr

import (
	"cmp"
	"errors"
	"math"

	"github.com/scrim/scrim/internal/model/value"
)

// scalar is a value part of the way through an expression. Unlike a value.Value it keeps all its
// digits, so that 1 / 3 * 3 is 1. A value.Code is a number that also has its text.
type scalar struct {
	kind value.Kind
	num  float64
	text string
}

func number(f float64) scalar { return scalar{kind: value.Number, num: f} }
func text(s string) scalar    { return scalar{kind: value.Text, text: s} }

func boolean(b bool) scalar {
	if b {
		return scalar{kind: value.Bool, num: 1}
	}
	return scalar{kind: value.Bool}
}

func scalarOf(v value.Value) scalar {
	switch {
	case v.Kind() != value.Text:
		return scalar{kind: v.Kind(), num: v.Float()}
	case v.IsCode():
		return scalar{kind: value.Number, num: v.Plain().Float(), text: v.String()}
	}
	return text(v.String())
}

func (s scalar) isCode() bool { return s.kind == value.Number && s.text != "" }

// value returns s as the result of an expression. A text keeps its spelling.
func (s scalar) value() value.Value {
	switch {
	case s.isCode():
		return value.Code(s.text)
	case s.kind == value.Text:
		return value.Verbatim(s.text)
	}
	return s.cell()
}

// cell returns the value that a cell with the spelling of s would have.
func (s scalar) cell() value.Value {
	switch s.kind {
	case value.Number:
		return value.Num(s.num)
	case value.Bool:
		return value.Truth(s.num != 0)
	}
	return value.Parse(s.text)
}

func (s scalar) spelling() string {
	if s.kind == value.Text || s.isCode() {
		return s.text
	}
	return s.cell().String()
}

var errOverflow = errors.New("the arithmetic overflows, or has no result")

func finite(f float64) (scalar, error) {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		return scalar{}, errOverflow
	}
	return number(f), nil
}

// equal compares as cells compare, so the text "2" equals the number 2. A code equals a text or
// another code only if they are spelt alike.
func equal(a, b scalar) bool {
	switch {
	case a == b:
		return true
	case a.isCode() && b.text != "" || b.isCode() && a.text != "":
		return a.text == b.text
	}
	return a.cell() == b.cell()
}

func compare(a, b scalar) (int, error) {
	if a.kind != b.kind {
		a = scalarOf(a.cell())
		b = scalarOf(b.cell())
	}
	switch {
	case a.kind == value.Number && b.kind == value.Number:
		return cmp.Compare(value.Round(a.num), value.Round(b.num)), nil
	case a.kind == value.Text && b.kind == value.Text:
		return cmp.Compare(a.text, b.text), nil
	}
	return 0, typeError(a.kindName() + " is compared with " + b.kindName())
}

// typeError says that an operand is of the wrong kind.
type typeError string

func (e typeError) Error() string { return string(e) }

func notNumber(s scalar) error { return typeError(s.kindName() + " is used as a number") }
func notCondition(s scalar) error {
	return typeError("a condition is " + s.kindName() + ", not true or false")
}

// kindName names the kind of s for a message.
func (s scalar) kindName() string { return kindNames[s.kind] }

var kindNames = [...]string{
	value.Null:   "an empty cell",
	value.Number: "a number",
	value.Bool:   "true or false",
	value.Text:   "text",
}
