package sweep

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Scale is the demands that a sweep varies together, and how their amounts are numbered.
//
// The search works on whole numbers from 2 up. For a count that is the Γ itself. For a spread,
// number n stands for n - 1 units, so that 1 asks for nothing in both.
type Scale struct {
	demands []int // places in the workflow's Demands
	measure model.Demand
	unit    float64 // of a spread
}

// StepScale returns the scale of the Γ that the Varied steps ask for.
func StepScale(w *model.Workflow) Scale {
	varied := Varied(w)
	var scale Scale
	for i, d := range w.Demands {
		if _, ok := slices.BinarySearch(varied, d.Step); ok && d.Item == model.Joint {
			scale.demands = append(scale.demands, i)
		}
	}
	return scale
}

// ItemScale returns the scale of one demand on an item, given by its place in w.Demands.
func ItemScale(w *model.Workflow, demand int) Scale {
	d := w.Demands[demand]
	scale := Scale{demands: []int{demand}, measure: d}
	if d.OnSpread() {
		scale.unit = spreadUnit(w, d)
	}
	return scale
}

// spreadUnit returns the finest difference between two spreads that a sweep tells apart: a tenth of
// a percent, the step of a range, or else a round thousandth or so of the domain's width.
func spreadUnit(w *model.Workflow, d model.Demand) float64 {
	if d.Spread.Relative {
		return 0.1
	}
	grid := w.Items[d.Item].Domain.Grid()
	if grid != nil {
		_, step, scale := grid.Units()
		return float64(step) / float64(scale)
	}
	width := max(w.Free(d, d.Item, nil), d.Spread.Width)
	return math.Pow10(int(math.Floor(math.Log10(width))) - 3)
}

// Amount returns the count or the spread that a number of the scale stands for.
func (s Scale) Amount(n value.Count) float64 {
	if s.unit == 0 {
		return float64(n)
	}
	return value.Round(float64(n-1) * s.unit)
}

// number returns the highest number of the scale whose amount is no more than the one given.
func (s Scale) number(amount float64) value.Count {
	if s.unit == 0 {
		return value.Count(amount)
	}
	return value.Count(min(math.Floor(value.Round(amount/s.unit))+1, float64(value.Many)))
}

// ask returns a clone of a workflow whose varied demands ask for a number of the scale.
func (s Scale) ask(w *model.Workflow, n value.Count) *model.Workflow {
	w = w.Clone()
	for _, i := range s.demands {
		if s.unit == 0 {
			w.Demands[i].Gamma = n
		} else {
			w.Demands[i].Spread.Width = s.Amount(n)
		}
	}
	return w
}

// asked returns the number that the varied demands ask for now, or 0 if they differ.
func (s Scale) asked(w *model.Workflow) value.Count {
	var asked value.Count
	for at, i := range s.demands {
		n := s.number(w.Demands[i].Required())
		if at > 0 && n != asked {
			return 0
		}
		asked = n
	}
	return asked
}

// reach returns the highest number that a view is proved to give to all the varied demands.
func (s Scale) reach(view *model.View) value.Count {
	reach := value.Many
	for _, i := range s.demands {
		reach = min(reach, s.number(view.Covers[i].Amount(s.measure)))
	}
	return reach
}

// Stretch writes the amounts from one number of the scale to another for people: "2 to 60".
func (s Scale) Stretch(from, to value.Count) string {
	first := s.measure.Format(s.Amount(from))
	switch to {
	case from:
		return first
	case value.Many:
		return first + " or more"
	}
	return first + " to " + s.measure.Format(s.Amount(to))
}
