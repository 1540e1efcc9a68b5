package sat

import "cmp"

// analysis is the scratch space of conflict analysis. Between uses, all marks are zero.
type analysis struct {
	marks    []mark  // by variable
	involved []int32 // variables met while resolving
	tested   []int32 // variables marked while minimising
	learned  []lit
	pair     [2]lit  // a binary clause in conflict
	single   [1]lit  // the rest of a binary reason
	inClause []int64 // by level: the last conflict whose clause had a literal there
}

type mark uint8

const (
	seen    mark = 1 + iota // in the learned clause, or resolved away
	implied                 // follows from the learned clause's other literals
	needed                  // was not found to follow from them
)

// signMark tells a variable's two literals apart while a new clause is tidied.
func signMark(l lit) mark { return mark(1 + l&1) }

// maxDepth bounds the recursion of minimisation.
const maxDepth = 200

// longestJump is the most levels that a learned clause undoes. Past it, only the last is undone:
// the others are mostly unrelated, and would be decided the same way again. The forced literal
// then stands on a higher level than it need, and may be lost early. Its clause still watches
// it, so the worst that follows is one more conflict.
const longestJump = 100

// antecedents returns the literals of a reason; they may include the one that it implied.
// The slice is valid until the next call.
func (s *Solver) antecedents(why reason) []lit {
	if why&binaryBit != 0 {
		s.analysis.single[0] = lit(why &^ binaryBit)
		return s.analysis.single[:]
	}
	return s.clauses.arena.at(ref(why)).lits()
}

// learn derives the first-UIP clause of a conflict above level 0, jumps back to where that
// clause forces its first literal, and assigns it.
func (s *Solver) learn(conflict []lit) {
	a := &s.analysis
	s.resolve(conflict)
	glue := s.stampLevels()
	s.minimise()
	s.bump(a.involved)
	s.clearMarks()
	s.schedule.noteGlue(glue)

	learned := a.learned
	if len(learned) == 1 {
		s.backtrack(0)
		s.assign(learned[0], noReason)
		return
	}
	for i := 2; i < len(learned); i++ {
		if s.vars[learned[i].variable()].level > s.vars[learned[1].variable()].level {
			learned[1], learned[i] = learned[i], learned[1]
		}
	}
	level := s.vars[learned[1].variable()].level
	if s.level()-level > cmp.Or(s.schedule.longestJump, longestJump) {
		level = s.level() - 1
	}
	s.backtrack(level)
	s.assign(learned[0], s.attach(learned, glue))
}

// resolve replaces literals of the current level by their reasons until one is left.
func (s *Solver) resolve(lits []lit) {
	a := &s.analysis
	a.learned = append(a.learned[:0], 0)
	open := 0
	next := len(s.trail)
	for {
		for _, l := range lits {
			v := l.variable()
			if a.marks[v] != 0 || s.vars[v].level == 0 {
				continue
			}
			a.marks[v] = seen
			a.involved = append(a.involved, v)
			if s.vars[v].level == s.level() {
				open++
			} else {
				a.learned = append(a.learned, l)
			}
		}
		for next--; a.marks[s.trail[next].variable()] == 0; {
			next--
		}
		open--
		if open == 0 {
			a.learned[0] = s.trail[next].not()
			return
		}
		why := s.vars[s.trail[next].variable()].reason
		if why&binaryBit == 0 {
			s.clauses.arena.at(ref(why)).markUsed()
		}
		lits = s.antecedents(why)
	}
}

// stampLevels notes the levels of the learned clause and returns its glue. Levels of assumptions
// count as one, since they are always decided together.
func (s *Solver) stampLevels() (glue int) {
	a := &s.analysis
	for len(a.inClause) <= len(s.levels) {
		a.inClause = append(a.inClause, 0)
	}
	assumed := 0
	for _, l := range a.learned[1:] {
		level := s.vars[l.variable()].level
		if a.inClause[level] == s.stats.Conflicts {
			continue
		}
		a.inClause[level] = s.stats.Conflicts
		if int(level) <= len(s.assumed) {
			assumed = 1
		} else {
			glue++
		}
	}
	return max(glue+assumed, 1)
}

// minimise drops the literals of the learned clause that the others imply.
func (s *Solver) minimise() {
	a := &s.analysis
	kept := a.learned[:1]
	for _, l := range a.learned[1:] {
		if !s.reasonImplied(l.variable(), 0) {
			kept = append(kept, l)
		}
	}
	a.learned = kept
}

// reasonImplied reports whether all that forced v follows from the learned clause.
func (s *Solver) reasonImplied(v int32, depth int) bool {
	why := s.vars[v].reason
	if why == noReason || depth > maxDepth {
		return false
	}
	if why&binaryBit != 0 {
		return s.isImplied(lit(why&^binaryBit).variable(), depth)
	}
	for _, l := range s.clauses.arena.at(ref(why)).lits() {
		if l.variable() != v && !s.isImplied(l.variable(), depth) {
			return false
		}
	}
	return true
}

func (s *Solver) isImplied(v int32, depth int) bool {
	a := &s.analysis
	if a.marks[v] != 0 {
		return a.marks[v] != needed
	}
	level := s.vars[v].level
	if level == 0 {
		return true
	}
	if a.inClause[level] != s.stats.Conflicts {
		return false
	}
	result := needed
	if s.reasonImplied(v, depth+1) {
		result = implied
	}
	a.marks[v] = result
	a.tested = append(a.tested, v)
	return result == implied
}

func (s *Solver) clearMarks() {
	a := &s.analysis
	for _, v := range a.involved {
		a.marks[v] = 0
	}
	for _, v := range a.tested {
		a.marks[v] = 0
	}
	a.involved = a.involved[:0]
	a.tested = a.tested[:0]
}

// buildCore sets the core to the false assumption given, with the assumptions that falsified it.
func (s *Solver) buildCore(failed lit) {
	a := &s.analysis
	s.core = append(s.core, failed.external())
	a.marks[failed.variable()] = seen
	a.involved = append(a.involved, failed.variable())
	for i := 0; i < len(a.involved); i++ {
		v := a.involved[i]
		at := s.vars[v]
		switch {
		case at.level == 0:
		case at.reason == noReason:
			s.core = append(s.core, s.assumed[at.level-1].external())
		default:
			for _, l := range s.antecedents(at.reason) {
				if a.marks[l.variable()] == 0 {
					a.marks[l.variable()] = seen
					a.involved = append(a.involved, l.variable())
				}
			}
		}
	}
	s.clearMarks()
}
