// Package sweep finds the price of privacy: what the cheapest view costs at
// every Γ. Each view that it returns has passed the proof checker.
package sweep

import (
	"cmp"
	"context"
	"errors"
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
	Levels []Level // by rising Γ, with no gap from Γ 2 on. Their cost never falls.
	// Complete says that no view exists past the last level. Otherwise the
	// search could not tell.
	Complete bool
	// Obstacle is bad input that stopped the search, such as runs that cannot be read.
	Obstacle error
	// Gap, if set, says why more time would not prove the levels cheapest that are not.
	Gap string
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
func (l Level) Stretch() string { return Scale{}.Stretch(l.From, l.To) }

// Varied returns the steps whose Γ a sweep varies: those that --gamma would
// change, or if there are none, all that need protection.
func Varied(w *model.Workflow) []int {
	hasOwn := func(p int) bool { return !w.StepDemand(p).Default }
	steps := slices.DeleteFunc(w.Privates(), func(p int) bool {
		return slices.ContainsFunc(w.Steps[p].Places, hasOwn)
	})
	steps = slices.DeleteFunc(steps, func(p int) bool { return w.Steps[p].Secret })
	if len(steps) == 0 {
		steps = slices.DeleteFunc(w.Privates(), func(p int) bool { return w.Gamma(p) < lowest })
	}
	if len(steps) == 0 {
		return w.Privates()
	}
	return steps
}

// Asked returns the Γ that the Varied steps ask for now, or 0 if they differ.
func Asked(w *model.Workflow) value.Count { return StepScale(w).asked(w) }

// Request says which curves to find, and how.
type Request struct {
	W     *model.Workflow
	Scale Scale
	// Plan returns the cheapest proved view of a clone of W that it finds within a time limit.
	Plan   func(w *model.Workflow, scope model.Scope, limit time.Duration) (*model.View, error)
	Scopes []model.Scope
	Limit  time.Duration // for all scopes together
	// TieTime is the least time that is spent, if need be, on naming the view that planning
	// gives at each Γ where several have the least cost.
	TieTime time.Duration
	Known   []*model.View // views that are proved already, if any
}

// Run returns a curve for each of the scopes. When ctx ends, or the time, it returns
// what it has found. It fails only if the checker refuses a planned view.
func Run(ctx context.Context, request Request) ([]Curve, error) {
	s := sweeper{request}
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
}

// startingPoints returns the views that are known to be safe in a scope.
// A view that is safe for all runs is safe for the recorded ones too.
func (s sweeper) startingPoints(scope model.Scope, earlier []Curve) []probe {
	var probes []probe
	for _, view := range s.Known {
		if view.Scope == scope || view.Scope == model.Future {
			probes = append(probes, probe{hidden: view.Hidden, cost: view.Cost, reach: s.Scale.reach(view)})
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
	gap := ""
	lackedTime := false
	planned := map[value.Count]probe{}
	try := func(gamma value.Count) (probe, error) {
		// One hard Γ must leave time for the others.
		view, err := s.Plan(s.Scale.ask(s.W, gamma), scope, max(time.Until(deadline)/3, limit/100))
		_, conflict := errors.AsType[*plan.Conflict](err)
		switch {
		case err == nil:
			gap = cmp.Or(gap, view.Gap)
			lackedTime = lackedTime || !view.Optimal && view.Gap == ""
			found := probe{gamma: gamma, floor: view.Bound, hidden: view.Hidden, cost: view.Cost, reach: s.Scale.reach(view)}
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
	}
	start := time.Now()
	curve, err := search(searching, probes, func(gamma value.Count) (probe, error) {
		found, err := try(gamma)
		planned[gamma] = found
		return found, err
	})
	if err == nil && obstacle == nil && ctx.Err() == nil {
		// Ties get about as long as the costs took, which is ample for any small workflow.
		aligning, cancel := context.WithTimeout(searching, max(time.Since(start), s.TieTime))
		defer cancel()
		ties := aligner{try: try, planned: planned}
		curve.Levels, err = ties.align(aligning, curve.Levels, s.Scale.asked(s.W))
	}
	curve.Scope = scope
	curve.Obstacle = obstacle
	if !lackedTime && searching.Err() == nil {
		curve.Gap = gap
	}
	return curve, err
}
