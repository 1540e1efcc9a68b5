package report

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/certificate"
	"github.com/scrim/scrim/internal/cover"
	"github.com/scrim/scrim/internal/drawing"
	"github.com/scrim/scrim/internal/explain"
	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/workflow"
)

// Owner returns the owner's page for what a job planned, or if given is set, for the
// view that it was given. The page draws on private data. Its further searches share
// one time limit of the job.
func Owner(ctx context.Context, job *release.Job, chosen Outcome, given bool) ([]byte, error) {
	s, err := newStudy(ctx, job, chosen, given)
	if err != nil {
		return nil, err
	}
	w, hidden := job.W, job.W.Marked(workflow.Never)
	if chosen.View != nil {
		hidden = chosen.View.Hidden
	}
	p := &ownerPage{study: s, w: w, Name: w.Name, Explorer: newExplorer(drawing.Of(w, hidden))}
	if chosen.View != nil {
		p.Explorer.Hint = "Select a hidden item to see how it would leak, or a private step to see what protects it."
		p.addVerdict(chosen.View)
		p.addReasons(chosen.View)
	} else {
		p.addRefusal()
	}
	p.addPrices()
	p.addComparison()
	p.addRuns()
	if err := p.Explorer.draw(); err != nil {
		return nil, err
	}
	return render("owner.html", p)
}

// ownerPage is a study put into words, for assets/owner.html.
type ownerPage struct {
	*study
	w *workflow.Workflow

	Name, Headline string
	Refusal        []string
	Hidden         chips
	Facts          []fact
	Steps          []provedStep
	Unproved       []string
	Explorer       *explorer

	Varied string // whose Γ the chart varies, unless it is every private step's
	Chart  *chart
	Prices []priceTable
	Ways   []way

	Warnings []warning
	Runs     *runs
}

type provedStep struct {
	Step          chip
	Asked, Proved workflow.Count
	Rule          cover.Rule
	How           string // in the first row of each rule
	Cover         chips
}

func (p *ownerPage) addVerdict(v *cover.View) {
	hidden := v.Hidden.List()
	p.Hidden = p.Explorer.hiddenChips(hidden, 12)
	p.Headline = fmt.Sprintf("Safe to release with %s of %s hidden.", count(len(hidden)), plural(len(p.w.Items), "item"))
	if len(hidden) == 0 {
		p.Headline = "Safe to release with nothing hidden."
	}
	total := p.w.Cost(p.w.Set().Complement())
	p.Facts = []fact{
		scopeFact(v.Scope),
		{"Cost of what is hidden", v.Cost.String(), fmt.Sprintf("Hiding every item would cost %v.", total)},
		p.cheapest(v),
	}
}

func (p *ownerPage) cheapest(v *cover.View) fact {
	const label = "Is it the cheapest?"
	switch {
	case p.given:
		return fact{label, "Chosen by hand", "The comparison below has the cheapest."}
	case !v.Optimal:
		p.Unproved = append(p.Unproved, fmt.Sprintf("Whether this view is the cheapest. It costs %v, and the cheapest costs at least %v.", v.Cost, v.Bound))
		return fact{label, "Not proved", fmt.Sprintf("The cheapest costs at least %v.", v.Bound)}
	case len(p.job.Rules) > 0:
		return fact{label, "Yes, by the rules chosen", "Other rules may find a cheaper view."}
	case v.Scope == certificate.Recorded:
		return fact{label, "Yes, proved", "No cheaper safe view of these runs exists."}
	}
	return fact{label, "Yes, proved", "No cheaper view follows from Scrim’s rules."}
}

func (p *ownerPage) addRefusal() {
	switch {
	case p.given:
		p.Headline = "Do not release: this view is not proved safe."
	case p.chosen.undecided():
		p.Headline = "Do not release: no safe view was found."
	default:
		p.Headline = "Do not release: no view meets the demands."
	}
	for _, problem := range fault.Flatten(p.chosen.Refusal) {
		p.Refusal = append(p.Refusal, sentence(problem.Message))
		if problem.Remedy != "" {
			p.Refusal = append(p.Refusal, "What to do: "+problem.Remedy+".")
		}
	}
}

