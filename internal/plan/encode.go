package plan

import (
	"math"

	"github.com/scrim/scrim/internal/rule"
	"github.com/scrim/scrim/internal/solve"
	"github.com/scrim/scrim/internal/workflow"
)

// encoding is the demands as a problem for the solver. The first variables are the
// items. It adds at most one more for each item and each option, and an arc for
// each dependence and each item of an option.
type encoding struct {
	solve.Problem
	w     *workflow.Workflow
	scale int64       // of the costs
	reach []solve.Var // by item: that it is hidden with all that is reachable; -1 until needed
	alone workflow.Set
	fresh []int // items whose reach has no arcs yet
}

func encode(w *workflow.Workflow, demands []Demand) *encoding {
	e := &encoding{w: w, reach: make([]solve.Var, len(w.Items)), alone: w.Set()}
	e.price()
	for it := range e.reach {
		e.reach[it] = -1
	}
	eachPart(demands, func(p rule.Part) {
		for _, options := range [][]rule.Option{p.Singles, p.Joint} {
			for _, o := range options {
				e.alone.Add(o.Items...)
			}
		}
	})
	for _, d := range demands {
		var ways []solve.Term
		for _, way := range d.List {
			if !way.Redundant {
				ways = append(ways, e.way(way))
			}
		}
		e.Demands = append(e.Demands, solve.Demand{AtLeast: uint64(w.Steps[d.Step].Gamma), Term: combine(solve.Max, ways)})
	}
	for i := 0; i < len(e.fresh); i++ {
		for _, next := range w.Items[e.fresh[i]].Feeds {
			e.Implies = append(e.Implies, solve.Arc{From: e.reach[e.fresh[i]], To: e.reaching(next)})
		}
	}
	return e
}

func eachPart(demands []Demand, f func(rule.Part)) {
	for _, d := range demands {
		for _, way := range d.List {
			for _, p := range way.Parts {
				if !way.Redundant {
					f(p)
				}
			}
		}
	}
}

// price sets the costs. An item that costs nothing gets a cost too small to outweigh
// any other, so that it is not hidden for no reason.
func (e *encoding) price() {
	free := func(it int) bool { return e.w.Items[it].Cost == 0 && e.w.Items[it].Show != workflow.Never }
	e.scale = 1
	var total float64
	for it := range e.w.Items {
		if total += float64(e.w.Price(it)); free(it) {
			e.scale++
		}
	}
	if total*float64(e.scale) > math.MaxInt64/4 {
		e.scale = 1
	}
	e.Cost = make([]int64, len(e.w.Items))
	for it := range e.Cost {
		if e.Cost[it] = int64(e.w.Price(it)) * e.scale; free(it) && e.scale > 1 {
			e.Cost[it] = 1
		}
	}
}

// all returns a variable that is chosen only when all of vars are.
func (e *encoding) all(vars ...solve.Var) solve.Var {
	v := solve.Var(len(e.Cost))
	e.Cost = append(e.Cost, 0)
	for _, to := range vars {
		e.Implies = append(e.Implies, solve.Arc{From: v, To: to})
	}
	return v
}

func (e *encoding) reaching(item int) solve.Var {
	if e.reach[item] < 0 {
		// An item that is only ever hidden with its reach needs no second variable.
		e.reach[item], e.fresh = solve.Var(item), append(e.fresh, item)
		if e.alone[item] && len(e.w.Items[item].Feeds) > 0 {
			e.reach[item] = e.all(solve.Var(item))
		}
	}
	return e.reach[item]
}

func (e *encoding) leaves(options []rule.Option) []solve.Term {
	terms := make([]solve.Term, len(options))
	for i, o := range options {
		var vars []solve.Var
		for _, it := range o.Items {
			vars = append(vars, solve.Var(it))
		}
		for _, it := range o.Reach {
			vars = append(vars, e.reaching(it))
		}
		if terms[i] = (solve.Term{Var: vars[0], Gain: uint64(o.Gain)}); len(vars) > 1 {
			terms[i].Var = e.all(vars...)
		}
	}
	return terms
}

func (e *encoding) way(way rule.Way) solve.Term {
	var factors []solve.Term
	for _, p := range way.Parts {
		singles, joint := e.leaves(p.Singles), e.leaves(p.Joint)
		switch {
		case len(joint) == 0:
			factors = append(factors, singles...)
		case len(singles) == 0:
			factors = append(factors, combine(solve.Max, joint))
		default:
			factors = append(factors, combine(solve.Max, append(joint, combine(solve.Product, singles))))
		}
	}
	return combine(solve.Product, factors)
}

func combine(op solve.Op, terms []solve.Term) solve.Term {
	if len(terms) == 1 {
		return terms[0]
	}
	return solve.Term{Op: op, Terms: terms}
}
