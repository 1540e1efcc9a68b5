// Package learn fits the models that a rival would try on a published table: linear models and
// boosted trees. It knows nothing of workflows.
//
// A label need not be exact. A number's label is an interval, and a category's label is a set of
// classes. Every estimate is out of fold: it comes from a model that was not fitted on that row.
// The same features, labels and effort always give the same estimates, on any number of cores.
package learn

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"
)

// Effort says how hard the learners try.
type Effort uint8

const (
	// Thorough uses at least five folds, and every learner.
	Thorough Effort = iota
	// Quick uses three folds, smaller trees and fewer rounds.
	Quick
)

// A Fit is one learner's estimate for every row.
type Fit struct {
	Learner string
	// Estimates has a number for each row, or for Classify the number of a class.
	Estimates []float64
	// Importance is how much error the features of each source removed. Only trees measure it.
	Importance map[int]float64
}

// The names of the learners.
const (
	linearName   = "a linear model"
	intervalName = "a linear model on interval labels"
	curvedName   = "a linear model with curves and products"
	treesName    = "boosted trees"
	combinedName = "a linear model corrected by boosted trees"
)

// A fold is one split of the rows for cross-validation.
type fold struct {
	train []int32 // the labelled rows of the other folds
	held  []int32 // the rows to estimate, labelled or not
}

// A task is what the learners of one call share.
type task struct {
	features []Feature
	labelled []bool // by row
	folds    []fold
	effort   Effort
}

// fewRows is the size up to which a table gets more folds and more patience.
const fewRows = 600

// minLabels is the fewest labelled rows that anything is fitted on.
const minLabels = 10

// newTask deals the rows into folds. It returns nil if there is nothing to fit.
func newTask(features []Feature, labelled []bool, effort Effort) *task {
	count := 5
	switch {
	case effort == Quick:
		count = 3
	case len(labelled) <= fewRows:
		count = 10 // A real rival trains on every row, and here each one counts.
	}
	foldOf := make([]int, len(labelled))
	labels := 0
	for i, row := range rand.New(rand.NewPCG(1, 1)).Perm(len(labelled)) {
		// Labelled rows are dealt evenly, so that every fold has some to train on.
		if labelled[row] {
			foldOf[row] = labels % count
			labels++
		} else {
			foldOf[row] = i % count
		}
	}
	if labels < minLabels || len(features) == 0 {
		return nil
	}
	t := &task{features: features, labelled: labelled, folds: make([]fold, count), effort: effort}
	for row, own := range foldOf {
		for f := range t.folds {
			if f == own {
				t.folds[f].held = append(t.folds[f].held, int32(row))
			} else if labelled[row] {
				t.folds[f].train = append(t.folds[f].train, int32(row))
			}
		}
	}
	return t
}

func (t *task) rows() int { return len(t.labelled) }

// small reports whether the table is small enough for the learners that seldom add much to the
// others on a large one.
func (t *task) small() bool { return t.effort == Thorough && t.rows()*len(t.features) <= 100_000 }

// eachFold calls work for every fold, in parallel.
func (t *task) eachFold(work func(f int)) {
	var group sync.WaitGroup
	for f := range t.folds {
		group.Go(func() { work(f) })
	}
	group.Wait()
}

// heldOut takes each row's estimate from the fold that held it out. scores is by fold, and has
// the given number of outputs for each row.
func (t *task) heldOut(scores [][]float64, outputs int, estimate func(scores []float64) float64) []float64 {
	estimates := make([]float64, t.rows())
	for f := range t.folds {
		for _, row := range t.folds[f].held {
			estimates[row] = estimate(scores[f][int(row)*outputs:][:outputs])
		}
	}
	return estimates
}

// An Interval is what is known of a number: it lies from Low to High, and Middle is the best guess.
type Interval struct{ Low, Middle, High float64 }

// Unknown is the label of a row that says nothing of its number.
var Unknown = Interval{Low: math.NaN(), Middle: math.NaN(), High: math.NaN()}

// Exactly returns the label of a number that is known.
func Exactly(x float64) Interval { return Interval{Low: x, Middle: x, High: x} }

// Known reports whether the label says anything.
func (i Interval) Known() bool { return !math.IsNaN(i.Middle) }

// Regress estimates a number from the features. It returns no fit if the labels or the features
// say nothing. If ctx ends, the fits are poorer than they could be.
func Regress(ctx context.Context, features []Feature, labels []Interval, effort Effort) []Fit {
	r := newRegression(features, labels, effort)
	if r == nil {
		return nil
	}
	start := r.fitLinear(ctx)
	r.fitTrees(ctx, start)
	return r.fits
}

// RegressLinear is Regress with the linear models alone.
func RegressLinear(ctx context.Context, features []Feature, labels []Interval, effort Effort) []Fit {
	r := newRegression(features, labels, effort)
	if r == nil {
		return nil
	}
	r.fitLinear(ctx)
	return r.fits
}
