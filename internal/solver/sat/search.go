package sat

import (
	"context"
	"math"
)

// pollEvery is how many propagations pass between looks at the context.
const pollEvery = 1 << 12

// search runs until the formula is decided under s.assumed, or a limit is met.
func (s *Solver) search(ctx context.Context) Status {
	s.schedule.begin(s.stats)
	defer s.setStable(false)
	start := s.stats.Conflicts
	poll := s.stats.Propagations + pollEvery
	for s.err == nil {
		conflict := s.propagate()
		if conflict != nil {
			s.stats.Conflicts++
			if s.level() == 0 {
				s.refuted = true
				return Unsat
			}
			if s.schedule.stable {
				s.phases.setTargets(s.trail[:s.levels[s.level()-1]])
			}
			s.learn(conflict)
			continue
		}
		if s.budget > 0 && s.stats.Conflicts-start >= s.budget {
			break
		}
		if s.stats.Propagations >= poll {
			poll = s.stats.Propagations + pollEvery
			if ctx.Err() != nil {
				break
			}
		}
		if s.maintain() {
			continue
		}
		status := s.decide()
		if status != Unknown {
			return status
		}
	}
	return Unknown
}

// decide opens a level with the next assumption or guess. It returns the answer if there is none to make.
func (s *Solver) decide() Status {
	for len(s.levels) < len(s.assumed) {
		l := s.assumed[len(s.levels)]
		if s.values[l] == no {
			s.buildCore(l)
			return Unsat
		}
		s.openLevel()
		if s.values[l] == unset {
			s.assign(l, noReason)
			return Unknown
		}
	}
	v := s.nextVariable()
	if v == noVariable {
		return Sat
	}
	s.stats.Decisions++
	s.openLevel()
	s.assign(s.phases.choose(v), noReason)
	return Unknown
}

// schedule says when to restart, forget and change mode. The search alternates between a focused
// mode, whose frequent restarts find short refutations, and a stable mode, which stays near the
// best assignment so far and finds models.
type schedule struct {
	stable    bool
	modeSpan  int64 // propagations that a mode lasts; 0 during the first, which is timed in conflicts
	modeStart Stats

	fastGlue, slowGlue float64 // moving averages
	glues              float64 // how many went into them
	restartAt          int64   // no restart before this many conflicts
	lubyU, lubyV       int64   // the state of the Luby sequence, which spaces restarts in stable mode

	longestJump int32 // if set, replaces the constant of that name; only tests set it

	reductions int
	reduceAt   int64
	collected  int   // length of the level-0 trail at the last collection
	collectAt  int64 // propagations before which another would not pay
}

const (
	firstModeConflicts = 1000
	restartMargin      = 1.1
	fastWindow         = 32
	slowWindow         = 8192
	lubyUnit           = 512
	reduceUnit         = 600
)

func (c *schedule) begin(now Stats) {
	c.modeSpan = 0
	c.modeStart = now
	c.restartAt = now.Conflicts + 2
	if c.reduceAt == 0 {
		c.reduceAt = reduceUnit
	}
}

func (c *schedule) noteGlue(glue int) {
	c.glues++
	c.fastGlue += (float64(glue) - c.fastGlue) / min(c.glues, fastWindow)
	c.slowGlue += (float64(glue) - c.slowGlue) / min(c.glues, slowWindow)
}

func (c *schedule) modeOver(now *Stats) bool {
	if c.modeSpan == 0 {
		return now.Conflicts-c.modeStart.Conflicts >= firstModeConflicts
	}
	return now.Propagations-c.modeStart.Propagations >= c.modeSpan
}

// maintain does whatever upkeep is due, and reports whether there was any.
// Everything on the trail must have been propagated.
func (s *Solver) maintain() bool {
	c := &s.schedule
	switch {
	case s.stats.Conflicts >= c.reduceAt:
		s.backtrack(0)
		s.reduce()
		c.reductions++
		c.reduceAt = s.stats.Conflicts + int64(reduceUnit*math.Sqrt(float64(c.reductions)))
	case s.level() == 0 && len(s.trail) > c.collected && s.stats.Propagations >= c.collectAt+s.collectionCost():
		s.collect()
		c.collected = len(s.trail)
		c.collectAt = s.stats.Propagations
	case c.modeOver(&s.stats):
		s.switchMode()
	case s.stats.Conflicts >= c.restartAt && (c.stable || c.fastGlue > restartMargin*c.slowGlue):
		s.restart()
	default:
		return false
	}
	return true
}

// collectionCost is a number of propagations that take well longer than one collection.
func (s *Solver) collectionCost() int64 { return int64(len(s.clauses.arena) + 4*len(s.vars) + 1000) }

func (s *Solver) switchMode() {
	c := &s.schedule
	s.backtrack(int32(len(s.assumed)))
	if c.modeSpan == 0 {
		c.modeSpan = s.stats.Propagations - c.modeStart.Propagations + 1
	} else if c.stable {
		c.modeSpan += c.modeSpan / 2
	}
	c.modeStart = s.stats
	s.setStable(!c.stable)
}

func (s *Solver) setStable(stable bool) {
	c := &s.schedule
	if c.stable == stable {
		return
	}
	c.stable = stable
	if stable {
		s.heap.fill(len(s.vars))
		c.lubyU = 1
		c.lubyV = 1
		c.restartAt = s.stats.Conflicts + lubyUnit
	} else {
		s.phases.dropTargets()
		c.restartAt = s.stats.Conflicts
	}
}

// restart undoes the guesses, but for those that would be made again at once.
func (s *Solver) restart() {
	c := &s.schedule
	c.restartAt = s.stats.Conflicts + 2
	if c.stable {
		if c.lubyU&-c.lubyU == c.lubyV {
			c.lubyU = c.lubyU + 1
			c.lubyV = 1
		} else {
			c.lubyV *= 2
		}
		c.restartAt = s.stats.Conflicts + lubyUnit*c.lubyV
	}
	next := s.nextVariable()
	if next == noVariable {
		return
	}
	keep := int32(len(s.assumed))
	for keep < s.level() && s.before(s.trail[s.levels[keep]].variable(), next) {
		keep++
	}
	s.backtrack(keep)
}
