package rule

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/shape"
)

// closure hides outputs of the step, and lets hiding stop at the next private
// steps. Each connected part of the public steps that read those outputs is a
// dead end, or is sealed (see sealed.go).
//
// Witness, for an output whose public readers are a dead end: swap two of its
// values in every run. What depends on it in the dead end is hidden and goes no
// further, and its private readers swap the two values back. A reader whose
// function also runs elsewhere is not free to do that.
func (s *search) closure() Strategy {
	s.findDeadEnds()
	strategy := Strategy{Rule: model.Closure, Redundant: s.rules.Allow(model.Downstream)}
	readingPart := func(out int) []int {
		if k, ok := s.public.Reading(out); ok {
			return []int{k}
		}
		return nil
	}
	for _, outputs := range graph.Components(s.w.Steps[s.demand.Step].Outputs, readingPart) {
		if !s.measures(outputs...) {
			continue
		}
		part := s.separately(outputs, s.intoDeadEnd)
		if k, ok := s.public.Reading(outputs[0]); ok && s.public.Parts[k].Source == s.demand.Step {
			s.seal(&part, k, outputs)
		}
		// Where no private step reads anything hidden, the downstream rule hides the same.
		stopsEarly := slices.ContainsFunc(part.Singles, func(o Option) bool { return !s.deadEnd.Has(o.base...) })
		if stopsEarly || len(part.Joint) > 0 {
			strategy.Redundant = false
		}
		strategy.Parts = append(strategy.Parts, part)
	}
	return strategy
}

// findDeadEnds marks the items from which no path of dependence leads to a private step.
func (f *Finder) findDeadEnds() {
	if f.public != nil {
		return
	}
	f.public = shape.NewPublic(f.w)
	f.deadEnd = f.w.Set()
	for _, step := range slices.Backward(f.w.Steps) {
		for _, out := range step.Outputs {
			f.deadEnd[out] = len(f.w.PrivateReaders(out)) == 0 && f.deadEnd.Has(f.w.Items[out].Feeds...)
		}
	}
}

func (f *Finder) canSwapBack(readers []int) bool {
	return !slices.ContainsFunc(readers, func(reader int) bool { return f.w.Steps[reader].Shared() })
}

// intoDeadEnd returns the option of hiding an output with what public steps compute from it.
func (s *search) intoDeadEnd(out int) (Option, bool) {
	option := Option{Gain: s.gain(out), Items: []int{out}, base: []int{out}}
	for _, next := range s.w.Items[out].Feeds {
		if !s.w.Steps[s.w.Items[next].Producer].Private {
			option.Reach = append(option.Reach, next)
		}
	}
	hideable := s.allowed[out] && s.closed.Has(option.Reach...)
	return option, hideable && s.canSwapBack(s.w.PrivateReaders(out)) && s.deadEnd.Has(option.Reach...)
}
