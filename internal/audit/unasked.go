package audit

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model"
)

const (
	// unaskedWork is the most work for a spread that no demand asks for.
	unaskedWork = 1 << 20
	// unaskedRuns is the most runs for which such a spread is worth a search through other private steps.
	unaskedRuns = 2000
)

// Spreads says how close a view lets a recipient get to each private output that is a number and asks
// for no spread. No verdict rests on this, so it gets little work, and its bounds may not meet.
func (a *Auditor) Spreads(ctx context.Context, hidden model.Set, rules Rules) ([]Bounds, error) {
	asked := a.w.Set()
	for _, d := range a.w.ItemDemands() {
		asked[d.Item] = asked[d.Item] || d.OnSpread()
	}
	var all []Bounds
	for _, step := range a.w.Privates() {
		for _, out := range a.w.Steps[step].Outputs {
			// To ask for the whole domain is to ask how much of it is left.
			low, high, numeric := a.w.Extent(out)
			d := model.Demand{Step: step, Item: out, Spread: model.Spread{Width: model.Spread{}.Of(low, high)}}
			if !numeric || !d.OnSpread() || asked[out] || a.w.Scattered(step) {
				continue
			}
			b, err := a.unasked(&budget{ctx: ctx, left: unaskedWork}, hidden, d, rules)
			if err != nil {
				return nil, err
			}
			b.AtMost = min(b.AtMost, d.Required())
			b.Worlds = nil
			all = append(all, b)
		}
	}
	return all, nil
}

func (a *Auditor) unasked(m *budget, hidden model.Set, d model.Demand, rules Rules) (Bounds, error) {
	b := Unbounded(d)
	if m.spend(0) {
		return b, nil
	}
	parts, _ := newView(a.w, hidden).split(d.Step, a.w.Ports(d))
	alone := hidden.Among(a.declared.Steps[d.Step].Inputs) == nil &&
		!slices.ContainsFunc(parts, func(s partItems) bool {
			return slices.ContainsFunc(s.outputs, func(out int) bool {
				return out != d.Item && kindOf(a.w, a.w.Items[out].Producer) != known
			})
		})
	if alone || a.runs.Len() <= unaskedRuns {
		return a.bound(m, hidden, b, Options{Rules: rules})
	}
	if checked, ok := a.spotCheck(m, hidden, d, Options{}); ok {
		b = checked
	}
	b.AtLeast = rules(hidden, d)
	return b, nil
}
