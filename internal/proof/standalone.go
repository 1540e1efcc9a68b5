package proof

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// standalone checks that the base is the step's own items, and counts on the runs.
func (c *checker) standalone(d model.Demand, cover model.Cover) (float64, error) {
	own := setOf(c.w.Steps[cover.Step].Items())
	for _, item := range cover.Base {
		if !own[item] || !Renamable(c.w, item) {
			return 0, fmt.Errorf("%q is not its own item, or a public step reads or writes it", c.name(item))
		}
	}
	if d.Item != model.Joint || hasPublicNull(c.w, d.Step) {
		return c.freed(d, cover.Base), nil
	}
	return float64(Alone(c.w, c.evidence.Runs, c.evidence.Seen, cover.Step, cover.Base)), nil
}

// hasPublicNull reports whether some output of a step may be publicly empty. Two runs with different
// empty cells are no candidates for each other, so the standalone rule then counts only hidden outputs.
func hasPublicNull(w *model.Workflow, step int) bool {
	return slices.ContainsFunc(w.Steps[step].Outputs, func(out int) bool { return w.Items[out].PublicNull })
}

// Renamable reports whether the standalone rule may count on an item being hidden:
// every step that reads or writes it is private and runs once.
func Renamable(w *model.Workflow, item int) bool {
	steps := append([]int{w.Items[item].Producer}, w.Items[item].Readers...)
	for _, step := range steps {
		if step >= 0 && (!w.Steps[step].Private || w.Steps[step].Shared()) {
			return false
		}
	}
	return true
}

// Standalone returns the Γ that the standalone rule (the paper's Theorem 1)
// proves for a step on these runs when base is hidden. It reads no cell of base.
//
// Witness: two runs that agree on the step's other inputs can trade places, by
// swapping two values of each item of base everywhere. Only private steps touch
// those items, and each is still a function afterwards.
func Standalone(w *model.Workflow, runs *model.Runs, seen model.Seen, step int, base []int) value.Count {
	for _, item := range base {
		if !Renamable(w, item) {
			return 1
		}
	}
	if hasPublicNull(w, step) {
		c := checker{w: w, evidence: Evidence{Seen: seen}}
		return value.Count(c.freed(*w.StepDemand(step), base))
	}
	return Alone(w, runs, seen, step, base)
}

// Alone returns the Γ that a step would have on the runs if there were no other step:
// the fewest distinct visible outputs among runs with the same visible inputs,
// times the sizes of the hidden outputs. By itself it proves nothing.
func Alone(w *model.Workflow, runs *model.Runs, seen model.Seen, step int, base []int) value.Count {
	s := &w.Steps[step]
	hidden := setOf(base)
	gamma := value.Count(1)
	var inputs, outputs []int // the visible ones
	for _, in := range s.Inputs {
		if !hidden[in] {
			inputs = append(inputs, in)
		}
	}
	// An item that the runs lack is taken at its worst: as an output that never
	// varies, or as an input that tells all runs apart.
	for _, out := range s.Outputs {
		if hidden[out] {
			gamma = gamma.Times(w.Size(out, seen))
		} else if runs.Has(out) {
			outputs = append(outputs, out)
		}
	}
	if len(inputs) == len(s.Inputs) || s.Random || runs.Len() == 0 || !runs.Has(inputs...) {
		return gamma
	}
	groupOf, groups := runs.Group(inputs)
	_, distinctRuns := folded(w, runs, outputs).Group(slices.Concat(inputs, outputs))
	distinct := make([]value.Count, len(groups))
	for _, run := range distinctRuns {
		distinct[groupOf[run]]++
	}
	return gamma.Times(slices.Min(distinct))
}

// folded returns the runs with the spellings of one value made one in some
// items, unless a domain lists them apart.
func folded(w *model.Workflow, runs *model.Runs, items []int) *model.Runs {
	result := *runs
	result.Codes = slices.Clone(runs.Codes)
	for _, item := range items {
		if w.Items[item].Domain.Listed() {
			continue
		}
		firstCode := map[value.Value]uint32{}
		recode := make([]uint32, len(runs.Values[item]))
		for code, v := range runs.Values[item] {
			fold := v.Fold()
			if _, ok := firstCode[fold]; !ok {
				firstCode[fold] = uint32(code)
			}
			recode[code] = firstCode[fold]
		}
		result.Codes[item] = make([]uint32, runs.Len())
		for run, code := range runs.Codes[item] {
			result.Codes[item][run] = recode[code]
		}
	}
	return &result
}
