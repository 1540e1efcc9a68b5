package validate

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
)

// This file moves a history's dependencies from memory to its spill, and reports what the spill finds.

// budget bounds the memory of the search for contradictions. docs/runs.md states it.
type budget struct {
	// tableCalls is how many distinct calls all hash tables may hold together, at under 64 bytes each.
	tableCalls int
	// earlyCalls is the size from which a table is given up at once, if hardly any input has come twice.
	earlyCalls int
	// heldCalls is how many calls a spill keeps in memory before it starts a file.
	heldCalls int
	// blockCalls is how many calls are written to that file at a time.
	blockCalls int
	// searchedCalls is how many calls of one partition are searched at a time.
	searchedCalls int
	// contestedInputs is how many inputs may have several outputs, if such rows are to be skipped.
	contestedInputs int
}

var defaultBudget = budget{
	tableCalls:      1 << 19,
	earlyCalls:      1 << 15,
	heldCalls:       16 << 20 / callSize,
	blockCalls:      16 << 10 / callSize,
	searchedCalls:   1 << 18,
	contestedInputs: 1 << 20,
}

func (h *history) setBudget(b budget) {
	h.budget = b
	h.spill.budget = b
}

// keepInMemory lifts the budget, for a pass that holds its rows anyway or must know every bad row at once.
func (h *history) keepInMemory() {
	h.budget.tableCalls = math.MaxInt
	h.budget.earlyCalls = math.MaxInt
}

// keepToBudget spills the dependencies whose tables have grown too large.
func (h *history) keepToBudget(ctx context.Context) error {
	for {
		total := 0
		largest := -1
		for d := range h.steps {
			s := &h.steps[d]
			if s.spilled {
				continue
			}
			// Spilling costs a skipping pass a second reading, so it waits for the budget.
			if h.lookAhead == nil && s.first.n >= h.budget.earlyCalls && s.first.n >= s.calls-s.calls/100 {
				h.spillStep(d)
				continue
			}
			total += s.first.n
			if largest < 0 || s.first.n > h.steps[largest].first.n {
				largest = d
			}
		}
		if total <= h.budget.tableCalls {
			return h.spill.err
		}
		if h.lookAhead != nil && h.contested == nil {
			var err error
			h.contested, err = h.lookAhead(ctx)
			if err != nil {
				return err
			}
		}
		h.spillStep(largest)
	}
}

// spillKey makes the inputs of different dependencies differ, as they share one spill.
func spillKey(dependency int, inputs digest) digest {
	inputs.high += uint64(dependency) * golden
	return inputs
}

// spillStep moves a dependency's calls to the spill. Only those with contested inputs also stay in memory.
func (h *history) spillStep(d int) {
	s := &h.steps[d]
	var kept index[firstCall]
	for inputs, first := range s.first.all() {
		h.spill.add(spilledCall{inputs: spillKey(d, inputs), outputs: first.outputs.low, site: first.site})
		if h.contested != nil && h.contested[d].find(inputs) != nil {
			kept.add(inputs, first)
		}
	}
	s.first = kept
	s.spilled = true
}

// spillBatch adds to the spill the calls of one dependency in a batch's good rows.
func (h *history) spillBatch(k *checker, d int) {
	s := &h.steps[d]
	calls := k.calls[s.firstUse : s.firstUse+s.uses]
	table := h.siteOf(0, s.firstUse)
	for row, bad := range k.bad {
		if bad {
			continue
		}
		here := table | site(k.batch.Rows[row])%(1<<rowBits)
		for use := range calls {
			h.spill.add(spilledCall{
				inputs:  spillKey(d, calls[use].inputs[row]),
				outputs: calls[use].outputs[row].low,
				site:    here + site(use)<<rowBits,
			})
		}
	}
}

// finish searches the spill, and adds the rows that it finds bad to the problems and the facts.
func (h *history) finish(ctx context.Context, facts *store.Facts) error {
	if !slices.ContainsFunc(h.steps, func(s stepHistory) bool { return s.spilled }) {
		return nil
	}
	found := make([]lateOffences, len(h.uses))
	bad := rowSet{}
	err := h.spill.search(ctx, func(first, later spilledCall) {
		use := h.useOf(later.site)
		found[use].add(lateOffence{at: later.site, against: first.site}, h.problems.keep)
		bad.add(later.site - site(use)<<rowBits)
	})
	rows := bad.len()
	if err != nil || rows == 0 {
		return err
	}
	if h.contested != nil { // the first reading had no such rows, and they have been passed on as good
		return runsChanged()
	}
	facts.Rows -= rows
	facts.Skipped += rows
	for use := range found {
		f := &found[use]
		f.trim(h.problems.keep)
		for _, o := range f.first {
			h.problems.add(h.uses[use], Offence{At: h.placeOf(o.at), Against: h.placeOf(o.against)}, 1)
		}
		if f.count > 0 {
			h.problems.groups[h.uses[use]].Rows += f.count - int64(len(f.first))
		}
	}
	return nil
}

func runsChanged() error {
	return diag.New("the runs changed while they were being read").Hint("try again, or work on a copy of them")
}

// findContested returns, by dependency, the inputs that have more than one output in the spill.
func (h *history) findContested(ctx context.Context) ([]index[struct{}], error) {
	contested := make([]index[struct{}], len(h.steps))
	count := 0
	err := h.spill.search(ctx, func(_, later spilledCall) {
		d := h.uses[h.useOf(later.site)].index
		inputs := spillKey(-d, later.inputs)
		if count <= h.budget.contestedInputs && contested[d].find(inputs) == nil {
			contested[d].add(inputs, struct{}{})
			count++
		}
	})
	if err == nil && count > h.budget.contestedInputs {
		const message = "steps have two outputs for more than %v inputs, which is too many to skip"
		err = diag.New(message, value.Count(h.budget.contestedInputs)).
			Hint("a step probably reads something that its inputs leave out; " +
				"without --skip-bad-rows, the error names it")
	}
	return contested, err
}

// lateOffence is an Offence that the spill found.
type lateOffence struct{ at, against site }

// lateOffences counts the offences at one use, which come in any order, and keeps the first in the table.
type lateOffences struct {
	count int64
	first []lateOffence
}

func (l *lateOffences) add(o lateOffence, keep int) {
	l.count++
	l.first = append(l.first, o)
	if len(l.first) > 2*keep {
		l.trim(keep)
	}
}

func (l *lateOffences) trim(keep int) {
	slices.SortFunc(l.first, func(a, b lateOffence) int { return cmp.Compare(a.at, b.at) })
	l.first = l.first[:min(keep, len(l.first))]
}

// rowSet is a set of rows, at about a bit for each row of the stretches that have any.
type rowSet map[site]*[64]uint64

func (s rowSet) add(row site) {
	page := s[row/(64*64)]
	if page == nil {
		page = new([64]uint64)
		s[row/(64*64)] = page
	}
	page[row/64%64] |= 1 << (row % 64)
}

func (s rowSet) len() int64 {
	n := 0
	for _, page := range s {
		for _, word := range page {
			n += bits.OnesCount64(word)
		}
	}
	return int64(n)
}
