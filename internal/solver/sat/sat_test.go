package sat

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

// Clauses, variables, preferences and questions arrive interleaved, as they do in the audit.
func TestAgreesWithBruteForce(t *testing.T) {
	for worker := range uint64(8) {
		t.Run(fmt.Sprint(worker), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(worker, 1))
			answers := map[Status]int{}
			for range 150 {
				interleave(t, rng, answers)
			}
			if answers[Sat] < 500 || answers[Unsat] < 500 {
				t.Errorf("the questions are one-sided: %v", answers)
			}
		})
	}
}

func interleave(t *testing.T, rng *rand.Rand, answers map[Status]int) {
	f := formula{vars: 1 + rng.IntN(8)}
	s := f.solver()
	s.schedule.longestJump = int32(rng.IntN(2)) // small formulas have no long jumps
	var assumptions []Lit
	for range 20 {
		if f.vars < 10 && rng.IntN(4) == 0 {
			f.vars = int(s.NewVar())
		}
		for range rng.IntN(2) * rng.IntN(f.vars+1) {
			c := randomLits(rng, f.vars, []int{1, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 5, 7}[rng.IntN(15)])
			f.clauses = append(f.clauses, c)
			s.Add(c...)
		}
		s.Prefer(randomLits(rng, f.vars, 1)[0])
		if rng.IntN(3) == 0 {
			s.schedule.reduceAt = -1 // small formulas would never get that far
		}
		assumptions = append(assumptions[:rng.IntN(len(assumptions)+1)], randomLits(rng, f.vars, rng.IntN(3))...)
		answers[f.check(t, s, assumptions, f.bruteForce)]++
		l := randomLits(rng, f.vars, 1)[0]
		if s.Fixed(l) && f.bruteForce([]Lit{-l}) {
			t.Fatalf("%d is called fixed, but need not hold", l)
		}
	}
}

func TestBudgetStopsAndResumes(t *testing.T) {
	s := pigeons(7).solver()
	s.SetBudget(50)
	calls := 1
	for ; s.Solve(t.Context()) == Unknown; calls++ {
		spent := s.Stats().Conflicts
		if spent < int64(50*calls) || spent > int64(70*calls) {
			t.Fatalf("%d conflicts after %d calls", spent, calls)
		}
	}
	if calls < 2 || s.Solve(t.Context()) != Unsat {
		t.Errorf("after %d calls: %v", calls, s.Solve(t.Context()))
	}
}

func TestCancellation(t *testing.T) {
	f := pigeons(14)
	way := Lit(f.vars + 1)
	f.vars++
	f.clauses[0] = append(f.clauses[0], way)
	s := f.solver()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	got := s.Solve(ctx, -way)
	if got != Unknown || s.Err() != nil {
		t.Fatalf("got %v, %v", got, s.Err())
	}
	got = s.Solve(ctx, way)
	if got != Unknown {
		t.Errorf("under an ended context: %v", got)
	}
	if s.Solve(t.Context(), way) != Sat || !f.holds([]Lit{way}, s.Value) {
		t.Error("no model after a cancelled call")
	}
}

func TestEverySolveStartsFromPreferences(t *testing.T) {
	s := formula{vars: 30}.solver()
	var cells []Lit
	for v := range Lit(30) {
		cells = append(cells, v+1)
	}
	s.ExactlyOne(cells...)
	s.Prefer(17)
	for _, l := range cells {
		if l != 17 {
			s.Prefer(-l)
		}
	}
	for _, other := range []Lit{3, 30, 1} {
		if s.Solve(t.Context(), other) != Sat || s.Value(17) {
			t.Fatalf("a preference outweighed assumption %d", other)
		}
		if s.Solve(t.Context()) != Sat || !s.Value(17) {
			t.Fatalf("the preference is lost after assuming %d", other)
		}
	}
}

