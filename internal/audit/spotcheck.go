package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// spotCheckedRuns is about how many runs spotCheck looks at.
const spotCheckedRuns = 32

// spotCheck looks for an input that falls short among a few of the runs. Most unsafe views have many, and
// this finds one without setting up a search over all the runs. It reports false if it could not leave many out.
func (a *Auditor) spotCheck(m *budget, hidden model.Set, d model.Demand, o Options) (Bounds, bool) {
	if a.runs.Len() < spotCheckFrom || len(a.w.Steps[d.Step].Places) > 1 {
		return Bounds{}, false
	}
	chosen := a.fewRuns(a.w.Set(hidden.List()...).Complement(), d.Step)
	if 2*len(chosen) > a.runs.Len() {
		return Bounds{}, false
	}
	quick := &Options{Lenient: o.Lenient, VerdictOnly: true, skipReplay: true}
	few := a.only(chosen)
	upperOnly := slices.DeleteFunc(slices.Clone(stages[:cheapStages]), func(s stage) bool { return s.lowerOnly })
	b, err := few.count(&budget{ctx: m.ctx, left: min(m.left, few.firstWork())}, hidden, d, d.Exposed(), quick,
		upperOnly)
	b.AtLeast = d.Exposed() // The other runs may take away any world that was found.
	return b, err == nil
}

// fewRuns chooses runs whose inputs to a step are likely to have the fewest candidates: those whose
// visible inputs are the rarest.
//
// Leaving runs out can only add worlds, as long as no run that might have the input in question is lost.
// So each run comes with all that have the same visible inputs, or with one that looks just like them.
func (a *Auditor) fewRuns(visible model.Set, step int) (chosen []int32) {
	groupOf, first := a.runs.Group(visible.Among(a.w.Steps[step].Inputs))
	groups := listBy(groupOf, len(first))
	smallest := a.runs.Len()
	for group := range int32(len(first)) {
		smallest = min(smallest, len(groups.of(group)))
	}
	for group := range int32(len(first)) {
		if len(groups.of(group)) == smallest && len(chosen) < min(spotCheckedRuns, a.runs.Len()/2) {
			chosen = append(chosen, groups.of(group)...)
		}
	}
	slices.Sort(chosen)
	items := slices.DeleteFunc(visible.List(), func(it int) bool { return !a.runs.Has(it) })
	_, distinct := a.only(chosen).runs.Group(items)
	for i, run := range distinct {
		distinct[i] = chosen[run]
	}
	return distinct
}

// only returns an auditor of some of the runs, for upper bounds.
func (a *Auditor) only(chosen []int32) *Auditor {
	runs := &model.Runs{Codes: make([][]uint32, len(a.runs.Codes)), Values: a.runs.Values}
	for _, run := range chosen {
		runs.Row = append(runs.Row, a.runs.Row[run])
		runs.Weight = append(runs.Weight, a.runs.Weight[run])
	}
	few := *a
	few.runs = runs
	few.whole = a
	few.dictionaries = make([]*dictionary, len(a.dictionaries))
	for it, codes := range a.runs.Codes {
		if codes == nil {
			continue
		}
		runs.Codes[it] = make([]uint32, len(chosen))
		for i, run := range chosen {
			runs.Codes[it][i] = codes[run]
		}
	}
	return &few
}
