package release

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// history is the releases that were made before. An observer may have them all, so
// a new view must be safe together with them.
type history []*earlier

// earlier is one release that was made before.
type earlier struct {
	path    string // of its certificate
	cert    *certificate.Certificate
	shown   model.Set
	checked *store.Facts // runs that its own are known to be among
}

func readHistory(w *model.Workflow, paths []string) (history, error) {
	var all history
	for _, path := range paths {
		cert, err := ReadCertificate(path)
		if err != nil {
			return nil, err
		}
		columns := make([]table.Column, len(cert.View.Columns))
		for i, name := range cert.View.Columns {
			columns[i].Name = name
		}
		binding, err := validate.Bind(w, path, columns, w.Set().Complement())
		if err != nil {
			return nil, err
		}
		levels, err := proof.CertifiedLevels(w, cert)
		if err != nil {
			problem := diag.Flatten(err)[0]
			return nil, diag.Place{File: path}.Errorf("%s", problem.Message).Hint("%s", problem.Remedy)
		}
		binding.BindLevels(w, columns, levels)
		if len(binding.Unnamed) > 0 {
			return nil, diag.Place{File: path}.
				Errorf("the earlier release shows what the workflow does not name: %s", diag.Some(binding.Unnamed, 12)).
				Hint("check that it is this workflow's; name each such column under data, " +
					"or with column: if its item was renamed")
		}
		shown := w.Set(binding.Order...)
		for it, item := range w.Items { // coarser bands follow from whatever was published
			shown[it] = shown[it] || item.Band != nil && shown[item.Band.From]
		}
		all = append(all, &earlier{path: path, cert: cert, shown: shown})
	}
	return all, nil
}

// keepPromises returns the workflow with its demands raised to all that the earlier certificates claim.
// Otherwise a later view could make an earlier certificate untrue.
func (h history) keepPromises(w *model.Workflow, o store.Options) (*model.Workflow, error) {
	if len(h) == 0 {
		return w, nil
	}
	w = w.Clone()
	for _, release := range h {
		claims, strangers := proof.Claimed(w, release.cert)
		for _, name := range strangers {
			if step, ok := release.cert.Steps[name]; ok && step.Required <= 1 {
				continue // Nothing was promised of it.
			}
			return nil, diag.Place{File: release.path}.
				Errorf("the earlier release protects %q, and this workflow does not", name).
				Hint("keep that step private under the same name, or that item's demand, " +
					"so that its promise can be kept")
		}
		for _, claim := range claims {
			if w.Raise(claim.Demand) {
				o.Notify("%s, as the certificate %s promises that", w.Asks(claim.Demand), release.path)
			}
		}
	}
	return w, nil
}

// shown returns the items that any earlier release shows.
func (h history) shown(w *model.Workflow) model.Set {
	shown := w.Set()
	for _, release := range h {
		shown.Add(release.shown.List()...)
	}
	return shown
}

// apply returns a copy of the workflow in which the items already published are always shown.
func (h history) apply(w *model.Workflow) *model.Workflow {
	together := w.Clone()
	for _, item := range h.shown(w).List() {
		together.Items[item].Show = model.Always
	}
	return together
}

// stillSecret returns those of a view's hidden items that no earlier release shows.
func (h history) stillSecret(w *model.Workflow, hidden model.Set) model.Set {
	return w.Set(h.shown(w).Complement().Among(hidden.List())...)
}

// explain adds to a refusal what the earlier releases have to do with it. items is what the user asked to hide.
func (h history) explain(w *model.Workflow, refusal error, items []int) error {
	if len(h) == 0 {
		return refusal
	}
	if conflict, ok := errors.AsType[*plan.Conflict](refusal); ok {
		conflict.Published = h.shown(w)
		return conflict
	}
	tooLate := h.shown(w).Among(items)
	if len(tooLate) == 0 || !errors.Is(refusal, diag.ErrUnsafe) {
		return refusal
	}
	problem := diag.Flatten(refusal)[0]
	problem.Message += "; an earlier release already shows " + diag.Some(w.Names(tooLate), 12)
	return problem
}

// checkIncluded makes sure that the runs include those of every earlier release,
// because a proof for recorded runs says nothing of what other runs give away.
func (h history) checkIncluded(ctx context.Context, w *model.Workflow, facts *store.Facts, o store.Options) error {
	for _, release := range h {
		if release.checked == facts {
			continue
		}
		included := release.cert.View.Rows <= facts.Rows
		location, usualName := strings.CutSuffix(release.path, certificate.Suffix)
		if _, err := os.Stat(location); err == nil && usualName {
			hidden := release.shown.Complement()
			view, err := readView(ctx, w, location, hidden, release.cert, o)
			if err != nil {
				return err
			}
			included, _ = among(view.Runs, facts.Runs, hidden)
		} else if included && release.checked == nil {
			o.Notify("the view of %s is not beside it; its runs are taken to be among these", release.path)
		}
		if !included {
			const message = "the release of %s has runs that are not among these, and they may give more away"
			return diag.Undecided(message, release.path).Hint("add its runs to --runs, or plan in the future scope")
		}
		release.checked = facts
	}
	return nil
}
