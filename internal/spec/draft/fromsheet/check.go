package fromsheet

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/spec/formula"
	"github.com/scrim/scrim/internal/table"
)

func init() { spec.CheckFormulas = Check }

const redraft = "correct the step, or draft the file again with scrim init"

// Check reports where the formulas of a workbook no longer match a workflow: a column that has
// formulas and no step, reads more than its step does, or computes something else. A step may
// claim less than its formulas show, and a column of typed values matches any step.
//
// It does nothing for a file that is no workbook, or is a view.
func Check(ctx context.Context, w *model.Workflow, path string, reading table.Reading) error {
	if !Claims(path) {
		return nil
	}
	b, err := openBook(ctx, path)
	if err != nil {
		return err
	}
	defer b.file.Close()
	if b.file.IsView {
		return nil
	}
	candidates, err := b.candidates(reading)
	if err != nil {
		return err
	}
	c := &checker{w: w}
	var found block
	for _, candidate := range candidates {
		items := itemsOf(w, candidate.headers())
		if known(items) > known(c.items) {
			c.items = items
			found = candidate
		}
	}
	if c.items == nil {
		return nil // the reader of runs says what is missing
	}
	names := make([]string, found.width())
	for column := range names {
		names[column] = fmt.Sprint("column", column)
	}
	c.runs = newRuns(b, found, names, value.Style{Decimal: reading.Decimal, Dates: reading.Dates})
	if b.err != nil {
		return b.err
	}
	c.compare()
	below := found.data.Bottom + 1
	if c.continuesAt(below) {
		c.problems.Add(b.at.Errorf("the table's formulas go on in row %d, below the range %s", below, reading.Range).
			Hint("extend the range under reading: in the workflow file"))
	}
	return c.problems.Err()
}

// itemsOf returns the item in each column, or -1.
func itemsOf(w *model.Workflow, headers []string) []int {
	columns := make([]table.Column, len(headers))
	for c, header := range headers {
		columns[c].Name = header
	}
	index := table.NewIndex(columns)
	items := slices.Repeat([]int{-1}, len(headers))
	for it, item := range w.Items {
		for _, c := range index.Find(cmp.Or(item.Column, item.Name)) {
			items[c] = it
		}
	}
	return items
}

func known(items []int) int { return len(without(items, -1)) }

type checker struct {
	w        *model.Workflow
	runs     *runs
	items    []int // by column
	problems diag.List
}

func (c *checker) compare() {
	var private []int
	for column, it := range c.items {
		if it >= 0 && c.w.Items[it].Producer >= 0 && c.w.Steps[c.w.Items[it].Producer].Private {
			private = append(private, column)
		}
	}
	inputs, untangled := untangle(c.runs.reads, private)
	for _, column := range c.runs.inOrder(inputs) {
		source, err := c.runs.translate(column)
		if c.items[column] < 0 || slices.Contains(private, column) && c.stepOf(column).Random {
			continue
		}
		step := c.stepOf(column)
		item := &c.w.Items[c.items[column]]
		switch {
		case step == nil && item.Show == model.Never && len(item.Readers) == 0:
		case step == nil:
			c.fail(column, item.Place, "has formulas, and no step computes it")
		case !c.readsMatch(column, inputs):
		case (c.runs.reads[column].across || untangled[column]) && !step.AcrossRows:
			c.fail(column, step.Place, "reads other rows, and step %q does not have across_rows: true", step.Name)
		case step.Formulas != nil && !step.Private && err == nil && c.differs(column, source):
			c.fail(column, step.Place, "has a formula that computes something else than step %q", step.Name)
		}
	}
}

func (c *checker) stepOf(column int) *model.Step {
	producer := c.w.Items[c.items[column]].Producer
	if producer < 0 {
		return nil
	}
	return &c.w.Steps[producer]
}

func (c *checker) fail(column int, at diag.Place, format string, args ...any) {
	name := c.w.Items[c.items[column]].Name
	letters := formula.ColumnLetters(c.runs.data.Left + column)
	c.problems.Add(at.Errorf("in %s, column %s (%q) %s",
		c.runs.book.at.File, letters, name, fmt.Sprintf(format, args...)).
		Hint(redraft))
}

