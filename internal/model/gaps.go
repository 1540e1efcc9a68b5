package model

import (
	"context"
	"slices"
	"sync"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model/expr"
)

// A gap is an input on which a public step has no result. An observer can rule out every candidate
// that would lead to one, so every proof needs the steps after a private output to have none.
//
// A function that is listed has been tried on all of its inputs. For any other expression, Link
// tries to prove it by interval evaluation along the DAG. What the workflow file alone cannot settle,
// usually because an item has no domain, is left as a doubt for the runs to settle.
//
// An item is "moving" if a change to a protected output can change it. All others are "fixed".

// doubt is an output of a public expression that is not yet proved free of gaps.
type doubt struct {
	output  int
	derived []int // the moving items that public functions compute on the way to it, in order, itself last
	moving  []int // the moving items that those start from: outputs of private or opaque steps
	fixed   []int // the fixed items that they read
	moves   Set
	// onlyTypes says that it has no gap if the items with no domain are of the kinds that they are used as.
	onlyTypes bool
}

// Limits on the evaluations of a step in the search for gaps.
const (
	workPerDoubt = 40_000
	workPerFile  = 400_000
	workPerRun   = 1_000
)

// maxDoubtItems bounds the memory of all doubts together.
const maxDoubtItems = 20_000_000

// findGaps sets w.doubts, and returns the gaps that the workflow file shows.
func (w *Workflow) findGaps() (problems diag.List) {
	moves := w.movingItems()
	w.moves = moves
	w.partial = sync.OnceValue(w.findPartial)
	known := &itemBounds{w: w, moves: moves, found: map[int]expr.Bounds{}}
	work := workPerFile
	room := maxDoubtItems
	for s := range w.Steps {
		step := &w.Steps[s]
		for o, out := range step.Outputs {
			if !moves[out] || !w.unlistedExpression(out) {
				continue
			}
			failure := known.failure(s, o)
			if failure == 0 {
				continue
			}
			d := w.newDoubt(out, moves)
			room -= len(d.derived) + len(d.moving) + len(d.fixed)
			if room < 0 {
				return append(problems, step.Place.
					Errorf("too many expressions, up to that of step %q, cannot be shown to have no gap", step.Name).
					Hint("declare a range or values for the items that they read"))
			}
			d.onlyTypes = failure&^(expr.UnknownType|expr.Huge) == 0
			if !slices.ContainsFunc(slices.Concat(d.moving, d.fixed), w.undeclared) {
				search := w.newGapSearch(d, min(work, workPerDoubt))
				search.overDomains(slices.Concat(d.moving, d.fixed))
				proved := search.run(context.Background())
				work -= search.worked
				if search.gap != nil {
					problems.Add(search.fileError())
				}
				if proved || search.gap != nil {
					continue
				}
			} else if failure == expr.Huge {
				continue // An item with no domain is taken to stay far from the limits of a float64.
			}
			w.doubts = append(w.doubts, d)
		}
	}
	return problems
}

// unlistedExpression reports whether a public expression of the workflow file writes an item, and has not
// been tried on all of its inputs.
func (w *Workflow) unlistedExpression(item int) bool {
	if !w.computed(item) || w.Items[item].Band != nil {
		return false
	}
	step := &w.Steps[w.Items[item].Producer]
	o := slices.Index(step.Outputs, item)
	return step.formula(o) != nil && step.Tabs[o] == nil
}

func (w *Workflow) undeclared(item int) bool {
	d := w.Items[item].Domain
	return !d.Listed() && !d.Continuous()
}

func (w *Workflow) movingItems() Set {
	moves := w.Set()
	for s := range w.Steps {
		// A sweep may raise a default Γ of 1.
		protected := w.Protected(s) || w.Steps[s].Private && w.StepDemand(s).Default
		for _, out := range w.Steps[s].Outputs {
			moves[out] = protected || len(moves.Among(w.Items[out].Needs)) > 0
		}
	}
	return moves
}

// computed reports whether a public function that Scrim knows writes an item.
func (w *Workflow) computed(item int) bool {
	p := w.Items[item].Producer
	return p >= 0 && !w.Steps[p].Private && w.Steps[p].Estimable()
}

func (w *Workflow) newDoubt(output int, moves Set) *doubt {
	d := &doubt{output: output, moves: moves}
	reached := graph.Reach([]int{output}, func(it int) []int {
		if moves[it] && w.computed(it) {
			return w.Items[it].Needs
		}
		return nil
	})
	for _, it := range reached {
		switch {
		case !moves[it]:
			d.fixed = append(d.fixed, it)
		case w.computed(it):
			d.derived = append(d.derived, it)
		default:
			d.moving = append(d.moving, it)
		}
	}
	slices.SortFunc(d.derived, w.byProducer)
	return d
}

// itemBounds bounds each item from the workflow file alone, when it is first asked for.
type itemBounds struct {
	w     *Workflow
	moves Set
	found map[int]expr.Bounds
}

