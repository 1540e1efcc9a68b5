package proof

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Replay measures the candidates for one demand from worlds that a search claims
// to have found. It takes nothing on trust: a world counts only after every step
// that it touches has been run on it again.
//
// Worlds come in families, which keeps them few:
//
//   - An item is idle if no visible item can depend on it, nor any that may meet a gap. Running the
//     steps fills such items in, so worlds leave them out, and an idle output is free.
//   - A Family moves some hidden items. Families that touch no common step output
//     combine freely, so their counts multiply.
//   - Within a family, many runs may copy the hidden cells of one.
//   - A whole stretch of a range may be replayed at once, by interval evaluation.
type Replay struct {
	w            *model.Workflow
	runs         *model.Runs
	hidden, live model.Set
	demand       model.Demand
	step         int       // the demand's
	ports        []int     // the outputs of it that the demand measures
	touched      model.Set // the outputs that some family answers for
	shared       model.Set // the items of functions with several places
	families     []*Family
	err          error
	claimed      float64 // the search's own result
}

// NewReplay starts a measurement. The runs must have been checked against the workflow.
// They may lack hidden items.
func NewReplay(w *model.Workflow, runs *model.Runs, hidden model.Set, d model.Demand) *Replay {
	r := &Replay{
		w:       w,
		runs:    runs,
		hidden:  hidden,
		demand:  d,
		step:    d.Step,
		ports:   w.Ports(d),
		touched: w.Set(),
		shared:  w.Set(),
	}
	for _, s := range w.Steps {
		if s.Shared() {
			r.shared.Add(s.Items()...)
		}
	}
	r.live = w.LiveAroundGaps(hidden, r.sources)
	return r
}

// sources returns some items, and all that an observer must take them to depend on.
func (r *Replay) sources(items []int) model.Set {
	w := r.w
	live := w.Set(items...)
	for grew := true; grew; {
		grew = false
		for _, s := range slices.Backward(w.Steps) {
			for port, out := range s.Outputs {
				// What one place of a private function shows binds the others.
				bound := live[out] || s.Private && slices.ContainsFunc(s.Places, func(p int) bool {
					return live[w.Steps[p].Outputs[port]]
				})
				if bound && !(live[out] && live.Has(r.reads(out)...)) {
					live.Add(out)
					live.Add(r.reads(out)...)
					grew = true
				}
			}
		}
	}
	return live
}

// reads returns what an observer must take an output to be a function of.
func (r *Replay) reads(out int) []int {
	s := &r.w.Steps[r.w.Items[out].Producer]
	if s.Private {
		return s.Inputs
	}
	return r.w.Items[out].Needs
}

func (r *Replay) refuse(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("a world for %s fails its replay: %s", r.w.Subject(r.demand), fmt.Sprintf(format, args...))
	}
}

// Err returns the first fault in any world so far.
func (r *Replay) Err() error { return r.err }

// Amount returns the least count or spread that the worlds give any input of the step. It reports false
// if a world had a fault, or if the runs lack the cells that say which candidates belong to which run.
func (r *Replay) Amount() (float64, bool) {
	if r.err != nil {
		return 0, false
	}
	free := r.idleAmounts()
	least := math.Inf(1)
	for _, place := range r.w.Steps[r.step].Places {
		for _, f := range r.families {
			if !f.canLookUp(place) {
				return 0, false
			}
		}
		for run := range r.runs.Len() {
			if !r.waived(place, run) {
				least = min(least, r.amountIn(place, run, free))
			}
		}
	}
	switch {
	case r.runs.Len() == 0:
		return r.demand.Exposed(), true
	case math.IsInf(least, 1):
		return max(r.demand.Required(), r.demand.Exposed()), true
	}
	return least, true
}

// idleAmounts returns, by measured output, what its whole domain amounts to if it is idle, and else 0.
func (r *Replay) idleAmounts() []float64 {
	w := r.w
	amounts := make([]float64, len(r.ports))
	for i, port := range r.ports {
		if r.live[w.Steps[r.step].Outputs[port]] {
			continue
		}
		amounts[i] = math.Inf(1)
		for _, place := range w.Steps[r.step].Places {
			out := w.Steps[place].Outputs[port]
			var seen model.Seen
			if w.Items[out].Domain == nil {
				seen = r.runs.SeenOf(out)
			}
			amounts[i] = min(amounts[i], w.Free(r.demand, out, seen))
		}
	}
	return amounts
}

// amountIn returns the amount for the input that a place had in a run. Counts multiply. A spread is of
// one output, so at most one family or idle output has any.
func (r *Replay) amountIn(place, run int, idle []float64) float64 {
	amount := r.demand.Exposed()
	combine := func(more float64) {
		if r.demand.OnSpread() {
			amount = max(amount, more)
		} else {
			amount = min(amount*max(more, 1), float64(value.Many))
		}
	}
	for i, port := range r.ports {
		// If the one measured output may be empty, the demand is either waived or holds for the other values.
		out := r.w.Steps[place].Outputs[port]
		if len(r.ports) == 1 || !r.publicNull(port) || r.runs.Has(out) && !r.knownEmpty(place, run, port) {
			combine(idle[i])
		}
	}
	for _, f := range r.families {
		combine(f.amount(place, run))
	}
	return amount
}

func (r *Replay) publicNull(port int) bool {
	return r.w.Items[r.w.Steps[r.step].Outputs[port]].PublicNull
}

// knownEmpty reports whether an output was empty in a run, and the observer is taken to know it.
func (r *Replay) knownEmpty(place, run, port int) bool {
	out := r.w.Steps[place].Outputs[port]
	return r.publicNull(port) && r.runs.Has(out) && r.runs.At(run, out).Kind() == value.Null
}

// waived reports whether everything that the demand measures is known to be empty in a run.
func (r *Replay) waived(place, run int) bool {
	return !slices.ContainsFunc(r.ports, func(port int) bool { return !r.knownEmpty(place, run, port) })
}

// Claim records what the search found. The checker believes it in one case only: when the runs are a
// published view that lacks the step's inputs, or an output that may be publicly empty, so that it cannot
// tell which candidates belong to each run. Such runs can be verified or audited, but never published.
func (r *Replay) Claim(amount float64) { r.claimed = amount }

// proved returns the amount that the worlds prove for a demand.
func (r *Replay) proved(d model.Demand) (float64, error) {
	if !r.w.SameMeasure(r.demand, d) {
		return 0, errors.New("its worlds were replayed for another demand")
	}
	amount, measured := r.Amount()
	if !measured {
		return r.claimed, r.err
	}
	return amount, nil
}
