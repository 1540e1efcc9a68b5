package model

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// Runs is the distinct runs of a workflow, over the items that are in a step.
// It holds private values.
type Runs struct {
	Codes  [][]uint32      // by item, then run: an index into Values. nil for an item in no step, or absent
	Values [][]value.Value // by item: its distinct values, as its domain spells them
	Row    []int64         // by run: the number of the first row that had it, as messages count rows
	Weight []int64         // by run: how many rows had it
}

// Len returns the number of distinct runs.
func (r *Runs) Len() int { return len(r.Row) }

// At returns the value of an item in a run.
func (r *Runs) At(run, item int) value.Value { return r.Values[item][r.Codes[item][run]] }

// NewRuns collects rows, each of which gives every item a value, numbering
// them from 1. It checks nothing.
func NewRuns(w *Workflow, rows [][]value.Value) *Runs {
	r := &Runs{Codes: make([][]uint32, len(w.Items)), Values: make([][]value.Value, len(w.Items))}
	var items []int
	dictionaries := make([]map[value.Value]uint32, len(w.Items))
	for it := range w.Items {
		if w.Items[it].InStep() {
			items = append(items, it)
			dictionaries[it] = map[value.Value]uint32{}
			r.Codes[it] = []uint32{}
		}
	}
	seen := map[string]int{}
	var key []byte
	for n, row := range rows {
		key = key[:0]
		for _, it := range items {
			code, ok := dictionaries[it][row[it]]
			if !ok {
				code = uint32(len(r.Values[it]))
				dictionaries[it][row[it]] = code
				r.Values[it] = append(r.Values[it], row[it])
			}
			key = binary.LittleEndian.AppendUint32(key, code)
		}
		if run, ok := seen[string(key)]; ok {
			r.Weight[run]++
			continue
		}
		seen[string(key)] = r.Len()
		r.Row = append(r.Row, int64(n+1))
		r.Weight = append(r.Weight, 1)
		for i, it := range items {
			r.Codes[it] = append(r.Codes[it], binary.LittleEndian.Uint32(key[4*i:]))
		}
	}
	return r
}

// Seen counts each item's distinct values, with spellings of one value as one.
func (r *Runs) Seen() Seen {
	seen := make(Seen, len(r.Values))
	for it, values := range r.Values {
		folds := map[value.Value]bool{}
		for _, v := range values {
			folds[v.Counted()] = true
		}
		seen[it] = value.Count(len(folds))
	}
	return seen
}

// Seen is, by item, a number of distinct values that the runs are known to
// have. It is nil where there are no runs, and 0 for an item not counted.
type Seen []value.Count

// Size returns how many values of an item count towards Γ: those of its domain,
// else those seen in the runs, and at least 1.
//
// A scattered step's cells are whole lists, of which there are far more than
// its function has outputs. So only a size counts there, as that of one member.
func (w *Workflow) Size(item int, seen Seen) value.Count {
	it := &w.Items[item]
	if it.Producer >= 0 && w.Steps[it.Producer].Scatter && (it.Domain == nil || it.Domain.Listed()) {
		return 1
	}
	n := it.Domain.Size()
	if n == 0 && seen != nil {
		n = seen[item]
	}
	if it.PublicNull && n < value.Many {
		n-- // The empty cell is no candidate.
	}
	return max(n, 1)
}

// Extent returns the lowest and the highest number in an item's domain. It reports false
// unless the domain is numbers, with or without the empty cell.
func (w *Workflow) Extent(item int) (low, high float64, ok bool) {
	domain := w.Items[item].Domain
	if domain.IsRange() {
		return domain.Point(0).Float(), domain.Point(domain.Points() - 1).Float(), true
	}
	if !domain.Listed() {
		return 0, 0, false
	}
	low = math.Inf(1)
	high = math.Inf(-1)
	for i := range int64(domain.Size()) {
		v := domain.At(i)
		if v.Kind() == value.Number {
			low = min(low, v.Float())
			high = max(high, v.Float())
		} else if v.Kind() != value.Null {
			return 0, 0, false
		}
	}
	return low, high, low <= high
}

// Uncounted returns the items whose Size matters to Γ and depends on the runs:
// the outputs with no domain of the steps that need protection.
func (w *Workflow) Uncounted() []int {
	var items []int
	for s := range w.Steps {
		if w.Protected(s) {
			items = append(items, w.Steps[s].Outputs...)
		}
	}
	return slices.DeleteFunc(items, func(it int) bool { return w.Items[it].Domain != nil })
}