func TestModelOutlivesAdd(t *testing.T) {
	s := formula{vars: 2, clauses: [][]Lit{{1}}}.solver()
	s.Solve(t.Context(), 2)
	s.Add(-2)
	late := s.NewVar()
	if !s.Value(1) || !s.Value(2) || s.Value(late) || s.Value(-late) {
		t.Error("the model changed")
	}
	if s.Solve(t.Context(), 2) != Unsat || s.Value(1) {
		t.Error("a model is left after Unsat")
	}
}

func TestEmpty(t *testing.T) {
	var s Solver
	got := s.Solve(t.Context())
	if got != Sat {
		t.Errorf("no clauses: %v", got)
	}
	s.Add()
	got = s.Solve(t.Context(), s.NewVar())
	if got != Unsat || len(s.Core()) != 0 {
		t.Errorf("an empty clause: %v, core %v", got, s.Core())
	}
}

func TestMisuseGivesNoAnswer(t *testing.T) {
	for name, misuse := range map[string]func(*Solver, Lit){
		"Add":       func(s *Solver, l Lit) { s.Add(1, l) },
		"AtMostOne": func(s *Solver, l Lit) { s.AtMostOne(l) },
		"Prefer":    func(s *Solver, l Lit) { s.Prefer(l) },
		"Solve":     func(s *Solver, l Lit) { s.Solve(t.Context(), l) },
	} {
		for _, l := range []Lit{0, 2, -2, math.MaxInt32, math.MinInt32} {
			s := formula{vars: 1}.solver()
			misuse(s, l)
			if s.Err() == nil || s.Solve(t.Context()) != Unknown || s.Value(l) || s.Fixed(l) {
				t.Errorf("%s(%d) went unnoticed", name, l)
			}
		}
	}
}

func TestExactlyOne(t *testing.T) {
	for n := range 12 {
		s := formula{vars: n}.solver()
		lits := make([]Lit, n)
		for i := range lits {
			lits[i] = Lit(i + 1)
		}
		s.ExactlyOne(lits...)
		for set := range uint(1) << n {
			for i := range lits {
				lits[i] = Lit(i+1) * (2*Lit(set>>i&1) - 1)
			}
			got := s.Solve(t.Context(), lits...)
			if (got == Sat) != (bits.OnesCount(set) == 1) {
				t.Fatalf("%v: %v", lits, got)
			}
		}
	}
}

func TestExactlyOneOfManyHasThatManyModels(t *testing.T) {
	const n = 200 // enough for a grid of grids
	s := New()
	lits := s.newVars(n)
	s.ExactlyOne(lits...)
	models := 0
	for ; s.Solve(t.Context()) == Sat; models++ {
		var differ []Lit
		for _, l := range lits {
			if s.Value(l) {
				l = -l
			}
			differ = append(differ, l)
		}
		s.Add(differ...)
	}
	if models != n {
		t.Errorf("%d models, want %d", models, n)
	}
}

func TestDIMACSHoldsWhatWasAdded(t *testing.T) {
	s := formula{vars: 3, clauses: [][]Lit{{1}, {1, 2}, {-1, 3, 3}}}.solver()
	var seen Query
	s.Solve(WithObserver(t.Context(), func(q Query) { seen = q }), -3)
	var direct, observed strings.Builder
	if err := s.WriteDIMACS(&direct, -3); err != nil {
		t.Fatal(err)
	}
	s.Add(2)
	if err := seen.WriteDIMACS(&observed); err != nil {
		t.Fatal(err)
	}
	const want = "p cnf 3 4\n1 0\n1 2 0\n-1 3 3 0\n-3 0\n"
	if direct.String() != want || observed.String() != want || seen.Status != Unsat {
		t.Errorf("got %q, and %q (%v) from the observer", &direct, &observed, seen.Status)
	}
}

func BenchmarkSolve(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, f := range map[string]formula{
		"tiny":      threeSAT(rng, 8),
		"random":    threeSAT(rng, 220),
		"colouring": randomColouring(rng, 120),
		"pigeons":   pigeons(8),
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				f.solver().Solve(b.Context())
			}
		})
	}
}
