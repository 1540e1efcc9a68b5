package drawing

import (
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/report/layout"
)

// Of returns the graph of a workflow under a view. Items keep their numbers as
// nodes, and steps follow them: see StepNode.
//
// An edge says that a step reads or writes an item. Which output depends on
// which input is left out, as that is part of a private step's secret.
func Of(w *model.Workflow, hidden model.Set) *Graph {
	g := &Graph{Title: w.Name}
	for i, item := range w.Items {
		n := Node{Name: item.Name, Kind: VisibleItem}
		if hidden[i] {
			n.Kind = HiddenItem
		}
		g.Nodes = append(g.Nodes, n)
	}
	for s, step := range w.Steps {
		n := Node{Name: step.Name, Kind: PublicStep}
		if step.Private {
			n.Kind = PrivateStep
			n.Note = "Γ " + w.Gamma(s).String()
		}
		g.Nodes = append(g.Nodes, n)
		for _, i := range step.Inputs {
			g.Edges = append(g.Edges, layout.Edge{From: i, To: StepNode(w, s)})
		}
		for _, i := range step.Outputs {
			g.Edges = append(g.Edges, layout.Edge{From: StepNode(w, s), To: i})
		}
	}
	return g
}

// StepNode returns the number of a step's node in the graph that Of returns.
func StepNode(w *model.Workflow, step int) int { return len(w.Items) + step }
