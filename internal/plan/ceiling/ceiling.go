// Package ceiling finds what else a proved view must hide to pass its rehearsal under max_learned.
//
// Hiding more never harms a proof, so the search only adds items. It is greedy, and what a rival
// learns is not monotone in what is hidden, so its answer is cheap but not known to be the cheapest.
package ceiling

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Problem is a proved view to extend.
type Problem struct {
	W      *model.Workflow
	Hidden model.Set
	Sample [][]value.Value
	// Deadline is when the search stops looking for cheaper ways, and takes the sure ones.
	Deadline time.Time
}

// Solution is a view that passes.
type Solution struct {
	Hidden    model.Set
	Purchases []model.Purchase
	Tried     []model.Set // the other views that were rehearsed, in order
}

// maxScreenings bounds the quick rehearsals of one search. A bound on work, unlike one on time,
// gives the same view on every machine.
const maxScreenings = 240

type search struct {
	Problem
	ctx        context.Context
	results    map[string]rehearse.Item
	tried      []model.Set
	screenings int
}

// A move hides some items, for the sake of one private output or secret input.
type move struct {
	items    []int
	target   int
	unlinked bool
}

// Search returns a view that passes. If it finds none, the error is a diag.Unsafe or a diag.Undecided.
func Search(ctx context.Context, p Problem) (Solution, error) {
	s := &search{Problem: p, ctx: ctx, results: map[string]rehearse.Item{}}
	var moves []move
	for {
		hidden := s.after(moves)
		failing, ok := s.firstFailure(hidden)
		if !ok {
			break
		}
		more := s.mend(hidden, failing)
		if ctx.Err() != nil {
			break
		}
		if more == nil {
			return Solution{Tried: s.tried}, s.refusal(hidden, failing)
		}
		moves = append(moves, more...)
	}
	moves = s.prune(moves)
	solution := Solution{Hidden: s.after(moves), Purchases: s.purchases(moves), Tried: s.tried}
	if ctx.Err() != nil {
		return Solution{}, diag.Undecided("the search for a view that meets max_learned was cut short")
	}
	return solution, nil
}

// after returns the view that some moves lead to.
func (s *search) after(moves []move) model.Set {
	hidden := slices.Clone(s.Hidden)
	for _, m := range moves {
		hidden.Add(m.items...)
	}
	return hidden
}

func with(hidden model.Set, items []int) model.Set {
	more := slices.Clone(hidden)
	more.Add(items...)
	return more
}

// rehearse scores one item, and remembers the result. Once the context has ended, everything passes.
func (s *search) rehearse(hidden model.Set, item int, o rehearse.Options) rehearse.Item {
	o.Items = []int{item}
	key := fmt.Sprint(hidden.List(), o)
	if found, ok := s.results[key]; ok {
		return found
	}
	result, err := rehearse.Run(s.ctx, s.W, hidden, s.Sample, o)
	if err != nil {
		return rehearse.Item{Item: item}
	}
	if !slices.ContainsFunc(s.tried, func(other model.Set) bool { return slices.Equal(other, hidden) }) {
		s.tried = append(s.tried, hidden)
	}
	s.results[key] = result.Items[0]
	return result.Items[0]
}

// learned rehearses an item in full, but for the search for unlinked columns.
func (s *search) learned(hidden model.Set, item int) rehearse.Item {
	return s.rehearse(hidden, item, rehearse.Options{SkipUnlinked: true})
}

// screen rehearses an item quickly, to compare moves.
func (s *search) screen(hidden model.Set, item int) float64 {
	s.screenings++
	return s.rehearse(hidden, item, rehearse.Options{Rows: 2000, Quick: true, SkipUnlinked: true}).Learned.Share
}

// mayExplore reports whether there is work and time left to look for a cheaper way.
func (s *search) mayExplore() bool {
	return s.screenings < maxScreenings && time.Now().Before(s.Deadline) && s.ctx.Err() == nil
}

