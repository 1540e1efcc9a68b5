package proof

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// stretches is what Family.Stretch has accepted for one input.
type stretches struct {
	next  int64 // the point after the last stretch
	count value.Count
	extremes
}

// Stretch replays many worlds at once. They give the step, for the input that it had in a run, each of
// the numbers of its output's range from point first to point last. An input's stretches must rise.
//
// The family may move nothing but that output and what known public steps compute, and no private step
// may read those. The runs with other inputs can then stay as they are. In the runs with this input,
// interval evaluation must show that no number of the stretch changes any cell that does not move.
func (f *Family) Stretch(run int, first, last int64) {
	r := f.r
	if r.err != nil {
		return
	}
	if f.byInput == nil && !f.prepareStretches() {
		r.refuse("it moves more than one output and what public steps compute from it")
		return
	}
	out := r.w.Steps[r.step].Outputs[f.ports[0]]
	domain := r.w.Items[out].Domain
	input := f.input(row{run: run}, r.step)
	done := slot(&f.stretches, input)
	if first < done.next || last < first || last >= domain.Points() || int(f.copies[run]) != run {
		r.refuse("a stretch of %q is out of place", r.w.Items[out].Name)
		return
	}
	for _, other := range f.byInput[input] {
		if !f.steady(other, out, expr.OfPoints(domain, first, last)) {
			r.refuse("a stretch of %q may change a visible cell in row %d", r.w.Items[out].Name, r.runs.Row[other])
			return
		}
	}
	piece := model.RangePiece(domain, first, last)
	done.next = last + 1
	done.count = min(done.count+piece.Size, value.Many)
	done.add(piece.Low)
	done.add(piece.High)
}

// prepareStretches reports whether the family has the form that Stretch needs, and lists its runs by input.
func (f *Family) prepareStretches() bool {
	w := f.r.w
	if !f.renamed || len(f.ports) != 1 {
		return false
	}
	out := w.Steps[f.r.step].Outputs[f.ports[0]]
	computed := func(item int) bool {
		step := w.Items[item].Producer
		return step >= 0 && !w.Steps[step].Private && w.Steps[step].Known() && !w.Scattered(step)
	}
	others := func(item int) bool { return item != out && !computed(item) }
	involved := slices.Concat(f.items, f.outputs)
	if !f.moves(out) || !w.Items[out].Domain.IsRange() || slices.ContainsFunc(involved, others) {
		return false
	}
	f.byInput = map[int32][]int{}
	for run, from := range f.copies {
		if int(from) == run {
			input := f.input(row{run: run}, f.r.step)
			f.byInput[input] = append(f.byInput[input], run)
		}
	}
	return true
}

// steady reports whether a run keeps every cell that does not move, whatever value within bounds out has.
func (f *Family) steady(run, out int, within expr.Bounds) bool {
	w := f.r.w
	moved := map[int]expr.Bounds{out: within}
	for _, item := range f.outputs { // Each comes after those that it needs.
		if item == out {
			continue
		}
		step := w.Items[item].Producer
		inputs := make([]expr.Bounds, len(w.Steps[step].Inputs))
		for _, need := range w.Items[item].Needs {
			bounds := moved[need]
			if !f.moves(need) {
				bounds = expr.Exactly(f.r.runs.At(run, need))
			}
			inputs[slices.Index(w.Steps[step].Inputs, need)] = bounds
		}
		result, mayFail := w.EvalBounds(step, slices.Index(w.Steps[step].Outputs, item), inputs)
		only, single := result.Only()
		if mayFail || !f.moves(item) && (!single || only != f.r.runs.At(run, item)) {
			return false
		}
		moved[item] = result
	}
	return true
}

// stretched returns what stretches give an input. Their numbers are not empty, so under nullable: public
// they count only if the real output was not.
func (f *Family) stretched(input int32, place, run int) stretches {
	if f.byInput == nil || f.r.knownEmpty(place, run, f.ports[0]) {
		return stretches{}
	}
	return *slot(&f.stretches, input)
}
