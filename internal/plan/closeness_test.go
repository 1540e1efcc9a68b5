package plan

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

func TestKnownCostsOfCloseness(t *testing.T) {
	for _, c := range cases.Closeness(t) {
		v := cheapest(t, c.W, nil)
		want := c.Answers.FutureCost
		switch {
		case v == nil && want == nil:
		case v == nil || want == nil:
			t.Errorf("%s: got %+v, want %v", c.W.Name, v, want)
		case math.Abs(v.Cost.Float()-*want) > 1e-4:
			t.Errorf("%s: hid %v at cost %v, want %v", c.W.Name, c.W.Names(v.Hidden.List()), v.Cost, *want)
		}
	}
}

var closeShapes = []cases.Shape{
	{Closeness: true},
	{Closeness: true, Demands: true},
	{Closeness: true, Functions: true},
	{Closeness: true, AcrossRows: true},
}

// Every count and spread that the checker accepts is there in the worlds, and so is
// every spread that a summary gives unasked.
func TestItemDemandsAgainstWorlds(t *testing.T) {
	used := map[string]int{}
	for seed := range uint64(600) {
		c := cases.Random(t, seed, closeShapes[seed%4])
		w := c.W
		for name, rules := range ruleSets {
			v := cheapest(t, w, rules)
			if v == nil {
				continue
			}
			proved, _ := proof.Prove(w, proof.Evidence{}, v)
			var claims []model.Demand
			for i, cover := range proved.Describe().Covers {
				claim := w.Demands[i]
				claim.Gamma = cover.AtLeast
				claim.Spread.Width = cover.Spread
				claims = append(claims, claim)
				if claim.Item != model.Joint {
					used[fmt.Sprint(cover.Rule, claim.OnSpread())]++
				}
			}
			for item, width := range (Problem{W: w}).Spreads(t.Context(), v) {
				claims = append(claims,
					model.Demand{Step: w.Items[item].Producer, Item: item, Spread: model.Spread{Width: width}})
			}
			search := worlds.New(w, c.Rows, v.Hidden)
			for _, claim := range claims {
				if !claim.Trivial() && !search.Meets(claim) {
					t.Fatalf("%s, %s: with %v hidden, it is not true that %s and has it\n%s\n%s",
						c.Name, name, w.Names(v.Hidden.List()), w.Asks(claim), c.YAML, c.CSV())
				}
			}
		}
	}
	for _, rule := range []model.Rule{model.Downstream, model.Closure, model.Coarsening} {
		if min(used[fmt.Sprint(rule, true)], used[fmt.Sprint(rule, false)]) < 50 {
			t.Errorf("too few covers were tried: %v", used)
		}
	}
}

// No view in which the rules meet every demand is cheaper than the plan.
func TestPlanForItemDemandsIsCheapest(t *testing.T) {
	for seed := range uint64(100) {
		c := cases.Random(t, seed, closeShapes[seed%4])
		least := cheapestCovered(t, c.W)
		v := cheapest(t, c.W, nil)
		if v == nil && least >= 0 || v != nil && v.Cost != least {
			t.Fatalf("seed %d: the plan is %+v, and the cheapest proved view costs %v\n%s", seed, v, least, c.YAML)
		}
	}
}

func hiddenNames(w *model.Workflow, v *model.View) string {
	return strings.Join(w.SortedNames(v.Hidden.List()), " ")
}

