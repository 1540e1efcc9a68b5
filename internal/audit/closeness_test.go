package audit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

// eachClosenessTrial is eachTrial for workflows with demands on items, random steps and empty cells.
func eachClosenessTrial(t *testing.T, acrossRows bool, try func(c trial)) {
	for seed := range *seeds {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%4 == 0, Closeness: true, AcrossRows: acrossRows})
		r := rand.New(rand.NewPCG(seed, 2))
		for share := 3; share <= 7; share += 2 {
			hidden := c.W.Set()
			for it := range hidden {
				hidden[it] = r.IntN(10) < share
			}
			if len(hidden.List()) <= 5 { // brute force is slow beyond
				try(trial{Case: c, hidden: hidden, truth: worlds.New(c.W, c.Rows, hidden)})
			}
		}
	}
}

// holds reports whether bounds have the true amount between them. A demand that is always waived has none.
func holds(b audit.Bounds, truth float64) bool {
	return b.AtLeast <= truth && (truth <= b.AtMost || math.IsInf(truth, 1) && b.Verdict() != audit.Unsafe)
}

func TestKnownAmounts(t *testing.T) {
	for _, c := range cases.Closeness(t) {
		hidden := cases.Set(t, c.W, c.Answers.View.Hidden...)
		for it := range c.W.Items {
			hidden.Add(c.W.Items[it].Levels...)
		}
		truth := worlds.New(c.W, c.Rows, hidden)
		for _, b := range audited(t, c.W, c.Runs(), hidden, audit.Options{Exact: true}, c.Name) {
			if b.Demand.Item == model.Joint {
				continue
			}
			want := c.Amount(b.Demand)
			if b.AtLeast != want || b.AtMost != want || truth.Amount(b.Demand) != want {
				t.Errorf("%s: got %+v and by brute force %v, want %v", c.Name, b, truth.Amount(b.Demand), want)
			}
		}
	}
}

func TestKnownRecordedCostsOfDemandsOnItems(t *testing.T) {
	for _, c := range cases.Closeness(t) {
		got := cheapest(t, c.W, c.Runs())
		want := c.Answers.RecordedCost
		switch {
		case want == nil && (got.Hidden != nil || got.Conflict == nil):
			t.Errorf("%s: got %+v, want a conflict", c.Name, got)
		case want == nil:
		case got.Hidden == nil || got.Bound != c.W.Cost(got.Hidden) || math.Abs(got.Bound.Float()-*want) > 1e-4:
			t.Errorf("%s: got %+v, want cost %v", c.Name, got, *want)
		}
	}
}

func TestBoundsMeetAtTheTrueAmount(t *testing.T) {
	meet := func(t *testing.T) {
		eachClosenessTrial(t, false, func(c trial) {
			exact := audited(t, c.W, c.Runs(), c.hidden, audit.Options{Exact: true}, c)
			quick := audited(t, c.W, c.Runs(), c.hidden, audit.Options{}, c)
			first := audited(t, c.W, c.Runs(), c.hidden, audit.Options{VerdictOnly: true}, c)
			if audit.Overall(first) != audit.Overall(quick) {
				t.Fatalf("the verdict alone is %s, and with the bounds %s: %v",
					audit.Overall(first), audit.Overall(quick), c)
			}
			for i, d := range c.W.Demands {
				want := c.truth.Amount(d)
				counted := !math.IsInf(want, 1) && (d.Item != model.Joint || !c.W.Steps[d.Step].Secret)
				if !holds(exact[i], want) || !holds(first[i], want) || counted && exact[i].AtLeast != exact[i].AtMost {
					t.Fatalf("got %+v, want %v: %v", exact[i], want, c)
				}
				b := quick[i]
				if !holds(b, want) || b.Verdict() == audit.Unknown || b.Doubtful > 0 || b.Short != exact[i].Short {
					t.Fatalf("got %+v without counting on, want %v and %d rows short: %v", b, want, exact[i].Short, c)
				}
			}
		})
	}
	t.Run("small", meet)
	audit.AsIfLarge(t)
	t.Run("large", meet)
}

