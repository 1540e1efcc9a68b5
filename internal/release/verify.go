package release

import (
	"context"
	"maps"
	"os"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
)

// Verified is a published view that has passed.
type Verified struct {
	Certificate *certificate.Certificate
	W           *model.Workflow // the job's, with the Γ that the certificate claims
	View        *model.View
}

// Verify checks a published view against its certificate: its digest, its columns
// and its proof. certificatePath is empty for the usual place. A mismatch is a
// diag.Unsafe. It reads the runs only if the proof rests on them.
func (j *Job) Verify(ctx context.Context, location, certificatePath string) (*Verified, error) {
	published, err := store.OpenPublished(ctx, location, j.Source)
	if err != nil {
		return nil, err
	}
	defer published.Close()
	var cert *certificate.Certificate
	if certificatePath != "" {
		cert, err = ReadCertificate(certificatePath)
	} else if name, data, e := published.Certificate(ctx); e != nil {
		err = e
	} else {
		cert, err = certificate.Decode(name, data)
	}
	if err != nil {
		return nil, err
	}
	w, v, err := claims(j.W, cert)
	if err != nil {
		return nil, err
	}
	if err := published.Verify(ctx, w, v.Hidden, cert); err != nil {
		return nil, err
	}
	claimed := j.With(w, cert.Scope, nil)
	if cert.Scope == model.Recorded {
		err = claimed.verifyRecorded(ctx, v, cert, location)
	} else {
		err = claimed.verifyFuture(ctx, v)
	}
	if err != nil {
		return nil, err
	}
	return &Verified{cert, w, v}, nil
}

// verifyFuture turns to the runs only if the declared domains are not enough.
func (j *Job) verifyFuture(ctx context.Context, v *model.View) error {
	err := j.prove(ctx, v, &store.Facts{})
	uncounted := j.W.Set(j.W.Uncounted()...)
	i := slices.IndexFunc(v.Covers, func(c model.Cover) bool { return len(uncounted.Among(c.Base)) > 0 })
	if err == nil || i < 0 {
		return err
	}
	if _, err := j.Open(ctx); err != nil {
		return append(diag.List{diag.New("the proof counts the values of %s in the runs, as the workflow declares no domain",
			diag.Some(j.W.Names(uncounted.Among(v.Covers[i].Base)), 12)).
			Hint("pass --runs, or ask the publisher for a workflow file with domains")}, diag.Flatten(err)...)
	}
	facts, err := j.evidence(ctx, v.Scope)
	if err != nil {
		return err
	}
	return j.prove(ctx, v, facts)
}

// ReadCertificate reads a certificate's file.
func ReadCertificate(path string) (*certificate.Certificate, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, diag.Place{File: path}.Errorf("cannot read the certificate").Because(err).
			Hint("give the path of a %s file", certificate.Suffix)
	}
	return certificate.Decode(path, data)
}

// claims returns the view that a certificate describes, and the workflow with the Γ
// that it claims, which must be no less than the workflow's own.
func claims(asked *model.Workflow, cert *certificate.Certificate) (*model.Workflow, *model.View, error) {
	const remedy = "use the workflow file that the view was published with"
	if cert.Statement != Statement(cert.Scope) {
		return nil, nil, diag.Unsafe("the certificate's statement is not that of the %s scope", cert.Scope).Hint("use the file as scrim publish wrote it")
	}
	w := asked.Clone()
	var problems diag.List
	resolve := func(names []string) []int {
		var items []int
		for _, name := range names {
			if it, ok := w.Item(name); ok {
				items = append(items, it)
			} else if len(problems) == 0 {
				problems.Add(diag.Unsafe("the certificate names an item %q, which the workflow does not have", name).Hint(remedy))
			}
		}
		return items
	}
	v := &model.View{Scope: cert.Scope, Hidden: w.Set(resolve(cert.Hidden)...)}
	v.Cost = w.Cost(v.Hidden)
	for _, p := range w.Privates() {
		step := &w.Steps[p]
		claim, ok := cert.Steps[step.Name]
		if !ok {
			return nil, nil, diag.Unsafe("the certificate has no proof for private step %q", step.Name).Hint(remedy)
		}
		if claim.Required < int64(w.Gamma(p)) {
			return nil, nil, diag.Unsafe("step %q asks for Γ = %v, and the certificate claims only %d", step.Name, w.Gamma(p), claim.Required).
				Hint("if the view was published with --gamma, and that is enough for you, pass it here too")
		}
		w.StepDemand(p).Gamma = value.Count(claim.Required)
		v.Covers = append(v.Covers, model.Cover{Step: p, Rule: model.Rule(claim.Rule), Base: resolve(claim.Base), Sealed: resolve(claim.Sealed)})
	}
	for _, name := range slices.Sorted(maps.Keys(cert.Steps)) {
		if s, ok := w.Step(name); !ok || !w.Steps[s].Private {
			return nil, nil, diag.Unsafe("the certificate has a proof for %q, which is no private step of the workflow", name).Hint(remedy)
		}
	}
	return w, v, problems.Err()
}
