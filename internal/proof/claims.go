package proof

import (
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof/certificate"
)

const otherWorkflow = "use the workflow file that the view was published with"

// Claim is one demand that a certificate says is met, with its cover.
type Claim struct {
	Demand model.Demand
	proof  certificate.Proof
}

// Claims returns the view that a certificate describes, which is not yet proved. It also returns the
// workflow with the demands that the certificate claims to meet, which must include all of asked's own.
func Claims(asked *model.Workflow, cert *certificate.Certificate) (*model.Workflow, *model.View, error) {
	if cert.Statement != cert.Guarantee() {
		return nil, nil, diag.Unsafe("the certificate's statement is not that of the %s scope", cert.Scope).
			Hint("use the file as scrim publish wrote it")
	}
	claims, strangers := Claimed(asked, cert)
	claimOf := map[model.Demand]Claim{}
	for _, claim := range claims {
		claimOf[claim.Demand.Measure()] = claim
	}
	for _, d := range asked.Demands {
		claim, ok := claimOf[d.Measure()]
		if err := checkClaim(asked, d, claim, ok); err != nil {
			return nil, nil, err
		}
	}
	if len(strangers) > 0 {
		const message = "the certificate has a proof for %q, which is no private step of the workflow, " +
			"nor an item that one protects"
		return nil, nil, diag.Unsafe(message, strangers[0]).Hint(otherWorkflow)
	}
	w := asked.Clone()
	for _, claim := range claims {
		w.Raise(claim.Demand)
	}
	r := nameReader{w: w}
	view := &model.View{Scope: cert.Scope, Hidden: w.Set(r.items(cert.Hidden)...)}
	for _, d := range w.Demands {
		cover := model.Cover{Step: d.Step, Rule: model.NoRule}
		if claim, ok := claimOf[d.Measure()]; ok {
			cover = r.cover(d.Step, claim.proof)
		}
		view.Covers = append(view.Covers, cover)
	}
	if r.err != nil {
		return nil, nil, r.err
	}
	if err := hideLevels(w, cert, view); err != nil {
		return nil, nil, err
	}
	view.Cost = w.Cost(view.Hidden)
	return w, view, nil
}

// checkClaim checks that a certificate claims at least what one of the workflow's demands asks.
func checkClaim(w *model.Workflow, d model.Demand, claim Claim, claimed bool) error {
	switch {
	case d.Item == model.Joint && w.Steps[d.Step].Secret:
		return nil // Such a step's demands are on its item.
	case !claimed && d.Item == model.Joint:
		return diag.Unsafe("the certificate has no proof for private %s", w.Subject(d)).Hint(otherWorkflow)
	case !claimed:
		return diag.Unsafe("%s, and the certificate has no proof of that", w.Asks(d)).Hint(otherWorkflow)
	case claim.Demand.Required() >= d.Required():
		return nil
	}
	problem := diag.Unsafe("%s, and the certificate claims only %s", w.Asks(d), d.Format(claim.Demand.Required()))
	if d.Item != model.Joint {
		return problem.Hint(otherWorkflow)
	}
	return problem.Hint("if the view was published with --gamma, and that is enough for you, pass it here too")
}

// Claimed returns the demands that a certificate says are met. strangers is the names in it
// that are neither a private step of the workflow nor an output of one.
func Claimed(w *model.Workflow, cert *certificate.Certificate) (claims []Claim, strangers []string) {
	for _, name := range slices.Sorted(maps.Keys(cert.Steps)) {
		step, ok := w.Step(name)
		if !ok || !w.Steps[step].Private {
			strangers = append(strangers, name)
			continue
		}
		claim := cert.Steps[name]
		d := model.Demand{Step: step, Item: model.Joint, Gamma: value.Count(claim.Required)}
		claims = append(claims, Claim{Demand: d, proof: claim.Proof})
	}
	for _, name := range slices.Sorted(maps.Keys(cert.Items)) {
		item, ok := w.Item(name)
		if !ok || w.Items[item].Producer < 0 || !w.Steps[w.Items[item].Producer].Private {
			strangers = append(strangers, name)
			continue
		}
		step := w.Items[item].Producer
		claim := cert.Items[name]
		if claim.Gamma != nil {
			d := model.Demand{Step: step, Item: item, Gamma: value.Count(claim.Gamma.Required)}
			claims = append(claims, Claim{Demand: d, proof: claim.Gamma.Proof})
		}
		if claim.Spread != nil && claim.Spread.Required > 0 {
			spread := model.Spread{Width: claim.Spread.Required, Relative: claim.Spread.Relative}
			d := model.Demand{Step: step, Item: item, Spread: spread}
			claims = append(claims, Claim{Demand: d, proof: claim.Spread.Proof})
		}
	}
	return claims, strangers
}

// nameReader turns a certificate's names into items, and remembers the first that is none.
type nameReader struct {
	w   *model.Workflow
	err error
}

func (r *nameReader) items(names []string) []int {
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

func (r *nameReader) cover(step int, proof certificate.Proof) model.Cover {
	cover := model.Cover{
		Step:   step,
		Rule:   model.Rule(proof.Rule),
		Base:   r.items(proof.Base),
		Sealed: r.items(proof.Sealed),
		Cuts:   map[int][]float64{},
	}
	for _, name := range slices.Sorted(maps.Keys(proof.Cuts)) {
		for _, item := range r.items([]string{name}) {
			cover.Cuts[item] = proof.Cuts[name]
		}
	}
	return cover
}
