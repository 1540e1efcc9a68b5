package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// Joint stands in a demand for all outputs of its step, taken together.
const Joint = -1

// Demand is one thing that a view must protect. A view is safe when it meets every demand.
//
// A demand holds for every input that its step had, and measures that input's candidates
// in one way: by how many there are, or by how far apart they lie.
type Demand struct {
	// Step is the private step whose outputs are protected.
	Step int
	// Item is the one output that is measured, or Joint.
	Item int
	// Gamma is how many different values must stay possible. It is 0 in a demand for a spread.
	Gamma value.Count
	// Spread is how far apart an item's lowest and highest candidates must lie.
	Spread Spread
	// Default says that Gamma is the workflow's default, and not the step's own.
	Default bool
}

// OnSpread reports whether the demand is for a spread, and not for a number of values.
func (d Demand) OnSpread() bool { return d.Spread.Width > 0 }

// Required returns the least amount that meets the demand: a count, a width or a percentage.
func (d Demand) Required() float64 {
	if d.OnSpread() {
		return d.Spread.Width
	}
	return float64(d.Gamma)
}

// Exposed returns the demand's amount where the true value is the only candidate.
func (d Demand) Exposed() float64 {
	if d.OnSpread() {
		return 0
	}
	return 1
}

// Trivial reports whether the demand is met with nothing hidden.
func (d Demand) Trivial() bool { return d.Required() <= d.Exposed() }

// Measure returns what the demand measures, without how much it asks. It is equal
// for two demands exactly when their amounts can be compared.
func (d Demand) Measure() Demand {
	measure := Demand{Step: d.Step, Item: d.Item}
	if d.OnSpread() {
		measure.Spread = Spread{Width: 1, Relative: d.Spread.Relative}
	}
	return measure
}

// Format writes an amount in the demand's units, for people: 10,000 or 0.5 or 20%.
func (d Demand) Format(amount float64) string {
	if d.OnSpread() {
		return Spread{Width: amount, Relative: d.Spread.Relative}.String()
	}
	return value.Count(amount).String()
}

// Spread is a distance between the lowest and the highest of some numbers.
type Spread struct {
	Width float64
	// Relative says that Width is a percentage of the largest magnitude among the numbers.
	Relative bool
}

// Of returns how far apart low and high lie, in the units of s. A percentage stops at 100,
// so that a wider range never has a lower one.
func (s Spread) Of(low, high float64) float64 {
	if !(high > low) {
		return 0
	}
	largest := max(math.Abs(low), math.Abs(high))
	width := min(high-low, math.MaxFloat64)
	// The difference is known only to the 15th digit of the larger number. The rest is binary noise.
	scale := math.Pow10(14 - int(math.Floor(math.Log10(largest))))
	if scale >= 1 && scale <= 1e22 {
		width = math.Round(width*scale) / scale
	}
	if s.Relative {
		return min(100, value.Round(width/largest*100))
	}
	return value.Round(width)
}

// Brief writes a proved spread to at most six significant digits. It rounds down, so that it claims no more.
func (s Spread) Brief() string {
	if s.Width > 0 {
		scale := math.Pow10(5 - int(math.Floor(math.Log10(s.Width))))
		if scale >= 1 && !math.IsInf(scale, 1) {
			s.Width = math.Floor(value.Round(s.Width*scale)) / scale
		}
	}
	return s.String()
}

func (s Spread) String() string {
	text := value.Num(s.Width).String()
	if s.Relative {
		return text + "%"
	}
	return text
}

// StepDemand returns the demand on a private step's outputs taken together.
// It may be changed only in a Clone.
func (w *Workflow) StepDemand(step int) *Demand { return &w.Demands[w.Steps[step].demand] }

// Raise makes a Clone ask at least as much as d does, and reports whether that is more than it asked.
func (w *Workflow) Raise(d Demand) bool {
	at := w.Steps[d.Step].demand
	if d.Item != Joint {
		at = slices.IndexFunc(w.Demands, func(own Demand) bool { return own.Measure() == d.Measure() })
	}
	switch {
	case at < 0:
		w.Demands = append(w.Demands, d)
	case w.Demands[at].Required() < d.Required():
		w.Demands[at].Gamma = d.Gamma
		w.Demands[at].Spread = d.Spread
	default:
		return false
	}
	return true
}

