package release

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
)

// Advise adds to a conflict of the future scope whether the recorded scope has a view.
// It returns err.
func (j *Job) Advise(ctx context.Context, err error) error {
	conflict, ok := errors.AsType[*plan.Conflict](err)
	if !ok || j.Scope != model.Future || !j.HasRuns() {
		return err
	}
	conflict.Note = "--scope recorded may have a view for these runs only"
	if slices.ContainsFunc(j.Runs, notOnDisk) || totalSize(j.Inputs(ctx)) > quickToRead {
		return err
	}
	quiet := j.With(j.W, model.Recorded, nil)
	quiet.TimeLimit = min(j.TimeLimit, 10*time.Second)
	quiet.Source.Notice = nil
	view, failure := quiet.Plan(ctx)
	switch {
	case failure == nil:
		conflict.Note = fmt.Sprintf("--scope recorded has a view for these runs only, which hides %s at cost %v",
			diag.Some(j.W.SpellHidden(view.Hidden), 12), view.Cost)
	case errors.Is(failure, diag.ErrUnsafe):
		conflict.Note = "--scope recorded has no view either"
	}
	return err
}

// quickToRead is the most bytes of runs that are read without being asked for.
const quickToRead = 16 << 20

// totalSize returns the bytes in some files, counting each once.
func totalSize(paths []string) int64 {
	var bytes int64
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		if info, err := os.Stat(path); err == nil {
			bytes += info.Size()
		}
	}
	return bytes
}
