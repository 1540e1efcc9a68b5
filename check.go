package scrim

import (
	"context"

	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
)

// Validation describes runs that fit their workflow.
type Validation struct {
	Rows    int64
	Skipped int64    // bad rows that Reading.SkipBadRows left out
	Unnamed []string // columns that the workflow does not name, which are never published
}

// Validate checks every run against the workflow. Its error counts the bad rows with each cause,
// and names the first few.
func (w *Workflow) Validate(ctx context.Context) (*Validation, error) {
	return w.validate(ctx, w.options)
}

// ValidateAll is Validate with an error that names every bad row, up to 100,000 with each cause.
func (w *Workflow) ValidateAll(ctx context.Context) (*Validation, error) {
	o := w.options
	o.Source.AllBadRows = true
	return w.validate(ctx, o)
}

// Check checks every run against the workflow, and returns how many there are.
func (w *Workflow) Check(ctx context.Context) (runs int64, err error) {
	found, err := w.validate(ctx, w.options)
	if err != nil {
		return 0, err
	}
	return found.Rows, nil
}

func (w *Workflow) validate(ctx context.Context, o release.Options) (*Validation, error) {
	return do(w, o, func(job *release.Job) (*Validation, error) {
		facts, err := job.Facts(ctx, store.Need{})
		if err != nil {
			return nil, err
		}
		return &Validation{Rows: facts.Rows, Skipped: facts.Skipped, Unnamed: facts.Unnamed}, nil
	})
}
