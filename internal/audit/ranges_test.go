package audit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

// rangeCase returns a workflow in which public expressions read one or two private numbers, and a few runs.
func rangeCase(t *testing.T, seed uint64, tolerance bool) cases.Case {
	r := rand.New(rand.NewPCG(seed, 7))
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	loose := ""
	if tolerance {
		loose = pick(", tolerance: 1", ", tolerance: 2")
	}
	first := pick("floor(A / 3)", "A > s ? 1 : 0", "abs(A - s)", "round(A / 2) + b", "A * b", "floor(A) % 3",
		"max(A, s)")
	yaml := fmt.Sprintf(`
data:
  x: {values: [0, 1, 2]}
  s: {range: [0, 3]}
  a: {range: [-3, 4], step: %s, %s%s}
  b: {range: [0, 2]}
  c: {range: [-9, 9]%s}
  d: {range: [0, 9]}
steps:
  p: {visibility: private, gamma: 3, inputs: [x], outputs: [a, b]%s}
  f: {visibility: public, inputs: [a, b, s], outputs: [c], expr: {c: '%s'}}
  g: {visibility: public, inputs: [c], outputs: [d], expr: {d: '%s'}}`,
		pick("1", "0.5"), pick("spread: 2", "spread: 60%", "gamma: 3"),
		pick("", ", nullable: true", ", nullable: public"),
		loose, pick("", "", ", random: true"), strings.ReplaceAll(first, "A", "(a ?? 0)"),
		pick("c > 0 ? 1 : 0", "abs(c)", "floor(abs(c) / 2)"))
	c := cases.Case{Name: fmt.Sprint("seed-", seed), YAML: yaml, W: cases.Parse(t, yaml)}
	const x, s, a, b, computed, d = 0, 1, 2, 3, 4, 5
	any := func(r *rand.Rand, item int) value.Value {
		domain := c.W.Items[item].Domain
		return domain.At(r.Int64N(int64(domain.Size())))
	}
	for range 1 + r.IntN(4) {
		row := make([]value.Value, len(c.W.Items))
		row[x] = any(r, x)
		row[s] = any(r, s)
		function := rand.New(rand.NewPCG(seed, uint64(row[x].Float())))
		row[a] = any(function, a)
		row[b] = any(function, b)
		results := worlds.Results(c.W, computed, row)
		row[computed] = results[r.IntN(len(results))]
		row[d] = worlds.Compute(c.W, d, row)
		c.Rows = append(c.Rows, row)
	}
	return c
}

// Small ranges take the ways of long ones here: bisection, stretches and interval evaluation.
func TestRangesAgreeWithBruteForce(t *testing.T) {
	audit.AsIfLarge(t)
	for seed := range *seeds {
		tolerance := seed%3 == 0
		c := rangeCase(t, seed, tolerance)
		for _, hide := range []string{"a", "a c", "a b", "a b c", "x a", "a s c"} {
			k := trial{Case: c, hidden: cases.Set(t, c.W, strings.Fields(hide)...)}
			truth := worlds.New(c.W, c.Rows, k.hidden)
			owner := audited(t, c.W, c.Runs(), k.hidden, audit.Options{Exact: true}, k)
			recipient := audited(t, c.W, redacted(c, k.hidden), k.hidden, audit.Options{Exact: true}, k)
			if err := audit.New(c.W, redacted(c, k.hidden)).Possible(t.Context()); err != nil {
				t.Fatalf("%v: %v", err, k)
			}
			for i, d := range c.W.Demands {
				want := truth.Amount(d)
				apart := !tolerance && !math.IsInf(want, 1) && owner[i].AtLeast != owner[i].AtMost
				if !holds(owner[i], want) || !holds(recipient[i], want) || apart {
					t.Fatalf("the owner finds %+v and a recipient %+v, want %v: %v", owner[i], recipient[i], want, k)
				}
			}
		}
	}
}

