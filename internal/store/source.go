// Package store is the interface between Scrim and the places where runs are
// kept: table files, databases and provenance packages.
package store

import (
	"context"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/table"
)

// Source is one set of runs. Check and Stage may each be called more than once.
type Source interface {
	// Paths lists the files and folders that are read, which no output may replace.
	Paths() []string
	// Check holds every run against the workflow. Unless Options.SkipBadRows is
	// set, a run that breaks the model is an error.
	Check(ctx context.Context, w *model.Workflow, need Need) (*Facts, error)
	// Stage writes a view where no reader looks for it yet. It makes every check
	// that Check makes, on the very runs that it writes.
	Stage(ctx context.Context, w *model.Workflow, need Need, out Output) (Staged, error)
	Close() error
}

// Tabular is a Source whose runs can be read as rows, unchecked.
type Tabular interface {
	Source
	Rows(ctx context.Context) (table.Reader, error)
}

// Options is what the user said about reading runs and writing views.
type Options struct {
	table.Options
	AllBadRows bool // name every bad row, not only the first few of each cause
	Shuffle    bool // publish rows in an order that says nothing about them
	// Progress, if set, is told how far a pass has come; total is 0 if unknown.
	Progress func(task string, done, total int64)
}

// Need says what a pass over the runs must collect, besides checking them.
type Need struct {
	Count []int // items whose distinct values must be counted
	Runs  bool  // keep the distinct runs
	// Sample is how many of the first rows to keep. A source that keeps its rows
	// on a server may give fewer, or none.
	Sample int
	// Redacted allows columns to be missing, or blank in every row, as those of a
	// published view are. Checks that would need them are left out.
	Redacted bool
}

// Facts is what a pass over the runs found. Skipped rows have no part in it.
type Facts struct {
	Rows    int64
	Skipped int64
	Order   []int     // the items that have a column, in the order of the columns
	Unnamed []string  // columns that the workflow does not name, which are never published
	Absent  model.Set // under Need.Redacted, the items with no values

	Seen   model.Seen      // for Need.Count; values with one Fold count once
	Runs   *model.Runs     // for Need.Runs
	Sample [][]value.Value // for Need.Sample: rows in their order, each by item
	// Reordered says that a view's rows are not published in the order of Sample.
	Reordered bool
}

// Output says what to publish, and where.
type Output struct {
	Location string // a path, "-" for standard output, or a database URL
	// Certificate is the path for the certificate; empty for the usual place.
	Certificate string
	View        *proof.View // what to hide; a sink writes no view that is not proved
	Force       bool        // replace what is there
	Protect     []string    // inputs, which are not replaced even with Force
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
