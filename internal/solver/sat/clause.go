package sat

import (
	"cmp"
	"errors"
	"slices"
)

// clauseStore keeps clauses of three or more literals end to end in one slice, which the garbage
// collector need not scan. A binary clause exists only as its two watches.
type clauseStore struct {
	arena   arena
	learned []ref
	watches [][]watch // by literal: the clauses to visit when it becomes false
	spare   []watch   // room for the first watches of literals
}

// A watch names a clause and one of its literals, the blocker. While the blocker is true the clause is
// satisfied, and propagation need not read it.
type watch struct {
	blocker lit
	clause  ref
}

// A ref is a clause's offset in the arena.
type ref uint32

const binaryClause ref = 1<<32 - 1

type arena []lit

// A clause is a header followed by its literals, of which the first two are watched.
type clause []lit

const (
	sizeWord   = iota
	resumeWord // where to go on looking for a literal to watch
	stateWord  // the flags below, and the glue above them
	headerWords
)

const (
	usedFlag       = 1 << iota // took part in a conflict since the last reduction
	usedBeforeFlag             // was used before the last reduction
	garbageFlag                // goes at the next collection
	glueShift      = iota
)

// Glue is the number of decision levels in a learned clause; low glue predicts further use.
const (
	keepGlue  = 2 // kept for good
	spareGlue = 6 // kept through one idle round
	maxGlue   = 1 << 20
)

func (a arena) at(r ref) clause { return clause(a[r : r+headerWords+ref(a[r+sizeWord])]) }
func (c clause) lits() []lit    { return c[headerWords:] }
func (c clause) markUsed()      { c[stateWord] |= usedFlag }

// glue is 0 for a clause of the formula itself.
func (c clause) glue() int { return int(c[stateWord] >> glueShift) }

// attach stores a clause of two or more literals and watches the first two.
// It returns the reason that the clause gives its first literal.
func (s *Solver) attach(lits []lit, glue int) reason {
	store := &s.clauses
	if len(lits) == 2 {
		store.watch(lits, binaryClause)
		return binaryBit | reason(lits[1])
	}
	if uint64(len(store.arena))+headerWords+uint64(len(lits)) >= uint64(binaryBit) {
		s.fail(errors.New("sat: the formula is too large"))
		return noReason
	}
	r := ref(len(store.arena))
	store.arena = append(store.arena, lit(len(lits)), 2, lit(min(glue, maxGlue))<<glueShift|usedFlag)
	store.arena = append(store.arena, lits...)
	if glue > 0 {
		store.learned = append(store.learned, r)
	}
	store.watch(lits, r)
	return reason(r)
}

func (store *clauseStore) watch(lits []lit, r ref) {
	// Most lists stay short, so their first entries are cut from a common block.
	const firstWatches, largestBlock = 4, 4096
	for i, l := range lits[:2] {
		if store.watches[l] == nil {
			if len(store.spare) == 0 {
				store.spare = make([]watch, firstWatches*min(len(store.watches), largestBlock))
			}
			store.watches[l] = store.spare[:0:firstWatches]
			store.spare = store.spare[firstWatches:]
		}
		store.watches[l] = append(store.watches[l], watch{blocker: lits[1-i], clause: r})
	}
}

// reduce forgets the least promising of the learned clauses that have lain idle.
// The solver must be at level 0 with everything propagated.
func (s *Solver) reduce() {
	store := &s.clauses
	var idle []ref
	for _, r := range store.learned {
		c := store.arena.at(r)
		state := c[stateWord]
		c[stateWord] &^= usedFlag | usedBeforeFlag
		switch {
		case state&usedFlag != 0:
			c[stateWord] |= usedBeforeFlag
		case c.glue() <= keepGlue:
		case c.glue() <= spareGlue && state&usedBeforeFlag != 0:
		default:
			idle = append(idle, r)
		}
	}
	slices.SortStableFunc(idle, func(a, b ref) int {
		x := store.arena.at(a)
		y := store.arena.at(b)
		return cmp.Or(y.glue()-x.glue(), len(y)-len(x))
	})
	for _, r := range idle[:len(idle)*3/4] {
		store.arena.at(r)[stateWord] |= garbageFlag
	}
	s.collect()
}

// collect compacts the arena, dropping garbage, satisfied clauses and false literals.
// The solver must be at level 0 with everything propagated: no reason is needed there, and a
// clause that is not satisfied has two unassigned literals.
func (s *Solver) collect() {
	store := &s.clauses
	for l, list := range store.watches {
		store.watches[l] = slices.DeleteFunc(list, func(w watch) bool {
			return w.clause != binaryClause || s.values[l] == yes || s.values[w.blocker] == yes
		})
	}
	old := store.arena
	store.arena = old[:0]
	store.learned = store.learned[:0]
	for r := ref(0); int(r) < len(old); {
		c := old.at(r)
		r += ref(len(c))
		if c[stateWord]&garbageFlag != 0 ||
			slices.ContainsFunc(c.lits(), func(l lit) bool { return s.values[l] == yes }) {
			continue
		}
		state := c[stateWord]
		glue := c.glue()
		open := slices.DeleteFunc(c.lits(), func(l lit) bool { return s.values[l] == no })
		s.scratch = append(s.scratch[:0], open...) // attach overwrites c
		why := s.attach(s.scratch, glue)
		if why&binaryBit == 0 {
			store.arena.at(ref(why))[stateWord] = state
		}
	}
}
