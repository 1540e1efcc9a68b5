package model

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model/expr"
)

// Link rules out only the gaps that a change to a protected output could lead to. Other items can change
// too: the audit moves hidden inputs, a summary gives the spread of any output, and a certificate may
// raise a Γ of 1. This file finds the gaps that such a change might still meet.

// UncheckedGaps returns the outputs of public expressions that may lose their value when some items
// change, and for which Link has not ruled that out.
func (w *Workflow) UncheckedGaps(changing []int) []int {
	// The audit's copy of a workflow has one more item than w.moves, and never changes that one.
	unchecked := slices.DeleteFunc(slices.Clone(changing), func(item int) bool { return w.moves[item] })
	next := func(item int) []int {
		// A moving item that no public function computes has been given all of its values already.
		return slices.DeleteFunc(slices.Clone(w.Items[item].Feeds), func(fed int) bool {
			return w.moves[fed] && !w.computed(fed)
		})
	}
	var fed []int
	for _, item := range unchecked {
		fed = append(fed, next(item)...)
	}
	unlisted := slices.DeleteFunc(graph.Reach(fed, next), func(item int) bool { return !w.unlistedExpression(item) })
	if len(unlisted) == 0 {
		return nil
	}
	return w.partial().Among(unlisted)
}

// LiveAroundGaps returns the items that a world must give values to under a view. live returns those
// that some items depend on, themselves included.
//
// A world may leave out a hidden item that nothing visible depends on, but only if running its step is
// sure to fill it in. A hidden item can change if it is live, or if a private step writes it.
func (w *Workflow) LiveAroundGaps(hidden Set, live func(from []int) Set) Set {
	found := live(hidden.Complement().List())
	for {
		changing := slices.DeleteFunc(hidden.List(), func(item int) bool {
			producer := w.Items[item].Producer
			return !found[item] && (producer < 0 || !w.Steps[producer].Private)
		})
		gaps := w.UncheckedGaps(changing)
		if found.Has(gaps...) {
			return found
		}
		found = live(append(found.List(), gaps...))
	}
}

// findPartial returns the outputs of public expressions that the workflow file alone does not prove to
// have a value for all values of the items that they read.
func (w *Workflow) findPartial() Set {
	all := w.Set().Complement()
	known := &itemBounds{w: w, moves: all, found: map[int]expr.Bounds{}}
	partial := w.Set()
	work := workPerFile
	for s := range w.Steps {
		for o, out := range w.Steps[s].Outputs {
			if !w.unlistedExpression(out) {
				continue
			}
			failure := known.failure(s, o)
			needs := w.Items[out].Needs
			switch {
			case failure == 0:
			case slices.ContainsFunc(needs, w.undeclared):
				partial[out] = failure != expr.Huge
			default:
				d := &doubt{output: out, derived: []int{out}, moving: needs, moves: all}
				search := w.newGapSearch(d, min(work, workPerDoubt))
				search.overDomains(needs)
				partial[out] = !search.run(context.Background())
				work -= search.worked
			}
		}
	}
	return partial
}
