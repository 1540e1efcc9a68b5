package plan

import (
	"context"
	"fmt"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
)

// submit hands a view to the proof checker, with the worlds that the audit found for it.
func (r *Recorded) submit(claimed *model.View, bounds []audit.Bounds) (*proof.View, error) {
	evidence := r.evidence()
	evidence.Worlds = map[int]*proof.Replay{}
	for step, b := range bounds {
		evidence.Worlds[step] = b.Worlds
	}
	return proof.Prove(r.W, evidence, claimed)
}

// judge proves a given view for these runs.
func (r *Recorded) judge(ctx context.Context, hidden model.Set) (*proof.View, error) {
	if r.Runs.Len() == 0 {
		return nil, NoRuns()
	}
	bounds, err := r.bound(ctx, hidden)
	if err != nil {
		return nil, err
	}
	if err := r.refusal(ctx, bounds); err != nil {
		return nil, err
	}
	return r.submit(r.withCovers(ctx, hidden, bounds), bounds)
}

// bound returns each step's bounds under a view: by the audit, or by the rules alone if the user chose them.
func (r *Recorded) bound(ctx context.Context, hidden model.Set) ([]audit.Bounds, error) {
	if len(r.Rules) == 0 {
		return r.Auditor.View(ctx, hidden, audit.Options{Rules: r.RuleBounds(ctx)})
	}
	bounds := make([]audit.Bounds, len(r.W.Steps))
	for _, step := range r.W.Privates() {
		atLeast := r.ruleCover(ctx, hidden, *r.W.StepDemand(step)).AtLeast
		bounds[step] = audit.Bounds{Required: r.W.Gamma(step), AtLeast: atLeast, AtMost: value.Many}
	}
	return bounds, nil
}

// prove checks a view that comes with covers. For each cover by the audit it finds the worlds again.
func (r *Recorded) prove(ctx context.Context, claimed *model.View) (*proof.View, error) {
	if r.Runs.Len() == 0 {
		return nil, NoRuns()
	}
	claimed = claimed.Clone()
	bounds := make([]audit.Bounds, len(r.W.Steps))
	for i, cover := range claimed.Covers {
		if cover.Rule != model.Audit {
			continue
		}
		step := cover.Step
		byRule := r.ruleCover(ctx, claimed.Hidden, *r.W.StepDemand(step))
		if byRule.AtLeast >= r.W.Gamma(step) {
			claimed.Covers[i] = byRule
			continue
		}
		// The places of one function share their worlds.
		bounds[step] = bounds[r.W.Steps[step].Places[0]]
		if bounds[step].Required >= r.W.Gamma(step) {
			continue
		}
		var err error
		bounds[step], err = r.Auditor.Step(ctx, claimed.Hidden, step, audit.Options{Rules: r.RuleBounds(ctx)})
		if err != nil {
			return nil, err
		}
	}
	if err := r.refusal(ctx, bounds); err != nil {
		return nil, err
	}
	return r.submit(claimed, bounds)
}

// withCovers gives a view that the audit has found safe its covers: a rule's where one will do.
func (r *Recorded) withCovers(ctx context.Context, hidden model.Set, bounds []audit.Bounds) *model.View {
	view := &model.View{Scope: model.Recorded, Hidden: hidden, Cost: r.W.Cost(hidden)}
	for _, step := range r.W.Privates() {
		// With no worlds, the bound came from a rule, which must be found again however late it is.
		search := ctx
		if bounds[step].Worlds == nil {
			search = context.WithoutCancel(ctx)
		}
		cover := r.ruleCover(search, hidden, *r.W.StepDemand(step))
		if cover.AtLeast < r.W.Gamma(step) {
			base := hiddenAround(r.W, hidden, step)
			cover = model.Cover{Step: step, Rule: model.Audit, Base: base, AtLeast: bounds[step].AtLeast}
		}
		view.Covers = append(view.Covers, cover)
	}
	for _, d := range r.W.ItemDemands() {
		view.Covers = append(view.Covers, r.ruleCover(ctx, hidden, d))
	}
	return view
}

// hiddenAround returns the hidden items that are joined to a step through other hidden items.
// The step's worlds change no others.
func hiddenAround(w *model.Workflow, hidden model.Set, step int) []int {
	joined := w.Set()
	graph.Reach([]int{step}, func(s int) []int {
		next := append([]int(nil), w.Steps[s].Places...)
		for _, item := range hidden.Among(w.Steps[s].Items()) {
			if joined[item] {
				continue
			}
			joined[item] = true
			next = append(next, w.Items[item].Readers...)
			if w.Items[item].Producer >= 0 {
				next = append(next, w.Items[item].Producer)
			}
		}
		return next
	})
	return joined.List()
}

// refusal explains why a search's bounds are not worth handing to the checker, or returns nil.
func (r *Recorded) refusal(ctx context.Context, bounds []audit.Bounds) error {
	verdict := audit.Overall(bounds)
	if verdict == audit.Safe {
		return nil
	}
	var short []string
	for step, b := range bounds {
		if b.Verdict() != verdict {
			continue
		}
		found := fmt.Sprintf("only %v is proved", b.AtLeast)
		if verdict == audit.Unsafe {
			found = fmt.Sprintf("row %d has at most %v", b.Weakest, b.AtMost)
		}
		short = append(short, fmt.Sprintf("step %q asks for Γ = %v and %s", r.W.Steps[step].Name, b.Required, found))
	}
	reasons := diag.Some(short, 4)
	switch {
	case verdict == audit.Unsafe:
		return diag.Unsafe("this view is not safe: %s", reasons).
			Hint("scrim audit --hide names the leak, and what else to hide")
	case len(r.Rules) > 0 && ctx.Err() == nil:
		return diag.Unsafe("this view is not proved safe: %s", reasons).Hint("without --rule, the audit may prove it")
	}
	return diag.Undecided("this view is not proved safe: %s", reasons).Hint("%s", Doubt(ctx))
}
