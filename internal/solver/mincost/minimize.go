package mincost

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
)

// ErrInfeasible says that some demand fails even with every variable chosen.
var ErrInfeasible = errors.New("a demand fails even with everything chosen")

// Minimize finds the cheapest choice that is closed under the implications and
// meets every demand. start is nil or a feasible choice; the result costs no
// more than it. The costs must add up to less than 2^62.
//
// When ctx ends, or has ended, Minimize returns its best choice and a true lower
// bound. A call that finishes always gives the same choice. The only error is
// ErrInfeasible.
func Minimize(ctx context.Context, p *Problem, start []bool) (Result, error) {
	return minimize(ctx, p, start, defaultLimits)
}

// limits say when one method gives way to another. They never change the cost
// of a finished call.
type limits struct {
	cells            int // the most table cells that elimination may use for each node
	options          int // the most options that one demand may list
	entries          int // the most entries in the first model of a component
	localSearchDelay int // the work before local search has its first turn
}

var defaultLimits = limits{cells: 512, options: 1024, entries: 4 << 20, localSearchDelay: 1 << 21}

func minimize(ctx context.Context, p *Problem, start []bool, lim limits) (Result, error) {
	for i := range p.Demands {
		if !p.Demands[i].met(everything) {
			return Result{}, ErrInfeasible
		}
	}
	parts := decompose(p)
	if len(start) == len(p.Cost) {
		parts.offerStart(start)
	}
	e := &budget{ctx: ctx, stopAt: math.MaxInt}
	var hard []*component
	for _, g := range parts.parts {
		// Elimination needs a small treewidth, which is rare when each variable is in many demands.
		if ctx.Err() != nil || g.leaves() > 8*len(g.cost) || !g.eliminate(ctx, lim.cells) {
			g.keepIfCheaper(g.greedy(&e.knapsack))
			hard = append(hard, g)
		}
	}
	// A component is still open after a round only if its model was truncated to save memory.
	// The next round allows a larger model.
	for entries := lim.entries; len(hard) > 0 && ctx.Err() == nil; entries *= 4 {
		searchAll(hard, entries, lim, e)
		hard = slices.DeleteFunc(hard, func(g *component) bool { return g.lower == g.upper })
	}
	return parts.result(p), nil
}

// searchAll solves a model of each component, and records the results in the components.
func searchAll(components []*component, entries int, lim limits, e *budget) {
	type job struct {
		*flattened
		*reduction
		subproblems []*subproblem
	}
	var jobs []job
	var all []*subproblem
	for _, g := range components {
		f := flatten(e.ctx, g, entries, lim)
		if f == nil {
			break
		}
		dec := f.m.noDecisions()
		for v, forced := range f.forced {
			if forced {
				dec.item[v] = paid
			}
		}
		j := job{flattened: f, reduction: f.m.reduce(dec)}
		known := make([][]bool, len(j.parts))
		for i, m := range j.parts {
			known[i] = make([]bool, len(m.cost))
		}
		for v, at := range j.place {
			if at.part >= 0 && g.best[v] {
				known[at.part][at.item] = true
			}
		}
		for i, m := range j.parts {
			j.subproblems = append(j.subproblems, newSubproblem(m, known[i], e))
		}
		jobs = append(jobs, j)
		all = append(all, j.subproblems...)
	}

	// Every subproblem gets a bound before any is searched, and small ones go first.
	slices.SortStableFunc(all, func(a, b *subproblem) int { return cmp.Compare(a.m.size(), b.m.size()) })
	for _, p := range all {
		if !e.spend(0) {
			p.step()
		}
	}
	e.between = takeTurns(all, lim.localSearchDelay, e)
	for _, p := range all {
		p.done = p.run()
	}
	e.between = nil

	for _, j := range jobs {
		lower := j.paid
		var solutions [][]bool
		for _, p := range j.subproblems {
			lower += p.lower()
			solutions = append(solutions, p.best)
		}
		j.g.keepIfCheaper(j.choice(lift(j.place, solutions), &e.knapsack))
		j.g.lower = max(j.g.lower, lower)
	}
}
