package release

import (
	"cmp"
	"context"
	"strconv"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/table"
)

// WriteWorld writes as CSV another world of the audited view: the runs, with the same
// visible values, in which a step answers differently. It returns a row where it
// does. The file holds private values, and only its owner may read it.
func (a *Audited) WriteWorld(ctx context.Context, step int, target output.Target) (int64, error) {
	limited, cancel := a.job.Limited(ctx)
	defer cancel()
	world, err := a.search.Auditor.Other(limited, a.Hidden, step)
	if err != nil {
		return 0, err
	}
	need := proofNeed(a.job.W, model.Recorded)
	need.Sample = int(a.Rows)
	need.Redacted = a.job.runs.need.Redacted
	facts, err := a.job.Facts(ctx, need)
	if err != nil {
		return 0, err
	}
	w := a.search.W
	rows := matchRows(w, a.search.Runs, facts)
	rows.items = w.WithoutLevels(rows.items)
	target.Private = true
	err = writeCSV(ctx, target, w, rows.items, len(rows.cells), func(row, item int) value.Value {
		if w.Items[item].InStep() {
			return world.At(rows.runs[row], item)
		}
		return rows.cells[row][item]
	})
	return world.Row, err
}

// matchedRows is a table's rows, each with the distinct run that it is.
type matchedRows struct {
	items []int           // the items that the rows have, in order
	cells [][]value.Value // by row, then item
	runs  []int           // by row
}

// matchRows finds the run of each row. A server may hand over only the distinct
// runs, and then those stand for the rows.
func matchRows(w *model.Workflow, runs *model.Runs, facts *store.Facts) matchedRows {
	var distinct matchedRows
	for item := range w.Items {
		if w.Items[item].InStep() {
			distinct.items = append(distinct.items, item)
		}
	}
	key := func(row []value.Value) string {
		var key []byte
		for _, item := range distinct.items {
			key = strconv.AppendQuote(key, row[item].String())
		}
		return string(key)
	}
	runOf := make(map[string]int, runs.Len())
	for run := range runs.Len() {
		row := make([]value.Value, len(w.Items))
		for _, item := range distinct.items {
			row[item] = runs.At(run, item)
		}
		runOf[key(row)] = run
		distinct.cells = append(distinct.cells, row)
		distinct.runs = append(distinct.runs, run)
	}
	if int64(len(facts.Sample)) < facts.Rows {
		return distinct
	}
	all := matchedRows{items: facts.Order, cells: facts.Sample}
	for _, row := range facts.Sample {
		run, ok := runOf[key(row)]
		if !ok {
			return distinct
		}
		all.runs = append(all.runs, run)
	}
	return all
}

// writeCSV writes a table of the given items, whole or not at all.
func writeCSV(
	ctx context.Context, target output.Target, w *model.Workflow,
	items []int, rows int, at func(row, item int) value.Value,
) error {
	file, err := output.Create(target)
	if err != nil {
		return err
	}
	defer file.Discard()
	columns := make([]table.Column, len(items))
	for i, item := range items {
		columns[i].Name = cmp.Or(w.Items[item].Column, w.Items[item].Name)
	}
	csv, err := table.Named("csv")
	if err != nil {
		return err
	}
	out, err := csv.Create(ctx, file, columns, table.Options{})
	if err != nil {
		return err
	}
	cells := make([]table.Cell, len(items))
	for row := range rows {
		for i, item := range items {
			cells[i].Text = append(cells[i].Text[:0], at(row, item).String()...)
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	if err := cmp.Or(out.Close(), ctx.Err()); err != nil {
		return err
	}
	return file.Commit(nil)
}
