package model

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// MakeApproximate turns a step with expressions into one that follows them only within the
// tolerances of its outputs. It must be called before Link.
func (s *Step) MakeApproximate() {
	s.Depends = make([][]int, len(s.Outputs))
	for o := range s.Outputs {
		s.Depends[o] = s.reads(o)
	}
	s.Approximate = s.Formulas
	s.Formulas = nil
}

// Estimable reports whether the step has a function, exact or approximate, so that Estimate and
// EvalBounds work.
func (s *Step) Estimable() bool { return s.Known() || s.Approximate != nil }

// Estimate is Eval for any Estimable step. For an output with a tolerance it gives the expression's
// own value: that is not rounded to the output's step, and may be outside its domain.
func (w *Workflow) Estimate(step, o int, inputs []value.Value) (value.Value, error) {
	s := &w.Steps[step]
	if s.Approximate == nil {
		return w.Eval(step, o, inputs)
	}
	v, err := s.Approximate[o].Eval(inputs)
	if err != nil {
		return value.Value{}, err
	}
	item := &w.Items[s.Outputs[o]]
	if item.Tolerance > 0 && v.Plain().Kind() == value.Number {
		return v.Plain(), nil
	}
	return item.admit(item.rounded(v))
}

// Distance returns how far a cell is from what a function computed for it, before or after rounding
// to the item's step. It reports false unless both are numbers.
func (it *Item) Distance(cell, computed value.Value) (float64, bool) {
	cell = cell.Plain()
	computed = computed.Plain()
	if cell.Kind() != value.Number || computed.Kind() != value.Number {
		return 0, false
	}
	return min(math.Abs(cell.Float()-computed.Float()), math.Abs(cell.Float()-it.rounded(computed).Float())), true
}

// Tolerates reports whether a cell is a number within the item's tolerance of what was computed for it.
func (it *Item) Tolerates(cell, computed value.Value) bool {
	distance, ok := it.Distance(cell, computed)
	return ok && it.Tolerance > 0 && distance <= it.reach(math.Abs(computed.Plain().Float()))
}

// reach returns the tolerance, with room for the binary noise in a difference of numbers of some size.
func (it *Item) reach(size float64) float64 {
	step := 0.0
	if it.Grid != nil {
		step = it.Grid.Step()
	}
	return it.Tolerance + (size+step+it.Tolerance)*0x1p-50
}

// fit turns the bounds of an expression's result into those of the item that it computes.
// outside says that some result may have no value of the item's domain to go with it.
func (it *Item) fit(result expr.Bounds) (fitted expr.Bounds, outside bool) {
	low, high, ok := result.Range()
	if it.Tolerance == 0 || !ok {
		return result.Rounded(it.Grid).Admitted(it.Domain)
	}
	roundedLow, roundedHigh, _ := result.Rounded(it.Grid).Range()
	reach := it.reach(max(-low, high))
	near := expr.Between(
		max(min(low, roundedLow)-reach, -math.MaxFloat64),
		min(max(high, roundedHigh)+reach, math.MaxFloat64),
	)
	numbers, _ := near.Admitted(it.Domain)
	others, outside := result.WithoutNumbers().Admitted(it.Domain)
	return numbers.Union(others), outside || !it.covers(max(low, roundedLow), min(high, roundedHigh), reach)
}

// covers reports whether every number from low to high is within reach of a value of the item's domain.
func (it *Item) covers(low, high, reach float64) bool {
	d := it.Domain
	if d.IsRange() {
		first, last := d.Ends()
		return low+reach >= first && high-reach <= last
	}
	if !d.Listed() {
		return true
	}
	var numbers []float64
	for i := range int64(d.Size()) {
		v := d.At(i).Plain()
		if v.Kind() == value.Number {
			numbers = append(numbers, v.Float())
		}
	}
	slices.Sort(numbers)
	for _, f := range numbers {
		if f-reach > low {
			break
		}
		if f+reach >= high {
			return true
		}
		low = max(low, f+reach)
	}
	return false
}
