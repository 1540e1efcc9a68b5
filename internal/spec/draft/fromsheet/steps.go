package fromsheet

import (
	"context"
	"errors"
	"fmt"
	"slices"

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
	sample  *fromtable.Sample
	// opaque says why a column must have no translation, even if one can be made.
	opaque map[int]error
}

func upstreamOf(inputs [][]int, columns ...int) []int {
	return graph.Reach(columns, func(c int) []int { return inputs[c] })
}

func (d *drafter) addSteps(ctx context.Context) {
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
	d.sample = d.runs.sample()
	for _, p := range d.private {
		for _, c := range d.runs.inOrder(d.inputs) {
			d.linkSharedWork(p, c)
		}
		d.withholdParameters(p)
	}
	found := d.searchTypedColumns(ctx)
	d.withholdHidden()
	for _, p := range d.private {
		d.noteHelpers(p)
	}
	for _, c := range d.runs.inOrder(d.inputs) {
		d.addFormulaStep(c, changed[c])
	}
	slices.SortStableFunc(d.Steps, func(a, b *draft.Step) int { return d.Find(a.Name) - d.Find(b.Name) })
	d.withholdUnread()
	d.addFoundSteps(found)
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
	case d.opaque[column] != nil:
		err = d.opaque[column]
	case d.showsParameter(column, source):
		err = errors.New("it looks up in a range that has a parameter of a private formula")
	case d.singlesOut(column, source):
		err = errors.New("one of its results goes with a single value of a private column in the runs")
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

func without(columns []int, others ...int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return slices.Contains(others, c) })
}
