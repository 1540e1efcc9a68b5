package fromsheet

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/formula"
)

// mostLookedUp is the most cells of one range that a translation can take in.
const mostLookedUp = 10_000

// runs is a table's columns as the steps of a workflow see them. Columns count from 0.
type runs struct {
	*tracer
	style    value.Style
	reads    []*reads          // nil for a column with no formula
	operands []formula.Operand // what a formula may assume of each column
	rows     []int32           // those of the sheet that are not empty
	values   [][]value.Value   // by column and row; nil until needed
}

// newRuns reads a table's formulas. names has the item of each column.
func newRuns(b *book, table block, names []string, style value.Style) *runs {
	r := &runs{tracer: newTracer(b, table), style: style, values: make([][]value.Value, table.width())}
	used := make([]bool, max(table.data.Bottom-table.data.Top+1, 0))
	for c := range table.width() {
		for _, cell := range table.cells(c) {
			used[int(cell.row)-table.data.Top] = used[int(cell.row)-table.data.Top] || cell.text != ""
		}
	}
	for i, isUsed := range used {
		if isUsed {
			r.rows = append(r.rows, int32(table.data.Top+i))
		}
	}
	for c, name := range names {
		r.reads = append(r.reads, r.tracer.reads(c))
		r.operands = append(r.operands, r.describe(c, name))
	}
	return r
}

// each calls f with the cell that a column has in each run, which may be the zero cell.
func (r *runs) each(column int, f func(run int, c cell)) {
	cells := r.cells(column)
	for run, row := range r.rows {
		for len(cells) > 0 && cells[0].row < row {
			cells = cells[1:]
		}
		if len(cells) > 0 && cells[0].row == row {
			f(run, cells[0])
		} else {
			f(run, cell{})
		}
	}
}

func (r *runs) describe(column int, name string) formula.Operand {
	o := formula.Operand{Input: name}
	seen := false
	r.each(column, func(_ int, c cell) {
		kind, ok := c.sort()
		switch {
		case !c.exists():
			o.Blank = true
		case c.text == "":
			o.EmptyText = true
		case !ok && !slices.Contains(o.Errors, c.text):
			o.Errors = append(o.Errors, c.text)
		case ok && seen && kind != o.Kind:
			o.Kind = formula.Mixed
		case ok:
			o.Kind = kind
			seen = true
		}
	})
	return o
}

// column returns a column's value in each run.
func (r *runs) column(c int) []value.Value {
	if r.values[c] == nil {
		reader := &value.Reader{Least: value.Certain}
		r.values[c] = make([]value.Value, len(r.rows))
		r.each(c, func(run int, stored cell) { r.values[c][run], _ = reader.Value([]byte(stored.text), r.style) })
	}
	return r.values[c]
}

// translate returns the expression for a column, or the reason why there is none. The
// columns that it reads must have been translated before, as it handles their errors.
func (r *runs) translate(column int) (string, error) {
	reads := r.reads[column]
	main := reads.fills[0]
	switch {
	case reads.anything:
		return "", errors.New("the cells that it reads cannot be known, so it is taken to read them all")
	case reads.across:
		return "", errors.New("it reads other rows")
	case reads.outside:
		return "", errors.New("it reads something that changes by row and is not in the table")
	case len(reads.fills) > 1:
		return "", errors.New("the column has more than one formula")
	}
	cells := func(reference formula.Reference) ([][]formula.Operand, error) { return r.operandsOf(main, reference) }
	result := &r.operands[column]
	t, err := main.formula.Translate(cells, result.Kind)
	for _, problem := range t.Errors {
		if !slices.Contains(result.Errors, problem) {
			result.Errors = append(result.Errors, problem)
		}
	}
	return t.Expr, err
}