// addReasons fills in the table of private steps, and what selecting a step or an item shows.
func (p *ownerPage) addReasons(v *cover.View) {
	reasons, e := explain.New(p.w, v), p.Explorer
	described := map[cover.Rule]bool{}
	for _, c := range v.Covers {
		node, items, asked := drawing.StepNode(p.w, c.Step), reasons.Cover(c), p.w.Steps[c.Step].Gamma
		row := provedStep{Step: e.chip(node), Asked: asked, Proved: c.AtLeast, Rule: c.Rule, Cover: e.hiddenChips(items, 5)}
		if !described[c.Rule] {
			row.How, described[c.Rule] = sentence(explain.Rule(c.Rule)), true
		}
		p.Steps = append(p.Steps, row)
		text := []string{sentence(explain.Rule(c.Rule))}
		if c.Rule != cover.None {
			text = []string{
				fmt.Sprintf("It asks for Γ %v, and %v is proved.", asked, c.AtLeast),
				fmt.Sprintf("It is protected by the %s rule: %s.", c.Rule, explain.Rule(c.Rule)),
			}
		}
		e.Data.Details[node] = detail{Text: text, Cover: items}
	}
	for _, it := range v.Hidden.List() {
		reason := reasons.Of(it)
		d := detail{Text: []string{fmt.Sprintf("Hidden: %s.", reason.Text), fmt.Sprintf("Hiding it costs %v.", p.w.Price(it))}, Path: p.withSteps(reason.Path)}
		if other, tried := p.ifShown[it]; tried {
			p.addIfShown(&d, it, other)
		}
		e.Data.Details[it] = d
	}
	for _, it := range p.w.Marked(workflow.Always).List() {
		e.Data.Details[it] = detail{Text: []string{fmt.Sprintf("Visible: %s.", reasons.Of(it).Text)}}
	}
}

func (p *ownerPage) addIfShown(d *detail, item int, other Outcome) {
	if other.View == nil {
		d.Text = append(d.Text, fmt.Sprintf("With it shown, %s.", fault.Flatten(other.Refusal)[0].Message))
		return
	}
	best := "the cheapest view"
	if !other.View.Optimal {
		best = "the best view found"
	}
	d.Text = append(d.Text, fmt.Sprintf("With it shown, %s costs %v, where this one costs %v.", best, other.View.Cost, p.chosen.View.Cost))
	view := p.Explorer.addView("With "+p.w.Items[item].Name+" shown", safeAt(other.View.Scope, other.View.Cost), other.View.Hidden.List())
	d.View = &view
}

// withSteps returns the nodes of a path of items: each item, after the step that writes it.
func (p *ownerPage) withSteps(items []int) []int {
	var nodes []int
	for _, it := range items {
		if step := p.w.Items[it].Producer; step >= 0 {
			nodes = append(nodes, drawing.StepNode(p.w, step))
		}
		nodes = append(nodes, it)
	}
	return nodes
}

type warning struct{ Text, Remedy string }

// runs is what the page says of the runs.
type runs struct {
	LeftOut []string
	Caption string
	Columns []string
	Rows    [][]string
}

const previewRows, previewColumns, previewCell = 10, 60, 120

func (p *ownerPage) addRuns() {
	for _, w := range p.warnings {
		p.Warnings = append(p.Warnings, warning{sentence(w.Message), sentence(w.Hint)})
	}
	if p.facts == nil {
		return
	}
	r := &runs{LeftOut: p.facts.Unnamed, Caption: "Nothing, as there is no safe view."}
	if p.Runs = r; p.chosen.View == nil {
		return
	}
	visible := p.chosen.View.Hidden.Complement().Among(p.facts.Order)
	shown := visible[:min(len(visible), previewColumns)]
	for _, it := range shown {
		r.Columns = append(r.Columns, p.w.Items[it].Column)
	}
	for _, values := range p.facts.Sample[:min(len(p.facts.Sample), previewRows)] {
		row := make([]string, len(shown))
		for i, it := range shown {
			row[i] = clip(values[it].String(), previewCell)
		}
		r.Rows = append(r.Rows, row)
	}
	r.Caption = fmt.Sprintf("%s of %s.", plural(int(p.facts.Rows), "row"), plural(len(visible), "column"))
	if p.facts.Skipped > 0 {
		r.Caption += fmt.Sprintf(" Left out for breaking the workflow: %s.", plural(int(p.facts.Skipped), "row"))
	}
	switch {
	case len(shown) < len(visible) && r.Rows != nil:
		r.Caption += fmt.Sprintf(" Here are the first %s and %s.", plural(len(r.Rows), "row"), plural(len(shown), "column"))
	case int64(len(r.Rows)) < p.facts.Rows && r.Rows != nil:
		r.Caption += fmt.Sprintf(" Here are the first %s.", plural(len(r.Rows), "row"))
	}
}

func clip(s string, most int) string {
	if runes := []rune(s); len(runes) > most {
		return string(slices.Replace(runes, most-1, len(runes), '…'))
	}
	return s
}

// sentence makes a message of the command line into a sentence.
func sentence(message string) string {
	return capital(strings.TrimSuffix(message, ".")) + "."
}

func capital(s string) string {
	_, size := utf8.DecodeRuneInString(s)
	return strings.ToUpper(s[:size]) + s[size:]
}
