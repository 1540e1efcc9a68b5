package audit

import (
	"context"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
)

// Auditor answers questions about one set of runs, for one goroutine at a time.
type Auditor struct {
	// declared and recorded are the workflow and the runs as they were given. The search uses
	// w and runs, in which the run's number is one more item if some step reads it.
	declared, w    *model.Workflow
	recorded, runs *model.Runs

	whole *Auditor // if set, runs is only some of its runs

	dictionaries []*dictionary // by item, once needed
	counted      model.Seen    // likewise
	inverses     map[*model.Tab]lists
}

// New returns an auditor of runs that have been checked against w. If they lack
// hidden items, as a published view does, its bounds hold whichever world is the true one.
func New(w *model.Workflow, runs *model.Runs) *Auditor {
	a := &Auditor{declared: w, recorded: runs, inverses: map[*model.Tab]lists{}}
	a.w, a.runs = withRunNumber(w, runs)
	a.dictionaries = make([]*dictionary, len(a.w.Items))
	a.counted = make(model.Seen, len(a.w.Items))
	return a
}

// Rules returns the amount that rules prove for a demand under a view, or else that of an exposed value.
type Rules func(hidden model.Set, d model.Demand) float64

// Options says how to count.
type Options struct {
	Exact   bool  // go on past the amount required
	Lenient bool  // count by the paper's Definition 5
	Rules   Rules // may be nil; they see through steps whose functions are not given
	// VerdictOnly stops at the first input that falls short. The bounds still hold, but are
	// looser, and the demands after that one are not looked at.
	VerdictOnly bool

	skipReplay bool // no decision will rest on a lower bound, so replay nothing
	stopEarly  stopEarly
	anyValue   bool // an empty cell is a candidate even under nullable: public
}

// stopEarly lets a search answer Unknown where the caller has no use for the difference.
type stopEarly uint8

const (
	whenDecided         stopEarly = iota
	whenUnprovable                // stop as soon as the demand cannot be proved to be met
	unlessPlainlyUnsafe           // stop if a spot check finds nothing
)

// View returns bounds for each of the workflow's demands, in their order. When ctx ends, it
// returns the bounds reached so far.
func (a *Auditor) View(ctx context.Context, hidden model.Set, o Options) ([]Bounds, error) {
	demands := a.w.Demands
	all := make([]Bounds, len(demands))
	for i, d := range demands {
		all[i] = Unbounded(d)
	}
	// Each demand has a share of the time, and those that ran out share what is left over.
	todo, sameAs := a.distinctDemands()
	short := false
	for range 2 {
		var again []int
		for i, demand := range todo {
			if short && o.VerdictOnly {
				break
			}
			share, cancel := shareOf(ctx, len(todo)-i)
			b, err := a.Demand(share, hidden, demands[demand], o)
			if share.Err() != nil && ctx.Err() == nil {
				again = append(again, demand)
			}
			cancel()
			if err != nil {
				return nil, err
			}
			all[demand] = all[demand].Tighter(b)
			short = short || b.Verdict() == Unsafe
		}
		todo = again
	}
	for i, first := range sameAs {
		all[i] = all[first]
		all[i].Demand = demands[i]
	}
	return all, nil
}

// shareOf returns a context with a generous share of the time that n tasks have left.
func shareOf(ctx context.Context, n int) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok && n > 1 {
		return context.WithTimeout(ctx, time.Until(deadline)/time.Duration(min(n, 8)))
	}
	return context.WithCancel(ctx)
}

// distinctDemands returns the demands that do not repeat one at another place of their function.
// It also returns, for every demand, the one of those that stands for it.
func (a *Auditor) distinctDemands() (distinct, sameAs []int) {
	byFunction := map[int][]int{}
	for i, d := range a.w.Demands {
		function := a.w.Steps[d.Step].Places[0]
		alike := byFunction[function]
		first := slices.IndexFunc(alike, func(j int) bool {
			return a.w.Demands[j].Required() == d.Required() && a.w.SameMeasure(a.w.Demands[j], d)
		})
		if first >= 0 {
			sameAs = append(sameAs, alike[first])
			continue
		}
		byFunction[function] = append(alike, i)
		distinct = append(distinct, i)
		sameAs = append(sameAs, i)
	}
	return distinct, sameAs
}