func TestLongAndContinuousRanges(t *testing.T) {
	const many = float64(value.Many)
	for name, c := range map[string]struct {
		score, grade, runs string
		least, most        float64
	}{
		"a trillion, counted": {
			score: "range: [0, 999999999999], gamma: 2", grade: "score >= 4e11",
			runs: "1,1,false\n2,500000000000,true", least: 4e11, most: 4e11,
		},
		"a trillion, measured": {
			score: "range: [0, 999999999999], spread: 2", grade: "score >= 4e11",
			runs: "1,1,false\n2,500000000000,true", least: 4e11 - 1, most: 4e11 - 1,
		},
		"two stretches": {
			score: "range: [0, 1], step: any, spread: 0.1", grade: "score >= 0.25 && score <= 0.5",
			runs: "1,0.1,false", least: 1, most: 1,
		},
		"a continuous count": {
			score: "range: [0, 1], step: any, gamma: 1000", grade: "score >= 0.25",
			runs: "1,0.1,false\n2,0.7,true", least: many, most: many,
		},
		"a relative spread": {
			score: "range: [0, 1], step: any, spread: 90%", grade: "score >= 0.25",
			runs: "1,0.1,false\n2,0.7,true", least: 75, most: 75,
		},
		"shown by another name": {
			score: "range: [0, 1], step: any, spread: 0.1", grade: "score",
			runs: "1,0.125,0.125", least: 0, most: 0,
		},
	} {
		k := cases.New(t, fmt.Sprintf(`
data: {score: {%s}}
steps:
  scoring: {visibility: private, inputs: [x], outputs: [score]}
  grading: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: "%s"}}`, c.score, c.grade),
			"x,score,grade\n"+c.runs)
		hidden := cases.Set(t, k.W, "score")
		for who, runs := range map[string]*model.Runs{"owner": k.Runs(), "recipient": redacted(k, hidden)} {
			b := audited(t, k.W, runs, hidden, audit.Options{Exact: true}, name)[1]
			if b.AtLeast != c.least || b.AtMost != c.most {
				t.Errorf("%s: the %s finds %+v, want %v to %v", name, who, b, c.least, c.most)
			}
		}
	}
}

// A later private step rules out stretches, so each world is found and replayed by itself.
func TestAContinuousOutputThatAPrivateStepReads(t *testing.T) {
	c := cases.New(t, `
data: {score: {range: [0, 1], step: any, spread: 0.2, gamma: 500}}
steps:
  scoring: {visibility: private, inputs: [x], outputs: [score]}
  grading: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: "score >= 0.25"}}
  pricing: {visibility: private, gamma: 1, inputs: [score], outputs: [price]}`,
		"x,score,grade,price\n1,0.1,false,5\n2,0.7,true,6")
	hidden := cases.Set(t, c.W, "score")
	for _, b := range audited(t, c.W, c.Runs(), hidden, audit.Options{}, "") {
		if b.Verdict() != audit.Safe {
			t.Errorf("got %+v", b)
		}
	}
	d := model.Demand{Step: 0, Item: hidden.List()[0], Spread: model.Spread{Width: 0.3}}
	b, err := audit.New(c.W, c.Runs()).Demand(t.Context(), hidden, d, audit.Options{})
	if err != nil || b.Verdict() != audit.Unsafe || b.AtLeast < 0.2499 {
		t.Errorf("got %+v, %v", b, err)
	}
}

func TestAToleranceBoundsFromAboveOnly(t *testing.T) {
	for spread, want := range map[string]audit.Verdict{"1": audit.Unsafe, "0.01": audit.Unknown} {
		c := cases.New(t, `
data:
  a: {range: [0, 10], step: 0.01, spread: `+spread+`}
  mean: {step: 0.01, tolerance: 0.01}
steps:
  rate: {visibility: private, inputs: [id], outputs: [a]}
  average: {visibility: public, inputs: [a, b], outputs: [mean], expr: {mean: (a + b) / 2}}`,
			"id,a,b,mean\n1,4.01,2,3\n2,7,1,4.01")
		b := audited(t, c.W, c.Runs(), cases.Set(t, c.W, "a"), audit.Options{}, spread)[1]
		if b.Verdict() != want || b.AtMost > 0.06 ||
			want == audit.Unknown && !strings.Contains(b.Gap.Cause, "tolerance") {
			t.Errorf("a spread of %s: got %+v, want %s", spread, b, want)
		}
	}
}
