package report

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/report/drawing"
)

// Owner returns the owner's page for what a job planned, or if given is set, for the
// view that it was given. The page draws on private data. Its further searches share
// one time limit of the job.
func Owner(ctx context.Context, job *release.Job, chosen Outcome, given bool) ([]byte, error) {
	s, err := analyse(ctx, job, chosen, given)
	if err != nil {
		return nil, err
	}
	w := job.W
	hidden := job.W.Marked(model.Never)
	if chosen.View != nil {
		hidden = chosen.View.Hidden
	}
	p := &ownerPage{analysis: s, w: w, Name: w.Name, Explorer: newExplorer(drawing.Of(w, hidden))}
	if chosen.View != nil {
		p.Explorer.Hint = "Select a hidden item to see how it would leak, or a private step to see what protects it."
		p.addVerdict(chosen.View)
		p.addReasons(chosen.View)
	} else {
		p.addRefusal()
	}
	p.addCostTables()
	p.addComparison()
	p.addRuns()
	if err := p.Explorer.draw(); err != nil {
		return nil, err
	}
	return render("owner.html", p)
}

// ownerPage is an analysis put into words, for assets/owner.html.
type ownerPage struct {
	*analysis
	w *model.Workflow

	Name, Headline string
	Refusal        []string
	Facts          []fact
	Steps          []provedStep
	Rules          map[model.Rule]string // what those in Steps mean
	Unproved       []string
	Explorer       *explorer

	Varied     string // whose Γ the chart varies, unless it is every private step's
	Chart      *chart
	CostTables []costTable
	Comparison []comparisonRow

	Warnings []warning
	Runs     *runsSection
}

type provedStep struct {
	Step          chip
	Asked, Proved value.Count
	Rule          model.Rule
	Cover         chips
}

func (p *ownerPage) addVerdict(v *model.View) {
	hidden := v.Hidden.List()
	p.Headline = fmt.Sprintf("Safe to release with %s of %s hidden.", count(len(hidden)),
		plural(len(p.w.Items), "item"))
	if len(hidden) == 0 {
		p.Headline = "Safe to release with nothing hidden."
	}
	total := p.w.Cost(p.w.Set().Complement())
	p.Facts = []fact{
		scopeFact(v.Scope),
		{
			Label: "Cost of what is hidden",
			Value: v.Cost.String(),
			Note:  fmt.Sprintf("Hiding every item would cost %v.", total),
		},
		p.cheapest(v),
	}
}

func (p *ownerPage) cheapest(v *model.View) fact {
	const label = "Is it the cheapest?"
	switch {
	case p.given:
		return fact{Label: label, Value: "Chosen by hand", Note: "The comparison below has the cheapest."}
	case !v.Optimal:
		p.noteUnproved("Whether this view is the cheapest. It costs %v, and the cheapest costs at least %v.", v.Cost,
			v.Bound)
		return fact{Label: label, Value: "Not proved", Note: fmt.Sprintf("The cheapest costs at least %v.", v.Bound)}
	case len(p.job.Rules) > 0:
		return fact{Label: label, Value: "Yes, by the rules chosen", Note: "Other rules may find a cheaper view."}
	case v.Scope == model.Recorded:
		return fact{Label: label, Value: "Yes, proved", Note: "No cheaper safe view of these runs exists."}
	}
	return fact{Label: label, Value: "Yes, proved", Note: "No cheaper view follows from Scrim’s rules."}
}

// noteUnproved adds a question that the searches left open.
func (p *ownerPage) noteUnproved(format string, args ...any) {
	p.Unproved = append(p.Unproved, fmt.Sprintf(format, args...))
}

func (p *ownerPage) addRefusal() {
	p.Explorer.Hint = "There is no safe view to draw, so this is the workflow with nothing hidden by choice. " +
		"The tables below may have views to try."
	switch {
	case p.given:
		p.Headline = "Do not release: this view is not proved safe."
	case p.chosen.undecided():
		p.Headline = "Do not release: no safe view was found."
	default:
		p.Headline = "Do not release: no view meets the demands."
	}
	for _, problem := range diag.Flatten(p.chosen.Refusal) {
		p.Refusal = append(p.Refusal, sentence(problem.Message))
		if problem.Remedy != "" {
			p.Refusal = append(p.Refusal, "What to do: "+problem.Remedy+".")
		}
	}
}

// sentence makes a message of the command line into a sentence.
func sentence(message string) string {
	return capital(strings.TrimSuffix(message, ".")) + "."
}

func capital(s string) string {
	_, size := utf8.DecodeRuneInString(s)
	return strings.ToUpper(s[:size]) + s[size:]
}
