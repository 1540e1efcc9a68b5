package proof_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

const bits = `
data:
  x: &bit {values: [0, 1]}
  a: *bit
  b: *bit
  d: *bit
`

// Each view here meets every condition of a sealed part but one, and gives p away. Both
// the checker and the planner must refuse it.
func TestEachSealedConditionIsNeeded(t *testing.T) {
	for name, tc := range map[string]struct{ yaml, runs, hidden, refusal string }{
		"1: no input from outside": {bits + `  s: *bit
steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [a]}
  m: {visibility: public, inputs: [a, s], outputs: [b], expr: {b: 'max(a, s)'}}
  q: {visibility: private, gamma: 1, inputs: [b], outputs: [d]}`,
			"x,a,s,b,d\n0,0,0,0,0\n0,0,1,1,1\n1,1,0,1,1\n", "a b s", "from outside"},
		"2: D-safe": {bits + `steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [a]}
  m: {visibility: public, inputs: [a], outputs: [b], expr: {b: a}}
  q: {visibility: private, gamma: 1, inputs: [a, b], outputs: [d]}`,
			"x,a,b,d\n0,0,0,0\n1,1,1,1\n", "a", "not UD-safe"},
		"2: U-safe": {bits + `  v: *bit
steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [a, v]}
  m: {visibility: public, inputs: [a, v], outputs: [b], expr: {b: 'max(a, v)'}}
  q: {visibility: private, gamma: 1, inputs: [b], outputs: [d]}`,
			"x,a,v,b,d\n0,0,0,0,0\n1,0,1,1,1\n", "a b", "not UD-safe"},
		"3: readers read the same items": {`
data:
  x: &three {values: [0, 1, 2]}
  a: *three
  b: &bit {values: [0, 1]}
  c: *bit
  d: *bit
  e: *bit
steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [a]}
  m: {visibility: public, inputs: [a], outputs: [b, c], table: [[0, 0, 0], [1, 0, 1], [2, 1, 0]]}
  q: {visibility: private, gamma: 1, inputs: [b], outputs: [d]}
  r: {visibility: private, gamma: 1, inputs: [c], outputs: [e]}`,
			"x,a,b,c,d,e\n0,0,0,0,0,0\n1,1,0,1,0,1\n2,2,1,0,1,0\n", "a b c", "different hidden items"},
		"4: readers read the visible ends": {bits + `  v: *bit
  c: *bit
steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [a, v]}
  m: {visibility: public, inputs: [a, v], outputs: [b, c], expr: {b: 'max(a, v)', c: v}}
  q: {visibility: private, gamma: 1, inputs: [b], outputs: [d]}`,
			"x,a,v,b,c,d\n0,0,0,0,0,0\n1,0,1,1,1,1\n", "a b", "does not read"},
		"a reader runs in one place": {bits + `  e: *bit
steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [a]}
  m: {visibility: public, inputs: [a], outputs: [b], expr: {b: a}}
  q: {visibility: private, gamma: 1, function: f, inputs: [b], outputs: [d]}
  r: {visibility: private, gamma: 1, function: f, inputs: [x], outputs: [e]}`,
			"x,a,b,d,e\n0,0,0,0,0\n1,1,1,1,1\n", "a b", "several places"},
	} {
		t.Run(name, func(t *testing.T) {
			c := cases.New(t, tc.yaml, tc.runs)
			hidden := cases.Set(t, c.W, strings.Fields(tc.hidden)...)
			gamma := worlds.New(c.W, c.Rows, hidden).Gamma(0)
			if gamma != 1 {
				t.Fatalf("p has Γ = %v, so this is no counterexample", gamma)
			}
			v := only(c.W, hidden, model.Cover{Rule: model.Closure, Base: cases.Set(t, c.W,
				"a").List(), Sealed: hidden.List()})
			if _, err := proof.Prove(c.W, proof.Evidence{}, v); err == nil ||
				!strings.Contains(err.Error(), tc.refusal) {
				t.Errorf("the checker says %v, want %q", err, tc.refusal)
			}
			covers, _ := (plan.Problem{W: c.W}).Covers(t.Context(), hidden)
			if covers[0].AtLeast != 1 {
				t.Errorf("the planner finds %+v", covers[0])
			}
		})
	}
}

