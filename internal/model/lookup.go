package model

import (
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

// adoptKeys gives an item whose values are not listed the keys of the public
// tables that read it: the observer knows that it can have no others.
func (w *Workflow) adoptKeys(it int) {
	item := &w.Items[it]
	if item.Domain.Listed() || item.Domain.Continuous() {
		return
	}
	var keys []value.Value
	var seen map[value.Value]value.Value // by Fold, and codes by themselves too
	for _, s := range item.Readers {
		step := &w.Steps[s]
		if step.Private || step.Table == nil {
			continue
		}
		if seen == nil {
			seen = map[value.Value]value.Value{}
		}
		port := slices.Index(step.Inputs, it)
		for _, row := range step.Table.Rows {
			// Keys that differ only in spelling are one value. A file that means
			// them as two declares them, or quotes both as codes.
			key := row[port]
			first, similar := seen[key.Fold()]
			_, same := seen[key]
			if !similar || first.IsCode() && key.IsCode() && !same {
				seen[key] = key
				seen[key.Fold()] = key
				keys = append(keys, key)
			}
		}
	}
	if len(keys) > 0 && (item.Domain == nil || item.Domain.Size() == value.Count(len(keys))) {
		item.Domain = value.List(keys)
		item.Implied = true
	}
}

// tabulateTable checks that a table has one row for each combination of its
// inputs. Rows for values outside the domains are never used. A private step's
// table only sharpens dependence, so one that is not whole is set aside.
func (w *Workflow) tabulateTable(step *Step) diag.List {
	table := step.Table
	ports := make([]int, len(step.Inputs))
	for port, it := range step.Inputs {
		ports[port] = port
		item := &w.Items[it]
		if !item.Domain.Listed() {
			return step.incomplete(table.Place.
				Errorf("the table of step %q does not have a key for each value of %q", step.Name, item.Name).
				Hint("remove the size or range of %q, so that the table's keys are its domain, or list its values",
					item.Name))
		}
	}
	total := w.Combinations(step.Inputs)
	if total >= value.Many {
		return step.incomplete(table.Place.
			Errorf("the table of step %q has a gap: its inputs have 10^15 combinations or more", step.Name).
			Hint("narrow the domains of the inputs, or give the step as an expression"))
	}
	rowOf, problems := w.indexRows(step)
	if value.Count(len(rowOf)) < total {
		missing := int64(0)
		for rowOf[missing] > 0 {
			missing++
		}
		inputs := make([]value.Value, len(ports))
		w.assign(step, ports, missing, inputs)
		return append(problems, step.incomplete(
			table.Place.Errorf("the table of step %q has a gap: no row%s (%v of %v rows are missing)",
				step.Name, w.describe(step, ports, inputs), total-value.Count(len(rowOf)), total).
				Hint("add a row for every combination of the inputs, or narrow their domains"))...)
	}
	for o := range step.Outputs {
		c := w.newColumn(step, o, int(total))
		whole := true
		for key := 0; key < int(total) && whole; key++ {
			row := rowOf[int64(key)] - 1
			whole = c.set(key, c.item.rounded(table.Rows[row][len(ports)+o])) != ErrOutside
			if !whole {
				problems.Add(table.Places[row].
					Errorf("the table of step %q takes %q outside its domain", step.Name, c.item.Name).
					Hint("correct the row, or widen the domain of %q", c.item.Name))
			}
		}
		if whole {
			w.finish(step, o, c, ports)
		}
	}
	return problems
}

// indexRows maps each combination of inputs to its row in the table, counted from 1.
func (w *Workflow) indexRows(step *Step) (map[int64]int, diag.List) {
	var problems diag.List
	table := step.Table
	rowOf := make(map[int64]int, len(table.Rows))
rows:
	for r, row := range table.Rows {
		var key int64
		for port, it := range step.Inputs {
			d := w.Items[it].Domain
			code, ok := d.Find(row[port])
			if !ok {
				continue rows
			}
			key = key*int64(d.Size()) + code
		}
		first := rowOf[key] - 1
		if first < 0 {
			rowOf[key] = r + 1
		} else if !slices.Equal(table.Rows[first][len(step.Inputs):], row[len(step.Inputs):]) {
			problems.Add(table.Places[r].
				Errorf("the table of step %q has two outputs for one input, here and on line %d",
					step.Name, table.Places[first].Line).
				Hint("remove one of the rows; if their keys differ only in letter case, " +
					"list both under the input's values"))
		}
	}
	return rowOf, problems
}

// incomplete sets aside a table that has a gap. That is a problem only for a public step.
func (s *Step) incomplete(e *diag.Error) diag.List {
	s.Table = nil
	if s.Private {
		return nil
	}
	return diag.List{e}
}
