// Package plan finds the cheapest view that the rules prove safe for all future runs.
package plan

import (
	"context"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/solver/mincost"
)

// Demand is a private step that needs protection, with the ways to give it.
type Demand struct {
	Step int
	rule.Listing
}

// Cheapest returns the cheapest union of one cover a step. When ctx ends it returns
// its best view so far, with a true bound. With no view, the error is a *Conflict,
// or a diag.Undecided if one may have been missed.
//
// The view has not been through the proof checker.
func Cheapest(ctx context.Context, w *model.Workflow, seen model.Seen, rules model.Rules) (*model.View, error) {
	finder := rule.New(w, seen, rules)
	space := finder.Within(w.Marked(model.Always).Complement())
	demands := List(ctx, w, space)
	var short []Demand
	for _, d := range demands {
		if space.Pick(d.Step, d.Listing).AtLeast < w.Gamma(d.Step) {
			short = append(short, d)
		}
	}
	if short != nil {
		return nil, refuse(ctx, w, finder, rules, short)
	}
	v := Choose(ctx, w, space, demands)
	v.Covers = Picks(w, finder.Within(v.Hidden), demands)
	return v, nil
}

// Picks returns a cover for each private step, within a space that meets the demands.
func Picks(w *model.Workflow, chosen *rule.Space, demands []Demand) []model.Cover {
	found := map[int]model.Cover{}
	for _, d := range demands {
		found[d.Step] = chosen.Pick(d.Step, d.Listing)
	}
	return everyPlace(w, found)
}

// protected returns the steps that need a cover: of those that run one function, the first.
func protected(w *model.Workflow) []int {
	var steps []int
	for _, p := range w.Privates() {
		if w.Gamma(p) > 1 && w.Steps[p].Places[0] == p {
			steps = append(steps, p)
		}
	}
	return steps
}

// everyPlace returns a cover for each private step, given those of the protected ones.
func everyPlace(w *model.Workflow, found map[int]model.Cover) []model.Cover {
	var covers []model.Cover
	for _, p := range w.Privates() {
		c, ok := found[w.Steps[p].Places[0]]
		switch {
		case !ok:
			c = model.Cover{Step: p, Rule: model.NoRule, AtLeast: 1}
		case c.Step != p:
			c = rule.Elsewhere(w, c, p)
		}
		covers = append(covers, c)
	}
	return covers
}

// List returns the ways of every step that needs protection. It takes up to half of
// the time left, in rounds of rising effort, so that no step starves the others.
func List(ctx context.Context, w *model.Workflow, space *rule.Space) []Demand {
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/2)
		defer cancel()
	}
	var demands []Demand
	for _, p := range protected(w) {
		demands = append(demands, Demand{p, rule.Listing{Retry: true}})
	}
	for effort, again := int64(1<<25), true; again; effort *= 16 {
		again = false
		for i := range demands {
			d := &demands[i]
			if !d.Retry || d.List != nil && ctx.Err() != nil {
				continue
			}
			if ways := space.Listing(ctx, d.Step, effort); d.List == nil || ctx.Err() == nil {
				d.Listing = ways
			}
			again = again || d.Retry && ctx.Err() == nil
		}
	}
	return demands
}

// Choose returns the cheapest view that meets the demands, each of which must have a
// sufficient way in the space. It leaves Covers unset.
func Choose(ctx context.Context, w *model.Workflow, space *rule.Space, demands []Demand) *model.View {
	relaxed, partial := make([]Demand, len(demands)), false
	for i, d := range demands {
		if relaxed[i] = d; d.Partial {
			relaxed[i].List, partial = []rule.Strategy{space.Floor(d.Step)}, true
		}
	}
	var floor model.Cost
	if partial {
		// With options missing, the solver's bound holds only for those that are listed.
		brief, cancel := context.WithTimeout(ctx, time.Second)
		_, floor = minimize(brief, w, relaxed)
		cancel()
	}
	v := &model.View{Scope: model.Future}
	v.Hidden, v.Bound = minimize(ctx, w, demands)
	if v.Cost = w.Cost(v.Hidden); partial {
		v.Bound = floor
	}
	v.Optimal = v.Bound == v.Cost
	return v
}

func minimize(ctx context.Context, w *model.Workflow, demands []Demand) (model.Set, model.Cost) {
	e := encode(w, demands)
	hidden := w.Marked(model.Never)
	result, err := mincost.Minimize(ctx, &e.Problem, nil)
	if err != nil { // the checker refuses this view
		return hidden, 0
	}
	for it := range hidden {
		hidden[it] = hidden[it] || result.Chosen[it]
	}
	return hidden, model.Cost(result.Bound / e.scale)
}

// Covers returns, for each private step, a cover within a given view, or failing that
// the nearest to one. sure is false if a cover may have been missed.
func Covers(ctx context.Context, w *model.Workflow, seen model.Seen, rules model.Rules, hidden model.Set) (covers []model.Cover, sure bool) {
	space, found := rule.New(w, seen, rules).Within(hidden), map[int]model.Cover{}
	sure = true
	for _, p := range protected(w) {
		c, whole := space.Find(ctx, p)
		found[p], sure = c, sure && (whole || c.AtLeast >= w.Gamma(p))
	}
	return everyPlace(w, found), sure
}

func undecided(ctx context.Context, w *model.Workflow, step int) error {
	e := diag.Undecided("no safe view was found for step %q, but not every one could be tried", w.Steps[step].Name)
	if ctx.Err() != nil {
		return e.Hint("raise --time-limit")
	}
	return e.Hint("raise --time-limit, or declare coarser domains for its outputs: those that a public step reads together are listed up to %v combinations", value.Count(model.MaxRows))
}
