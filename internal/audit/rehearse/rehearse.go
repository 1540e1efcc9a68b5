// Package rehearse measures what a rival could learn from a view. The result is evidence, never
// proof: a low score says only that these learners failed.
//
// Package rival makes the estimates, from the visible cells alone. This package has the true
// values: it cuts the view out of them for the rival, and scores what comes back.
package rehearse

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"

	"github.com/scrim/scrim/internal/audit/rehearse/learn"
	"github.com/scrim/scrim/internal/audit/rehearse/rival"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// MinRows is the fewest rows on which an item is scored.
const MinRows = 40

// Most is the score above which a rival is said to learn most of an item.
const Most = 0.5

// Nearly is the score above which an item is said to be as good as known.
const Nearly = 0.9

// Options says how much of a rehearsal to make. Its zero value asks for all of it.
type Options struct {
	Rows         int  // use at most this many rows of the sample, if above zero
	Quick        bool // use smaller models
	SkipUnlinked bool
	OnlyUnlinked bool // do not fit the step, and always measure Item.Related
	// Items is the items to score. If it is nil, all those of Targets are.
	Items []int
	// MaxCells, if above zero, bounds the work. An item takes one cell for each row and input of
	// its step, and the items past the bound are left out.
	MaxCells int
}

// Short is the rehearsal that is quick enough to make at every release.
var Short = Options{Rows: 1000, Quick: true, SkipUnlinked: true, MaxCells: 100_000}

// SampleRows returns how many rows a full rehearsal uses. A wide workflow gets fewer, which bounds
// the memory.
func SampleRows(w *model.Workflow) int {
	const maxRows, minRows, maxCells = 20_000, 500, 1 << 21
	return min(max(maxCells/max(len(w.Items), 1), minRows), maxRows)
}

// Result is what a rehearsal found. It is for the owner alone.
type Result struct {
	Rows    int // how many were used
	Items   []Item
	LeftOut int // how many items Options.MaxCells left out
	// GaveUp says that some public steps were too costly to invert, so that the scores may be too low.
	GaveUp bool
}

// Unscored is why an item has no scores.
type Unscored string

// The reasons for an item to have no scores.
const (
	TooFewRows Unscored = "too few rows to tell"
	Constant   Unscored = "the same in every row"
)

// Item is what a rehearsal found for one private output or secret input.
type Item struct {
	Item     int
	Shown    bool // the view publishes it in full
	Numeric  bool
	Unscored Unscored // empty if there are scores
	Ceiling  *float64 // its max_learned, or nil

	// Told is the score of the middle of what each row leaves possible.
	Told Score
	// Learned is the score of the best model of the step, on rows that it was not fitted on.
	Learned Score
	Learner string // that model, or empty if none did better than chance
	// Relies has, by visible or guessed item, how much the rival's trees relied on it.
	Relies map[int]float64
	// Related is the score of a model that is fitted on true values and on every visible column.
	Related  float64
	Unlinked *Unlinked
	// Points has some of the rows, for charts. It holds hidden values.
	Points []Point
}

// A Point is one row's true value, with the rival's estimate and the range that the row leaves open.
// For a category they are positions in its domain. Any but Truth may be NaN.
type Point struct{ Truth, Learned, Low, High float64 }

// Targets returns the items that a rehearsal scores: the outputs of private steps, and secret inputs.
func Targets(w *model.Workflow) []int {
	var items []int
	for _, step := range w.Privates() {
		items = append(items, w.Steps[step].Outputs...)
	}
	return items
}

type rehearsal struct {
	w        *model.Workflow
	options  Options
	learning learn.Effort
	rows     [][]value.Value
	view     rival.View
	rival    *rival.Rival // nil if there are too few rows
}

