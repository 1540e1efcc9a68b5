package expr

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// EvalBounds is interval evaluation. Whatever values within their bounds the inputs take, Eval
// either gives a value within the result, or fails in one of the ways returned.
// If every input that is read is one exact value, the answer is exactly that of Eval.
func (t *Tree) EvalBounds(inputs []Bounds) (Bounds, Failure) {
	e := t.newBounder(inputs)
	e.guarded = true
	result, _ := e.eval(t.root)
	return result.asValues(), e.failure
}

// EvalMoving is EvalBounds for a caller who knows that the expression has a result in some run, and
// asks what happens when only the moving inputs change. It leaves out the failures that the moving
// inputs have no part in, as that run would have had them too. The bounds must hold that run's inputs.
func (t *Tree) EvalMoving(inputs []Bounds, moving []bool) (Bounds, Failure) {
	e := t.newBounder(inputs)
	copy(e.moving, moving)
	result, _ := e.eval(t.root)
	return result.asValues(), e.failure
}

// bounder is the state of one pass of interval evaluation.
type bounder struct {
	variables []Bounds // the inputs, then the let variables
	moving    []bool   // by variable
	inputs    int
	// guarded says that whether this node is evaluated at all may depend on a moving input.
	guarded bool
	failure Failure
}

func (t *Tree) newBounder(inputs []Bounds) *bounder {
	e := &bounder{inputs: len(inputs)}
	e.variables = make([]Bounds, len(inputs)+t.locals)
	e.moving = make([]bool, len(e.variables))
	copy(e.variables, inputs)
	return e
}

// variable returns the number of the variable that n is, or -1.
func (e *bounder) variable(n *node) int {
	switch n.form {
	case inputForm:
		return n.index
	case localForm:
		return e.inputs + n.index
	}
	return -1
}

// eval returns the bounds of a node, and whether a moving input can change it.
func (e *bounder) eval(n *node) (result Bounds, moves bool) {
	switch n.form {
	case constantForm:
		return n.bounds, false
	case inputForm, localForm:
		return e.variables[e.variable(n)], e.moving[e.variable(n)]
	case letForm:
		local := e.inputs + n.index
		e.variables[local], e.moving[local] = e.eval(n.args[0])
		if e.variables[local].isEmpty() {
			return Bounds{}, e.moving[local]
		}
		return e.eval(n.args[1])
	case choiceForm:
		return e.choice(n)
	case defaultForm:
		first, moves := e.eval(n.args[0])
		return e.orElse(first.without(scalar{}), moves, first.hasScalar(scalar{}), n.args[1])
	case tryForm:
		return e.try(n)
	case lookupForm:
		return e.lookup(n)
	}
	result, moves, _ = e.call(n)
	return result, moves
}

// branch evaluates a node that a decision leads to. moves says whether a moving input can change the decision.
func (e *bounder) branch(n *node, moves bool) (Bounds, bool) {
	outer := e.guarded
	e.guarded = outer || moves
	result, resultMoves := e.eval(n)
	e.guarded = outer
	return result, moves || resultMoves
}

// orElse adds the bounds of a fallback to those of a first attempt, if the fallback may be needed.
func (e *bounder) orElse(first Bounds, moves, needed bool, fallback *node) (Bounds, bool) {
	if !needed {
		return first, moves
	}
	second, moves := e.branch(fallback, moves)
	return first.Union(second), moves
}

func (e *bounder) try(n *node) (Bounds, bool) {
	inner := *e
	inner.guarded = true
	inner.failure = 0
	first, _ := inner.eval(n.args[0])
	return e.orElse(first, e.readsMoving(n.args[0]), inner.failure != 0, n.args[1])
}

// readsMoving reports whether a moving variable occurs below n, even where it does not reach the result.
func (e *bounder) readsMoving(n *node) bool {
	variable := e.variable(n)
	return variable >= 0 && e.moving[variable] || slices.ContainsFunc(n.args, e.readsMoving)
}

func (e *bounder) choice(n *node) (result Bounds, moves bool) {
	condition, conditionMoves := e.eval(n.args[0])
	if (e.guarded || conditionMoves) && !condition.without(boolean(true)).without(boolean(false)).isEmpty() {
		e.failure |= typeFailure(condition)
	}
	moves = conditionMoves
	for i, outcome := range []bool{true, false} {
		if !condition.hasScalar(boolean(outcome)) {
			continue
		}
		var saved []savedVariable
		if condition.pieces() > 1 {
			saved = e.assume(n.args[0], outcome, nil)
		}
		part, partMoves := e.branch(n.args[1+i], conditionMoves)
		for _, s := range slices.Backward(saved) {
			e.variables[s.variable] = s.bounds
		}
		result = result.Union(part)
		moves = moves || partMoves
	}
	return result, moves
}

type savedVariable struct {
	variable int
	bounds   Bounds
}