func TestAmountsAreBoundedWithLessKnown(t *testing.T) {
	hold := func(t *testing.T, acrossRows bool) {
		eachClosenessTrial(t, acrossRows, func(c trial) {
			want := make([]float64, len(c.W.Demands))
			for i, d := range c.W.Demands {
				want[i] = c.truth.Amount(d)
			}
			less := map[string]*model.Workflow{"all given": c.W, "functions withheld": c.Withheld(t)}
			if !acrossRows {
				less["functions unlisted"] = unlisted(c.W)
			}
			for what, w := range less {
				for who, runs := range map[string]*model.Runs{
					"owner":     c.Runs(),
					"recipient": redacted(c.Case, c.hidden),
				} {
					about := fmt.Sprint(what, ", ", who, ", ", c)
					if err := audit.New(w, runs).Possible(t.Context()); err != nil {
						t.Fatalf("%v: %s", err, about)
					}
					for i, b := range audited(t, w, runs, c.hidden, audit.Options{Exact: true}, about) {
						if !holds(b, want[i]) || b.Verdict() == audit.Unknown && b.Gap == nil && !audit.Short() {
							t.Fatalf("got %+v, and the truth is %v: %s", b, want[i], about)
						}
					}
				}
			}
		})
	}
	hold(t, false)
	t.Run("across rows", func(t *testing.T) { hold(t, true) })
	t.Run("few values", func(t *testing.T) {
		audit.Shortages["values"](t)
		audit.Shortages["sets"](t)
		hold(t, false)
	})
}

func TestLenientCountsWithEmptyCellsAndRandomSteps(t *testing.T) {
	eachClosenessTrial(t, false, func(c trial) {
		for _, b := range audited(t, c.W, c.Runs(), c.hidden, audit.Options{Exact: true, Lenient: true}, c) {
			want := c.truth.Amount(b.Demand)
			if b.Demand.Item == model.Joint {
				want = float64(c.truth.Lenient(b.Demand.Step))
			}
			if b.AtMost < min(want, float64(value.Many)) || b.Demand.Item == model.Joint && b.AtLeast > want {
				t.Fatalf("got %+v, want %v: %v", b, want, c)
			}
		}
	})
}

func TestLeaksOfItemsAreMinimal(t *testing.T) {
	eachClosenessTrial(t, false, func(c trial) {
		for i, d := range c.W.Demands {
			if len(c.W.Items) > 6 || c.truth.Meets(d) {
				continue
			}
			leak, err := audit.New(c.W, c.Runs()).Leak(t.Context(), c.hidden, i, audit.Options{})
			rest := c.W.Set(leak.Items...).Complement()
			if err != nil || !leak.Minimal || c.hidden.Among(leak.Items) != nil ||
				worlds.New(c.W, c.Rows, rest).Meets(d) {
				t.Fatalf("%+v, %v is no leak: %v", leak, err, c)
			}
			for _, it := range leak.Items {
				more := slices.Clone(rest)
				more[it] = true
				if !worlds.New(c.W, c.Rows, more).Meets(d) {
					t.Fatalf("%+v does not need item %d: %v", leak, it, c)
				}
			}
		}
	})
}

func TestCheapestMeetsEveryDemand(t *testing.T) {
	for seed := range *seeds {
		shape := cases.Shape{Functions: seed%4 == 0, Demands: true, Closeness: true, AcrossRows: seed%3 == 0}
		c := cases.Random(t, seed, shape)
		if len(c.W.Items) > 5 {
			continue
		}
		best := cheapestByBruteForce(c)
		got := cheapest(t, c.W, c.Runs())
		ok := got.Bound <= best && (got.Conflict == nil || best == noView)
		if got.Hidden != nil {
			ok = ok && worlds.New(c.W, c.Rows, got.Hidden).Safe()
		}
		if !shape.AcrossRows {
			ok = ok && (got.Conflict != nil || got.Hidden != nil && c.W.Cost(got.Hidden) == best && got.Bound == best)
		}
		if !ok {
			t.Fatalf("%s: got %+v, want cost %v\n%s%s", c.Name, got, best, c.YAML, c.CSV())
		}
	}
}

func TestOtherWorldsOfRandomStepsAndSecretInputs(t *testing.T) {
	eachClosenessTrial(t, false, func(c trial) {
		runs := c.Runs()
		for _, p := range c.W.Privates() {
			if !c.truth.Keeps(p, 2) || c.truth.Gamma(p) == value.Many {
				continue
			}
			x, err := audit.New(c.W, runs).Other(t.Context(), c.hidden, p)
			if err != nil {
				t.Fatalf("step %d: %v: %v", p, err, c)
			}
			rows := make([][]value.Value, runs.Len())
			for run := range rows {
				for it := range c.W.Items {
					rows[run] = append(rows[run], x.At(run, it))
				}
			}
			if worlds.New(c.W, rows, c.W.Set()).Count() != 1 {
				t.Fatalf("step %d: %v is not a world: %v", p, rows, c)
			}
		}
	})
}
