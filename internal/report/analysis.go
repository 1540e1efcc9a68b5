package report

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/sweep"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
)

// An Outcome is a view that a job has proved safe, or else its refusal.
type Outcome struct {
	View    *model.View
	Refusal error // a diag.Unsafe or a diag.Undecided
}

// OutcomeOf sorts the results of a job's Plan or Judge. Its error is any that is not a refusal.
func OutcomeOf(v *model.View, err error) (Outcome, error) {
	switch {
	case err == nil:
		return Outcome{View: v}, nil
	case errors.Is(err, diag.ErrUnsafe), errors.Is(err, diag.ErrUndecided):
		return Outcome{Refusal: err}, nil
	}
	return Outcome{}, err
}

func (o Outcome) undecided() bool { return errors.Is(o.Refusal, diag.ErrUndecided) }

// An analysis holds the results of all the searches made for the owner's page.
type analysis struct {
	job      *release.Job
	deadline time.Time

	chosen Outcome
	given  bool         // the user named the view
	facts  *store.Facts // nil if there are no runs

	outputsOnly  outputsOnly
	alternatives []alternative
	curves       []sweep.Curve
	ifShown      map[int]Outcome // by hidden item, for as many as there was time for
	warnings     []warn.Warning
	rehearsals
}

// outputsOnly is what comes of hiding only the private steps' outputs.
type outputsOnly struct {
	hidden  model.Set
	Outcome                // in the future scope if it is safe there
	bounds  []audit.Bounds // by demand; nil if the runs were not audited
}

// An alternative is a view to compare with the chosen one: the cheapest by one rule or, if rule is
// empty, the cheapest in a scope.
type alternative struct {
	rule  model.Rule
	scope model.Scope
	Outcome
}

// maxItemsToTry is the most hidden items for which the cost of showing each is worked out.
const maxItemsToTry = 12

// analyse makes all its searches within one time limit of the job.
func analyse(ctx context.Context, job *release.Job, chosen Outcome, given bool) (*analysis, error) {
	a := &analysis{job: job, chosen: chosen, given: given, ifShown: map[int]Outcome{}}
	if err := a.readRuns(ctx); err != nil {
		return nil, err
	}
	// The rehearsal needs nothing from the searches, so it runs beside them.
	var tried []model.Set
	a.rehearsal, tried = job.Rehearsed()
	rehearsed := make(chan error)
	go func() { rehearsed <- a.rehearseChosen(ctx, tried) }()
	err := a.search(ctx)
	if err := errors.Join(err, <-rehearsed); err != nil {
		return nil, err
	}
	a.rehearseAlternatives(ctx)
	if chosen.View != nil {
		a.warnings = warn.Check(job.W, chosen.View.Hidden, a.facts, job.HasRuns() && store.IsURL(job.Runs[0]))
	}
	return a, ctx.Err()
}

