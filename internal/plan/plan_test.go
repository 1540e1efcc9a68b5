package plan

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/testkit"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

var ruleSets = map[string]model.Rules{
	"all": nil, "downstream": {model.Downstream}, "closure": {model.Closure}, "coarsening": {model.Coarsening},
}

// cheapest plans, and has the checker agree. It returns nil for a conflict.
func cheapest(t *testing.T, w *model.Workflow, rules model.Rules) *model.View {
	t.Helper()
	v, err := Problem{W: w, Rules: rules}.cheapestForFuture(t.Context())
	if _, ok := errors.AsType[*Conflict](err); ok {
		return nil
	} else if err != nil {
		t.Fatal(err)
	}
	proved, err := proof.Prove(w, proof.Evidence{}, v)
	if err != nil {
		t.Fatalf("%s under %v: %v", w.Name, rules, err)
	}
	for i, c := range v.Covers {
		if proved.Describe().Covers[i].Amount(w.Demands[i]) < c.Amount(w.Demands[i]) {
			t.Fatalf("%s: the planner counts %v for %s, the checker %v",
				w.Name, c.AtLeast, w.Steps[c.Step].Name, proved.Describe().Covers[i].AtLeast)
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
			v := cheapest(t, c.W, ruleSets[name])
			switch {
			case v == nil && want != nil:
				t.Errorf("%s, %s: no view, want cost %v", c.Name, name, *want)
			case v != nil && want != nil && v.Cost < model.CostOf(*want) && usesSideInputs(c.W, v):
				// The known costs are those of the rules without side inputs.
				if !worlds.New(c.W, c.Rows, v.Hidden).Safe() {
					t.Errorf("%s, %s: the view with side inputs is not safe", c.Name, name)
				}
			case v != nil && (want == nil || v.Cost != model.CostOf(*want)):
				t.Errorf("%s, %s: hid %v at cost %v, want %v", c.Name, name, c.W.Names(v.Hidden.List()), v.Cost, want)
			}
		}
	}
}

// usesSideInputs reports whether a cover by coarsening leaves visible an output of a step
// that reads both a masked item and a side input.
func usesSideInputs(w *model.Workflow, v *model.View) bool {
	for _, cover := range v.Covers {
		reached := w.Reached(cover.Step)
		isSide := func(item int) bool { return !reached(item) }
		for _, step := range w.Steps {
			readsMasked := len(w.Set(cover.Base...).Among(step.Inputs)) > 0
			if cover.Rule == model.Coarsening && readsMasked && slices.ContainsFunc(step.Inputs, isSide) &&
				!v.Hidden.Has(step.Outputs...) {
				return true
			}
		}
	}
	return false
}

var shapes = []cases.Shape{{}, {Demands: true}, {Functions: true}}

// Every count that a plan claims is there in the worlds, also when the planner is not
// told the public functions.
func TestPlansAgainstWorlds(t *testing.T) {
	used := map[model.Rule]int{}
	sealed := 0
	for seed := range uint64(900) {
		c := cases.Random(t, seed, shapes[seed%3])
		for _, w := range []*model.Workflow{c.W, c.Withheld(t)} {
			for name, rules := range ruleSets {
				v := cheapest(t, w, rules)
				if v == nil {
					continue
				}
				search := worlds.New(c.W, c.Rows, v.Hidden)
				for _, cv := range v.Covers {
					used[cv.Rule]++
					if len(cv.Sealed) > 0 {
						sealed++
					}
					if !search.Keeps(cv.Step, cv.AtLeast) {
						t.Fatalf("%s, %s: hiding %v does not leave %s %v candidates\n%s\n%s",
							c.Name, name, w.Names(v.Hidden.List()), w.Steps[cv.Step].Name, cv.AtLeast, c.YAML, c.CSV())
					}
				}
				if len(w.Marked(model.Always).Among(v.Hidden.List())) > 0 {
					t.Fatalf("%s: an item marked show: always is hidden", c.Name)
				}
			}
		}
	}
	if min(used[model.Downstream], used[model.Closure], used[model.Coarsening], sealed) < 100 {
		t.Errorf("too few covers were tried: %v, %d sealed", used, sealed)
	}
}

// No view in which the rules find a cover for every step is cheaper than the plan.
func TestPlanIsCheapestOfAllProvedViews(t *testing.T) {
	for seed := range uint64(150) {
		w := cases.Random(t, seed, shapes[seed%3]).W
		least := cheapestCovered(t, w)
		v := cheapest(t, w, nil)
		if v == nil && least >= 0 || v != nil && v.Cost != least {
			t.Fatalf("seed %d: the plan is %+v, and the cheapest proved view costs %v", seed, v, least)
		}
	}
}

