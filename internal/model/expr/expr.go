// Package expr compiles the expressions of a workflow file.
//
// It takes the syntax of expr-lang/expr and allows only what is listed here.
// Every input that an expression can read is then a variable in it, which is
// what dependence rests on, and nothing can loop, or look at the clock. All
// numbers are floating point, so nothing wraps; a result that is not a finite
// number is an error. No error from evaluation holds a value.
package expr

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

const (
	maxSource = 64 << 10 // bytes in an expression
	maxNodes  = 20_000   // terms in an expression
	maxText   = 1 << 20  // bytes in text that an expression builds
)

// node evaluates one term. locals holds the values of the let variables.
type node func(inputs []value.Value, locals []scalar) (scalar, error)

type compiler struct {
	inputs  []string
	private bool
	reads   map[int]bool
	scope   map[string]int // let variables, to their slots
	slots   int
	nodes   int
	problem *diag.Error
}

// Compile turns source into a formula over the named inputs. The error has no place yet,
// and quotes nothing of a private source.
func Compile(source string, inputs []string, private bool) (model.Formula, *diag.Error) {
	if len(source) > maxSource {
		return model.Formula{}, diag.New("it is longer than %d bytes", maxSource).Hint("split it into several steps, or use a table")
	}
	tree, err := parser.Parse(source)
	if err != nil {
		return model.Formula{}, syntaxFault(err, source)
	}
	c := &compiler{inputs: inputs, private: private, reads: map[int]bool{}, scope: map[string]int{}}
	root := c.compile(tree.Node)
	if c.problem != nil {
		return model.Formula{}, c.problem
	}
	slots := c.slots
	return model.Formula{
		Reads: slices.Sorted(maps.Keys(c.reads)),
		Eval: func(inputs []value.Value) (value.Value, error) {
			result, err := root(inputs, make([]scalar, slots))
			return result.value(), err
		},
	}, nil
}

// syntaxFault leaves out the library's copy of the source, which may be private.
func syntaxFault(err error, source string) *diag.Error {
	problem := diag.New("it cannot be parsed")
	if e, ok := errors.AsType[*file.Error](err); ok {
		problem = diag.New("it cannot be parsed at line %d, column %d of the expression", max(e.Line, 1), e.Column+1)
	}
	if strings.ContainsAny(source, "‘’“”–—−") {
		return problem.Hint("it has curly quotes or long dashes, as a word processor types them; use plain ones")
	}
	return problem.Hint(`write it like 'score >= 700 ? "A" : "B"', in single quotes if it has a colon`)
}

func (c *compiler) refuse(e *diag.Error) node {
	if c.problem == nil {
		c.problem = e
	}
	return nil
}

// quote returns a name in the source, for a message.
func (c *compiler) quote(name string) string {
	if c.private {
		return "a name in it"
	}
	return strconv.Quote(name)
}

func (c *compiler) compileAll(terms []ast.Node) []node {
	nodes := make([]node, len(terms))
	for i, term := range terms {
		nodes[i] = c.compile(term)
	}
	return nodes
}

func (c *compiler) compile(term ast.Node) node {
	if c.nodes++; c.nodes > maxNodes {
		return c.refuse(diag.New("it has more than %d terms", maxNodes).Hint("split it into several steps, or use a table"))
	}
	switch t := term.(type) {
	case *ast.NilNode:
		return constant(scalar{})
	case *ast.IntegerNode:
		return constant(number(float64(t.Value)))
	case *ast.FloatNode:
		return constant(number(t.Value))
	case *ast.BoolNode:
		return constant(truth(t.Value))
	case *ast.StringNode:
		return constant(text(t.Value))
	case *ast.IdentifierNode:
		return c.variable(t.Value)
	case *ast.VariableDeclaratorNode:
		return c.let(t)
	case *ast.ConditionalNode:
		return choice(c.compile(t.Cond), c.compile(t.Exp1), c.compile(t.Exp2))
	case *ast.UnaryNode:
		return c.unary(t)
	case *ast.BinaryNode:
		return c.binary(t)
	case *ast.MemberNode:
		return c.lookup(t)
	case *ast.BuiltinNode:
		return c.call(t.Name, t.Arguments)
	case *ast.CallNode:
		if name, ok := t.Callee.(*ast.IdentifierNode); ok {
			return c.call(name.Value, t.Arguments)
		}
	}
	return c.unsupported()
}

