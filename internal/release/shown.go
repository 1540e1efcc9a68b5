package release

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// small reports whether the runs are files that are quick to read unasked.
func (j *Job) small(ctx context.Context) bool {
	if slices.ContainsFunc(j.Runs, func(l string) bool { return l == "-" || store.IsURL(l) }) {
		return false
	}
	var bytes int64
	for _, path := range slices.Compact(slices.Sorted(slices.Values(j.Inputs(ctx)))) {
		if info, err := os.Stat(path); err == nil {
			bytes += info.Size()
		}
	}
	return bytes <= 16<<20
}

// readView reads a published view as runs that lack the hidden items.
func (j *Job) readView(ctx context.Context, location string, hidden model.Set, cert *certificate.Certificate) (*store.Facts, error) {
	o := store.Options{Progress: j.Source.Progress}
	if _, err := table.Named(cert.View.Format); err == nil {
		o.Options = table.ViewOptions(cert.View.Format, cert.View.Columns, cert.View.Reading)
	}
	src, err := store.Open(ctx, []string{location}, o)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	need := j.recordedNeed()
	need.Redacted = true
	facts, err := src.Check(ctx, j.W, need)
	if err != nil {
		return nil, err
	}
	showBlanks(j.W, facts.Runs, hidden)
	return facts, nil
}

// showBlanks gives cells to the visible items that were read as absent, being empty in every row.
func showBlanks(w *model.Workflow, runs *model.Runs, hidden model.Set) {
	for _, it := range hidden.Complement().List() {
		if w.Items[it].InStep() && !runs.Has(it) {
			runs.Codes[it], runs.Values[it] = make([]uint32, runs.Len()), []value.Value{{}}
		}
	}
}

// among reports whether every run of a view is one of runs, and whether it is all of them.
func among(view, runs *model.Runs, hidden model.Set) (some, all bool) {
	both := &model.Runs{Row: slices.Concat(runs.Row, view.Row), Codes: make([][]uint32, len(hidden)), Values: runs.Values}
	items := slices.DeleteFunc(hidden.Complement().List(), func(it int) bool { return !runs.Has(it) || !view.Has(it) })
	for _, it := range items {
		codeOf := make(map[value.Value]uint32, len(runs.Values[it]))
		for code, v := range runs.Values[it] {
			codeOf[v] = uint32(code)
		}
		both.Codes[it] = slices.Grow(slices.Clone(runs.Codes[it]), view.Len())
		for run := range view.Len() {
			code, ok := codeOf[view.At(run, it)]
			if !ok {
				return false, false
			}
			both.Codes[it] = append(both.Codes[it], code)
		}
	}
	_, together := both.Group(items)
	_, shown := view.Group(items)
	some = !slices.ContainsFunc(together, func(run int32) bool { return int(run) >= runs.Len() })
	return some, some && len(shown) == len(together)
}

// verifyRecorded checks a proof on the runs, which must be those that the view shows.
// Without them it checks it on the view's own cells, for every world that might be the true one.
func (j *Job) verifyRecorded(ctx context.Context, v *model.View, cert *certificate.Certificate, location string) error {
	view, unread := j.readView(ctx, location, v.Hidden, cert)
	if _, err := j.Open(ctx); err != nil || slices.Equal(j.Runs, []string{location}) {
		if unread != nil {
			return unread
		}
		if err = j.prove(ctx, v, view); errors.Is(err, diag.ErrUnsafe) || errors.Is(err, diag.ErrUndecided) {
			problem := diag.Flatten(err)[0]
			problem.Message = "the view's own cells do not bear its certificate out: " + problem.Message
			if len(v.Hidden.Among(j.W.Uncounted())) > 0 { // their values can be counted only in the runs
				problem.Verdict = diag.ErrUndecided
			}
			return problem.Hint("pass --runs with the runs that it was published from, as the proof may rest on hidden values")
		}
		return err
	}
	skipping := *j
	skipping.Source.SkipBadRows = j.Source.SkipBadRows || cert.View.Skipped > 0
	facts, err := skipping.Facts(ctx, j.recordedNeed())
	if err != nil {
		return err
	}
	if unread != nil {
		return unread
	}
	if _, all := among(view.Runs, facts.Runs, v.Hidden); !all {
		return diag.Unsafe("the view is certified for its own runs only, and the runs given are others").
			Hint("pass --runs with the runs that it was published from, or with the view itself to judge by its visible cells alone")
	}
	return j.prove(ctx, v, facts)
}

// certificateBeside returns the certificate that goes with a file, or nil.
func certificateBeside(location string) *certificate.Certificate {
	cert, _ := ReadCertificate(strings.TrimRight(location, `/\`) + certificate.Suffix)
	return cert
}
