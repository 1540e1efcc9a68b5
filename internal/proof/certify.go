package proof

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
)

// Certify returns the certificate of the view, as it was published.
func (v *View) Certify(published certificate.View) *certificate.Certificate {
	w := v.w
	cert := &certificate.Certificate{
		Version:  certificate.Version,
		Workflow: w.Name,
		Scope:    v.checked.Scope,
		Hidden:   w.SortedNames(w.WithoutLevels(v.checked.Hidden.List())),
		Banded:   certifyBands(w, v.checked.Hidden),
		Steps:    map[string]certificate.Step{},
		Items:    map[string]certificate.Item{},
		View:     published,
	}
	if v.extended {
		cert.Version = certificate.ExtendedVersion
	}
	for i, d := range w.Demands {
		proof := v.named(v.checked.Covers[i])
		count := certificate.Step{Required: int64(d.Gamma), Proof: proof}
		if d.Item == model.Joint {
			if !w.Steps[d.Step].Secret {
				cert.Steps[w.Steps[d.Step].Name] = count
			}
			continue
		}
		item := cert.Items[w.Items[d.Item].Name]
		item.Secret = w.Steps[d.Step].Secret
		if d.OnSpread() {
			item.Spread = &certificate.Spread{Required: d.Spread.Width, Relative: d.Spread.Relative, Proof: proof}
		} else {
			item.Gamma = &count
		}
		cert.Items[w.Items[d.Item].Name] = item
	}
	cert.Statement = cert.Guarantee()
	return cert
}

// named returns a cover as a certificate gives it. In format 1 the checker lists the ranges, and needs no cuts.
func (v *View) named(cover model.Cover) certificate.Proof {
	proof := certificate.Proof{
		Rule:   string(cover.Rule),
		Base:   v.w.SortedNames(cover.Base),
		Sealed: v.w.SortedNames(cover.Sealed),
	}
	if v.extended {
		proof.Cuts = map[string][]float64{}
		for item, cuts := range cover.Cuts {
			proof.Cuts[v.w.Items[item].Name] = append([]float64{}, cuts...)
		}
	}
	return proof
}

// extended reports whether a proved view needs format 2 of the certificate.
func (c *checker) extended(view *model.View) bool {
	if c.w.Extended || len(c.w.ItemDemands()) > 0 || len(c.w.Demands) == 0 {
		return true
	}
	return slices.ContainsFunc(view.Covers, func(cover model.Cover) bool {
		if cover.Rule != model.Coarsening {
			return false
		}
		cone, err := c.cone(cover)
		return err != nil || !cone.listable()
	})
}
