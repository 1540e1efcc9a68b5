package sweep

import (
	"context"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// randomCurve returns levels whose lengths range from one to billions.
func randomCurve(r *rand.Rand) Curve {
	c := Curve{Complete: true}
	from := lowest
	cost := model.Cost(r.IntN(2))
	for range r.IntN(7) {
		to := from + value.Count(r.Int64N(1<<r.IntN(36)))
		c.Levels = append(c.Levels, Level{from, to, cost, model.Set{true}, true})
		from = to + 1
		cost = cost + 1 + model.Cost(r.IntN(5))
	}
	n := len(c.Levels)
	if n > 0 && r.IntN(3) == 0 {
		c.Levels[n-1].To = value.Many
	}
	return c
}

// answer plans on a known curve. Its proofs count all of a view's candidates
// if exact, as the rules do, and else stop at what was asked, as the audit does.
func answer(c Curve, gamma value.Count, exact bool) probe {
	for _, l := range c.Levels {
		if gamma <= l.To {
			p := probe{gamma: gamma, floor: l.Cost, hidden: l.Hidden, cost: l.Cost, reach: gamma}
			if exact {
				p.reach = l.To
			}
			return p
		}
	}
	return probe{gamma: gamma, none: true}
}

func TestSearchFindsEveryBreakpoint(t *testing.T) {
	for seed := range uint64(400) {
		want := randomCurve(rand.New(rand.NewPCG(seed, 1)))
		exact := seed%2 == 0
		tries := 0
		got, err := search(t.Context(), nil, func(gamma value.Count) (probe, error) {
			tries++
			return answer(want, gamma, exact), nil
		})
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: got %v, %v; want %v", seed, got, err, want)
		}
		perLevel := 50
		if exact {
			perLevel = 4
		}
		if tries > perLevel*(len(want.Levels)+1) {
			t.Errorf("seed %d: %d plans for %d levels", seed, tries, len(want.Levels))
		}
	}
}

func TestSearchCutShortClaimsNothingFalse(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 2))
		truth := randomCurve(r)
		tries := r.IntN(30)
		ctx, cancel := context.WithCancel(t.Context())
		got, _ := search(ctx, nil, func(gamma value.Count) (probe, error) {
			tries--
			if tries < 0 {
				cancel()
			}
			p := answer(truth, gamma, seed%2 == 0)
			switch r.IntN(5) {
			case 0: // the plan ran out of time with a dearer view
				p.cost += 2
			case 1: // or with nothing
				p = probe{gamma: gamma}
			}
			return p, nil
		})
		cancel()
		end := lowest - 1
		for _, l := range got.Levels {
			last := answer(truth, l.To, false)
			if l.From != end+1 || last.none || l.Cost < last.cost ||
				l.Optimal && l.Cost != answer(truth, l.From, false).cost {
				t.Fatalf("seed %d: level %v is not true of %v", seed, l, truth)
			}
			end = l.To
		}
		if got.Complete && end < value.Many && !answer(truth, end+1, false).none {
			t.Fatalf("seed %d: %v stops short of %v", seed, got, truth)
		}
	}
}
