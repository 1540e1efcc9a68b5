package plan

import (
	"context"
	"fmt"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
)

// submit hands a view to the proof checker, with the worlds that the audit found for it.
func (r *Recorded) submit(claimed *model.View, bounds []audit.Bounds) (*proof.View, error) {
	evidence := r.evidence()
	evidence.Worlds = map[model.Demand]*proof.Replay{}
	for _, b := range bounds {
		evidence.Worlds[b.Demand] = b.Worlds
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

// bound returns each demand's bounds under a view: by the audit, or by the rules alone if the user chose them.
func (r *Recorded) bound(ctx context.Context, hidden model.Set) ([]audit.Bounds, error) {
	if len(r.Rules) == 0 {
		return r.Auditor.View(ctx, hidden, audit.Options{Rules: r.RuleBounds(ctx)})
	}
	bounds := make([]audit.Bounds, len(r.W.Demands))
	for i, d := range r.W.Demands {
		bounds[i] = audit.Unbounded(d)
		bounds[i].AtLeast = r.ruleCover(ctx, hidden, d).Amount(d)
	}
	return bounds, nil
}

// prove checks a view that comes with covers. For each cover by the audit it finds the worlds again.
func (r *Recorded) prove(ctx context.Context, claimed *model.View) (*proof.View, error) {
	if r.Runs.Len() == 0 {
		return nil, NoRuns()
	}
	if err := r.Auditor.Possible(ctx); err != nil {
		return nil, err
	}
	claimed = claimed.Clone()
	var bounds []audit.Bounds
	for i, cover := range claimed.Covers[:min(len(claimed.Covers), len(r.W.Demands))] {
		if cover.Rule != model.Audit {
			continue
		}
		d := r.W.Demands[i]
		byRule := r.ruleCover(ctx, claimed.Hidden, d)
		if byRule.Meets(d) {
			claimed.Covers[i] = byRule
			continue
		}
		b, err := r.findWorlds(ctx, claimed.Hidden, d, bounds)
		if err != nil {
			return nil, err
		}
		bounds = append(bounds, b)
	}
	if err := r.refusal(ctx, bounds); err != nil {
		return nil, err
	}
	return r.submit(claimed, bounds)
}

// findWorlds bounds one demand. The places of one function share their worlds, so it looks among those known first.
func (r *Recorded) findWorlds(
	ctx context.Context, hidden model.Set, d model.Demand, known []audit.Bounds,
) (audit.Bounds, error) {
	for _, b := range known {
		if b.AtLeast >= d.Required() && r.W.SameMeasure(b.Demand, d) {
			b.Demand = d
			return b, nil
		}
	}
	return r.Auditor.Demand(ctx, hidden, d, audit.Options{Rules: r.RuleBounds(ctx)})
}

// withCovers gives a view that the audit has found safe its covers: a rule's where one will do.
func (r *Recorded) withCovers(ctx context.Context, hidden model.Set, bounds []audit.Bounds) *model.View {
	view := &model.View{Scope: model.Recorded, Hidden: hidden, Cost: r.W.Cost(hidden)}
	for _, b := range bounds {
		// With no worlds, the bound came from a rule, which must be found again however late it is.
		search := ctx
		if b.Worlds == nil {
			search = context.WithoutCancel(ctx)
		}
		d := b.Demand
		cover := r.ruleCover(search, hidden, d)
		if !cover.Meets(d) {
			cover = model.Cover{Step: d.Step, Rule: model.Audit, Base: hiddenAround(r.W, hidden, d.Step)}
			cover.SetAmount(d, b.AtLeast)
		}
		view.Covers = append(view.Covers, cover)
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
	for _, b := range bounds {
		if b.Verdict() != verdict {
			continue
		}
		found := fmt.Sprintf("only %s is proved", b.Demand.Format(b.AtLeast))
		if verdict == audit.Unsafe {
			found = fmt.Sprintf("row %d has at most %s", b.Weakest, b.Demand.Format(b.AtMost))
		}
		short = append(short, r.W.Asks(b.Demand)+" and "+found)
	}
	reasons := diag.Some(short, 4)
	switch {
	case verdict == audit.Unsafe:
		return diag.Unsafe("this view is not safe: %s", reasons).
			Hint("scrim audit --hide names the leak, and what else to hide")
	case len(r.Rules) > 0 && ctx.Err() == nil:
		return diag.Unsafe("this view is not proved safe: %s", reasons).Hint("without --rule, the audit may prove it")
	}
	return diag.Undecided("this view is not proved safe: %s", reasons).Hint("%s", Doubt(ctx, audit.FirstGap(bounds)))
}
