package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// This file deals with the steps that are not functions of their inputs in one row.

// withRunNumber returns a workflow and runs in which every random step is a function: it reads
// one more item, the run's number. That item comes last, and is always visible.
func withRunNumber(w *model.Workflow, runs *model.Runs) (*model.Workflow, *model.Runs) {
	if !slices.ContainsFunc(w.Steps, func(s model.Step) bool { return s.Random }) {
		return w, runs
	}
	numbered := w.Clone()
	numbered.Steps = slices.Clone(w.Steps)
	number := model.Item{Name: "the run's number", Show: model.Always, Producer: -1}
	for s := range numbered.Steps {
		step := &numbered.Steps[s]
		if step.Random {
			step.Inputs = append(slices.Clip(step.Inputs), len(w.Items))
			number.Readers = append(number.Readers, s)
		}
	}
	numbered.Items = append(numbered.Items, number)

	codes := make([]uint32, runs.Len())
	values := make([]value.Value, runs.Len())
	for run := range codes {
		codes[run] = uint32(run)
		values[run] = value.Num(float64(run))
	}
	more := *runs
	more.Codes = append(slices.Clip(runs.Codes), codes)
	more.Values = append(slices.Clip(runs.Values), values)
	return numbered, &more
}

// withoutAcrossRows returns a view that also shows what a world may not change: the live outputs of
// steps across rows, and what they read. It returns nil if the runs lack some of those cells.
func (a *Auditor) withoutAcrossRows(hidden model.Set) model.Set {
	if !slices.ContainsFunc(a.w.Steps, func(s model.Step) bool { return s.AcrossRows }) {
		return hidden
	}
	// All of these items are live already, so showing them makes nothing else live.
	live := newView(a.w, hidden).live
	steady := slices.Clone(hidden)
	for _, s := range a.w.Steps {
		for _, out := range live.Among(s.Outputs) {
			if !s.AcrossRows {
				break
			}
			for _, it := range append([]int{out}, a.w.Items[out].Needs...) {
				if !a.runs.Has(it) {
					return nil
				}
				steady[it] = false
			}
		}
	}
	return steady
}
