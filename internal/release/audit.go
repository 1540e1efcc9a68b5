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
	"github.com/scrim/scrim/internal/store"
)

// AuditOptions says which view to audit, and how.
type AuditOptions struct {
	// Hidden is the items that the view hides, besides those marked show: never. If it
	// is nil, the runs are taken as already redacted, and the view is what they show.
	Hidden         model.Set
	Exact, Lenient bool
	// Unrelated is columns of a redacted table that the workflow does not name, and that
	// the user says have nothing to do with the hidden items.
	Unrelated []string
	// Decided, if set, is called as soon as the verdict is Safe or Unsafe, before any evidence is looked for.
	Decided func(*Audited)
}

// Audited is what an audit found. It holds names, counts and row numbers, and no cell.
type Audited struct {
	Verdict  audit.Verdict
	Hidden   model.Set // without what an earlier release shows
	Redacted bool      // the runs lack hidden items
	Unplaced int       // how many columns of a redacted table the audit knows nothing of
	// Unjudged says what else a redacted table has that the bounds do not cover, and what to do about it.
	Unjudged string
	Rows     int64
	Bounds   []audit.Bounds     // by demand
	Leaks    map[int]audit.Leak // by demand, for the unmet ones
	// Spreads bounds the spread of each private output that is a number and asks for none.
	Spreads []audit.Bounds
	Doubt   string // what would settle an Unknown verdict
	// For an unsafe view, Repair is the cheapest safe one found that hides all that
	// it does. If there is none, Conflict says so.
	Repair   *model.View
	Conflict *plan.Conflict
	Warnings []warn.Warning

	job    *Job
	facts  *store.Facts
	search *plan.Recorded
}

// Audit bounds what a view of the runs leaves each demand. It spends up to the time
// limit on that, and what is left of it, or a quarter, on the evidence.
func (j *Job) Audit(ctx context.Context, o AuditOptions) (*Audited, error) {
	a, err := j.startAudit(ctx, o.Hidden)
	if err != nil {
		return nil, err
	}
	unplaced, err := a.unplacedColumns(o)
	if err != nil {
		return nil, err
	}
	if o.Hidden == nil || a.Redacted {
		a.Unjudged = a.unjudged()
	}
	limited, cancel := j.Limited(ctx)
	defer cancel()
	if err := a.search.Auditor.Possible(limited); err != nil {
		return nil, err
	}
	if err := a.bound(limited, o); err != nil {
		return nil, err
	}
	switch {
	case a.Verdict == audit.Unknown && a.Unplaced > 0:
		a.Doubt = unplaced
	case a.Verdict == audit.Unknown && a.Unjudged != "":
		a.Doubt = a.Unjudged
	case a.Verdict == audit.Unknown:
		a.Doubt = plan.Doubt(limited, audit.FirstGap(a.Bounds))
		if a.Redacted && limited.Err() == nil && audit.FirstGap(a.Bounds) != audit.RecipientGap {
			a.Doubt = "audit the full runs with --hide, as the answer may rest on hidden values; or " + a.Doubt
		}
	case a.Verdict == audit.Unsafe:
		deadline, _ := limited.Deadline()
		if err := a.findEvidence(ctx, max(time.Until(deadline), j.TimeLimit/4), o); err != nil {
			return nil, err
		}
	}
	brief, cancel := context.WithTimeout(ctx, j.TimeLimit/10)
	defer cancel()
	a.Spreads, err = a.search.Auditor.Spreads(brief, a.Hidden, a.search.RuleBounds(brief))
	a.Warnings = warn.Check(j.W, a.Hidden, a.facts, false)
	return a, err
}

// startAudit reads the runs, and sets up the search.
func (j *Job) startAudit(ctx context.Context, given model.Set) (*Audited, error) {
	facts, hidden, err := j.auditedRuns(ctx, given)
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
	return &Audited{
		Hidden:   hidden,
		Redacted: slices.Contains(facts.Absent, true),
		Rows:     facts.Rows,
		Leaks:    map[int]audit.Leak{},
		job:      j,
		facts:    facts,
		search: plan.NewRecorded(plan.Problem{
			W: paid, Scope: model.Recorded, Rules: j.Rules, Seen: facts.Seen, Runs: facts.Runs, Cache: j.cache,
		}),
	}, nil
}

// bound finds the verdict first, as that may take one row where the full bounds take all of them.
func (a *Audited) bound(ctx context.Context, o AuditOptions) (err error) {
	quick := a.options(ctx, o)
	quick.Exact = false
	quick.VerdictOnly = true
	a.Bounds, err = a.search.Auditor.View(ctx, a.Hidden, quick)
	if err != nil {
		return err
	}
	a.decide()
	if a.Verdict != audit.Unknown && o.Decided != nil {
		o.Decided(a)
	}
	if a.Verdict != audit.Unsafe && !o.Exact {
		return nil
	}
	full, err := a.search.Auditor.View(ctx, a.Hidden, a.options(ctx, o))
	for i, b := range full {
		a.Bounds[i] = a.Bounds[i].Tighter(b)
	}
	a.decide()
	return err
}

// decide sets the verdict. What the audit cannot place or judge may give away anything, so
// it leaves an unsafe view unsafe, and no view safe.
func (a *Audited) decide() {
	a.Verdict = audit.Overall(a.Bounds)
	if a.Verdict == audit.Safe && (a.Unplaced > 0 || a.Unjudged != "") {
		a.Verdict = audit.Unknown
	}
}

func (a *Audited) options(ctx context.Context, o AuditOptions) audit.Options {
	return audit.Options{Exact: o.Exact, Lenient: o.Lenient, Rules: a.search.RuleBounds(ctx)}
}

// findEvidence gives half of some time to the leaks, and the rest to a repair.
func (a *Audited) findEvidence(ctx context.Context, allowed time.Duration, o AuditOptions) error {
	ctx, cancel := context.WithTimeout(ctx, allowed)
	defer cancel()
	var unmet []int
	for demand, b := range a.Bounds {
		if b.Verdict() == audit.Unsafe {
			unmet = append(unmet, demand)
		}
	}
	for _, demand := range unmet {
		share, cancel := context.WithTimeout(ctx, allowed/time.Duration(2*len(unmet)))
		leak, err := a.search.Auditor.Leak(share, a.Hidden, demand, a.options(share, o))
		cancel()
		if err != nil {
			return err
		}
		a.Leaks[demand] = leak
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
