package expr

import (
	"errors"
	"maps"
	"math"
	"regexp"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

const (
	maxSource      = 64 << 10 // bytes in an expression
	maxNodes       = 20_000   // terms in an expression
	maxPatternSize = 200_000  // instructions in its regular expressions
)

const splitHint = "split it into several steps, or use a table"

// parserConfig makes sum, count and find plain functions, where the library would take a closure.
var parserConfig = &conf.Config{
	Functions: conf.FunctionsTable{"sum": nil, "count": nil, "find": nil},
	MaxNodes:  conf.DefaultMaxNodes,
}

// Options describes the step that an expression belongs to.
type Options struct {
	Inputs  []string // the names that the expression may read, in the step's order
	Private bool     // errors must quote nothing of the source
	Rounded bool     // the result is rounded to a step, or looked up in a list of values
}

// Parse checks source and returns its tree. The error has no place yet.
func Parse(source string, o Options) (*Tree, *diag.Error) {
	if len(source) > maxSource {
		return nil, diag.New("it is longer than %d bytes", maxSource).Hint(splitHint)
	}
	parsed, err := parser.ParseWithConfig(source, parserConfig)
	if err != nil {
		return nil, syntaxError(err, source)
	}
	b := &builder{Options: o, reads: map[int]bool{}, scope: map[string]int{}}
	root := b.build(parsed.Node)
	if b.problem != nil {
		return nil, b.problem
	}
	useDecimals(root, o.Rounded, make([]bool, b.locals))
	reads := slices.Sorted(maps.Keys(b.reads))
	return &Tree{root: root, reads: reads, terms: b.nodes + b.patternSize, locals: b.locals}, nil
}

// syntaxError leaves out the library's copy of the source, which may be private.
func syntaxError(err error, source string) *diag.Error {
	problem := diag.New("it cannot be parsed")
	if e, ok := errors.AsType[*file.Error](err); ok {
		problem = diag.New("it cannot be parsed at line %d, column %d of the expression", max(e.Line, 1), e.Column+1)
	}
	if strings.ContainsAny(source, "‘’“”–—−") {
		return problem.Hint("it has curly quotes or long dashes, as a word processor types them; use plain ones")
	}
	return problem.Hint(`write it like 'score >= 700 ? "A" : "B"', in single quotes if it has a colon`)
}

// builder turns the library's tree into ours, and refuses whatever it does not know.
type builder struct {
	Options
	reads       map[int]bool
	scope       map[string]int // the number of each let variable that is in scope
	locals      int
	nodes       int
	patternSize int         // instructions in the regular expressions
	problem     *diag.Error // the first one found
}

// refuse records a problem, and returns a placeholder so that building can go on.
func (b *builder) refuse(problem *diag.Error) *node {
	if b.problem == nil {
		b.problem = problem
	}
	return constant(scalar{})
}

func (b *builder) unsupported() *node {
	return b.refuse(diag.New("it uses syntax that Scrim does not allow, such as a range, a closure or a field").
		Hint("use inputs, constants, operators, let, a ? b : c, x in [a, b] and the listed functions, " +
			"or give the step as a table"))
}

// quote returns a name in the source, for a message.
func (b *builder) quote(name string) string {
	if b.Private {
		return "a name in it"
	}
	return strconv.Quote(name)
}

func (b *builder) buildAll(terms []ast.Node) []*node {
	nodes := make([]*node, len(terms))
	for i, term := range terms {
		nodes[i] = b.build(term)
	}
	return nodes
}

func (b *builder) build(term ast.Node) *node {
	b.nodes++
	if b.nodes > maxNodes {
		return b.refuse(diag.New("it has more than %d terms", maxNodes).Hint(splitHint))
	}
	switch t := term.(type) {
	case *ast.NilNode:
		return constant(scalar{})
	case *ast.IntegerNode:
		return constant(number(float64(t.Value)))
	case *ast.FloatNode:
		return constant(number(t.Value))
	case *ast.BoolNode:
		return constant(boolean(t.Value))
	case *ast.StringNode:
		return constant(text(t.Value))
	case *ast.IdentifierNode:
		return b.variable(t.Value)
	case *ast.VariableDeclaratorNode:
		return b.let(t)
	case *ast.ConditionalNode:
		return choice(b.build(t.Cond), b.build(t.Exp1), b.build(t.Exp2))
	case *ast.UnaryNode:
		return b.unary(t)
	case *ast.BinaryNode:
		return b.binary(t)
	case *ast.MemberNode:
		return b.member(t)
	case *ast.SliceNode:
		return b.slice(t)
	case *ast.BuiltinNode:
		return b.named(t.Name, t.Arguments)
	case *ast.CallNode:
		if name, ok := t.Callee.(*ast.IdentifierNode); ok {
			return b.named(name.Value, t.Arguments)
		}
	}
	return b.unsupported()
}

func (b *builder) variable(name string) *node {
	if local, ok := b.scope[name]; ok {
		return &node{form: localForm, index: local}
	}
	port := slices.Index(b.Inputs, name)
	if port < 0 {
		return b.refuse(diag.New("%s is not an input of the step", b.quote(name)).
			Hint("add it to inputs, or %s", diag.Suggest(name, b.Inputs)))
	}
	b.reads[port] = true
	return &node{form: inputForm, index: port}
}

func (b *builder) let(t *ast.VariableDeclaratorNode) *node {
	if _, ok := b.scope[t.Name]; ok || slices.Contains(b.Inputs, t.Name) {
		return b.refuse(diag.New("let gives %s a second meaning", b.quote(t.Name)).Hint("choose another name"))
	}
	bound := b.build(t.Value)
	local := b.locals
	b.locals++
	b.scope[t.Name] = local
	body := b.build(t.Expr)
	delete(b.scope, t.Name)
	return &node{form: letForm, index: local, args: []*node{bound, body}}
}

func (b *builder) unary(t *ast.UnaryNode) *node {
	operand := b.build(t.Node)
	switch t.Operator {
	case "!", "not":
		return choice(operand, constant(boolean(false)), constant(boolean(true)))
	case "-":
		if operand.form == constantForm && operand.constant.kind == value.Number {
			return constant(number(-operand.constant.num))
		}
		return call(multiplication, constant(number(-1)), operand)
	case "+":
		return call(multiplication, constant(number(1)), operand)
	}
	return b.unsupported()
}

func (b *builder) binary(t *ast.BinaryNode) *node {
	left := b.build(t.Left)
	switch t.Operator {
	case "in":
		return b.membership(left, t.Right)
	case "matches":
		return b.match(left, t.Right)
	}
	right := b.build(t.Right)
	yes := constant(boolean(true))
	no := constant(boolean(false))
	switch t.Operator {
	case "&&", "and":
		return choice(left, choice(right, yes, no), no)
	case "||", "or":
		return choice(left, yes, choice(right, yes, no))
	case "??":
		return &node{form: defaultForm, args: []*node{left, right}}
	}
	if f, ok := operators[t.Operator]; ok {
		return call(f, left, right)
	}
	return b.unsupported()
}

// membership builds x in [a, b], as a look-up whose results are all true.
func (b *builder) membership(wanted *node, in ast.Node) *node {
	list, ok := in.(*ast.ArrayNode)
	if !ok {
		return b.unsupported()
	}
	args := []*node{wanted}
	yes := constant(boolean(true))
	for _, member := range list.Nodes {
		args = append(args, b.build(member), yes)
	}
	return &node{form: lookupForm, args: append(args, constant(boolean(false)))}
}

// member builds [a, b][i], {"k": a}[key] and split(text, separator)[i]. With no such member they give nil.
func (b *builder) member(t *ast.MemberNode) *node {
	args := []*node{nil}
	switch from := t.Node.(type) {
	case *ast.ArrayNode:
		for i, member := range from.Nodes {
			args = append(args, constant(number(float64(i))), b.build(member))
		}
	case *ast.MapNode:
		for _, pair := range from.Pairs {
			pair := pair.(*ast.PairNode)
			args = append(args, b.build(pair.Key), b.build(pair.Value))
		}
	case *ast.BuiltinNode:
		if from.Name != "split" || len(from.Arguments) != 2 {
			return b.unsupported()
		}
		return call(splitting, append(b.buildAll(from.Arguments), b.build(t.Property))...)
	default:
		return b.unsupported()
	}
	args[0] = b.build(t.Property)
	return &node{form: lookupForm, args: append(args, constant(scalar{}))}
}

func (b *builder) match(subject *node, pattern ast.Node) *node {
	literal, ok := pattern.(*ast.StringNode)
	if !ok {
		return b.unsupported()
	}
	parsed, err := syntax.Parse(literal.Value, syntax.Perl)
	if b.problem != nil {
		return subject
	}
	if err != nil {
		return b.refuse(diag.New("the pattern after matches is not a regular expression").
			Hint("use Go's syntax for regular expressions"))
	}
	program, _ := syntax.Compile(parsed.Simplify())
	b.patternSize += len(program.Inst)
	if b.patternSize > maxPatternSize {
		return b.refuse(diag.New("its patterns are too large").Hint("repeat less in them, or use a table"))
	}
	return call(matcher(regexp.MustCompile(literal.Value)), subject)
}

// slice builds text[from:to]. Either position may be left out.
func (b *builder) slice(t *ast.SliceNode) *node {
	args := []*node{b.build(t.Node), constant(number(0)), constant(number(math.MaxInt32))}
	for i, end := range []ast.Node{t.From, t.To} {
		if end != nil {
			args[1+i] = b.build(end)
		}
	}
	return call(slicing, args...)
}

// named builds a call of a function by its name.
func (b *builder) named(name string, arguments []ast.Node) *node {
	f, known := functions[name]
	if !known && name != "try" {
		names := append(slices.Collect(maps.Keys(functions)), "try", "split(text, separator)[i]")
		slices.Sort(names)
		return b.refuse(diag.New("%s is not a function that Scrim allows", b.quote(name)).
			Hint("the functions are %s", strings.Join(names, ", ")))
	}
	if known && f.all != nil && len(arguments) == 1 {
		if list, ok := arguments[0].(*ast.ArrayNode); ok { // mean([a, b]) is mean(a, b)
			arguments = list.Nodes
		}
	}
	args := b.buildAll(arguments)
	switch {
	case known && f.takes(len(args)):
		return call(f, args...)
	case !known && len(args) == 2:
		return &node{form: tryForm, args: args}
	}
	return b.refuse(diag.New("%s is called with the wrong number of arguments", b.quote(name)).
		Hint("see docs/workflow-file.md for the functions"))
}
