package plan

import (
	"errors"
	"testing"

	"github.com/scrim/scrim/internal/cover"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/workflow"
	"github.com/scrim/scrim/internal/worlds"
)

var ruleSets = map[string]cover.Rules{
	"all": nil, "downstream": {cover.Downstream}, "closure": {cover.Closure}, "coarsening": {cover.Coarsening},
}

// cheapest plans, and has the checker agree. It returns nil for a conflict.
func cheapest(t *testing.T, w *workflow.Workflow, rules cover.Rules) *cover.View {
	t.Helper()
	v, err := Cheapest(t.Context(), w, nil, rules)
	if _, ok := errors.AsType[*Conflict](err); ok {
		return nil
	} else if err != nil {
		t.Fatal(err)
	}
	counts, err := proof.Check(w, nil, v)
	if err != nil {
		t.Fatalf("%s under %v: %v", w.Name, rules, err)
	}
	for i, c := range v.Covers {
		if counts[i] < c.AtLeast {
			t.Fatalf("%s: the planner counts %v for %s, the checker %v", w.Name, c.AtLeast, w.Steps[c.Step].Name, counts[i])
		}
	}
	if !v.Optimal || v.Bound != v.Cost {
		t.Fatalf("%s: cost %v is not proved, with bound %v", w.Name, v.Cost, v.Bound)
	}
	return v
}

func TestKnownCosts(t *testing.T) {
	for _, c := range cases.Shared(t) {
		for name, want := range c.Expected.FutureCost {
			switch v := cheapest(t, c.W, ruleSets[name]); {
			case v == nil && want != nil:
				t.Errorf("%s, %s: no view, want cost %v", c.Name, name, *want)
			case v != nil && (want == nil || v.Cost != workflow.CostOf(*want)):
				t.Errorf("%s, %s: hid %v at cost %v, want %v", c.Name, name, c.W.Names(v.Hidden.List()), v.Cost, want)
			}
		}
	}
}

var shapes = []cases.Shape{{}, {Demands: true}, {Functions: true}}

// Every count that a plan claims is there in the worlds, also when the planner is not
// told the public functions.
func TestPlansAgainstWorlds(t *testing.T) {
	used := map[cover.Rule]int{}
	sealed := 0
	for seed := range uint64(900) {
		c := cases.Random(t, seed, shapes[seed%3])
		for _, w := range []*workflow.Workflow{c.W, c.Withheld(t)} {
			for name, rules := range ruleSets {
				v := cheapest(t, w, rules)
				if v == nil {
					continue
				}
				search := worlds.New(c.W, c.Rows, v.Hidden)
				for _, cv := range v.Covers {
					if used[cv.Rule]++; len(cv.Sealed) > 0 {
						sealed++
					}
					if !search.Keeps(cv.Step, cv.AtLeast) {
						t.Fatalf("%s, %s: hiding %v does not leave %s %v candidates\n%s\n%s",
							c.Name, name, w.Names(v.Hidden.List()), w.Steps[cv.Step].Name, cv.AtLeast, c.YAML, c.CSV())
					}
				}
				if len(w.Marked(workflow.Always).Among(v.Hidden.List())) > 0 {
					t.Fatalf("%s: an item marked show: always is hidden", c.Name)
				}
			}
		}
	}
	if min(used[cover.Downstream], used[cover.Closure], used[cover.Coarsening], sealed) < 100 {
		t.Errorf("too few covers were tried: %v, %d sealed", used, sealed)
	}
}
