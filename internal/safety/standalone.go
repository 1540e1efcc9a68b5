package safety

import (
	"slices"

	"github.com/scrim/scrim/internal/partition"
	"github.com/scrim/scrim/internal/workflow"
)

// Standalone returns the Γ that a step would have on the runs if it stood alone:
// the fewest distinct visible outputs among runs with the same visible inputs,
// times the sizes of the hidden outputs.
func Standalone(w *workflow.Workflow, step int, runs *workflow.Runs, seen workflow.Seen, hidden workflow.Set) workflow.Count {
	s := &w.Steps[step]
	gamma := product(w, hidden.Among(s.Outputs), seen)
	if runs.Len() == 0 {
		return gamma
	}
	inputs := byVisible(w, runs, s.Inputs, hidden, false)
	counts := make([]workflow.Count, inputs.Len())
	for _, run := range inputs.Meet(byVisible(w, runs, s.Outputs, hidden, true)).First {
		counts[inputs.Block[run]]++
	}
	return gamma.Times(slices.Min(counts))
}

// byVisible groups the runs by the visible ones among items. Where no domain
// lists an item's values, two spellings of one output count once, and two
// spellings of one input stay apart: each is the cautious reading.
func byVisible(w *workflow.Workflow, runs *workflow.Runs, items []int, hidden workflow.Set, outputs bool) partition.P {
	p := partition.Whole(runs.Len())
	for _, it := range items {
		if hidden[it] {
			continue
		}
		numbers, first := make([]int32, len(runs.Values[it])), map[workflow.Value]int32{}
		for code, v := range runs.Values[it] {
			if outputs && !w.Items[it].Domain.Listed() {
				v = v.Fold()
			}
			if _, ok := first[v]; !ok {
				first[v] = int32(code)
			}
			numbers[code] = first[v]
		}
		codes := make([]int32, runs.Len())
		for run, code := range runs.Codes[it] {
			codes[run] = numbers[code]
		}
		p = p.Meet(partition.Of(codes, len(runs.Values[it])))
	}
	return p
}
