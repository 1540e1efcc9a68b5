package report

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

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
		p.summary = job.Summarize(chosen.View)
		p.addVerdict(chosen.View)
		p.addReasons(chosen.View)
		p.addOutputs(chosen.View)
	} else {
		p.addRefusal()
	}
	p.addLearning()
	if len(w.Demands) > 0 {
		p.addCostTables()
		p.addComparison()
	}
	p.addRuns()
	if err := p.Explorer.draw(); err != nil {
		return nil, err
	}
	return render("owner.html", p)
}

// ownerPage is an analysis put into words, for assets/owner.html.
type ownerPage struct {
	*analysis
	w       *model.Workflow
	summary release.Summary // of the chosen view

	Name, Headline string
	Refusal        []string
	Cards          []summaryCard
	Facts          []fact
	Steps          []provedStep
	Rules          map[model.Rule]string // what those in Steps mean
	Outputs        []outputRow
	MoreOutputs    int
	Unproved       []string
	Learning       *learningSection // nil if there was no rehearsal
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

// noteUnproved adds a question that the searches left open.
func (p *ownerPage) noteUnproved(format string, args ...any) {
	p.Unproved = append(p.Unproved, fmt.Sprintf(format, args...))
}

// sentence makes a message of the command line into a sentence.
func sentence(message string) string {
	return capital(strings.TrimSuffix(message, ".")) + "."
}

func capital(s string) string {
	_, size := utf8.DecodeRuneInString(s)
	return strings.ToUpper(s[:size]) + s[size:]
}
