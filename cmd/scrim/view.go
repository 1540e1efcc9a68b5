package main

import (
	"fmt"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/explain"
)

// safeFor names the runs that a scope covers.
func safeFor[S ~string](scope S) string {
	if scrim.Scope(scope) == scrim.Recorded {
		return "these runs only"
	}
	return "all future runs"
}

// searchNote says how sure it is that a view that was searched for is the cheapest.
func searchNote(v *scrim.View, wf *workflowFlags) string {
	switch {
	case len(v.Purchases) > 0:
		return fmt.Sprintf(
			"It passes its rehearsal. It is not known to be the cheapest that does; none costs less than %v.\n",
			model.CostOf(v.LowerBound))
	case !v.Optimal:
		return fmt.Sprintf(
			"Not proved cheapest: the search was cut short, and no view that it could find costs less than %v.\n",
			model.CostOf(v.LowerBound))
	case len(wf.rules) > 0:
		return "No cheaper view follows from the rules chosen.\n"
	case v.Scope == scrim.Recorded:
		return "No cheaper safe view exists.\n"
	}
	return "No cheaper view follows from the rules.\n"
}

// printView says what a view hides, why, and what it proves. The note follows the first line.
func (con *console) printView(w *scrim.Workflow, v *scrim.View, note string) {
	hidden := v.Itemized()
	con.printf("Safe for %s with %v of %s hidden, at cost %v.\n%s",
		safeFor(v.Scope), value.Count(len(hidden)), plural(len(w.Items()), "item"), model.CostOf(v.Cost), note)
	if len(hidden) > 0 {
		con.printTable([]string{"Hidden", "Cost", "Why"}, len(hidden), func(i int) []string {
			return []string{hidden[i].Name, model.CostOf(hidden[i].Cost).String(), v.Why(hidden[i].Name)}
		})
	}
	con.printProofs(w, v)
	con.printPurchases(v.Purchases)
}

// printProofs says what a view proves, for plan, publish and verify alike.
func (con *console) printProofs(w *scrim.Workflow, v *scrim.View) {
	steps := w.PrivateSteps()
	con.printTable([]string{"Private step", "Γ asked", "Γ proved", "How"}, len(steps), func(i int) []string {
		proof := v.Steps[steps[i]]
		how := fmt.Sprintf("%s: %s", proof.Rule, explain.Rule(model.Rule(proof.Rule)))
		return []string{steps[i], count(proof.Required), count(proof.AtLeast), how}
	})
}
