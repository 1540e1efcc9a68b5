// Package expr reads the expressions of a workflow file into syntax trees, and evaluates them.
//
// It takes the syntax of expr-lang/expr and allows only what is listed here. So every input that an
// expression can read is a variable in its tree, which is what dependence rests on, and nothing can
// loop or look at the clock. All numbers are floating point, so nothing wraps around; a result that
// is not a finite number is an error. No error from evaluation holds a value.
//
// Parse checks an expression once. Each use of it is then a separate pass over the tree: Eval computes
// a value, and EvalBounds bounds the values for whole sets of inputs.
package expr

// Tree is a checked expression. It does not change, so goroutines may share it.
type Tree struct {
	root   *node
	reads  []int
	terms  int
	locals int // how many let variables it has
}

// Reads returns the positions of the inputs that the expression names, in rising order.
// No other input can change its result.
func (t *Tree) Reads() []int { return t.reads }

// Terms returns the size of the tree, which its memory is in proportion to.
func (t *Tree) Terms() int { return t.terms }

// form is the kind of a node. The parser reduces all syntax to these few: for example, a && b
// becomes a choice, and -a becomes a call of the multiplication.
type form uint8

const (
	constantForm form = iota // node.constant
	inputForm                // input number node.index
	localForm                // let variable number node.index
	letForm                  // binds args[0] to variable number node.index, then gives args[1]
	choiceForm               // args[0] ? args[1] : args[2]
	defaultForm              // args[0] ?? args[1]
	tryForm                  // args[0], or args[1] if that fails
	lookupForm               // args holds the wanted key, then key and result pairs, then the result for no match
	callForm                 // node.function applied to args
)

// node is one term of an expression.
type node struct {
	form     form
	index    int
	args     []*node
	function *function
	constant scalar
	bounds   Bounds // of the constant
}

func constant(s scalar) *node { return &node{form: constantForm, constant: s, bounds: exactly(s)} }

func choice(condition, yes, no *node) *node {
	return &node{form: choiceForm, args: []*node{condition, yes, no}}
}

func call(f *function, args ...*node) *node { return &node{form: callForm, function: f, args: args} }
