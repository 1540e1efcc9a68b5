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
	fits := learn.Column(ctx, slices.Concat(base, extra), s.truth, r.learning)
	with, withScore := s.best(fits)
	if withScore.Share < 0.5 || len(extra) == 0 {
		return nil, withScore.Share
	}
	baseFits := append(learn.Column(ctx, base, s.truth, r.learning), learn.Estimate{Cells: told})
	without, withoutScore := s.best(baseFits)
	halved := 1-withScore.Share <= (1-withoutScore.Share)/2
	if !halved || withoutScore.Share >= nothingLeft || !s.improves(without.Cells, with.Cells) {
		return nil, withScore.Share
	}
	columns := tellingColumns(fits, linked)
	if len(columns) == 0 {
		return nil, withScore.Share
	}
	return &Unlinked{Columns: columns, Without: withoutScore, With: withScore}, withScore.Share
}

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
