package expr

import (
	"github.com/scrim/scrim/internal/model/value"
)

// Eval computes the expression from all of its step's inputs, in order.
func (t *Tree) Eval(inputs []value.Value) (value.Value, error) {
	var few [4]scalar // keeps the usual expression from allocating
	e := evaluator{inputs: inputs, locals: few[:]}
	if t.locals > len(few) {
		e.locals = make([]scalar, t.locals)
	}
	result, err := e.eval(t.root)
	if err != nil {
		return value.Value{}, err
	}
	return result.value(), nil
}

type evaluator struct {
	inputs []value.Value
	locals []scalar
}

func (e *evaluator) eval(n *node) (scalar, error) {
	switch n.form {
	case constantForm:
		return n.constant, nil
	case inputForm:
		return scalarOf(e.inputs[n.index]), nil
	case localForm:
		return e.locals[n.index], nil
	}
	first, err := e.eval(n.args[0])
	if err != nil {
		if n.form == tryForm {
			return e.eval(n.args[1])
		}
		return scalar{}, err
	}
	switch n.form {
	case tryForm:
		return first, nil
	case letForm:
		e.locals[n.index] = first
		return e.eval(n.args[1])
	case choiceForm:
		if first.kind != value.Bool {
			return scalar{}, notCondition(first)
		}
		if first.num != 0 {
			return e.eval(n.args[1])
		}
		return e.eval(n.args[2])
	case defaultForm:
		if first.kind != value.Null {
			return first, nil
		}
		return e.eval(n.args[1])
	case lookupForm:
		return e.lookup(first, n.args[1:])
	}
	switch {
	case len(n.args) == 1 && n.function.one != nil:
		return n.function.one(first)
	case len(n.args) != 2 || n.function.two == nil:
		return e.call(n, first)
	case n.args[1].form == constantForm:
		return n.function.two(first, n.args[1].constant)
	}
	second, err := e.eval(n.args[1])
	if err != nil {
		return scalar{}, err
	}
	return n.function.two(first, second)
}

// lookup gives the result that follows the first key equal to wanted, or else the last of the cases.
func (e *evaluator) lookup(wanted scalar, cases []*node) (scalar, error) {
	for ; len(cases) > 1; cases = cases[2:] {
		key, err := e.eval(cases[0])
		if err != nil {
			return scalar{}, err
		}
		if equal(wanted, key) {
			return e.eval(cases[1])
		}
	}
	return e.eval(cases[0])
}

// call applies a function of three or more arguments, or of any number, of which the first is known.
func (e *evaluator) call(n *node, first scalar) (result scalar, err error) {
	args := make([]scalar, len(n.args))
	args[0] = first
	for i := 1; i < len(args); i++ {
		args[i], err = e.eval(n.args[i])
		if err != nil {
			return scalar{}, err
		}
	}
	if n.function.all != nil {
		return n.function.all(args)
	}
	return n.function.three(args[0], args[1], args[2])
}
