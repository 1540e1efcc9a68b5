package spec

import (
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/model"
)

func (l *loader) tolerance(item *model.Item, n *yaml.Node) {
	tolerance, ok := l.number(n, "tolerance")
	if ok && tolerance < 0 {
		l.fail(n, "tolerance must not be negative").Hint("write how far a run may be from the expression, like 0.01")
		return
	}
	item.Tolerance = tolerance
	l.w.Extended = l.w.Extended || tolerance > 0
}

// applyTolerances makes approximate each step that has an output with a tolerance.
func (l *loader) applyTolerances() {
	sound := len(l.problems) == 0 // after a problem, a step may have lost its expressions
	applied := l.w.Set()
	tolerant := func(it int) bool { return l.w.Items[it].Tolerance > 0 }
	for s := range l.w.Steps {
		step := &l.w.Steps[s]
		if step.Private || step.Formulas == nil || !slices.ContainsFunc(step.Outputs, tolerant) {
			continue
		}
		step.MakeApproximate()
		applied.Add(step.Outputs...)
		if step.Function != "" {
			l.problems.Add(step.Place.
				Errorf("step %q has an output with a tolerance, and shares a function with other steps", step.Name).
				Hint("remove function, as its places need not give the same output for the same input"))
		}
	}
	for it, item := range l.w.Items {
		if sound && tolerant(it) && !applied[it] {
			l.problems.Add(item.Place.
				Errorf("item %q has a tolerance, but no public step computes it by an expression", item.Name).
				Hint("give its step an expr, or remove tolerance; a private step that is not exact takes random: true"))
		}
	}
}
