package proof

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Renamable reports whether the standalone rule may count on an item being
// hidden: every step that reads or writes it is private and runs once.
func Renamable(w *model.Workflow, item int) bool {
	it := &w.Items[item]
	return !slices.ContainsFunc(append([]int{it.Producer}, it.Readers...), func(s int) bool {
		return s >= 0 && (!w.Steps[s].Private || w.Steps[s].Shared())
	})
}

// Standalone returns the Γ that the standalone rule (the paper's Theorem 1)
// proves for a step on these runs when base is hidden. It reads no cell of base.
//
// Witness: two runs that agree on the step's other inputs can trade places, by
// swapping two values of each item of base everywhere. Only private steps touch
// those items, and each is still a function afterwards.
func Standalone(w *model.Workflow, runs *model.Runs, seen model.Seen, step int, base []int) value.Count {
	if slices.ContainsFunc(base, func(it int) bool { return !Renamable(w, it) }) {
		return 1
	}
	return Alone(w, runs, seen, step, base)
}

// Alone returns the Γ that a step would have on the runs if there were no other:
// the fewest distinct visible outputs among runs with the same visible inputs,
// times the sizes of the hidden outputs. By itself it proves nothing.
func Alone(w *model.Workflow, runs *model.Runs, seen model.Seen, step int, base []int) value.Count {
	s := &w.Steps[step]
	inBase := func(it int) bool { return slices.Contains(base, it) }
	inputs, outputs := slices.DeleteFunc(slices.Clone(s.Inputs), inBase), slices.DeleteFunc(slices.Clone(s.Outputs), inBase)
	gamma := value.Count(1)
	for _, it := range base {
		if slices.Contains(s.Outputs, it) {
			gamma = gamma.Times(w.Size(it, seen))
		}
	}
	if len(inputs) == len(s.Inputs) || runs.Len() == 0 {
		return gamma
	}
	// An item that the runs lack is taken at its worst: as an input that tells all
	// runs apart, or as an output that never varies.
	if !runs.Has(inputs...) {
		return gamma
	}
	outputs = slices.DeleteFunc(outputs, func(it int) bool { return !runs.Has(it) })
	groupOf, groups := runs.Group(inputs)
	_, answers := folded(w, runs, outputs).Group(append(inputs, outputs...))
	distinct := make([]value.Count, len(groups))
	for _, run := range answers {
		distinct[groupOf[run]]++
	}
	return gamma.Times(slices.Min(distinct))
}

// folded returns the runs with the spellings of one value made one in some
// items, unless a domain lists them apart.
func folded(w *model.Workflow, runs *model.Runs, items []int) *model.Runs {
	f := *runs
	f.Codes = slices.Clone(runs.Codes)
	for _, it := range items {
		if w.Items[it].Domain.Listed() {
			continue
		}
		codeOf, recode := map[value.Value]uint32{}, make([]uint32, len(runs.Values[it]))
		for code, v := range runs.Values[it] {
			if recode[code] = uint32(code); v.Kind() != value.Text {
				continue
			}
			if first, ok := codeOf[v.Fold()]; ok {
				recode[code] = first
			} else {
				codeOf[v.Fold()] = uint32(code)
			}
		}
		f.Codes[it] = make([]uint32, runs.Len())
		for run, code := range runs.Codes[it] {
			f.Codes[it][run] = recode[code]
		}
	}
	return &f
}
