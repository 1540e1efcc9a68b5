package main

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance"
)

func init() { drafters = append(drafters, drafter{claims: provenance.Claims, draft: draftProvenance}) }

// draftProvenance leaves r.Name aside: it comes from a package's own name, which
// may hold a value, and a workflow's name is published.
func draftProvenance(ctx context.Context, locations []string, r draft.Request, o store.Options) (*drafted, error) {
	d, err := provenance.NewDraft(ctx, locations, r.Private, o.Progress)
	if err != nil {
		return nil, err
	}
	var private, public []string
	for _, s := range d.Steps {
		if s.Private {
			private = append(private, s.Name)
		} else {
			public = append(public, s.Name)
		}
	}
	next := "Private: " + diag.Some(private, mostRows) + ". "
	if public != nil {
		next += "Public, with their definitions: " + diag.Some(public, mostRows) + ". "
	}
	switch {
	case private == nil:
		next = "Its steps are " + diag.Some(public, mostRows) + ". None is private yet: run it again with --private STEP and --force."
	case slices.ContainsFunc(d.Items, d.Uncounted):
		next += "Give a domain to each private output that has {}, then run scrim plan."
	default:
		next += "Read it through, then run scrim plan."
	}
	return &drafted{d.File(r.Runs, r.Gamma), next, d.Read}, nil
}
