package release

import (
	"context"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/store"
)

// checkFormulas compares the workflow with the formulas of its runs, once, if it asks for that.
func (j *Job) checkFormulas(ctx context.Context, source store.Source) error {
	if !j.Source.CheckFormulas || j.runs.formulasChecked || spec.CheckFormulas == nil {
		return nil
	}
	if j.Runs[0] == store.Stream {
		j.Source.Notify("formulas are compared with the workflow only in a file, and these runs come from a stream")
	}
	var problems diag.List
	for _, path := range source.Paths() {
		err := spec.CheckFormulas(ctx, j.W, path, j.Source.Reading)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			problems = append(problems, diag.Flatten(err)...)
		}
	}
	j.runs.formulasChecked = problems == nil
	return problems.Err()
}