// firstFailure returns an item whose max_learned a view does not meet. It looks for unlinked
// columns last, as that takes longest.
func (s *search) firstFailure(hidden model.Set) (rehearse.Item, bool) {
	for _, o := range []rehearse.Options{{SkipUnlinked: true}, {OnlyUnlinked: true}} {
		for _, item := range rehearse.Limited(s.W) {
			found := s.rehearse(hidden, item, o)
			if found.Fails() {
				return found, true
			}
		}
	}
	return rehearse.Item{}, false
}

// mend returns moves that end an item's failure, or at least hide more. It returns nil if nothing
// that would help may be hidden.
func (s *search) mend(hidden model.Set, failing rehearse.Item) []move {
	if failing.Overlearned() {
		return s.lower(hidden, failing.Item)
	}
	// What public steps make of the columns would stand in for them. If it does not, prune shows it again.
	columns := s.hideable(hidden, graph.Reach(failing.Unlinked.Columns, s.publicFeeds))
	if columns == nil {
		return nil
	}
	return []move{{items: columns, target: failing.Item, unlinked: true}}
}

// prune shows again those items that later moves made needless, the most costly first.
func (s *search) prune(moves []move) []move {
	added := s.Hidden.Complement().Among(s.after(moves).List())
	slices.SortStableFunc(added, func(a, b int) int { return cmp.Compare(s.W.Price(b), s.W.Price(a)) })
	// Each try is a full rehearsal, so a large table gets few.
	tries := max(1_200_000/max(len(s.Sample)*len(s.W.Items), 1), 2)
	for _, item := range added[:min(len(added), tries)] {
		if !s.after(moves)[item] {
			continue
		}
		var without []move
		for _, m := range moves {
			m.items = slices.DeleteFunc(slices.Clone(m.items), func(other int) bool {
				coarser := s.W.Items[other].Band != nil && slices.Contains(s.W.Finer(other), item)
				return other == item || coarser
			})
			if len(m.items) > 0 {
				without = append(without, m)
			}
		}
		if !s.mayExplore() {
			break
		}
		if _, ok := s.firstFailure(s.after(without)); !ok {
			moves = without
		}
	}
	return moves
}

// purchases says what each move bought, after those before it.
func (s *search) purchases(moves []move) []model.Purchase {
	var purchases []model.Purchase
	for i, m := range moves {
		before := s.after(moves[:i])
		after := s.after(moves[:i+1])
		earlier := s.W.SpellHidden(before)
		p := model.Purchase{
			Items: m.items,
			Names: slices.DeleteFunc(s.W.SpellHidden(after),
				func(name string) bool { return slices.Contains(earlier, name) }),
			Cost:     s.W.Cost(after) - s.W.Cost(before),
			For:      m.target,
			Unlinked: m.unlinked,
		}
		if m.unlinked {
			p.Before = s.rehearse(before, m.target, rehearse.Options{OnlyUnlinked: true}).Related
			p.After = s.rehearse(after, m.target, rehearse.Options{OnlyUnlinked: true}).Related
		} else {
			p.Before = s.learned(before, m.target).Learned.Share
			p.After = s.learned(after, m.target).Learned.Share
		}
		purchases = append(purchases, p)
	}
	return purchases
}

// refusal says why an item cannot be brought under its ceiling.
func (s *search) refusal(hidden model.Set, failing rehearse.Item) error {
	var blocking []int
	if failing.Overlearned() {
		blocking = s.evidence(hidden, failing.Item)
		failing = s.learned(with(hidden, s.hideable(hidden, blocking)), failing.Item)
		blocking = s.W.Marked(model.Always).Among(blocking)
	} else {
		blocking = failing.Unlinked.Columns
	}
	return diag.Unsafe("no view passes the rehearsal: with all hidden that may be, %s", failing.Failure(s.W)).
		Hint("these must be shown, by show: always or an earlier release: %s; let one be hidden, or relax max_learned",
			diag.Some(s.W.Names(s.W.WithoutLevels(blocking)), 12))
}
