package learn

import (
	"context"
	"math"
	"slices"
)

// A loss says how badly a model's scores for a row agree with the row's label.
type loss interface {
	// outputs is the number of scores for each row.
	outputs() int
	// at returns the loss, and fills in its first and second derivative by each score.
	at(row int32, scores, slope, curvature []float64) float64
}

// A booster fits gradient-boosted trees to all folds side by side. It stops when more trees no
// longer agree better with the labels of the held-out rows.
type booster struct {
	*task
	loss  loss
	parts []*boostedFold
}

// A boostedFold is the state of boosting in one fold. scores, slopes and curvatures are row by row.
type boostedFold struct {
	*grower
	scores, slopes, curvatures []float64
	tallies                    []tally   // by row
	gains                      []float64 // by feature
	rounds                     int
}

// newBooster starts from the given scores, by fold, and leaves them unchanged.
func newBooster(t *task, b *bins, l loss, start [][]float64, shape treeShape) *booster {
	result := &booster{task: t, loss: l}
	for f, scores := range start {
		result.parts = append(result.parts, &boostedFold{
			grower:     newGrower(b, t.folds[f], shape),
			scores:     slices.Clone(scores),
			slopes:     make([]float64, len(scores)),
			curvatures: make([]float64, len(scores)),
			tallies:    make([]tally, t.rows()),
			gains:      make([]float64, len(t.features)),
		})
	}
	return result
}

// run boosts, and returns the best fit that it passed through.
func (b *booster) run(ctx context.Context, estimate func(scores []float64) float64) Fit {
	roundsPerCheck := 8
	checks := 40
	patience := 1 // checks in a row that may gain next to nothing
	switch {
	case b.effort == Quick:
		roundsPerCheck = 4
		checks = 6
	case b.rows() <= fewRows:
		patience = 2
	}
	stale := 0
	first := b.advance(0)
	lowest := first
	fit := b.fit(estimate)
	for range checks {
		now := b.advance(roundsPerCheck)
		gained := lowest - now
		if gained > 0 {
			lowest = now
			fit = b.fit(estimate)
		}
		stale++
		if gained >= 0.001*first {
			stale = 0
		}
		if stale == patience || ctx.Err() != nil {
			break
		}
	}
	return fit
}

// advance adds trees to every fold, and returns the loss of all held-out rows.
func (b *booster) advance(rounds int) float64 {
	losses := make([]float64, len(b.folds))
	b.eachFold(func(f int) {
		part := b.parts[f]
		for range rounds {
			part.addTree(b.loss)
		}
		for _, row := range b.folds[f].held {
			if b.labelled[row] {
				losses[f] += part.differentiate(b.loss, row)
			}
		}
	})
	total := 0.0
	for _, l := range losses {
		total += l
	}
	return total
}

func (b *booster) fit(estimate func(scores []float64) float64) Fit {
	fit := Fit{Importance: map[int]float64{}}
	var scores [][]float64
	for _, part := range b.parts {
		scores = append(scores, part.scores)
		for feature, gain := range part.gains {
			fit.Importance[b.features[feature].source] += gain
		}
	}
	fit.Estimates = b.heldOut(scores, b.loss.outputs(), estimate)
	return fit
}

func (p *boostedFold) differentiate(l loss, row int32) float64 {
	outputs := l.outputs()
	from := int(row) * outputs
	to := from + outputs
	return l.at(row, p.scores[from:to], p.slopes[from:to], p.curvatures[from:to])
}

// addTree grows one tree. With several outputs, one of them chooses the tree's shape, and the
// leaves then correct them all. That is far cheaper than a tree for each.
func (p *boostedFold) addTree(l loss) {
	outputs := l.outputs()
	for _, row := range p.train {
		p.differentiate(l, row)
	}
	guide := p.rounds % outputs
	p.rounds++
	steepest := math.SmallestNonzeroFloat32
	for _, row := range p.train {
		steepest = max(steepest, math.Abs(p.slopes[int(row)*outputs+guide]))
	}
	for _, row := range p.train {
		p.tallies[row] = oneRow(p.slopes[int(row)*outputs+guide] / steepest)
	}
	leaves := p.grow(p.tallies, func(feature int, gain float64) {
		p.gains[feature] += gain * steepest * steepest
	})
	for i := range leaves {
		p.correct(&leaves[i], outputs)
	}
}

// correct moves the scores of a leaf's rows by part of a Newton step.
func (p *boostedFold) correct(l *leaf, outputs int) {
	const damping, longestStep = 0.3, 8
	for output := range outputs {
		var slope, curvature float64
		for _, row := range l.train {
			slope += p.slopes[int(row)*outputs+output]
			curvature += p.curvatures[int(row)*outputs+output]
		}
		step := p.shape.rate * min(max(-slope/(curvature+damping), -longestStep), longestStep)
		for _, row := range l.train {
			p.scores[int(row)*outputs+output] += step
		}
		for _, row := range l.held {
			p.scores[int(row)*outputs+output] += step
		}
	}
}
