package rule

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// maxOptions is the most joint options that are listed for one part.
const maxOptions = 1 << 15

// search is one listing of a demand's options.
type search struct {
	*Space
	Listing
	ctx    context.Context
	demand model.Demand
	effort int64 // what is left, in rows looked at
	first  bool  // one option of the highest gain is enough
}

// run tries the rules from the simplest on.
func (s *search) run() Listing {
	shared := s.w.Steps[s.demand.Step].Shared()
	if s.rules.Allow(model.Downstream) && s.add(s.downstream()) || shared {
		return s.Listing
	}
	if s.rules.Allow(model.Closure) && s.add(s.closure()) {
		return s.Listing
	}
	if s.rules.Allow(model.Coarsening) {
		s.coarsenings()
	}
	return s.Listing
}

// add lists a strategy, and reports whether the search may stop.
func (s *search) add(strategy Strategy) bool {
	s.Strategies = append(s.Strategies, strategy)
	return s.first && s.pick(s.demand, strategy).Meets(s.demand)
}

// spend reports whether the search may go on with some more work.
func (s *search) spend(work int) bool {
	s.effort -= int64(work) + 64
	if s.effort >= 0 && s.ctx.Err() == nil {
		return true
	}
	s.Partial = true
	s.Retry = true
	return false
}

// room reports whether a part may have a further joint option.
func (s *search) room(p *Part) bool {
	s.Partial = s.Partial || len(p.Joint) >= maxOptions
	return len(p.Joint) < maxOptions
}

// measures reports whether the demand looks at any of some outputs.
func (s *search) measures(outputs ...int) bool {
	return s.demand.Item == model.Joint || slices.Contains(outputs, s.demand.Item)
}

// gain returns what the demand gains where one output can take any value of its domain.
func (s *search) gain(out int) float64 {
	switch {
	case s.demand.Item == model.Joint:
		return float64(s.w.Factor(out, s.seen))
	case s.demand.Item == out:
		return s.w.Free(s.demand, out, s.seen)
	}
	return s.demand.Exposed()
}

// separately returns the part in which each of some outputs is freed by an option of its own, if it has one.
func (s *search) separately(outputs []int, optionOf func(out int) (Option, bool)) Part {
	var options []Option
	for _, out := range outputs {
		if !s.measures(out) {
			continue
		}
		if option, ok := optionOf(out); ok && option.Gain > s.demand.Exposed() {
			options = append(options, option)
		}
	}
	if s.demand.Item != model.Joint || Multiplies(s.w, s.demand) {
		return Part{Singles: options}
	}
	// Any one output may be the only one with a value, so all must be freed, and the weakest counts.
	if len(options) == 0 || len(options) < len(outputs) {
		return Part{}
	}
	all := Option{Gain: options[0].Gain}
	for _, option := range options {
		all.Gain = min(all.Gain, option.Gain)
		all.Items = append(all.Items, option.Items...)
		all.Reach = append(all.Reach, option.Reach...)
		all.base = append(all.base, option.base...)
	}
	return Part{Singles: []Option{all}}
}
