package report

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/audit"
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

// A study is all that is found out for the owner's page.
type study struct {
	job      *release.Job
	deadline time.Time

	chosen Outcome
	given  bool         // the user named the view
	facts  *store.Facts // nil if there are no runs

	obvious  obvious
	rivals   []rival
	curves   []sweep.Curve
	ifShown  map[int]Outcome // by hidden item, for as many as there was time for
	warnings []warn.Warning
}

// obvious is what comes of hiding only the private steps' outputs.
type obvious struct {
	hidden  model.Set
	Outcome                // in the future scope if it is safe there
	bounds  []audit.Bounds // by step; nil if the runs were not audited
}

// A rival is the cheapest view by one rule, or with no rule, in the scope that was not chosen.
type rival struct {
	rule  model.Rule
	scope model.Scope
	Outcome
}

// mostShown is the most hidden items for which the cost of showing each is worked out.
const mostShown = 12

// newStudy makes all its searches within one time limit of the job.
func newStudy(ctx context.Context, job *release.Job, chosen Outcome, given bool) (*study, error) {
	s := &study{job: job, chosen: chosen, given: given, ifShown: map[int]Outcome{}}
	if err := s.readRuns(ctx); err != nil {
		return nil, err
	}
	s.deadline = time.Now().Add(job.TimeLimit)
	for _, part := range []func(context.Context) error{s.tryObvious, s.tryRivals, s.tryShowing, s.sweep} {
		if err := errors.Join(part(ctx), ctx.Err()); err != nil {
			return nil, err
		}
	}
	if chosen.View != nil {
		s.warnings = warn.Check(job.W, chosen.View.Hidden, s.facts, job.HasRuns() && store.IsURL(job.Runs[0]))
	}
	return s, nil
}

func (s *study) readRuns(ctx context.Context) (err error) {
	if !s.job.HasRuns() {
		return nil
	}
	need := store.Need{Count: s.job.W.Uncounted(), Runs: true, Sample: warn.SampleRows(s.job.W)}
	// Some sources can be checked, but have no rows to hand over.
	if s.facts, err = s.job.Facts(ctx, need); err != nil {
		need.Runs = false
		s.facts, err = s.job.Facts(ctx, need)
	}
	return err
}

func (s *study) canAudit() bool {
	return s.facts != nil && s.facts.Runs != nil && s.facts.Runs.Len() > 0
}

// variant returns a job with other demands, and a share of the time that is left.
func (s *study) variant(w *model.Workflow, scope model.Scope, rules ...model.Rule) *release.Job {
	job := s.job.With(w, scope, rules)
	job.TimeLimit = time.Until(s.deadline) / 10
	return job
}

// aside is OutcomeOf for a search that the page can do without. What stops it, such
// as a domain that only another rule needs, is a refusal too.
func aside(v *model.View, err error) Outcome {
	o, err := OutcomeOf(v, err)
	if err != nil {
		o.Refusal = err
	}
	return o
}

func (s *study) tryObvious(ctx context.Context) (err error) {
	w, o := s.job.W, &s.obvious
	o.hidden = w.Marked(model.Never)
	for _, p := range w.Privates() {
		for _, it := range w.Steps[p].Outputs {
			o.hidden[it] = o.hidden[it] || w.Gamma(p) > 1 && w.Items[it].Show != model.Always
		}
	}
	o.Outcome = aside(s.variant(w, model.Future).Judge(ctx, o.hidden.List()))
	if o.View != nil || !s.canAudit() {
		return nil
	}
	limited, cancel := s.variant(w, model.Recorded).Limited(ctx)
	defer cancel()
	if o.bounds, err = audit.New(w, s.facts.Runs).View(limited, o.hidden, audit.Options{}); err != nil {
		return err
	}
	if audit.Overall(o.bounds) != audit.Unsafe {
		o.Outcome = aside(s.variant(w, model.Recorded).Judge(ctx, o.hidden.List()))
	}
	return nil
}

func (s *study) tryRivals(ctx context.Context) error {
	try := func(scope model.Scope, rule model.Rule) {
		s.rivals = append(s.rivals, rival{rule, scope, aside(s.variant(s.job.W, scope, rule).Plan(ctx))})
	}
	for _, rule := range []model.Rule{model.Downstream, model.Closure, model.Coarsening} {
		try(model.Future, rule)
	}
	if s.canAudit() {
		try(model.Recorded, model.Standalone)
	}
	for _, scope := range s.scopes() {
		if scope != s.job.Scope || s.given {
			job := s.variant(s.job.W, scope, s.job.Rules...)
			job.TimeLimit *= 3 // it is the hardest of them, and the one most worth knowing
			s.rivals = append(s.rivals, rival{"", scope, aside(job.Plan(ctx))})
		}
	}
	return nil
}

func (s *study) scopes() []model.Scope {
	return slices.DeleteFunc(s.job.Scopes(), func(scope model.Scope) bool { return scope == model.Recorded && !s.canAudit() })
}

func (s *study) tryShowing(ctx context.Context) error {
	if s.chosen.View == nil {
		return nil
	}
	items := s.job.W.Marked(model.Either).Among(s.chosen.View.Hidden.List())
	if len(items) > mostShown {
		return nil
	}
	halfway := time.Now().Add(time.Until(s.deadline) / 2)
	for _, it := range items {
		if time.Now().After(halfway) {
			break
		}
		w := s.job.W.Clone()
		w.Items[it].Show = model.Always
		s.ifShown[it] = aside(s.variant(w, s.job.Scope, s.job.Rules...).Plan(ctx))
	}
	return nil
}

func (s *study) sweep(ctx context.Context) (err error) {
	var known []*model.View
	if s.chosen.View != nil {
		known = append(known, s.chosen.View)
	}
	for _, r := range s.rivals {
		if r.View != nil && (r.rule == "" || s.job.Rules.Allow(r.rule)) {
			known = append(known, r.View)
		}
	}
	s.curves, err = s.job.Sweep(ctx, s.scopes(), time.Until(s.deadline), known...)
	for _, c := range s.curves {
		s.settleRival(c)
	}
	return err
}

// settleRival gives the rival of a scope what the sweep found, where its own search
// was cut short, so that the comparison agrees with the chart.
func (s *study) settleRival(c sweep.Curve) {
	at := c.At(sweep.Asked(s.job.W))
	for i, r := range s.rivals {
		if at >= 0 && r.rule == "" && r.scope == c.Scope && (r.View == nil || !r.View.Optimal) {
			l := c.Levels[at]
			s.rivals[i].Outcome = Outcome{View: &model.View{Scope: c.Scope, Hidden: l.Hidden, Cost: l.Cost, Optimal: l.Optimal}}
		}
	}
}
