package release

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/table"
)

// WriteWorld writes as CSV another world of the audited view: the runs, with the same
// visible values, in which a step answers differently. It returns a row where it
// does. The file holds private values, and only its owner may read it.
func (a *Audited) WriteWorld(ctx context.Context, step int, target output.Target) (int64, error) {
	w, runs := a.r.W, a.r.facts.Runs
	limited, cancel := a.r.Limited(ctx)
	defer cancel()
	world, err := a.r.auditor.Other(limited, a.Hidden, step)
	if err != nil {
		return 0, err
	}
	need := a.r.recordedNeed()
	need.Sample, need.Redacted = int(a.Rows), a.r.Job.runs.need.Redacted
	facts, err := a.r.Facts(ctx, need)
	if err != nil {
		return 0, err
	}
	inStep := slices.DeleteFunc(w.Set().Complement().List(), func(it int) bool { return !w.Items[it].InStep() })
	key := func(row []value.Value) (key string) {
		for _, it := range inStep {
			key += fmt.Sprintf("%q", row[it])
		}
		return key
	}
	runOf, distinct := make(map[string]int, runs.Len()), make([][]value.Value, runs.Len())
	for run := range distinct {
		distinct[run] = make([]value.Value, len(w.Items))
		for _, it := range inStep {
			distinct[run][it] = runs.At(run, it)
		}
		runOf[key(distinct[run])] = run
	}
	rows, items := facts.Sample, facts.Order
	if int64(len(rows)) < a.Rows || slices.ContainsFunc(rows, func(row []value.Value) bool { _, ok := runOf[key(row)]; return !ok }) {
		rows, items = distinct, inStep // a server gives only these
	}

	target.Private = true
	file, err := output.Create(target)
	if err != nil {
		return 0, err
	}
	defer file.Discard()
	columns, cells := make([]table.Column, len(items)), make([]table.Cell, len(items))
	for i, it := range items {
		columns[i].Name = cmp.Or(w.Items[it].Column, w.Items[it].Name)
	}
	csv, err := table.Named("csv")
	if err != nil {
		return 0, err
	}
	out, err := csv.Create(ctx, file, columns, table.Options{})
	if err != nil {
		return 0, err
	}
	for _, row := range rows {
		run := runOf[key(row)]
		for i, it := range items {
			v := row[it]
			if w.Items[it].InStep() {
				v = world.At(run, it)
			}
			cells[i].Text = append(cells[i].Text[:0], v.String()...)
		}
		if err := out.Write(cells); err != nil {
			return 0, err
		}
	}
	if err := cmp.Or(out.Close(), ctx.Err()); err != nil {
		return 0, err
	}
	return world.Row, file.Commit(nil)
}
