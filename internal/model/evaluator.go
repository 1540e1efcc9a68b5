package model

import (
	"errors"
	"slices"

	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// Result is what is known of an item while some outputs of a private step range over pieces of
// their domains: its one value, or an interval that has every value that it can take.
type Result struct {
	Value value.Value
	// Interval is nil where the item certainly has Value throughout.
	Interval *expr.Bounds
}

// Result returns the values of a piece, as an input for an Evaluator.
func (p Piece) Result() Result {
	if p.Low == p.High {
		return Result{Value: p.Low}
	}
	interval := expr.Between(p.Low.Float(), p.High.Float())
	return Result{Interval: &interval}
}

var errMayFail = errors.New("it is not proved to have a result on all of a piece")

// Evaluator works out one Computable item. It is not safe for concurrent use.
type Evaluator struct {
	w          *Workflow
	step, port int
	ports      []int // by need of the item: its place among the step's inputs
	values     []value.Value
	intervals  []expr.Bounds
}

// Evaluator returns an evaluator of a Computable item.
func (w *Workflow) Evaluator(item int) *Evaluator {
	step := &w.Steps[w.Items[item].Producer]
	e := &Evaluator{
		w:         w,
		step:      w.Items[item].Producer,
		port:      slices.Index(step.Outputs, item),
		values:    make([]value.Value, len(step.Inputs)),
		intervals: make([]expr.Bounds, len(step.Inputs)),
	}
	for _, need := range w.Items[item].Needs {
		e.ports = append(e.ports, slices.Index(step.Inputs, need))
	}
	return e
}

// Eval takes a result for each of the item's Needs, in order. It evaluates exactly where they
// all have one value, and by intervals otherwise. It fails where the function may have a gap.
func (e *Evaluator) Eval(needs []Result) (Result, error) {
	exact := true
	for i := range needs {
		e.values[e.ports[i]] = needs[i].Value
		exact = exact && needs[i].Interval == nil
	}
	if exact {
		v, err := e.w.Eval(e.step, e.port, e.values)
		return Result{Value: v}, err
	}
	for i, need := range needs {
		if need.Interval == nil {
			e.intervals[e.ports[i]] = expr.Exactly(need.Value)
		} else {
			e.intervals[e.ports[i]] = *need.Interval
		}
	}
	interval, mayFail := e.w.EvalBounds(e.step, e.port, e.intervals)
	if mayFail {
		return Result{}, errMayFail
	}
	if v, ok := interval.Only(); ok {
		return Result{Value: v}, nil
	}
	return Result{Interval: &interval}, nil
}
