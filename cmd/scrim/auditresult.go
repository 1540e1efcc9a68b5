package main

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// The verdicts of an audit, as the library gives them.
const (
	verdictSafe    = string(audit.Safe)
	verdictUnsafe  = string(audit.Unsafe)
	verdictUnknown = string(audit.Unknown)
)

// auditJSON is an audit as scripts see it.
type auditJSON struct {
	Verdict  string                `json:"verdict"`
	Hidden   []string              `json:"hidden"`
	Rows     int64                 `json:"rows"`
	Lenient  bool                  `json:"lenient"`
	Steps    map[string]boundsJSON `json:"steps"`
	AlsoHide *repairJSON           `json:"also_hide,omitempty"`
	World    *worldJSON            `json:"world,omitempty"`
	Hint     string                `json:"hint,omitempty"`
	Warnings []warningJSON         `json:"warnings"`
}

type boundsJSON struct {
	Verdict  string `json:"verdict"`
	Required int64  `json:"required"`
	AtLeast  int64  `json:"at_least"`
	AtMost   *int64 `json:"at_most"`
	*shortfallJSON
}

// shortfallJSON is the evidence against an unsafe step.
type shortfallJSON struct {
	Leak          []string `json:"leak"`
	LeakMinimal   bool     `json:"leak_minimal"`
	WeakestRow    int64    `json:"weakest_row"`
	RowsShort     int64    `json:"rows_short"`
	ShareShort    float64  `json:"share_short"`
	RowsUndecided int64    `json:"rows_undecided"`
}

type repairJSON struct {
	Items   []string   `json:"items"`
	Cost    model.Cost `json:"cost"`
	Optimal bool       `json:"optimal"`
}

type worldJSON struct {
	File string `json:"file"`
	Step string `json:"step"`
	Row  int64  `json:"row"`
}

func newAuditJSON(found *scrim.Findings, o scrim.AuditOptions) auditJSON {
	result := auditJSON{
		Verdict:  found.Verdict,
		Hidden:   found.Hidden,
		Rows:     found.Rows,
		Lenient:  o.Lenient,
		Steps:    map[string]boundsJSON{},
		Hint:     found.Hint,
		Warnings: warningsJSON(found.Warnings),
	}
	for name, b := range found.Steps {
		result.Steps[name] = newBoundsJSON(b, found.Rows)
	}
	if found.AlsoHide != nil {
		result.AlsoHide = &repairJSON{
			Items:   slices.Sorted(slices.Values(found.AlsoHide)),
			Cost:    model.CostOf(found.AlsoHideCost),
			Optimal: found.AlsoHideOptimal,
		}
	}
	if found.World != nil {
		result.World = &worldJSON{File: o.World, Step: found.World.Step, Row: found.World.Row}
	}
	return result
}

func newBoundsJSON(b scrim.Bounds, rows int64) boundsJSON {
	result := boundsJSON{Verdict: b.Verdict, Required: b.Required, AtLeast: b.AtLeast}
	if hasUpperBound(b) {
		result.AtMost = &b.AtMost
	}
	if b.Verdict == verdictUnsafe {
		result.shortfallJSON = &shortfallJSON{
			Leak:          b.Leak,
			LeakMinimal:   b.LeakMinimal,
			WeakestRow:    b.WeakestRow,
			RowsShort:     b.RowsShort,
			ShareShort:    float64(b.RowsShort) / float64(rows),
			RowsUndecided: b.RowsUndecided,
		}
	}
	return result
}

// hasUpperBound is false where the audit needed none, and left AtMost at its highest.
func hasUpperBound(b scrim.Bounds) bool {
	return b.AtMost < int64(value.Many) || b.AtLeast == int64(value.Many)
}

func (con *console) printAudit(w *scrim.Workflow, found *scrim.Findings, o scrim.AuditOptions) {
	con.printf("%s\n", auditHeadline(found, o.Lenient))
	if found.Redacted {
		con.printf("The table lacks hidden values, so the bounds hold whatever they were.\n")
	}
	// The worst come first, as a long table is cut short.
	names := w.PrivateSteps()
	rank := map[string]int{verdictUnknown: 1, verdictSafe: 2}
	slices.SortStableFunc(names, func(a, b string) int {
		return rank[found.Steps[a].Verdict] - rank[found.Steps[b].Verdict]
	})
	header := []string{"Private step", "Γ asked", "At least", "At most", "Verdict"}
	con.printTable(header, len(names), func(i int) []string {
		b := found.Steps[names[i]]
		most := "-"
		if hasUpperBound(b) {
			most = count(b.AtMost)
		}
		return []string{names[i], count(b.Required), count(b.AtLeast), most, b.Verdict}
	})
	for _, name := range names[:min(len(names), mostRows)] {
		if found.Steps[name].Verdict == verdictUnsafe {
			con.printShortfall(name, found.Steps[name], found.Rows)
		}
	}
	if found.AlsoHide != nil {
		cheapest := "That is enough, and not proved cheapest."
		if found.AlsoHideOptimal {
			cheapest = "Nothing cheaper is enough."
		}
		items := diag.Some(slices.Sorted(slices.Values(found.AlsoHide)), mostRows)
		con.printf("\nAlso hide %s, at cost %v. %s\n", items, model.CostOf(found.AlsoHideCost), cheapest)
	}
	if found.Hint != "" {
		con.printf("\nhint: %s\n", found.Hint)
	}
	if found.World != nil {
		con.printf("\nWrote %s: another world with the same visible cells, ", o.World)
		con.printf("in which %s answers differently in row %d.\n", found.World.Step, found.World.Row)
		con.printf("It holds private values, so do not publish it.\n")
	}
}

func auditHeadline(found *scrim.Findings, lenient bool) string {
	hiding := "nothing"
	if len(found.Hidden) > 0 {
		hiding = diag.Some(found.Hidden, 12)
	}
	headline := "Undecided: with %s hidden, not every private step is proved to keep its Γ"
	switch found.Verdict {
	case verdictSafe:
		headline = "Safe for these runs only: with %s hidden, every private step keeps its Γ"
	case verdictUnsafe:
		headline = "Unsafe: with %s hidden, a private step falls short of its Γ"
	}
	if lenient {
		headline += " by the lenient count"
	}
	return fmt.Sprintf(headline+".", hiding)
}

func (con *console) printShortfall(name string, b scrim.Bounds, rows int64) {
	share := fmt.Sprintf("%.3g%%", 100*float64(b.RowsShort)/float64(rows))
	if b.RowsUndecided > 0 {
		share += fmt.Sprintf(", and %s more undecided", count(b.RowsUndecided))
	}
	con.printf("\n%s falls short in %s of %s (%s).\n", name, count(b.RowsShort), plural(rows, "row"), share)
	con.printf("  Weakest: row %d, whose input has at most %s.\n", b.WeakestRow, plural(b.AtMost, "possible output"))
	switch {
	case len(b.Leak) == 0:
		con.printf("  It falls short even with everything hidden: its outputs have too few values.\n")
	case b.LeakMinimal:
		con.printf("  Leak: %s. Showing these is enough, whatever else is hidden.\n", diag.Some(b.Leak, mostRows))
	default:
		con.printf("  Leak: %s. Showing these is enough, and fewer may be.\n", diag.Some(b.Leak, mostRows))
	}
}
