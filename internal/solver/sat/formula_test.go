package sat

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// formula is the tests' own record of what a solver was told.
type formula struct {
	vars    int
	clauses [][]Lit
}

func (f formula) solver() *Solver {
	s := New()
	for range f.vars {
		s.NewVar()
	}
	for _, c := range f.clauses {
		s.Add(c...)
	}
	return s
}

func randomLits(rng *rand.Rand, vars, n int) []Lit {
	lits := make([]Lit, n)
	for i := range lits {
		lits[i] = Lit((1 + rng.IntN(vars)) * (1 - 2*rng.IntN(2)))
	}
	return lits
}

// threeSAT is random at the density where about half of all formulas have a model.
func threeSAT(rng *rand.Rand, vars int) formula {
	f := formula{vars: vars}
	for range vars * 426 / 100 {
		f.clauses = append(f.clauses, randomLits(rng, vars, 3))
	}
	return f
}

// colouring asks for a colouring of a graph, one variable for each node and colour.
func colouring(nodes, colours int, edges [][2]int) formula {
	f := formula{vars: nodes * colours}
	has := func(node, colour int) Lit { return Lit(1 + node*colours + colour) }
	for node := range nodes {
		var some []Lit
		for colour := range colours {
			some = append(some, has(node, colour))
		}
		f.clauses = append(f.clauses, some)
	}
	for _, e := range edges {
		for colour := range colours {
			f.clauses = append(f.clauses, []Lit{-has(e[0], colour), -has(e[1], colour)})
		}
	}
	return f
}

func randomColouring(rng *rand.Rand, nodes int) formula {
	var edges [][2]int
	for range nodes * 43 / 10 {
		a := rng.IntN(nodes)
		edges = append(edges, [2]int{a, (a + 1 + rng.IntN(nodes-1)) % nodes})
	}
	return colouring(nodes, 4, edges)
}

// pigeons puts one pigeon too many into the holes: unsatisfiable, and exponentially hard.
func pigeons(holes int) formula {
	var edges [][2]int
	for a := range holes + 1 {
		for b := range a {
			edges = append(edges, [2]int{a, b})
		}
	}
	return colouring(holes+1, holes, edges)
}

// bruteForce tries every assignment.
func (f formula) bruteForce(assumptions []Lit) bool {
	for bits := range 1 << f.vars {
		if f.holds(assumptions, func(l Lit) bool { return bits>>(max(l, -l)-1)&1 == 1 == (l > 0) }) {
			return true
		}
	}
	return false
}

func (f formula) holds(assumptions []Lit, value func(Lit) bool) bool {
	for _, l := range assumptions {
		if !value(l) {
			return false
		}
	}
	for _, c := range f.clauses {
		if !slices.ContainsFunc(c, value) {
			return false
		}
	}
	return true
}

// check solves, and holds the answer with its model or core against an oracle.
func (f formula) check(t *testing.T, s *Solver, assumptions []Lit, satisfiable func([]Lit) bool) Status {
	t.Helper()
	status := s.Solve(t.Context(), assumptions...)
	switch status {
	case Sat:
		for v := Lit(1); int(v) <= f.vars; v++ {
			if s.Value(v) == s.Value(-v) {
				t.Fatalf("variable %d has no single value", v)
			}
		}
		if !f.holds(assumptions, s.Value) {
			t.Fatalf("the model under %v breaks the formula", assumptions)
		}
		if !satisfiable(assumptions) {
			t.Fatalf("the oracle denies a true model under %v", assumptions)
		}
	case Unsat:
		core := s.Core()
		for _, l := range core {
			if !slices.Contains(assumptions, l) {
				t.Fatalf("core %v is not part of %v", core, assumptions)
			}
		}
		if satisfiable(core) {
			t.Fatalf("core %v of %v is satisfiable", core, assumptions)
		}
	default:
		t.Fatalf("no answer: %v", s.Err())
	}
	return status
}
