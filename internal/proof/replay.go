package proof

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Replay counts one private step's candidates from worlds that a search claims
// to have found. It takes nothing on trust: a world counts only after every step
// that it touches has been run on it again.
//
// Worlds come in families, which keeps them few:
//
//   - An item is idle if no visible item can depend on it. Running the steps fills
//     such items in, so worlds leave them out, and an idle output is free.
//   - A Family moves some hidden items. Families that touch no common step output
//     combine freely, so their counts multiply.
//   - Within a family, many runs may copy the hidden cells of one.
type Replay struct {
	w            *model.Workflow
	runs         *model.Runs
	hidden, live model.Set
	step         int
	touched      model.Set // the outputs that some family answers for
	shared       model.Set // the items of functions with several places
	families     []*Family
	err          error
	claimed      value.Count // the search's own count
}

// NewReplay starts a count. The runs must have been checked against the workflow.
// They may lack hidden items.
func NewReplay(w *model.Workflow, runs *model.Runs, hidden model.Set, step int) *Replay {
	r := &Replay{
		w:       w,
		runs:    runs,
		hidden:  hidden,
		live:    hidden.Complement(),
		step:    step,
		touched: w.Set(),
		shared:  w.Set(),
	}
	for _, s := range w.Steps {
		if s.Shared() {
			r.shared.Add(s.Items()...)
		}
	}
	for grew := true; grew; {
		grew = false
		for _, s := range slices.Backward(w.Steps) {
			for port, out := range s.Outputs {
				// What one place of a private function shows binds the others.
				bound := r.live[out] || s.Private && slices.ContainsFunc(s.Places, func(p int) bool {
					return r.live[w.Steps[p].Outputs[port]]
				})
				if bound && !(r.live[out] && r.live.Has(r.reads(out)...)) {
					r.live.Add(out)
					r.live.Add(r.reads(out)...)
					grew = true
				}
			}
		}
	}
	return r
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
		r.err = fmt.Errorf("a world for step %q fails its replay: %s",
			r.w.Steps[r.step].Name, fmt.Sprintf(format, args...))
	}
}

// Err returns the first fault in any world so far.
func (r *Replay) Err() error { return r.err }

// Gamma returns the fewest candidates that the worlds give any input of the
// step. It reports false if the runs lack those inputs, or a world had a fault.
func (r *Replay) Gamma() (value.Count, bool) {
	w, places := r.w, r.w.Steps[r.step].Places
	free := value.Count(1)
	for port, out := range w.Steps[r.step].Outputs {
		if r.live[out] {
			continue
		}
		size := value.Many
		for _, p := range places {
			it := w.Steps[p].Outputs[port]
			var seen model.Seen
			if w.Items[it].Domain == nil {
				seen = r.runs.SeenOf(it)
			}
			size = min(size, w.Size(it, seen))
		}
		free = free.Times(size)
	}
	if len(r.families) == 0 || r.runs.Len() == 0 || r.err != nil {
		return free, r.err == nil
	}
	fewest := value.Many
	for _, p := range places {
		if !r.runs.Has(w.Steps[p].Inputs...) {
			return 0, false
		}
		for run := range r.runs.Len() {
			n := free
			for _, f := range r.families {
				n = n.Times(f.candidates(p, run))
			}
			fewest = min(fewest, n)
		}
	}
	return fewest, true
}

// Claim records what the search counted. The checker believes it in one case only: when the
// runs are a published view that lacks the step's inputs, so that it cannot tell which
// input each run had. Such runs can be verified or audited, but never published.
func (r *Replay) Claim(count value.Count) { r.claimed = count }

// proved returns the Γ that the worlds prove.
func (r *Replay) proved() (value.Count, error) {
	count, counted := r.Gamma()
	if !counted {
		return r.claimed, r.err
	}
	return count, nil
}