// ItemDemands returns the demands on single items. They come last in w.Demands.
func (w *Workflow) ItemDemands() []Demand {
	first := len(w.Demands)
	for first > 0 && w.Demands[first-1].Item != Joint {
		first--
	}
	return w.Demands[first:]
}

// Gamma returns how many joint outputs a step must keep for each input. It is 0 for a public step.
func (w *Workflow) Gamma(step int) value.Count {
	if !w.Steps[step].Private {
		return 0
	}
	return w.StepDemand(step).Gamma
}

// Protected reports whether some demand on the step needs anything hidden.
func (w *Workflow) Protected(step int) bool {
	if !w.Steps[step].Private {
		return false
	}
	return w.Gamma(step) > 1 || slices.ContainsFunc(w.ItemDemands(), func(d Demand) bool {
		return !d.Trivial() && slices.Contains(w.Steps[step].Places, d.Step)
	})
}

// ShownOutputs returns the outputs of private steps that a view publishes in full.
// A step's Γ counts its outputs together, so it does not rule that out.
func (w *Workflow) ShownOutputs(hidden Set) []int {
	var shown []int
	visible := hidden.Complement()
	for _, step := range w.Privates() {
		shown = append(shown, visible.Among(w.Steps[step].Outputs)...)
	}
	return shown
}

// Subject names what a demand protects, for messages: step "scorecard", or item "score".
func (w *Workflow) Subject(d Demand) string {
	if d.Item == Joint {
		return fmt.Sprintf("step %q", w.Steps[d.Step].Name)
	}
	return fmt.Sprintf("item %q", w.Items[d.Item].Name)
}

// Asks says what a demand asks for, for messages: item "score" asks for a spread of 100.
func (w *Workflow) Asks(d Demand) string {
	if d.OnSpread() {
		return fmt.Sprintf("%s asks for a spread of %v", w.Subject(d), d.Spread)
	}
	return fmt.Sprintf("%s asks for Γ = %v", w.Subject(d), d.Gamma)
}

// Free returns a demand's amount where an item can take any value of its domain.
func (w *Workflow) Free(d Demand, item int, seen Seen) float64 {
	if !d.OnSpread() {
		return float64(w.Size(item, seen))
	}
	low, high, ok := w.Extent(item)
	if !ok {
		return 0
	}
	return d.Spread.Of(low, high)
}

// MayAllBeEmpty reports whether every output of a step is marked nullable: public. Its Γ must then
// hold when any one output is the only one with a value, so the outputs' counts do not multiply.
func (w *Workflow) MayAllBeEmpty(step int) bool {
	return !slices.ContainsFunc(w.Steps[step].Outputs, func(out int) bool { return !w.Items[out].PublicNull })
}

// Factor returns what an output that can take any value multiplies its step's joint count by.
// An output that may be publicly empty adds nothing in the runs where it is.
func (w *Workflow) Factor(out int, seen Seen) value.Count {
	if w.Items[out].PublicNull && !w.MayAllBeEmpty(w.Items[out].Producer) {
		return 1
	}
	return w.Size(out, seen)
}

// linkDemands gives every private step one joint demand, in the order of the steps, and puts the
// demands on items after those. oldNumber has, for each step, its number before the steps were sorted.
func (w *Workflow) linkDemands(oldNumber []int) {
	joint := map[int]Demand{}
	var onItems []Demand
	for _, d := range w.Demands {
		if d.Item == Joint {
			joint[d.Step] = d
		} else {
			d.Step = w.Items[d.Item].Producer
			onItems = append(onItems, d)
		}
	}
	w.Demands = nil
	for _, step := range w.Privates() {
		given := joint[oldNumber[step]]
		w.Steps[step].demand = len(w.Demands)
		w.Demands = append(w.Demands,
			Demand{Step: step, Item: Joint, Gamma: max(given.Gamma, 1), Default: given.Default})
	}
	w.Demands = append(w.Demands, onItems...)
}
