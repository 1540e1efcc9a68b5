// Package safety looks at one step on its own: which sets of its items are safe,
// D-safe, U-safe or UD-safe, and its standalone Γ.
package safety

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/partition"
)

// Undetermined returns the inputs of a step that some of its outputs, the visible
// ones, are not known to give away. A hidden set is U-safe when it has them all.
//
// Outputs that share no input say nothing about each other's, so each group is
// listed on its own. A group that is too large to list gives away nothing.
func Undetermined(w *model.Workflow, step int, visible []int) []int {
	s := &w.Steps[step]
	tab := func(item int) *model.Tab { return s.Tabs[slices.Index(s.Outputs, item)] }
	listed := slices.DeleteFunc(slices.Clone(visible), func(it int) bool { return tab(it) == nil })
	determined := map[int]bool{}
	for _, outputs := range graph.Components(listed, func(it int) []int { return w.Items[it].Needs }) {
		inputs := needs(w, outputs)
		if w.Combinations(inputs) > model.MaxRows {
			continue
		}
		rows := int(w.Combinations(inputs))
		seen := partition.Whole(rows)
		for _, out := range outputs {
			seen = seen.Meet(partition.Of(w.Spread(tab(out), inputs), int(tab(out).Of.Size())))
		}
		stride := rows
		for _, in := range inputs {
			size := int(w.Items[in].Domain.Size())
			stride /= size
			determined[in] = seen.Len() == rows || seen.Determines(partition.Digit(rows, stride, size))
		}
	}
	return slices.DeleteFunc(slices.Clone(s.Inputs), func(in int) bool {
		return determined[in] || w.Items[in].Domain.Size() == 1
	})
}

// needs returns the inputs that any of outputs depends on, rising.
func needs(w *model.Workflow, outputs []int) []int {
	var inputs []int
	for _, out := range outputs {
		inputs = append(inputs, w.Items[out].Needs...)
	}
	slices.Sort(inputs)
	return slices.Compact(inputs)
}
