package main

import (
	"context"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/spec/draft/fromprov"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance"
)

func init() { drafters = append(drafters, drafter{claims: provenance.Claims, draft: draftProvenance}) }

func draftProvenance(ctx context.Context, locations []string, r draft.Request, o store.Options) (*drafted, error) {
	source, err := provenance.Read(ctx, locations, o.Progress)
	if err != nil {
		return nil, err
	}
	d, err := fromprov.Draft(source, r)
	if err != nil {
		return nil, err
	}
	private, public := d.StepNames()
	next := "Private: " + diag.Some(private, mostRows) + ". "
	if public != nil {
		next += "Public, with their definitions: " + diag.Some(public, mostRows) + ". "
	}
	switch {
	case private == nil:
		next = "Its steps are " + diag.Some(public, mostRows) +
			". None is private yet: run it again with --private STEP and --force."
	case d.Uncounted() != nil:
		next += "Give a domain to each private output that has {}, then run scrim plan."
	default:
		next += "Read it through, then run scrim plan."
	}
	return &drafted{file: d.YAML(), next: next, read: source.Paths}, nil
}
