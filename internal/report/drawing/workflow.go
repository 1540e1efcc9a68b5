package drawing

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/report/layout"
)

// Of returns the graph of a workflow under a view.
//
// It draws what the workflow file names. A level of bands, and the step that stands for the source
// of a secret input, are part of their item's node.
//
// An edge says that a step reads or writes an item. Which output depends on
// which input is left out, as that is part of a private step's secret.
func Of(w *model.Workflow, hidden model.Set) *Graph {
	g := &Graph{Title: w.Name, nodeOf: make([]int, len(w.Items)+len(w.Steps))}
	for _, item := range w.WithoutLevels(w.Set().Complement().List()) {
		for _, form := range append([]int{item}, w.Items[item].Levels...) {
			g.nodeOf[form] = len(g.Nodes)
		}
		g.Nodes = append(g.Nodes, itemNode(w, hidden, item))
	}
	for s, step := range w.Steps {
		if step.Secret || w.IsBandStep(s) {
			g.nodeOf[StepIndex(w, s)] = g.nodeOf[step.Outputs[0]]
			continue
		}
		node := len(g.Nodes)
		g.nodeOf[StepIndex(w, s)] = node
		g.Nodes = append(g.Nodes, stepNode(w, s))
		for _, input := range step.Inputs {
			g.Edges = append(g.Edges, layout.Edge{From: g.nodeOf[input], To: node})
		}
		for _, output := range step.Outputs {
			g.Edges = append(g.Edges, layout.Edge{From: node, To: g.nodeOf[output]})
		}
	}
	return g
}

func itemNode(w *model.Workflow, hidden model.Set, item int) Node {
	it := &w.Items[item]
	n := Node{Name: it.Name, Kind: VisibleItem, Levels: len(it.Levels)}
	if it.Producer >= 0 && w.Steps[it.Producer].Secret {
		n.Note = "secret input"
	}
	if hidden[item] {
		n.Kind = HiddenItem
		if level, ok := w.PublishedAs(item, hidden); ok {
			n.Banded = true
			n.Note = fmt.Sprintf("in %d bands", len(w.Items[level].Band.Labels))
		}
	}
	return n
}

func stepNode(w *model.Workflow, step int) Node {
	n := Node{Name: w.Steps[step].Name, Kind: PublicStep}
	if w.Steps[step].Private {
		n.Kind = PrivateStep
		// A step that is protected only by demands on its outputs has no Γ to show.
		if w.Gamma(step) > 1 || !w.Protected(step) {
			n.Note = "Γ " + w.Gamma(step).String()
		}
	}
	return n
}

// StepIndex numbers a workflow's steps after its items, so that one index can name either.
func StepIndex(w *model.Workflow, step int) int { return len(w.Items) + step }

// Node returns the node that draws an item, or a step that is given by its StepIndex.
func (g *Graph) Node(index int) int { return g.nodeOf[index] }

// NodesOf returns the Node of each index, without repeats.
func (g *Graph) NodesOf(indexes []int) []int {
	nodes := make([]int, len(indexes))
	for i, index := range indexes {
		nodes[i] = g.Node(index)
	}
	seen := map[int]bool{}
	return slices.DeleteFunc(nodes, func(node int) bool {
		repeat := seen[node]
		seen[node] = true
		return repeat
	})
}
