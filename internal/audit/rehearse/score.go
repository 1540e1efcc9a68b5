package rehearse

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/audit/rehearse/learn"
	"github.com/scrim/scrim/internal/model/value"
)

// A Score says how close some estimates came to the true values.
type Score struct {
	// Share is the part of a blind guess's error that the estimates remove, from 0 to 1. For a number
	// it is R². For a category, the blind guess is the commonest value.
	Share float64
	// Error is the mean distance to a true number, in its own units, or the share of rows in which
	// a category is wrong.
	Error float64
}

// A scorer holds the true values of one item.
type scorer struct {
	truth   []value.Value
	numeric bool
	rows    []int       // those that count: for a number, the ones that are not empty
	blind   value.Value // the best guess that is the same for all rows
	// unit is what distances are measured in, so that their squares neither vanish nor overflow.
	unit float64
}

func newScorer(truth []value.Value) *scorer {
	s := &scorer{truth: truth, numeric: learn.Numeric(truth)}
	counts := map[value.Value]int{}
	for row, cell := range truth {
		if s.numeric && cell.Kind() == value.Null {
			continue
		}
		s.rows = append(s.rows, row)
		if s.numeric {
			s.unit = max(s.unit, math.Abs(cell.Float()))
			continue
		}
		counts[cell]++
		if counts[cell] > counts[s.blind] {
			s.blind = cell
		}
	}
	if s.numeric {
		mean := 0.0
		for _, row := range s.rows {
			mean += truth[row].Float() / float64(len(s.rows))
		}
		s.blind = value.Num(mean)
	} else {
		s.unit = 1
	}
	return s
}

func (s *scorer) varies() bool {
	return slices.ContainsFunc(s.rows, func(row int) bool { return s.truth[row] != s.truth[s.rows[0]] })
}

// estimate returns a row's estimate, or the blind guess where there is none.
func (s *scorer) estimate(cells []value.Value, row int) value.Value {
	if cells == nil || s.numeric && cells[row].Kind() != value.Number {
		return s.blind
	}
	return cells[row]
}

// distance returns how far a row's estimate is from the truth: 0 or 1 for a category.
func (s *scorer) distance(cells []value.Value, row int) float64 {
	estimate := s.estimate(cells, row)
	switch {
	case s.numeric:
		return math.Abs(estimate.Float()/s.unit - s.truth[row].Float()/s.unit)
	case estimate == s.truth[row]:
		return 0
	}
	return 1
}

// score judges an estimate for each row. With none, it judges the blind guess.
func (s *scorer) score(cells []value.Value) Score {
	var distances, squares, blindSquares float64
	for _, row := range s.rows {
		distance := s.distance(cells, row)
		blind := s.distance(nil, row)
		distances += distance
		squares += distance * distance
		blindSquares += blind * blind
	}
	score := Score{Error: roundDigits(min(distances/float64(len(s.rows))*s.unit, 1e308), 4)}
	if squares < blindSquares {
		// Rounding keeps the last bits of the arithmetic, which differ among processors, out of a verdict.
		score.Share = math.Round(1000*(1-squares/blindSquares)) / 1000
		if squares > 0 {
			score.Share = min(score.Share, 0.999)
		}
	}
	return score
}

// significant is how many standard errors a result must be from what chance would give. It is
// high because the best of many learners is taken.
const significant = 3.75

// best returns the estimate with the highest score, among those that do better than chance. If
// there is none, it returns an estimate without cells and the score of the blind guess.
func (s *scorer) best(estimates []learn.Estimate) (learn.Estimate, Score) {
	var best learn.Estimate
	bestScore := s.score(nil)
	for _, e := range estimates {
		score := s.score(e.Cells)
		if score.Share > bestScore.Share && s.beatsChance(e.Cells, score) {
			best = e
			bestScore = score
		}
	}
	return best, bestScore
}

// beatsChance reports whether estimates agree with the truth more than unrelated ones might.
// Without this test, the best of several learners would find a pattern in a small table of noise.
func (s *scorer) beatsChance(cells []value.Value, score Score) bool {
	rows := float64(len(s.rows))
	if s.numeric {
		return rows*score.Share >= significant*significant
	}
	counts := map[value.Value]float64{}
	for _, row := range s.rows {
		counts[cells[row]]++
	}
	byChance := 0.0 // the share of rows that the same estimates would get right in another order
	for _, row := range s.rows {
		byChance += counts[s.truth[row]] / rows / rows
	}
	return 1-score.Error-byChance >= significant*math.Sqrt(byChance*(1-byChance)/rows)
}

// improves reports whether the second estimates are closer than the first by more than chance.
func (s *scorer) improves(first, second []value.Value) bool {
	var sum, squares float64
	for _, row := range s.rows {
		gain := s.distance(first, row) - s.distance(second, row)
		sum += gain
		squares += gain * gain
	}
	return sum > 0 && sum*sum >= significant*significant*(squares-sum*sum/float64(len(s.rows)))
}
