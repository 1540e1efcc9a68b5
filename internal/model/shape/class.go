package shape

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// Class is one of the paper's kinds of workflow. Each includes those before it.
type Class string

const (
	Chain             Class = "chain"
	Tree              Class = "tree"
	SinglePredecessor Class = "single-predecessor"
	General           Class = "general"
)

// Classify returns the narrowest class of w, and why it is no narrower.
func Classify(w *model.Workflow) (Class, string) {
	for _, item := range w.Items {
		if len(item.Readers) > 1 {
			return General, fmt.Sprintf("steps %s and %s share the input %s",
				w.Steps[item.Readers[0]].Name, w.Steps[item.Readers[1]].Name, item.Name)
		}
	}
	why := secondPredecessor(w)
	if why != "" {
		return General, why
	}
	for _, step := range w.Steps {
		from := distinct(step.Inputs, func(it int) []int { return []int{w.Items[it].Producer} })
		if len(from) > 1 {
			return SinglePredecessor, fmt.Sprintf("no input is shared and each public closure "+
				"has one private predecessor, "+
				"but step %s reads from both %s and %s",
				step.Name, w.Steps[from[0]].Name, w.Steps[from[1]].Name)
		}
	}
	for _, step := range w.Steps {
		to := distinct(step.Outputs, func(it int) []int { return w.Items[it].Readers })
		if len(to) > 1 {
			return Tree, fmt.Sprintf("every step reads from at most one other, but step %s feeds both %s and %s",
				step.Name, w.Steps[to[0]].Name, w.Steps[to[1]].Name)
		}
	}
	return Chain, "every step reads from at most one other, and feeds at most one other"
}

// distinct returns the steps that any of items leads to, rising.
func distinct(items []int, steps func(item int) []int) []int {
	var all []int
	for _, it := range items {
		all = append(all, steps(it)...)
	}
	slices.Sort(all)
	return slices.DeleteFunc(slices.Compact(all), func(s int) bool { return s < 0 })
}

// secondPredecessor names a step in a private step's public closure that does not
// have it as its only private predecessor, if there is one.
func secondPredecessor(w *model.Workflow) string {
	before := make([][]int, len(w.Steps)) // up to two private steps with a public path to this one
	for s, step := range w.Steps {
		if step.Private {
			continue
		}
		before[s] = distinct(step.Inputs, func(it int) []int {
			from := w.Items[it].Producer
			if from >= 0 && !w.Steps[from].Private {
				return before[from]
			}
			return []int{w.Items[it].Producer}
		})
		before[s] = before[s][:min(len(before[s]), 2)]
	}
	for _, part := range NewPublic(w).Parts {
		i := slices.IndexFunc(part.Steps, func(s int) bool { return len(before[s]) > 0 })
		if i < 0 {
			continue // in no closure
		}
		p := before[part.Steps[i]][0]
		for _, s := range part.Steps {
			where := func() string {
				return fmt.Sprintf("step %s is in the public closure of %s", w.Steps[s].Name, w.Steps[p].Name)
			}
			if len(before[s]) == 0 {
				return where() + ", which has no directed path to it"
			}
			other := slices.IndexFunc(before[s], func(q int) bool { return q != p })
			if other >= 0 {
				return where() + ", and also follows private step " + w.Steps[before[s][other]].Name
			}
		}
	}
	return ""
}
