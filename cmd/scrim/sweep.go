package main

import (
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/sweep"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/release/bridge"
)

type sweepJSON struct {
	Version  int         `json:"version"`
	Workflow string      `json:"workflow"`
	Varied   []string    `json:"varied"`
	Curves   []curveJSON `json:"curves"`
	// Items has a sweep for each demand on an item, with all other demands as the file gives them.
	Items []itemSweepJSON `json:"items,omitempty"`
}

type itemSweepJSON struct {
	Item     string      `json:"item"`
	Demand   string      `json:"demand"` // gamma or spread
	Relative bool        `json:"relative,omitempty"`
	Curves   []curveJSON `json:"curves"`
}

type curveJSON struct {
	Scope    model.Scope `json:"scope"`
	Levels   []levelJSON `json:"levels"`
	Complete bool        `json:"complete"`
}

type levelJSON struct {
	From    json.Number `json:"from"`
	To      json.Number `json:"to"`
	Cost    model.Cost  `json:"cost"`
	Hidden  []string    `json:"hidden"`
	Optimal bool        `json:"optimal"`
}

// oneSweep is the curves along one scale: that of a demand on an item, or that of the steps' own Γ.
type oneSweep struct {
	ofItem bool
	demand model.Demand
	scale  sweep.Scale
	curves []sweep.Curve
}

// sweepsOf returns the sweeps that a workflow has: one of its steps' Γ, and one for each demand on an item.
func sweepsOf(w *model.Workflow) []oneSweep {
	var sweeps []oneSweep
	if slices.ContainsFunc(w.Privates(), func(step int) bool { return !w.Steps[step].Secret }) {
		sweeps = append(sweeps, oneSweep{scale: sweep.StepScale(w)})
	}
	for i, d := range w.Demands {
		if d.Item != model.Joint {
			sweeps = append(sweeps, oneSweep{ofItem: true, demand: d, scale: sweep.ItemScale(w, i)})
		}
	}
	return sweeps
}

// runSweep is plan --sweep.
func runSweep(cmd *cobra.Command, con *console, w *scrim.Workflow) error {
	job, err := bridge.Job(w)
	if err != nil {
		return err
	}
	defer job.Close()
	if len(job.W.Demands) == 0 {
		return diag.New("the workflow protects nothing, so there is nothing to sweep").
			Hint("make a step private, or give a secret input a gamma or a spread")
	}
	scopes := job.Scopes()
	if cmd.Flags().Changed("scope") {
		scopes = []model.Scope{job.Scope}
	}
	deadline := time.Now().Add(job.TimeLimit)
	sweeps := sweepsOf(job.W)
	var curves []sweep.Curve
	for i := range sweeps {
		share := time.Until(deadline) / time.Duration(len(sweeps)-i)
		sweeps[i].curves, err = job.SweepThoroughly(cmd.Context(), sweeps[i].scale, scopes, share)
		if err != nil {
			return err
		}
		curves = append(curves, sweeps[i].curves...)
	}
	found := slices.ContainsFunc(curves, func(c sweep.Curve) bool { return len(c.Levels) > 0 })
	for _, c := range sweeps[0].curves {
		if c.Obstacle != nil && !found {
			return c.Obstacle
		}
		if c.Obstacle != nil {
			con.notice("the sweep for " + safeFor(c.Scope) + " stopped: " + diag.Flatten(c.Obstacle)[0].Error())
		}
	}
	if con.json {
		con.printJSON(summarizeSweeps(job.W, sweeps))
	} else {
		con.printSweeps(job.W, sweeps)
	}
	switch {
	case found:
		return nil
	case slices.ContainsFunc(curves, func(c sweep.Curve) bool { return !c.Complete }):
		return exitStatus(exitUndecided)
	}
	return exitStatus(exitUnsafe)
}

func summarizeSweeps(w *model.Workflow, sweeps []oneSweep) sweepJSON {
	summary := sweepJSON{
		Version:  release.PlanVersion,
		Workflow: w.Name,
		Varied:   []string{},
		Curves:   []curveJSON{},
	}
	for _, s := range sweeps {
		if !s.ofItem {
			summary.Varied = w.StepNames(sweep.Varied(w))
			summary.Curves = s.curvesJSON(w)
			continue
		}
		item := itemSweepJSON{Item: w.Items[s.demand.Item].Name, Demand: "gamma", Curves: s.curvesJSON(w)}
		if s.demand.OnSpread() {
			item.Demand = "spread"
			item.Relative = s.demand.Spread.Relative
		}
		summary.Items = append(summary.Items, item)
	}
	return summary
}

func (s oneSweep) curvesJSON(w *model.Workflow) []curveJSON {
	number := func(n value.Count) json.Number {
		return json.Number(strconv.FormatFloat(s.scale.Amount(n), 'f', -1, 64))
	}
	var curves []curveJSON
	for _, c := range s.curves {
		levels := []levelJSON{}
		for _, l := range c.Levels {
			levels = append(levels, levelJSON{
				From:    number(l.From),
				To:      number(l.To),
				Cost:    l.Cost,
				Hidden:  w.SpellHidden(l.Hidden),
				Optimal: l.Optimal,
			})
		}
		curves = append(curves, curveJSON{Scope: c.Scope, Levels: levels, Complete: c.Complete})
	}
	return curves
}

func (con *console) printSweeps(w *model.Workflow, sweeps []oneSweep) {
	unproved := false
	for i, s := range sweeps {
		measure := "Γ"
		column := "Γ"
		if s.demand.OnSpread() {
			measure = "spread"
			column = "Spread"
		}
		subject := diag.Some(w.StepNames(sweep.Varied(w)), 6)
		if s.ofItem {
			subject = w.Items[s.demand.Item].Name
		}
		if i > 0 {
			con.printf("\n")
		}
		con.printf("The cheapest view at each %s of %s.\n", measure, subject)
		for _, c := range s.curves {
			rows, settled := s.rows(w, c)
			unproved = unproved || !settled && c.Gap == ""
			header := []string{column + ", for " + safeFor(c.Scope), "Cost", "Hidden"}
			con.printTable(header, len(rows), func(i int) []string { return rows[i] })
			if !settled && c.Gap != "" {
				con.printf("\nEvery view listed is proved safe. More time would not settle the rest: %s.\n", c.Gap)
			}
		}
	}
	if unproved {
		con.printf("\nEvery view listed is proved safe. A longer --time-limit may settle more.\n")
	}
}

// rows returns a curve as a table. settled is false where more time could improve it.
func (s oneSweep) rows(w *model.Workflow, c sweep.Curve) (rows [][]string, settled bool) {
	settled = true
	for _, l := range c.Levels {
		cost := l.Cost.String()
		if !l.Optimal {
			cost += " or less"
			settled = false
		}
		rows = append(rows, []string{s.scale.Stretch(l.From, l.To), cost, diag.Some(w.SpellHidden(l.Hidden), 6)})
	}
	if c.Beyond() == 0 {
		return rows, settled
	}
	verdict := "no view"
	if !c.Complete {
		verdict = "not settled"
		settled = settled && c.Obstacle != nil
	}
	return append(rows, []string{s.scale.Stretch(c.Beyond(), value.Many), "-", verdict}), settled
}
