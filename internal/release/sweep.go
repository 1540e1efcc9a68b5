package release

import (
	"context"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/sweep"
)

// Scopes returns the scopes in which the job can plan, future first.
func (j *Job) Scopes() []model.Scope {
	var scopes []model.Scope
	if !slices.Contains(j.Rules, model.Standalone) {
		scopes = append(scopes, model.Future)
	}
	if j.HasRuns() || j.Scope == model.Recorded {
		scopes = append(scopes, model.Recorded)
	}
	return scopes
}

// Sweep returns the cost of the cheapest view at every Γ, as a curve for each of the scopes.
// They share the time limit. known is views that the job has proved already, if any.
func (j *Job) Sweep(
	ctx context.Context, scopes []model.Scope, limit time.Duration, known ...*model.View,
) ([]sweep.Curve, error) {
	return j.sweep(ctx, sweep.Request{Scale: sweep.StepScale(j.W), Scopes: scopes, Limit: limit, Known: known})
}

// SweepThoroughly is Sweep along any scale. It also takes the time to name, at every small Γ,
// the very view that Plan gives where several have the least cost.
func (j *Job) SweepThoroughly(
	ctx context.Context, scale sweep.Scale, scopes []model.Scope, limit time.Duration,
) ([]sweep.Curve, error) {
	return j.sweep(ctx, sweep.Request{Scale: scale, Scopes: scopes, Limit: limit, TieTime: limit / 20})
}

func (j *Job) sweep(ctx context.Context, request sweep.Request) ([]sweep.Curve, error) {
	request.W = j.W
	request.Plan = func(w *model.Workflow, scope model.Scope, limit time.Duration) (*model.View, error) {
		variant := j.With(w, scope, j.Rules)
		variant.TimeLimit = limit
		view, err := variant.Plan(ctx)
		if err == nil {
			countOn(ctx, variant, view)
		}
		return view, err
	}
	return sweep.Run(ctx, request)
}

// countOn raises the counts of the covers by the audit, which stopped at what was
// asked. One exact audit is far cheaper than finding the level's end plan by plan.
func countOn(ctx context.Context, job *Job, view *model.View) {
	if !slices.ContainsFunc(view.Covers, func(cover model.Cover) bool { return cover.Rule == model.Audit }) {
		return
	}
	job.TimeLimit /= 2
	a, err := job.startAudit(ctx, view.Hidden)
	if err != nil {
		return // The plan's counts stand.
	}
	limited, cancel := job.Limited(ctx)
	defer cancel()
	bounds, _ := a.search.Auditor.View(limited, a.Hidden, a.options(limited, AuditOptions{Exact: true}))
	for i, b := range bounds {
		view.Covers[i].SetAmount(b.Demand, max(view.Covers[i].Amount(b.Demand), b.AtLeast))
	}
}
