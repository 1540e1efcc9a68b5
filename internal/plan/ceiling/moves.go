package ceiling

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/audit/rehearse/rival"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
)

const (
	maxInputs  = 8 // the inputs that one round tries to hide
	maxResults = 8 // the results that it tries to hide apart from the others
)

// lower returns cheap moves that bring what is learned of an item under its ceiling, or nil.
//
// Each round screens the moves that are open. The cheapest that ends the search becomes the best
// answer so far. Of the others, the one that lowers the score most for its cost is taken, until no
// move is cheaper than that answer.
func (s *search) lower(hidden model.Set, target int) []move {
	ceiling := *rehearse.Ceiling(s.W, target)
	var path, best []move
	var bestCost model.Cost
	// finish takes a last move as the best answer, if it is cheaper and passes a full rehearsal.
	finish := func(items []int) bool {
		view := with(hidden, items)
		if len(items) == 0 || best != nil && s.W.Cost(view) >= bestCost || s.learned(view, target).Overlearned() {
			return false
		}
		best = append(slices.Clone(path), move{items: items, target: target})
		bestCost = s.W.Cost(view)
		return true
	}
	// A rival needs both labels and inputs, so hiding all of either is a sure way.
	if !finish(s.hideable(hidden, s.labels(hidden, target))) &&
		!finish(s.hideable(hidden, s.evidence(hidden, target))) {
		return nil
	}

	for s.mayExplore() {
		now := s.learned(hidden, target)
		// A quick rehearsal scores a little lower than a full one.
		bias := now.Learned.Share - s.screen(hidden, target)
		var next []int
		var bestRate float64
		for _, items := range s.openMoves(hidden, now) {
			view := with(hidden, items)
			if s.W.Cost(view) >= bestCost || !s.mayExplore() {
				break
			}
			score := s.screen(view, target)
			if score+min(bias, 0) <= ceiling && finish(items) {
				break
			}
			rate := (now.Learned.Share - bias - score) / max(s.W.Cost(view)-s.W.Cost(hidden), 1).Float()
			if next == nil || rate > bestRate {
				next = items
				bestRate = rate
			}
		}
		if next == nil || s.W.Cost(with(hidden, next)) >= bestCost || finish(next) {
			break
		}
		path = append(path, move{items: next, target: target})
		hidden = with(hidden, next)
	}
	return best
}

// Suggestions returns a few views that hide more than a given one, and from which a rival may learn
// less of an item. The last hides all of the item's labels that may be hidden.
func Suggestions(w *model.Workflow, hidden model.Set, found rehearse.Item) []model.Set {
	const most = 3
	s := &search{Problem: Problem{W: w}}
	moves := s.openMoves(hidden, found)
	var views []model.Set
	for _, items := range append(moves[:min(len(moves), most)], s.hideable(hidden, s.labels(hidden, found.Item))) {
		views = append(views, with(hidden, items))
	}
	return views
}

// openMoves returns the sets of items that are worth hiding next, cheapest first. Among those of
// one cost, the inputs that the rival relies on most come first.
func (s *search) openMoves(hidden model.Set, now rehearse.Item) [][]int {
	inputs := s.hideable(hidden, rival.Sources(s.W, now.Item, func(item int) bool { return !hidden[item] }))
	worth := func(input int) float64 {
		reliance := now.Relies[input]
		for _, source := range hidden.Among(s.W.Items[input].Needs) {
			reliance += now.Relies[source]
		}
		return reliance / max(s.W.Price(input), 1).Float()
	}
	slices.SortStableFunc(inputs, func(a, b int) int { return cmp.Compare(worth(b), worth(a)) })

	var moves [][]int
	for _, input := range inputs[:min(len(inputs), maxInputs)] {
		// Hiding an input alone leaves its finest band, and each further level leaves a coarser one.
		levels := graph.Reach([]int{input}, func(item int) []int {
			return slices.DeleteFunc(s.publicFeeds(item), func(next int) bool { return len(s.W.Items[next].Needs) > 1 })
		})
		for i := range levels {
			moves = append(moves, levels[:i+1])
		}
	}
	results := s.labels(hidden, now.Item)
	isResult := s.W.Set(results...)
	for _, result := range results[:min(len(results), maxResults)] {
		finer := graph.Reach([]int{result}, func(item int) []int { return s.W.Items[item].Needs })
		moves = append(moves, isResult.Among(finer), graph.Reach([]int{result}, s.publicFeeds))
	}

	var open [][]int
	seen := map[string]bool{"[]": true}
	for _, items := range moves {
		items = s.hideable(hidden, items)
		slices.Sort(items)
		key := fmt.Sprint(items)
		if !seen[key] {
			seen[key] = true
			open = append(open, items)
		}
	}
	slices.SortStableFunc(open, func(a, b []int) int {
		return cmp.Compare(s.W.Cost(with(hidden, a)), s.W.Cost(with(hidden, b)))
	})
	return open
}

// labels returns the visible items that label a target: itself, and what public steps make of it.
func (s *search) labels(hidden model.Set, target int) []int {
	return hidden.Complement().Among(graph.Reach([]int{target}, s.publicFeeds))
}

// evidence returns all the visible items that a rival learns a target from: its results, the
// inputs of its step, and whatever would stand in for those inputs once they were hidden.
func (s *search) evidence(hidden model.Set, target int) []int {
	items := s.labels(hidden, target)
	for {
		gone := with(hidden, s.hideable(hidden, items))
		sources := rival.Sources(s.W, target, func(item int) bool { return !gone[item] })
		more := s.W.Set(items...).Complement().Among(sources)
		if more == nil {
			return items
		}
		items = append(items, more...)
	}
}

// publicFeeds returns the items that public steps compute directly from an item.
func (s *search) publicFeeds(item int) []int {
	return slices.DeleteFunc(slices.Clone(s.W.Items[item].Feeds), func(next int) bool {
		return s.W.Steps[s.W.Items[next].Producer].Private
	})
}

// hideable returns those of some items that are visible and may be hidden. A level of bands
// comes with the finer forms of its item, as it is of no use to hide it without them.
func (s *search) hideable(hidden model.Set, items []int) []int {
	var found []int
	for _, item := range items {
		forms := []int{item}
		if s.W.Items[item].Band != nil {
			forms = append(s.W.Finer(item), item)
		}
		if slices.ContainsFunc(forms, func(form int) bool { return s.W.Items[form].Show == model.Always }) {
			continue
		}
		for _, form := range forms {
			if !hidden[form] && !slices.Contains(found, form) {
				found = append(found, form)
			}
		}
	}
	return found
}