// operandsOf returns the cells of a reference: inputs in the formula's own row, and else constants.
func (r *runs) operandsOf(f stretch, reference formula.Reference) ([][]formula.Operand, error) {
	s := r.book.sheetOf(f.fill, reference)
	area := f.area(reference, f.first, f.first)
	if area.Bottom == formula.LastRow || area.Right == formula.LastColumn {
		area.Bottom = min(area.Bottom, max(s.lastRow, area.Top))
		area.Right = min(area.Right, max(s.lastColumn, area.Left))
	}
	if (area.Bottom-area.Top+1)*(area.Right-area.Left+1) > mostLookedUp {
		return nil, errors.New("it reads a range that is too large to write out")
	}
	var rows [][]formula.Operand
	for row := area.Top; row <= area.Bottom; row++ {
		var operands []formula.Operand
		for c := area.Left; c <= area.Right; c++ {
			_, inTable := formula.Area{Top: row, Left: c, Bottom: row, Right: c}.Overlap(r.data)
			if inTable && s == r.sheet {
				operands = append(operands, r.operands[c-r.data.Left])
				continue
			}
			stored := s.cell(row, c)
			kind, ok := stored.sort()
			if !ok {
				kind = formula.Text
			}
			operands = append(operands, formula.Operand{Value: stored.text, Kind: kind, Blank: !stored.exists()})
		}
		rows = append(rows, operands)
	}
	return rows, nil
}

// reproduces tests an expression against every saved result. A spreadsheet keeps 17 digits where
// a workflow keeps 15, so it returns the tolerance that the last digits need, or 0.
func (r *runs) reproduces(source string, output int, inputs []int) (tolerance float64, err error) {
	names := make([]string, len(inputs))
	columns := make([][]value.Value, len(inputs))
	for i, c := range inputs {
		names[i] = r.operands[c].Input
		columns[i] = r.column(c)
	}
	tree, problem := expr.Parse(source, expr.Options{Inputs: names})
	if problem != nil {
		return 0, errors.New("its translation is past the limits of an expression")
	}
	row := make([]value.Value, len(inputs))
	worst := 0.0
	for run, saved := range r.column(output) {
		for i := range row {
			row[i] = columns[i][run]
		}
		computed, err := tree.Eval(row)
		if err != nil || !nearlyEqual(computed, saved, row) {
			at := formula.Cell{Row: int(r.rows[run]), Column: r.data.Left + output}
			return 0, fmt.Errorf("its translation does not give the result that is saved in %v", at)
		}
		worst = max(worst, math.Abs(computed.Float()-saved.Float()))
	}
	if worst == 0 {
		return 0, nil
	}
	return math.Pow10(int(math.Ceil(math.Log10(worst))) + 1), nil
}

// nearlyEqual allows two numbers to differ as far as the last digits of the inputs can explain.
func nearlyEqual(a, b value.Value, inputs []value.Value) bool {
	if a == b || a.Kind() != value.Number || b.Kind() != value.Number {
		return a == b
	}
	allowed := 1e-10 * math.Abs(a.Float())
	for _, input := range inputs {
		if input.Float() != math.Trunc(input.Float()) {
			allowed = max(allowed, 1e-12*math.Abs(input.Float()))
		}
	}
	return math.Abs(a.Float()-b.Float()) <= max(allowed, 1e-13)
}

// mostlyTyped reports whether most of a column's cells read no others. They are typed
// values, or formulas such as =1200+350.
func (r *runs) mostlyTyped(column int) bool {
	if r.reads[column] == nil {
		return true
	}
	computed := 0
	for _, f := range r.reads[column].fills {
		if f.formula.References != nil || f.formula.Unknown || f.formula.Volatile {
			computed += f.size
		}
	}
	return 2*computed < len(r.cells(column))
}

// oddCells returns the addresses of the runs in which a formula column has a typed value, and
// of those in which it has another formula than its commonest.
func (r *runs) oddCells(column int) (typed, other []string) {
	r.each(column, func(run int, c cell) {
		if !c.exists() || c.fill == r.reads[column].fills[0].fill {
			return
		}
		address := formula.Cell{Row: int(r.rows[run]), Column: r.data.Left + column}.String()
		if c.fill == nil {
			typed = append(typed, address)
		} else {
			other = append(other, address)
		}
	})
	return typed, other
}

// inOrder lists the formula columns so that each comes after its inputs.
func (r *runs) inOrder(inputs [][]int) []int {
	depth := make([]int, len(inputs))
	var columns []int
	for c := range inputs {
		if r.reads[c] != nil {
			columns = append(columns, c)
			depth[c] = len(upstreamOf(inputs, c))
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return depth[a] - depth[b] })
	return columns
}
