package model

import (
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

// Scope is the runs that a view is safe for.
type Scope string

const (
	Future   Scope = "future"   // any runs over the declared domains
	Recorded Scope = "recorded" // the runs given, and only those
)

// Rule names a kind of proof.
type Rule string

const (
	Downstream Rule = "downstream"
	Closure    Rule = "closure"
	Coarsening Rule = "coarsening"
	Standalone Rule = "standalone" // recorded scope only
	Audit      Rule = "audit"      // recorded scope only
	NoRule     Rule = "none"       // for a step that asks for one candidate
)

// Rules is the rules that may be used. With none, all may.
type Rules []Rule

// RuleNames is the rules that a user can name.
var RuleNames = []string{string(Downstream), string(Closure), string(Coarsening), string(Standalone)}

// ParseRules reads the names of rules.
func ParseRules(names []string) (Rules, error) {
	var rules Rules
	for _, name := range names {
		if !slices.Contains(RuleNames, name) {
			return nil, diag.New("there is no rule %q", name).Hint("%s", diag.Suggest(name, RuleNames))
		}
		rules = append(rules, Rule(name))
	}
	return rules, nil
}

// Allow reports whether a rule may be used.
func (rs Rules) Allow(r Rule) bool { return len(rs) == 0 || slices.Contains(rs, r) }

// Cover is one demand's proof. What else must be hidden follows from the
// rule, and the checker works it out for itself.
type Cover struct {
	Step int
	Rule Rule
	// Base is the items that the rule starts from: outputs of the step, or under
	// coarsening the masked items of its cone.
	Base []int
	// Sealed is the hidden items of the sealed parts, under the closure rule.
	Sealed []int
	// Cuts divides the ranges of some outputs into pieces, under coarsening. It has, by output,
	// the rising numbers at which a new piece starts. An output that is not in it is listed value by value.
	Cuts map[int][]float64
	// AtLeast is the count proved, and Spread the spread, whichever the demand is for.
	AtLeast value.Count
	Spread  float64
}

// Amount returns what the cover proves for its demand.
func (c Cover) Amount(d Demand) float64 {
	if d.OnSpread() {
		return c.Spread
	}
	return float64(c.AtLeast)
}

// SetAmount records what the cover proves for its demand.
func (c *Cover) SetAmount(d Demand, amount float64) {
	if d.OnSpread() {
		c.Spread = amount
	} else {
		c.AtLeast = value.Count(amount)
	}
}

// Meets reports whether the cover proves all that its demand asks.
func (c Cover) Meets(d Demand) bool { return c.Amount(d) >= d.Required() }

// View is a set of hidden items with its proofs.
type View struct {
	Scope  Scope
	Hidden Set     // those marked show: never included
	Covers []Cover // one for each of the workflow's Demands, in their order
	Cost   Cost
	Bound  Cost // no view of the kinds searched is cheaper
	// Optimal says that the search ended with Bound at Cost. It is false for a view
	// that was given and not searched for.
	Optimal bool
	// Gap, if set, says why the search could not settle whether a cheaper view is safe, though it had time.
	Gap string
	// Disclosed is the hidden items that an earlier release shows. No proof may count on them.
	Disclosed []int
	// Purchases is what the view hides to meet max_learned. No proof rests on it.
	Purchases []Purchase
}

// Secret returns the items that are hidden both in the view and in every earlier release.
func (v *View) Secret() Set {
	secret := slices.Clone(v.Hidden)
	for _, item := range v.Disclosed {
		secret[item] = false
	}
	return secret
}

// StepCovers returns the covers of the private steps' own Γ, in the steps' order.
// It leaves out the steps that only stand for secret inputs.
func (v *View) StepCovers(w *Workflow) []Cover {
	var covers []Cover
	for i, cover := range v.Covers {
		if w.Demands[i].Item == Joint && !w.Steps[cover.Step].Secret {
			covers = append(covers, cover)
		}
	}
	return covers
}

// Clone returns a copy that shares nothing with v.
func (v *View) Clone() *View {
	clone := *v
	clone.Hidden = slices.Clone(v.Hidden)
	clone.Disclosed = slices.Clone(v.Disclosed)
	clone.Covers = slices.Clone(v.Covers)
	for i, cover := range v.Covers {
		clone.Covers[i].Base = slices.Clone(cover.Base)
		clone.Covers[i].Sealed = slices.Clone(cover.Sealed)
		clone.Covers[i].Cuts = maps.Clone(cover.Cuts)
		for item, cuts := range cover.Cuts {
			clone.Covers[i].Cuts[item] = slices.Clone(cuts)
		}
	}
	return &clone
}
