package proof

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// grouping goes through every combination of a part's outputs and fixed side inputs, and groups
// those that an observer cannot tell apart.
//
// A combination gives each output a piece of its domain. Two are in one group when they agree on the
// fixed side inputs, on the unmasked outputs, on which outputs are publicly empty, and on every held
// item at every combination of the free side inputs. A held item must be proved to have one value
// throughout the pieces, so every choice of values from a group's pieces looks the same.
type grouping struct {
	*cone
	conePart
	*sheet
	rows     []model.Axis // the outputs, then the fixed side inputs
	freeAxes []model.Axis
	held     []int // the slots of the held items that are computed

	pieces   []model.Piece // of the current combination, by axis of rows
	position []int         // likewise
	keys     keyTree
}

func newGrouping(k *cone, part conePart) (*grouping, error) {
	g := &grouping{cone: k, conePart: part}
	cells := value.Count(1)
	given := slices.Concat(part.outputs, part.fixed, part.free)
	for i, item := range given {
		axis := model.ListedAxis(k.w.Items[item].Domain)
		if cuts, ok := k.cover.Cuts[item]; ok && i < len(part.outputs) {
			var err error
			axis, err = model.CutAxis(k.w.Items[item].Domain, cuts)
			if err != nil {
				return nil, fmt.Errorf("%q cannot be divided as it says: %v", k.w.Items[item].Name, err)
			}
		}
		cells = cells.Times(axis.Len())
		g.rows = append(g.rows, axis)
	}
	if cells > model.MaxRows {
		return nil, errors.New("it rests on domains that are undeclared or too large to list")
	}
	g.freeAxes = g.rows[len(given)-len(part.free):]
	g.rows = g.rows[:len(given)-len(part.free)]
	g.sheet = newSheet(k.w, given, part.computed, k.constants)
	for i, item := range part.computed {
		if k.held[item] {
			g.held = append(g.held, len(given)+i)
		}
	}
	g.pieces = make([]model.Piece, len(g.rows))
	g.position = make([]int, len(g.rows))
	return g, nil
}

// least returns the least that a demand measures in any group for which it is not waived.
func (g *grouping) least(d model.Demand) (float64, error) {
	measured := slices.Index(g.outputs, d.Item)
	groups := map[int32]*model.Extent{}
	counted := map[[2]int32]bool{} // the pieces of the measured item that each group has
	// Where the measured item is the only output, no group can meet one of its pieces twice.
	repeats := measured >= 0 && len(g.outputs) > 1
	for more := true; more; more = advance(g.position, g.rows) {
		for i, axis := range g.rows {
			g.pieces[i] = axis.At(g.position[i])
			g.results[i] = g.pieces[i].Result()
		}
		group, err := g.group()
		if err != nil {
			return 0, err
		}
		if g.waived(d) {
			continue
		}
		if groups[group] == nil {
			groups[group] = &model.Extent{}
		}
		if repeats {
			key := [2]int32{group, int32(g.position[measured])}
			if counted[key] {
				continue
			}
			counted[key] = true
		}
		groups[group].Add(g.candidates(measured))
	}
	least := math.Inf(1)
	for _, extent := range groups {
		least = min(least, extent.Amount(d))
	}
	if len(groups) == 0 {
		return d.Exposed(), nil
	}
	return least, nil
}

// candidates returns what the current combination adds to its group: the piece of the output
// that is measured, or with -1 the number of joint outputs. An unmasked output has only its true
// value, wherever in its piece that lies.
func (g *grouping) candidates(measured int) model.Piece {
	if measured >= 0 {
		if !g.masked[g.outputs[measured]] {
			return model.Piece{Size: 1}
		}
		return g.pieces[measured]
	}
	size := value.Count(1)
	for i, out := range g.outputs {
		if g.rows[i].Cut() && g.masked[out] {
			size = size.Times(g.pieces[i].Size)
		}
	}
	return model.Piece{Size: size}
}

func (g *grouping) publiclyEmpty(output int) bool {
	return g.pieces[output].Low.Kind() == value.Null && g.w.Items[g.outputs[output]].PublicNull
}

// waived reports whether a demand asks nothing of the current combination. A joint demand on
// a step whose outputs may all be empty is left to the other parts, where this part's are.
func (g *grouping) waived(d model.Demand) bool {
	if d.Item != model.Joint {
		return g.publiclyEmpty(slices.Index(g.outputs, d.Item))
	}
	for i := range g.outputs {
		if !g.publiclyEmpty(i) {
			return false
		}
	}
	return g.w.MayAllBeEmpty(d.Step)
}

// group returns the number of the current combination's group.
func (g *grouping) group() (int32, error) {
	g.keys.start()
	for i := range g.rows {
		switch {
		case i >= len(g.outputs) || !g.masked[g.outputs[i]]:
			g.keys.add(value.Num(float64(g.position[i])))
		case g.w.Items[g.outputs[i]].PublicNull:
			g.keys.add(value.Truth(g.publiclyEmpty(i)))
		}
	}
	free := make([]int, len(g.freeAxes))
	for more := true; more; more = advance(free, g.freeAxes) {
		for i, axis := range g.freeAxes {
			g.results[len(g.rows)+i] = axis.At(free[i]).Result()
		}
		if err := g.compute(); err != nil {
			return 0, err
		}
		for _, slot := range g.held {
			if g.results[slot].Interval != nil {
				return 0, fmt.Errorf("%q is not proved to have one value on each piece", g.w.Items[g.items[slot]].Name)
			}
			g.keys.add(g.results[slot].Value)
		}
	}
	return g.keys.node, nil
}

// advance moves to the next combination of pieces, and reports false after the last.
func advance(position []int, axes []model.Axis) bool {
	for i := len(position) - 1; i >= 0; i-- {
		position[i]++
		if value.Count(position[i]) < axes[i].Len() {
			return true
		}
		position[i] = 0
	}
	return false
}

// oneToOne reports whether each combination of the inputs gives outputs of its own.
func (c *checker) oneToOne(inputs, outputs []int) bool {
	if c.w.Combinations(inputs) > model.MaxRows {
		return false
	}
	var axes []model.Axis
	for _, in := range inputs {
		axes = append(axes, model.ListedAxis(c.w.Items[in].Domain))
	}
	s := newSheet(c.w, inputs, outputs, nil)
	var keys keyTree
	seen := map[int32]bool{}
	position := make([]int, len(axes))
	for more := true; more; more = advance(position, axes) {
		for i, axis := range axes {
			s.results[i] = axis.At(position[i]).Result()
		}
		if s.compute() != nil {
			return false
		}
		keys.start()
		for _, result := range s.results[len(inputs):] {
			keys.add(result.Value)
		}
		if seen[keys.node] {
			return false
		}
		seen[keys.node] = true
	}
	return true
}
