package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/scrim/scrim/internal/workflow"
)

// scalar is a value part of the way through an expression. Unlike a
// workflow.Value it keeps all its digits, so that 1 / 3 * 3 is 1.
type scalar struct {
	kind workflow.Kind
	num  float64
	text string
}

func number(f float64) scalar { return scalar{kind: workflow.Number, num: f} }
func text(s string) scalar    { return scalar{kind: workflow.Text, text: s} }
func truth(b bool) scalar     { return scalarOf(workflow.Truth(b)) }

func scalarOf(v workflow.Value) scalar {
	if v.Kind() == workflow.Text {
		return text(v.String())
	}
	return scalar{kind: v.Kind(), num: v.Float()}
}

func (s scalar) value() workflow.Value {
	switch s.kind {
	case workflow.Number:
		return workflow.Num(s.num)
	case workflow.Bool:
		return workflow.Truth(s.num != 0)
	}
	return workflow.Parse(s.text)
}

func (s scalar) spelling() string {
	if s.kind == workflow.Text {
		return s.text
	}
	return s.value().String()
}

// sort names the kind of s for a message.
func (s scalar) sort() string {
	return [...]string{workflow.Null: "an empty cell", workflow.Number: "a number", workflow.Bool: "true or false", workflow.Text: "text"}[s.kind]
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
		a, b = scalarOf(a.value()), scalarOf(b.value())
	}
	switch {
	case a.kind == workflow.Number && b.kind == workflow.Number:
		return cmp.Compare(workflow.Round(a.num), workflow.Round(b.num)), nil
	case a.kind == workflow.Text && b.kind == workflow.Text:
		return cmp.Compare(a.text, b.text), nil
	}
	return 0, fmt.Errorf("%s is compared with %s", a.sort(), b.sort())
}

func notNumber(s scalar) error { return fmt.Errorf("%s is used as a number", s.sort()) }
