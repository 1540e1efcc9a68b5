package plan

import (
	"math"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/solver/mincost"
)

// encoding is the demands as a problem for the solver. The first variables are the
// items. It adds at most one more for each item and each option, and an arc for
// each dependence and each item of an option.
type encoding struct {
	mincost.Problem
	w     *model.Workflow
	scale int64         // of the costs
	reach []mincost.Var // by item: that it is hidden with all that is reachable; -1 until needed
	alone model.Set
	fresh []int // items whose reach has no arcs yet
}

func encode(w *model.Workflow, tasks []task) *encoding {
	e := &encoding{w: w, reach: make([]mincost.Var, len(w.Items)), alone: w.Set()}
	e.price()
	for it := range e.reach {
		e.reach[it] = -1
	}
	eachPart(tasks, func(p rule.Part) {
		for _, options := range [][]rule.Option{p.Singles, p.Joint} {
			for _, o := range options {
				e.alone.Add(o.Items...)
			}
		}
	})
	for _, t := range tasks {
		var choices []mincost.Term
		for _, strategy := range t.Strategies {
			if !strategy.Redundant {
				choices = append(choices, e.strategy(strategy))
			}
		}
		e.Demands = append(e.Demands,
			mincost.Demand{AtLeast: uint64(w.Gamma(t.step)), Term: combine(mincost.Max, choices)})
	}
	for i := 0; i < len(e.fresh); i++ {
		for _, next := range w.Items[e.fresh[i]].Feeds {
			e.Implies = append(e.Implies, mincost.Arc{From: e.reach[e.fresh[i]], To: e.reaching(next)})
		}
	}
	return e
}

func eachPart(tasks []task, f func(rule.Part)) {
	for _, t := range tasks {
		for _, strategy := range t.Strategies {
			for _, p := range strategy.Parts {
				if !strategy.Redundant {
					f(p)
				}
			}
		}
	}
}

// price sets the costs. An item that costs nothing gets a cost too small to outweigh
// any other, so that it is not hidden for no reason.
func (e *encoding) price() {
	free := func(it int) bool { return e.w.Items[it].Cost == 0 && e.w.Items[it].Show != model.Never }
	e.scale = 1
	var total float64
	for it := range e.w.Items {
		total += float64(e.w.Price(it))
		if free(it) {
			e.scale++
		}
	}
	if total*float64(e.scale) > math.MaxInt64/4 {
		e.scale = 1
	}
	e.Cost = make([]int64, len(e.w.Items))
	for it := range e.Cost {
		e.Cost[it] = int64(e.w.Price(it)) * e.scale
		if free(it) && e.scale > 1 {
			e.Cost[it] = 1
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

func (e *encoding) reaching(item int) mincost.Var {
	if e.reach[item] < 0 {
		// An item that is only ever hidden with its reach needs no second variable.
		e.reach[item] = mincost.Var(item)
		e.fresh = append(e.fresh, item)
		if e.alone[item] && len(e.w.Items[item].Feeds) > 0 {
			e.reach[item] = e.all(mincost.Var(item))
		}
	}
	return e.reach[item]
}

func (e *encoding) leaves(options []rule.Option) []mincost.Term {
	terms := make([]mincost.Term, len(options))
	for i, o := range options {
		var vars []mincost.Var
		for _, it := range o.Items {
			vars = append(vars, mincost.Var(it))
		}
		for _, it := range o.Reach {
			vars = append(vars, e.reaching(it))
		}
		terms[i] = (mincost.Term{Var: vars[0], Gain: uint64(o.Gain)})
		if len(vars) > 1 {
			terms[i].Var = e.all(vars...)
		}
	}
	return terms
}

func (e *encoding) strategy(strategy rule.Strategy) mincost.Term {
	var factors []mincost.Term
	for _, p := range strategy.Parts {
		singles := e.leaves(p.Singles)
		joint := e.leaves(p.Joint)
		switch {
		case len(joint) == 0:
			factors = append(factors, singles...)
		case len(singles) == 0:
			factors = append(factors, combine(mincost.Max, joint))
		default:
			factors = append(factors, combine(mincost.Max, append(joint, combine(mincost.Product, singles))))
		}
	}
	return combine(mincost.Product, factors)
}

func combine(op mincost.Op, terms []mincost.Term) mincost.Term {
	if len(terms) == 1 {
		return terms[0]
	}
	return mincost.Term{Op: op, Terms: terms}
}
