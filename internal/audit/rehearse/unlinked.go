package rehearse

import (
	"cmp"
	"context"
	"slices"

	"github.com/scrim/scrim/internal/audit/rehearse/learn"
	"github.com/scrim/scrim/internal/audit/rehearse/rival"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Unlinked is a finding that some visible columns give away a hidden item, by a relation that
// the workflow file does not state.
type Unlinked struct {
	Columns []int // items, the most telling first
	// Without and With are the scores of a model that is fitted on true values, without and with
	// the columns that no step links to the item.
	Without, With Score
}

// Names returns the names of the columns. All levels of an item's bands share one.
func (u *Unlinked) Names(w *model.Workflow) []string {
	var names []string
	for _, item := range u.Columns {
		name := w.Items[item].Name
		if w.Items[item].Band != nil {
			name = w.Items[item].Column
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// findUnlinked plays an observer who knows how the columns relate. Unlike the rival, it is fitted
// on the true values. It reports the unlinked columns if they remove half of the remaining error.
// It also returns the score with every column.
func (r *rehearsal) findUnlinked(ctx context.Context, item int, s *scorer, told []value.Value) (*Unlinked, float64) {
	linked := linkedItems(r.w, item, s.numeric || r.w.Items[item].Domain.Listed())
	rows := len(s.truth)
	if !s.numeric {
		// A classifier's work grows with the number of classes.
		rows = min(rows, maxClassCells/min(distinct(s.truth), learn.MaxClasses))
	}
	s = newScorer(thin(s.truth, rows))
	told = thin(told, rows)

	base := learn.Features(item, told)
	var extra []learn.Feature
	for other, cells := range r.view.Columns {
		source := other
		if clue, ok := r.rival.Clue(other); ok && other != item {
			// What the public steps give back of another hidden item is as good as a column.
			source = clue
			cells = r.rival.Told(other)
		}
		features := learn.Features(source, thin(cells, rows))
		if linked[source] {
			base = append(base, features...)
		} else {
			extra = append(extra, features...)
		}
	}
	const nothingLeft = 0.995 // past this score, halving the error tells an owner nothing new
	if s.score(told).Share >= nothingLeft || len(extra) == 0 && !r.options.OnlyUnlinked {
		return nil, s.score(told).Share
	}
	fit := func(features []learn.Feature, effort learn.Effort) related {
		m := related{fits: append(learn.Column(ctx, features, s.truth, effort), learn.Estimate{Cells: told})}
		m.best, m.Score = s.best(m.fits)
		return m
	}
	all := slices.Concat(base, extra)

	// Quick models are enough to see that the columns add nothing, which is the usual case.
	with := fit(all, learn.Quick)
	if len(extra) == 0 || with.Share < 0.15 {
		return nil, with.Share
	}
	without := fit(base, learn.Quick)
	if with.errorLeft() > 0.9*without.errorLeft() {
		return nil, with.Share
	}
	if r.learning != learn.Quick {
		with = fit(all, r.learning)
		if with.Share >= 0.5 {
			without = fit(base, r.learning)
		}
	}
	halved := with.errorLeft() <= without.errorLeft()/2
	columns := tellingColumns(with.fits, linked)
	if !halved || without.Share >= nothingLeft || columns == nil || !s.improves(without.best.Cells, with.best.Cells) {
		return nil, with.Share
	}
	return &Unlinked{Columns: columns, Without: without.Score, With: with.Score}, with.Share
}

// related is the models of an item that were fitted on its true values, with the score of the best.
type related struct {
	Score
	fits []learn.Estimate
	best learn.Estimate
}

func (r related) errorLeft() float64 { return 1 - r.Share }

// maxClassCells bounds the rows times the classes of a category that findUnlinked fits.
const maxClassCells = 60_000

func distinct(cells []value.Value) int {
	seen := map[value.Value]bool{}
	for _, cell := range cells {
		seen[cell] = true
	}
	return len(seen)
}

// tellingColumns returns the unlinked columns that the trees made real use of.
func tellingColumns(fits []learn.Estimate, linked model.Set) []int {
	importance := make([]float64, len(linked))
	for _, fit := range fits {
		for column, gain := range fit.Importance {
			if !linked[column] {
				importance[column] += gain
			}
		}
	}
	least := slices.Max(importance) / 20
	var columns []int
	for column, gain := range importance {
		if gain > least {
			columns = append(columns, column)
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(importance[b], importance[a]) })
	return columns
}

// linkedItems returns the items whose relation to an item the workflow file states: what it is
// made from, what is made from it, and what public functions make of those.
//
// The file does not say how two outputs of one private step relate, nor what a public step
// without a function computes, so neither makes a link. Nor does any public step if the item is
// not invertible, which is the case for text with no declared domain.
func linkedItems(w *model.Workflow, item int, invertible bool) model.Set {
	later := graph.Reach([]int{item}, func(from int) []int {
		var next []int
		for _, reader := range w.Items[from].Readers {
			for _, output := range w.Steps[reader].Outputs {
				stated := invertible && rival.Computed(w, output) && slices.Contains(w.Items[output].Needs, from)
				if stated || w.Steps[reader].Private {
					next = append(next, output)
				}
			}
		}
		return next
	})
	linked := w.Set(graph.Reach(later, func(from int) []int {
		producer := w.Items[from].Producer
		if producer < 0 {
			return nil
		}
		return w.Steps[producer].Inputs
	})...)
	for _, step := range w.Steps {
		for _, output := range step.Outputs {
			needs := w.Items[output].Needs
			if rival.Computed(w, output) && linked.Has(needs...) && (invertible || !slices.Contains(needs, item)) {
				linked[output] = true
			}
		}
	}
	return linked
}
