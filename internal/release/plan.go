package release

import (
	"context"
	"errors"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/store"
)

// Plan returns the cheapest safe view that it finds before the time limit or the
// end of ctx. With no view the error is a *plan.Conflict, or a diag.Undecided.
func (j *Job) Plan(ctx context.Context) (*model.View, error) {
	return j.search(ctx, nil, plan.Problem.Cheapest)
}

// Judge returns the view that hides the given items and those marked show: never, if
// it is proved safe. Otherwise the error is a diag.Unsafe or a diag.Undecided.
func (j *Job) Judge(ctx context.Context, items []int) (*model.View, error) {
	shown := j.W.Marked(model.Always).Among(items)
	if len(shown) > 0 {
		return nil, diag.New("the view hides what is marked show: always: %s", diag.Some(j.W.Names(shown), 12)).
			Hint("leave it visible, or take show: always off it")
	}
	hidden := j.W.Marked(model.Never)
	hidden.Add(items...)
	return j.search(ctx, items, func(p plan.Problem, ctx context.Context) (*proof.View, error) {
		return p.Judge(ctx, j.earlier.stillSecret(j.W, hidden))
	})
}

// finder is a search for a proved view.
type finder func(plan.Problem, context.Context) (*proof.View, error)

// search reads what a proof needs, and runs find within the time limit. The view hides the given items
// and those marked show: never, though no proof counts on any that an earlier release shows.
func (j *Job) search(ctx context.Context, items []int, find finder) (*model.View, error) {
	facts, err := j.proofFacts(ctx, j.Scope)
	if err != nil {
		return nil, err
	}
	proved, err := j.solve(ctx, j.Scope, facts, find)
	if err != nil {
		missing := j.missingRuns(err)
		if missing != nil {
			return nil, missing
		}
		return nil, j.earlier.explain(j.W, err, items)
	}
	never := j.W.Marked(model.Never).List()
	tooLate := j.earlier.shown(j.W).Among(never)
	if len(tooLate) > 0 {
		names := diag.Some(j.W.Names(tooLate), 12)
		j.Source.Notify("an earlier release already shows %s, so no proof counts on hiding it", names)
	}
	proved = proved.AlsoHiding(j.W, slices.Concat(items, never))
	if err := j.checkSkipped(facts, proved.Hidden()); err != nil {
		return nil, err
	}
	j.latest = proved
	return j.latest.Describe(), nil
}

// solve runs find, within the time limit, on the demands that this release and the earlier ones make together.
func (j *Job) solve(ctx context.Context, scope model.Scope, facts *store.Facts, find finder) (*proof.View, error) {
	if scope == model.Recorded && facts.Runs.Len() > 0 && !slices.Contains(facts.Absent, true) {
		if err := j.earlier.checkIncluded(ctx, j.W, facts, j.Source); err != nil {
			return nil, err
		}
	}
	limited, cancel := j.Limited(ctx)
	defer cancel()
	problem := plan.Problem{
		W:     j.earlier.apply(j.W),
		Scope: scope,
		Rules: j.Rules,
		Seen:  facts.Seen,
		Runs:  facts.Runs,
		Cache: j.cache,
	}
	return find(problem, limited)
}

// prove checks a view that comes with its covers, on the given facts.
func (j *Job) prove(ctx context.Context, v *model.View, facts *store.Facts) (*proof.View, error) {
	together := v.Clone()
	together.Hidden = j.earlier.stillSecret(j.W, v.Hidden)
	proved, err := j.solve(ctx, v.Scope, facts, func(p plan.Problem, ctx context.Context) (*proof.View, error) {
		return p.Prove(ctx, together)
	})
	if err != nil {
		return nil, err
	}
	return proved.AlsoHiding(j.W, v.Hidden.List()), nil
}

// Proved returns a view that Plan or Judge gave, in the form that a sink accepts.
func (j *Job) Proved(ctx context.Context, v *model.View) (*proof.View, error) {
	if j.latest != nil && j.latest.Scope() == v.Scope && slices.Equal(j.latest.Hidden(), v.Hidden) {
		return j.latest, nil
	}
	facts, err := j.proofFacts(ctx, v.Scope)
	if err != nil {
		return nil, err
	}
	return j.prove(ctx, v, facts)
}

// missingRuns returns a plainer error if a refusal names a step that falls short only for want of runs.
func (j *Job) missingRuns(refusal error) error {
	if j.HasRuns() {
		return nil
	}
	var steps []int
	if conflict, ok := errors.AsType[*plan.Conflict](refusal); ok {
		steps = []int{conflict.Unmet[0].Step}
	} else if shortfall, ok := errors.AsType[*plan.Shortfall](refusal); ok {
		steps = shortfall.Steps
	}
	uncounted := j.W.Set(j.W.Uncounted()...)
	for _, s := range steps {
		step := &j.W.Steps[s]
		names := j.W.Names(uncounted.Among(step.Outputs))
		if len(names) > 0 && !step.Scatter {
			const message = "step %q has outputs with no domain, and there are no runs to count their values in: %s"
			return step.Place.Errorf(message, step.Name, diag.Some(names, 12)).
				Hint("declare values, range or size for them, or pass --runs")
		}
	}
	return nil
}