func TestViewsForCloseness(t *testing.T) {
	const cutoff = `
  decide:
    visibility: public
    inputs: [score, region]
    outputs: [approved]
    expr: {approved: 'score >= (region == "north" ? 40 : 60)'}`
	for name, tc := range map[string]struct {
		yaml, hidden string
		amount       float64 // of the last demand
	}{
		"a fixed side input has groups of its own": {`
data: {score: {range: [0, 99], spread: 30}, region: {values: [north, south]}}
steps:
  p: {visibility: private, inputs: [id, region], outputs: [score]}` + cutoff, "score", 39},
		"a free side input can ask at every cutoff": {`
data: {score: {range: [0, 99], spread: 19}, region: {values: [north, south]}}
steps:
  p: {visibility: private, inputs: [id], outputs: [score]}` + cutoff, "score", 19},
		"which may be too close": {`
data: {score: {range: [0, 99], spread: 20}, region: {values: [north, south]}}
steps:
  p: {visibility: private, inputs: [id], outputs: [score]}` + cutoff, "approved score", 99},
		"a secret input is asked once in each run": {`
data: {score: {range: [0, 99], spread: 30}, region: {values: [north, south]}}
steps:` + cutoff, "score", 39},
		"a publicly empty cell is no group": {`
data: {score: {range: [0, 9], nullable: public, gamma: 5}}
steps:
  p: {visibility: private, inputs: [id], outputs: [score]}
  m: {visibility: public, inputs: [score], outputs: [high], expr: {high: 'score == nil ? nil : score > 4'}}`,
			"score", 5},
		"any one of several publicly empty outputs may be the only one": {`
data: {a: &n {range: [0, 9], nullable: public}, b: *n}
steps: {p: {visibility: private, gamma: 5, inputs: [id], outputs: [a, b]}}`, "a b", 10},
		"a rank is hidden with what it ranks": {`
data: {score: {range: [0, 9], gamma: 2}, next: {size: 2}}
steps:
  p: {visibility: private, inputs: [id], outputs: [score]}
  ranking: {visibility: public, inputs: [score], outputs: [rank], across_rows: true}
  q: {visibility: private, gamma: 1, inputs: [rank], outputs: [next]}`, "next rank score", 10},
		"a continuous score behind thresholds": {`
data: {score: {range: [0, 1], step: any, spread: 0.09}}
steps:
  p: {visibility: private, gamma: 1000, inputs: [id], outputs: [score]}
  m:
    visibility: public
    inputs: [score]
    outputs: [a, b, c]
    expr: {a: score >= 0.25, b: score >= 0.5, c: score >= 0.55}`, "b score", 0.249999999999999},
		"a result that gives the score away needs no search": {`
data: {score: {range: [0, 1], step: any, spread: 0.2}, cents: {step: 0.01}}
steps:
  p: {visibility: private, inputs: [id], outputs: [score]}
  m:
    visibility: public
    inputs: [score]
    outputs: [high, odds, cents]
    expr: {high: score >= 0.75, odds: exp(score), cents: score * 100000}`, "cents odds score", 0.25},
		"a threshold on a range too large to list": {`
data: {amount: {range: [0, 10000000]}, large: {show: always}}
steps:
  p: {visibility: private, gamma: 1000, inputs: [id], outputs: [amount]}
  m: {visibility: public, inputs: [amount], outputs: [large], expr: {large: amount > 1234567}}`, "amount", 1234568},
	} {
		w := cases.Parse(t, tc.yaml)
		proved, err := Problem{W: w}.Cheapest(t.Context())
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		v := proved.Describe()
		last := len(w.Demands) - 1
		amount := v.Covers[last].Amount(w.Demands[last])
		got := strings.Replace(hiddenNames(w, v), "c score", "b score", 1) // The last two thresholds tie.
		if got != tc.hidden || math.Abs(amount-tc.amount) > 1e-12 || !v.Optimal {
			t.Errorf("%s: hid %q, proved %v, optimal %v", name, got, amount, v.Optimal)
		}
	}
}

// A result that cuts cannot settle is masked. That is called cheapest only if showing it is proved unsafe.
func TestAnUnsettledResultIsNotCalledCheapest(t *testing.T) {
	w := cases.Parse(t, `
data: {amount: {range: [0, 10000000], spread: 1000}}
steps:
  p: {visibility: private, inputs: [id], outputs: [amount]}
  m: {visibility: public, inputs: [amount], outputs: [odd], expr: {odd: amount % 2}}`)
	v, err := Problem{W: w}.cheapestForFuture(t.Context())
	if err != nil || hiddenNames(w, v) != "amount odd" || v.Optimal {
		t.Fatalf("%+v, %v", v, err)
	}
}

