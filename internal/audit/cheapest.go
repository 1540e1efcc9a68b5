package audit

import (
	"cmp"
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/solver/mincost"
)

// Goal says which views to choose among. All keep the items that are always shown.
type Goal struct {
	Hidden  model.Set // every view hides these
	Start   model.Set // such a view that is proved safe, or nil
	Lenient bool
	Rules   Rules
}

// Choice is the cheapest safe view found.
type Choice struct {
	Hidden model.Set  // nil if none was found
	Steps  []Bounds   // its proof, as View gives it; nil if it is the goal's Start
	Bound  model.Cost // no safe view costs less
	// Conflict, if set, is a leak of items that are always shown, so no view is safe.
	Conflict *Leak
}

// search finds the cheapest view by hitting leaks: it takes the cheapest view that
// hides an item of every leak known, and learns new leaks from it until it is safe.
type search struct {
	verdicts
	Choice
	goal      Goal
	always    model.Set
	leaks     []Leak // every safe view hides an item of each
	undecided []Leak // items that could not be proved safe to show together
}

// Cheapest returns the cheapest safe view of the runs. When ctx ends, or where
// views cannot be judged, it returns the best so far, with a lower Bound.
func (a *Auditor) Cheapest(ctx context.Context, g Goal) (Choice, error) {
	s := &search{goal: g, always: a.w.Marked(model.Always), Choice: Choice{Hidden: g.Start, Bound: a.w.Cost(g.Hidden)},
		verdicts: verdicts{a: a, ctx: ctx, o: Options{Lenient: g.Lenient, Rules: g.Rules}, work: a.firstWork()}}
	for _, it := range g.Hidden.List() {
		s.always[it] = false
	}
	for s.Conflict == nil && s.improves(s.Bound) && ctx.Err() == nil && s.err == nil {
		view, bound := s.cheapestHittingSet(slices.Concat(s.leaks, s.undecided))
		if len(s.undecided) == 0 {
			s.Bound = max(s.Bound, bound)
		}
		if view != nil && s.improves(a.w.Cost(view)) {
			s.complete(view)
			continue
		}
		// Nothing cheaper can be proved safe with this much work.
		if len(s.undecided) > 0 {
			_, bound = s.cheapestHittingSet(s.leaks)
			s.Bound = max(s.Bound, bound)
		}
		if !s.outOfWork || !s.allowMoreWork() {
			break
		}
		s.undecided = nil
		s.outOfWork = false
	}
	if s.Hidden != nil {
		s.Bound = min(s.Bound, a.w.Cost(s.Hidden))
	}
	return s.Choice, s.err
}

func (s *search) improves(cost model.Cost) bool {
	return s.Hidden == nil || cost < s.a.w.Cost(s.Hidden)
}

// cheapestHittingSet returns the cheapest view that hides an item of each leak, or nil, and a bound on its cost.
func (s *search) cheapestHittingSet(leaks []Leak) (model.Set, model.Cost) {
	w := s.a.w
	problem := &mincost.Problem{Cost: make([]int64, len(w.Items))}
	for it := range w.Items {
		problem.Cost[it] = int64(w.Price(it))
	}
	for _, leak := range leaks {
		any := mincost.Term{Op: mincost.Max}
		for _, it := range s.hideable(leak) {
			any.Terms = append(any.Terms, mincost.Term{Op: mincost.Leaf, Var: mincost.Var(it), Gain: 2})
		}
		problem.Demands = append(problem.Demands, mincost.Demand{AtLeast: 2, Term: any})
	}
	result, err := mincost.Minimize(s.ctx, problem, nil)
	if err != nil {
		return nil, 0
	}
	view := slices.Clone(s.goal.Hidden)
	for _, leak := range leaks {
		view.Add(model.Set(result.Chosen).Among(s.hideable(leak))...)
	}
	return view, model.Cost(result.Bound) + w.Cost(s.goal.Hidden)
}

func (s *search) hideable(leak Leak) []int {
	return slices.DeleteFunc(slices.Clone(leak.Items), func(it int) bool { return s.always[it] })
}

// complete learns leaks from a view, and hides the cheapest item of each, until
// the view is safe or too dear.
func (s *search) complete(view model.Set) {
	w := s.a.w
	for _, step := range s.a.functions() {
		for s.ctx.Err() == nil && s.err == nil {
			visible := newView(w, view).relevantVisible(step)
			verdict := s.verdict(step, visible, 64*s.work)
			if verdict == Safe {
				break
			}
			leak := s.learn(step, visible, verdict)
			items := s.hideable(leak)
			if len(items) == 0 {
				return
			}
			view[slices.MinFunc(items, func(a, b int) int { return cmp.Compare(w.Price(a), w.Price(b)) })] = true
			if !s.improves(w.Cost(view)) {
				break
			}
		}
	}
	if s.improves(w.Cost(view)) && s.ctx.Err() == nil && s.err == nil {
		s.showNeedless(view)
		s.accept(view)
	}
}

// showNeedless shows again the items that cost nothing to hide, and that a safe view does not need.
func (s *search) showNeedless(view model.Set) {
	for _, it := range view.List() {
		if s.a.w.Price(it) == 0 && !s.goal.Hidden[it] {
			view[it] = false
			v := newView(s.a.w, view)
			view[it] = slices.ContainsFunc(s.a.functions(), func(step int) bool {
				return s.verdict(step, v.relevantVisible(step), 64*s.work) != Safe
			})
		}
	}
}

// learn notes a leak, or an undecided set, within visible items that have the given verdict.
func (s *search) learn(step int, visible []int, verdict Verdict) Leak {
	leak := Leak{Step: step}
	outOfWork := s.outOfWork
	leak.Items, _ = s.shrink(step, visible, s.always, verdict)
	if verdict == Unsafe {
		s.outOfWork = outOfWork // a leak that is larger than need be is still a leak
	}
	switch {
	case verdict == Unknown:
		s.undecided = append(s.undecided, leak)
	case len(s.hideable(leak)) == 0:
		leak.Items, leak.Minimal = s.shrink(step, leak.Items, s.a.w.Set(), Unsafe)
		s.Conflict = &leak
	default:
		s.leaks = append(s.leaks, leak)
	}
	return leak
}

// accept makes a view the best so far, once its worlds have been replayed.
func (s *search) accept(view model.Set) {
	steps, err := s.a.View(s.ctx, view, s.o)
	s.err = err
	if err != nil {
		return
	}
	for step, b := range steps {
		if b.Verdict() != Safe {
			s.undecided = append(s.undecided, Leak{Step: step, Items: newView(s.a.w, view).relevantVisible(step)})
			return
		}
	}
	s.Hidden = view
	s.Steps = steps
}
