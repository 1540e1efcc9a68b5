package release

import (
	"context"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// CheckFormulas reports where the formulas of the workbook at a path differ from a workflow's
// steps. It does nothing for another kind of file. Package formats sets it, so that a program
// that reads no workbooks carries no code for them.
var CheckFormulas func(ctx context.Context, w *model.Workflow, path string, reading table.Reading) error

// checkFormulas compares the workflow with the formulas of its runs, once, if it asks for that.
func (j *Job) checkFormulas(ctx context.Context, source store.Source) error {
	if !j.Source.CheckFormulas || j.runs.formulasChecked || CheckFormulas == nil {
		return nil
	}
	if j.Runs[0] == store.Stream {
		j.Source.Notify("formulas are compared with the workflow only in a file, and these runs come from a stream")
	}
	var problems diag.List
	for _, path := range source.Paths() {
		err := CheckFormulas(ctx, j.W, path, j.Source.Reading)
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
