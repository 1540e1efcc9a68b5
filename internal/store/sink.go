package store

import (
	"context"
	"io"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store/output"
)

// Sink is a place for one view.
type Sink interface {
	// Stage writes the view where no reader looks for it yet.
	Stage(ctx context.Context, p *Projection) (Staged, error)
}

// Output says what to publish, and where.
type Output struct {
	Location string // a path, Stream, or a database URL
	// Writer, if set, is where the location Stream leads, in place of standard output.
	// It gets nothing before Commit, and needs no Certificate.
	Writer io.Writer
	// Certificate is the path for the certificate; empty for the usual place.
	Certificate string
	View        *proof.View // what to hide; a sink writes no view that is not proved
	Force       bool        // replace what is there
	Protect     []string    // inputs, which are not replaced even with Force
}

// Target returns the place of a view that is a file or a folder, and of its certificate.
func (out Output) Target() output.Target {
	target := output.Target{Path: out.Location, Force: out.Force, Protect: out.Protect}
	if out.Location == Stream && out.Writer != nil {
		target.Writer = out.Writer
		target.Certificate = out.Certificate
		return target
	}
	return target.Certified(out.Certificate)
}

// Staged is a view that is written but not yet published.
type Staged interface {
	Facts() *Facts
	View() certificate.View
	// Commit publishes the view with its certificate, whole or not at all, and
	// returns where the certificate is.
	Commit(ctx context.Context, cert []byte) (string, error)
	// Discard removes what Commit did not publish. It may follow Commit.
	Discard()
}

// Published is a view that is being verified.
type Published interface {
	// Certificate returns the certificate that goes with the view, and its place.
	Certificate(ctx context.Context) (name string, data []byte, err error)
	// Verify checks that the view is the one that cert describes, that it has the
	// column of every visible item and no other, and that its visible cells obey
	// the workflow. A mismatch is a diag.Unsafe. The proof is the caller's to check.
	Verify(ctx context.Context, w *model.Workflow, hidden model.Set, cert *certificate.Certificate) error
	Close() error
}
