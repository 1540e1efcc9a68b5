package sat

// A lit is the solver's own form of a literal: twice the variable's index, plus one if negated.
type lit uint32

func internal(l Lit) lit {
	if l < 0 {
		return lit(-l-1)<<1 | 1
	}
	return lit(l-1) << 1
}

func (l lit) external() Lit {
	if l&1 == 1 {
		return -Lit(l>>1) - 1
	}
	return Lit(l>>1) + 1
}

func (l lit) not() lit        { return l ^ 1 }
func (l lit) variable() int32 { return int32(l >> 1) }
func positive(v int32) lit    { return lit(v) << 1 }

// value is the truth value of a literal or a variable.
type value int8

const (
	no    value = -1
	unset value = 0
	yes   value = 1
)

// polarity is the value that l gives its variable.
func (l lit) polarity() value { return 1 - 2*value(l&1) }

// A reason says why a literal holds: a long clause's ref, or binaryBit with the other literal
// of a binary clause.
type reason uint32

const (
	binaryBit reason = 1 << 31
	noReason  reason = 1<<32 - 1
)

// An assignment is meaningful only while its variable has a value.
type assignment struct {
	level  int32
	reason reason
}

func (s *Solver) level() int32 { return int32(len(s.levels)) }

func (s *Solver) openLevel() { s.levels = append(s.levels, int32(len(s.trail))) }

func (s *Solver) assign(l lit, why reason) {
	s.values[l] = yes
	s.values[l.not()] = no
	s.vars[l.variable()] = assignment{level: s.level(), reason: why}
	s.trail = append(s.trail, l)
}

// backtrack undoes every level above the one given.
func (s *Solver) backtrack(level int32) {
	if s.level() <= level {
		return
	}
	start := int(s.levels[level])
	for _, l := range s.trail[start:] {
		s.values[l] = unset
		s.values[l.not()] = unset
		s.phases.save(l)
		s.queue.release(l.variable())
		if s.schedule.stable {
			s.heap.push(l.variable())
		}
	}
	s.trail = s.trail[:start]
	s.levels = s.levels[:level]
	s.propagated = min(s.propagated, start)
}

// propagate assigns what the clauses force. It returns a clause with all literals false,
// or nil. The slice is valid until clauses are next added or propagated.
func (s *Solver) propagate() (conflict []lit) {
	values := s.values
	arena := s.clauses.arena
	watches := s.clauses.watches
	first := s.propagated
	for conflict == nil && s.propagated < len(s.trail) {
		falsified := s.trail[s.propagated].not()
		s.propagated++
		list := watches[falsified]
		kept := 0
	watching:
		for i := 0; i < len(list); i++ {
			w := list[i]
			list[kept] = w
			kept++
			if values[w.blocker] == yes {
				continue
			}
			if w.clause == binaryClause {
				if values[w.blocker] == unset {
					s.assign(w.blocker, binaryBit|reason(falsified))
					continue
				}
				s.analysis.pair = [2]lit{falsified, w.blocker}
				conflict = s.analysis.pair[:]
				kept += copy(list[kept:], list[i+1:])
				break
			}

			c := arena.at(w.clause)
			lits := c.lits()
			other := lits[0] ^ lits[1] ^ falsified
			list[kept-1].blocker = other
			if values[other] == yes {
				continue
			}
			// Resuming where the last scan ended keeps long clauses from costing quadratic time.
			k := int(c[resumeWord])
			for range len(lits) - 2 {
				l := lits[k]
				if values[l] != no {
					c[resumeWord] = lit(k)
					lits[0] = other
					lits[1] = l
					lits[k] = falsified
					watches[l] = append(watches[l], watch{blocker: other, clause: w.clause})
					kept--
					continue watching
				}
				k++
				if k == len(lits) {
					k = 2
				}
			}
			if values[other] == unset {
				s.assign(other, reason(w.clause))
				continue
			}
			c.markUsed()
			conflict = lits
			kept += copy(list[kept:], list[i+1:])
			break
		}
		if kept < len(list) {
			watches[falsified] = list[:kept]
		}
	}
	s.stats.Propagations += int64(s.propagated - first)
	return conflict
}
