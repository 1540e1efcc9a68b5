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
	return minimize(ctx, p, start, usual)
}

// limits say when one method gives way to another. They never change the cost
// of a finished call.
type limits struct {
	cells    int // of elimination's tables, for each node
	options  int // that one demand lists
	entries  int // of a first model
	patience int // the work before local search has its first turn
}

var usual = limits{cells: 512, options: 1024, entries: 4 << 20, patience: 1 << 21}

func minimize(ctx context.Context, p *Problem, start []bool, lim limits) (Result, error) {
	for i := range p.Demands {
		if !p.Demands[i].met(everything) {
			return Result{}, ErrInfeasible
		}
	}
	dv := divide(p)
	if len(start) == len(p.Cost) {
		dv.begin(start)
	}
	e := &effort{ctx: ctx, stopAt: math.MaxInt}
	var hard []*graph
	for _, g := range dv.parts {
		// A graph whose variables are each in many demands is seldom narrow.
		if ctx.Err() != nil || g.leaves() > 8*len(g.cost) || !g.eliminate(ctx, lim.cells) {
			g.offer(g.greedy(&e.knapsack))
			hard = append(hard, g)
		}
	}
	// A graph outlasts a round only if its model was cut short, to save memory.
	for budget := lim.entries; len(hard) > 0 && ctx.Err() == nil; budget *= 4 {
		searchAll(hard, budget, lim, e)
		hard = slices.DeleteFunc(hard, func(g *graph) bool { return g.lower == g.upper })
	}
	return dv.result(p), nil
}

// searchAll solves a model of each graph, and records the results in the graphs.
func searchAll(graphs []*graph, budget int, lim limits, e *effort) {
	type job struct {
		*flat
		*reduction
		pieces []*piece
	}
	var jobs []job
	var all []*piece
	for _, g := range graphs {
		f := flatten(e.ctx, g, budget, lim)
		if f == nil {
			break
		}
		dec := f.m.noDecisions()
		for v, forced := range f.forced {
			if forced {
				dec.item[v] = paid
			}
		}
		j := job{flat: f, reduction: f.m.reduce(dec)}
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
			j.pieces = append(j.pieces, newPiece(m, known[i], e))
		}
		jobs, all = append(jobs, j), append(all, j.pieces...)
	}

	// Every piece gets a bound before any is searched, and small ones go first.
	slices.SortStableFunc(all, func(a, b *piece) int { return cmp.Compare(a.m.size(), b.m.size()) })
	for _, p := range all {
		if !e.spend(0) {
			p.step()
		}
	}
	e.between = takeTurns(all, lim.patience, e)
	for _, p := range all {
		p.done = p.run()
	}
	e.between = nil

	for _, j := range jobs {
		lower := j.paid
		var solutions [][]bool
		for _, p := range j.pieces {
			lower += p.lower()
			solutions = append(solutions, p.best)
		}
		j.g.offer(j.choice(lift(j.place, solutions), &e.knapsack))
		j.g.lower = max(j.g.lower, lower)
	}
}
