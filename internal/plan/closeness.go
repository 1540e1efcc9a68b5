package plan

import (
	"context"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/proof"
)

// Spreads returns, for each output of a private step whose domain is numbers, the widest spread
// that a rule proves under a view, in the output's own units. Each has passed the proof checker.
func (p Problem) Spreads(ctx context.Context, view *model.View) map[int]float64 {
	w := p.W
	secret := view.Secret()
	space := rule.New(w, p.Seen, nil, p.Cache).Within(secret)
	measure := proof.Measurer(w, p.evidence(), secret)
	spreads := map[int]float64{}
	for _, step := range w.Privates() {
		for _, out := range w.Steps[step].Outputs {
			low, high, ok := w.Extent(out)
			if !ok || w.Scattered(step) {
				continue
			}
			// Asking for the whole domain makes the search return the most that can be had.
			widest := model.Demand{Step: step, Item: out}
			widest.Spread.Width = widest.Spread.Of(low, high)
			spreads[out] = 0
			if secret[out] && widest.OnSpread() {
				cover, _ := space.Find(ctx, widest)
				spreads[out] = measure(widest, cover)
			}
		}
	}
	// The audit may have proved more of a demand on the recorded runs than any rule does.
	for i, cover := range view.Covers {
		d := w.Demands[i]
		if d.OnSpread() && !d.Spread.Relative {
			spreads[d.Item] = max(spreads[d.Item], cover.Spread)
		}
	}
	return spreads
}
