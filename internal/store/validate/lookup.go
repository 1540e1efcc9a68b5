package validate

import (
	"io"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// maxLookup is how many bytes a lookup table may take in memory.
const maxLookup = 512 << 20

// Lookup reads a lookup table: the values of some items in each row, and the
// row's line. A column may go by its item's name or by its name in the runs.
func Lookup(r table.Reader, items []model.Item, o table.Options) (rows [][]value.Value, lines []int, err error) {
	name, _ := r.Position()
	w := &model.Workflow{Items: slices.Clone(items)}
	index := table.NewIndex(r.Columns())
	for it, item := range items {
		if index.Find(item.Name) != nil {
			w.Items[it].Column = item.Name
		}
	}
	b, err := Bind(w, name, r.Columns(), nil)
	if err != nil {
		return nil, nil, err
	}
	rows, lines, err = readValues(r, items, b.Column)
	if err != nil {
		return nil, nil, err
	}
	style := value.Style{Decimal: o.Decimal, Dates: o.Dates}
	for it := range w.Items {
		row, problem := reread(rows, it, w.Items[it].Domain, style)
		if problem != value.NoProblem {
			what, hint := cause{kind: causeOf[problem], index: it}.describe(&rules{w: w})
			return nil, nil, diag.Place{File: name, Line: lines[row]}.Errorf("%s", what).Hint("%s", hint)
		}
	}
	return rows, lines, nil
}

// readValues returns the values in some columns of every row, and the rows' lines.
func readValues(r table.Reader, items []model.Item, columns []int) (rows [][]value.Value, lines []int, err error) {
	const cellBytes = 40 // besides its text
	size := 0
	for {
		cells, err := r.Next()
		if err == io.EOF {
			return rows, lines, nil
		}
		if err != nil {
			return nil, nil, err
		}
		row := make([]value.Value, len(columns))
		for it, c := range columns {
			size += cellBytes + len(cells[c].Text)
			switch {
			case cells[c].Null:
			case items[it].Domain.HasCodes():
				row[it] = value.Code(string(cells[c].Text))
			default:
				row[it] = value.Parse(string(cells[c].Text))
			}
		}
		name, line := r.Position()
		if size > maxLookup {
			at := diag.Place{File: name}
			return nil, nil, at.Errorf("the table takes more than the limit of %d MB of memory", maxLookup>>20).
				Hint("give the step as an expression, or leave its function out")
		}
		rows = append(rows, row)
		lines = append(lines, int(line))
	}
}

// reread gives the cells of one column the values that they would have in the runs.
// It stops at the first cell that has two readings, and returns its row.
func reread(rows [][]value.Value, it int, domain *value.Domain, style value.Style) (int, value.Problem) {
	reader := &value.Reader{Domain: domain, Least: value.Certain}
	hasNumbers := slices.ContainsFunc(rows, func(row []value.Value) bool {
		v, _ := reader.Value([]byte(row[it].String()), style)
		return v.Kind() == value.Number
	})
	if domain.Grid() != nil || hasNumbers {
		reader.Least = value.Likely
	}
	for i, row := range rows {
		cell := []byte(row[it].String())
		if domain.Listed() {
			code, problem := reader.Code(cell, style)
			switch {
			case problem == value.NoProblem:
				row[it] = domain.At(code)
				continue
			case causeOf[problem].ambiguous():
				return i, problem
			case domain.Grid() == nil:
				continue
			}
		}
		// A date stays as it is spelt, which is how its domain will then spell it.
		v, problem := reader.Value(cell, style)
		if problem == value.AmbiguousNumber {
			return i, problem
		}
		if v.Kind() == value.Number {
			row[it] = v
		}
	}
	return 0, value.NoProblem
}
