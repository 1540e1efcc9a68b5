package model

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model/value"
)

// Downward returns the given items and everything that depends on them, directly or not.
func (w *Workflow) Downward(items ...int) Set {
	return w.Set(graph.Reach(items, func(item int) []int { return w.Items[item].Feeds })...)
}

// Closed returns the outputs of steps that are in a set together with everything that depends on them.
func (w *Workflow) Closed(set Set) Set {
	closed := w.Set()
	for _, step := range slices.Backward(w.Steps) {
		for _, out := range step.Outputs {
			closed[out] = set[out] && closed.Has(w.Items[out].Feeds...)
		}
	}
	return closed
}

// PrivateReaders returns the private steps that read an item, in order.
func (w *Workflow) PrivateReaders(item int) []int { return w.readers(item, true) }

// PublicReaders returns the public steps that read an item, in order.
func (w *Workflow) PublicReaders(item int) []int { return w.readers(item, false) }

func (w *Workflow) readers(item int, private bool) []int {
	var steps []int
	for _, step := range w.Items[item].Readers {
		if w.Steps[step].Private == private {
			steps = append(steps, step)
		}
	}
	return steps
}

// Reached returns a test of whether an item is an output of a step, or depends on one.
// It looks no further than it is asked to, and remembers its answers.
func (w *Workflow) Reached(step int) func(item int) bool {
	known := map[int]bool{}
	// Steps are in order, so only the outputs of later ones need a look at their needs.
	open := func(item int) bool {
		_, ok := known[item]
		return !ok && w.Items[item].Producer > step
	}
	answer := func(item int) bool { return known[item] || w.Items[item].Producer == step }
	return func(item int) bool {
		if !open(item) {
			return answer(item)
		}
		earlier := graph.Reach([]int{item}, func(item int) []int {
			return slices.DeleteFunc(slices.Clone(w.Items[item].Needs), func(need int) bool { return !open(need) })
		})
		slices.SortFunc(earlier, func(a, b int) int { return w.Items[a].Producer - w.Items[b].Producer })
		for _, item := range earlier {
			known[item] = slices.ContainsFunc(w.Items[item].Needs, answer)
		}
		return known[item]
	}
}

// Computable reports whether the observer and Scrim can both work an item out from its inputs in one run.
func (w *Workflow) Computable(item int) bool {
	producer := w.Items[item].Producer
	return producer >= 0 && !w.Steps[producer].Private && w.Steps[producer].Known()
}

// Constants returns the items that public steps compute from nothing but other such items, with their values.
func (w *Workflow) Constants() map[int]value.Value {
	constants := map[int]value.Value{}
	varies := func(item int) bool {
		_, ok := constants[item]
		return !ok
	}
	for s, step := range w.Steps {
		for port, out := range step.Outputs {
			if !w.Computable(out) || slices.ContainsFunc(w.Items[out].Needs, varies) {
				continue
			}
			inputs := make([]value.Value, len(step.Inputs))
			for i, in := range step.Inputs {
				inputs[i] = constants[in]
			}
			if v, err := w.Eval(s, port, inputs); err == nil {
				constants[out] = v
			}
		}
	}
	return constants
}

// Fixes reports whether every run that gives a private step one input has one value of an item.
func (s *Step) Fixes(item int) bool { return s.Random || slices.Contains(s.Inputs, item) }
