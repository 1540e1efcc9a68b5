package solve

import (
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"testing"
)

// exactValue evaluates a term from its definition, with no saturation.
func exactValue(t Term, chosen []bool) *big.Int {
	x := big.NewInt(1)
	if t.Op == Leaf && chosen[t.Var] {
		return x.SetUint64(t.Gain)
	}
	for _, sub := range t.Terms {
		if y := exactValue(sub, chosen); t.Op == Product {
			x.Mul(x, y)
		} else if y.Cmp(x) > 0 {
			x = y
		}
	}
	return x
}

// price returns the cost of a choice, and whether it is feasible.
func price(p *Problem, chosen []bool) (cost int64, ok bool) {
	for _, a := range p.Implies {
		if chosen[a.From] && !chosen[a.To] {
			return 0, false
		}
	}
	for _, d := range p.Demands {
		if x := exactValue(d.Term, chosen); x.IsUint64() && x.Uint64() < d.AtLeast {
			return 0, false
		}
	}
	for v, c := range p.Cost {
		if chosen[v] {
			cost += c
		}
	}
	return cost, true
}

// bruteForce returns the least cost, or -1 when no choice is feasible.
func bruteForce(p *Problem) int64 {
	best := int64(-1)
	chosen := make([]bool, len(p.Cost))
	for set := range 1 << len(chosen) {
		var cost int64
		for v := range chosen {
			if chosen[v] = set>>v&1 == 1; chosen[v] {
				cost += p.Cost[v]
			}
		}
		if best < 0 || cost < best {
			if _, ok := price(p, chosen); ok {
				best = cost
			}
		}
	}
	return best
}

func randomTerm(r *rand.Rand, vars, depth int, gains []uint64) Term {
	if depth == 0 || r.IntN(5) == 0 {
		return Term{Op: Leaf, Var: Var(r.IntN(vars)), Gain: gains[r.IntN(len(gains))]}
	}
	t := Term{Op: Product + Op(r.IntN(2))}
	for range r.IntN(5) {
		t.Terms = append(t.Terms, randomTerm(r, vars, r.IntN(depth), gains))
	}
	return t
}

// randomProblem mixes cycles, free variables, repeated leaves, nested terms,
// and gains and costs at the edge of what floats can tell apart.
func randomProblem(r *rand.Rand, vars, demands int) *Problem {
	p := &Problem{}
	scale := []int64{1, 1, 1e6, 1e15}[r.IntN(4)]
	jitter := r.Int64N(3) + 1
	for range vars {
		p.Cost = append(p.Cost, max(0, r.Int64N(12)-2)*scale+r.Int64N(jitter))
	}
	for range r.IntN(vars * 3 / 2) {
		a, b := Var(r.IntN(vars)), Var(r.IntN(vars))
		if r.IntN(8) > 0 {
			a, b = min(a, b), max(a, b)
		}
		p.Implies = append(p.Implies, Arc{a, b})
	}
	gains := [][]uint64{{2}, {2, 2, 4}, {1, 2, 3, 5, 7}, {2, 1e15, 1e15 - 1, 31622777, 31622776}}[r.IntN(4)]
	for range demands {
		d := Demand{Term: Term{Op: Product + Op(r.IntN(4)/3)}}
		depth := r.IntN(4)
		for range 2 + r.IntN(5) {
			d.Term.Terms = append(d.Term.Terms, randomTerm(r, vars, depth, gains))
		}
		// Ask for about what some choice gives, so that ties are common.
		some := make([]bool, vars)
		for v := range some {
			some[v] = r.IntN(2) == 0
		}
		d.AtLeast = 1<<64 - 1
		if x := exactValue(d.Term, some); x.IsUint64() {
			d.AtLeast = x.Uint64() + uint64(r.IntN(12)/11)
		}
		p.Demands = append(p.Demands, d)
	}
	return p
}

// checkResult holds a result against the true least cost.
func checkResult(t *testing.T, name any, p *Problem, got Result, least int64) {
	t.Helper()
	if cost, ok := price(p, got.Chosen); !ok || cost != got.Cost {
		t.Fatalf("%v: the choice has cost %d and feasible = %v, but cost %d is reported", name, cost, ok, got.Cost)
	}
	if got.Bound > least || got.Cost < least {
		t.Fatalf("%v: got bound %d and cost %d, but the least cost is %d", name, got.Bound, got.Cost, least)
	}
}

func TestAgainstBruteForce(t *testing.T) {
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 1))
		p := randomProblem(r, 2+r.IntN(10), r.IntN(8))
		least := bruteForce(p)
		got, err := Minimize(context.Background(), p, nil)
		if least < 0 {
			if !errors.Is(err, ErrInfeasible) {
				t.Fatalf("seed %d: got %v, want ErrInfeasible", seed, err)
			}
			continue
		}
		if err != nil || got.Bound != got.Cost {
			t.Fatalf("seed %d: not proved: %+v, %v", seed, got, err)
		}
		checkResult(t, seed, p, got, least)
	}
}
