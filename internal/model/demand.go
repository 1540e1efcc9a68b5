package model

import "github.com/scrim/scrim/internal/model/value"

// Demand is one thing that a view must protect. A view is safe when it meets every demand.
type Demand struct {
	// Step is the private step whose outputs are protected.
	Step int
	// Gamma is how many outputs must stay possible for each input. A demand for 1 needs no hiding.
	Gamma value.Count
	// Default says that Gamma is the workflow's default, and not the step's own.
	Default bool
}

// StepDemand returns the demand on a private step's outputs taken together.
// It may be changed only in a Clone.
func (w *Workflow) StepDemand(step int) *Demand { return &w.Demands[w.Steps[step].demand] }

// Gamma returns how many joint outputs a step must keep for each input. It is 0 for a public step.
func (w *Workflow) Gamma(step int) value.Count {
	if !w.Steps[step].Private {
		return 0
	}
	return w.StepDemand(step).Gamma
}

// Protected reports whether some demand on the step needs anything hidden.
func (w *Workflow) Protected(step int) bool { return w.Gamma(step) > 1 }

// linkDemands puts the demands in the order of the steps, and gives every private step one.
// oldNumber has, for each step, its number before the steps were sorted.
func (w *Workflow) linkDemands(oldNumber []int) {
	given := map[int]Demand{}
	for _, d := range w.Demands {
		given[d.Step] = d
	}
	w.Demands = nil
	for _, step := range w.Privates() {
		d := given[oldNumber[step]]
		d.Step = step
		d.Gamma = max(d.Gamma, 1)
		w.Steps[step].demand = len(w.Demands)
		w.Demands = append(w.Demands, d)
	}
}
