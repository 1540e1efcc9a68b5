// Package rival plays an observer who has a published view and the public part of the workflow.
//
// It cannot cheat. Its only data is a View, which has no hidden cell. Its workflow has no
// function for any private step.
package rival

import (
	"context"
	"math"

	"github.com/scrim/scrim/internal/audit/rehearse/learn"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// A View is the published cells of some rows.
type View struct {
	Rows    int
	Columns [][]value.Value // by item, then row; nil for a hidden item
}

func (v View) shows(item int) bool { return v.Columns[item] != nil }

// A Rival has worked out which values the public steps leave possible in each row of a view.
// It is safe for concurrent use.
type Rival struct {
	w      *model.Workflow
	view   View
	effort learn.Effort
	// unknowns has the hidden items that no public function computes. Other items have nil.
	unknowns []*unknown
	// gaveUp says that some public steps were too costly to invert.
	gaveUp bool
}

// An unknown is a hidden item that the rival cannot compute, with the values that remain possible.
type unknown struct {
	axis     *axis
	possible []spans // by row; nil until some row is narrowed
	// clue is the visible item that ruled out most, and ruledOut how much: the sum over the rows of
	// the log of the factor by which it narrowed them.
	clue     int
	ruledOut float64
}

func (u *unknown) in(row int) spans {
	if u.possible == nil {
		return u.axis.whole
	}
	return u.possible[row]
}

// New inverts the public steps, row by row.
func New(ctx context.Context, w *model.Workflow, view View, effort learn.Effort) *Rival {
	r := &Rival{w: w, view: view, effort: effort, unknowns: make([]*unknown, len(w.Items))}
	for item := range w.Items {
		if !view.shows(item) && !Computed(w, item) {
			r.unknowns[item] = &unknown{axis: newAxis(w.Items[item].Domain)}
		}
	}
	r.narrow(ctx)
	return r
}

// Computed reports whether a public function that the workflow gives computes an item from its row,
// exactly or within a tolerance.
func Computed(w *model.Workflow, item int) bool {
	producer := w.Items[item].Producer
	return producer >= 0 && !w.Steps[producer].Private && w.Steps[producer].Estimable()
}

// GaveUp reports whether some public steps were too costly to invert. A patient observer may
// then be told more than this one.
func (r *Rival) GaveUp() bool { return r.gaveUp }

// Clue returns the visible item that says most about a hidden one, if the rival has found any.
func (r *Rival) Clue(item int) (visible int, ok bool) {
	u := r.unknowns[item]
	if u == nil || u.ruledOut == 0 {
		return 0, false
	}
	return u.clue, true
}

// Told returns the middle of what remains possible in each row, for an item that no public
// function computes. The cell is empty where the rival has no idea.
func (r *Rival) Told(item int) []value.Value {
	if r.view.shows(item) {
		return r.view.Columns[item]
	}
	u := r.unknowns[item]
	cells := make([]value.Value, r.view.Rows)
	if !u.axis.numeric() {
		for row := range cells {
			cells[row] = u.axis.at(u.in(row).median())
		}
		return cells
	}
	for row, interval := range r.Ranges(item) {
		if interval.Known() {
			cells[row] = value.Num(interval.Middle)
		}
	}
	return cells
}

// Ranges returns the lowest, middle and highest value that a hidden item may have in each row.
// For a category, they are positions in its domain.
func (r *Rival) Ranges(item int) []learn.Interval {
	u := r.unknowns[item]
	ranges := make([]learn.Interval, r.view.Rows)
	for row := range ranges {
		ranges[row] = u.axis.interval(u.in(row))
	}
	if u.axis.unbounded {
		closeEnds(ranges)
	}
	return ranges
}

// closeEnds gives finite ends to the ranges of a number that has no declared domain. An open range
// is taken to reach somewhat past the ends that other rows have.
func closeEnds(ranges []learn.Interval) {
	lowest := math.Inf(1)
	highest := math.Inf(-1)
	for _, r := range ranges {
		for _, end := range []float64{r.Low, r.High} {
			if r.Known() && !math.IsInf(end, 0) {
				lowest = min(lowest, end)
				highest = max(highest, end)
			}
		}
	}
	margin := max((highest-lowest)/2, math.Abs(highest)/10, 1e-3)
	for row, r := range ranges {
		switch {
		case math.IsInf(r.Low, 0) && math.IsInf(r.High, 0):
			ranges[row] = learn.Unknown
		case math.IsInf(r.Low, 0) || math.IsInf(r.High, 0):
			low := max(r.Low, lowest-margin)
			high := min(r.High, highest+margin)
			ranges[row] = learn.Interval{Low: low, Middle: (low + high) / 2, High: high}
		}
	}
}
