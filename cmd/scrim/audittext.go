package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
)

// auditRow is one demand as the audit prints it.
type auditRow struct {
	name                   string
	asked, atLeast, atMost string
	weakest                string // what the weakest row has at most
	evidence               scrim.Bounds
}

func countRow(name, asked, unit string, b scrim.Bounds) auditRow {
	row := auditRow{name: name, asked: asked + count(b.Required), atLeast: count(b.AtLeast), atMost: "-", evidence: b}
	if hasUpperBound(b) {
		row.atMost = count(b.AtMost)
	}
	row.weakest = "whose input has at most " + plural(b.AtMost, unit)
	return row
}

func spreadRow(name string, s scrim.SpreadBounds) auditRow {
	brief := func(width float64) string { return model.Spread{Width: width, Relative: s.Relative}.Brief() }
	row := auditRow{name: name, asked: "spread: not asked", atLeast: brief(s.AtLeast), atMost: "-"}
	row.evidence = evidenceOf(s)
	if s.Required > 0 {
		row.asked = "spread " + model.Spread{Width: s.Required, Relative: s.Relative}.String()
	}
	if !math.IsInf(s.AtMost, 1) {
		row.atMost = roundedUp(s.AtMost, s.Relative)
	}
	if s.AtMost == s.AtLeast {
		row.atMost = row.atLeast
	}
	row.weakest = "where the possible values lie within " + row.atMost + " of each other"
	return row
}

// roundedUp writes an upper bound on a spread to four digits.
func roundedUp(width float64, relative bool) string {
	if width > 0 {
		unit := math.Pow10(int(math.Floor(math.Log10(width))) - 3)
		width = math.Ceil(width/unit*(1-1e-12)) * unit
	}
	return model.Spread{Width: width, Relative: relative}.String()
}

// itemRows lists the demands on items. A safe view also says how close it lets a recipient get to the other outputs.
func itemRows(found *scrim.Findings) (rows []auditRow) {
	for _, name := range slices.Sorted(maps.Keys(found.Items)) {
		item := found.Items[name]
		if item.Gamma != nil {
			rows = append(rows, countRow(name, "Γ ", "possible value", *item.Gamma))
		}
		if item.Spread != nil && (item.Spread.Required > 0 || found.Verdict == verdictSafe) {
			rows = append(rows, spreadRow(name, *item.Spread))
		}
	}
	return rows
}

// printAudit prints all that follows the headline.
func (con *console) printAudit(w *scrim.Workflow, found *scrim.Findings, o scrim.AuditOptions) {
	if found.Redacted {
		con.printf("The table lacks hidden values, so the bounds hold whatever they were.\n")
	}
	var steps []auditRow
	for _, name := range w.PrivateSteps() {
		steps = append(steps, countRow(name, "", "possible output", found.Steps[name]))
	}
	items := itemRows(found)
	con.printBounds("Private step", "Γ asked", steps)
	con.printBounds("Private item", "Asked", items)
	if len(steps)+len(found.Items) == 0 {
		con.printf("\n%s\n", nothingProved)
	}
	for _, row := range slices.Concat(steps[:min(len(steps), mostRows)], items[:min(len(items), mostRows)]) {
		if row.evidence.Verdict == verdictUnsafe {
			con.printShortfall(row, found.Rows)
		}
	}
	con.printShownOutputs(found.ShownOutputs)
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

// printBounds prints a table of demands. It puts the worst first, as a long table is cut short.
func (con *console) printBounds(subject, asked string, rows []auditRow) {
	if len(rows) == 0 {
		return
	}
	rank := map[string]int{verdictUnknown: 1, verdictSafe: 2, "": 3}
	slices.SortStableFunc(rows, func(a, b auditRow) int { return rank[a.evidence.Verdict] - rank[b.evidence.Verdict] })
	con.printTable([]string{subject, asked, "At least", "At most", "Verdict"}, len(rows), func(i int) []string {
		row := rows[i]
		return []string{row.name, row.asked, row.atLeast, row.atMost, cmp.Or(row.evidence.Verdict, "-")}
	})
}

func auditHeadline(w *scrim.Workflow, found *scrim.Findings, lenient bool) string {
	names := slices.Clone(found.Hidden)
	for i, name := range names {
		if _, ok := found.Banded[name]; ok {
			names[i] += " (but for its bands)"
		}
	}
	hiding := "nothing"
	if len(names) > 0 {
		hiding = diag.Some(names, 12)
	}
	outcomes := map[string]string{
		verdictSafe:    "every private step keeps its Γ",
		verdictUnsafe:  "a private step falls short of its Γ",
		verdictUnknown: "not every private step is proved to keep its Γ",
	}
	if len(w.DemandedItems()) > 0 {
		outcomes = map[string]string{
			verdictSafe:    "every demand is met",
			verdictUnsafe:  "a demand is not met",
			verdictUnknown: "not every demand is proved to be met",
		}
	}
	outcome := outcomes[found.Verdict]
	if found.UnplacedColumns > 0 && found.Verdict == verdictUnknown {
		outcome = "the table still has " + plural(found.UnplacedColumns, "column") + " that the audit cannot place"
	} else if lenient {
		outcome += " by the lenient count"
	}
	verdicts := map[string]string{
		verdictSafe:    "Safe for these runs only",
		verdictUnsafe:  "Unsafe",
		verdictUnknown: "Undecided",
	}
	return fmt.Sprintf("%s: with %s hidden, %s.", verdicts[found.Verdict], hiding, outcome)
}

func (con *console) printShortfall(row auditRow, rows int64) {
	b := row.evidence
	share := fmt.Sprintf("%.3g%%", 100*float64(b.RowsShort)/float64(rows))
	if b.RowsUndecided > 0 {
		share += fmt.Sprintf(", and %s more undecided", count(b.RowsUndecided))
	}
	con.printf("\n%s falls short in %s of %s (%s).\n", row.name, count(b.RowsShort), plural(rows, "row"), share)
	con.printf("  Weakest: row %d, %s.\n", b.WeakestRow, row.weakest)
	switch {
	case len(b.Leak) == 0:
		con.printf("  It falls short even with everything hidden: its outputs have too few values.\n")
	case b.LeakMinimal:
		con.printf("  Leak: %s. Showing these is enough, whatever else is hidden.\n", diag.Some(b.Leak, mostRows))
	default:
		con.printf("  Leak: %s. Showing these is enough, and fewer may be.\n", diag.Some(b.Leak, mostRows))
	}
}
