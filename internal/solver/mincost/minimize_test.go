package mincost

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"
)

// exactValue evaluates a term from its definition, with no saturation.
func exactValue(t Term, chosen []bool) *big.Int {
	x := big.NewInt(1)
	if t.Op == Leaf && chosen[t.Var] {
		return x.SetUint64(t.Gain)
	}
	for _, sub := range t.Terms {
		y := exactValue(sub, chosen)
		if t.Op == Product {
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
		x := exactValue(d.Term, chosen)
		if x.IsUint64() && x.Uint64() < d.AtLeast {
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
			chosen[v] = set>>v&1 == 1
			if chosen[v] {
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
		a := Var(r.IntN(vars))
		b := Var(r.IntN(vars))
		if r.IntN(8) > 0 {
			a, b = min(a, b), max(a, b)
		}
		p.Implies = append(p.Implies, Arc{From: a, To: b})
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
		x := exactValue(d.Term, some)
		if x.IsUint64() {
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

// methods has limits that send small problems down each path of the optimiser.
var methods = map[string]limits{
	"elimination": {cells: 1 << 12, options: 1024, entries: 1 << 20, localSearchDelay: 1 << 20},
	"listed":      {options: 1024, entries: 1 << 20, localSearchDelay: 1 << 40},
	"wide":        {options: -1 << 20, entries: 1 << 20, localSearchDelay: 1 << 40},
	"mixed":       {entries: 1 << 20},
	"cut short":   {options: 4, entries: 1, localSearchDelay: 1 << 40},
}

func TestAgainstBruteForce(t *testing.T) {
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 1))
		p := randomProblem(r, 2+r.IntN(10), r.IntN(8))
		least := bruteForce(p)
		for method, lim := range methods {
			name := fmt.Sprintf("seed %d, %s", seed, method)
			got, err := minimize(context.Background(), p, nil, lim)
			if least < 0 {
				if !errors.Is(err, ErrInfeasible) {
					t.Fatalf("%s: got %v, want ErrInfeasible", name, err)
				}
				continue
			}
			if err != nil || got.Bound != got.Cost {
				t.Fatalf("%s: not proved: %+v, %v", name, got, err)
			}
			checkResult(t, name, p, got, least)
		}
	}
}

// countdown is a context that ends after it has been asked a number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

// stopEverywhere ends the search later and later, until it has its proof, and
// holds each result against the least cost. It returns how many had no proof.
func stopEverywhere(t *testing.T, name string, p *Problem, lim limits, least int64) (unproved int) {
	t.Helper()
	for asks := 0; ; asks += 1 + asks*3/2 {
		name := fmt.Sprintf("%s, %d asks", name, asks)
		ctx := &countdown{Context: context.Background(), left: asks}
		got, err := minimize(ctx, p, nil, lim)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		checkResult(t, name, p, got, least)
		if got.Bound == got.Cost {
			return unproved
		}
		unproved++
		if ctx.left >= 0 {
			t.Fatalf("%s: stopped early at %d, with bound %d", name, got.Cost, got.Bound)
		}
	}
}

// searchable returns a problem that needs branching, but not for long.
func searchable(r *rand.Rand) *Problem {
	var p *Problem
	switch r.IntN(4) {
	case 0:
		p = hittingSet(r, 18, 50, 4, 1+r.Int64N(4))
	case 1:
		p = circuit{
			layers:  2,
			width:   20,
			fanIn:   3,
			demands: 6,
			outputs: 5,
			most:    3,
			gains:   []uint64{2, 3, 5},
		}.problem(r)
	case 2:
		// Two blocks that fall apart once the demand between them is decided.
		p = hittingSet(r, 12, 25, 3, 2)
		other := hittingSet(r, 12, 25, 3, 2)
		p.Cost = append(p.Cost, other.Cost...)
		for _, d := range other.Demands {
			p.Demands = append(p.Demands, Demand{AtLeast: 2, Term: d.Term.rename(func(v Var) Var { return v + 12 })})
		}
		p.Demands = append(p.Demands, Demand{
			AtLeast: 2,
			Term:    Term{Op: Max, Terms: []Term{{Var: 0, Gain: 2}, {Var: 12, Gain: 2}}},
		})
	default:
		p = withChain(r, circuit{layers: 3, width: 12, fanIn: 2, demands: 6, outputs: 4, most: 2}.problem(r), 150)
	}
	scale := []int64{1, 1e6, 1e15}[r.IntN(3)]
	if scale > 1 {
		for v := range p.Cost {
			p.Cost[v] = p.Cost[v]*scale + r.Int64N(2)
		}
	}
	return p
}

// Elimination shares no code with the bounds and the search, so it can judge
// them on problems too large for brute force.
func TestMethodsAgreeAndStopWithTrueBounds(t *testing.T) {
	unproved := 0
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 2))
		p := searchable(r)
		want, _ := minimize(context.Background(), p, nil, methods["elimination"])
		for method, lim := range methods {
			unproved += stopEverywhere(t, fmt.Sprintf("seed %d, %s", seed, method), p, lim, want.Cost)
		}
	}
	if unproved < 1000 {
		t.Errorf("only %d calls were stopped before their proof", unproved)
	}
}

