package validate

import (
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// CellReader returns a function that gives one cell of an item the value that a pass gives it,
// or false if it has none. The value's text shares the cell's memory.
func CellReader(w *model.Workflow, it int, o store.Options) func(table.Cell) (value.Value, bool) {
	r := newRules(w, &Binding{Column: make([]int, len(w.Items))}, w.Set(), store.Need{}, o)
	reader := &r.fields[it].Reader
	return func(cell table.Cell) (value.Value, bool) {
		if reader.Domain == nil {
			v, problem := reader.Value(cell.Text, r.style)
			return v, problem == value.NoProblem
		}
		code, problem := reader.Code(cell.Text, r.style)
		if problem != value.NoProblem {
			return value.Value{}, false
		}
		return reader.Domain.At(code), true
	}
}
