// Package sweep finds the price of privacy: what the cheapest view costs at
// every Γ. Each view that it returns has passed the proof checker.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan"
)

// lowest is the least Γ that asks for any protection.
const lowest value.Count = 2

// A Curve is cost against the Γ that the Varied steps ask for.
type Curve struct {
	Scope  model.Scope
	Levels []Level // by rising Γ and cost, with no gap from Γ 2 on
	// Complete says that no view exists past the last level. Otherwise the
	// search could not tell.
	Complete bool
	// Obstacle is bad input that stopped the search, such as runs that cannot be read.
	Obstacle error
}

// Beyond returns the least Γ that no level reaches, or 0 if the last has no end.
func (c Curve) Beyond() value.Count {
	n := len(c.Levels)
	switch {
	case n == 0:
		return lowest
	case c.Levels[n-1].To < value.Many:
		return c.Levels[n-1].To + 1
	}
	return 0
}

// At returns the index of the level that has gamma, or -1.
func (c Curve) At(gamma value.Count) int {
	return slices.IndexFunc(c.Levels, func(l Level) bool { return l.From <= gamma && gamma <= l.To })
}

// A Level is a stretch of Γ, and the cheapest view found for it.
type Level struct {
	From, To value.Count // the view is proved safe up to To
	Cost     model.Cost
	Hidden   model.Set
	Optimal  bool // proven cheapest for the whole stretch
}

// Stretch writes the level's Γ for people: "2 to 60".
func (l Level) Stretch() string {
	switch l.To {
	case l.From:
		return l.From.String()
	case value.Many:
		return l.From.String() + " or more"
	}
	return fmt.Sprintf("%v to %v", l.From, l.To)
}

// Varied returns the steps whose Γ a sweep varies: those that --gamma would
// change, or if there are none, all that need protection.
func Varied(w *model.Workflow) []int {
	hasOwn := func(p int) bool { return !w.StepDemand(p).Default }
	steps := slices.DeleteFunc(w.Privates(), func(p int) bool {
		return slices.ContainsFunc(w.Steps[p].Places, hasOwn)
	})
	if len(steps) == 0 {
		steps = slices.DeleteFunc(w.Privates(), func(p int) bool { return w.Gamma(p) < lowest })
	}
	if len(steps) == 0 {
		return w.Privates()
	}
	return steps
}

// Asked returns the Γ that the Varied steps ask for now, or 0 if they differ.
func Asked(w *model.Workflow) value.Count {
	steps := Varied(w)
	if len(steps) == 0 {
		return 0
	}
	gamma := w.Gamma(steps[0])
	if slices.ContainsFunc(steps, func(p int) bool { return w.Gamma(p) != gamma }) {
		return 0
	}
	return gamma
}

// Request says which curves to find, and how.
type Request struct {
	W *model.Workflow
	// Plan returns the cheapest proved view of a clone of W that it finds within a time limit.
	Plan   func(w *model.Workflow, scope model.Scope, limit time.Duration) (*model.View, error)
	Scopes []model.Scope
	Limit  time.Duration // for all scopes together
	Known  []*model.View // views that are proved already, if any
}

// Run returns a curve for each of the scopes. When ctx ends, or the time, it returns
// what it has found. It fails only if the checker refuses a planned view.
func Run(ctx context.Context, request Request) ([]Curve, error) {
	s := sweeper{Request: request, varied: Varied(request.W)}
	deadline := time.Now().Add(request.Limit)
	var curves []Curve
	for i, scope := range request.Scopes {
		share := time.Until(deadline) / time.Duration(len(request.Scopes)-i)
		curve, err := s.curve(ctx, scope, s.startingPoints(scope, curves), share)
		if err != nil {
			return nil, err
		}
		curves = append(curves, curve)
	}
	return curves, nil
}

type sweeper struct {
	Request
	varied []int
}

// startingPoints returns the views that are known to be safe in a scope.
// A view that is safe for all runs is safe for the recorded ones too.
func (s sweeper) startingPoints(scope model.Scope, earlier []Curve) []probe {
	var probes []probe
	for _, view := range s.Known {
		if view.Scope == scope || view.Scope == model.Future {
			probes = append(probes, probe{hidden: view.Hidden, cost: view.Cost, reach: s.reach(view)})
		}
	}
	for _, curve := range earlier {
		if curve.Scope != model.Future {
			continue
		}
		for _, level := range curve.Levels {
			probes = append(probes, probe{hidden: level.Hidden, cost: level.Cost, reach: level.To})
		}
	}
	return probes
}

func (s sweeper) curve(ctx context.Context, scope model.Scope, probes []probe, limit time.Duration) (Curve, error) {
	searching, stop := context.WithTimeout(ctx, limit)
	defer stop()
	deadline, _ := searching.Deadline()
	var obstacle error
	curve, err := search(searching, probes, func(gamma value.Count) (probe, error) {
		w := s.W.Clone()
		for _, step := range s.varied {
			w.StepDemand(step).Gamma = gamma
		}
		// One hard Γ must leave time for the others.
		view, err := s.Plan(w, scope, time.Until(deadline)/3)
		_, conflict := errors.AsType[*plan.Conflict](err)
		switch {
		case err == nil:
			found := probe{gamma: gamma, floor: view.Bound, hidden: view.Hidden, cost: view.Cost, reach: s.reach(view)}
			return found, nil
		case conflict:
			return probe{gamma: gamma, none: true}, nil
		case errors.Is(err, diag.ErrUnsafe):
			return probe{}, err
		case !errors.Is(err, diag.ErrUndecided) && ctx.Err() == nil:
			obstacle = err
			stop()
		}
		return probe{gamma: gamma}, nil
	})
	curve.Scope = scope
	curve.Obstacle = obstacle
	return curve, err
}

// reach returns the Γ that a view is proved to give to all the varied steps.
func (s sweeper) reach(v *model.View) value.Count {
	reach := value.Many
	for _, c := range v.Covers {
		if _, ok := slices.BinarySearch(s.varied, c.Step); ok {
			reach = min(reach, c.AtLeast)
		}
	}
	return reach
}
