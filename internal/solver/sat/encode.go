package sat

// pairwiseLimit is the most literals for which forbidding each pair is about as small as a grid.
const pairwiseLimit = 8

// AtMostOne allows no two of lits to hold; a literal given twice counts twice.
//
// Long lists are laid out in a grid where each literal implies its row and its column, and at most
// one row and one column hold: about 2n binary clauses and 2√n new variables.
// Unit propagation alone falsifies the rest once one literal holds.
func (s *Solver) AtMostOne(lits ...Lit) {
	if !s.accept(lits) {
		return
	}
	if len(lits) <= pairwiseLimit {
		for i, a := range lits {
			for _, b := range lits[:i] {
				s.Add(-a, -b)
			}
		}
		return
	}
	width := 1
	for width*width < len(lits) {
		width++
	}
	rows := s.newVars((len(lits) + width - 1) / width)
	columns := s.newVars(width)
	for i, l := range lits {
		s.Add(-l, rows[i/width])
		s.Add(-l, columns[i%width])
	}
	s.AtMostOne(rows...)
	s.AtMostOne(columns...)
}

// ExactlyOne requires one of lits to hold and no other.
func (s *Solver) ExactlyOne(lits ...Lit) {
	s.Add(lits...)
	s.AtMostOne(lits...)
}

// newVars makes helper variables that the search decides last, so that guesses about them
// do not override the caller's preferences.
func (s *Solver) newVars(n int) []Lit {
	lits := make([]Lit, n)
	for i := range lits {
		lits[i] = s.NewVar()
		if lits[i] != 0 {
			s.queue.demoteNewest()
		}
	}
	return lits
}