// search looks for the views to compare the chosen one with.
func (a *analysis) search(ctx context.Context) error {
	a.deadline = time.Now().Add(a.job.TimeLimit)
	parts := []func(context.Context) error{a.judgeOutputsOnly, a.planAlternatives, a.planWithEachShown, a.sweep}
	for _, part := range parts {
		if err := errors.Join(part(ctx), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (a *analysis) readRuns(ctx context.Context) (err error) {
	if !a.job.HasRuns() {
		return nil
	}
	need := store.Need{Count: a.job.W.Uncounted(), Runs: true, Sample: rehearse.SampleRows(a.job.W)}
	// Some sources can be checked, but have no rows to hand over.
	a.facts, err = a.job.Facts(ctx, need)
	if err != nil {
		need.Runs = false
		a.facts, err = a.job.Facts(ctx, need)
	}
	return err
}

func (a *analysis) canAudit() bool {
	return a.facts != nil && a.facts.Runs != nil && a.facts.Runs.Len() > 0
}

// variant returns a job with other demands, and a share of the time that is left.
func (a *analysis) variant(w *model.Workflow, scope model.Scope, rules ...model.Rule) *release.Job {
	job := a.job.With(w, scope, rules)
	job.TimeLimit = time.Until(a.deadline) / 10
	return job
}

// optionalOutcome is OutcomeOf for a search that the page can do without. What stops it, such
// as a domain that only another rule needs, is a refusal too.
func optionalOutcome(v *model.View, err error) Outcome {
	o, err := OutcomeOf(v, err)
	if err != nil {
		o.Refusal = err
	}
	return o
}

func (a *analysis) judgeOutputsOnly(ctx context.Context) (err error) {
	w := a.job.W
	o := &a.outputsOnly
	o.hidden = w.Marked(model.Never)
	for _, p := range w.Privates() {
		for _, it := range w.Steps[p].Outputs {
			if w.Protected(p) && w.Items[it].Show != model.Always {
				o.hidden.Add(it)
				o.hidden.Add(w.Items[it].Levels...)
			}
		}
	}
	o.Outcome = optionalOutcome(a.variant(w, model.Future).Judge(ctx, o.hidden.List()))
	if o.View != nil || !a.canAudit() {
		return nil
	}
	limited, cancel := a.variant(w, model.Recorded).Limited(ctx)
	defer cancel()
	o.bounds, err = audit.New(w, a.facts.Runs).View(limited, o.hidden, audit.Options{})
	if err != nil {
		return err
	}
	if audit.Overall(o.bounds) != audit.Unsafe {
		o.Outcome = optionalOutcome(a.variant(w, model.Recorded).Judge(ctx, o.hidden.List()))
	}
	return nil
}

func (a *analysis) planAlternatives(ctx context.Context) error {
	try := func(scope model.Scope, rule model.Rule) {
		outcome := optionalOutcome(a.variant(a.job.W, scope, rule).Plan(ctx))
		a.alternatives = append(a.alternatives, alternative{rule: rule, scope: scope, Outcome: outcome})
	}
	for _, rule := range []model.Rule{model.Downstream, model.Closure, model.Coarsening} {
		try(model.Future, rule)
	}
	if a.canAudit() {
		try(model.Recorded, model.Standalone)
	}
	for _, scope := range a.scopes() {
		if scope != a.job.Scope || a.given {
			job := a.variant(a.job.W, scope, a.job.Rules...)
			job.TimeLimit *= 3 // it is the hardest of them, and the one most worth knowing
			a.alternatives = append(a.alternatives, alternative{scope: scope, Outcome: optionalOutcome(job.Plan(ctx))})
		}
	}
	return nil
}

func (a *analysis) scopes() []model.Scope {
	return slices.DeleteFunc(a.job.Scopes(), func(scope model.Scope) bool {
		return scope == model.Recorded && !a.canAudit()
	})
}

func (a *analysis) planWithEachShown(ctx context.Context) error {
	// With max_learned, each answer would take a search of its own, which scrim explain makes.
	if a.chosen.View == nil || a.job.HasCeilings() {
		return nil
	}
	items := a.job.W.Marked(model.Either).Among(a.job.W.WithoutLevels(a.chosen.View.Hidden.List()))
	if len(items) > maxItemsToTry {
		return nil
	}
	halfway := time.Now().Add(time.Until(a.deadline) / 2)
	for _, it := range items {
		if time.Now().After(halfway) {
			break
		}
		w := a.job.W.Clone()
		w.Items[it].Show = model.Always
		a.ifShown[it] = optionalOutcome(a.variant(w, a.job.Scope, a.job.Rules...).Plan(ctx))
	}
	return nil
}

func (a *analysis) sweep(ctx context.Context) (err error) {
	var known []*model.View
	if a.chosen.View != nil {
		known = append(known, a.chosen.View)
	}
	for _, r := range a.alternatives {
		if r.View != nil && (r.rule == "" || a.job.Rules.Allow(r.rule)) {
			known = append(known, r.View)
		}
	}
	a.curves, err = a.job.Sweep(ctx, a.scopes(), time.Until(a.deadline), known...)
	for _, c := range a.curves {
		a.updateAlternative(c)
	}
	return err
}

// updateAlternative gives the alternative of a scope what the sweep found, where its own search
// was cut short, so that the comparison agrees with the chart.
func (a *analysis) updateAlternative(c sweep.Curve) {
	at := c.At(sweep.Asked(a.job.W))
	for i, r := range a.alternatives {
		if at >= 0 && r.rule == "" && r.scope == c.Scope && (r.View == nil || !r.View.Optimal) {
			l := c.Levels[at]
			view := &model.View{Scope: c.Scope, Hidden: l.Hidden, Cost: l.Cost, Optimal: l.Optimal}
			a.alternatives[i].Outcome = Outcome{View: view}
		}
	}
}