// assume narrows the variables that a condition compares to the values for which it can have the
// given outcome. So x > 0 ? log(x) : 0 has no gap. It appends their earlier bounds to saved.
func (e *bounder) assume(condition *node, outcome bool, saved []savedVariable) []savedVariable {
	args := condition.args
	switch {
	case condition.form == choiceForm:
		// This covers and, or and not: a branch that is the other outcome cannot have been taken.
		for i, taken := range []bool{true, false} {
			other := args[2-i]
			if other.form == constantForm && other.constant == boolean(!outcome) {
				return e.assume(args[1+i], outcome, e.assume(args[0], taken, saved))
			}
		}
	case condition.form == callForm && condition.function.relation != 0 && len(args[0].args)+len(args[1].args) == 0:
		r := condition.function.relation
		if !outcome {
			r = anyRelation &^ r
		}
		saved = e.narrow(args[0], r, args[1], saved)
		return e.narrow(args[1], r.mirrored(), args[0], saved)
	}
	return saved
}

// narrow keeps those values of n, if it is a variable, that can stand in relation r to the other operand.
func (e *bounder) narrow(n *node, r relation, operand *node, saved []savedVariable) []savedVariable {
	variable := e.variable(n)
	if variable < 0 {
		return saved
	}
	before := e.variables[variable]
	other, _ := e.eval(operand)
	holds := func(part Bounds) bool {
		outcomes, _ := comparisons[r].bounds([]Bounds{part, other})
		return outcomes.hasScalar(boolean(true))
	}
	after := Bounds{anyText: before.anyText}
	for i, s := range before.exact {
		if holds(Bounds{exact: before.exact[i : i+1]}) {
			after.exact = append(after.exact, s)
		}
	}
	numbers, hasNumbers := other.numbers()
	switch {
	case !before.hasInterval:
	case before.anyText && r == below|above: // the interval may hold codes, which differ by their spelling
		after.widen(before.interval)
	case hasNumbers && other.onlyNumbers():
		if x, ok := before.interval.where(r, numbers, n.form == inputForm && !before.anyText); ok {
			after.widen(x)
		}
	case holds(Bounds{interval: before.interval, hasInterval: true}):
		after.widen(before.interval)
	}
	e.variables[variable] = after
	return append(saved, savedVariable{variable: variable, bounds: before})
}

func (e *bounder) lookup(n *node) (result Bounds, moves bool) {
	wanted, decisionMoves := e.eval(n.args[0])
	take := func(branch *node) {
		part, partMoves := e.branch(branch, decisionMoves)
		result = result.Union(part)
		moves = moves || partMoves
	}
	cases := n.args[1:]
	for ; len(cases) > 1 && !wanted.isEmpty(); cases = cases[2:] {
		var key Bounds
		key, decisionMoves = e.branch(cases[0], decisionMoves)
		outcomes, _ := comparisons[same].bounds([]Bounds{wanted, key})
		if outcomes.hasScalar(boolean(true)) {
			take(cases[1])
			wanted = wanted.unmatched(key)
		}
		if !outcomes.hasScalar(boolean(false)) {
			return result, moves || decisionMoves
		}
	}
	if !wanted.isEmpty() {
		take(cases[0])
	}
	return result, moves || decisionMoves
}

// unmatched returns the values of b that may differ from key.
func (b Bounds) unmatched(key Bounds) Bounds {
	if key.pieces() != 1 || len(key.exact) != 1 {
		return b
	}
	b.exact = slices.DeleteFunc(slices.Clone(b.exact), func(s scalar) bool { return equal(s, key.exact[0]) })
	if b.hasInterval && !b.anyText && key.exact[0].kind == value.Number {
		b.interval, b.hasInterval = b.interval.where(below|above, point(key.exact[0].num), false)
	}
	return b
}

// call also returns whether a moving input can change the kind of any argument.
func (e *bounder) call(n *node) (result Bounds, moves, typeMoves bool) {
	args := make([]Bounds, len(n.args))
	lastMoves := false
	for i, arg := range n.args {
		kindMoves := true
		if n.function.byKind && arg.form == callForm && arg.function.byKind {
			// In (x + y) / 2 the sum is a text only if y is one, whichever number x is.
			args[i], lastMoves, kindMoves = e.call(arg)
		} else {
			args[i], lastMoves = e.eval(arg)
		}
		moves = moves || lastMoves
		typeMoves = typeMoves || lastMoves && kindMoves && !args[i].onlyNumbers()
	}
	result, failure := n.function.bounds(args)
	if failure&WrongType != 0 {
		failure = failure&^WrongType | typeFailure(args...)
	}
	if !e.guarded && !moves {
		failure = 0
	}
	if !e.guarded && !typeMoves {
		failure &^= WrongType | UnknownType
	}
	if !e.guarded && !lastMoves {
		failure &^= ZeroDivisor
	}
	e.failure |= failure
	return result, moves, typeMoves
}

// typeFailure tells a wrong type that the domains allow from one that is only not ruled out.
func typeFailure(args ...Bounds) Failure {
	known := func(b Bounds) bool { return !b.anyText && !b.onlyNumbers() }
	unknown := func(b Bounds) bool { return b.anyText }
	if slices.ContainsFunc(args, known) || !slices.ContainsFunc(args, unknown) {
		return WrongType
	}
	return UnknownType
}
