package mincost

// piece is an independent model, with its exact search and its local search.
type piece struct {
	*search
	m    *model
	done bool
	walk *walk // nil until local search has had a turn
}

// newPiece starts from a solution near known.
func newPiece(m *model, known []bool, e *effort) *piece {
	a := near(m, known, e)
	p := &piece{search: newSearch(m, a.total, e), m: m}
	p.best = a.chosen()
	return p
}

// improve spends about the given work on local search, and reports whether that
// found a better solution.
func (p *piece) improve(work int) bool {
	if p.walk == nil {
		p.walk = newWalk(p.m)
	}
	w, end := p.walk, p.work+work
	if w.assignment == nil || p.upper < w.total {
		w.assignment = near(p.m, p.best, p.effort)
	}
	w.anneal(work / 2)
	for p.work < end && !p.spend(0) {
		w.resolve()
	}
	if w.total >= p.upper {
		return false
	}
	p.best, p.upper = w.chosen(), w.total
	return true
}

// takeTurns returns the function for exact search to call between nodes. After
// patience work, and then at growing intervals, it gives local search a turn on
// every unsolved piece.
func takeTurns(pieces []*piece, patience int, e *effort) (between func()) {
	// A deep search of a large model holds much memory, so it waits until
	// enough work has been done to deserve it.
	crowded := func() bool { return e.held > 4<<20+e.work>>10 }
	due, turn := e.work+patience, patience/2+1
	return func() {
		if e.work < due && !crowded() {
			return
		}
		resume := e.between
		e.between = nil
		for again := true; again; again = crowded() && !e.spend(1) {
			start, gained, size := e.work, false, 1
			for _, p := range pieces {
				if !p.done {
					size += p.m.size()
				}
			}
			for _, p := range pieces {
				if !p.done && !e.spend(0) && p.improve(int(float64(turn)*float64(p.m.size())/float64(size))) {
					gained = true
				}
			}
			// While local search gains, it has most of the time.
			if spent := e.work - start; gained {
				due = e.work + spent/2
			} else {
				due = e.work + 3*spent
			}
			turn = min(turn+turn/2+1, 1<<30)
		}
		e.between = resume
	}
}