func TestStartAndRepeatability(t *testing.T) {
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	for seed := range uint64(100) {
		p := searchable(rand.New(rand.NewPCG(seed, 3)))
		first, _ := Minimize(context.Background(), p, nil)
		again, _ := Minimize(context.Background(), p, nil)
		if !slices.Equal(again.Chosen, first.Chosen) {
			t.Fatalf("seed %d: two calls chose differently", seed)
		}
		got, _ := Minimize(ended, p, first.Chosen)
		checkResult(t, seed, p, got, first.Cost)
		if got.Cost != first.Cost {
			t.Fatalf("seed %d: got cost %d from a start of %d", seed, got.Cost, first.Cost)
		}
		got, _ = Minimize(ended, p, make([]bool, len(p.Cost)))
		checkResult(t, fmt.Sprint(seed, " with an infeasible start"), p, got, first.Cost)
	}
}

// A search that would take for ever must look at its context all along, and
// unwind as soon as that has ended.
func TestHardProblemsStopWhenAsked(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 5))
	for name, p := range map[string]*Problem{
		"circuit":     circuit{layers: 2, width: 800, fanIn: 6, demands: 100, outputs: 8, most: 3}.problem(r),
		"many ways":   circuit{layers: 2, width: 600, fanIn: 6, demands: 20, outputs: 30, most: 12}.problem(r),
		"hitting set": hittingSet(r, 500, 4000, 6, 3),
	} {
		var best Result
		for _, asks := range []int{20_000, 2000, 200, 20, 0} {
			ctx := &countdown{Context: context.Background(), left: asks}
			got, err := Minimize(ctx, p, nil)
			if best.Chosen == nil {
				best = got
			}
			if cost, ok := price(p, got.Chosen); err != nil || !ok || cost != got.Cost || got.Bound >= best.Cost {
				t.Fatalf("%s, %d asks: cost %d, bound %d, feasible = %v, %v; a longer search costs %d",
					name, asks, got.Cost, got.Bound, ok, err, best.Cost)
			}
			if ctx.left < -50 {
				t.Errorf("%s, %d asks: went on for %d more", name, asks, -ctx.left)
			}
		}
		if best.Bound < best.Cost/2 {
			t.Errorf("%s: a bound of %d says little of a cost of %d", name, best.Bound, best.Cost)
		}
	}
}

// Chains and trees are solved with no search, and no recursion over their depth.
func TestChainsAndTreesNeedNoSearch(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	for _, window := range []int{1, 3, 1 << 30} {
		p := tree(rand.New(rand.NewPCG(1, 6)), 100_000, window)
		parts := decompose(p)
		for _, g := range parts.parts {
			if !g.eliminate(context.Background(), defaultLimits.cells) {
				t.Fatalf("window %d: a part of %d variables is left to search", window, len(g.cost))
			}
		}
		got := parts.result(p)
		checkResult(t, window, p, got, got.Cost)
	}
}

// When price rises with gain, every subset is a trade-off, and a knapsack must thin them.
func TestThinnedKnapsacks(t *testing.T) {
	for seed := range uint64(10) {
		r := rand.New(rand.NewPCG(seed, 7))
		p := &Problem{Demands: []Demand{{AtLeast: 1e14 + r.Uint64N(1e15), Term: Term{Op: Product}}}}
		var prices []float64
		for v := range Var(13) {
			gain := 20 + r.Uint64N(200)
			p.Cost = append(p.Cost, int64(1e6*math.Log(float64(gain))))
			p.Demands[0].Term.Terms = append(p.Demands[0].Term.Terms, Term{Var: v, Gain: gain})
			prices = append(prices, float64(p.Cost[v]))
		}
		least := bruteForce(p)
		_, bound := new(knapsack).cheapest(&p.Demands[0], prices)
		if bound >= float64(least) {
			t.Fatalf("seed %d: a thinned knapsack gives %g, not less than the least cost, %d", seed, bound, least)
		}
		stopEverywhere(t, fmt.Sprint("seed ", seed), p, methods["wide"], least)
	}
}
