package main

import (
	"slices"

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
}

type curveJSON struct {
	Scope    model.Scope `json:"scope"`
	Levels   []levelJSON `json:"levels"`
	Complete bool        `json:"complete"`
}

type levelJSON struct {
	From    value.Count `json:"from"`
	To      value.Count `json:"to"`
	Cost    model.Cost  `json:"cost"`
	Hidden  []string    `json:"hidden"`
	Optimal bool        `json:"optimal"`
}

// runSweep is plan --sweep.
func runSweep(cmd *cobra.Command, con *console, w *scrim.Workflow) error {
	job, err := bridge.Job(w)
	if err != nil {
		return err
	}
	defer job.Close()
	scopes := job.Scopes()
	if cmd.Flags().Changed("scope") {
		scopes = []model.Scope{job.Scope}
	}
	curves, err := job.Sweep(cmd.Context(), scopes, job.TimeLimit)
	if err != nil {
		return err
	}
	found := slices.ContainsFunc(curves, func(c sweep.Curve) bool { return len(c.Levels) > 0 })
	for _, c := range curves {
		if c.Obstacle != nil && !found {
			return c.Obstacle
		}
		if c.Obstacle != nil {
			con.notice("the sweep for " + safeFor(c.Scope) + " stopped: " + diag.Flatten(c.Obstacle)[0].Error())
		}
	}
	if con.json {
		con.printJSON(summarizeSweep(job.W, curves))
	} else {
		con.printSweep(job.W, curves)
	}
	switch {
	case found:
		return nil
	case slices.ContainsFunc(curves, func(c sweep.Curve) bool { return !c.Complete }):
		return exitStatus(exitUndecided)
	}
	return exitStatus(exitUnsafe)
}

func levelNames(w *model.Workflow, l sweep.Level) []string {
	return orEmpty(slices.Sorted(slices.Values(w.Names(l.Hidden.List()))))
}

func summarizeSweep(w *model.Workflow, curves []sweep.Curve) sweepJSON {
	s := sweepJSON{Version: release.PlanVersion, Workflow: w.Name, Varied: w.StepNames(sweep.Varied(w))}
	for _, c := range curves {
		levels := []levelJSON{}
		for _, l := range c.Levels {
			levels = append(levels, levelJSON{
				From: l.From, To: l.To, Cost: l.Cost, Hidden: levelNames(w, l), Optimal: l.Optimal,
			})
		}
		s.Curves = append(s.Curves, curveJSON{Scope: c.Scope, Levels: levels, Complete: c.Complete})
	}
	return s
}

func (con *console) printSweep(w *model.Workflow, curves []sweep.Curve) {
	con.printf("The cheapest view at each Γ of %s.\n", diag.Some(w.StepNames(sweep.Varied(w)), 6))
	unproved := false
	for _, c := range curves {
		var rows [][]string
		for _, l := range c.Levels {
			cost := l.Cost.String()
			if !l.Optimal {
				cost += " or less"
				unproved = true
			}
			rows = append(rows, []string{l.Stretch(), cost, diag.Some(levelNames(w, l), 6)})
		}
		if c.Beyond() > 0 {
			verdict := "no view"
			if !c.Complete {
				verdict = "not settled"
				unproved = unproved || c.Obstacle == nil
			}
			rows = append(rows, []string{sweep.Level{From: c.Beyond(), To: value.Many}.Stretch(), "-", verdict})
		}
		header := []string{"Γ, for " + safeFor(c.Scope), "Cost", "Hidden"}
		con.printTable(header, len(rows), func(i int) []string { return rows[i] })
	}
	if unproved {
		con.printf("\nEvery view listed is proved safe. A longer --time-limit may settle more.\n")
	}
}
