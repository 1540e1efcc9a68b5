package rule

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// downstream hides outputs of the step, and all that is reachable from them by
// dependence, through public and private steps alike.
//
// Witness: for one input, change the step's hidden outputs to any values, and
// run everything else as it is. Only what depends on them moves, and that is hidden.
//
// A function that runs in several places has the same outputs hidden in each.
// The first place to meet the input in a run still meets it, as nothing before
// it has changed.
func (s *search) downstream() Strategy {
	return Strategy{Parts: []Part{{Singles: s.reaching(s.w.Steps[s.step].Outputs)}}}
}

// reaching returns the downstream option of each of the outputs that has one.
func (s *search) reaching(outputs []int) []Option {
	var options []Option
	step := &s.w.Steps[s.step]
	for i, out := range outputs {
		o := Option{Gain: s.w.Size(out, s.seen), Reach: outputs[i : i+1], base: outputs[i : i+1]}
		if len(step.Places) > 1 {
			o.Reach = nil
			port := slices.Index(step.Outputs, out)
			for _, p := range step.Places {
				same := s.w.Steps[p].Outputs[port]
				o.Reach = append(o.Reach, same)
				o.Gain = max(o.Gain, s.w.Size(same, s.seen))
			}
		}
		if o.Gain > 1 && s.closed.Has(o.Reach...) {
			options = append(options, o)
		}
	}
	return options
}

// Elsewhere returns the cover of a function's first place as that of another place.
func Elsewhere(w *model.Workflow, c model.Cover, place int) model.Cover {
	moved := model.Cover{Step: place, Rule: c.Rule, AtLeast: c.AtLeast}
	for _, out := range c.Base {
		moved.Base = append(moved.Base, w.Steps[place].Outputs[slices.Index(w.Steps[c.Step].Outputs, out)])
	}
	return moved
}
