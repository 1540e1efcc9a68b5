// Package proof is the checker that every view passes before it is called safe.
//
// [Prove] is given a view and a cover for each demand, and holds each cover against its rule's
// conditions as docs/method.md states them. It searches for nothing and shares no search code
// with the planner, so a fault in the planner can cost money but cannot publish a secret.
package proof

import (
	"errors"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Measurer returns a function that says how much one cover proves of a demand under a view.
// A cover that does not hold proves only the true value.
func Measurer(w *model.Workflow, evidence Evidence, hidden model.Set) func(model.Demand, model.Cover) float64 {
	c := newChecker(w, evidence, hidden)
	return func(d model.Demand, cover model.Cover) float64 {
		amount, err := c.measure(d, cover)
		if err != nil {
			return d.Exposed()
		}
		return amount
	}
}

// checker checks covers under one view.
type checker struct {
	w        *model.Workflow
	evidence Evidence
	hidden   model.Set
	// closed is the items that are hidden together with everything that depends on them.
	closed model.Set
	// dead is the closed items from which no path of dependence leads to a private step.
	dead model.Set
	// allClosed and pooledSize remember what holds of a function's output over all of its
	// places, by that output at the first place.
	allClosed  model.Set
	pooledSize map[int]float64
	// gapFree has the first place of each function that has passed checkGaps.
	gapFree map[int]bool
	// constants is worked out when the coarsening rule first needs it.
	constants map[int]value.Value
}

func newChecker(w *model.Workflow, evidence Evidence, hidden model.Set) *checker {
	c := &checker{
		w:          w,
		evidence:   evidence,
		hidden:     hidden,
		closed:     w.Closed(hidden),
		dead:       w.Set(),
		allClosed:  w.Set(),
		pooledSize: map[int]float64{},
		gapFree:    map[int]bool{},
	}
	for _, step := range slices.Backward(w.Steps) {
		for _, out := range step.Outputs {
			c.dead[out] = hidden[out] && c.dead.Has(w.Items[out].Feeds...) && len(w.PrivateReaders(out)) == 0
		}
	}
	return c
}

func (c *checker) name(item int) string { return c.w.Items[item].Name }

// measure returns the count or the spread that a cover proves for a demand, or the condition that it breaks.
func (c *checker) measure(d model.Demand, cover model.Cover) (float64, error) {
	if cover.Step != d.Step {
		return 0, errors.New("it is for another step")
	}
	for _, items := range [][]int{cover.Base, cover.Sealed} {
		if err := c.checkHidden(items); err != nil {
			return 0, err
		}
	}
	if err := c.checkGaps(d, cover); err != nil {
		return 0, err
	}
	recorded := c.evidence.Runs != nil
	switch {
	case cover.Rule == model.NoRule:
		return d.Exposed(), nil
	case cover.Rule == model.Downstream:
		return c.downstream(d, cover)
	case cover.Rule == model.Audit && recorded:
		return c.replayed(d)
	case c.w.Steps[cover.Step].Shared():
		return 0, errors.New("only the downstream rule protects a function that runs in several places")
	case cover.Rule == model.Closure:
		return c.freed(d, cover.Base), c.closure(cover)
	case cover.Rule == model.Coarsening:
		return c.coarsening(d, cover)
	case cover.Rule == model.Standalone && recorded:
		return c.standalone(d, cover)
	}
	return 0, fmt.Errorf("%q is no rule for this scope", cover.Rule)
}

// checkGaps checks that no gap can follow from a change to the step's outputs. That is known already
// unless the workflow file asks nothing of the step. The audit's worlds are held against gaps one by one.
func (c *checker) checkGaps(d model.Demand, cover model.Cover) error {
	if cover.Rule == model.NoRule || cover.Rule == model.Audit || cover.Rule == model.Standalone {
		return nil
	}
	step := &c.w.Steps[d.Step]
	if c.gapFree[step.Places[0]] {
		return nil
	}
	var outputs []int
	for _, place := range step.Places {
		outputs = append(outputs, c.w.Steps[place].Outputs...)
	}
	gaps := c.w.UncheckedGaps(outputs)
	if len(gaps) == 0 {
		c.gapFree[step.Places[0]] = true
		return nil
	}
	const message = "%s, but the workflow file asks nothing of it, so the expression for %q was not checked for gaps"
	return step.Place.Errorf(message, c.w.Asks(d), c.name(gaps[0])).
		Hint("write that demand in the workflow file")
}

// free returns what a demand gets from one output that can take any value of its domain.
func (c *checker) free(d model.Demand, out int) float64 {
	if d.Item == model.Joint {
		return float64(c.w.Factor(out, c.evidence.Seen))
	}
	return c.w.Free(d, out, c.evidence.Seen)
}

// freed returns what a demand gets where the outputs in base can take any values, and the others cannot move.
func (c *checker) freed(d model.Demand, base []int) float64 {
	inBase := setOf(base)
	var amounts []float64
	for _, out := range c.w.Steps[d.Step].Outputs {
		switch {
		case d.Item != model.Joint && d.Item != out:
		case !inBase[out]:
			amounts = append(amounts, d.Exposed())
		case d.Item == model.Joint:
			amounts = append(amounts, c.pooled(d, out))
		default:
			amounts = append(amounts, c.free(d, out))
		}
	}
	return c.combine(d, amounts)
}

// pooled is free for a function's output at whichever of its places has the most values.
func (c *checker) pooled(d model.Demand, out int) float64 {
	step := &c.w.Steps[d.Step]
	if len(step.Places) == 1 {
		return c.free(d, out)
	}
	port := slices.Index(step.Outputs, out)
	first := c.w.Steps[step.Places[0]].Outputs[port]
	if _, ok := c.pooledSize[first]; !ok {
		for _, place := range step.Places {
			c.pooledSize[first] = max(c.pooledSize[first], c.free(d, c.w.Steps[place].Outputs[port]))
		}
	}
	return c.pooledSize[first]
}

// combine returns what a demand gets from parts of a step's outputs that can be changed independently.
// Their counts multiply, unless any one part may be the only one with a value.
func (c *checker) combine(d model.Demand, amounts []float64) float64 {
	if len(amounts) == 0 {
		return d.Exposed()
	}
	if d.Item != model.Joint || c.w.MayAllBeEmpty(d.Step) {
		return slices.Min(amounts)
	}
	product := value.Count(1)
	for _, amount := range amounts {
		product = product.Times(value.Count(amount))
	}
	return float64(product)
}

// checkHidden checks that the items are all different, and all hidden.
func (c *checker) checkHidden(items []int) error {
	if len(setOf(items)) < len(items) {
		return errors.New("it names an item twice")
	}
	for _, item := range items {
		if !c.hidden[item] {
			return fmt.Errorf("%q is not hidden", c.name(item))
		}
	}
	return nil
}

func setOf(items []int) map[int]bool {
	set := make(map[int]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}

// downstream checks that the base is outputs of the step, and that everything that
// depends on them is hidden, in every place where the function runs.
func (c *checker) downstream(d model.Demand, cover model.Cover) (float64, error) {
	step := &c.w.Steps[cover.Step]
	for _, out := range cover.Base {
		port := slices.Index(step.Outputs, out)
		if port < 0 {
			return 0, fmt.Errorf("%q is not its output", c.name(out))
		}
		if err := c.closedEverywhere(step, port); err != nil {
			return 0, err
		}
	}
	return c.freed(d, cover.Base), nil
}

// closedEverywhere checks that one output of a function is closed at every place.
func (c *checker) closedEverywhere(step *model.Step, port int) error {
	first := c.w.Steps[step.Places[0]].Outputs[port]
	if c.allClosed[first] {
		return nil
	}
	for _, place := range step.Places {
		out := c.w.Steps[place].Outputs[port]
		if !c.closed[out] {
			return fmt.Errorf("%q, or something that depends on it, is visible", c.name(out))
		}
	}
	c.allClosed[first] = true
	return nil
}
