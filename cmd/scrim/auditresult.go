package main

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
)

// auditResult is an audit as scripts see it.
type auditResult struct {
	Verdict  audit.Verdict          `json:"verdict"`
	Hidden   []string               `json:"hidden"`
	Rows     int64                  `json:"rows"`
	Lenient  bool                   `json:"lenient"`
	Steps    map[string]auditedStep `json:"steps"`
	AlsoHide *repairResult          `json:"also_hide,omitempty"`
	World    *worldResult           `json:"world,omitempty"`
	Hint     string                 `json:"hint,omitempty"`
	Warnings []warn.Warning         `json:"warnings"`
}

type auditedStep struct {
	Verdict  audit.Verdict `json:"verdict"`
	Required value.Count   `json:"required"`
	AtLeast  value.Count   `json:"at_least"`
	AtMost   *value.Count  `json:"at_most"`
	*Shortfall
}

// Shortfall is the evidence against an unsafe step.
type Shortfall struct {
	Leak        []string `json:"leak"`
	LeakMinimal bool     `json:"leak_minimal"`
	WeakestRow  int64    `json:"weakest_row"`
	RowsShort   int64    `json:"rows_short"`
	ShareShort  float64  `json:"share_short"`
	RowsOpen    int64    `json:"rows_undecided"`
}

type repairResult struct {
	Items   []string   `json:"items"`
	Cost    model.Cost `json:"cost"`
	Optimal bool       `json:"optimal"`
}

type worldResult struct {
	File string `json:"file"`
	Step string `json:"step"`
	Row  int64  `json:"row"`
}

func newAuditResult(w *model.Workflow, a *release.Audited, lenient bool) auditResult {
	r := auditResult{
		Verdict: a.Verdict, Hidden: w.Names(a.Hidden.List()), Rows: a.Rows, Lenient: lenient,
		Steps: map[string]auditedStep{}, Hint: a.Doubt, Warnings: orEmpty(a.Warnings),
	}
	slices.Sort(r.Hidden)
	for _, p := range w.Privates() {
		b := a.Steps[p]
		s := auditedStep{Verdict: b.Verdict(), Required: b.Required, AtLeast: b.AtLeast}
		if b.AtMost < value.Many || b.AtLeast == value.Many {
			s.AtMost = &b.AtMost
		}
		if leak, ok := a.Leaks[p]; ok {
			s.Shortfall = &Shortfall{w.Names(leak.Items), leak.Minimal, b.Weakest, b.Short, float64(b.Short) / float64(a.Rows), b.Doubtful}
		}
		r.Steps[w.Steps[p].Name] = s
	}
	switch {
	case a.Repair != nil:
		r.AlsoHide = &repairResult{w.Names(a.Hidden.Complement().Among(a.Repair.Hidden.List())), a.Repair.Cost, a.Repair.Optimal}
		slices.Sort(r.AlsoHide.Items)
	case a.Conflict != nil:
		r.Hint = "hiding more does not help, as " + diag.Flatten(a.Conflict)[0].Message
	case a.Verdict == audit.Unsafe:
		r.Hint = "no further items to hide were proved enough; scrim plan --scope recorded says why"
	}
	return r
}

func (con *console) printAudit(w *model.Workflow, a *release.Audited, r auditResult) {
	if con.json {
		con.printJSON(r)
		return
	}
	hiding := "nothing"
	if len(r.Hidden) > 0 {
		hiding = diag.Some(r.Hidden, 12)
	}
	headline := map[audit.Verdict]string{
		audit.Safe:    "Safe for these runs only: with %s hidden, every private step keeps its Γ%s.\n",
		audit.Unsafe:  "Unsafe: with %s hidden, a private step falls short of its Γ%s.\n",
		audit.Unknown: "Undecided: with %s hidden, not every private step is proved to keep its Γ%s.\n",
	}
	con.printf(headline[r.Verdict], hiding, map[bool]string{true: " by the lenient count"}[r.Lenient])
	if a.Redacted {
		con.printf("The table lacks hidden values, so the bounds hold whatever they were.\n")
	}
	// The worst come first, as a long table is cut short.
	steps := w.Privates()
	rank := map[audit.Verdict]int{audit.Unknown: 1, audit.Safe: 2}
	slices.SortStableFunc(steps, func(p, q int) int { return rank[a.Steps[p].Verdict()] - rank[a.Steps[q].Verdict()] })
	names := w.StepNames(steps)
	con.printTable([]string{"Private step", "Γ asked", "At least", "At most", "Verdict"}, len(names), func(i int) []string {
		s, most := r.Steps[names[i]], "-"
		if s.AtMost != nil {
			most = s.AtMost.String()
		}
		return []string{names[i], s.Required.String(), s.AtLeast.String(), most, string(s.Verdict)}
	})
	for _, name := range names[:min(len(names), mostRows)] {
		if s := r.Steps[name]; s.Shortfall != nil {
			con.printShortfall(name, s, r.Rows)
		}
	}
	if more := r.AlsoHide; more != nil && more.Optimal {
		con.printf("\nAlso hide %s, at cost %v. Nothing cheaper is enough.\n", diag.Some(more.Items, mostRows), more.Cost)
	} else if more != nil {
		con.printf("\nAlso hide %s, at cost %v. That is enough, and not proved cheapest.\n", diag.Some(more.Items, mostRows), more.Cost)
	}
	if r.Hint != "" {
		con.printf("\nhint: %s\n", r.Hint)
	}
	if x := r.World; x != nil {
		con.printf("\nWrote %s: another world with the same visible cells, in which %s answers differently in row %d.\n"+
			"It holds private values, so do not publish it.\n", x.File, x.Step, x.Row)
	}
}

func (con *console) printShortfall(name string, s auditedStep, rows int64) {
	share := fmt.Sprintf("%.3g%%", 100*s.ShareShort)
	if s.RowsOpen > 0 {
		share += fmt.Sprintf(", and %v more undecided", value.Count(s.RowsOpen))
	}
	con.printf("\n%s falls short in %v of %s (%s).\n", name, value.Count(s.RowsShort), plural(rows, "row"), share)
	con.printf("  Weakest: row %d, whose input has at most %s.\n", s.WeakestRow, plural(int64(*s.AtMost), "possible output"))
	switch {
	case len(s.Leak) == 0:
		con.printf("  It falls short even with everything hidden: its outputs have too few values.\n")
	case s.LeakMinimal:
		con.printf("  Leak: %s. Showing these is enough, whatever else is hidden.\n", diag.Some(s.Leak, mostRows))
	default:
		con.printf("  Leak: %s. Showing these is enough, and fewer may be.\n", diag.Some(s.Leak, mostRows))
	}
}