// Demand is View for one demand.
func (a *Auditor) Demand(ctx context.Context, hidden model.Set, d model.Demand, o Options) (Bounds, error) {
	// The verdict comes first, so that counting on cannot use up the time that it needs.
	m := &budget{ctx: ctx, left: unlimited}
	first := o
	first.Exact = false
	b, err := a.bound(m, hidden, Unbounded(d), first)
	// Nobody asks for the Γ of the step that stands for a secret input.
	if err != nil || !o.Exact || b.AtLeast == b.AtMost || d.Item == model.Joint && a.w.Steps[d.Step].Secret {
		return b, err
	}
	exact, err := a.bound(m, hidden, b, o)
	return b.Tighter(exact), err
}

// bound improves on what is known of a demand, by the cheapest means first.
func (a *Auditor) bound(m *budget, hidden model.Set, known Bounds, o Options) (Bounds, error) {
	for it := range hidden {
		item := &a.w.Items[it]
		if !hidden[it] && item.InStep() && !a.runs.Has(it) && a.runs.Len() > 0 {
			return Bounds{}, diag.New("the runs have no values of %q, which the view shows", item.Name).
				Hint("hide it, or give runs that have it")
		}
	}
	d := known.Demand
	floor := known.AtLeast
	worlds := known.Worlds // behind the floor
	raise := func(amount float64, behind *proof.Replay) {
		if amount > floor {
			floor = amount
			worlds = behind
		}
	}
	wanted := func() bool { return floor < d.Required() || o.Exact }
	if wanted() && o.VerdictOnly && !o.Exact && o.stopEarly != whenUnprovable {
		b, checked := a.spotCheck(m, hidden, d, o)
		// Where inputs are hidden, the runs that it chose are much the likeliest to fall short.
		enough := o.stopEarly == unlessPlainlyUnsafe && hidden.Among(a.declared.Steps[d.Step].Inputs) != nil
		if checked && (b.Verdict() == Unsafe || enough) {
			return b, nil
		}
	}
	if wanted() && d.Item == model.Joint {
		alone, _ := a.Standalone(hidden, d.Step)
		raise(float64(alone), nil)
	}
	if wanted() && o.Rules != nil {
		raise(o.Rules(hidden, d), nil)
	}
	// Hiding more never lowers a bound, so worlds of a view that hides less will do.
	for _, less := range a.smallerViews(hidden, d.Step) {
		if !wanted() {
			break
		}
		quick := &Options{Exact: o.Exact, VerdictOnly: true, skipReplay: o.skipReplay}
		b, err := a.count(m, less.hidden, d, d.Exposed(), quick, less.stages)
		if err != nil {
			return b, err
		}
		raise(b.AtLeast, b.Worlds)
	}
	b, err := a.count(m, hidden, d, floor, &o, stages)
	if b.Worlds == nil {
		b.Worlds = worlds
	}
	return b, err
}

// A smallerView hides less than the view being audited, and is worth some stages of the search.
type smallerView struct {
	hidden model.Set
	stages []stage
}

// smallerViews returns views in which a step's worlds are easier to find.
func (a *Auditor) smallerViews(hidden model.Set, step int) (views []smallerView) {
	steady := a.withoutAcrossRows(hidden)
	if steady == nil {
		return nil
	}
	// With the step's inputs shown, the search is far smaller.
	s := &a.declared.Steps[step]
	inputs := steady.Among(s.Inputs)
	if len(inputs) > 0 && len(steady.Among(s.Outputs)) > 0 && a.runs.Has(inputs...) {
		fewer := slices.Clone(steady)
		for _, it := range inputs {
			fewer[it] = false
		}
		fewer = a.withoutAcrossRows(fewer)
		if fewer != nil {
			views = append(views, smallerView{hidden: fewer, stages: stages[:cheapStages]})
		}
	}
	if !slices.Equal(steady, hidden) {
		views = append(views, smallerView{hidden: steady, stages: stages})
	}
	return views
}
