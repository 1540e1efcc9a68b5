package release

import (
	"context"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
)

// settleDoubts shows from the runs that no public expression has a gap, where the workflow file
// alone could not. facts must come from a pass that observed the workflow's DoubtfulItems, or be
// empty if there are no runs.
func (j *Job) settleDoubts(ctx context.Context, facts *store.Facts, need store.Need) error {
	runs := facts.Runs
	distinct := func() (*model.Runs, error) {
		if runs != nil {
			return runs, nil
		}
		need := store.Need{Runs: true, Redacted: need.Redacted, Levels: need.Levels}
		again, err := j.runs.source.Check(ctx, j.W, need)
		if err != nil {
			return nil, err
		}
		runs = again.Runs
		return runs, nil
	}
	return j.W.SettleDoubts(ctx, facts.Observed, distinct)
}

// canReadRuns reports whether runs are named and are there. A recipient's workflow file may name
// runs that only the owner has.
func (j *Job) canReadRuns(ctx context.Context) bool {
	if !j.HasRuns() {
		return false
	}
	_, err := j.Open(ctx)
	return err == nil
}
