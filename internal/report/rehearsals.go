package report

import (
	"cmp"
	"context"
	"slices"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/ceiling"
	"github.com/scrim/scrim/internal/release"
)

// rehearsals is the part of an analysis that plays the rival.
type rehearsals struct {
	// rehearsal is of the chosen view or, if that failed max_learned, of the view that failed.
	// It is nil if there are no runs, or no proved view.
	rehearsal *release.Rehearsal
	quick     bool // it used smaller models than scrim rehearse does

	// cheapestProved is the view that the trials hide more than.
	cheapestProved model.Set
	worst          *rehearse.Item // the item that is learned best; nil if none is scored
	trials         []trial        // other views, rehearsed for that item alone
	quickTrials    bool           // they used smaller models than rehearsal did
}

// A trial is what a rival learns of one item from one view.
type trial struct {
	title   string
	hidden  model.Set
	proved  bool
	learned float64
}

const (
	// The page makes a full rehearsal of a sample of at most this many cells.
	fullRehearsalCells = 100_000
	// It makes a full one of every other view too, if the sample has at most this many.
	fullTrialCells = 4000
	maxTrials      = 12
)

func (a *analysis) sampleCells() int { return len(a.facts.Sample) * len(a.job.W.Items) }

// rehearseChosen rehearses the page's view, and some that hide more.
func (a *analysis) rehearseChosen(ctx context.Context, tried []model.Set) (err error) {
	if a.rehearsal == nil {
		if a.facts == nil || a.chosen.View == nil {
			return nil
		}
		o := rehearse.Options{MaxCells: 100_000}
		a.quick = a.sampleCells() > fullRehearsalCells
		if a.quick {
			o = rehearse.Options{Rows: 4000, Quick: true, MaxCells: 500_000}
		}
		a.rehearsal, err = a.job.RehearseOn(ctx, a.facts, a.chosen.View.Hidden, o)
		if err != nil {
			return err
		}
	}
	scored := slices.DeleteFunc(slices.Clone(a.rehearsal.Items), func(item rehearse.Item) bool {
		return item.Unscored != ""
	})
	if len(scored) == 0 {
		return nil
	}
	worst := slices.MaxFunc(scored,
		func(x, y rehearse.Item) int { return cmp.Compare(x.Learned.Share, y.Learned.Share) })
	a.worst = &worst
	a.quickTrials = a.sampleCells() > fullTrialCells

	title := "This view"
	if a.chosen.View == nil {
		title = "The view that failed"
	}
	a.try(ctx, title, a.rehearsal.Hidden, true)
	a.cheapestProved = a.rehearsal.Hidden
	if len(tried) > 0 {
		a.cheapestProved = tried[0]
		a.try(ctx, "The cheapest proved view", tried[0], true)
	} else if worst.Learned.Share > rehearse.Most {
		tried = ceiling.Suggestions(a.job.W, a.rehearsal.Hidden, worst)
	}
	for _, hidden := range tried {
		if len(a.trials) < maxTrials*2/3 {
			a.try(ctx, "", hidden, true)
		}
	}
	return nil
}

// rehearseAlternatives adds the views that the page's other searches found.
func (a *analysis) rehearseAlternatives(ctx context.Context) {
	if a.worst == nil {
		return
	}
	a.try(ctx, outputsOnlyTitle, a.outputsOnly.hidden, a.outputsOnly.View != nil)
	for _, c := range a.curves {
		for _, level := range c.Levels {
			if c.Scope == a.job.Scope {
				a.try(ctx, "The view for Γ "+level.Stretch(), level.Hidden, true)
			}
		}
	}
}

// try rehearses a view for the worst item, unless that has been done or there are enough trials.
func (a *analysis) try(ctx context.Context, title string, hidden model.Set, proved bool) {
	known := slices.ContainsFunc(a.trials, func(t trial) bool { return slices.Equal(t.hidden, hidden) })
	if known || len(a.trials) == maxTrials {
		return
	}
	o := rehearse.Options{SkipUnlinked: true}
	if a.quickTrials {
		o.Quick = true
		o.Rows = 2000
	}
	o.Items = []int{a.worst.Item}
	r, err := a.job.RehearseOn(ctx, a.facts, hidden, o)
	if err == nil && r.Items[0].Unscored == "" { // the only error is that of ctx, which the caller checks
		a.trials = append(a.trials,
			trial{title: title, hidden: hidden, proved: proved, learned: r.Items[0].Learned.Share})
	}
}
