// Package fromsheet drafts a workflow from the formulas of a workbook, and later checks that
// the two still match. Each column with formulas is a step.
//
// Whatever is in doubt makes the draft hide more. A formula that cannot be translated is an
// opaque step, and one whose references cannot be followed reads every column.
package fromsheet

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/spec/draft/fromtable"
	"github.com/scrim/scrim/internal/spec/formula"
	"github.com/scrim/scrim/internal/table"
)

// Claims reports whether a location is a file that may be a workbook.
func Claims(location string) bool {
	info, err := os.Stat(location)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(location)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, 4)
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == "PK\x03\x04"
}

// Draft drafts the workflow of a workbook's table. It returns nil and no error if the table
// that the request asks for has no formulas, or no such table has a private column.
func Draft(ctx context.Context, path string, request draft.Request) (*draft.Workflow, error) {
	b, err := openBook(ctx, path)
	if err != nil {
		return nil, err
	}
	defer b.file.Close()
	found, others, err := b.choose(request)
	if found == nil || err != nil {
		return nil, err
	}
	request.Reading.Table = found.sheet.name
	request.Reading.Range = found.address()
	request.Reading.CheckFormulas = true
	d := &drafter{Table: draft.NewTable(request, found.headers())}
	d.Sheet = true
	d.Assume("the runs are in %s of the sheet %q", request.Reading.Range, found.sheet.name)
	if others != nil {
		d.Assume("the tables in %s are left out; --sheet and --range choose one", diag.Some(others, 4))
	}
	d.private, err = d.FindAll("--private", request.Private)
	if err != nil {
		return nil, err
	}
	d.named, _, err = d.Inputs()
	if err != nil {
		return nil, err
	}
	d.secret, err = d.Secrets()
	if err != nil {
		return nil, err
	}
	for _, c := range d.secret {
		if found.formulas(c) > 0 {
			return nil, diag.New("%q is not an input, as it has formulas", d.Items[c].Column).
				Hint("name it with --private, or give --secret the columns that it is computed from")
		}
		d.private = append(without(d.private, c), c)
	}
	style := value.Style{Decimal: request.Reading.Decimal, Dates: request.Reading.Dates}
	d.runs = newRuns(b, *found, d.Names(span(found.width())), style)
	if b.err != nil {
		return nil, b.err
	}
	d.addSteps()
	d.searchTypedColumns(ctx)
	return d.Finish(), ctx.Err()
}

func span(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// choose returns the table with the most of the private columns, and then with the most
// formulas. It names the others that have as many of those columns.
func (b *book) choose(request draft.Request) (best *block, others []string, err error) {
	candidates, err := b.candidates(request.Reading)
	if err != nil {
		return nil, nil, err
	}
	scores := make([][]int, len(candidates))
	chosen := -1
	for i, candidate := range candidates {
		t := draft.NewTable(request, candidate.headers())
		var present, computed, formulas int
		for _, name := range slices.Concat(request.Private, request.Secret) {
			c := t.Find(name)
			if c >= 0 {
				present++
				computed += min(candidate.formulas(c), 1)
			}
		}
		for c := range candidate.width() {
			formulas += candidate.formulas(c)
		}
		scores[i] = []int{present, computed, formulas}
		if formulas > 0 && (chosen < 0 || slices.Compare(scores[i], scores[chosen]) > 0) {
			chosen = i
		}
	}
	if chosen < 0 || scores[chosen][0] == 0 && request.Private != nil {
		return nil, nil, b.err
	}
	for i, candidate := range candidates {
		if i != chosen && scores[i][0] == scores[chosen][0] {
			others = append(others, fmt.Sprintf("%q %s", candidate.sheet.name, candidate.address()))
		}
	}
	return &candidates[chosen], others, nil
}

// candidates returns the tables that the reading options leave open.
func (b *book) candidates(reading table.Reading) ([]block, error) {
	var candidates []block
	for _, name := range b.sheetNames(reading) {
		s := b.sheet(name)
		if reading.Range == "" {
			candidates = append(candidates, s.tables()...)
			continue
		}
		cells, err := table.ParseRange(reading.Range)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, s.blockAt(cells))
	}
	return candidates, b.err
}

// sheetNames returns the sheet that the reading options name, or else all.
func (b *book) sheetNames(reading table.Reading) []string {
	var sheets []table.Column
	for _, s := range b.file.Sheets {
		sheets = append(sheets, table.Column{Name: s.Name})
	}
	if reading.Table == "" {
		return table.Names(sheets)
	}
	var names []string
	for _, i := range table.Find(sheets, reading.Table) {
		names = append(names, sheets[i].Name)
	}
	return names
}

type drafter struct {
	*draft.Table
	runs    *runs
	private []int // with the secret inputs
	secret  []int
	named   []int   // the inputs that the user gave for private columns that are typed
	inputs  [][]int // by column
}

func upstreamOf(inputs [][]int, columns ...int) []int {
	return graph.Reach(columns, func(c int) []int { return inputs[c] })
}

func (d *drafter) addSteps() {
	var changed []bool
	d.inputs, changed = untangle(d.runs.reads, d.private)
	for _, c := range d.private {
		profile := &draft.Profile{}
		for _, v := range d.runs.column(c) {
			profile.Add(v)
		}
		d.ProtectColumn(c, profile)
		if d.runs.reads[c] == nil && !slices.Contains(d.secret, c) {
			d.addTypedStep(c)
		}
	}
	d.linkSharedSources()
	for _, c := range d.runs.inOrder(d.inputs) {
		d.addFormulaStep(c, changed[c])
	}
	slices.SortStableFunc(d.Steps, func(a, b *draft.Step) int { return d.Find(a.Name) - d.Find(b.Name) })
	d.withholdUnread()
}

