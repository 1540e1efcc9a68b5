package main

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/plan/explain"
	"github.com/scrim/scrim/internal/release"
)

// safeFor names the runs that a scope covers.
func safeFor(scope model.Scope) string {
	if scope == model.Recorded {
		return "these runs only"
	}
	return "all future runs"
}

// inOrder lists items in the order in which they are made.
func inOrder(w *model.Workflow, set model.Set) []int {
	items := set.List()
	slices.SortStableFunc(items, func(a, b int) int { return w.Items[a].Producer - w.Items[b].Producer })
	return items
}

// printView says what a view hides, why, and what it proves. searched is false for a
// view that the user named.
func (con *console) printView(job *release.Job, v *model.View, searched bool) {
	w, hidden := job.W, inOrder(job.W, v.Hidden)
	con.printf("Safe for %s with %v of %s hidden, at cost %v.\n", safeFor(v.Scope), value.Count(len(hidden)), plural(len(w.Items), "item"), v.Cost)
	switch {
	case !searched:
	case !v.Optimal:
		con.printf("Not proved cheapest: the search was cut short, and no view that it could find costs less than %v.\n", v.Bound)
	case len(job.Rules) > 0:
		con.printf("No cheaper view follows from the rules chosen.\n")
	case v.Scope == model.Recorded:
		con.printf("No cheaper safe view exists.\n")
	default:
		con.printf("No cheaper view follows from the rules.\n")
	}
	if len(hidden) > 0 {
		reasons := explain.New(w, v)
		con.printTable([]string{"Hidden", "Cost", "Why"}, len(hidden), func(i int) []string {
			return []string{w.Items[hidden[i]].Name, w.Price(hidden[i]).String(), reasons.Of(hidden[i]).Text}
		})
	}
	con.printSteps(w, v)
}

func (con *console) printSteps(w *model.Workflow, v *model.View) {
	con.printTable([]string{"Private step", "Γ asked", "Γ proved", "How"}, len(v.Covers), func(i int) []string {
		c := v.Covers[i]
		return []string{w.Steps[c.Step].Name, w.Gamma(c.Step).String(), c.AtLeast.String(), fmt.Sprintf("%s: %s", c.Rule, explain.Rule(c.Rule))}
	})
}

// demandJSON is one side of a conflict: a step's Γ, or an item that must be shown.
type demandJSON struct {
	Step  string      `json:"step,omitempty"`
	Gamma value.Count `json:"gamma,omitempty"`
	Item  string      `json:"item,omitempty"`
	Show  string      `json:"show,omitempty"`
}

func conflictJSON(c *plan.Conflict) any {
	demands := []demandJSON{{Step: c.W.Steps[c.Step].Name, Gamma: c.W.Gamma(c.Step)}}
	for _, name := range c.W.Names(c.Shown) {
		demands = append(demands, demandJSON{Item: name, Show: "always"})
	}
	highest := map[string]value.Count{}
	for p, n := range c.Highest {
		highest[c.W.Steps[p].Name] = n
	}
	return struct {
		Version  int                    `json:"version"`
		Hidden   []string               `json:"hidden"`
		Conflict []demandJSON           `json:"conflict"`
		Highest  map[string]value.Count `json:"highest_gamma"`
	}{release.PlanVersion, nil, demands, highest}
}
