package release

import (
	"context"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan"
)

// Summary is a view as scripts see it, and as a plan is saved. It is for the
// owner: its counts may come from hidden values.
type Summary struct {
	Version    int                    `json:"version"`
	Workflow   string                 `json:"workflow"`
	Scope      model.Scope            `json:"scope"`
	Hidden     []string               `json:"hidden"`
	Never      []string               `json:"never,omitempty"` // those hidden by show: never, at no cost
	Banded     map[string]BandSummary `json:"banded"`          // the hidden items that are published in bands
	Cost       model.Cost             `json:"cost"`
	LowerBound model.Cost             `json:"lower_bound"`
	Optimal    bool                   `json:"optimal"`
	Gap        string                 `json:"gap,omitempty"` // why more time would not prove the view cheapest
	Steps      map[string]StepSummary `json:"steps"`
	// Items has every item with a demand of its own, and every private output that is a number.
	Items map[string]ItemSummary `json:"items"`
	// ShownOutputs is the outputs of private steps that are published in full, now or by an earlier release.
	ShownOutputs []string          `json:"shown_outputs"`
	Purchases    []PurchaseSummary `json:"purchases,omitempty"` // what is hidden for max_learned
}

// StepSummary is what a view proves of a demand for a number of candidates.
type StepSummary struct {
	Required value.Count `json:"required"`
	AtLeast  value.Count `json:"at_least"`
	Rule     model.Rule  `json:"rule"`
}

// ItemSummary is what a view proves for one private output or secret input.
type ItemSummary struct {
	Spread *SpreadSummary `json:"spread,omitempty"`
	Gamma  *StepSummary   `json:"gamma,omitempty"`
}

// SpreadSummary is how far apart an item's candidates are proved to lie, for every input.
type SpreadSummary struct {
	Required float64 `json:"required"` // 0 where no spread is asked
	AtLeast  float64 `json:"at_least"`
	// Relative says that Required and AtLeast are percentages. Width is always in the item's own units.
	Relative bool       `json:"relative,omitempty"`
	Width    float64    `json:"width"`
	Rule     model.Rule `json:"rule,omitempty"` // set where a spread is asked
}

// Summarize describes a view.
func Summarize(w *model.Workflow, v *model.View) Summary { return summarize(plan.Problem{W: w}, v) }

// Summarize describes a view of the job's workflow. It reuses the work that the job's searches have done.
func (j *Job) Summarize(v *model.View) Summary {
	return summarize(plan.Problem{W: j.W, Cache: j.cache}, v)
}

func summarize(p plan.Problem, v *model.View) Summary {
	w := p.W
	s := Summary{
		Version:      PlanVersion,
		Workflow:     w.Name,
		Scope:        v.Scope,
		Hidden:       HiddenNames(w, v),
		Never:        w.SortedNames(w.Marked(model.Never).List()),
		Banded:       SummarizeBands(w, v.Hidden),
		Cost:         v.Cost,
		LowerBound:   v.Bound,
		Optimal:      v.Optimal,
		Gap:          v.Gap,
		Steps:        map[string]StepSummary{},
		Items:        summarizeItems(p, v),
		ShownOutputs: w.SortedNames(w.ShownOutputs(v.Secret())),
		Purchases:    summarizePurchases(w, v.Purchases),
	}
	for _, cover := range v.StepCovers(w) {
		step := StepSummary{Required: w.Gamma(cover.Step), AtLeast: cover.AtLeast, Rule: cover.Rule}
		s.Steps[w.Steps[cover.Step].Name] = step
	}
	return s
}

func summarizeItems(p plan.Problem, v *model.View) map[string]ItemSummary {
	w := p.W
	items := map[string]ItemSummary{}
	// The search for one option of each rule is bounded by the size of the tables, and needs no time limit.
	widths := p.Spreads(context.Background(), v)
	for item, width := range widths {
		items[w.Items[item].Name] = ItemSummary{Spread: &SpreadSummary{AtLeast: width, Width: width}}
	}
	for i, cover := range v.Covers {
		d := w.Demands[i]
		if d.Item == model.Joint {
			continue
		}
		item := items[w.Items[d.Item].Name]
		if d.OnSpread() {
			item.Spread = &SpreadSummary{
				Required: d.Spread.Width,
				AtLeast:  cover.Spread,
				Relative: d.Spread.Relative,
				Width:    widths[d.Item],
				Rule:     cover.Rule,
			}
		} else {
			item.Gamma = &StepSummary{Required: d.Gamma, AtLeast: cover.AtLeast, Rule: cover.Rule}
		}
		items[w.Items[d.Item].Name] = item
	}
	return items
}

// HiddenNames returns the names of a view's hidden items, in order.
func HiddenNames(w *model.Workflow, v *model.View) []string {
	return w.SortedNames(w.WithoutLevels(v.Hidden.List()))
}
