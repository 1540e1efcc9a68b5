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
	w, index := &model.Workflow{Items: slices.Clone(items)}, table.NewIndex(r.Columns())
	for it := range w.Items {
		if item := &w.Items[it]; index.Find(item.Name) != nil {
			item.Column = item.Name
		}
	}
	b, err := Bind(w, name, r.Columns(), nil)
	if err != nil {
		return nil, nil, err
	}
	for size := 0; ; {
		cells, err := r.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, nil, err
		}
		row := make([]value.Value, len(items))
		for it, c := range b.Column {
			if size += 40 + len(cells[c].Text); !cells[c].Null {
				row[it] = value.Parse(string(cells[c].Text))
			}
		}
		if size > maxLookup {
			return nil, nil, diag.Place{File: name}.Errorf("the table takes more than the limit of %d MB of memory", maxLookup>>20).
				Hint("give the step as an expression, or leave its function out")
		}
		_, line := r.Position()
		rows, lines = append(rows, row), append(lines, int(line))
	}
	for it := range w.Items {
		if row, kind := respell(rows, it, w.Items[it].Domain, value.Style{Decimal: o.Decimal, Dates: o.Dates}); row >= 0 {
			what, hint := cause{kind: kind, index: it}.describe(&rules{w: w})
			return nil, nil, diag.Place{File: name, Line: lines[row]}.Errorf("%s", what).Hint("%s", hint)
		}
	}
	return rows, lines, nil
}

// respell gives the cells of one column the values that they would have in the
// runs. It returns the first row whose cell has two readings, or -1.
func respell(rows [][]value.Value, it int, domain *value.Domain, style value.Style) (int, causeKind) {
	f := &field{domain: domain, least: value.Certain}
	if domain.Grid() != nil || slices.ContainsFunc(rows, func(row []value.Value) bool {
		v, _ := f.value([]byte(row[it].String()), style)
		return v.Kind() == value.Number
	}) {
		f.least = value.Likely
	}
	for i, row := range rows {
		cell := []byte(row[it].String())
		if domain.Listed() {
			if code := f.code(cell, style); code >= 0 {
				row[it] = domain.At(code)
				continue
			} else if kindOf(code).ambiguous() {
				return i, kindOf(code)
			} else if domain.Grid() == nil {
				continue
			}
		}
		// A date stays as it is spelt, which is how its domain will then spell it.
		if v, code := f.value(cell, style); code == badCode(ambiguousNumber) {
			return i, ambiguousNumber
		} else if v.Kind() == value.Number {
			row[it] = v
		}
	}
	return -1, 0
}
