package scrim

import (
	"context"
	"io"

	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
)

// Output says what to publish, and where. Fields may be added, so set them by name.
type Output struct {
	Path string // a file, a folder for packages, or a database URL
	// Hide, unless nil, is the items to hide in place of the cheapest view, such as a
	// [View]'s Hidden. They are proved safe first.
	Hide        []string
	Certificate string // its path; Path + ".certificate.json" if empty
	Format      string // where Path's extension does not settle it
	Force       bool   // replace earlier output; an input is never replaced
	Strict      bool   // refuse on any warning
	Shuffle     bool   // publish the rows in an order that says nothing about them
	Verbatim    bool   // do not escape cells that a spreadsheet would run
	// Plan is the path of a saved plan or a certificate, whose items are hidden as those
	// of Hide are. Set at most one of the two.
	Plan string
	// Writer takes the view, in place of Path. It gets nothing until every run has been
	// checked. The view is in the runs' format unless Format names another. The certificate
	// is in Release.CertificateJSON, and also in a file if Certificate names one.
	Writer io.Writer

	// The next three apply to a view of provenance packages.

	NoData        bool // give the checksums of visible files, and not their bytes
	NoDescription bool // keep only the licence, authors and language of a package's description
	// FalseAlarms names the items and steps that only look as if they hold a credential.
	// The name "description" stands for a package's description.
	FalseAlarms []string
}

// MissingFile is a visible file that a published package describes, but does not hold,
// as the package that was read did not hold it either.
type MissingFile struct {
	Item string // the item that it belongs to
	Name string
}

// Release is a published view.
type Release struct {
	View
	Certificate   string // where it is
	Rows, Skipped int64
	Warnings      []Warning
	Columns       []string // those that the view has
	Unnamed       []string // columns of the runs that were left out, as the workflow does not name them
	// CertificateJSON is the certificate's content, to hand out with the view.
	CertificateJSON []byte
	MissingFiles    []MissingFile
	// Rehearsal is what a rival could learn from the view. It is short unless the workflow sets
	// max_learned, and nil for a release that was only verified.
	Rehearsal *Rehearsal
}

// Warning is a sign of a leak that lies outside the model, and so outside the proof.
// docs/warnings.md lists the kinds.
type Warning struct {
	Kind          string
	Items         []string
	Message, Hint string
}

func warningsOf(found []warn.Warning) []Warning {
	var warnings []Warning
	for _, w := range found {
		warnings = append(warnings, Warning{
			Kind:    string(w.Kind),
			Items:   w.Items,
			Message: reword(w.Message),
			Hint:    reword(w.Hint),
		})
	}
	return warnings
}

// Publish writes a safe view of the runs, with its certificate. Every run is checked
// against the workflow. After an error, nothing has been written.
func (w *Workflow) Publish(ctx context.Context, out Output) (*Release, error) {
	switch {
	case out.Path == "" && out.Writer == nil:
		return nil, errorOf(diag.New("there is nowhere to write the view").Hint("set Output.Path or Output.Writer"))
	case out.Path != "" && out.Writer != nil:
		return nil, errorOf(diag.New("Output.Path and Output.Writer are both set").Hint("set only one"))
	case out.Writer != nil:
		out.Path = store.Stream
	}
	o := w.options
	o.Source.OutFormat = out.Format
	o.Source.Shuffle = out.Shuffle
	o.Source.Packages = store.PackageOptions{
		NoData:        out.NoData,
		NoDescription: out.NoDescription,
		FalseAlarms:   out.FalseAlarms,
	}
	o.Source.Verbatim = out.Verbatim
	choice := w.choice(out.Hide, out.Plan)
	return do(w, o, func(job *release.Job) (*Release, error) {
		job.Publishing = true
		v, err := job.Choose(ctx, choice)
		if err != nil {
			return nil, err
		}
		published, err := job.Publish(ctx, v, release.Output{
			Location:    out.Path,
			Writer:      out.Writer,
			Certificate: out.Certificate,
			Force:       out.Force,
			Strict:      out.Strict,
			Protect:     choice.Inputs(),
		})
		if err != nil {
			return nil, err
		}
		written := published.Certificate.View
		var missing []MissingFile
		for _, file := range published.MissingFiles {
			missing = append(missing, MissingFile(file))
		}
		return &Release{
			View:            *viewOf(job, v),
			Certificate:     published.CertificatePath,
			Rows:            written.Rows,
			Skipped:         written.Skipped,
			Warnings:        warningsOf(published.Warnings),
			Columns:         written.Columns,
			Unnamed:         published.Unnamed,
			MissingFiles:    missing,
			CertificateJSON: published.Certificate.Encode(),
			Rehearsal:       rehearsalOf(job.W, published.Rehearsal),
		}, nil
	})
}

// Verify checks a published view against its certificate: its digest, its columns and its
// proof. certificate may be empty for the one beside the view. A mismatch is an [ErrUnsafe].
// In the [Future] scope with declared domains it needs no runs.
func (w *Workflow) Verify(ctx context.Context, path, certificate string) (*View, error) {
	verified, err := w.VerifyRelease(ctx, path, certificate)
	if err != nil {
		return nil, err
	}
	return &verified.View, nil
}

// VerifyRelease is like [Workflow.Verify], and also returns the rows and columns that are
// certified. A certificate has no warnings or unnamed columns, so those fields are empty.
func (w *Workflow) VerifyRelease(ctx context.Context, path, certificate string) (*Release, error) {
	return do(w, w.options, func(job *release.Job) (*Release, error) {
		passed, err := job.Verify(ctx, path, certificate)
		if err != nil {
			return nil, err
		}
		written := passed.Certificate.View
		return &Release{
			View:            *viewOf(job.With(passed.W, passed.View.Scope, nil), passed.View),
			Certificate:     certificate,
			Rows:            written.Rows,
			Skipped:         written.Skipped,
			Columns:         written.Columns,
			CertificateJSON: passed.Certificate.Encode(),
		}, nil
	})
}
