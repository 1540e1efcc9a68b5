package plan

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/solver/mincost"
)

// encoding is some tasks as a problem for the solver. The first variables are the
// items. It adds at most one more for each item and each option, and an arc for
// each dependence and each item of an option.
type encoding struct {
	mincost.Problem
	w     *model.Workflow
	scale int64 // of the costs
	// closed has, by item, the variable which says that it is hidden with everything that
	// depends on it. It is -1 until needed.
	closed []mincost.Var
	// alone is the items that some option hides without what depends on them.
	alone model.Set
	// pending is the items whose variable in closed has no arcs yet.
	pending []int
}

func encode(w *model.Workflow, tasks []task) *encoding {
	e := &encoding{w: w, closed: slices.Repeat([]mincost.Var{-1}, len(w.Items)), alone: w.Set()}
	e.price()
	for _, t := range tasks {
		for _, strategy := range needed(t) {
			for _, part := range strategy.Parts {
				for _, option := range slices.Concat(part.Singles, part.Joint) {
					e.alone.Add(option.Items...)
				}
			}
		}
	}
	for _, t := range tasks {
		if rule.Multiplies(w, t.demand) {
			e.Demands = append(e.Demands, e.product(t))
		} else {
			e.Demands = append(e.Demands, e.everyPart(t))
		}
	}
	for i := 0; i < len(e.pending); i++ {
		item := e.pending[i]
		for _, next := range w.Items[item].Feeds {
			e.Implies = append(e.Implies, mincost.Arc{From: e.closed[item], To: e.closedVar(next)})
		}
	}
	return e
}

// needed returns a task's strategies without the redundant ones.
func needed(t task) []rule.Strategy {
	return slices.DeleteFunc(slices.Clone(t.Strategies), func(s rule.Strategy) bool { return s.Redundant })
}

// price sets the costs. An item that costs nothing gets a cost too small to outweigh
// any other, so that it is not hidden for no reason.
func (e *encoding) price() {
	free := func(item int) bool { return e.w.Items[item].Cost == 0 && e.w.Items[item].Show != model.Never }
	e.scale = 1
	var total float64
	for item := range e.w.Items {
		total += float64(e.w.Price(item))
		if free(item) {
			e.scale++
		}
	}
	if total*float64(e.scale) > math.MaxInt64/4 {
		e.scale = 1
	}
	e.Cost = make([]int64, len(e.w.Items))
	for item := range e.Cost {
		e.Cost[item] = int64(e.w.Price(item)) * e.scale
		if free(item) && e.scale > 1 {
			e.Cost[item] = 1
		}
	}
}

// all returns a variable that is chosen only when all of vars are.
func (e *encoding) all(vars ...mincost.Var) mincost.Var {
	v := mincost.Var(len(e.Cost))
	e.Cost = append(e.Cost, 0)
	for _, to := range vars {
		e.Implies = append(e.Implies, mincost.Arc{From: v, To: to})
	}
	return v
}

func (e *encoding) closedVar(item int) mincost.Var {
	if e.closed[item] < 0 {
		// An item that is only ever hidden with its dependents needs no second variable.
		e.closed[item] = mincost.Var(item)
		e.pending = append(e.pending, item)
		if e.alone[item] && len(e.w.Items[item].Feeds) > 0 {
			e.closed[item] = e.all(mincost.Var(item))
		}
	}
	return e.closed[item]
}

// leaf returns the term that is worth gain when an option is taken.
func (e *encoding) leaf(option rule.Option, gain uint64) mincost.Term {
	var vars []mincost.Var
	for _, item := range option.Items {
		vars = append(vars, mincost.Var(item))
	}
	for _, item := range option.Reach {
		vars = append(vars, e.closedVar(item))
	}
	if len(vars) == 1 {
		return mincost.Term{Var: vars[0], Gain: gain}
	}
	return mincost.Term{Var: e.all(vars...), Gain: gain}
}

func (e *encoding) leaves(options []rule.Option) []mincost.Term {
	terms := make([]mincost.Term, len(options))
	for i, option := range options {
		terms[i] = e.leaf(option, uint64(option.Gain))
	}
	return terms
}

// product asks that the parts of some strategy multiply to a task's Γ.
func (e *encoding) product(t task) mincost.Demand {
	var choices []mincost.Term
	for _, strategy := range needed(t) {
		var factors []mincost.Term
		for _, part := range strategy.Parts {
			singles := e.leaves(part.Singles)
			joint := e.leaves(part.Joint)
			switch {
			case len(joint) == 0:
				factors = append(factors, singles...)
			case len(singles) == 0:
				factors = append(factors, combine(mincost.Max, joint))
			default:
				factors = append(factors, combine(mincost.Max, append(joint, combine(mincost.Product, singles))))
			}
		}
		choices = append(choices, combine(mincost.Product, factors))
	}
	return mincost.Demand{AtLeast: uint64(t.demand.Gamma), Term: combine(mincost.Max, choices)}
}

// everyPart asks that each part of some strategy meets a task's demand by itself. The solver only
// multiplies, so a part that meets it is worth 2, and the first makes up for any parts that its strategy lacks.
func (e *encoding) everyPart(t task) mincost.Demand {
	mostParts := 1
	for _, strategy := range needed(t) {
		mostParts = max(mostParts, len(strategy.Parts))
	}
	var choices []mincost.Term
	for _, strategy := range needed(t) {
		var factors []mincost.Term
		worth := uint64(2) << (mostParts - len(strategy.Parts))
		for _, part := range strategy.Parts {
			var sufficient []mincost.Term
			for _, option := range slices.Concat(part.Singles, part.Joint) {
				if option.Gain >= t.demand.Required() {
					sufficient = append(sufficient, e.leaf(option, worth))
				}
			}
			if sufficient != nil {
				factors = append(factors, combine(mincost.Max, sufficient))
			}
			worth = 2
		}
		if len(factors) == len(strategy.Parts) {
			choices = append(choices, combine(mincost.Product, factors))
		}
	}
	return mincost.Demand{AtLeast: 1 << mostParts, Term: combine(mincost.Max, choices)}
}

func combine(op mincost.Op, terms []mincost.Term) mincost.Term {
	if len(terms) == 1 {
		return terms[0]
	}
	return mincost.Term{Op: op, Terms: terms}
}
