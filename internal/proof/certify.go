package proof

import (
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof/certificate"
)

// Certify returns the certificate of the view, as it was published.
func (v *View) Certify(published certificate.View) *certificate.Certificate {
	w := v.w
	cert := &certificate.Certificate{
		Version:   certificate.Version,
		Workflow:  w.Name,
		Scope:     v.checked.Scope,
		Statement: certificate.Statement(v.checked.Scope),
		Hidden:    w.SortedNames(v.checked.Hidden.List()),
		Steps:     map[string]certificate.Step{},
		View:      published,
	}
	for i, demand := range w.Demands {
		cover := v.checked.Covers[i]
		cert.Steps[w.Steps[demand.Step].Name] = certificate.Step{
			Required: int64(demand.Gamma),
			Rule:     string(cover.Rule),
			Base:     w.SortedNames(cover.Base),
			Sealed:   w.SortedNames(cover.Sealed),
		}
	}
	return cert
}

const otherWorkflow = "use the workflow file that the view was published with"

// Claims returns the view that a certificate describes, which is not yet proved. It also returns the
// workflow with the demands that the certificate claims to meet, which must be no lower than asked's own.
func Claims(asked *model.Workflow, cert *certificate.Certificate) (*model.Workflow, *model.View, error) {
	if cert.Statement != certificate.Statement(cert.Scope) {
		return nil, nil, diag.Unsafe("the certificate's statement is not that of the %s scope", cert.Scope).
			Hint("use the file as scrim publish wrote it")
	}
	r := claimReader{w: asked.Clone()}
	w := r.w
	view := &model.View{Scope: cert.Scope, Hidden: w.Set(r.items(cert.Hidden)...)}
	view.Cost = w.Cost(view.Hidden)
	for i := range w.Demands {
		demand := &w.Demands[i]
		name := w.Steps[demand.Step].Name
		claim, ok := cert.Steps[name]
		if !ok {
			return nil, nil, diag.Unsafe("the certificate has no proof for private step %q", name).Hint(otherWorkflow)
		}
		if claim.Required < int64(demand.Gamma) {
			const message = "step %q asks for Γ = %v, and the certificate claims only %d"
			return nil, nil, diag.Unsafe(message, name, demand.Gamma, claim.Required).
				Hint("if the view was published with --gamma, and that is enough for you, pass it here too")
		}
		demand.Gamma = value.Count(claim.Required)
		view.Covers = append(view.Covers, model.Cover{
			Step:   demand.Step,
			Rule:   model.Rule(claim.Rule),
			Base:   r.items(claim.Base),
			Sealed: r.items(claim.Sealed),
		})
	}
	for _, name := range slices.Sorted(maps.Keys(cert.Steps)) {
		if step, ok := w.Step(name); !ok || !w.Steps[step].Private {
			const message = "the certificate has a proof for %q, which is no private step of the workflow"
			return nil, nil, diag.Unsafe(message, name).Hint(otherWorkflow)
		}
	}
	return w, view, r.err
}

// claimReader turns a certificate's names into items, and remembers the first that is none.
type claimReader struct {
	w   *model.Workflow
	err error
}

func (r *claimReader) items(names []string) []int {
	var items []int
	for _, name := range names {
		if item, ok := r.w.Item(name); ok {
			items = append(items, item)
		} else if r.err == nil {
			r.err = diag.Unsafe("the certificate names an item %q, which the workflow does not have", name).
				Hint(otherWorkflow)
		}
	}
	return items
}
