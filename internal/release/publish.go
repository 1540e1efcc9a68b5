package release

import (
	"context"
	"io"
	"slices"

	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
)

// Output says where to publish.
type Output struct {
	Location    string    // a path, "-" for standard output, or a database URL
	Writer      io.Writer // if set, where the location "-" leads
	Certificate string    // its path; empty for the usual place
	Force       bool      // replace what is there, unless it is an input
	Strict      bool      // refuse on any warning
	Protect     []string  // further inputs
}

// Published is what Publish did.
type Published struct {
	Certificate     *certificate.Certificate
	CertificatePath string
	Unnamed         []string // the columns that the workflow does not name
	Warnings        []warn.Warning
	MissingFiles    []store.MissingFile
	Rehearsal       *Rehearsal
}

// Publish writes a view of the runs with its certificate, whole or not at all. Every
// run is checked as it is written, and the proof is checked on those very runs.
func (j *Job) Publish(ctx context.Context, v *model.View, out Output) (*Published, error) {
	proved, err := j.Proved(ctx, v)
	if err != nil {
		return nil, err
	}
	src, err := j.Open(ctx)
	if err != nil {
		return nil, err
	}
	if err := j.checkFormulas(ctx, src); err != nil {
		return nil, err
	}
	staged, err := store.Stage(ctx, src, j.W, j.PublishNeed(v.Scope), store.Output{
		Location: out.Location, Writer: out.Writer, Certificate: out.Certificate, View: proved,
		Force: out.Force, Protect: slices.Concat(j.Inputs(ctx), out.Protect),
	}, j.Source)
	if err != nil {
		return nil, err
	}
	defer staged.Discard()
	facts := staged.Facts()
	j.runs.announce(facts, j.Source)
	if err := j.settleDoubts(ctx, facts, store.Need{}); err != nil {
		return nil, err
	}
	if err := j.checkSkipped(facts, v.Hidden); err != nil {
		return nil, err
	}
	// The runs may have changed since the view was planned, so it is proved again on those just written.
	proved, err = j.prove(ctx, proved.Describe(), facts)
	if err != nil {
		return nil, err
	}
	rehearsal, err := j.rehearseWritten(ctx, v, facts)
	if err != nil {
		return nil, err
	}
	p := &Published{Unnamed: facts.Unnamed, Warnings: warn.Check(j.W, v.Hidden, facts, j.Source.Shuffle)}
	p.MissingFiles = facts.MissingFiles
	if out.Strict {
		if err := warn.Strict(p.Warnings); err != nil {
			return nil, err
		}
	}
	p.Certificate = proved.Certify(staged.View())
	p.CertificatePath, err = staged.Commit(ctx, p.Certificate.Encode())
	if err != nil {
		return nil, err
	}
	p.Rehearsal = <-rehearsal
	return p, nil
}

// PublishNeed returns what Publish collects from the runs, for the proof, the warnings and the rehearsal.
func (j *Job) PublishNeed(scope model.Scope) store.Need {
	need := proofNeed(j.W, scope)
	need.Sample = max(warn.SampleRows(j.W), j.publishedSample())
	return need
}
