// Package rule lists the ways in which the rules can meet a demand for all
// future runs. Each rule has a file, which starts with the argument for it.
//
// Nothing here is trusted: package proof checks every cover again.
package rule

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/shape"
	"github.com/scrim/scrim/internal/model/value"
)

// Option is something to hide, and what that gains.
type Option struct {
	// Gain is a count of candidates, or a spread, as the demand measures it.
	Gain  float64
	Items []int // to be hidden
	Reach []int // to be hidden with everything that depends on them

	// These are what the option adds to a cover.
	base, sealed []int
	cuts         map[int][]float64
}

// Part is a choice: any number of Singles, whose gains multiply, or one of Joint.
type Part struct {
	Singles []Option
	Joint   []Option
}

// Strategy is one rule's options for a demand.
type Strategy struct {
	Rule  model.Rule
	Parts []Part
	// Redundant says that another of the demand's strategies is at least as good in every view.
	Redundant bool
}

// Listing is a demand's strategies, simplest rule first.
type Listing struct {
	Strategies []Strategy
	// Partial says that some options may be missing, and Retry that more effort
	// would find further ones.
	Partial, Retry bool
}

// Multiplies reports whether the gains of a strategy's parts multiply. Where they do not,
// each part must meet the demand by itself, and has at most one option in Singles.
func Multiplies(w *model.Workflow, d model.Demand) bool {
	return d.Item == model.Joint && !w.MayAllBeEmpty(d.Step)
}

func times(a, b float64) float64 { return min(a*b, float64(value.Many)) }

// Finder holds what the rules know of one workflow. It is not safe for concurrent use.
type Finder struct {
	w     *model.Workflow
	seen  model.Seen
	rules model.Rules
	cache *Cache

	// Each of these is filled in by the rule that needs it.
	public       *shape.Public
	deadEnd      model.Set
	sealing      model.Set
	undetermined map[stepState][]int
}

// New returns the given rules for a workflow. seen sizes its undeclared domains. cache may be nil.
func New(w *model.Workflow, seen model.Seen, rules model.Rules, cache *Cache) *Finder {
	if cache == nil {
		cache = &Cache{}
	}
	return &Finder{w: w, seen: seen, rules: rules, cache: cache}
}

// Space is the options that hide nothing outside a set of items.
type Space struct {
	*Finder
	allowed model.Set
	closed  model.Set // the items that are allowed together with everything that depends on them
}

// Within returns the space of options that hide only allowed items.
func (f *Finder) Within(allowed model.Set) *Space {
	return &Space{Finder: f, allowed: allowed, closed: f.w.Closed(allowed)}
}

// List lists a demand's options. Beyond what it takes to find the highest gains, it
// looks at about effort rows.
func (s *Space) List(ctx context.Context, d model.Demand, effort int64) Listing {
	search := search{Space: s, ctx: ctx, demand: d, effort: effort}
	return search.run()
}

// Find returns a cover for a demand within the space, or failing that what comes
// nearest. sure is false if a better one may have been missed.
func (s *Space) Find(ctx context.Context, d model.Demand) (cover model.Cover, sure bool) {
	if d.Trivial() {
		return s.Pick(d, Listing{}), true
	}
	search := search{Space: s, ctx: ctx, demand: d, effort: math.MaxInt64, first: true}
	listing := search.run()
	return s.Pick(d, listing), !listing.Partial
}

// Pick returns the cover that the first sufficient strategy gives within the space,
// or failing that the highest. The listing may come from a larger space.
func (s *Space) Pick(d model.Demand, listing Listing) model.Cover {
	best := model.Cover{Step: d.Step, Rule: model.NoRule}
	best.SetAmount(d, d.Exposed())
	for _, strategy := range listing.Strategies {
		if best.Meets(d) {
			break
		}
		cover := s.pick(d, strategy)
		if cover.Amount(d) > best.Amount(d) {
			best = cover
		}
	}
	return best
}

// pick returns the best cover that one strategy gives within the space.
func (s *Space) pick(d model.Demand, strategy Strategy) model.Cover {
	cover := model.Cover{Step: d.Step, Rule: strategy.Rule}
	multiplies := Multiplies(s.w, d)
	total := d.Exposed()
	for i, part := range strategy.Parts {
		taken, gain := s.pickPart(d, part)
		switch {
		case i == 0:
			total = gain
		case multiplies:
			total = times(total, gain)
		default:
			total = min(total, gain)
		}
		for _, option := range taken {
			cover.Base = append(cover.Base, option.base...)
			cover.Sealed = append(cover.Sealed, option.sealed...)
			if len(option.cuts) > 0 && cover.Cuts == nil {
				cover.Cuts = map[int][]float64{}
			}
			maps.Copy(cover.Cuts, option.cuts)
		}
	}
	cover.SetAmount(d, total)
	return cover
}

// pickPart returns the options of a part that gain the most within the space.
func (s *Space) pickPart(d model.Demand, part Part) (taken []Option, gain float64) {
	fits := func(o Option) bool { return s.allowed.Has(o.Items...) && s.closed.Has(o.Reach...) }
	gain = d.Exposed()
	for _, option := range part.Singles {
		if !fits(option) {
			continue
		}
		if taken == nil {
			gain = option.Gain
		} else {
			gain = times(gain, option.Gain)
		}
		taken = append(taken, option)
	}
	for _, option := range part.Joint {
		if option.Gain > gain && fits(option) {
			taken = []Option{option}
			gain = option.Gain
		}
	}
	return taken, gain
}

// Floor returns a strategy that is no proof, but that every cover for a demand also follows:
// it hides enough of the step's outputs. It bounds the cost where options are missing.
func (s *Space) Floor(d model.Demand) Strategy {
	search := search{Space: s, demand: d}
	part := search.separately(s.w.Steps[d.Step].Outputs, func(out int) (Option, bool) {
		return Option{Gain: search.gain(out), Items: []int{out}}, s.allowed[out]
	})
	return Strategy{Parts: []Part{part}}
}

// Ceiling returns the most that any cover in the space could give a demand.
func (s *Space) Ceiling(d model.Demand) float64 {
	return s.pick(d, s.Floor(d)).Amount(d)
}

// Elsewhere returns the cover of a function's first place as that of another place.
func Elsewhere(w *model.Workflow, cover model.Cover, place int) model.Cover {
	moved := model.Cover{Step: place, Rule: cover.Rule, AtLeast: cover.AtLeast}
	for _, out := range cover.Base {
		port := slices.Index(w.Steps[cover.Step].Outputs, out)
		moved.Base = append(moved.Base, w.Steps[place].Outputs[port])
	}
	return moved
}
