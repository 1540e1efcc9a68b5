package rule

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// downstream hides outputs of the step, and everything that depends on them,
// through public and private steps alike.
//
// Witness: for one input, change the step's hidden outputs to any values, and
// run everything else as it is. Only what depends on them moves, and that is hidden.
//
// A function that runs in several places has the same outputs hidden in each.
// The first place to meet the input in a run still meets it, as nothing before
// it has changed.
func (s *search) downstream() Strategy {
	part := s.separately(s.w.Steps[s.demand.Step].Outputs, s.withDependents)
	return Strategy{Rule: model.Downstream, Parts: []Part{part}}
}

// withDependents returns the option of hiding an output, at every place, with everything that depends on it.
func (s *search) withDependents(out int) (Option, bool) {
	step := &s.w.Steps[s.demand.Step]
	option := Option{Gain: s.gain(out), base: []int{out}}
	if len(step.Places) == 1 {
		option.Reach = option.base
		return option, s.closed[out]
	}
	port := slices.Index(step.Outputs, out)
	for _, place := range step.Places {
		same := s.w.Steps[place].Outputs[port]
		option.Reach = append(option.Reach, same)
		if s.demand.Item == model.Joint {
			option.Gain = max(option.Gain, s.gain(same))
		}
	}
	return option, s.closed.Has(option.Reach...)
}
