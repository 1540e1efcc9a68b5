package sat

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"
)

// WriteDIMACS writes the clauses as they were added, then each assumption as a clause of its own.
// Nothing learned is written, so another solver gets the same problem.
func (s *Solver) WriteDIMACS(w io.Writer, assumptions ...Lit) error {
	if !s.accept(assumptions) {
		return s.err
	}
	return s.query(assumptions).WriteDIMACS(w)
}

// A Query is one finished call of Solve. It stays valid while the solver goes on.
type Query struct {
	Vars        int
	Clauses     []Lit // each ended by 0; shared with the solver, so read only
	Assumptions []Lit
	Status      Status
	Conflicts   int64
	Elapsed     time.Duration
}

type observerKey struct{}

// WithObserver returns a context under which every Solve reports to observe before it returns.
// It lets a benchmark collect the formulas of real work. Solvers that run at once call observe at once.
func WithObserver(ctx context.Context, observe func(Query)) context.Context {
	return context.WithValue(ctx, observerKey{}, observe)
}

func (s *Solver) query(assumptions []Lit) Query {
	return Query{Vars: len(s.vars), Clauses: slices.Clip(s.added), Assumptions: slices.Clone(assumptions)}
}

func (s *Solver) solveObserved(ctx context.Context, assumptions []Lit, observe func(Query)) Status {
	q := s.query(assumptions)
	start := time.Now()
	before := s.stats.Conflicts
	q.Status = s.solve(ctx, assumptions)
	q.Elapsed = time.Since(start)
	q.Conflicts = s.stats.Conflicts - before
	observe(q)
	return q.Status
}

// WriteDIMACS writes the query's clauses, then each assumption as a clause of its own.
func (q Query) WriteDIMACS(w io.Writer) error {
	clauses := len(q.Assumptions)
	for _, l := range q.Clauses {
		if l == 0 {
			clauses++
		}
	}
	out := bufio.NewWriter(w) // keeps its first error for Flush
	fmt.Fprintf(out, "p cnf %d %d\n", q.Vars, clauses)
	for _, l := range q.Clauses {
		end := byte(' ')
		if l == 0 {
			end = '\n'
		}
		out.Write(append(strconv.AppendInt(out.AvailableBuffer(), int64(l), 10), end))
	}
	for _, l := range q.Assumptions {
		fmt.Fprintf(out, "%d 0\n", l)
	}
	return out.Flush()
}
