package proof

import (
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
)

// A certificate lists a banded item as hidden, since its exact value is, and says apart from that
// which level of its bands was published. It does not list the levels among the hidden items.

// certifyBands describes the levels that a view publishes, by item.
func certifyBands(w *model.Workflow, hidden model.Set) map[string]certificate.Bands {
	banded := map[string]certificate.Bands{}
	for _, level := range w.PublishedLevels(hidden) {
		banded[w.Items[w.Items[level].Band.Of].Name] = describeLevel(w, level)
	}
	return banded
}

func describeLevel(w *model.Workflow, level int) certificate.Bands {
	band := w.Items[level].Band
	return certificate.Bands{Column: w.Items[level].Column, Bands: len(band.Labels), SHA256: band.Digest()}
}

// CertifiedLevels returns the levels of bands that a certificate says were published. Each must be a
// level of the workflow with just the same bands. The result is not nil.
func CertifiedLevels(w *model.Workflow, cert *certificate.Certificate) ([]int, error) {
	levels := []int{}
	for _, name := range slices.Sorted(maps.Keys(cert.Banded)) {
		var own []int
		if item, ok := w.Item(name); ok {
			own = w.Items[item].Levels
		}
		i := slices.IndexFunc(own, func(level int) bool { return describeLevel(w, level) == cert.Banded[name] })
		if i < 0 {
			return nil, diag.Unsafe("the certificate has bands of %q that the workflow does not have", name).
				Hint("give that item the bands that it was published with")
		}
		levels = append(levels, own[i])
	}
	return levels, nil
}

// hideLevels adds to a certificate's view the levels of bands that it does not publish.
func hideLevels(w *model.Workflow, cert *certificate.Certificate, view *model.View) error {
	published, err := CertifiedLevels(w, cert)
	if err != nil {
		return err
	}
	view.Hidden = w.Set(w.Withholding(view.Hidden.List(), published)...)
	// A cover may mask a level that costs nothing, though a finer form is published.
	for _, cover := range view.Covers {
		for _, item := range slices.Concat(cover.Base, cover.Sealed) {
			if w.Items[item].Band != nil && !slices.Contains(published, item) {
				view.Hidden[item] = true
			}
		}
	}
	if !slices.Equal(w.Set(w.PublishedLevels(view.Hidden)...), w.Set(published...)) {
		return diag.Unsafe("the certificate has bands of an item that it does not hide").
			Hint("use the file as scrim publish wrote it")
	}
	return nil
}
