package report

import (
	"cmp"
	"fmt"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/report/drawing"
)

// public is all that the public page is made from, and so is the allow-list of
// what it may say. Every field is stated in the workflow's outline or in the
// certificate. None may be computed from the runs or from a private step's
// function or dependence: that rules out the Γ and spread proved, covers, costs,
// warnings, the rehearsal and the reasons why items are hidden.
type public struct {
	graph     *drawing.Graph // names, the DAG and the hidden items
	scope     model.Scope
	required  map[int]value.Count // the Γ that each private step asks for, by node
	protected map[int]bool        // by node: the private steps with any demand
	outputs   []publicOutput      // those with a demand, and those that are published in full
	shown     []string            // the private outputs that are published in full
	// declared says that every item that counts towards Γ has a declared domain.
	declared bool
	skipped  int64 // as the certificate gives it
}

// Public returns the page that can be handed out with a view that a job has proved safe.
// skipped is how many bad rows the release leaves out.
func Public(w *model.Workflow, v *model.View, skipped int64) ([]byte, error) {
	p := public{
		graph:     drawing.Of(w, v.Hidden),
		scope:     v.Scope,
		skipped:   skipped,
		required:  map[int]value.Count{},
		protected: map[int]bool{},
		shown:     w.SortedNames(w.ShownOutputs(v.Hidden)),
		declared:  len(v.Hidden.Among(w.Uncounted())) == 0,
	}
	for _, s := range w.Privates() {
		if w.Gamma(s) > 1 {
			p.required[p.graph.Node(drawing.StepIndex(w, s))] = w.Gamma(s)
		}
		if w.Protected(s) && !w.Steps[s].Secret {
			p.protected[p.graph.Node(drawing.StepIndex(w, s))] = true
		}
		for _, item := range w.Steps[s].Outputs {
			guarantee := guaranteeOf(w, item)
			if guarantee != "" || !v.Hidden[item] {
				p.outputs = append(p.outputs, publicOutput{
					item:      item,
					Source:    sourceOf(w, item),
					Published: publishedAs(w, item, v.Hidden),
					Guarantee: cmp.Or(guarantee, "None is claimed for this item alone."),
				})
			}
		}
	}
	return p.render()
}

type publicPage struct {
	Name, Headline string
	Facts          []fact
	Steps          []publicStep
	Outputs        []publicOutput
	Shown          string
	WhoCanVerify   string
	Explorer       *explorer
}

// A publicOutput is a private output or a secret input.
type publicOutput struct {
	item                         int
	Item                         chip
	Source, Published, Guarantee string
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
	var hidden, banded, visible int
	for node, n := range p.graph.Nodes {
		switch n.Kind {
		case drawing.HiddenItem:
			hidden++
			text := "It is left out of every published run."
			if n.Banded {
				banded++
				text = "Its exact value is left out. It is published " + n.Note + "."
			}
			e.Data.Details[node] = detail{Text: []string{text}}
		case drawing.VisibleItem:
			visible++
		case drawing.PrivateStep:
			guarantee := "None is claimed for this step."
			if p.protected[node] {
				guarantee = "Its outputs have guarantees of their own."
			}
			if gamma, ok := p.required[node]; ok {
				guarantee = fmt.Sprintf("At least %s possible answers remain for each input that it had.", gamma)
			}
			page.Steps = append(page.Steps, publicStep{Step: e.nodeChip(node), Guarantee: guarantee})
			e.Data.Details[node] = detail{Text: []string{guarantee}}
		}
	}
	for _, output := range p.outputs {
		output.Item = e.chip(output.item)
		page.Outputs = append(page.Outputs, output)
	}
	if len(p.shown) > 0 {
		page.Shown = diag.Some(p.shown, 12)
	}
	protected := len(p.protected)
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
	if banded > 0 {
		page.Facts[0].Note += fmt.Sprintf(" Also published, but only in bands: %s.", plural(banded, "hidden item"))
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
