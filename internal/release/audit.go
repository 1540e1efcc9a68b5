package release

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// AuditOptions says which view to audit, and how.
type AuditOptions struct {
	// Hidden is the items that the view hides, besides those marked show: never. If it
	// is nil, the runs are taken as already redacted, and the view is what they show.
	Hidden         model.Set
	Exact, Lenient bool
}

// Audited is what an audit found. It holds names, counts and row numbers, and no cell.
type Audited struct {
	Verdict  audit.Verdict
	Hidden   model.Set // without what an earlier release shows
	Redacted bool      // the runs lack hidden items
	Rows     int64
	Steps    []audit.Bounds     // by step
	Leaks    map[int]audit.Leak // by step, for the unsafe ones
	Doubt    string             // what would settle an Unknown verdict
	// For an unsafe view, Repair is the cheapest safe one found that hides all that
	// it does. If there is none, Conflict says so.
	Repair   *model.View
	Conflict *plan.Conflict
	Warnings []warn.Warning

	job    *Job
	search *plan.Recorded
}

// Audit bounds each private step's Γ for a view of the runs. It spends up to the time
// limit on that, and what is left of it, or a quarter, on the evidence.
func (j *Job) Audit(ctx context.Context, o AuditOptions) (*Audited, error) {
	facts, hidden, err := j.auditedRuns(ctx, o.Hidden)
	if err != nil {
		return nil, err
	}
	if err := j.earlier.checkIncluded(ctx, j.W, facts, j.Source); err != nil {
		return nil, err
	}
	if err := j.checkSkipped(facts, hidden); err != nil {
		return nil, err
	}
	hidden = j.earlier.stillSecret(j.W, hidden)
	// The view's items are paid for, which leaves the cost of any others.
	paid := j.earlier.apply(j.W)
	for _, it := range paid.Marked(model.Never).List() {
		paid.Items[it].Show = model.Either
	}
	for _, it := range hidden.List() {
		paid.Items[it].Show = model.Never
	}
	search := plan.NewRecorded(plan.Problem{
		W: paid, Scope: model.Recorded, Rules: j.Rules, Seen: facts.Seen, Runs: facts.Runs, Cache: j.cache,
	})
	a := &Audited{
		Hidden:   hidden,
		Redacted: slices.Contains(facts.Absent, true),
		Rows:     facts.Rows,
		Leaks:    map[int]audit.Leak{},
		job:      j,
		search:   search,
	}

	limited, cancel := j.Limited(ctx)
	defer cancel()
	a.Steps, err = search.Auditor.View(limited, hidden, a.options(limited, o))
	if err != nil {
		return nil, err
	}
	a.Verdict = audit.Overall(a.Steps)
	switch {
	case a.Verdict == audit.Unknown && a.Redacted && limited.Err() == nil:
		a.Doubt = "audit the full runs with --hide, as the answer may rest on hidden values; or " +
			plan.Doubt(limited)
	case a.Verdict == audit.Unknown:
		a.Doubt = plan.Doubt(limited)
	case a.Verdict == audit.Unsafe:
		deadline, _ := limited.Deadline()
		if err := a.findEvidence(ctx, max(time.Until(deadline), j.TimeLimit/4), o); err != nil {
			return nil, err
		}
	}
	a.Warnings = warn.Check(j.W, hidden, facts, false)
	return a, nil
}

func (a *Audited) options(ctx context.Context, o AuditOptions) audit.Options {
	return audit.Options{Exact: o.Exact, Lenient: o.Lenient, Rules: a.search.RuleBounds(ctx)}
}

// auditedRuns reads the runs, and returns them with all that the view hides.
func (j *Job) auditedRuns(ctx context.Context, given model.Set) (*store.Facts, model.Set, error) {
	need := proofNeed(j.W, model.Recorded)
	need.Sample = warn.SampleRows(j.W)
	need.Redacted = given == nil
	hidden := j.W.Set()
	var cert *certificate.Certificate
	if given != nil {
		hidden.Add(slices.Concat(given.List(), j.W.Marked(model.Never).List())...)
	} else {
		j.runs.announced = true // The audit has its own words for columns that the workflow does not name.
		if len(j.Runs) == 1 && j.runs.source == nil {
			cert = certificateBeside(j.Runs[0])
		}
	}
	if cert != nil {
		if _, err := table.Named(cert.View.Format); err == nil {
			asView := table.ViewOptions(cert.View.Format, cert.View.Columns, cert.View.Reading)
			asView.Notice = j.Source.Notice
			asView.SkipBadRows = j.Source.SkipBadRows
			asView.MaxBadShare = j.Source.MaxBadShare
			j.Source.Options = asView
		}
	}
	j.Source.EmptyRuns = need.Redacted
	facts, err := j.Facts(ctx, need)
	if err != nil && given != nil && ctx.Err() == nil {
		// The runs may lack the columns of hidden items, but not those of others.
		need.Redacted = true
		j.Source.EmptyRuns = true
		if !slices.Contains(j.Runs, "-") && j.Close() == nil {
			j.runs.source = nil // to be opened with that option
		}
		partial, failure := j.Facts(ctx, need)
		if failure == nil && hidden.Has(partial.Absent.List()...) {
			facts = partial
			err = nil
		}
	}
	if err != nil {
		return nil, nil, err
	}
	if facts.Runs.Len() == 0 {
		return nil, nil, plan.NoRuns()
	}
	if given != nil {
		return facts, hidden, nil
	}
	hidden.Add(facts.Absent.List()...)
	blank := hidden.Among(facts.Order)
	if cert != nil {
		for _, it := range blank {
			hidden[it] = slices.Contains(cert.Hidden, j.W.Items[it].Name)
		}
		showBlanks(j.W, facts.Runs, hidden)
	} else if len(blank) > 0 {
		j.Source.Notify("columns with no values are taken as hidden: %s; "+
			"if they were empty in the runs too, give the view with --hide", diag.Some(j.W.Names(blank), 12))
	}
	if !slices.Contains(hidden, true) {
		j.Source.Notify("the table has every item, so nothing is hidden; name a view with --hide")
	}
	if len(facts.Unnamed) > 0 {
		j.Source.Notify("the audit cannot tell what is given away by columns that the workflow does not name: %s",
			diag.Some(facts.Unnamed, 20))
	}
	return facts, hidden, nil
}

// findEvidence gives half of some time to the leaks, and the rest to a repair.
func (a *Audited) findEvidence(ctx context.Context, allowed time.Duration, o AuditOptions) error {
	ctx, cancel := context.WithTimeout(ctx, allowed)
	defer cancel()
	var unsafe []int
	for step, b := range a.Steps {
		if b.Verdict() == audit.Unsafe {
			unsafe = append(unsafe, step)
		}
	}
	for _, step := range unsafe {
		share, cancel := context.WithTimeout(ctx, allowed/time.Duration(2*len(unsafe)))
		leak, err := a.search.Auditor.Leak(share, a.Hidden, step, a.options(share, o))
		cancel()
		if err != nil {
			return err
		}
		a.Leaks[step] = leak
	}
	v, err := a.search.Suggest(ctx, o.Lenient)
	a.Conflict, _ = errors.AsType[*plan.Conflict](err)
	if err == nil {
		a.Repair = v
	} else if a.Conflict == nil && !errors.Is(err, diag.ErrUndecided) {
		return err
	}
	return nil
}
