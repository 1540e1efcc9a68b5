// Package rule lists the ways in which the rules protect a private step for all
// future runs. Each rule has a file, which starts with the argument for it.
//
// Nothing here is trusted: package proof checks every cover again.
package rule

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/shape"
	"github.com/scrim/scrim/internal/model/value"
)

// Option is something to hide, and the factor by which that multiplies the
// step's candidates.
type Option struct {
	Gain  value.Count
	Items []int // to be hidden
	Reach []int // to be hidden with all that is reachable from them

	base, sealed []int // what it adds to a cover
}

// Part is a choice: any number of Singles, or one of Joint.
type Part struct {
	Singles []Option
	Joint   []Option
}

// Strategy is one rule's options for a step. The gains of its parts multiply.
type Strategy struct {
	Rule  model.Rule
	Parts []Part
	// Redundant says that another of the step's strategies has all of these options.
	Redundant bool
}

// Listing is a step's alternatives, simplest rule first.
type Listing struct {
	Strategies []Strategy
	// Partial says that some options may be missing, and Retry that more effort
	// would find further ones.
	Partial, Retry bool
}

// Finder holds what the rules know of one workflow. It is not safe for concurrent use.
type Finder struct {
	w     *model.Workflow
	seen  model.Seen
	rules model.Rules

	// Each of these is filled in by the rule that needs it.
	public       *shape.Public
	deadEnd      model.Set
	sealing      model.Set
	undetermined map[stepState][]int
	constant     model.Set
	constants    map[int]value.Value
}

// New returns the given rules for a workflow. seen sizes its undeclared domains.
func New(w *model.Workflow, seen model.Seen, rules model.Rules) *Finder {
	return &Finder{w: w, seen: seen, rules: rules}
}

// Space is the options that hide nothing outside a set of items.
type Space struct {
	*Finder
	allowed model.Set
	closed  model.Set // allowed, and so is all that is reachable
}

// Within returns the space of options that hide only allowed items.
func (b *Finder) Within(allowed model.Set) *Space {
	s := &Space{b, allowed, slices.Clone(allowed)}
	for _, step := range slices.Backward(b.w.Steps) {
		for _, out := range step.Outputs {
			s.closed[out] = allowed[out] && s.closed.Has(b.w.Items[out].Feeds...)
		}
	}
	return s
}

// maxOptions is the most joint options that are listed for one part.
const maxOptions = 1 << 15

// search is one listing of a step's options.
type search struct {
	*Space
	ctx    context.Context
	step   int
	gamma  value.Count
	effort int64 // what is left, in rows looked at
	first  bool  // one option of the highest gain is enough
	Listing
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

func (s *search) run() Listing {
	for _, r := range []struct {
		model.Rule
		strategy func() Strategy
	}{{model.Downstream, s.downstream}, {model.Closure, s.closure}, {model.Coarsening, s.coarsening}} {
		if !s.rules.Allow(r.Rule) || r.Rule != model.Downstream && s.w.Steps[s.step].Shared() {
			continue
		}
		strategy := r.strategy()
		strategy.Rule = r.Rule
		strategy.Redundant = strategy.Redundant && s.rules.Allow(model.Downstream)
		s.Strategies = append(s.Strategies, strategy)
		if s.first && s.pick(strategy).AtLeast >= s.gamma {
			break
		}
	}
	return s.Listing
}

// List lists a step's options. Beyond what it takes to find the highest gains, it
// looks at about effort rows.
func (s *Space) List(ctx context.Context, step int, effort int64) Listing {
	return (&search{Space: s, ctx: ctx, step: step, gamma: s.w.Gamma(step), effort: effort}).run()
}

// Find returns a cover of a step within the space, or failing that what comes
// nearest. sure is false if a better one may have been missed.
func (s *Space) Find(ctx context.Context, step int) (c model.Cover, sure bool) {
	if s.w.Gamma(step) <= 1 {
		return s.Pick(step, Listing{}), true
	}
	listing := (&search{Space: s, ctx: ctx, step: step, gamma: s.w.Gamma(step), effort: 1 << 62, first: true}).run()
	return s.Pick(step, listing), !listing.Partial
}

// Pick returns the cover that the first sufficient strategy gives within the space,
// or failing that the highest. The listing may come from a larger space.
func (s *Space) Pick(step int, listing Listing) model.Cover {
	best := model.Cover{Rule: model.NoRule, AtLeast: 1}
	for _, strategy := range listing.Strategies {
		if best.AtLeast >= s.w.Gamma(step) {
			break
		}
		c := s.pick(strategy)
		if c.AtLeast > best.AtLeast {
			best = c
		}
	}
	best.Step = step
	return best
}

func (s *Space) pick(strategy Strategy) model.Cover {
	fits := func(o Option) bool { return s.allowed.Has(o.Items...) && s.closed.Has(o.Reach...) }
	c := model.Cover{Rule: strategy.Rule, AtLeast: 1}
	for _, part := range strategy.Parts {
		var taken []Option
		gain := value.Count(1)
		for _, o := range part.Singles {
			if fits(o) {
				taken = append(taken, o)
				gain = gain.Times(o.Gain)
			}
		}
		for _, o := range part.Joint {
			if o.Gain > gain && fits(o) {
				taken = []Option{o}
				gain = o.Gain
			}
		}
		c.AtLeast = c.AtLeast.Times(gain)
		for _, o := range taken {
			c.Base = append(c.Base, o.base...)
			c.Sealed = append(c.Sealed, o.sealed...)
		}
	}
	return c
}

// Floor returns a strategy that is no proof, but that every cover of a step meets:
// it hides enough of the step's outputs. It bounds the cost where options are missing.
func (s *Space) Floor(step int) Strategy {
	var part Part
	for _, out := range s.w.Steps[step].Outputs {
		if s.allowed[out] {
			part.Singles = append(part.Singles, Option{Gain: s.w.Size(out, s.seen), Items: []int{out}})
		}
	}
	return Strategy{Parts: []Part{part}}
}

// Ceiling returns the most candidates that any cover in the space could give a step.
func (s *Space) Ceiling(step int) value.Count {
	return s.Pick(step, Listing{Strategies: []Strategy{s.Floor(step)}}).AtLeast
}