// newRehearsal cuts the view out of the sample, and hands it to a rival.
func newRehearsal(ctx context.Context, w *model.Workflow, hidden model.Set, sample [][]value.Value,
	o Options) *rehearsal {
	r := &rehearsal{w: w, options: o, rows: sample}
	if o.Rows > 0 {
		r.rows = thin(sample, o.Rows)
	}
	if o.Quick {
		r.learning = learn.Quick
	}
	r.view = rival.View{Rows: len(r.rows), Columns: make([][]value.Value, len(w.Items))}
	for _, item := range hidden.Complement().List() {
		r.view.Columns[item] = r.column(item)
	}
	if len(r.rows) >= MinRows {
		r.rival = rival.New(ctx, publicPart(w), r.view, r.learning)
	}
	return r
}

// publicPart returns a workflow without the functions of its private steps.
func publicPart(w *model.Workflow) *model.Workflow {
	public := w.Clone()
	for _, s := range w.Privates() {
		step := &public.Steps[s]
		step.Formulas = nil
		step.Approximate = nil
		step.Table = nil
		step.Tabs = nil
		step.Depends = nil
		for _, output := range step.Outputs {
			public.Items[output].Needs = step.Inputs
		}
	}
	return public
}

// Run rehearses the view that hides the given items. Each row of the sample has a value for every
// item. The same arguments always give the same result. The only error is that of ctx.
func Run(ctx context.Context, w *model.Workflow, hidden model.Set, sample [][]value.Value, o Options) (*Result, error) {
	r := newRehearsal(ctx, w, hidden, sample, o)
	targets, leftOut := r.targets()
	result := &Result{Rows: len(r.rows), Items: make([]Item, len(targets)), LeftOut: leftOut, GaveUp: r.rival != nil &&
		r.rival.GaveUp()}
	var group sync.WaitGroup
	turns := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, item := range targets {
		turns <- struct{}{}
		group.Go(func() {
			if ctx.Err() == nil {
				result.Items[i] = r.rehearse(ctx, item)
			}
			<-turns
		})
	}
	group.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

// targets returns the items to score, and how many more there was no room for.
func (r *rehearsal) targets() (items []int, leftOut int) {
	items = r.options.Items
	if items == nil {
		items = Targets(r.w)
	}
	cells := 0
	for i, item := range items {
		inputs := len(r.w.Steps[r.w.Items[item].Producer].Inputs)
		// Even a small fit has a fixed cost.
		cells += max(len(r.rows), 200) * max(inputs, 10)
		if r.options.MaxCells > 0 && cells > r.options.MaxCells && i > 0 {
			return items[:i], len(items) - i
		}
	}
	return items, 0
}

func (r *rehearsal) column(item int) []value.Value {
	cells := make([]value.Value, len(r.rows))
	for i, row := range r.rows {
		cells[i] = row[item]
	}
	return cells
}

func (r *rehearsal) rehearse(ctx context.Context, item int) Item {
	s := newScorer(r.column(item))
	found := Item{Item: item, Shown: r.view.Columns[item] != nil, Numeric: s.numeric, Ceiling: Ceiling(r.w, item)}
	switch {
	case len(s.rows) < MinRows:
		found.Unscored = TooFewRows
		return found
	case !s.varies():
		found.Unscored = Constant
		return found
	}
	told := r.rival.Told(item)
	found.Told = s.score(told)

	var estimates []learn.Estimate
	if !r.options.OnlyUnlinked {
		estimates = r.rival.Learn(ctx, item)
	}
	best, score := s.best(estimates)
	found.Learned = score
	found.Learner = best.Learner
	for _, e := range estimates {
		if found.Relies == nil {
			found.Relies = e.Importance
		}
	}
	found.Points = r.points(item, s, best.Cells)
	if !found.Shown && !r.options.SkipUnlinked {
		found.Unlinked, found.Related = r.findUnlinked(ctx, item, s, told)
	}
	return found
}

// thin returns at most n of the elements, in their order. It takes one at random from each of n
// equal stretches, so that neither the order of a table nor a cycle in it biases the choice.
func thin[T any](all []T, n int) []T {
	if len(all) <= n {
		return all
	}
	random := rand.New(rand.NewPCG(2, 2))
	chosen := make([]T, n)
	for i := range chosen {
		from := i * len(all) / n
		to := (i + 1) * len(all) / n
		chosen[i] = all[from+random.IntN(to-from)]
	}
	return chosen
}
