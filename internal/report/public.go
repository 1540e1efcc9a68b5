package report

import (
	"fmt"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/report/drawing"
)

// public is all that the public page is made from, and so is the allow-list of
// what it may say. Every field is stated in the workflow's outline or in the
// certificate. None may be computed from the runs or from a private step's
// function or dependence: that rules out the Γ proved, covers, costs, warnings
// and the reasons why items are hidden.
type public struct {
	graph    *drawing.Graph // names, the DAG and the hidden items
	scope    model.Scope
	required map[int]value.Count // the Γ that each private step asks for, by node
	// declared says that every item that counts towards Γ has a declared domain.
	declared bool
	skipped  int64 // as the certificate gives it
}

// Public returns the page that can be handed out with a view that a job has proved safe.
// skipped is how many bad rows the release leaves out.
func Public(w *model.Workflow, v *model.View, skipped int64) ([]byte, error) {
	p := public{
		graph:    drawing.Of(w, v.Hidden),
		scope:    v.Scope,
		skipped:  skipped,
		required: map[int]value.Count{},
		declared: len(v.Hidden.Among(w.Uncounted())) == 0,
	}
	for _, s := range w.Privates() {
		p.required[drawing.StepNode(w, s)] = w.Gamma(s)
	}
	return p.render()
}

type publicPage struct {
	Name, Headline string
	Facts          []fact
	Steps          []publicStep
	WhoCanVerify   string
	Explorer       *explorer
}

type publicStep struct {
	Step      chip
	Guarantee string
}

func (p public) render() ([]byte, error) {
	e := newExplorer(p.graph)
	if err := e.draw(); err != nil {
		return nil, err
	}
	page := publicPage{Name: p.graph.Title, Explorer: e}
	var hidden, visible, protected int
	for node, n := range p.graph.Nodes {
		switch n.Kind {
		case drawing.HiddenItem:
			hidden++
			e.Data.Details[node] = detail{Text: []string{"It is left out of every published run."}}
		case drawing.VisibleItem:
			visible++
		case drawing.PrivateStep:
			guarantee := "None is claimed for this step."
			gamma := p.required[node]
			if gamma > 1 {
				protected++
				guarantee = fmt.Sprintf("At least %s possible answers remain for each input that it had.", gamma)
			}
			page.Steps = append(page.Steps, publicStep{Step: e.chip(node), Guarantee: guarantee})
			e.Data.Details[node] = detail{Text: []string{guarantee}}
		}
	}
	page.Headline = fmt.Sprintf("This release hides %s of %s to protect %s.",
		count(hidden), plural(hidden+visible, "item"), plural(protected, "private step"))
	if protected == 0 {
		page.Headline = fmt.Sprintf("This release hides %s of %s.", count(hidden), plural(hidden+visible, "item"))
	}

	page.WhoCanVerify = "Anyone can do this: the proof needs no private data."
	if p.scope == model.Recorded || !p.declared {
		page.WhoCanVerify = "This proof depends on hidden values, so checking it takes the complete runs, " +
			"which only the owner has."
	}
	page.Facts = []fact{
		{Label: "Published", Value: plural(visible, "item"), Note: "With their true values: no noise is added."},
		scopeFact(p.scope),
	}
	if p.skipped > 0 {
		page.Facts = append(page.Facts, fact{
			Label: "Skipped",
			Value: plural(int(p.skipped), "row") + " left out",
			Note:  "They broke the model in the workflow file. The guarantee assumes that the model is right.",
		})
	}
	return render("public.html", page)
}
