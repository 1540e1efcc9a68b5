package release

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// earlier is a release that was made before.
type earlier struct {
	path    string // of its certificate
	cert    *certificate.Certificate
	shown   model.Set
	checked *store.Facts // runs that its own are known to be among
}

func readEarlier(w *model.Workflow, paths []string) ([]*earlier, error) {
	var all []*earlier
	for _, path := range paths {
		cert, err := ReadCertificate(path)
		if err != nil {
			return nil, err
		}
		columns := make([]table.Column, len(cert.View.Columns))
		for i, name := range cert.View.Columns {
			columns[i].Name = name
		}
		b, err := validate.Bind(w, path, columns, w.Set().Complement())
		if err != nil {
			return nil, err
		}
		if len(b.Unnamed) > 0 {
			return nil, diag.Place{File: path}.Errorf("the earlier release shows what the workflow does not name: %s", diag.Some(b.Unnamed, 12)).
				Hint("check that it is this workflow's; name each such column under data, or with column: if its item was renamed")
		}
		all = append(all, &earlier{path: path, cert: cert, shown: w.Set(b.Order...)})
	}
	return all, nil
}

// published returns the items that the earlier releases show.
func (j *Job) published() model.Set {
	shown := j.W.Set()
	for _, e := range j.earlier {
		shown.Add(e.shown.List()...)
	}
	return shown
}

// union returns the job for what all releases show together, in which the items
// already published are always shown.
func (j *Job) union() *Job {
	u := j.With(j.W.Clone(), j.Scope, j.Rules)
	for _, it := range j.published().List() {
		u.W.Items[it].Show = model.Always
	}
	u.earlier = nil
	return u
}

// stillSecret returns those of a view's hidden items that no earlier release shows.
func (j *Job) stillSecret(hidden model.Set) model.Set {
	return j.W.Set(j.published().Complement().Among(hidden.List())...)
}

// afterwards finds a view of the union. It hides the given items as well, and those
// marked show: never, though no proof may count on any that is already published.
func (j *Job) afterwards(ctx context.Context, items []int, find func(union *Job) (*model.View, error)) (*model.View, error) {
	if j.Scope == model.Recorded {
		r, err := j.record(ctx)
		if err == nil {
			err = j.coversEarlier(ctx, r.facts)
		}
		if err != nil {
			return nil, err
		}
	}
	published, never := j.published(), j.W.Marked(model.Never).List()
	v, err := find(j.union())
	if c, ok := errors.AsType[*plan.Conflict](err); ok {
		c.Published = published
		return nil, c
	}
	if err != nil {
		if again := published.Among(items); len(again) > 0 && errors.Is(err, diag.ErrUnsafe) {
			problem := diag.Flatten(err)[0]
			problem.Message += "; an earlier release already shows " + diag.Some(j.W.Names(again), 12)
			return nil, problem
		}
		return nil, err
	}
	if out := published.Among(never); len(out) > 0 {
		j.Source.Notify("an earlier release already shows %s, so no proof counts on hiding it", diag.Some(j.W.Names(out), 12))
	}
	v.Hidden.Add(slices.Concat(items, never)...)
	v.Cost = j.W.Cost(v.Hidden)
	return v, nil
}

// proveUnion is prove for a view together with the earlier releases.
func (j *Job) proveUnion(ctx context.Context, v *model.View, facts *store.Facts) error {
	if v.Scope == model.Recorded && !slices.Contains(facts.Absent, true) {
		if err := j.coversEarlier(ctx, facts); err != nil {
			return err
		}
	}
	together := *v
	together.Hidden = j.stillSecret(v.Hidden)
	return j.union().prove(ctx, &together, facts)
}

// coversEarlier makes sure that the runs include those of every earlier release: a
// proof for recorded runs says nothing of what other runs give away.
func (j *Job) coversEarlier(ctx context.Context, facts *store.Facts) error {
	for _, e := range j.earlier {
		if e.checked == facts {
			continue
		}
		included := e.cert.View.Rows <= facts.Rows
		location, beside := strings.CutSuffix(e.path, certificate.Suffix)
		if _, err := os.Stat(location); err == nil && beside {
			view, err := j.readView(ctx, location, e.shown.Complement(), e.cert)
			if err != nil {
				return err
			}
			included, _ = among(view.Runs, facts.Runs, e.shown.Complement())
		} else if included && e.checked == nil {
			j.Source.Notify("the view of %s is not beside it; its runs are taken to be among these", e.path)
		}
		if !included {
			return diag.Undecided("the release of %s has runs that are not among these, and they may give more away", e.path).
				Hint("add its runs to --runs, or plan in the future scope")
		}
		e.checked = facts
	}
	return nil
}
