package proof

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// coarsening checks that the step's output can change with only masked items
// moving, besides what is hidden with all that it reaches.
//
// Any other item that depends directly on a masked one is a tell. It must be a
// known public function of the step's outputs, and those outputs are grouped by
// their tells and their unmasked members. Within a group no tell moves, so
// nothing visible does.
func (c *checker) coarsening(cv model.Cover) (value.Count, error) {
	w := c.w
	masked := setOf(cv.Base)
	outputs := w.Steps[cv.Step].Outputs
	items := slices.Clone(outputs)
	listed := setOf(outputs)
	held := map[int]bool{}
	add := func(it int) {
		if !listed[it] {
			listed[it] = true
			items = append(items, it)
		}
	}
	for _, it := range outputs {
		held[it] = !masked[it]
	}
	for _, it := range cv.Base {
		for _, next := range w.Items[it].Feeds {
			if !masked[next] && !c.closed[next] {
				held[next] = true
				add(next)
			}
		}
	}
	for i := len(outputs); i < len(items); i++ {
		item := &w.Items[items[i]]
		if item.Producer < 0 || w.Steps[item.Producer].Private || !w.Steps[item.Producer].Known() {
			return 0, fmt.Errorf("something visible depends on a masked item and on %q, which is outside the cone",
				item.Name)
		}
		for _, need := range item.Needs {
			add(need)
		}
	}
	slices.SortStableFunc(items[len(outputs):], func(a, b int) int {
		return cmp.Compare(w.Items[a].Producer, w.Items[b].Producer)
	})

	isOutput := func(it int) bool { return w.Items[it].Producer == cv.Step }
	n := value.Count(1)
	for _, part := range graph.Components(items, func(it int) []int {
		if isOutput(it) {
			return []int{it}
		}
		return append([]int{it}, w.Items[it].Needs...)
	}) {
		roots := slices.DeleteFunc(slices.Clone(part), func(it int) bool { return !isOutput(it) })
		switch {
		case !slices.ContainsFunc(roots, func(it int) bool { return masked[it] }):
		case len(part) == 1:
			n = n.Times(c.size(part[0]))
		default:
			groups, err := c.group(roots, part[len(roots):], slices.DeleteFunc(slices.Clone(part), func(it int) bool {
				return !held[it]
			}))
			if err != nil {
				return 0, err
			}
			n = n.Times(value.Count(slices.Min(groups)))
		}
	}
	return n, nil
}

// group goes through every combination of the free items, works out the computed
// ones in order, and returns the sizes of the groups that agree on the keys.
func (c *checker) group(free, computed, keys []int) ([]int32, error) {
	w := c.w
	rows := w.Combinations(free)
	if rows > model.MaxRows {
		return nil, errors.New("it rests on domains that are undeclared or too large to list")
	}
	slot := map[int]int{}
	for i, it := range slices.Concat(free, computed) {
		slot[it] = i
	}
	type call struct {
		step, output int
		ports, slots []int
		inputs       []value.Value
	}
	calls := make([]call, len(computed))
	for i, it := range computed {
		step := &w.Steps[w.Items[it].Producer]
		calls[i] = call{step: w.Items[it].Producer, output: slices.Index(step.Outputs,
			it), inputs: make([]value.Value, len(step.Inputs))}
		for _, need := range w.Items[it].Needs {
			calls[i].ports = append(calls[i].ports, slices.Index(step.Inputs, need))
			calls[i].slots = append(calls[i].slots, slot[need])
		}
	}
	// The groups are the leaves of a tree with a level for each key.
	type edge struct {
		from  int32
		value value.Value
	}
	type level struct {
		slot   int
		nodes  map[edge]int32
		last   edge
		lastTo int32
	}
	levels := make([]level, len(keys))
	for i, it := range keys {
		levels[i] = level{slot: slot[it], nodes: map[edge]int32{}, last: edge{from: -1}}
	}
	var sizes []int32
	values := make([]value.Value, len(slot))
	for row := range int64(rows) {
		for i, rest := len(free)-1, row; i >= 0; i-- {
			d := w.Items[free[i]].Domain
			values[i] = d.At(rest % int64(d.Size()))
			rest = rest / int64(d.Size())
		}
		for i := range calls {
			f := &calls[i]
			for j, port := range f.ports {
				f.inputs[port] = values[f.slots[j]]
			}
			var err error
			values[len(free)+i], err = w.Eval(f.step, f.output, f.inputs)
			if err != nil {
				return nil, fmt.Errorf("step %q has a gap", w.Steps[f.step].Name)
			}
		}
		var node int32
		for i := range levels {
			l := &levels[i]
			e := (edge{node, values[l.slot]})
			if e != l.last {
				to, known := l.nodes[e]
				if !known {
					to = int32(len(l.nodes))
					l.nodes[e] = to
				}
				l.last = e
				l.lastTo = to
			}
			node = l.lastTo
		}
		if int(node) == len(sizes) {
			sizes = append(sizes, 0)
		}
		sizes[node]++
	}
	return sizes, nil
}