// linkSharedSources makes a column depend on a private one if both take their rows from the
// same cells outside the table. The private work is then done there, and either may show it.
func (d *drafter) linkSharedSources() {
	for _, p := range d.private {
		if d.runs.reads[p] == nil {
			continue
		}
		shared := func(s source) bool { return slices.Contains(d.runs.reads[p].sources, s) }
		for c, r := range d.runs.reads {
			if r == nil || !r.outside || !slices.ContainsFunc(r.sources, shared) || slices.Contains(d.private, c) {
				continue
			}
			if !slices.Contains(upstreamOf(d.inputs, p), c) && !slices.Contains(upstreamOf(d.inputs, c), p) {
				d.inputs[c] = append(d.inputs[c], p)
				d.Assume("%s depends on %s, as both read the same cells outside the table",
					d.Items[c].Name, d.Items[p].Name)
			}
		}
	}
}

// addTypedStep adds the step behind a private column of typed values. With no inputs
// it is a secret input, which needs no step.
func (d *drafter) addTypedStep(column int) {
	for _, c := range d.named {
		if !slices.Contains(upstreamOf(d.inputs, c), column) {
			d.inputs[column] = append(d.inputs[column], c)
		}
	}
	if d.inputs[column] != nil {
		d.AddStep(true, d.inputs[column], []int{column})
	}
}

func (d *drafter) addFormulaStep(column int, untangled bool) {
	reads := d.runs.reads[column]
	step := d.AddStep(slices.Contains(d.private, column), d.inputs[column], []int{column})
	step.Comment = "Column " + formula.ColumnLetters(d.runs.data.Left+column) + "."
	typed, other := d.runs.oddCells(column)
	if typed != nil {
		step.Comment += " Typed over: " + diag.Some(typed, 12) + "."
		d.Assume("%s has typed values in place of its formula in %s", step.Name, diag.Some(typed, 12))
	}
	if other != nil {
		step.Comment += " Another formula: " + diag.Some(other, 12) + "."
		d.Assume("%s has another formula in %s", step.Name, diag.Some(other, 12))
	}
	step.AcrossRows = reads.across || untangled
	step.Random = reads.outside && !step.AcrossRows
	if untangled && !slices.Equal(d.inputs[column], without(reads.all(), column)) {
		step.Note("inputs", "without those that are computed from it in turn")
	}
	if step.Private {
		return
	}
	source, err := d.runs.translate(column)
	var tolerance float64
	if err == nil {
		tolerance, err = d.runs.reproduces(source, column, d.inputs[column])
	}
	if err != nil || untangled {
		reason := "it is part of a circular reference"
		if err != nil {
			reason = err.Error()
		}
		step.Comment += "\nOpaque: " + reason + "."
		d.Assume("%s is opaque: %s", step.Name, reason)
		return
	}
	step.Expr = map[string]string{step.Name: source}
	if tolerance > 0 {
		d.Items[column].Tolerance = value.Num(tolerance).String()
	}
}

func without(columns []int, column int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return c == column })
}

// withholdUnread keeps back the typed columns that are inputs only because some formula
// may read anything. Nothing says that the owner wants them published.
func (d *drafter) withholdUnread() {
	read := map[int]bool{}
	for _, r := range d.runs.reads {
		if r == nil {
			continue
		}
		columns := r.ownRow
		if !r.anything {
			columns = r.all()
		}
		for _, c := range columns {
			read[c] = true
		}
	}
	for c, r := range d.runs.reads {
		if r == nil && !read[c] && !d.Items[c].Suggested && !slices.Contains(d.named, c) {
			d.Withhold(c, "no formula is known to read it; take show: never off to publish it")
		}
	}
}

// searchTypedColumns finds results that were pasted as values, and so have lost their formulas.
func (d *drafter) searchTypedColumns(ctx context.Context) {
	var sources []int
	for c := range d.inputs {
		if slices.ContainsFunc(upstreamOf(d.inputs, c), func(c int) bool { return slices.Contains(d.private, c) }) {
			sources = append(sources, c)
		}
	}
	sample := &fromtable.Sample{}
	for run := range d.runs.rows {
		sample.Offer(len(d.inputs), func(c int) value.Value {
			return value.Parse(d.runs.sheet.cell(int(d.runs.rows[run]), d.runs.data.Left+c).text)
		})
	}
	// A formula's inputs follow from its result as well, but they were not computed from it.
	found := sample.Search(ctx, sources, func(output int, inputs []int) bool {
		return d.runs.reads[output] == nil &&
			!slices.Contains(upstreamOf(d.inputs, slices.Concat(inputs, d.private)...), output)
	})
	found = slices.DeleteFunc(found, func(r fromtable.Relation) bool {
		circular := slices.Contains(upstreamOf(d.inputs, r.Inputs...), r.Output)
		if !circular {
			d.inputs[r.Output] = r.Inputs
		} else {
			d.Withhold(r.Output, "it seems to follow from "+strings.Join(d.Names(r.Inputs), " and "))
		}
		return circular
	})
	listed := make([]bool, len(d.Items))
	for c, it := range d.Items {
		listed[c] = !it.Suggested
	}
	sample.AddSteps(d.Table, found, func(c int) bool { return listed[c] })
}
