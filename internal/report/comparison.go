package report

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/plan/sweep"
)

// A viewRow is a view and its cost, as a row of a table.
type viewRow struct {
	Title          string
	Chosen         bool // it is the chosen view
	Same           bool // it hides the same items as the chosen view
	Cost, CostNote string
	Hidden         chips
	View           int    // its number among the views that the drawing can show
	NoView         string // why the row has no view, if Cost is empty
}

// viewRow returns a row for a view. The drawing's panel shows heading and text with it.
func (p *ownerPage) viewRow(title, heading, text string, hidden model.Set) viewRow {
	items := hidden.List()
	return viewRow{
		Title:  title,
		Cost:   p.w.Cost(hidden).String(),
		Hidden: p.Explorer.hiddenChips(items, 6),
		View:   p.Explorer.addView(heading, text, items),
	}
}

func safeAt(scope model.Scope, cost model.Cost) string {
	return fmt.Sprintf("%s, at cost %v.", scopeTitle(scope), cost)
}

const (
	notCheapest      = "or less"
	outputsOnlyTitle = "Only the private outputs"
)

type costTable struct {
	Title string
	Rows  []viewRow
}

func (p *ownerPage) addCostTables() {
	varied := sweep.Varied(p.w)
	declared := slices.DeleteFunc(p.w.Privates(), func(step int) bool { return p.w.Steps[step].Secret })
	if len(varied) < len(declared) {
		p.Varied = fmt.Sprintf("Γ rises for %s; the other private steps keep their own.",
			diag.Some(p.w.StepNames(varied), 4))
	}
	// The chosen view has a place on the chart only if the steps ask for one Γ.
	var gamma value.Count
	var cost model.Cost
	v := p.chosen.View
	if v != nil {
		gamma = sweep.Asked(p.w)
		cost = v.Cost
	}
	p.Chart = newChart(p.curves, gamma, cost)
	for _, c := range p.curves {
		p.CostTables = append(p.CostTables, p.costTable(c, gamma))
	}
}

func (p *ownerPage) costTable(c sweep.Curve, asked value.Count) costTable {
	t := costTable{Title: scopeTitle(c.Scope)}
	for i, l := range c.Levels {
		row := p.viewRow(l.Stretch(), "Γ "+l.Stretch(), safeAt(c.Scope, l.Cost), l.Hidden)
		row.Chosen = i == c.At(asked) && c.Scope == p.job.Scope && slices.Equal(l.Hidden, p.chosen.View.Hidden)
		if !l.Optimal {
			row.CostNote = notCheapest
		}
		t.Rows = append(t.Rows, row)
	}
	if slices.ContainsFunc(c.Levels, func(l sweep.Level) bool { return !l.Optimal }) {
		p.noteUnproved("Whether %s has a lower price where its table says “%s”.", scopeName(c.Scope), notCheapest)
	}
	if c.Beyond() == 0 {
		return t
	}
	rest := viewRow{Title: sweep.Level{From: c.Beyond(), To: value.Many}.Stretch(), NoView: "No view is safe."}
	switch {
	case c.Complete && (c.Scope == model.Future || len(p.job.Rules) > 0):
		rest.NoView = "The rules prove no view safe."
	case c.Obstacle != nil:
		rest.NoView = "Not settled: " + diag.Flatten(c.Obstacle)[0].Message + "."
	case !c.Complete:
		rest.NoView = "Not settled."
		p.noteUnproved("Whether %s has a safe view at Γ %s.", scopeName(c.Scope), rest.Title)
	}
	t.Rows = append(t.Rows, rest)
	return t
}

func scopeName(scope model.Scope) string {
	if scope == model.Recorded {
		return "a release of these runs only"
	}
	return "a release of future runs"
}

// A comparisonRow is a row of the comparison.
type comparisonRow struct {
	viewRow
	About           string
	Result, Because string
	Tone            string // the class of Result
}

var aboutRule = map[model.Rule]string{
	model.Downstream: "Hide outputs, with all that depends on them.",
	model.Closure:    "Hide outputs as far as the next private step.",
	model.Coarsening: "Hide outputs, and show coarse results of them.",
	model.Standalone: "Hide a step’s own inputs and outputs, where no public step touches them.",
}

