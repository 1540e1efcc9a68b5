package release

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/store"
)

// Plan returns the cheapest safe view that it finds before the time limit or the
// end of ctx. With no view the error is a *plan.Conflict, or a diag.Undecided.
func (j *Job) Plan(ctx context.Context) (*model.View, error) {
	if j.earlier != nil {
		return j.afterwards(ctx, nil, func(union *Job) (*model.View, error) { return union.Plan(ctx) })
	}
	if j.Scope == model.Recorded {
		return j.planRecorded(ctx)
	}
	facts, err := j.evidence(ctx, j.Scope)
	if err != nil {
		return nil, err
	}
	limited, cancel := j.Limited(ctx)
	defer cancel()
	v, err := plan.Cheapest(limited, j.W, facts.Seen, j.Rules)
	if c, ok := errors.AsType[*plan.Conflict](err); ok {
		if err := j.uncounted(c.Step); err != nil {
			return nil, err
		}
	}
	if err != nil {
		return nil, err
	}
	return v, j.prove(ctx, v, facts)
}

// Judge returns the view that hides the given items and those marked show: never, if
// it is proved safe. Otherwise the error is a diag.Unsafe or a diag.Undecided.
func (j *Job) Judge(ctx context.Context, items []int) (*model.View, error) {
	w, hidden := j.W, j.W.Marked(model.Never)
	hidden.Add(items...)
	if shown := w.Marked(model.Always).Among(items); len(shown) > 0 {
		return nil, diag.New("the view hides what is marked show: always: %s", diag.Some(w.Names(shown), 12)).
			Hint("leave it visible, or take show: always off it")
	}
	if j.earlier != nil {
		return j.afterwards(ctx, items, func(union *Job) (*model.View, error) { return union.Judge(ctx, j.stillSecret(hidden).List()) })
	}
	if j.Scope == model.Recorded {
		return j.judgeRecorded(ctx, hidden)
	}
	facts, err := j.evidence(ctx, j.Scope)
	if err != nil {
		return nil, err
	}
	limited, cancel := j.Limited(ctx)
	defer cancel()
	covers, sure := plan.Covers(limited, w, facts.Seen, j.Rules, hidden)
	var short []string
	for _, c := range covers {
		if step := &w.Steps[c.Step]; c.AtLeast < w.Gamma(c.Step) {
			if err := j.uncounted(c.Step); err != nil {
				return nil, err
			}
			short = append(short, fmt.Sprintf("step %q asks for Γ = %v and the rules prove %v", step.Name, w.Gamma(c.Step), c.AtLeast))
		}
	}
	if short != nil {
		refuse := diag.Unsafe
		if !sure {
			refuse = diag.Undecided
		}
		return nil, refuse("this view is not proved safe: %s", diag.Some(short, 4)).Hint("%s", j.repair(limited, facts.Seen, hidden))
	}
	v := &model.View{Scope: model.Future, Hidden: hidden, Covers: covers, Cost: w.Cost(hidden)}
	return v, j.prove(ctx, v, facts)
}

// repair says what else to hide, to make a view safe.
func (j *Job) repair(ctx context.Context, seen model.Seen, hidden model.Set) string {
	const audit = "scrim audit --hide shows what the view gives away in the runs"
	w := j.W.Clone()
	for _, it := range hidden.List() {
		w.Items[it].Show = model.Never
	}
	v, err := plan.Cheapest(ctx, w, seen, j.Rules)
	if err != nil {
		return "scrim plan says whether any view is safe; " + audit
	}
	return fmt.Sprintf("also hide %s; %s", diag.Some(w.Names(hidden.Complement().Among(v.Hidden.List())), 12), audit)
}

// need returns what a proof in a scope rests on, of the runs.
func (j *Job) need(scope model.Scope) store.Need {
	if scope == model.Recorded {
		return j.recordedNeed()
	}
	return store.Need{Count: j.W.Uncounted()}
}

// evidence returns that. It reads no runs where a proof needs none, or there are none.
func (j *Job) evidence(ctx context.Context, scope model.Scope) (*store.Facts, error) {
	need := j.need(scope)
	if !need.Runs && (len(need.Count) == 0 || !j.HasRuns()) {
		return &store.Facts{}, nil
	}
	return j.Facts(ctx, need)
}

// uncounted returns an error if a step falls short for want of runs.
func (j *Job) uncounted(step int) error {
	s := &j.W.Steps[step]
	items := j.W.Set(j.W.Uncounted()...).Among(s.Outputs)
	if j.HasRuns() || len(items) == 0 || s.Scatter {
		return nil
	}
	return s.Place.Errorf("step %q has outputs with no domain, and there are no runs to count their values in: %s", s.Name, diag.Some(j.W.Names(items), 12)).
		Hint("declare values, range or size for them, or pass --runs")
}

// prove puts a view through the proof checker, and gives it the checker's counts.
func (j *Job) prove(ctx context.Context, v *model.View, facts *store.Facts) error {
	if j.earlier != nil {
		return j.proveUnion(ctx, v, facts)
	}
	if v.Scope == model.Recorded {
		return j.proveRecorded(ctx, v, facts)
	}
	counts, err := proof.Check(j.W, facts.Seen, v)
	for i, n := range counts {
		v.Covers[i].AtLeast = n
	}
	return err
}

// HiddenNames returns the names of a view's hidden items, in order.
func HiddenNames(w *model.Workflow, v *model.View) []string {
	return sortedNames(w, v.Hidden.List())
}

func sortedNames(w *model.Workflow, items []int) []string {
	names := w.Names(items)
	slices.SortFunc(names, strings.Compare)
	return names
}

// Proved returns a view that Plan or Judge gave, in the form that a sink accepts.
func (j *Job) Proved(ctx context.Context, v *model.View) (*proof.View, error) {
	facts, err := j.evidence(ctx, v.Scope)
	if err != nil {
		return nil, err
	}
	w, claimed := j.union().W, *v
	claimed.Covers = slices.Clone(v.Covers)
	for i, c := range claimed.Covers {
		if c.Rule == model.Audit || c.Rule == model.Standalone {
			w.StepDemand(c.Step).Gamma = 1
			claimed.Covers[i] = model.Cover{Step: c.Step, Rule: model.NoRule}
		}
	}
	return proof.Prove(w, proof.Evidence{Seen: facts.Seen}, &claimed)
}
