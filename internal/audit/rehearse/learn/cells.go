package learn

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// An Estimate is a Fit whose estimates are cells. The estimate of a number is empty where there is none.
type Estimate struct {
	Learner    string
	Cells      []value.Value // by row
	Importance map[int]float64
}

// Estimates turns fits into cells.
func Estimates(fits []Fit, cell func(estimate float64) value.Value) []Estimate {
	var all []Estimate
	for _, fit := range fits {
		e := Estimate{Learner: fit.Learner, Importance: fit.Importance, Cells: make([]value.Value, len(fit.Estimates))}
		for row, estimate := range fit.Estimates {
			e.Cells[row] = cell(estimate)
		}
		all = append(all, e)
	}
	return all
}

// Numeric reports whether every cell is a number or empty.
func Numeric(cells []value.Value) bool {
	return !slices.ContainsFunc(cells, func(cell value.Value) bool {
		return cell.Kind() != value.Number && cell.Kind() != value.Null
	})
}

// Column estimates a column whose cells are known, as numbers if it can and otherwise as categories.
func Column(ctx context.Context, features []Feature, cells []value.Value, effort Effort) []Estimate {
	if Numeric(cells) {
		labels := make([]Interval, len(cells))
		for row, cell := range cells {
			labels[row] = Unknown
			if cell.Kind() == value.Number {
				labels[row] = Exactly(cell.Float())
			}
		}
		return Estimates(Regress(ctx, features, labels, effort), value.Num)
	}

	counts := map[value.Value]int{}
	for _, cell := range cells {
		counts[cell]++
	}
	classes := commonest(counts, 2, MaxClasses, value.Value.String)
	labelOf := map[value.Value]ClassSet{}
	for class, cell := range classes {
		labelOf[cell] = 1 << class
	}
	labels := make([]ClassSet, len(cells))
	for row, cell := range cells {
		labels[row] = labelOf[cell]
	}
	fits := Classify(ctx, features, labels, slices.Repeat([]int{1}, len(classes)), effort)
	return Estimates(fits, func(class float64) value.Value { return classes[int(class)] })
}
