package proof

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// coarsening checks that the step's output can change while only the masked items move,
// apart from items that are hidden together with everything that depends on them.
//
// Any other item that depends directly on a masked one must be held still. It must be a known
// public function of the step's outputs and of side inputs, which those outputs do not reach. The
// step's possible outputs are grouped by the held items. Within a group none of those moves,
// so nothing visible does.
func (c *checker) coarsening(d model.Demand, cover model.Cover) (float64, error) {
	cone, err := c.cone(cover)
	if err != nil {
		return 0, err
	}
	var amounts []float64
	for _, part := range cone.parts() {
		if d.Item != model.Joint && !slices.Contains(part.outputs, d.Item) {
			continue
		}
		amount, err := c.measurePart(d, cone, part)
		if err != nil {
			return 0, err
		}
		amounts = append(amounts, amount)
	}
	return c.combine(d, amounts), nil
}

// measurePart returns the least that a demand measures in any group of a part.
func (c *checker) measurePart(d model.Demand, cone *cone, part conePart) (float64, error) {
	switch {
	case !slices.ContainsFunc(part.outputs, func(out int) bool { return cone.masked[out] }):
		return d.Exposed(), nil
	case len(part.outputs) == 1 && len(part.computed) == 0:
		return c.free(d, part.outputs[0]), nil
	}
	grouping, err := newGrouping(cone, part)
	if err != nil {
		return 0, err
	}
	return grouping.least(d)
}

// cone is the items that a cover by coarsening rests on.
type cone struct {
	w         *model.Workflow
	cover     model.Cover
	masked    map[int]bool
	held      map[int]bool        // the items that must not move
	reached   func(item int) bool // by the step's outputs
	computed  []int               // the held items and what they are computed from, each after its needs
	constants map[int]value.Value
}

// cone finds what a cover must hold still, and checks that all of it can be computed.
func (c *checker) cone(cover model.Cover) (*cone, error) {
	w := c.w
	if c.constants == nil {
		c.constants = w.Constants()
	}
	k := &cone{
		w:         w,
		cover:     cover,
		masked:    setOf(cover.Base),
		held:      map[int]bool{},
		reached:   w.Reached(cover.Step),
		constants: c.constants,
	}
	for _, out := range w.Steps[cover.Step].Outputs {
		k.held[out] = !k.masked[out]
	}
	var held []int
	for _, item := range cover.Base {
		for _, next := range w.Items[item].Feeds {
			// An item that the step's outputs do not reach cannot move.
			if !k.masked[next] && !c.closed[next] && k.reached(next) && !k.isOutput(next) {
				k.held[next] = true
				held = append(held, next)
			}
		}
	}
	k.computed = graph.Reach(held, func(item int) []int {
		return slices.DeleteFunc(k.moving(w.Items[item].Needs), k.isOutput)
	})
	for _, item := range k.computed {
		if !w.Computable(item) {
			return nil, fmt.Errorf("something visible depends on a masked item and on %q, which is outside the cone",
				c.name(item))
		}
	}
	slices.SortStableFunc(k.computed, func(a, b int) int {
		return cmp.Compare(w.Items[a].Producer, w.Items[b].Producer)
	})
	return k, nil
}

func (k *cone) isOutput(item int) bool { return k.w.Items[item].Producer == k.cover.Step }

// moving returns those of some items that the step's outputs reach.
func (k *cone) moving(items []int) []int {
	return slices.DeleteFunc(slices.Clone(items), func(item int) bool { return !k.reached(item) })
}

// conePart is some outputs of the step, with the items that are computed from them and from no other output.
type conePart struct {
	outputs, computed []int
	// The side inputs are fixed where the step's own input settles them, and free otherwise.
	fixed, free []int
}

// parts divides the cone into parts that can be changed independently.
func (k *cone) parts() []conePart {
	step := &k.w.Steps[k.cover.Step]
	links := func(item int) []int { return append(k.moving(k.w.Items[item].Needs), item) }
	var parts []conePart
	for _, items := range graph.Components(slices.Concat(step.Outputs, k.computed), links) {
		var part conePart
		for _, item := range items {
			if k.isOutput(item) {
				part.outputs = append(part.outputs, item)
			} else {
				part.computed = append(part.computed, item)
			}
		}
		for _, side := range k.sideInputs(part.computed) {
			if step.Fixes(side) {
				part.fixed = append(part.fixed, side)
			} else {
				part.free = append(part.free, side)
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// sideInputs returns what some items read that is neither constant nor reached by the step's outputs.
func (k *cone) sideInputs(items []int) []int {
	var sides []int
	for _, item := range items {
		for _, need := range k.w.Items[item].Needs {
			if _, ok := k.constants[need]; !ok && !k.reached(need) && !slices.Contains(sides, need) {
				sides = append(sides, need)
			}
		}
	}
	return sides
}

// listable reports whether the cover can be checked with no side input and no cut, as format 1 of the
// certificate requires.
func (k *cone) listable() bool {
	for _, part := range k.parts() {
		sides := len(part.fixed) + len(part.free)
		if sides > 0 || len(part.computed) > 0 && k.w.Combinations(part.outputs) > model.MaxRows {
			return false
		}
	}
	return true
}
