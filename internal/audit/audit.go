package audit

import (
	"context"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
)

// Auditor answers questions about one set of runs, for one goroutine at a time.
type Auditor struct {
	w    *model.Workflow
	runs *model.Runs

	dictionaries []*dictionary // by item, once needed
	counted      model.Seen    // likewise
	inverses     map[*model.Tab]lists
}

// New returns an auditor of runs that have been checked against w. If they lack
// hidden items, as a published view does, its bounds hold whichever world is the true one.
func New(w *model.Workflow, runs *model.Runs) *Auditor {
	return &Auditor{w: w, runs: runs, dictionaries: make([]*dictionary, len(w.Items)),
		counted: make(model.Seen, len(w.Items)), inverses: map[*model.Tab]lists{}}
}

// Rules returns the Γ that rules prove for a step under a view, or 1.
type Rules func(hidden model.Set, step int) value.Count

// Options says how to count.
type Options struct {
	Exact   bool  // count past the Γ required
	Lenient bool  // count by the paper's Definition 5
	Rules   Rules // may be nil; they see through steps whose functions are not given

	verdictOnly bool // stop at the first input that falls short
	skipReplay  bool // no decision will rest on a lower bound, so replay nothing
}

// Verdict says whether a view keeps the Γ required.
type Verdict string

const (
	Safe    Verdict = "safe"
	Unsafe  Verdict = "unsafe"
	Unknown Verdict = "unknown"
)

// Bounds is what is known of one step's Γ.
type Bounds struct {
	Required, AtLeast value.Count
	AtMost            value.Count // value.Many if no upper bound was needed or found
	Weakest           int64       // a row whose input has at most AtMost candidates, or 0
	Short, Doubtful   int64       // rows that fall short of Required, and others that may
	// Worlds is the replayed worlds that prove AtLeast. It is nil where a rule proves it.
	Worlds *proof.Replay
}

// Verdict is Safe only from the lower bound, and Unsafe only from the upper.
func (b Bounds) Verdict() Verdict {
	switch {
	case b.AtLeast >= b.Required:
		return Safe
	case b.AtMost < b.Required:
		return Unsafe
	}
	return Unknown
}

// tighter returns the best of two results for one step.
func (b Bounds) tighter(c Bounds) Bounds {
	lower := b
	if c.AtLeast > b.AtLeast {
		lower = c
	}
	if c.AtMost < b.AtMost || c.AtMost == b.AtMost && c.Short >= b.Short {
		b = c
	}
	b.AtLeast = lower.AtLeast
	b.Worlds = lower.Worlds
	return b
}

// Overall returns the verdict on a whole view.
func Overall(steps []Bounds) Verdict {
	for _, v := range []Verdict{Unsafe, Unknown} {
		if slices.ContainsFunc(steps, func(b Bounds) bool { return b.Verdict() == v }) {
			return v
		}
	}
	return Safe
}

// View returns bounds by step, zero for the public ones. When ctx ends, it
// returns the bounds reached so far.
func (a *Auditor) View(ctx context.Context, hidden model.Set, o Options) ([]Bounds, error) {
	all := make([]Bounds, len(a.w.Steps))
	// Each step has a share of the time, and those that ran out share what is left over.
	todo := a.functions()
	for range 2 {
		var again []int
		for i, step := range todo {
			share, cancel := shareOf(ctx, len(todo)-i)
			b, err := a.Step(share, hidden, step, o)
			if share.Err() != nil && ctx.Err() == nil {
				again = append(again, step)
			}
			cancel()
			if err != nil {
				return nil, err
			}
			old := all[step]
			if old.Required > 0 {
				b = old.tighter(b)
			}
			for _, place := range a.w.Steps[step].Places {
				all[place] = b
			}
		}
		todo = again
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

// functions returns the first place of each private function.
func (a *Auditor) functions() []int {
	return slices.DeleteFunc(a.w.Privates(), func(s int) bool { return a.w.Steps[s].Places[0] != s })
}

// Step is View for one private step.
func (a *Auditor) Step(ctx context.Context, hidden model.Set, step int, o Options) (Bounds, error) {
	// The verdict comes first, so that counting on cannot use up the time that it needs.
	m := &budget{ctx: ctx, left: unlimited}
	first := o
	first.Exact = false
	b, err := a.bound(m, hidden, step, 1, first)
	if err != nil || !o.Exact || b.AtLeast == b.AtMost {
		return b, err
	}
	exact, err := a.bound(m, hidden, step, b.AtLeast, o)
	return b.tighter(exact), err
}

// bound tries the cheapest ways first. floor is a lower bound that is already proved.
func (a *Auditor) bound(m *budget, hidden model.Set, step int, floor value.Count, o Options) (Bounds, error) {
	for it := range a.w.Items {
		item := &a.w.Items[it]
		if !hidden[it] && item.InStep() && !a.runs.Has(it) && a.runs.Len() > 0 {
			return Bounds{}, diag.New("the runs have no values of %q, which the view shows", item.Name).
				Hint("hide it, or give runs that have it")
		}
	}
	s := &a.w.Steps[step]
	wanted := func() bool { return floor < a.w.Gamma(step) || o.Exact }
	if wanted() {
		alone, _ := a.Standalone(hidden, step)
		floor = max(floor, alone)
	}
	if o.Rules != nil && wanted() {
		floor = max(floor, o.Rules(hidden, step))
	}
	var worlds *proof.Replay // behind the floor
	// Hiding more never lowers Γ, and with the inputs shown the search is far smaller.
	inputs := hidden.Among(s.Inputs)
	if wanted() && len(inputs) > 0 && len(hidden.Among(s.Outputs)) > 0 && a.runs.Has(inputs...) {
		fewer := slices.Clone(hidden)
		for _, it := range inputs {
			fewer[it] = false
		}
		b, err := a.count(m, fewer, step, 1, &Options{Exact: o.Exact, verdictOnly: true, skipReplay: o.skipReplay},
			stages[:cheapStages])
		if err != nil {
			return b, err
		}
		if b.AtLeast > floor {
			floor = b.AtLeast
			worlds = b.Worlds
		}
	}
	b, err := a.count(m, hidden, step, floor, &o, stages)
	if b.Worlds == nil {
		b.Worlds = worlds
	}
	return b, err
}