func TestAConflictGivesTheWidestSpread(t *testing.T) {
	w := cases.Parse(t, `
data: {score: {range: [300, 850], spread: 100}, grade: {show: always}}
steps:
  p: {visibility: private, inputs: [id], outputs: [score]}
  m: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: 'score < 640 ? 1 : score < 700 ? 2 : 3'}}`)
	_, err := Problem{W: w}.Cheapest(t.Context())
	conflict, ok := errors.AsType[*Conflict](err)
	if !ok || !strings.Contains(conflict.Error(), "the widest spread that can be had is 59") {
		t.Fatal(err)
	}
}

// A range that is cut must give exactly what listing it gives. The checker lists a range
// when it is given no cuts, and a domain of single values is never cut.
func TestCutsAgainstListing(t *testing.T) {
	cut := 0
	for seed := range uint64(25) {
		r := rand.New(rand.NewPCG(seed, 3))
		results := []string{
			fmt.Sprintf("a >= %d", r.IntN(50)-25),
			fmt.Sprintf("floor(a / %d)", 2+r.IntN(9)),
			fmt.Sprintf("round(a * a / %d) + b", 50+r.IntN(200)),
			fmt.Sprintf("abs(a) > s * %d", 1+r.IntN(9)),
			fmt.Sprintf("round(a / %d) * 0", 2+r.IntN(9)),
		}
		r.Shuffle(len(results), func(i, j int) { results[i], results[j] = results[j], results[i] })
		demand := []string{"spread: 2", "spread: 10%", "gamma: 150"}[r.IntN(3)]
		yaml := func(domain string) string {
			return fmt.Sprintf(`
data: {a: {%s, %s}, b: {values: [0, 1]}, s: {values: [1, 2]}, x: {cost: 2}, y: {cost: 4}, z: {cost: 8}}
steps:
  p: {visibility: private, gamma: 200, inputs: [%s], outputs: [a, b]}
  m: {visibility: public, inputs: [a, b, s], outputs: [x, y, z], expr: {x: '%s', y: '%s', z: '%s'}}`,
				domain, demand, []string{"id", "s"}[seed%2], results[0], results[1], results[2])
		}
		var values []string
		for i := -2500; i <= 2500; i++ {
			values = append(values, fmt.Sprint(float64(i)/100))
		}
		w := cases.Parse(t, yaml("range: [-25, 25], step: 0.01"))
		v := cheapest(t, w, nil)
		listed := cheapest(t, cases.Parse(t, yaml("values: ["+strings.Join(values, ", ")+"]")), nil)
		if v.Cost != listed.Cost {
			t.Fatalf("cuts cost %v, and listing %v\n%s", v.Cost, listed.Cost, yaml("range"))
		}
		measure := proof.Measurer(w, proof.Evidence{}, v.Hidden)
		for i, cover := range v.Covers {
			cut += len(cover.Cuts)
			withCuts := measure(w.Demands[i], cover)
			cover.Cuts = nil
			if withCuts != measure(w.Demands[i], cover) {
				t.Fatalf("cuts prove %v, and listing %v\n%s", withCuts, measure(w.Demands[i], cover), yaml("range"))
			}
		}
	}
	if cut < 15 {
		t.Errorf("only %d ranges were cut", cut)
	}
}

// cheapestCovered returns the least cost of a view in which the rules meet every demand, or -1.
func cheapestCovered(t *testing.T, w *model.Workflow) model.Cost {
	least := model.Cost(-1)
	for mask := range 1 << len(w.Items) {
		hidden := w.Set()
		for item := range hidden {
			hidden[item] = mask>>item&1 == 1
		}
		if least >= 0 && w.Cost(hidden) >= least || len(w.Marked(model.Always).Among(hidden.List())) > 0 {
			continue
		}
		covers, _ := Problem{W: w}.Covers(t.Context(), hidden)
		if slices.EqualFunc(covers, w.Demands, model.Cover.Meets) {
			least = w.Cost(hidden)
		}
	}
	return least
}
