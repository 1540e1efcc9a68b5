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
	staged, err := store.Stage(ctx, src, j.W, j.PublishNeed(v.Scope), store.Output{
		Location: out.Location, Writer: out.Writer, Certificate: out.Certificate, View: proved,
		Force: out.Force, Protect: slices.Concat(j.Inputs(ctx), out.Protect),
	}, j.Source)
	if err != nil {
		return nil, err
	}
	defer staged.Discard()
	facts := staged.Facts()
	j.announce(facts)
	if err := j.findGaps(facts); err != nil {
		return nil, err
	}
	if err := j.prove(ctx, v, facts); err != nil {
		return nil, err
	}
	p := &Published{Unnamed: facts.Unnamed, Warnings: warn.Check(j.W, v.Hidden, facts, j.Source.Shuffle)}
	if out.Strict {
		if err := warn.Strict(p.Warnings); err != nil {
			return nil, err
		}
	}
	p.Certificate = certify(j.W, v, staged.View())
	if p.CertificatePath, err = staged.Commit(ctx, p.Certificate.Encode()); err != nil {
		return nil, err
	}
	return p, nil
}

// PublishNeed returns what Publish collects from the runs, for the proof and the warnings.
func (j *Job) PublishNeed(scope model.Scope) store.Need {
	need := j.need(scope)
	need.Sample = warn.SampleRows(j.W)
	return need
}

// Statement returns the guarantee of a scope in plain words. Verify compares it, so
// the words are part of the certificate's format.
func Statement(scope model.Scope) string {
	const guarantee = "each private step keeps at least its required number of possible outputs for every input that it was run on."
	if scope == model.Recorded {
		return "For these runs only, and not for any that are added, removed or changed: " + guarantee
	}
	return "For any runs over the workflow's domains, those not yet made included: " + guarantee
}

func certify(w *model.Workflow, v *model.View, published certificate.View) *certificate.Certificate {
	c := &certificate.Certificate{
		Version: certificate.Version, Workflow: w.Name, Scope: v.Scope, Statement: Statement(v.Scope),
		Hidden: HiddenNames(w, v), Steps: map[string]certificate.Step{}, View: published,
	}
	for _, cv := range v.Covers {
		step := &w.Steps[cv.Step]
		c.Steps[step.Name] = certificate.Step{
			Required: int64(w.Gamma(cv.Step)), Rule: string(cv.Rule), Base: sortedNames(w, cv.Base), Sealed: sortedNames(w, cv.Sealed),
		}
	}
	return c
}
