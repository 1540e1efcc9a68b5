package scrim

import (
	"context"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
)

// RehearseOptions names the view to rehearse. Its zero value names the one that
// [Workflow.Plan] returns. Fields may be added, so set them by name.
type RehearseOptions struct {
	Hide []string // the items to hide, unless nil. The view need not be safe
	Plan string   // the path of a saved plan or a certificate, in place of Hide
}

// Rehearsal is what a rival could learn from a view. It is evidence, never proof: a low score
// says only that Scrim's learners failed. It comes from hidden values, so it is for the owner alone.
// docs/rehearsal.md explains the figures.
type Rehearsal struct {
	Hidden  []string // the view's hidden items, as RehearseOptions.Hide takes them
	Rows    int64    // how many rows were used
	AllRows int64    // how many the runs have. If it is more, Rows were sampled across them all
	Items   []RehearsedItem
	// Short marks the rehearsal that [Workflow.Publish] makes where there is no max_learned. It
	// uses smaller models, does not look for unlinked columns, and may leave out some items.
	Short   bool
	LeftOut int
	// Incomplete says that some public steps were too costly to invert, so scores may be too low.
	Incomplete bool
	// Err is nil if the view meets every max_learned. Otherwise it is an [ErrUnsafe], or an
	// [ErrUndecided] if there are too few rows to tell.
	Err error
}

// RehearsedItem is what a rival could learn of one private output or secret input.
type RehearsedItem struct {
	Name    string
	Step    string // the private step that writes it; empty for a secret input
	Shown   bool   // the view publishes it in full
	Numeric bool   // it is scored as a number, and not as a category
	// Told scores the middle of what each row leaves possible. Learned scores the best model of
	// the step, on rows that it was not fitted on. Both are nil if Unscored says why.
	Told, Learned *Score
	Unscored      string
	Learner       string // the best model, or empty if none did better than chance
	Unlinked      *Unlinked
	MaxLearned    *float64 // the item's ceiling, from 0 to 1, or nil
}

// Score says how close a rival's estimates came to the true values.
type Score struct {
	// Share is from 0 to 1. For a number it is R². For a category it is the share of the commonest
	// value's errors that are put right.
	Share float64
	// Error is the mean distance to a true number, in its own units, or the share of rows in which
	// a category is wrong.
	Error float64
}

// Unlinked is a finding that visible columns give away a hidden item, by a relation that the
// workflow file does not state.
type Unlinked struct {
	Columns []string // the most telling first
	// Without and With score a model that is fitted on true values, without and with the columns
	// that no step links to the item.
	Without, With Score
}

// Purchase is some items that a view hides to meet max_learned, beyond those that its proof needs.
type Purchase struct {
	Hidden []string
	Cost   float64 // what they add to the view's cost
	For    string  // the private output or secret input that they protect
	// Unlinked says that they were an [Unlinked] finding, and that the scores are of that kind.
	Unlinked bool
	// Before and After are a rival's score without and with these items hidden.
	Before, After float64
}

// Rehearse plays a rival who has a view of the runs and fits models to it, and scores them against
// the true values. The same runs always give the same result. A view that does not meet
// max_learned is no error here: see Rehearsal.Err.
func (w *Workflow) Rehearse(ctx context.Context, o RehearseOptions) (*Rehearsal, error) {
	return do(w, w.options, func(job *release.Job) (*Rehearsal, error) {
		r, err := job.Rehearse(ctx, w.choice(o.Hide, o.Plan))
		if err != nil {
			return nil, err
		}
		return rehearsalOf(job.W, r), nil
	})
}

func rehearsalOf(w *model.Workflow, r *release.Rehearsal) *Rehearsal {
	rehearsal := &Rehearsal{
		Hidden:     w.SpellHidden(r.Hidden),
		Rows:       int64(r.Rows),
		AllRows:    r.AllRows,
		Short:      r.Short,
		LeftOut:    r.LeftOut,
		Incomplete: r.GaveUp,
		Err:        errorOf(r.Verdict(w)),
	}
	for _, item := range r.Items {
		rehearsal.Items = append(rehearsal.Items, rehearsedItemOf(w, item))
	}
	return rehearsal
}

func rehearsedItemOf(w *model.Workflow, found rehearse.Item) RehearsedItem {
	item := RehearsedItem{
		Name:     w.Items[found.Item].Name,
		Shown:    found.Shown,
		Numeric:  found.Numeric,
		Unscored: string(found.Unscored),
		Learner:  found.Learner,
	}
	step := &w.Steps[w.Items[found.Item].Producer]
	if !step.Secret {
		item.Step = step.Name
	}
	if found.Ceiling != nil {
		item.MaxLearned = new(*found.Ceiling)
	}
	if found.Unscored == "" {
		item.Told = new(Score(found.Told))
		item.Learned = new(Score(found.Learned))
	}
	if found.Unlinked != nil {
		item.Unlinked = &Unlinked{
			Columns: found.Unlinked.Names(w),
			Without: Score(found.Unlinked.Without),
			With:    Score(found.Unlinked.With),
		}
	}
	return item
}

func purchasesOf(summaries []release.PurchaseSummary) []Purchase {
	var purchases []Purchase
	for _, p := range summaries {
		purchases = append(purchases, Purchase{
			Hidden:   append([]string{}, p.Hidden...),
			Cost:     p.Cost.Float(),
			For:      p.For,
			Unlinked: p.Unlinked,
			Before:   p.Before,
			After:    p.After,
		})
	}
	return purchases
}
