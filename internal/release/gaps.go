package release

import (
	"context"

	"github.com/scrim/scrim/internal/diag"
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
		need := store.Need{Runs: true, Redacted: need.Redacted, Levels: need.Levels, GoodRowsOnly: need.GoodRowsOnly}
		again, err := j.runs.source.Check(ctx, j.W, need)
		if err != nil {
			return nil, err
		}
		runs = again.Runs
		return runs, nil
	}
	return j.W.SettleDoubts(ctx, facts.Observed, distinct)
}

// lookForGaps settles the workflow's doubts for a proof that needs nothing else of the runs.
// Bad rows are no reason to refuse such a proof, as they are never published. Nor are runs that
// cannot be read: a recipient's workflow file may name runs that only the owner has.
func (j *Job) lookForGaps(ctx context.Context) error {
	checked := j.runs.facts != nil && !j.runs.need.Redacted
	if !j.W.HasDoubts() || j.Publishing || checked || j.runs.noGaps {
		return nil
	}
	need := store.Need{Observe: j.W.DoubtfulItems(), GoodRowsOnly: true}
	facts := &store.Facts{}
	var unreadable error
	if j.HasRuns() {
		facts, unreadable = j.observe(ctx, need)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	err := j.settleDoubts(ctx, facts, need)
	if err != nil && unreadable != nil {
		return append(diag.Flatten(err), diag.Flatten(unreadable)...)
	}
	j.runs.noGaps = err == nil
	return err
}

// observe makes a pass over the runs. If that fails, the facts are empty.
func (j *Job) observe(ctx context.Context, need store.Need) (*store.Facts, error) {
	source, err := j.Open(ctx)
	if err != nil {
		return &store.Facts{}, err
	}
	facts, err := source.Check(ctx, j.W, need)
	if err != nil {
		return &store.Facts{}, err
	}
	return facts, nil
}