func (p *ownerPage) addComparison() {
	p.Comparison = []comparisonRow{p.outputsOnlyRow()}
	for _, r := range p.alternatives {
		title := capital(string(r.rule)) + " rule alone"
		about := aboutRule[r.rule]
		switch {
		case r.rule != "":
		case r.scope == model.Recorded:
			title = "Cheapest for these runs"
			about = "Holds only while the runs stay as they are."
		default:
			title = "Cheapest for future runs"
			about = "Holds whatever runs are added."
		}
		row := p.comparisonRow(title, about, r.Outcome)
		row.Same = r.View != nil && p.chosen.View != nil && slices.Equal(r.View.Hidden, p.chosen.View.Hidden)
		switch {
		case r.undecided():
			p.noteUnproved("Whether there is a view for “%s” in the comparison.", title)
		case r.View != nil && !r.View.Optimal:
			row.CostNote = notCheapest
			p.noteUnproved("Whether “%s” in the comparison can cost less than %v.", title, r.View.Cost)
		}
		p.Comparison = append(p.Comparison, row)
	}
	if p.chosen.View != nil {
		row := p.comparisonRow("This view", "", p.chosen)
		row.Chosen = true
		p.Comparison = append(p.Comparison, row)
	}
}

func (p *ownerPage) comparisonRow(title, about string, o Outcome) comparisonRow {
	v := o.View
	if v != nil {
		row := p.viewRow(title, title, safeAt(v.Scope, v.Cost), v.Hidden)
		return comparisonRow{viewRow: row, About: about, Result: "✓ " + scopeTitle(v.Scope), Tone: "good"}
	}
	row := comparisonRow{About: about, Result: "Not settled", Tone: "muted"}
	row.Title = title
	row.NoView = sentence(diag.Flatten(o.Refusal)[0].Message)
	if c, ok := errors.AsType[*plan.Conflict](o.Refusal); ok {
		unmet := c.Unmet[0]
		row.Result = "No view"
		row.NoView = fmt.Sprintf("It cannot give “%s” the Γ\u00a0%v asked.", p.w.Steps[unmet.Step].Name, unmet.Gamma)
		if unmet.Item != model.Joint {
			row.NoView = sentence(p.w.Asks(unmet.Demand) + ", which it cannot give")
		}
	}
	return row
}

func (p *ownerPage) outputsOnlyRow() comparisonRow {
	const title = outputsOnlyTitle
	const about = "Hide what the private steps write, and nothing else."
	o := p.outputsOnly
	if o.View != nil {
		row := p.comparisonRow(title, about, o.Outcome)
		row.Because = p.weakest(o.View)
		return row
	}
	row := comparisonRow{About: about, Result: "✗ Not proved safe", Tone: "bad"}
	var short []audit.Bounds
	for _, b := range o.bounds {
		if b.Verdict() == audit.Unsafe {
			short = append(short, b)
		}
	}
	switch {
	case short != nil:
		row.Result = "✗ Not safe"
		row.Because = p.shortfall(short)
	case o.bounds != nil:
		row.Because = "The audit could not tell what Γ it leaves."
		p.noteUnproved("What Γ is left by hiding only the private steps’ outputs.")
	default:
		row.Because = "No rule proves it. The Γ that it leaves can be counted only in the rows of runs."
	}
	row.viewRow = p.viewRow(title, title, row.Result+". "+row.Because, o.hidden)
	return row
}

// shortfall says what is left of the demands that are unmet when only private outputs are hidden.
func (p *ownerPage) shortfall(short []audit.Bounds) string {
	b := slices.MinFunc(short, func(a, b audit.Bounds) int {
		return cmp.Compare(a.AtMost/a.Demand.Required(), b.AtMost/b.Demand.Required())
	})
	d := b.Demand
	left := ""
	if b.AtLeast < b.AtMost || len(p.job.After) > 0 { // the bounds are of this view alone
		left = "at most "
	}
	name, measure := p.measured(d)
	other := "other step"
	if len(p.w.ItemDemands()) > 0 {
		other = "other demand"
	}
	text := fmt.Sprintf("It leaves “%s” %s%s\u00a0%s, of the %s asked.",
		name, left, measure, d.Format(b.AtMost), d.Format(d.Required()))
	if len(short) > 1 {
		text += fmt.Sprintf(" It fails %s too.", plural(len(short)-1, other))
	}
	return text
}

// weakest says what a view proves of the demand that it meets most narrowly.
func (p *ownerPage) weakest(v *model.View) string {
	text := ""
	least := math.Inf(1)
	for i, d := range p.w.Demands {
		amount := v.Covers[i].Amount(d)
		if !d.Trivial() && amount/d.Required() < least {
			least = amount / d.Required()
			name, measure := p.measured(d)
			text = fmt.Sprintf("It leaves “%s” at least %s\u00a0%s.", name, measure, d.Format(amount))
		}
	}
	return text
}

// measured returns the name of what a demand protects, and the words for its measure.
func (p *ownerPage) measured(d model.Demand) (name, measure string) {
	switch {
	case d.Item == model.Joint:
		return p.w.Steps[d.Step].Name, "Γ"
	case d.OnSpread():
		return p.w.Items[d.Item].Name, "a spread of"
	}
	return p.w.Items[d.Item].Name, "Γ"
}
