package main

import (
	"fmt"
	"maps"
	"slices"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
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
	case v.Gap != "":
		return fmt.Sprintf("Not proved cheapest, though no safe view costs less than %v: %s.\n",
			model.CostOf(v.LowerBound), v.Gap)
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

const nothingProved = "The workflow has no private step or secret input, " +
	"so nothing is proved of what the view gives away."

// printProofs says what a view proves, for plan, publish and verify alike.
func (con *console) printProofs(w *scrim.Workflow, v *scrim.View) {
	con.printBands(v.Banded)
	steps := w.PrivateSteps()
	// Where all the demands are on items, a table of the steps would only say that.
	asksGamma := func(step string) bool { return v.Steps[step].Required > 1 }
	if slices.ContainsFunc(steps, asksGamma) || len(steps) > 0 && len(v.Items) == 0 {
		con.printTable([]string{"Private step", "Γ asked", "Γ proved", "How"}, len(steps), func(i int) []string {
			proof := v.Steps[steps[i]]
			how := fmt.Sprintf("%s: %s", proof.Rule, explain.Rule(model.Rule(proof.Rule)))
			return []string{steps[i], count(proof.Required), count(proof.AtLeast), how}
		})
	}
	con.printItemProofs(v)
	con.printShownOutputs(v.ShownOutputs)
	if len(steps) == 0 && len(v.Items) == 0 {
		con.printf("\n%s\n", nothingProved)
	}
}

// printBands names the hidden items that a view publishes in bands.
func (con *console) printBands(banded map[string]scrim.Bands) {
	if len(banded) == 0 {
		return
	}
	items := slices.Sorted(maps.Keys(banded))
	con.printTable([]string{"In bands", "Column", "Bands", "Level"}, len(items), func(i int) []string {
		bands := banded[items[i]]
		return []string{items[i], bands.Column, count(int64(bands.Bands)), items[i] + ":" + bands.Level}
	})
}

// printItemProofs says how close a recipient can get to each private output and secret input.
func (con *console) printItemProofs(v *scrim.View) {
	var rows [][]string
	for _, name := range slices.Sorted(maps.Keys(v.Items)) {
		item := v.Items[name]
		row := []string{name, "-", "-", "-", "-"}
		if item.Spread != nil {
			row[1], row[2] = spreadCells(*item.Spread, slices.Contains(v.ShownOutputs, name))
		}
		if item.Gamma != nil {
			row[3] = count(item.Gamma.Required)
			row[4] = count(item.Gamma.AtLeast)
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		return
	}
	header := []string{"Private item", "Spread asked", "Spread proved", "Γ asked", "Γ proved"}
	if !slices.ContainsFunc(rows, func(row []string) bool { return row[3] != "-" }) {
		header = header[:3]
	}
	con.printTable(header, len(rows), func(i int) []string { return rows[i][:len(header)] })
}

func spreadCells(spread scrim.SpreadProof, shown bool) (asked, proved string) {
	asked = "-"
	if spread.Required > 0 {
		asked = model.Spread{Width: spread.Required, Relative: spread.Relative}.String()
	}
	width := model.Spread{Width: spread.Width}.Brief()
	switch {
	case shown && spread.AtLeast > 0: // in the recorded scope, by hiding the step's inputs
		return asked, model.Spread{Width: spread.AtLeast, Relative: spread.Relative}.Brief() +
			": shown in full, but not whose it is"
	case shown:
		return asked, "0: shown in full"
	case spread.Relative:
		return asked, model.Spread{Width: spread.AtLeast, Relative: true}.Brief() + ", and " + width +
			" in its own units"
	case spread.Width == 0:
		return asked, "0: it may be known exactly"
	}
	return asked, width
}

// printShownOutputs names the outputs of private steps that a view publishes as they are.
func (con *console) printShownOutputs(names []string) {
	if len(names) > 0 {
		con.printf("\nOutputs of private steps that are shown in full: %s.\n"+
			"Γ counts a step's outputs together. To protect one by itself, give it a gamma or a spread.\n",
			diag.Some(names, 20))
	}
}
