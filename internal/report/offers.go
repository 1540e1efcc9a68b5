package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/plan/sweep"
)

// An offer is a view in a row of a table, with its price. With no Cost, the row
// says Instead.
type offer struct {
	Title          string
	Chosen, Same   bool // it is the chosen view, or another way to it
	Cost, CostNote string
	Hidden         chips
	View           int // among those that the drawing can try on
	Instead        string
}

// offer returns a row for a view. The drawing calls the view heading, and says text of it.
func (p *ownerPage) offer(title, heading, text string, hidden model.Set) offer {
	items := hidden.List()
	return offer{
		Title: title, Cost: p.w.Cost(hidden).String(), Hidden: p.Explorer.hiddenChips(items, 6),
		View: p.Explorer.addView(heading, text, items),
	}
}

func safeAt(scope model.Scope, cost model.Cost) string {
	return fmt.Sprintf("%s, at cost %v.", scopeTitle(scope), cost)
}

const notCheapest = "or less"

type priceTable struct {
	Title string
	Rows  []offer
}

func (p *ownerPage) addPrices() {
	varied := sweep.Varied(p.w)
	if len(varied) < len(p.w.Privates()) {
		p.Varied = fmt.Sprintf("Γ rises for %s; the other private steps keep their own.", diag.Some(p.w.StepNames(varied), 4))
	}
	// The chosen view has a place on the chart only if the steps ask for one Γ.
	var gamma value.Count
	var cost model.Cost
	if v := p.chosen.View; v != nil {
		gamma, cost = sweep.Asked(p.w), v.Cost
	}
	p.Chart = newChart(p.curves, gamma, cost)
	for _, c := range p.curves {
		p.Prices = append(p.Prices, p.priceTable(c, gamma))
	}
}

