package spec

import (
	"bytes"
	"slices"

	"github.com/scrim/scrim/internal/diag"
)

// These limits bound the memory that a workflow file can take. Each is checked before that memory is used.
const (
	maxValues   = 3_000_000  // keys, values and comments in the YAML
	maxNames    = 500_000    // keys in one mapping, and items in all
	maxTerms    = 2_000_000  // in all expressions together
	maxPairs    = 20_000_000 // of an input and an output of one step, over all steps
	maxProblems = 1000       // that are reported
	maxName     = 4096       // bytes in the name of an item or a step
)

// countValues estimates how many values a YAML text has, without parsing it. Every value but the
// first follows one of a few marks, and no mark brings more than two.
func countValues(data []byte) int {
	n := 0
	for _, mark := range []string{",", ":", "[", "{", "?", "#", "- ", "-\t", "-\n", "-\r"} {
		n += bytes.Count(data, []byte(mark))
	}
	return n
}

// tooMany stands in the list of problems for each one past maxProblems.
var tooMany = &diag.Error{}

// report returns the problems found, or nil.
func (l *loader) report() error {
	problems := slices.DeleteFunc(slices.Clone(l.problems), func(e *diag.Error) bool { return e == tooMany })
	problems = problems[:min(len(problems), maxProblems)]
	err := problems.Err()
	if len(problems) == len(l.problems) {
		return err
	}
	more := diag.Place{File: l.path}.Errorf("there are %d more problems", len(l.problems)-len(problems))
	return append(problems, more.Hint("mend those above first"))
}

// checkPairs refuses steps with so many inputs and outputs that their dependence would not fit in memory.
func (l *loader) checkPairs() bool {
	pairs := 0
	for _, step := range l.w.Steps {
		pairs += len(step.Inputs) * len(step.Outputs)
		if pairs > maxPairs {
			l.problems.Add(step.Place.
				Errorf("with step %q, the steps have more than the limit of 20 million pairs of an input and an output",
					step.Name).
				Hint("split the widest steps, or treat a group of columns as one item"))
			return false
		}
	}
	return true
}
