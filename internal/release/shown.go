package release

import (
	"context"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// readView reads a published view as runs that lack the hidden items.
func readView(
	ctx context.Context, w *model.Workflow, location string,
	hidden model.Set, cert *certificate.Certificate, user store.Options,
) (*store.Facts, error) {
	o := store.Options{Progress: user.Progress}
	if _, err := table.Named(cert.View.Format); err == nil {
		o.Options = table.ViewOptions(cert.View.Format, cert.View.Columns, cert.View.Reading)
	}
	source, err := store.Open(ctx, []string{location}, o)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	need := proofNeed(w, model.Recorded)
	need.Redacted = true
	need.Levels = append([]int{}, w.PublishedLevels(hidden)...)
	facts, err := source.Check(ctx, w, need)
	if err != nil {
		return nil, err
	}
	showBlanks(w, facts.Runs, hidden)
	return facts, nil
}

// showBlanks gives cells to the visible items that were read as absent, being empty in every row.
func showBlanks(w *model.Workflow, runs *model.Runs, hidden model.Set) {
	for _, item := range hidden.Complement().List() {
		if w.Items[item].InStep() && !runs.Has(item) {
			runs.Codes[item] = make([]uint32, runs.Len())
			runs.Values[item] = []value.Value{{}}
		}
	}
}

// among reports whether every run of a view is one of runs, and whether the view has all of them.
func among(view, runs *model.Runs, hidden model.Set) (some, all bool) {
	lacking := func(item int) bool { return !runs.Has(item) || !view.Has(item) }
	items := slices.DeleteFunc(hidden.Complement().List(), lacking)
	// Put the view's runs after the others, in the same codes, and see whether any starts a group of its own.
	both := &model.Runs{
		Row:    slices.Concat(runs.Row, view.Row),
		Codes:  make([][]uint32, len(hidden)),
		Values: runs.Values,
	}
	for _, item := range items {
		codeOf := make(map[value.Value]uint32, len(runs.Values[item]))
		for code, v := range runs.Values[item] {
			codeOf[v] = uint32(code)
		}
		both.Codes[item] = slices.Grow(slices.Clone(runs.Codes[item]), view.Len())
		for run := range view.Len() {
			code, ok := codeOf[view.At(run, item)]
			if !ok {
				return false, false
			}
			both.Codes[item] = append(both.Codes[item], code)
		}
	}
	_, groups := both.Group(items)
	_, viewGroups := view.Group(items)
	some = !slices.ContainsFunc(groups, func(first int32) bool { return int(first) >= runs.Len() })
	return some, some && len(viewGroups) == len(groups)
}

// certificateBeside returns the certificate that goes with a file, or nil.
func certificateBeside(location string) *certificate.Certificate {
	cert, _ := ReadCertificate(strings.TrimRight(location, `/\`) + certificate.Suffix)
	return cert
}
