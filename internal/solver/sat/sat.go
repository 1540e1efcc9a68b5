// Package sat decides propositional formulas by conflict-driven clause learning.
//
// Make variables with [Solver.NewVar], state clauses with [Solver.Add] and ask with
// [Solver.Solve]; the three may be interleaved freely, and what one call learns serves the next.
// The search is deterministic. Solvers share nothing, so any number may run at once,
// but each belongs to one goroutine at a time.
package sat

import (
	"context"
	"fmt"
	"slices"
)

// A Lit is a variable (positive) or its negation (negative), numbered from 1 as in DIMACS.
type Lit int32

// Not returns the opposite literal.
func (l Lit) Not() Lit { return -l }

// Status is the answer of [Solver.Solve].
type Status int8

const (
	// Unknown means that the context ended, the budget ran out, or [Solver.Err] is set.
	Unknown Status = iota
	// Sat means that [Solver.Value] satisfies every clause and assumption.
	Sat
	// Unsat means that no assignment satisfies the clauses together with [Solver.Core].
	Unsat
)

func (s Status) String() string {
	switch s {
	case Sat:
		return "satisfiable"
	case Unsat:
		return "unsatisfiable"
	}
	return "unknown"
}

// Stats gives the size of the formula as it was added, and the work of all calls so far.
type Stats struct {
	Vars, Clauses                              int
	Solves, Conflicts, Decisions, Propagations int64
}

// maxVars keeps every literal clear of the bit that marks a binary reason.
const maxVars = 1<<30 - 1

// A Solver holds a growing formula. The zero value is an empty one.
type Solver struct {
	added   []Lit // every clause as given, each ended by 0
	clauses clauseStore
	refuted bool // the clauses alone have no model
	err     error

	values     []value // by literal
	vars       []assignment
	trail      []lit
	levels     []int32 // where each decision level starts on the trail
	propagated int     // how much of the trail has been propagated
	assumed    []lit   // assumption i owns decision level i+1

	queue    queue
	heap     heap
	phases   phases
	analysis analysis
	schedule schedule

	budget  int64
	model   []value
	core    []Lit
	stats   Stats
	scratch []lit
}

// New returns a solver with no variables and no clauses.
func New() *Solver { return &Solver{} }

// NewVar adds a variable and returns its positive literal.
// Until conflicts suggest a better order, the search decides the newest variables first.
func (s *Solver) NewVar() Lit {
	if len(s.vars) == maxVars {
		s.fail(fmt.Errorf("sat: more than %d variables", maxVars))
		return 0
	}
	s.values = append(s.values, unset, unset)
	s.vars = append(s.vars, assignment{})
	s.clauses.watches = append(s.clauses.watches, nil, nil)
	s.analysis.marks = append(s.analysis.marks, 0)
	s.phases.add()
	s.queue.add()
	s.stats.Vars++
	return Lit(len(s.vars))
}

// Add requires at least one of lits to hold. Repeated and opposite literals are allowed,
// and no literals at all make the formula unsatisfiable. The slice is not kept.
func (s *Solver) Add(lits ...Lit) {
	if !s.accept(lits) {
		return
	}
	s.added = append(append(s.added, lits...), 0)
	s.stats.Clauses++
	if s.refuted {
		return
	}
	s.backtrack(0)
	open, satisfied := s.openLiterals(lits)
	switch {
	case satisfied:
	case len(open) == 0:
		s.refuted = true
	case len(open) == 1:
		s.assign(open[0], noReason)
	default:
		s.attach(open, 0)
	}
}

// openLiterals returns the distinct unassigned literals of a clause, or that it always holds.
func (s *Solver) openLiterals(lits []Lit) (open []lit, satisfied bool) {
	open = s.scratch[:0]
	marks := s.analysis.marks
	for _, external := range lits {
		l := internal(external)
		if s.values[l] == yes || marks[l.variable()] == signMark(l.not()) {
			satisfied = true
			break
		}
		if s.values[l] == unset && marks[l.variable()] == 0 {
			marks[l.variable()] = signMark(l)
			open = append(open, l)
		}
	}
	for _, l := range open {
		marks[l.variable()] = 0
	}
	s.scratch = open
	return open, satisfied
}

// Prefer makes every later Solve begin by trying l rather than its opposite.
// It steers which model is found, and never changes whether there is one.
// A variable with no preference starts false, and then from its last value.
func (s *Solver) Prefer(l Lit) {
	if s.accept([]Lit{l}) {
		s.phases.prefer(internal(l))
	}
}

// SetBudget makes each later Solve give up after that many conflicts. Zero or less lifts the limit.
func (s *Solver) SetBudget(conflicts int64) { s.budget = conflicts }

// Solve looks for an assignment that satisfies all clauses and, for this call only, the assumptions.
// After Unknown for lack of time or budget, the solver can be asked again.
//
// Consequences of the assumptions that start both this call and the last are not derived again,
// so put those that seldom change first.
func (s *Solver) Solve(ctx context.Context, assumptions ...Lit) Status {
	s.model = s.model[:0]
	s.core = nil
	if !s.accept(assumptions) || ctx.Err() != nil {
		return Unknown
	}
	s.stats.Solves++
	if observe, ok := ctx.Value(observerKey{}).(func(Query)); ok {
		return s.solveObserved(ctx, assumptions, observe)
	}
	return s.solve(ctx, assumptions)
}

func (s *Solver) solve(ctx context.Context, assumptions []Lit) Status {
	if s.refuted {
		return Unsat
	}
	shared := 0
	for shared < min(len(assumptions), len(s.assumed)) && s.assumed[shared] == internal(assumptions[shared]) {
		shared++
	}
	s.backtrack(int32(shared))
	s.assumed = s.assumed[:shared]
	for _, l := range assumptions[shared:] {
		s.assumed = append(s.assumed, internal(l))
	}
	s.phases.restore()

	status := s.search(ctx)
	if status == Sat {
		s.model = append(s.model, s.values...)
	}
	return status
}

// Value reports whether l holds in the model that the last Solve found. Adding clauses does not
// disturb it. Without a model, or for a variable made since, both l and its opposite are false.
func (s *Solver) Value(l Lit) bool {
	return s.known(l) && int(internal(l)) < len(s.model) && s.model[internal(l)] == yes
}

// Fixed reports whether the clauses are already known to force l, whatever is assumed.
// It does no search, so false proves nothing.
func (s *Solver) Fixed(l Lit) bool {
	return s.known(l) && s.values[internal(l)] == yes && s.vars[internal(l).variable()].level == 0
}

// Core returns, after Unsat, assumptions that cannot hold together. It need not be minimal.
// An empty core means that the clauses alone are unsatisfiable.
func (s *Solver) Core() []Lit { return slices.Clone(s.core) }

// Err returns the first misuse or overflow. Once there is one, the formula is not the one
// that the caller meant, so Solve answers only Unknown.
func (s *Solver) Err() error { return s.err }

// Stats returns the solver's counters.
func (s *Solver) Stats() Stats { return s.stats }

func (s *Solver) known(l Lit) bool {
	n := Lit(len(s.vars))
	return l != 0 && -n <= l && l <= n
}

// accept reports whether the solver is sound and all of lits are its own.
func (s *Solver) accept(lits []Lit) bool {
	for _, l := range lits {
		if !s.known(l) {
			s.fail(fmt.Errorf("sat: literal %d is not one of the solver's %d variables", l, len(s.vars)))
			break
		}
	}
	return s.err == nil
}

func (s *Solver) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}
