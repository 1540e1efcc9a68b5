package rival

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// A search finds the values of one unknown at which a program gives the visible results.
//
// It tries every value if it can afford to, and is then exact. Otherwise it tries evenly spaced
// values and bisects between them, which assumes that a result does not turn back between two of
// them. It tries the other unknowns in the same way: at every remaining value, or at a few.
type search struct {
	view    View
	program *program
	item    int
	axis    *axis
	others  []int
	// settings has the combinations of values at which the other unknowns are tried.
	settings [][]value.Value
	slacks   []float64 // what the program is run with, at each setting
	sampled  bool      // the settings or the slacks are not all that are possible

	grid        []*outcome
	between     map[int64]*outcome // by position
	evaluations int

	// These belong to one call of solve.
	wanted     []value.Value // by result
	found      spans
	bisections int
}

// An outcome is the results at one position of the unknown.
type outcome struct {
	position int64
	results  []value.Value // for each setting at which the steps are defined, all the results
}

const (
	minGrid       = 9
	maxGrid       = 1 << 16
	maxSettings   = 256
	maxBisections = 300 // for one set of visible results
)

// newSearch prepares for the rows that are like the given one in all but their results. It may
// spend about budget evaluations, and will be asked to solve the given number of times.
func (r *Rival) newSearch(p *program, item int, others []int, row, budget, solves int) *search {
	s := &search{view: r.view, program: p, item: item, axis: r.unknowns[item].axis, others: others}
	s.between = map[int64]*outcome{}
	p.load(r.view, row)

	combinations := 1.0
	for _, other := range others {
		combinations *= float64(r.unknowns[other].in(row).count())
	}
	perUnknown := int64(maxSettings)
	if combinations > min(maxSettings, max(float64(budget)/float64(min(s.axis.size, 32)), 8)) {
		s.sampled = true
		perUnknown = max(int64(math.Pow(4, 1/float64(len(others)))), 2)
	}
	s.slacks = []float64{0}
	if p.loose() {
		s.slacks = []float64{-1, 1}
		s.sampled = true
	}
	s.settings = [][]value.Value{nil}
	for _, other := range others {
		u := r.unknowns[other]
		s.settings = extend(s.settings, u.axis, u.in(row), perUnknown)
	}

	// Comparing an outcome is far cheaper than computing it, but each solve compares them all.
	points := min(budget, 30*budget/solves) / len(s.settings)
	if s.axis.size > maxGrid {
		points = min(points, 1024)
	}
	var positions []int64
	if s.axis.numeric() {
		positions = spans{{from: 0, to: s.axis.numbers - 1}}.sample(int64(min(max(points, minGrid), maxGrid)))
	}
	for position := s.axis.numbers; position < s.axis.size; position++ {
		positions = append(positions, position)
	}
	for _, position := range positions {
		s.grid = append(s.grid, s.evaluate(position))
	}
	return s
}

// extend combines each setting with up to n of the numbers that one more unknown may have, and
// with all its other values.
func extend(settings [][]value.Value, a *axis, possible spans, n int64) [][]value.Value {
	numbers := possible.intersect(spans{{from: 0, to: a.numbers - 1}})
	rest := possible.intersect(spans{{from: a.numbers, to: a.size - 1}})
	restLimit := max(n, maxSettings/int64(len(settings)))
	var extended [][]value.Value
	for _, position := range slices.Concat(numbers.sample(n), rest.sample(restLimit)) {
		for _, setting := range settings {
			extended = append(extended, append(slices.Clip(setting), a.at(position)))
		}
	}
	return extended
}

func (s *search) evaluate(position int64) *outcome {
	p := s.program
	o := &outcome{position: position}
	p.cells[s.item] = s.axis.at(position)
	for _, setting := range s.settings {
		for i, other := range s.others {
			p.cells[other] = setting[i]
		}
		for _, slack := range s.slacks {
			if p.run(slack) {
				for _, result := range p.results {
					o.results = append(o.results, p.cells[result])
				}
			}
		}
	}
	s.evaluations += len(s.settings) * len(s.slacks)
	return o
}

// solve returns the positions at which the results may be those that a row shows.
func (s *search) solve(row int) spans {
	s.wanted = s.wanted[:0]
	for _, result := range s.program.results {
		s.wanted = append(s.wanted, s.view.Columns[result][row])
	}
	s.found = nil
	s.bisections = 0
	for i, o := range s.grid {
		if i > 0 && o.position < s.axis.numbers {
			s.solveBetween(s.grid[i-1], o)
		}
		if s.possible(o) {
			s.found = s.found.with(o.position, o.position)
		}
	}
	return s.found
}

// solveBetween finds the solutions that lie between two outcomes.
func (s *search) solveBetween(low, high *outcome) {
	adjacent := high.position-low.position == 1
	if adjacent && !s.axis.approximate {
		return
	}
	lowPossible := s.possible(low)
	highPossible := s.possible(high)
	switch {
	case lowPossible && highPossible:
		s.found = s.found.with(low.position, high.position)
	case !lowPossible && !highPossible && !s.surround(low, high, !adjacent):
	case adjacent || s.bisections >= maxBisections:
		s.found = s.found.with(low.position, high.position)
	default:
		s.bisections++
		position := low.position + (high.position-low.position)/2
		middle, ok := s.between[position]
		if !ok {
			middle = s.evaluate(position)
			s.between[position] = middle
		}
		s.solveBetween(low, middle)
		if s.possible(middle) {
			s.found = s.found.with(position, position)
		}
		s.solveBetween(middle, high)
	}
}

// possible reports whether some setting may give the wanted results at an outcome's position.
func (s *search) possible(o *outcome) bool {
	if s.sampled {
		return s.surround(o, o, true)
	}
	for from := 0; from < len(o.results); from += len(s.wanted) {
		matches := true
		for i := range s.wanted {
			matches = matches && s.compare(i, o.results[from+i]) == equal
		}
		if matches {
			return true
		}
	}
	return false
}

// surround reports whether every wanted result may lie among or between those of two outcomes.
// If anyChange is set, a result that is not a number may lie wherever the results change.
func (s *search) surround(a, b *outcome, anyChange bool) bool {
	if len(a.results) == 0 || len(b.results) == 0 {
		return anyChange && len(a.results)+len(b.results) > 0
	}
	for i := range s.wanted {
		var seen relation
		changes := false
		for _, o := range [2]*outcome{a, b} {
			for at := i; at < len(o.results); at += len(s.wanted) {
				seen |= s.compare(i, o.results[at])
				changes = changes || o.results[at] != a.results[i]
			}
		}
		straddles := seen&below != 0 && seen&above != 0
		if seen&equal == 0 && !straddles && !(anyChange && changes && seen&different != 0) {
			return false
		}
	}
	return true
}

// A relation is how a result compares with the wanted one. Relations are combined as bits.
type relation uint8

const (
	equal relation = 1 << iota
	below
	above
	different // and not both numbers
)

func (s *search) compare(result int, got value.Value) relation {
	wanted := s.wanted[result]
	if got.Kind() != value.Number || wanted.Kind() != value.Number {
		if got == wanted {
			return equal
		}
		return different
	}
	item := &s.program.w.Items[s.program.results[result]]
	switch {
	case item.Tolerance > 0 && item.Tolerates(wanted, got):
		return equal
	case got.Float() < wanted.Float():
		return below
	case got.Float() > wanted.Float():
		return above
	}
	return equal
}
