package scrim

import (
	"context"

	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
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
}

// Release is a published view.
type Release struct {
	View
	Certificate   string // where it is
	Rows, Skipped int64
	Warnings      []Warning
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
		warnings = append(warnings, Warning{string(w.Kind), w.Items, w.Message, w.Hint})
	}
	return warnings
}

// Publish writes a safe view of the runs, with its certificate. Every run is checked
// against the workflow. After an error, nothing has been written.
func (w *Workflow) Publish(ctx context.Context, out Output) (*Release, error) {
	if out.Path == "" {
		return nil, diag.New("there is nowhere to write the view").Hint("set Output.Path")
	}
	o := w.options
	o.Source.OutFormat, o.Source.Shuffle, o.Source.Verbatim = out.Format, out.Shuffle, out.Verbatim
	return do(w, o, func(job *release.Job) (_ *Release, err error) {
		var v *model.View
		if out.Hide == nil {
			v, err = job.Plan(ctx)
		} else {
			v, err = judge(ctx, job, out.Hide)
		}
		if err != nil {
			return nil, err
		}
		p, err := job.Publish(ctx, v, release.Output{Location: out.Path, Certificate: out.Certificate, Force: out.Force, Strict: out.Strict})
		if err != nil {
			return nil, err
		}
		return &Release{*viewOf(job.W, v), p.CertificatePath, p.Certificate.View.Rows, p.Certificate.View.Skipped, warningsOf(p.Warnings)}, nil
	})
}

// Verify checks a published view against its certificate: its digest, its columns and its
// proof. certificate may be empty for the one beside the view. A mismatch is an [ErrUnsafe].
// In the [Future] scope with declared domains it needs no runs.
func (w *Workflow) Verify(ctx context.Context, path, certificate string) (*View, error) {
	return do(w, w.options, func(job *release.Job) (*View, error) {
		passed, err := job.Verify(ctx, path, certificate)
		if err != nil {
			return nil, err
		}
		return viewOf(passed.W, passed.View), nil
	})
}
