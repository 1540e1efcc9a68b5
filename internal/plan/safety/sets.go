package safety

import (
	"context"
	"iter"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Sets yields hidden sets of one step's items, each once and in a slice of its
// own. There may be very many. They end early when the context does.
type Sets = iter.Seq[[]int]

// subsets yields each way to split items into those taken and those left,
// taking few before many.
func subsets(ctx context.Context, items []int) iter.Seq2[[]int, []int] {
	return func(yield func(taken, left []int) bool) {
		var choose func(from, more int, taken, left []int) bool
		choose = func(from, more int, taken, left []int) bool {
			if more == 0 {
				return ctx.Err() == nil && yield(slices.Clone(taken), slices.Concat(left, items[from:]))
			}
			for i := from; i+more <= len(items); i++ {
				if !choose(i+1, more-1, append(taken, items[i]), left) {
					return false
				}
				left = append(left, items[i])
			}
			return true
		}
		for size := 0; size <= len(items) && choose(0, size, nil, nil); size++ {
		}
	}
}

// supersets yields base with each subset of free.
func supersets(ctx context.Context, base, free []int, yield func([]int) bool) bool {
	for more := range subsets(ctx, free) {
		if !yield(slices.Concat(base, more)) {
			return false
		}
	}
	return true
}

func without(items, drop []int) []int {
	return slices.DeleteFunc(slices.Clone(items), func(it int) bool { return slices.Contains(drop, it) })
}

// Safe returns the sets of a private step's outputs whose domains multiply to its Γ.
func Safe(ctx context.Context, w *model.Workflow, step int, seen model.Seen) Sets {
	s := &w.Steps[step]
	return func(yield func([]int) bool) {
		if !s.Private {
			return
		}
		for hidden := range subsets(ctx, s.Outputs) {
			if product(w, hidden, seen) >= w.Gamma(step) && !yield(hidden) {
				return
			}
		}
	}
}

func product(w *model.Workflow, items []int, seen model.Seen) value.Count {
	n := value.Count(1)
	for _, it := range items {
		n = n.Times(w.Size(it, seen))
	}
	return n
}

// DSafe returns the sets in which no visible output depends on a hidden input.
func DSafe(ctx context.Context, w *model.Workflow, step int) Sets {
	s := &w.Steps[step]
	return func(yield func([]int) bool) {
		for hidden, visible := range subsets(ctx, s.Outputs) {
			if !supersets(ctx, hidden, without(s.Inputs, needs(w, visible)), yield) {
				return
			}
		}
	}
}

// USafe returns the sets in which the visible outputs give away the visible inputs.
func USafe(ctx context.Context, w *model.Workflow, step int) Sets {
	s := &w.Steps[step]
	return func(yield func([]int) bool) {
		for hidden, visible := range subsets(ctx, s.Outputs) {
			open := Undetermined(w, step, visible)
			if !supersets(ctx, slices.Concat(hidden, open), without(s.Inputs, open), yield) {
				return
			}
		}
	}
}

// UDSafe returns the sets that are both D-safe and U-safe. In those the visible
// inputs are just the ones that the visible outputs depend on, so only subsets
// of outputs are tried, and only within each group that shares inputs.
func UDSafe(ctx context.Context, w *model.Workflow, step int) Sets {
	s := &w.Steps[step]
	return func(yield func([]int) bool) {
		var choices [][][]int // by group: the sets of outputs that may stay visible
		for _, outputs := range graph.Components(s.Outputs, func(it int) []int { return w.Items[it].Needs }) {
			var good [][]int
			for visible := range subsets(ctx, outputs) {
				if oneToOne(w, step, visible) {
					good = append(good, visible)
				}
			}
			choices = append(choices, good)
		}
		var combine func(group int, visible []int) bool
		combine = func(group int, visible []int) bool {
			if group < len(choices) {
				return !slices.ContainsFunc(choices[group], func(more []int) bool {
					return !combine(group+1, append(visible, more...))
				})
			}
			unused := without(s.Inputs, needs(w, visible))
			free := slices.DeleteFunc(slices.Clone(unused), func(in int) bool { return w.Items[in].Domain.Size() != 1 })
			return supersets(ctx, slices.Concat(without(s.Outputs, visible), without(unused, free)), free, yield) &&
				ctx.Err() == nil
		}
		combine(0, nil)
	}
}

// oneToOne reports whether outputs give away every input that they depend on.
func oneToOne(w *model.Workflow, step int, outputs []int) bool {
	inputs := needs(w, outputs)
	room := value.Count(1)
	for o, tab := range w.Steps[step].Tabs {
		if tab != nil && slices.Contains(outputs, w.Steps[step].Outputs[o]) {
			room = room.Times(tab.Of.Size())
		}
	}
	if product(w, inputs, nil) > room { // more inputs than outputs to tell them by
		return false
	}
	return len(without(inputs, Undetermined(w, step, outputs))) == len(inputs)
}
