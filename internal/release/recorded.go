package release

import (
	"context"

	"github.com/scrim/scrim/internal/certificate"
	"github.com/scrim/scrim/internal/cover"
	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/source"
	"github.com/scrim/scrim/internal/workflow"
)

func errRecorded() error {
	return fault.New("this program cannot use the recorded scope").Hint("use --scope future")
}

func (j *Job) recordedNeed() source.Need { return source.Need{Count: j.W.Uncounted(), Runs: true} }

func (j *Job) planRecorded(context.Context) (*cover.View, error) { return nil, errRecorded() }

func (j *Job) judgeRecorded(context.Context, workflow.Set) (*cover.View, error) {
	return nil, errRecorded()
}

func (j *Job) proveRecorded(*cover.View, *source.Facts) error { return errRecorded() }

func (j *Job) verifyRecorded(context.Context, *cover.View, *certificate.Certificate, string) error {
	return errRecorded()
}
