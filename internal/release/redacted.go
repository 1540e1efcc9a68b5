package release

import (
	"context"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// auditedRuns reads the runs, and returns them with all that the view hides.
func (j *Job) auditedRuns(ctx context.Context, given model.Set) (*store.Facts, model.Set, error) {
	need := proofNeed(j.W, model.Recorded)
	need.Sample = warn.SampleRows(j.W)
	need.Redacted = given == nil
	hidden := j.W.Set()
	var cert *certificate.Certificate
	if given != nil {
		hidden.Add(slices.Concat(given.List(), j.W.Marked(model.Never).List())...)
		need.Levels = append([]int{}, j.W.PublishedLevels(hidden)...)
	} else {
		j.runs.announced = true // The audit has its own words for columns that the workflow does not name.
		if len(j.Runs) == 1 && j.runs.source == nil {
			cert = certificateBeside(j.Runs[0])
		}
	}
	if cert != nil {
		need.Levels, _ = proof.CertifiedLevels(j.W, cert) // with other bands, the cells must tell
		if _, err := table.Named(cert.View.Format); err == nil {
			asView := table.ViewOptions(cert.View.Format, cert.View.Columns, cert.View.Reading)
			asView.Notice = j.Source.Notice
			asView.Unread = j.Source.Unread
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
		j.runs.announced = true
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
	return facts, hidden, nil
}

// unplacedColumns counts the columns of a redacted table that are neither an item's nor declared unrelated.
// Any of them may be a hidden item under another name. It returns what the user can do about them.
//
// In full runs such columns do not matter, as no view has them.
func (a *Audited) unplacedColumns(o AuditOptions) (remedy string, err error) {
	facts := a.facts
	if o.Hidden != nil && !a.Redacted {
		return "", nil
	}
	unnamed := slices.Concat(facts.Unnamed, a.job.runs.unread.columns())
	unplaced := slices.DeleteFunc(slices.Clone(unnamed), func(name string) bool {
		return slices.Contains(o.Unrelated, name)
	})
	a.Unplaced = len(unplaced)
	if len(unplaced) == 0 {
		return "", nil
	}
	if len(facts.Order) == 0 {
		return "", diag.New("the table has no column that the workflow names, so the audit cannot tell what it shows").
			Hint("check that it has a header row, and that the delimiter is right; pass --delimiter if it is not")
	}
	// Where the first row may be data and not a header, the names may be hidden values.
	which := fmt.Sprintf("%v of %v", len(unplaced), len(unnamed)+len(facts.Order))
	numeric := slices.ContainsFunc(unplaced, func(name string) bool { return value.Parse(name).Kind() == value.Number })
	if len(facts.Order) >= len(unnamed) && !numeric {
		which = diag.Some(unplaced, 20)
	}
	a.job.Source.Notify("the audit cannot tell what is given away by columns that the workflow does not name: %s",
		which)
	return "the table has columns that the workflow does not name, and any of them may hold a hidden item. " +
		"If one is an item, give that item its column in the workflow file. " +
		"If they have nothing to do with the hidden items, pass --unrelated with their names", nil
}
