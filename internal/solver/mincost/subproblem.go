package mincost

// subproblem is an independent model, with its exact search and its local search.
type subproblem struct {
	*search
	m     *model
	done  bool
	local *localSearch // nil until local search has had a turn
}

// newSubproblem starts from a solution near known.
func newSubproblem(m *model, known []bool, e *budget) *subproblem {
	a := assignmentNear(m, known, e)
	p := &subproblem{search: newSearch(m, a.total, e), m: m}
	p.best = a.chosen()
	return p
}

// improve spends about the given work on local search, and reports whether that
// found a better solution.
func (p *subproblem) improve(work int) bool {
	if p.local == nil {
		p.local = newLocalSearch(p.m)
	}
	w := p.local
	end := p.work + work
	if w.assignment == nil || p.upper < w.total {
		w.assignment = assignmentNear(p.m, p.best, p.budget)
	}
	w.anneal(work / 2)
	for p.work < end && !p.spend(0) {
		w.solveNeighbourhood()
	}
	if w.total >= p.upper {
		return false
	}
	p.best = w.chosen()
	p.upper = w.total
	return true
}

// takeTurns returns the function for exact search to call between nodes. After
// delay work, and then at growing intervals, it gives local search a turn on
// every unsolved subproblem.
func takeTurns(subproblems []*subproblem, delay int, e *budget) (between func()) {
	// A deep search of a large model holds much memory. The memory allowed grows with the work done,
	// and while the search holds more than that, only local search runs.
	memoryIsHigh := func() bool { return e.held > 4<<20+e.work>>10 }
	due := e.work + delay
	turn := delay/2 + 1
	return func() {
		if e.work < due && !memoryIsHigh() {
			return
		}
		resume := e.between
		e.between = nil
		for again := true; again; again = memoryIsHigh() && !e.spend(1) {
			start := e.work
			gained := false
			size := 1
			for _, p := range subproblems {
				if !p.done {
					size += p.m.size()
				}
			}
			for _, p := range subproblems {
				if !p.done && !e.spend(0) && p.improve(int(float64(turn)*float64(p.m.size())/float64(size))) {
					gained = true
				}
			}
			// While local search gains, it has most of the time.
			spent := e.work - start
			if gained {
				due = e.work + spent/2
			} else {
				due = e.work + 3*spent
			}
			turn = min(turn+turn/2+1, 1<<30)
		}
		e.between = resume
	}
}
