package rule

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/safety"
)

// A connected part K of a private step's public closure is sealed when:
//
//  1. every input of K is an output of the step or of K;
//  2. every step of K is UD-safe;
//  3. the private steps that read a hidden item of K all read the same ones; and
//  4. each of them also reads every visible output of K that no step of K reads.
//
// Witness, to turn the step's output z into y: let B be what those readers see of
// K. Outputs with z's B become y, and those with y's B become z. By 4 and
// U-safety, outputs with one B have the same visible items, so by D-safety no
// visible cell of K moves. By 1, B depends on nothing else, and by 3 every
// reader can swap its two values back.
//
// Each set of the step's outputs has at most one smallest sealed cover. When
// condition 2 or 4 fails, it names an item that must be hidden too, so there is no
// choice to make. When condition 3 fails, two private steps read different hidden
// items, and they still will if more is hidden. For example, let a public step
// turn a into (b, c), with private q reading b and private r reading c. Hiding a
// forces b and c to be hidden, then q and r differ, and no sealed cover has a.
//
// So one pass over K finds the cover, whatever K's shape. For chains and trees it
// is the cover that the paper's dynamic programs look for.

// sealer holds a sealed cover while outputs are added to it and taken back.
type sealer struct {
	*search
	part    *Part
	sinks   []int
	outputs []int // of the private step, those that K reads
	trail   []int // the hidden items, in the order of their hiding
	dirty   []int // steps of K that may not be U-safe
	tried   map[string]bool
	stopped bool
}

// stepState is a step with the outputs of it that are hidden.
type stepState struct {
	step    int
	outputs string
}

// seal lists the sealed covers of part number k, which meets condition 1.
func (s *search) seal(p *Part, k int, outputs []int) {
	if s.sealing == nil {
		s.sealing = s.w.Set()
		s.undetermined = map[stepState][]int{}
	}
	if s.deadEnd.Has(outputs...) {
		return // no private step stands to read anything that must be hidden
	}
	z := &sealer{search: s, part: p, sinks: s.public.Parts[k].Sinks, outputs: outputs, tried: map[string]bool{}}
	z.dirty = slices.Clone(s.public.Parts[k].Steps)
	z.extend()
	z.undo(0)
}

func (z *sealer) hide(item int) {
	if !z.sealing[item] {
		z.sealing[item] = true
		z.trail = append(z.trail, item)
	}
}

func (z *sealer) undo(mark int) {
	for _, it := range z.trail[mark:] {
		z.sealing[it] = false
	}
	z.trail = z.trail[:mark]
	z.dirty = z.dirty[:0]
}

func (z *sealer) mask(items []int) string {
	mask := make([]byte, len(items))
	for i, it := range items {
		if z.sealing[it] {
			mask[i] = 1
		}
	}
	return string(mask)
}

// extend hides more outputs, records the least cover that has them, and goes on
// to larger ones while the gain is short of the demand.
func (z *sealer) extend(more ...int) {
	mark := len(z.trail)
	defer z.undo(mark)
	for _, out := range more {
		z.hide(out)
	}
	readers, ok := z.propagate(mark)
	key := z.mask(z.outputs)
	if !ok || z.tried[key] {
		return
	}
	z.tried[key] = true
	base := z.sealing.Among(z.outputs)
	option := Option{Gain: z.gainOf(base), base: base}
	// With no readers, a dead end hides no more than this does.
	if len(readers) > 0 && option.Gain > z.demand.Exposed() {
		option.Items = slices.Clone(z.trail)
		option.sealed = option.Items
		z.part.Joint = append(z.part.Joint, option)
	}
	if option.Gain >= z.demand.Required() {
		z.stopped = z.stopped || z.first
		return
	}
	for _, out := range z.outputs {
		if z.stopped || z.sealing[out] || z.gain(out) <= z.demand.Exposed() {
			continue
		}
		// The first descent is always finished, so that there is something to go on.
		if len(z.tried) > len(z.outputs) && !(z.room(z.part) && z.spend(32*len(z.trail))) {
			z.stopped = true
			return
		}
		z.extend(out)
	}
}

// gainOf returns what the demand gains where some of the outputs that K reads can take any values.
func (z *sealer) gainOf(base []int) float64 {
	part := z.separately(z.outputs, func(out int) (Option, bool) {
		return Option{Gain: z.gain(out)}, slices.Contains(base, out)
	})
	_, gain := z.pickPart(z.demand, part)
	return gain
}

// propagate hides what conditions 2 and 4 force, from a place in the trail on.
// It returns the private readers, and whether the result is a sealed cover.
func (z *sealer) propagate(next int) (readers []int, ok bool) {
	for {
		for next < len(z.trail) || len(z.dirty) > 0 {
			if next == len(z.trail) {
				step := z.dirty[len(z.dirty)-1]
				z.dirty = z.dirty[:len(z.dirty)-1]
				z.makeUSafe(step)
				continue
			}
			item := &z.w.Items[z.trail[next]]
			if !z.allowed[z.trail[next]] {
				return nil, false
			}
			next++
			for _, out := range item.Feeds {
				if !z.w.Steps[z.w.Items[out].Producer].Private {
					z.hide(out)
				}
			}
			if item.Producer != z.demand.Step {
				z.dirty = append(z.dirty, item.Producer)
			}
		}
		readers, ok = z.readers()
		if !ok {
			return nil, false
		}
		for _, sink := range z.sinks {
			if !z.sealing[sink] && !readBy(&z.w.Items[sink], readers) {
				z.hide(sink)
			}
		}
		if next == len(z.trail) {
			return readers, true
		}
	}
}

func (z *sealer) makeUSafe(step int) {
	s := &z.w.Steps[step]
	if z.sealing.Has(s.Inputs...) || z.w.IsBandStep(step) { // no private step reads a band
		return
	}
	state := stepState{step, z.mask(s.Outputs)}
	inputs, known := z.undetermined[state]
	if !known {
		visible := slices.DeleteFunc(slices.Clone(s.Outputs), func(out int) bool { return z.sealing[out] })
		inputs = safety.Undetermined(z.w, step, visible)
		z.undetermined[state] = inputs
		z.effort -= int64(min(z.w.Combinations(s.Inputs), model.MaxRows)) * int64(len(visible))
	}
	for _, in := range inputs {
		z.hide(in)
	}
}

// readers returns the private readers of the hidden items, if they meet condition 3.
func (z *sealer) readers() (readers []int, ok bool) {
	for _, it := range z.trail {
		these := z.w.PrivateReaders(it)
		if readers == nil {
			readers = these
		} else if these != nil && !slices.Equal(these, readers) {
			return nil, false
		}
	}
	return readers, z.canSwapBack(readers)
}

func readBy(item *model.Item, steps []int) bool {
	return !slices.ContainsFunc(steps, func(step int) bool {
		_, reads := slices.BinarySearch(item.Readers, step)
		return !reads
	})
}