func (p *ownerPage) priceTable(c sweep.Curve, asked value.Count) priceTable {
	t := priceTable{Title: scopeTitle(c.Scope)}
	for i, l := range c.Levels {
		row := p.offer(l.Stretch(), "Γ "+l.Stretch(), safeAt(c.Scope, l.Cost), l.Hidden)
		row.Chosen = i == c.At(asked) && c.Scope == p.job.Scope && slices.Equal(l.Hidden, p.chosen.View.Hidden)
		if !l.Optimal {
			row.CostNote = notCheapest
		}
		t.Rows = append(t.Rows, row)
	}
	if slices.ContainsFunc(c.Levels, func(l sweep.Level) bool { return !l.Optimal }) {
		p.Unproved = append(p.Unproved, fmt.Sprintf("Whether %s has a lower price where its table says “%s”.", scopeName(c.Scope), notCheapest))
	}
	if c.Beyond() == 0 {
		return t
	}
	rest := offer{Title: sweep.Level{From: c.Beyond(), To: value.Many}.Stretch(), Instead: "No view is safe."}
	switch {
	case c.Complete && (c.Scope == model.Future || len(p.job.Rules) > 0):
		rest.Instead = "The rules prove no view safe."
	case c.Obstacle != nil:
		rest.Instead = "Not settled: " + diag.Flatten(c.Obstacle)[0].Message + "."
	case !c.Complete:
		rest.Instead = "Not settled."
		p.Unproved = append(p.Unproved, fmt.Sprintf("Whether %s has a safe view at Γ %s.", scopeName(c.Scope), rest.Title))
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

// A way is a row of the comparison.
type way struct {
	offer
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
	p.Ways = []way{p.obviousWay()}
	for _, r := range p.rivals {
		title, about := capital(string(r.rule))+" rule alone", aboutRule[r.rule]
		switch {
		case r.rule != "":
		case r.scope == model.Recorded:
			title, about = "Cheapest for these runs", "Holds only while the runs stay as they are."
		default:
			title, about = "Cheapest for future runs", "Holds whatever runs are added."
		}
		row := p.way(title, about, r.Outcome)
		row.Same = r.View != nil && p.chosen.View != nil && slices.Equal(r.View.Hidden, p.chosen.View.Hidden)
		switch {
		case r.undecided():
			p.Unproved = append(p.Unproved, fmt.Sprintf("Whether there is a view for “%s” in the comparison.", title))
		case r.View != nil && !r.View.Optimal:
			row.CostNote = notCheapest
			p.Unproved = append(p.Unproved, fmt.Sprintf("Whether “%s” in the comparison can cost less than %v.", title, r.View.Cost))
		}
		p.Ways = append(p.Ways, row)
	}
	if p.chosen.View != nil {
		row := p.way("This view", "", p.chosen)
		row.Chosen = true
		p.Ways = append(p.Ways, row)
	}
}

func (p *ownerPage) way(title, about string, o Outcome) way {
	if v := o.View; v != nil {
		row := p.offer(title, title, safeAt(v.Scope, v.Cost), v.Hidden)
		return way{offer: row, About: about, Result: "✓ " + scopeTitle(v.Scope), Tone: "good"}
	}
	row := way{About: about, Result: "Not settled", Tone: "muted"}
	row.Title, row.Instead = title, sentence(diag.Flatten(o.Refusal)[0].Message)
	if c, ok := errors.AsType[*plan.Conflict](o.Refusal); ok {
		step := &p.w.Steps[c.Step]
		row.Result, row.Instead = "No view", fmt.Sprintf("It cannot give “%s” the Γ\u00a0%v asked.", step.Name, p.w.Gamma(c.Step))
	}
	return row
}

func (p *ownerPage) obviousWay() way {
	const title, about = "Only the private outputs", "Hide what the private steps write, and nothing else."
	o := p.obvious
	if o.View != nil {
		row := p.way(title, about, o.Outcome)
		weakest := slices.MinFunc(o.View.Covers, func(a, b model.Cover) int {
			return byMargin(a.AtLeast, p.w.Gamma(a.Step), b.AtLeast, p.w.Gamma(b.Step))
		})
		row.Because = fmt.Sprintf("It leaves “%s” at least Γ\u00a0%v.", p.w.Steps[weakest.Step].Name, weakest.AtLeast)
		return row
	}
	row := way{About: about, Result: "✗ Not proved safe", Tone: "bad"}
	var short []int
	for step, b := range o.bounds {
		if p.w.Steps[step].Private && b.Verdict() == audit.Unsafe {
			short = append(short, step)
		}
	}
	switch {
	case short != nil:
		row.Result, row.Because = "✗ Not safe", p.shortfall(short)
	case o.bounds != nil:
		row.Because = "The audit could not tell what Γ it leaves."
		p.Unproved = append(p.Unproved, "What Γ is left by hiding only the private steps’ outputs.")
	default:
		row.Because = "No rule proves it. The Γ that it leaves can be counted only in the rows of runs."
	}
	row.offer = p.offer(title, title, row.Result+". "+row.Because, o.hidden)
	return row
}

// shortfall says what the obvious view leaves of the steps that it fails.
func (p *ownerPage) shortfall(short []int) string {
	bounds := p.obvious.bounds
	worst := slices.MinFunc(short, func(a, b int) int {
		return byMargin(bounds[a].AtMost, bounds[a].Required, bounds[b].AtMost, bounds[b].Required)
	})
	b, left := bounds[worst], ""
	if b.AtLeast < b.AtMost || len(p.job.After) > 0 { // the bounds are of this view alone
		left = "at most "
	}
	text := fmt.Sprintf("It leaves “%s” %sΓ\u00a0%v, of the %v asked.", p.w.Steps[worst].Name, left, b.AtMost, b.Required)
	if len(short) > 1 {
		text += fmt.Sprintf(" It fails %s too.", plural(len(short)-1, "other step"))
	}
	return text
}

// byMargin orders two steps by the Γ that each has, over the Γ that it asks for.
func byMargin(has, asks, otherHas, otherAsks value.Count) int {
	return cmp.Compare(float64(has)/float64(asks), float64(otherHas)/float64(otherAsks))
}