func (b *itemBounds) of(item int) expr.Bounds {
	if bounds, ok := b.found[item]; ok {
		return bounds
	}
	// An item with no domain has the bounds of its function. A chain of those may be too long to recurse on.
	w := b.w
	follows := func(it int) bool { return w.undeclared(it) && w.computed(it) }
	needed := graph.Reach([]int{item}, func(it int) []int {
		if _, ok := b.found[it]; ok || !follows(it) {
			return nil
		}
		return w.Items[it].Needs
	})
	slices.SortFunc(needed, w.byProducer)
	for _, it := range needed {
		if _, ok := b.found[it]; ok {
			continue
		}
		b.found[it] = expr.OfDomain(w.Items[it].Domain)
		if follows(it) {
			step := w.Items[it].Producer
			o := slices.Index(w.Steps[step].Outputs, it)
			b.found[it], _ = w.EvalBounds(step, o, b.inputs(step, o))
		}
	}
	return b.found[item]
}

// byProducer orders items so that each comes after those that it depends on.
func (w *Workflow) byProducer(a, b int) int { return w.Items[a].Producer - w.Items[b].Producer }

func (b *itemBounds) inputs(step, o int) []expr.Bounds {
	s := &b.w.Steps[step]
	inputs := make([]expr.Bounds, len(s.Inputs))
	for _, it := range b.w.Items[s.Outputs[o]].Needs {
		inputs[slices.Index(s.Inputs, it)] = b.of(it)
	}
	return inputs
}

// failure returns the ways in which an expression that has a result in some run may lose it as the
// moving items change.
func (b *itemBounds) failure(step, o int) expr.Failure {
	s := &b.w.Steps[step]
	tree := s.formula(o).Tree
	if tree == nil {
		return expr.Undefined
	}
	moving := make([]bool, len(s.Inputs))
	for port, it := range s.Inputs {
		moving[port] = b.moves[it]
	}
	result, failure := tree.EvalMoving(b.inputs(step, o), moving)
	_, outside := b.w.Items[s.Outputs[o]].fit(result)
	if outside {
		failure |= expr.Undefined
	}
	return failure
}

// HasDoubts reports whether some public expression needs the runs to show that it has no gap.
// No proof may then be relied on until SettleDoubts has passed.
func (w *Workflow) HasDoubts() bool { return len(w.doubts) > 0 }

// DoubtfulItems returns the items whose values in the runs SettleDoubts needs to know.
func (w *Workflow) DoubtfulItems() []int {
	items := w.Set()
	for _, d := range w.doubts {
		items.Add(d.fixed...)
		for _, it := range d.moving {
			if w.undeclared(it) {
				items.Add(w.pooled(it)...)
			}
		}
	}
	return items.List()
}

// pooled returns the items that the same function writes in all of its places, the item included.
// The values that any of them has in the runs are candidates for each.
func (w *Workflow) pooled(item int) []int {
	step := &w.Steps[w.Items[item].Producer]
	o := slices.Index(step.Outputs, item)
	var items []int
	for _, place := range step.Places {
		items = append(items, w.Steps[place].Outputs[o])
	}
	return items
}

// SettleDoubts proves that the runs lead to no gap, whatever values the private outputs are given.
// It returns the gaps that it finds, and an undecided error for each expression that it cannot settle.
//
// observed bounds the values of each of DoubtfulItems. It has no entry for an item that the runs lack, and
// is nil if there are no runs. Those bounds usually suffice; otherwise distinct is called for the runs.
func (w *Workflow) SettleDoubts(
	ctx context.Context, observed map[int]expr.Bounds, distinct func() (*Runs, error),
) error {
	var problems diag.List
	for _, d := range w.doubts {
		search := w.newGapSearch(d, workPerDoubt/10)
		lacking := search.overObserved(observed)
		if len(lacking) > 0 {
			if !d.onlyTypes {
				problems.Add(search.undecided().
					Hint("pass runs that have %s with --runs, or declare narrower domains",
						diag.Some(w.Names(lacking), 8)))
			}
			continue
		}
		if search.run(ctx) {
			continue
		}
		search = w.newGapSearch(d, 100*workPerDoubt)
		if len(d.fixed) == 0 && !slices.ContainsFunc(d.moving, w.undeclared) {
			search.overDomains(d.moving) // The runs have no part in it, but more work may settle it.
		} else {
			runs, err := distinct()
			if err != nil {
				return err
			}
			search.limit += workPerRun * runs.Len()
			search.overRuns(runs)
		}
		switch {
		case search.run(ctx):
		case ctx.Err() != nil:
			return ctx.Err()
		case search.gap != nil:
			problems.Add(search.runsError())
		default:
			problems.Add(search.undecided().Hint("make that plain in the expression, as in max(x, 0) or " +
				"try(..., nil), widen the output's domain, or give the inputs a coarser step"))
		}
	}
	return problems.Err()
}
