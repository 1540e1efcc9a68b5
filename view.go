package scrim

import (
	"context"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/explain"
	"github.com/scrim/scrim/internal/release"
)

// View is a set of hidden items that is proved safe.
type View struct {
	Scope  Scope
	Hidden []string // in order of name, those marked show: never included
	Cost   float64
	// LowerBound is a cost that no view of the kinds searched is below. Optimal says
	// that it is Cost. Both are zero for a view that was not searched for.
	LowerBound float64
	Optimal    bool
	Steps      map[string]Proof // by private step

	w       *model.Workflow
	reasons *explain.Reasons
}

// Why says in plain words why an item is hidden, or visible. It is empty for a name
// that the workflow does not have.
func (v *View) Why(item string) string {
	if v.w != nil {
		if it, ok := v.w.Item(item); ok {
			return v.reasons.Of(it).Text
		}
	}
	return ""
}

// Proof is what a view proves for one private step. Counts saturate at 10^15.
type Proof struct {
	Required, AtLeast int64
	Rule              string
}

func viewOf(w *model.Workflow, v *model.View) *View {
	view := &View{
		Scope: Scope(v.Scope), Hidden: release.HiddenNames(w, v),
		Cost: v.Cost.Float(), LowerBound: v.Bound.Float(), Optimal: v.Optimal, Steps: map[string]Proof{},
		w: w, reasons: explain.New(w, v),
	}
	for _, c := range v.Covers {
		view.Steps[w.Steps[c.Step].Name] = Proof{int64(w.Gamma(c.Step)), int64(c.AtLeast), string(c.Rule)}
	}
	return view
}

// Plan returns the cheapest safe view. At the time limit, or when ctx ends, it returns
// the best that it has. If there is no safe view, the error is an [ErrUnsafe] that names
// the demands in conflict.
func (w *Workflow) Plan(ctx context.Context) (*View, error) {
	return do(w, w.options, func(job *release.Job) (*View, error) {
		v, err := job.Plan(ctx)
		if err != nil {
			return nil, err
		}
		return viewOf(job.W, v), nil
	})
}

// Prove returns the view that hides the given items, if it is proved safe.
func (w *Workflow) Prove(ctx context.Context, hidden ...string) (*View, error) {
	return do(w, w.options, func(job *release.Job) (*View, error) {
		v, err := judge(ctx, job, hidden)
		if err != nil {
			return nil, err
		}
		return viewOf(job.W, v), nil
	})
}

func judge(ctx context.Context, job *release.Job, hidden []string) (*model.View, error) {
	items, err := job.W.Resolve(hidden)
	if err != nil {
		return nil, err
	}
	return job.Judge(ctx, items)
}