func (c *compiler) unsupported() node {
	return c.refuse(diag.New("it uses syntax that Scrim does not allow, such as a range, a closure or a field").
		Hint("use inputs, constants, operators, let, a ? b : c, x in [a, b] and the listed functions, or give the step as a table"))
}

func constant(s scalar) node {
	return func([]value.Value, []scalar) (scalar, error) { return s, nil }
}

func (c *compiler) variable(name string) node {
	if slot, ok := c.scope[name]; ok {
		return func(_ []value.Value, locals []scalar) (scalar, error) { return locals[slot], nil }
	}
	port := slices.Index(c.inputs, name)
	if port < 0 {
		return c.refuse(diag.New("%s is not an input of the step", c.quote(name)).Hint("add it to inputs, or %s", diag.Suggest(name, c.inputs)))
	}
	c.reads[port] = true
	return func(inputs []value.Value, _ []scalar) (scalar, error) { return scalarOf(inputs[port]), nil }
}

func (c *compiler) let(t *ast.VariableDeclaratorNode) node {
	if _, taken := c.scope[t.Name]; taken || slices.Contains(c.inputs, t.Name) {
		return c.refuse(diag.New("let gives %s a second meaning", c.quote(t.Name)).Hint("choose another name"))
	}
	bound, slot := c.compile(t.Value), c.slots
	c.slots++
	c.scope[t.Name] = slot
	body := c.compile(t.Expr)
	delete(c.scope, t.Name)
	return func(inputs []value.Value, locals []scalar) (s scalar, err error) {
		if locals[slot], err = bound(inputs, locals); err != nil {
			return scalar{}, err
		}
		return body(inputs, locals)
	}
}

func choice(condition, yes, no node) node {
	return func(inputs []value.Value, locals []scalar) (scalar, error) {
		s, err := condition(inputs, locals)
		switch {
		case err != nil:
			return scalar{}, err
		case s.kind != value.Bool:
			return scalar{}, fmt.Errorf("a condition is %s, not true or false", s.sort())
		case s.num != 0:
			return yes(inputs, locals)
		}
		return no(inputs, locals)
	}
}

// lookup compiles [a, b][i] and {"k": a}[key]. With no such member it gives nil.
func (c *compiler) lookup(t *ast.MemberNode) node {
	var keys, values []node
	switch from := t.Node.(type) {
	case *ast.ArrayNode:
		values = c.compileAll(from.Nodes)
		for i := range values {
			keys = append(keys, constant(number(float64(i))))
		}
	case *ast.MapNode:
		for _, pair := range from.Pairs {
			pair := pair.(*ast.PairNode)
			keys, values = append(keys, c.compile(pair.Key)), append(values, c.compile(pair.Value))
		}
	default:
		return c.unsupported()
	}
	wanted := c.compile(t.Property)
	return func(inputs []value.Value, locals []scalar) (scalar, error) {
		i, err := position(wanted, keys, inputs, locals)
		if i < 0 {
			return scalar{}, err
		}
		return values[i](inputs, locals)
	}
}

// position returns where wanted is among members, or -1.
func position(wanted node, members []node, inputs []value.Value, locals []scalar) (int, error) {
	w, err := wanted(inputs, locals)
	for i := 0; i < len(members) && err == nil; i++ {
		var m scalar
		if m, err = members[i](inputs, locals); err == nil && equal(w, m) {
			return i, nil
		}
	}
	return -1, err
}