// only returns a view with one cover that claims anything.
func only(w *model.Workflow, hidden model.Set, c model.Cover) *model.View {
	v := &model.View{Hidden: hidden}
	for _, p := range w.Privates() {
		v.Covers = append(v.Covers, model.Cover{Step: p, Rule: model.NoRule})
		if p == c.Step {
			v.Covers[len(v.Covers)-1] = c
		}
	}
	return v
}

// The checker must be sound whatever it is handed, as a certificate may be forged. Here
// covers are drawn at random, and the few that pass are held against the worlds.
func TestAcceptedCoversAgainstWorlds(t *testing.T) {
	accepted := map[model.Rule]int{}
	for seed := range uint64(600) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%4 == 0})
		w := c.W.Clone()
		r := rand.New(rand.NewPCG(seed, 2))
		for _, p := range w.Privates() {
			w.StepDemand(p).Gamma = 1
		}
		some := func(items []int, tenths int) []int {
			return slices.DeleteFunc(slices.Clone(items), func(int) bool { return r.IntN(10) >= tenths })
		}
		for range 12 {
			hidden := w.Set(some(w.Set().Complement().List(), 6)...)
			var search *worlds.Search
			for range 30 {
				i := r.IntN(len(w.Privates()))
				rule := []model.Rule{model.Downstream, model.Closure, model.Coarsening}[r.IntN(3)]
				cv := model.Cover{Step: w.Privates()[i], Rule: rule}
				cv.Base = some(hidden.Among(w.Steps[cv.Step].Outputs), 8)
				cv.Sealed = some(hidden.List(), 9)
				if cv.Rule == model.Coarsening {
					cv.Base = some(hidden.List(), 7)
				}
				proved, err := proof.Prove(w, proof.Evidence{}, only(w, hidden, cv))
				if err != nil || proved.Describe().Covers[i].AtLeast == 1 {
					continue
				}
				accepted[cv.Rule]++
				if search == nil {
					search = worlds.New(w, c.Rows, hidden)
				}
				if !search.Keeps(cv.Step, proved.Describe().Covers[i].AtLeast) {
					t.Fatalf("%s: hiding %v, %+v is counted as %v\n%s\n%s",
						c.Name, w.Names(hidden.List()), cv, proved.Describe().Covers[i].AtLeast, c.YAML, c.CSV())
				}
			}
		}
	}
	if min(accepted[model.Downstream], accepted[model.Closure], accepted[model.Coarsening]) < 1000 {
		t.Errorf("too few covers passed: %v", accepted)
	}
}

func TestMalformedProofs(t *testing.T) {
	w := cases.Parse(t, `
data: {a: {size: 2}, k: {show: never}}
steps: {p: {visibility: private, gamma: 4, inputs: [x], outputs: [a]}}`)
	a := cases.Set(t, w, "a").List()
	hidden := cases.Set(t, w, "a", "k", "x")
	for refusal, v := range map[string]*model.View{
		"one cover for each": {Hidden: hidden},
		"show: never":        only(w, cases.Set(t, w, "a"), model.Cover{Rule: model.Downstream, Base: a}),
		"twice":              only(w, hidden, model.Cover{Rule: model.Downstream, Base: slices.Concat(a, a)}),
		"not its output":     only(w, hidden, model.Cover{Rule: model.Closure, Base: hidden.List()}),
		"is not hidden":      only(w, cases.Set(t, w, "k"), model.Cover{Rule: model.Coarsening, Base: a}),
		"no rule":            only(w, hidden, model.Cover{Rule: "trust", Base: a}),
		"4 are required":     only(w, hidden, model.Cover{Rule: model.Downstream, Base: a}),
	} {
		if _, err := proof.Prove(w, proof.Evidence{}, v); err == nil || !strings.Contains(err.Error(), refusal) {
			t.Errorf("got %v, want %q", err, refusal)
		}
	}
}

func TestTheBaseIsExactlyTheSealedOutputs(t *testing.T) {
	w := cases.Parse(t, bits+`steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [a, b]}
  m: {visibility: public, inputs: [a, b], outputs: [d]}`)
	hidden := cases.Set(t, w, "a", "b", "d")
	v := only(w, hidden, model.Cover{Rule: model.Closure, Base: cases.Set(t, w, "a").List(), Sealed: hidden.List()})
	if _, err := proof.Prove(w, proof.Evidence{}, v); err == nil || !strings.Contains(err.Error(), "only one of") {
		t.Error(err)
	}
}
