package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/spec/draft/fromsheet"
	"github.com/scrim/scrim/internal/spec/draft/fromtable"
	"github.com/scrim/scrim/internal/store"
)

// previewLimit bounds the search for the view that init says would be published.
const previewLimit = 2 * time.Second

// draftTable drafts from a workbook's formulas if there are any, and otherwise from the rows.
func draftTable(ctx context.Context, locations []string, r draft.Request, o store.Options) (*drafted, error) {
	if o.Format == "" {
		for _, location := range locations {
			if err := draft.RefuseOtherSource(location); err != nil {
				return nil, err
			}
		}
	}
	source, err := store.Open(ctx, locations, o)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	r.Reading = o.Reading
	d, err := importTable(ctx, source, locations, r, o)
	if err != nil {
		return nil, err
	}
	result := &drafted{read: source.Paths()}
	switch {
	case d.Unfinished():
		result.next = "Fill in its steps, then run scrim check."
	case r.Private == nil && r.Secret == nil && r.Omit == nil:
		_, steps := d.StepNames()
		result.next = "Its steps are " + diag.Some(steps, mostRows) +
			". None is private yet, so it has all their formulas: run it again with --private COLUMN and --force."
	case slices.Contains(locations, store.Stream):
		result.next = "Run scrim check with --runs."
	default:
		result.preview = try(ctx, d, locations)
		result.next = result.preview.next()
	}
	result.file = d.YAML()
	result.assumed = d.Assumptions
	return result, ctx.Err()
}

func importTable(
	ctx context.Context, source store.Source, locations []string, r draft.Request, o store.Options,
) (*draft.Workflow, error) {
	workbook := slices.IndexFunc(source.Paths(), fromsheet.Claims)
	if workbook >= 0 {
		d, err := fromsheet.Draft(ctx, source.Paths()[workbook], r)
		if d != nil || err != nil {
			return d, err
		}
		// The private columns may tell which sheet has the runs.
		o.Expect = r.Private
		source, err = store.Open(ctx, locations, o)
		if err != nil {
			return nil, err
		}
		defer source.Close()
	}
	tabular, ok := source.(store.Tabular)
	if !ok {
		return nil, diag.New("a workflow cannot be drafted from %s", store.Display(locations[0])).
			Hint("give a table or a provenance package")
	}
	rows, err := tabular.Rows(ctx)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	return fromtable.Draft(ctx, rows, r)
}

// preview is what publishing a draft would do.
type preview struct {
	Published []string `json:"published"`
	Hidden    []string `json:"hidden"`
	Unlisted  []string `json:"unlisted"`
	// Problems is what check or plan says against the draft, in which case the other lists are empty.
	Problems []problemJSON `json:"problems"`
}

func (p *preview) next() string {
	if len(p.Problems) > 0 {
		return "It cannot be published yet."
	}
	return "Read it through, then run scrim publish."
}

// try checks and plans a draft as the user would. Where a step does not hold, it makes the
// draft claim less of that step and tries again, so that the file is valid as it is written.
func try(ctx context.Context, d *draft.Workflow, locations []string) *preview {
	// The formulas have just been read, so comparing them with the draft would only take time.
	checkFormulas := d.Reading.CheckFormulas
	d.Reading.CheckFormulas = false
	defer func() { d.Reading.CheckFormulas = checkFormulas }()
	for {
		p, err := previewOf(ctx, d, locations)
		if err == nil {
			return p
		}
		problems, _ := errors.AsType[scrim.ErrorList](err)
		if errors.Is(err, scrim.ErrUnsafe) || !loosen(d, problems) {
			for _, problem := range problems {
				if problem.File == draftName { // its lines are not yet those of the file
					problem.File = ""
					problem.Line = 0
				}
			}
			return &preview{
				Published: []string{}, Hidden: []string{}, Unlisted: []string{}, Problems: problemsJSON(problems),
			}
		}
	}
}

const draftName = "the draft"

func previewOf(ctx context.Context, d *draft.Workflow, locations []string) (*preview, error) {
	w, err := scrim.Read(ctx, draftName, bytes.NewReader(d.YAML()),
		scrim.Options{Runs: locations, TimeLimit: previewLimit})
	if err != nil {
		return nil, err
	}
	found, err := w.Validate(ctx)
	if err != nil {
		return nil, err
	}
	view, err := w.Plan(ctx)
	if err != nil {
		return nil, err
	}
	isHidden := func(item string) bool { return slices.Contains(view.Hidden, item) }
	return &preview{
		Published: slices.DeleteFunc(w.Items(), isHidden),
		Hidden:    orEmpty(view.Hidden),
		Unlisted:  orEmpty(found.Unnamed),
		Problems:  []problemJSON{},
	}, nil
}

// loosen loosens each step that a problem names, and reports whether any could be.
func loosen(d *draft.Workflow, problems scrim.ErrorList) bool {
	loosened := false
	for _, step := range d.Steps {
		named := func(e *scrim.Error) bool { return strings.Contains(e.Message, fmt.Sprintf("step %q", step.Name)) }
		if slices.ContainsFunc(problems, named) && d.Loosen(step) {
			loosened = true
		}
	}
	return loosened
}

// printDraft says what a draft assumed, and what would be published from it.
func (con *console) printDraft(d *drafted) {
	if len(d.assumed) > 0 {
		con.printf("\nAssumed:\n")
	}
	for _, assumption := range d.assumed {
		con.printf("  %s\n", assumption)
	}
	p := d.preview
	if p == nil {
		return
	}
	con.printf("\n")
	for _, e := range p.Problems {
		con.printf("%v\n", &scrim.Error{File: e.File, Line: e.Line, Message: e.Message, Hint: e.Hint})
	}
	if len(p.Problems) > 0 {
		return
	}
	list := func(names []string) string { return cmp.Or(diag.Some(names, mostRows), "nothing") }
	con.printf("Would publish: %s\nWould hide:    %s\n", list(p.Published), list(p.Hidden))
	if len(p.Unlisted) > 0 {
		con.printf("Left out until you list them: %s\n", list(p.Unlisted))
	}
}
