package rule

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// coarsenings shows the grade and hides the score. The step's cone is its outputs, and
// what known public steps compute from the cone and from side inputs. Some items of the cone
// are masked, and the step's possible outputs are grouped by the others. The gain is the
// least that the demand measures in any group.
//
// Witness: for one input, change the step's output to another of its group. Every run with
// that input has the same fixed side inputs. Whatever its free ones are, only masked items
// of the cone move, and everything outside the cone that depends on those is hidden.
//
// It lists the cone without side inputs first, because any release of Scrim can check
// those proofs, and because side inputs can make a part too large to list.
func (s *search) coarsenings() {
	plain := s.cache.cone(s.ctx, s.w, s.demand.Step, false)
	if s.add(s.coarsening(plain)) || !plain.hasSideInputs {
		return
	}
	wide := s.cache.cone(s.ctx, s.w, s.demand.Step, true)
	if wide.size() == plain.size() && wide.includes(plain) {
		return
	}
	s.add(s.coarsening(wide))
	if !s.Partial && wide.includes(plain) {
		s.Strategies[len(s.Strategies)-2].Redundant = true
	}
}

func (s *search) coarsening(k *cone) Strategy {
	strategy := Strategy{Rule: model.Coarsening, Redundant: s.rules.Allow(model.Downstream)}
	s.Partial = s.Partial || k.partial
	others := s.gainOfOtherParts(k.parts)
	for i, conePart := range k.parts {
		if !s.measures(conePart.outputs...) {
			continue
		}
		var part Part
		if len(conePart.computed) > 0 && len(s.allowed.Among(conePart.outputs)) > 0 {
			// A gain that the other parts cannot make up to Γ is of no use.
			needed := s.demand.Required()
			if Multiplies(s.w, s.demand) {
				needed = math.Ceil(needed / others[i])
			}
			s.listMasks(&part, s.cache.table(s.ctx, k, conePart), needed)
		}
		// The joint options include these, unless some are missing.
		if len(conePart.computed) == 0 || s.Partial {
			part.Singles = s.separately(conePart.outputs, s.withDependents).Singles
		}
		strategy.Parts = append(strategy.Parts, part)
		strategy.Redundant = strategy.Redundant && len(part.Joint) == 0
	}
	// More effort would list further options, but could never make the listing complete.
	s.Retry = s.Retry && !k.partial
	return strategy
}

// gainOfOtherParts returns, for each part, the most that all the others could multiply a count by.
func (s *search) gainOfOtherParts(parts []*conePart) []float64 {
	others := slices.Repeat([]float64{1}, len(parts))
	multiplyAlong := func(order func(yield func(int, *conePart) bool)) {
		gain := 1.0
		for i, part := range order {
			others[i] = times(others[i], gain)
			for _, out := range s.allowed.Among(part.outputs) {
				gain = times(gain, float64(s.w.Factor(out, s.seen)))
			}
		}
	}
	multiplyAlong(slices.All(parts))
	multiplyAlong(slices.Backward(parts))
	return others
}
