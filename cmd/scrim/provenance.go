package main

import (
	"context"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/spec/draft/fromprov"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance"
)

func draftProvenance(ctx context.Context, locations []string, r draft.Request, o store.Options) (*drafted, error) {
	if r.Inputs != nil {
		return nil, diag.New("provenance says for itself what each step reads").Hint("leave out --inputs")
	}
	source, err := provenance.Read(ctx, locations, o.Progress)
	if err != nil {
		return nil, err
	}
	d, err := fromprov.Draft(source, r)
	if err != nil {
		return nil, err
	}
	return &drafted{file: d.YAML(), next: afterProvenance(d, r), read: source.Paths}, nil
}

// afterProvenance says what a draft protects, and what the user should do next.
func afterProvenance(d *draft.Workflow, r draft.Request) string {
	private, public := d.StepNames()
	if private == nil && r.Secret == nil && r.Omit == nil {
		return "Its steps are " + diag.Some(public, mostRows) + ". Nothing is protected yet: " +
			"run it again with --force and --private STEP, --secret INPUT or --omit ITEM."
	}
	next := ""
	list := func(heading string, names []string) {
		if names != nil {
			next += heading + ": " + diag.Some(names, mostRows) + ". "
		}
	}
	list("Private", private)
	list("Secret", r.Secret)
	list("Omitted", r.Omit)
	list("Public, with their definitions", public)
	if d.Uncounted() != nil {
		return next + "Give a domain to " + diag.Some(d.Uncounted(), mostRows) + ", then run scrim plan."
	}
	return next + "Read it through, then run scrim plan."
}
