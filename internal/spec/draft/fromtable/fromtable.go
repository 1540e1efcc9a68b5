// Package fromtable drafts a workflow from a table that has no formulas. The user names
// the private columns and their inputs, and a search of the rows finds what follows from them.
//
// The search is evidence from a sample, so the draft never relies on it to show a column.
// A column that it explains becomes the output of an opaque step, which is then hidden, and
// one that it does not explain is not published.
package fromtable

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/table"
)

// Draft reads all the rows, and drafts their workflow. If no private name is that of a column,
// the names are taken for those of steps, and the draft is a skeleton for the user to fill in.
func Draft(ctx context.Context, rows table.Reader, r draft.Request) (*draft.Workflow, error) {
	headers := table.Names(rows.Columns())
	t := draft.NewTable(r, headers)
	isColumn := func(name string) bool { return t.Find(name) >= 0 }
	onlySecrets := r.Private == nil && r.Secret != nil
	if r.Inputs == nil && !slices.ContainsFunc(r.Private, isColumn) && !onlySecrets {
		return skeleton(r, headers)
	}
	if r.Private == nil && r.Inputs != nil {
		return nil, diag.New("--inputs names the inputs of a private step, and there is none").
			Hint("name the columns that it writes with --private")
	}
	private, err := t.FindAll("--private", r.Private)
	if err != nil {
		return nil, err
	}
	inputs, guessed, err := t.Inputs()
	if err != nil {
		return nil, err
	}
	secret, err := t.Secrets()
	if err != nil {
		return nil, err
	}
	inputs = without(inputs, private)
	protected := slices.Concat(private, without(secret, private))
	sample, profiles, err := read(ctx, rows, protected, r.Reading)
	if err != nil {
		return nil, err
	}
	for i, column := range protected {
		t.ProtectColumn(column, profiles[i])
	}
	found := sample.Search(ctx, protected, func(found Relation) bool {
		if !slices.Contains(inputs, found.Output) {
			return true
		}
		// A pattern may have matched a result by mistake. But if all the other inputs are
		// needed to compute it, that is only the private step run backwards.
		telling := found.Exact || slices.Contains(r.Inputs, "*") // which says nothing of any column
		return telling && slices.Contains(guessed, found.Output) && len(without(inputs, found.Inputs)) > 1
	})
	var doubtful []int // any of these may be the result, and the relation's output the true input
	for _, relation := range found {
		if slices.Contains(inputs, relation.Output) {
			doubtful = append(doubtful, without(guessed, without(guessed, relation.Inputs))...)
			inputs = without(inputs, []int{relation.Output})
			t.Assume("%s matches --inputs, but seems to be a result; name it in full if it is an input",
				t.Items[relation.Output].Name)
		}
	}
	if private != nil {
		t.AddStep(true, inputs, private)
	}
	if private != nil && r.Inputs == nil {
		t.Assume("the private step reads no column, so none is published; name its inputs with --inputs")
	}
	roles := Roles{Known: slices.Concat(without(inputs, doubtful), protected), Inputs: inputs, MayBeInputs: guessed}
	if private != nil && r.Inputs == nil {
		for c := range headers {
			roles.MayBeInputs = append(roles.MayBeInputs, c)
		}
	}
	sample.AddSteps(t, found, roles)
	trusted := slices.DeleteFunc(without(guessed, protected), func(c int) bool {
		return !slices.Contains(inputs, c) || t.Items[c].Show == draft.Never
	})
	if len(trusted) > 0 {
		t.Assume("these match a pattern of --inputs, and are taken for true inputs: %s",
			diag.Some(t.Names(trusted), 12))
	}
	return t.Finish(), ctx.Err()
}

func skeleton(r draft.Request, headers []string) (*draft.Workflow, error) {
	d := draft.FromColumns(r, headers)
	d.Reading = r.Reading
	for _, name := range r.Private {
		d.Assume("%s names a step, as no column has that name (%s)", name, diag.Suggest(name, headers))
	}
	_, _, err := d.Protect(r)
	return d, err
}

func without(columns, others []int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return slices.Contains(others, c) })
}

// read samples the rows, and profiles the private columns over all of them.
func read(ctx context.Context, rows table.Reader, private []int, o table.Reading) (*Sample, []*draft.Profile, error) {
	profiles := make([]*draft.Profile, len(private))
	for i, column := range private {
		profiles[i] = &draft.Profile{Column: rows.Columns()[column]}
	}
	reader := &value.Reader{Least: value.Likely}
	style := value.Style{Decimal: o.Decimal, Dates: o.Dates}
	sample := &Sample{}
	for ctx.Err() == nil {
		cells, err := rows.Next()
		if _, ok := errors.AsType[*table.Broken](err); ok {
			continue // the check of the draft reports it
		}
		if err == io.EOF {
			return sample, profiles, nil
		}
		if err != nil {
			return nil, nil, err
		}
		valueOf := func(column int) value.Value {
			v, _ := reader.Value(cells[column].Text, style)
			return v
		}
		for i, column := range private {
			profiles[i].Add(valueOf(column))
		}
		sample.Offer(len(cells), valueOf)
	}
	return nil, nil, ctx.Err()
}

// Roles says what is known of a table's columns before the search.
type Roles struct {
	Known       []int // those that the draft names for another reason than the search
	Inputs      []int // those from which a private column is computed
	MayBeInputs []int // those from which one may be computed, for all that the user has said
}

// AddSteps adds and returns an opaque step for each relation, with any function that fits in a comment.
// A column that they read, and that is neither computed nor known, is withheld: the search
// cannot be sure which of two related columns was computed from the other.
func (s *Sample) AddSteps(t *draft.Table, found []Relation, roles Roles) []*draft.Step {
	var steps []*draft.Step
	var outputs, withheld []int
	for _, r := range found {
		outputs = append(outputs, r.Output)
		step := t.AddStep(false, r.Inputs, []int{r.Output})
		how := "nearly"
		if r.Exact {
			how = "exactly"
		}
		step.Comment = "Found in the rows, where it follows " + how + " from its inputs."
		s.suggest(r, step, roles)
		steps = append(steps, step)
		t.Assume("%s follows %s from %s", step.Name, how, strings.Join(step.Inputs, " and "))
		for _, c := range without(r.Inputs, slices.Concat(outputs, withheld)) {
			if !slices.Contains(roles.Known, c) {
				withheld = append(withheld, c)
				t.Withhold(c, "take show: never off if it was not computed from a private column")
			}
		}
	}
	return steps
}
