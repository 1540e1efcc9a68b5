// Package cover is what the planner hands to the proof checker: a view, and for
// each private step the reason why that view protects it.
package cover

import (
	"slices"

	"github.com/scrim/scrim/internal/certificate"
	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/workflow"
)

// Rule names a kind of proof.
type Rule string

const (
	Downstream Rule = "downstream"
	Closure    Rule = "closure"
	Coarsening Rule = "coarsening"
	Standalone Rule = "standalone" // recorded scope only
	Audit      Rule = "audit"      // recorded scope only
	None       Rule = "none"       // for a step that asks for one candidate
)

// Rules is the rules that may be used. With none, all may.
type Rules []Rule

// Choices is the rules that a user can name.
var Choices = []string{string(Downstream), string(Closure), string(Coarsening), string(Standalone)}

// ParseRules reads the names of rules.
func ParseRules(names []string) (Rules, error) {
	var rules Rules
	for _, name := range names {
		if !slices.Contains(Choices, name) {
			return nil, fault.New("there is no rule %q", name).Hint("%s", fault.Suggest(name, Choices))
		}
		rules = append(rules, Rule(name))
	}
	return rules, nil
}

// Allow reports whether a rule may be used.
func (rs Rules) Allow(r Rule) bool { return len(rs) == 0 || slices.Contains(rs, r) }

// Cover is one private step's proof. What else must be hidden follows from the
// rule, and the checker works it out for itself.
type Cover struct {
	Step int
	Rule Rule
	// Base is the items that the rule starts from: outputs of the step, or under
	// coarsening the masked items of its cone.
	Base []int
	// Sealed is the hidden items of the sealed parts, under the closure rule.
	Sealed  []int
	AtLeast workflow.Count // the candidates proved
}

// View is a set of hidden items with its proofs.
type View struct {
	Scope  certificate.Scope
	Hidden workflow.Set // those marked show: never included
	Covers []Cover      // one for each private step, in the steps' order
	Cost   workflow.Cost
	Bound  workflow.Cost // no view of the kinds searched is cheaper
	// Optimal says that the search ended with Bound at Cost. It is false for a view
	// that was given and not searched for.
	Optimal bool
}
