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
	Proof  []Bounds   // its proof, as View gives it; nil if it is the goal's Start
	Bound  model.Cost // no safe view costs less
	// Conflict, if set, is a leak of items that are always shown, so no view is safe.
	Conflict *Leak
	// Gap, if set, is why cheaper views could be neither proved safe nor ruled out, with time to spare.
	Gap *Gap
}

// search finds the cheapest view by hitting leaks: it takes the cheapest view that
// hides an item of every leak known, and learns new leaks from it until it is safe.
type search struct {
	verdicts
	Choice
	goal      Goal
	always    model.Set
	demands   []int  // those that need something hidden, once for each function
	leaks     []Leak // every safe view hides an item of each
	undecided []Leak // items that could not be proved safe to show together
}

// Cheapest returns the cheapest safe view of the runs. When ctx ends, or where
// views cannot be judged, it returns the best so far, with a lower Bound.
func (a *Auditor) Cheapest(ctx context.Context, g Goal) (Choice, error) {
	s := &search{goal: g,
		always:   a.declared.Marked(model.Always),
		Choice:   Choice{Hidden: g.Start, Bound: a.w.Cost(g.Hidden)},
		verdicts: verdicts{a: a, ctx: ctx, o: Options{Lenient: g.Lenient, Rules: g.Rules}, work: a.firstWork()}}
	s.demands, _ = a.distinctDemands()
	s.demands = slices.DeleteFunc(s.demands, func(i int) bool { return a.w.Demands[i].Trivial() })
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
	if s.Conflict == nil && s.improves(s.Bound) && ctx.Err() == nil {
		s.Choice.Gap = s.gap
	}
	return s.Choice, s.err
}

func (s *search) improves(cost model.Cost) bool {
	return s.Hidden == nil || cost < s.a.w.Cost(s.Hidden)
}

// cheapestHittingSet returns the cheapest view that hides an item of each leak, or nil, and a bound on its cost.
func (s *search) cheapestHittingSet(leaks []Leak) (model.Set, model.Cost) {
	w := s.a.declared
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
	w := s.a.declared
	for _, demand := range s.demands {
		for s.ctx.Err() == nil && s.err == nil {
			visible := s.a.relevantVisible(view, w.Demands[demand])
			verdict := s.verdict(demand, visible, 64*s.work, whenDecided)
			if verdict == Safe {
				break
			}
			leak := s.learn(demand, visible, verdict)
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
			view[it] = slices.ContainsFunc(s.demands, func(demand int) bool {
				return s.verdict(demand, s.a.relevantVisible(view, s.a.w.Demands[demand]), 64*s.work,
					whenUnprovable) != Safe
			})
		}
	}
}

// learn notes a leak, or an undecided set, within visible items that have the given verdict.
func (s *search) learn(demand int, visible []int, verdict Verdict) Leak {
	leak := Leak{Demand: demand}
	outOfWork := s.outOfWork
	work := s.work
	stop := whenUnprovable
	if verdict == Unsafe {
		// A leak need not be minimal here, so there is no call for the work that proves every run safe.
		work = max(work/8, 1<<16)
		stop = unlessPlainlyUnsafe
	}
	leak.Items, _ = s.shrink(demand, visible, s.always, work, stop)
	if verdict == Unsafe {
		s.outOfWork = outOfWork // a leak that is larger than need be is still a leak
	}
	switch {
	case verdict == Unknown:
		s.undecided = append(s.undecided, leak)
	case len(s.hideable(leak)) == 0:
		leak.Items, leak.Minimal = s.shrink(demand, leak.Items, s.a.declared.Set(), s.work, whenDecided)
		s.Conflict = &leak
	default:
		s.leaks = append(s.leaks, leak)
	}
	return leak
}

// accept makes a view the best so far, once its worlds have been replayed.
func (s *search) accept(view model.Set) {
	bounds, err := s.a.View(s.ctx, view, s.o)
	s.err = err
	if err != nil {
		return
	}
	for demand, b := range bounds {
		if b.Verdict() != Safe {
			s.undecided = append(s.undecided, Leak{Demand: demand, Items: s.a.relevantVisible(view, b.Demand)})
			return
		}
	}
	s.Hidden = view
	s.Proof = bounds
}