// readsMatch reports whether a column's step has all the inputs that its formulas read, and
// records a problem if not. A column that the workflow does not name passes on what it reads.
func (c *checker) readsMatch(column int, inputs [][]int) bool {
	step := c.stepOf(column)
	var missing []string
	graph.Reach(inputs[column], func(read int) []int {
		if c.items[read] < 0 {
			return inputs[read]
		}
		if !slices.Contains(step.Inputs, c.items[read]) && !slices.Contains(step.Outputs, c.items[read]) {
			missing = append(missing, fmt.Sprintf("%q", c.w.Items[c.items[read]].Name))
		}
		return nil
	})
	if missing != nil {
		c.fail(column, step.Place, "reads %s, which step %q does not", diag.Some(missing, 6), step.Name)
	}
	return missing == nil
}

// differs reports whether a step's expression and a column's translated formula disagree on some
// inputs. The runs are checked anyway, so it tries mixtures of rows, and values of the domains.
func (c *checker) differs(column int, source string) bool {
	const tries = 4000
	columns := c.runs.reads[column].ownRow
	var names []string
	for _, read := range columns {
		names = append(names, c.runs.operands[read].Input)
	}
	step := c.stepOf(column)
	unread := func(it int) bool { return !slices.Contains(c.items, it) }
	unnamed := func(read int) bool { return !slices.Contains(step.Inputs, c.items[read]) }
	tree, problem := expr.Parse(source, expr.Options{Inputs: names})
	if problem != nil || len(c.runs.rows) == 0 ||
		slices.ContainsFunc(step.Inputs, unread) || slices.ContainsFunc(columns, unnamed) {
		return false
	}
	output := c.items[column]
	random := rand.New(rand.NewPCG(1, 1))
	forStep := make([]value.Value, len(step.Inputs))
	forSheet := make([]value.Value, len(columns))
	for range tries {
		for i, it := range step.Inputs {
			forStep[i] = c.probe(it, random)
		}
		for i, read := range columns {
			forSheet[i] = forStep[slices.Index(step.Inputs, c.items[read])]
		}
		claimed, stepErr := step.Formulas[slices.Index(step.Outputs, output)].Eval(forStep)
		computed, sheetErr := tree.Eval(forSheet)
		if stepErr == nil && sheetErr == nil && !c.agree(output, claimed, computed, forStep) {
			return true
		}
	}
	return false
}

// probe returns a value that an item has in some run, or that its domain allows.
func (c *checker) probe(item int, random *rand.Rand) value.Value {
	domain := c.w.Items[item].Domain
	if domain.Listed() && random.IntN(2) == 0 {
		return domain.At(random.Int64N(int64(domain.Size())))
	}
	if low, high, ok := c.w.Extent(item); ok && !domain.Listed() && random.IntN(2) == 0 {
		return value.Num(low + (high-low)*random.Float64())
	}
	values := c.runs.column(slices.Index(c.items, item))
	return values[random.IntN(len(values))]
}

func (c *checker) agree(item int, claimed, computed value.Value, inputs []value.Value) bool {
	if claimed.Fold() == computed.Fold() || nearlyEqual(claimed, computed, inputs) {
		return true
	}
	it := &c.w.Items[item]
	if claimed.Kind() != value.Number || computed.Kind() != value.Number {
		return false
	}
	if it.Grid != nil {
		claimed = it.Grid.Nearest(claimed)
	}
	return math.Abs(claimed.Float()-computed.Float()) <= it.Tolerance
}

// continuesAt reports whether a row below the table has a copy of one of its formulas.
func (c *checker) continuesAt(row int) bool {
	for column, reads := range c.runs.reads {
		below := c.runs.sheet.cell(row, c.runs.data.Left+column)
		if reads != nil && below.fill == reads.fills[0].fill && !c.runs.isTotals(row) {
			return true
		}
	}
	return false
}
