package fromsheet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/spec/draft/fromtable"
	"github.com/scrim/scrim/internal/spec/formula"
)

// drafter turns the columns of a table into the steps of a draft.
type drafter struct {
	*draft.Table
	runs    *runs
	private []int // with the secret inputs
	secret  []int
	named   []int   // the inputs that the user gave for private columns that are typed
	inputs  [][]int // by column
	// repeating has the public columns whose translations would show a private formula.
	repeating []int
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
	for _, p := range d.private {
		for c := range d.inputs {
			d.linkSharedWork(p, c)
		}
	}
	for _, c := range d.runs.inOrder(d.inputs) {
		d.addFormulaStep(c, changed[c])
	}
	slices.SortStableFunc(d.Steps, func(a, b *draft.Step) int { return d.Find(a.Name) - d.Find(b.Name) })
	d.withholdUnread()
}

// linkSharedWork makes a column depend on a private one if it does the same work: if its formula
// has the private one in it, or both take their rows from the same cells outside the table.
func (d *drafter) linkSharedWork(private, column int) {
	secret := d.runs.reads[private]
	r := d.runs.reads[column]
	if secret == nil || r == nil || slices.Contains(d.private, column) {
		return
	}
	var why string
	switch {
	case r.repeats(secret):
		d.repeating = append(d.repeating, column)
		why = "its formula has the private one in it"
	case r.outside && slices.ContainsFunc(r.sources, func(s source) bool { return slices.Contains(secret.sources, s) }):
		why = "both read the same cells outside the table"
	default:
		return
	}
	if !slices.Contains(upstreamOf(d.inputs, private), column) &&
		!slices.Contains(upstreamOf(d.inputs, column), private) {
		d.inputs[column] = append(d.inputs[column], private)
		d.Assume("%s depends on %s, as %s", d.Items[column].Name, d.Items[private].Name, why)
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
	switch {
	case err != nil:
	case untangled:
		err = errors.New("it is part of a circular reference")
	case slices.Contains(d.repeating, column):
		err = errors.New("its translation would show a private formula")
	default:
		tolerance, err = d.runs.reproduces(source, column, d.inputs[column])
	}
	if err != nil {
		step.Comment += fmt.Sprintf("\nOpaque: %v.", err)
		d.Assume("%s is opaque: %v", step.Name, err)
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
	found := sample.Search(ctx, sources, func(r fromtable.Relation) bool {
		return d.runs.reads[r.Output] == nil &&
			!slices.Contains(upstreamOf(d.inputs, slices.Concat(r.Inputs, d.private)...), r.Output)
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