func TestConflictsAreMinimalAndGiveTheHighestGamma(t *testing.T) {
	conflicts := 0
	for seed := range uint64(1500) {
		w := cases.Random(t, seed, cases.Shape{Demands: true}).W
		_, err := Problem{W: w}.cheapestForFuture(t.Context())
		c, ok := errors.AsType[*Conflict](err)
		if !ok {
			continue
		}
		conflicts++
		possible := func(shown []int, gamma value.Count) bool {
			asked := w.Clone()
			for it := range asked.Items {
				asked.Items[it].Show = model.Either
				if slices.Contains(shown, it) {
					asked.Items[it].Show = model.Always
				}
			}
			for _, p := range asked.Privates() {
				asked.StepDemand(p).Gamma = 1
			}
			asked.StepDemand(c.Unmet[0].Step).Gamma = gamma
			return cheapest(t, asked, nil) != nil
		}
		always := w.Marked(model.Always).List()
		gamma := c.Unmet[0].Gamma
		highest := value.Count(c.Unmet[0].Highest)
		if possible(c.Shown, gamma) || !possible(always, highest) || possible(always, highest+1) {
			t.Fatalf("seed %d: this is no conflict, or not the highest Γ: %v", seed, c)
		}
		for i := range c.Shown {
			if !possible(slices.Delete(slices.Clone(c.Shown), i, i+1), gamma) {
				t.Fatalf("seed %d: this is not minimal: %v", seed, c)
			}
		}
	}
	if conflicts < 100 {
		t.Errorf("only %d conflicts were tried", conflicts)
	}
}

// With no time at all, a plan is still safe, and its bound true.
func TestOutOfTime(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	unproved := 0
	for seed := range uint64(600) {
		w := cases.Random(t, seed, shapes[seed%3]).W
		best := cheapest(t, w, nil)
		v, err := Problem{W: w}.cheapestForFuture(ended)
		if err != nil {
			if best != nil && !errors.Is(err, diag.ErrUndecided) {
				t.Fatalf("seed %d has a view, but: %v", seed, err)
			}
			continue
		}
		if _, err := proof.Prove(w, proof.Evidence{}, v); err != nil || v.Bound > best.Cost ||
			v.Optimal && v.Cost != best.Cost {
			t.Fatalf("seed %d: %+v, where the cheapest costs %v: %v", seed, v, best.Cost, err)
		}
		if !v.Optimal {
			unproved++
		}
	}
	if unproved == 0 {
		t.Error("no search was cut short")
	}
}

func TestWhatIsHidden(t *testing.T) {
	for name, tc := range map[string]struct {
		yaml, hidden string
		optimal      bool
	}{
		"overlapping covers are chosen together": {`
gamma: 2
data: {a: {size: 2, cost: 3}, b: &one {size: 2}, c: {size: 2, cost: 3}, d: *one, both: {cost: 3}}
steps:
  p: {visibility: private, inputs: [x], outputs: [a, b]}
  q: {visibility: private, inputs: [y], outputs: [c, d]}
  m: {visibility: public, inputs: [b, d], outputs: [both]}`, "b both d", true},
		"what costs nothing is not hidden for nothing": {`
gamma: 2
data: {a: &free {size: 2, cost: 0}, b: *free, c: *free, d: *free}
steps:
  p: {visibility: private, inputs: [x], outputs: [a, b]}
  m: {visibility: public, inputs: [a], outputs: [c, d]}`, "b", true},
		"what is never shown is paid for": {`
gamma: 2
data: {a: {size: 2}, b: {size: 2, cost: 9, show: never}}
steps: {p: {visibility: private, inputs: [x], outputs: [a, b]}}`, "b", true},
		"a scattered step counts only the size of a member": {`
gamma: 3
data: {lists: {values: ['[0,0]', '[0,1]', '[1,0]']}, member: {size: 3, cost: 2}}
steps: {p: {visibility: private, scatter: true, inputs: [x], outputs: [lists, member]}}`, "member", true},
		"a cone too large to list is not called optimal": {`
gamma: 2
data: {a: &wide {range: [0, 9999]}, b: *wide}
steps:
  p: {visibility: private, inputs: [x], outputs: [a, b]}
  m: {visibility: public, inputs: [a, b], outputs: [high], expr: {high: a + b > 9999}}
  n: {visibility: public, inputs: [a, b], outputs: [odd, last], expr: {odd: a % 2, last: b}}`, "a high", false},
	} {
		w := cases.Parse(t, tc.yaml)
		v, err := Problem{W: w}.cheapestForFuture(t.Context())
		if err == nil {
			_, err = proof.Prove(w, proof.Evidence{}, v)
		}
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got := strings.Join(slices.Sorted(slices.Values(w.Names(v.Hidden.List()))), " ")
		if got != tc.hidden || v.Optimal != tc.optimal {
			t.Errorf("%s: hid %q, optimal %v", name, got, v.Optimal)
		}
	}
}

func TestRealWorkflows(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "workflows"), "*", "expected.json"))
	for _, path := range folders {
		var expected struct {
			Cost float64 `json:"downstream_cost"`
		}
		answers, _ := os.ReadFile(path)
		yaml, _ := os.ReadFile(filepath.Join(filepath.Dir(path), "workflow.yaml"))
		if err := json.Unmarshal(answers, &expected); err != nil {
			t.Fatal(err)
		}
		v := cheapest(t, cases.Parse(t, string(yaml)), ruleSets["downstream"])
		if v == nil || v.Cost != model.CostOf(expected.Cost) {
			t.Errorf("%s: want cost %v", path, expected.Cost)
		}
	}
	if len(folders) < 10 {
		t.Errorf("only %d workflows were found", len(folders))
	}
}
