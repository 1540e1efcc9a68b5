// Package store joins Scrim to the places where runs and views are kept: table
// files, databases and provenance packages.
//
// A Source reads runs and a Sink writes a view. They meet only in a Projection,
// which checks each run and passes on the cells that a proved view shows:
//
//	Source -> Projection -> Sink -> Staged -> Commit
//
// So any source can feed any sink, and no sink of rows ever holds a hidden cell.
package store

import (
	"context"
	"io"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// Source is one set of runs. Check and Project may each be called more than once.
type Source interface {
	// Paths lists the files and folders that are read, which no output may replace.
	Paths() []string
	// Check holds every run against the workflow. Unless Options.SkipBadRows is
	// set, a run that breaks the model is an error.
	Check(ctx context.Context, w *model.Workflow, need Need) (*Facts, error)
	// Project does the work of Projection.Copy, by passing the source's rows to
	// validate.Project. It makes every check that Check makes, on those very rows.
	Project(ctx context.Context, p *Projection, create Create) (*Facts, error)
	Close() error
}

// Tabular is a Source whose runs can be read as rows, unchecked.
type Tabular interface {
	Source
	Rows(ctx context.Context) (table.Reader, error)
}

// Patterned is a Source whose files were found by patterns such as runs/*.csv.
type Patterned interface {
	Source
	// Matching returns the pattern that would find a file at path, or "".
	Matching(path string) string
}

// Stream is the location of runs that come from Options.Input or standard input,
// and of a view that goes to Output.Writer or standard output.
const Stream = "-"

// Input is a table that is read from a stream.
type Input struct {
	// Name stands for the table in messages. Its extension, if it has one, tells the format.
	Name string
	// Reader is read in place if it has ReadAt and Size, as a bytes.Reader does.
	// Any other is read once, into a temporary file that lasts until the source is closed.
	Reader io.Reader
}

// Options is what the user said about reading runs and writing views.
type Options struct {
	table.Options
	// Input, if set, is what the location Stream reads, in place of standard input.
	Input      *Input
	AllBadRows bool // name every bad row, not only the first few of each cause
	Shuffle    bool // publish rows in an order that says nothing about them
	Packages   PackageOptions
	// Progress, if set, is told how far a pass has come; total is 0 if unknown.
	Progress func(task string, done, total int64)
}

// PackageOptions is what the user said about a view that is a provenance package.
type PackageOptions struct {
	NoData        bool // publish the checksums of visible files, and not their bytes
	NoDescription bool // keep only the licence, the authors and the language of a package's account of itself
	// FalseAlarms names the items and steps that only look as if they hold a credential.
	FalseAlarms []string
}

// MissingFile is a visible file that a view describes, but whose bytes were not in the package.
type MissingFile struct {
	Item string `json:"item"`
	Name string `json:"name"`
}

// Need says what a pass over the runs must collect, besides checking them.
type Need struct {
	Count   []int // items whose distinct values must be counted
	Runs    bool  // keep the distinct runs
	Observe []int // items whose values must be bounded
	// Sample is how many rows to keep in Facts.Sample, and in Facts.Head. A source that keeps its rows
	// on a server may give fewer, or none.
	Sample int
	// GoodRowsOnly passes over bad rows in silence. It is for a look at the runs that publishes nothing.
	GoodRowsOnly bool
	// Redacted allows columns to be missing, or blank in every row, as those of a
	// published view are. Checks that would need them are left out.
	Redacted bool
	// Levels is, under Redacted, the levels of bands that the table has in place of their items.
	// If it is nil, they are worked out from the cells.
	Levels []int
}

// Facts is what a pass over the runs found. Skipped rows have no part in it.
type Facts struct {
	Rows    int64
	Skipped int64
	Order   []int     // the items that have a column, in the order of the columns
	Unnamed []string  // columns that the workflow does not name, which are never published
	Absent  model.Set // under Need.Redacted, the items with no values
	// Overspelt has, under Need.Redacted, the items whose cells may say more than their values do.
	Overspelt []int

	Seen     model.Seen          // for Need.Count; values with one Fold count once
	Observed map[int]expr.Bounds // for Need.Observe, by item; none for an absent item
	Runs     *model.Runs         // for Need.Runs
	Sample   [][]value.Value     // for Need.Sample: rows from all over the table, in their order, each by item
	Head     [][]value.Value     // for Need.Sample: the first rows
	// Reordered says that a view's rows are not published in the order of Sample.
	Reordered bool

	// Contradicted has the steps that gave two outputs for one input, in rows that were then skipped.
	// A view must pass validate.CheckSkipped before it relies on the other rows.
	Contradicted []Contradiction

	MissingFiles []MissingFile // of a package that was staged
}

// Contradiction says that some outputs of a step are no function of the inputs that they should depend on.
type Contradiction struct {
	Step            int
	Inputs, Outputs []int
	Rows            diag.Error // names the rows
}
