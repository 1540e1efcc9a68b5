package release

import (
	"encoding/json"
	"os"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table/text"
)

// PlanVersion is the format of a saved plan.
const PlanVersion = 1

// Summary is a view as scripts see it, and as a plan is saved. It is for the
// owner: its counts may come from hidden values.
type Summary struct {
	Version    int                    `json:"version"`
	Workflow   string                 `json:"workflow"`
	Scope      model.Scope            `json:"scope"`
	Hidden     []string               `json:"hidden"`
	Never      []string               `json:"never,omitempty"` // those hidden by show: never, at no cost
	Cost       model.Cost             `json:"cost"`
	LowerBound model.Cost             `json:"lower_bound"`
	Optimal    bool                   `json:"optimal"`
	Steps      map[string]StepSummary `json:"steps"`
	Purchases  []PurchaseSummary      `json:"purchases,omitempty"` // what is hidden for max_learned
}

// StepSummary is what a view proves for one private step.
type StepSummary struct {
	Required value.Count `json:"required"`
	AtLeast  value.Count `json:"at_least"`
	Rule     model.Rule  `json:"rule"`
}

// Summarize describes a view.
func Summarize(w *model.Workflow, v *model.View) Summary {
	s := Summary{
		Version:    PlanVersion,
		Workflow:   w.Name,
		Scope:      v.Scope,
		Hidden:     HiddenNames(w, v),
		Never:      w.SortedNames(w.Marked(model.Never).List()),
		Cost:       v.Cost,
		LowerBound: v.Bound,
		Optimal:    v.Optimal,
		Purchases:  summarizePurchases(w, v.Purchases),
		Steps:      make(map[string]StepSummary, len(v.Covers)),
	}
	for _, cover := range v.Covers {
		step := StepSummary{Required: w.Gamma(cover.Step), AtLeast: cover.AtLeast, Rule: cover.Rule}
		s.Steps[w.Steps[cover.Step].Name] = step
	}
	return s
}

// HiddenNames returns the names of a view's hidden items, in order.
func HiddenNames(w *model.Workflow, v *model.View) []string { return w.SortedNames(v.Hidden.List()) }

// ReadPlan returns the hidden items and the scope of a saved plan, or of a
// certificate. Nothing else in it is believed: the view must be proved again.
func ReadPlan(w *model.Workflow, path string) ([]int, model.Scope, error) {
	at := diag.Place{File: path}
	const remedy = "save one with scrim plan -o FILE"
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, "", at.Errorf("cannot read the plan").Because(err).Hint(remedy)
	}
	if decoded, err := text.Decode(path, data); err == nil { // PowerShell's > writes UTF-16
		data = decoded
	}
	var saved struct {
		Version int
		Scope   model.Scope
		Hidden  []string
	}
	err = json.Unmarshal(data, &saved)
	if saved.Version > PlanVersion {
		const message = "the plan has format version %d, and this program reads up to %d"
		return nil, "", at.Errorf(message, saved.Version, PlanVersion).Hint("upgrade scrim")
	}
	hasScope := saved.Scope == model.Future || saved.Scope == model.Recorded
	if err != nil || saved.Version < 1 || saved.Hidden == nil || !hasScope {
		return nil, "", at.Errorf("this is not a plan with a view in it").Hint(remedy)
	}
	items, err := w.Resolve(saved.Hidden)
	if err != nil {
		problems := diag.Flatten(err)
		for _, e := range problems {
			e.Place = at
		}
		return nil, "", problems
	}
	return items, saved.Scope, nil
}
