package model

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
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
