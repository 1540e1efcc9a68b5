package rule

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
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
	strategy := Strategy{Redundant: true}
	part := func(out int) []int {
		k, read := s.public.Reading(out)
		if read {
			return []int{k}
		}
		return nil
	}
	for _, outputs := range graph.Components(s.w.Steps[s.step].Outputs, part) {
		var p Part
		for _, out := range outputs {
			if o, ok := s.intoDeadEnd(out); ok {
				p.Singles = append(p.Singles, o)
				strategy.Redundant = strategy.Redundant && s.deadEnd[out]
			}
		}
		k, read := s.public.Reading(outputs[0])
		if read && s.public.Parts[k].Source == s.step {
			s.seal(&p, k, outputs)
		}
		strategy.Parts = append(strategy.Parts, p)
		strategy.Redundant = strategy.Redundant && len(p.Joint) == 0
	}
	return strategy
}

// findDeadEnds marks the items that no private step reads, nor anything that
// depends on them.
func (b *Finder) findDeadEnds() {
	if b.public != nil {
		return
	}
	b.public = shape.NewPublic(b.w)
	b.deadEnd = b.w.Set()
	for _, step := range slices.Backward(b.w.Steps) {
		for _, out := range step.Outputs {
			b.deadEnd[out] = len(b.privateReaders(out)) == 0 && b.deadEnd.Has(b.w.Items[out].Feeds...)
		}
	}
}

func (b *Finder) privateReaders(item int) []int {
	var readers []int
	for _, r := range b.w.Items[item].Readers {
		if b.w.Steps[r].Private {
			readers = append(readers, r)
		}
	}
	return readers
}

func (b *Finder) canSwapBack(readers []int) bool {
	return !slices.ContainsFunc(readers, func(r int) bool { return b.w.Steps[r].Shared() })
}

func (s *search) intoDeadEnd(out int) (Option, bool) {
	o := Option{Gain: s.w.Size(out, s.seen), Items: []int{out}}
	o.base = o.Items
	for _, next := range s.w.Items[out].Feeds {
		if !s.w.Steps[s.w.Items[next].Producer].Private {
			o.Reach = append(o.Reach, next)
		}
	}
	return o, o.Gain > 1 && s.allowed[out] && s.canSwapBack(s.privateReaders(out)) && s.deadEnd.Has(o.Reach...) &&
		s.closed.Has(o.Reach...)
}
