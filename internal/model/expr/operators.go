package expr

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

type operator func(a, b scalar) (scalar, error)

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
		return truth(holds(order)), err
	}
}

func textual(holds func(s, part string) bool) operator {
	return func(a, b scalar) (scalar, error) { return truth(holds(a.spelling(), b.spelling())), nil }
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
	a, b = value.Round(a), value.Round(b)
	if a != math.Trunc(a) || b != math.Trunc(b) {
		return 0, 0, errors.New("a fraction is used as a whole number")
	}
	return int64(a), int64(b), nil
}

func power(a, b float64) (scalar, error) { return finite(math.Pow(a, b)) }

var operators = map[string]operator{
	"+":          add,
	"-":          arithmetic(func(a, b float64) (scalar, error) { return finite(a - b) }),
	"*":          arithmetic(func(a, b float64) (scalar, error) { return finite(a * b) }),
	"/":          arithmetic(divide),
	"%":          arithmetic(remainder),
	"**":         arithmetic(power),
	"^":          arithmetic(power),
	"==":         func(a, b scalar) (scalar, error) { return truth(equal(a, b)), nil },
	"!=":         func(a, b scalar) (scalar, error) { return truth(!equal(a, b)), nil },
	"<":          ordering(func(order int) bool { return order < 0 }),
	"<=":         ordering(func(order int) bool { return order <= 0 }),
	">":          ordering(func(order int) bool { return order > 0 }),
	">=":         ordering(func(order int) bool { return order >= 0 }),
	"contains":   textual(strings.Contains),
	"startsWith": textual(strings.HasPrefix),
	"endsWith":   textual(strings.HasSuffix),
}

func apply(op operator, left, right node) node {
	return func(inputs []value.Value, locals []scalar) (scalar, error) {
		a, err := left(inputs, locals)
		if err != nil {
			return scalar{}, err
		}
		b, err := right(inputs, locals)
		if err != nil {
			return scalar{}, err
		}
		return op(a, b)
	}
}

func (c *compiler) unary(t *ast.UnaryNode) node {
	operand := c.compile(t.Node)
	switch t.Operator {
	case "!", "not":
		return choice(operand, constant(truth(false)), constant(truth(true)))
	case "-":
		return apply(operators["*"], constant(number(-1)), operand)
	case "+":
		return apply(operators["*"], constant(number(1)), operand)
	}
	return c.unsupported()
}

func (c *compiler) binary(t *ast.BinaryNode) node {
	left := c.compile(t.Left)
	switch t.Operator {
	case "in":
		return c.membership(left, t.Right)
	case "matches":
		return c.match(left, t.Right)
	}
	right := c.compile(t.Right)
	yes, no := constant(truth(true)), constant(truth(false))
	switch t.Operator {
	case "&&", "and":
		return choice(left, choice(right, yes, no), no)
	case "||", "or":
		return choice(left, yes, choice(right, yes, no))
	case "??":
		return func(inputs []value.Value, locals []scalar) (scalar, error) {
			if a, err := left(inputs, locals); err != nil || a.kind != value.Null {
				return a, err
			}
			return right(inputs, locals)
		}
	}
	if op, ok := operators[t.Operator]; ok {
		return apply(op, left, right)
	}
	return c.unsupported()
}

func (c *compiler) membership(wanted node, in ast.Node) node {
	list, ok := in.(*ast.ArrayNode)
	if !ok {
		return c.unsupported()
	}
	members := c.compileAll(list.Nodes)
	return func(inputs []value.Value, locals []scalar) (scalar, error) {
		i, err := position(wanted, members, inputs, locals)
		return truth(i >= 0), err
	}
}

func (c *compiler) match(subject node, pattern ast.Node) node {
	literal, ok := pattern.(*ast.StringNode)
	if !ok {
		return c.unsupported()
	}
	re, err := regexp.Compile(literal.Value)
	if err != nil {
		return c.refuse(diag.New("the pattern after matches is not a regular expression").Hint("use Go's syntax for regular expressions"))
	}
	return apply(textual(func(s, _ string) bool { return re.MatchString(s) }), subject, constant(scalar{}))
}
