package rule

import (
	"context"
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// maxSideCells is the most combinations that are listed for a part that has side inputs.
const maxSideCells = 1 << 20

// In a cone that cannot be listed whole, a part with more than fewOutputs outputs is kept to maxCellsOfMany.
const (
	fewOutputs     = 4
	maxCellsOfMany = 1 << 14
)

// maxCutAxes is the most outputs with cuts that one part may have. A set of them fits in one word.
const maxCutAxes = 64

// cone is a private step's outputs, and the items that known public steps compute from them.
type cone struct {
	w         *model.Workflow
	step      int
	constants map[int]value.Value
	parts     []*conePart

	// sources has, by item of the cone, the outputs and side inputs that it is computed from.
	sources map[int][]int
	// cuts has the outputs whose ranges are divided into pieces, and axes every source.
	cuts map[int][]float64
	axes map[int]model.Axis
	// hulls has some of the items that change too often for cuts.
	hulls map[int]hull

	hasSideInputs bool // some known public step reads both the cone and a side input
	partial       bool // an item was left out only for the size of the step's own outputs
}

// conePart is some outputs of the step, with the items that are computed from them and from no other output.
type conePart struct {
	outputs  []int
	computed []int // each comes after its needs
	sides    []int
}

func newCone(ctx context.Context, w *model.Workflow, step int, constants map[int]value.Value, sides bool) *cone {
	k := &cone{
		w:         w,
		step:      step,
		constants: constants,
		sources:   map[int][]int{},
		cuts:      map[int][]float64{},
		axes:      map[int]model.Axis{},
		hulls:     map[int]hull{},
	}
	candidates := k.candidates(sides)
	k.cutRanges(ctx, candidates)
	all := maps.Clone(k.sources)
	k.admit(candidates, model.MaxRows)
	// Once an item is left out for size, no effort can prove a view cheapest. A part with
	// many outputs has too many masks to try them all, so small ones serve it better.
	if k.partial && slices.ContainsFunc(k.parts, func(p *conePart) bool { return len(p.outputs) > fewOutputs }) {
		k.sources = all
		k.admit(candidates, maxCellsOfMany)
	}
	return k
}

func (k *cone) isOutput(item int) bool { return k.w.Items[item].Producer == k.step }

func (k *cone) size() int { return len(k.sources) }

func (k *cone) includes(other *cone) bool {
	for item := range other.sources {
		if k.sources[item] == nil {
			return false
		}
	}
	return true
}

// candidates returns the items that could be in the cone if there were no limit on its size,
// each after its needs, and records their sources.
func (k *cone) candidates(withSides bool) []int {
	w := k.w
	reached := w.Reached(k.step)
	outputs := w.Steps[k.step].Outputs
	for _, out := range outputs {
		k.sources[out] = []int{out}
	}
	// The walk looks at a step again as each of its inputs joins, and takes it with the last.
	var candidates []int
	joined := map[int]bool{}
	graph.Reach(outputs, func(item int) []int {
		before := len(candidates)
		for _, reader := range w.PublicReaders(item) {
			step := &w.Steps[reader]
			if joined[reader] || !step.Known() || !k.canJoin(step, reached, withSides) {
				continue
			}
			joined[reader] = true
			for _, out := range step.Outputs {
				if reached(out) {
					k.sources[out] = k.sourcesOf(w.Items[out].Needs)
					candidates = append(candidates, out)
				}
			}
		}
		return candidates[before:]
	})
	return candidates
}

// canJoin reports whether each input of a step is in the cone, a constant, or a side input that may be used.
func (k *cone) canJoin(step *model.Step, reached func(int) bool, withSides bool) bool {
	usesSides := false
	for _, in := range step.Inputs {
		if _, ok := k.constants[in]; ok || k.sources[in] != nil {
			continue
		}
		if reached(in) {
			return false
		}
		usesSides = true
	}
	k.hasSideInputs = k.hasSideInputs || usesSides
	return withSides || !usesSides
}

// sourcesOf returns the outputs and side inputs that some items are, or are computed from.
func (k *cone) sourcesOf(items []int) []int {
	var sources []int
	for _, item := range items {
		if _, ok := k.constants[item]; ok {
			continue
		}
		if k.sources[item] == nil {
			sources = append(sources, item)
		}
		sources = append(sources, k.sources[item]...)
	}
	slices.Sort(sources)
	return slices.Compact(sources)
}

// axis returns the pieces that a source is listed by.
func (k *cone) axis(source int) model.Axis {
	if axis, ok := k.axes[source]; ok {
		return axis
	}
	return model.ListedAxis(k.w.Items[source].Domain)
}

// admit forms the parts. An item that would make a part too large to list is left outside,
// with everything that is computed from it. A part with many outputs has a limit of its own.
func (k *cone) admit(candidates []int, limitForMany value.Count) {
	k.parts = nil
	outputs := k.w.Steps[k.step].Outputs
	together := map[int][]int{} // by output: the sources of its part so far
	for _, out := range outputs {
		together[out] = []int{out}
	}
	members := slices.Clone(outputs)
	leftOut := map[int]bool{}
	for _, item := range candidates {
		var sources []int
		for _, source := range k.sources[item] {
			if !slices.Contains(sources, source) {
				sources = append(append(sources, source), together[source]...)
			}
		}
		slices.Sort(sources)
		sources = slices.Compact(sources)
		if slices.ContainsFunc(k.w.Items[item].Needs, func(need int) bool {
			return leftOut[need]
		}) || !k.fits(sources, limitForMany) {
			leftOut[item] = true
			delete(k.sources, item)
			continue
		}
		members = append(members, item)
		for _, source := range sources {
			if k.isOutput(source) {
				together[source] = sources
			}
		}
	}
	ownOutputs := func(item int) []int {
		return slices.DeleteFunc(slices.Clone(k.sources[item]), func(source int) bool { return !k.isOutput(source) })
	}
	for _, items := range graph.Components(members, ownOutputs) {
		part := &conePart{}
		for _, item := range items {
			if k.isOutput(item) {
				part.outputs = append(part.outputs, item)
			} else {
				part.computed = append(part.computed, item)
			}
		}
		part.sides = slices.DeleteFunc(slices.Clone(together[items[0]]), k.isOutput)
		k.parts = append(k.parts, part)
	}
}

// fits reports whether every combination of some sources can be listed. The rule itself leaves out
// undeclared domains and too many side inputs, so only large outputs make the search incomplete.
func (k *cone) fits(sources []int, limitForMany value.Count) bool {
	cells := value.Count(1)
	cutAxes := 0
	hasSides := false
	for _, source := range sources {
		axis := k.axis(source)
		if !axis.Cut() && !k.w.Items[source].Domain.Listed() {
			return false
		}
		if axis.Cut() {
			cutAxes++
		}
		cells = cells.Times(axis.Len())
		hasSides = hasSides || !k.isOutput(source)
	}
	if hasSides {
		return cells <= maxSideCells && cutAxes <= maxCutAxes
	}
	fits := cells <= model.MaxRows && cutAxes <= maxCutAxes
	if len(sources) > fewOutputs && cells > limitForMany {
		fits = false
	}
	k.partial = k.partial || !fits
	return fits
}
