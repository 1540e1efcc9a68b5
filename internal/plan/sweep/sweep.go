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
	"github.com/scrim/scrim/internal/release"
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
	switch n := len(c.Levels); {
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
	steps := slices.DeleteFunc(w.Privates(), func(p int) bool { return slices.ContainsFunc(w.Steps[p].Places, hasOwn) })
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
	gamma := w.Gamma(steps[0])
	if slices.ContainsFunc(steps, func(p int) bool { return w.Gamma(p) != gamma }) {
		return 0
	}
	return gamma
}

// Scopes returns the scopes in which a job can plan, future first.
func Scopes(job *release.Job) []model.Scope {
	var scopes []model.Scope
	if !slices.Contains(job.Rules, model.Standalone) {
		scopes = append(scopes, model.Future)
	}
	if job.HasRuns() || job.Scope == model.Recorded {
		scopes = append(scopes, model.Recorded)
	}
	return scopes
}

// Run returns a curve for each of the scopes, which share the time limit. known is
// views that the job has proved already, if any. When ctx ends, or the time, it
// returns what it has found. It fails only if the checker refuses a planned view.
func Run(ctx context.Context, job *release.Job, scopes []model.Scope, limit time.Duration, known ...*model.View) ([]Curve, error) {
	s := sweeper{job: job, varied: Varied(job.W)}
	var curves []Curve
	for i, scope := range scopes {
		// A view that is safe for all runs is safe for the recorded ones too.
		var probes []probe
		for _, v := range known {
			if v.Scope == scope || v.Scope == model.Future {
				probes = append(probes, probe{hidden: v.Hidden, cost: v.Cost, reach: s.reach(v)})
			}
		}
		if i > 0 && scopes[i-1] == model.Future {
			for _, l := range curves[i-1].Levels {
				probes = append(probes, probe{hidden: l.Hidden, cost: l.Cost, reach: l.To})
			}
		}
		start := time.Now()
		c, err := s.curve(ctx, scope, probes, limit/time.Duration(len(scopes)-i))
		if err != nil {
			return nil, err
		}
		curves, limit = append(curves, c), limit-time.Since(start)
	}
	return curves, nil
}

type sweeper struct {
	job    *release.Job
	varied []int
}

func (s sweeper) curve(ctx context.Context, scope model.Scope, probes []probe, limit time.Duration) (Curve, error) {
	// The limit is not put on the plans' own context, which would cut the reading of runs short.
	searching, stop := context.WithTimeout(ctx, limit)
	defer stop()
	deadline, _ := searching.Deadline()
	var obstacle error
	c, err := search(searching, probes, func(gamma value.Count) (probe, error) {
		w := s.job.W.Clone()
		for _, p := range s.varied {
			w.StepDemand(p).Gamma = gamma
		}
		job := s.job.With(w, scope, s.job.Rules)
		job.TimeLimit = time.Until(deadline) / 3 // so that one hard Γ leaves time for the others
		v, err := job.Plan(ctx)
		_, conflict := errors.AsType[*plan.Conflict](err)
		switch {
		case err == nil:
			countOn(ctx, job, v)
			return probe{gamma: gamma, floor: v.Bound, hidden: v.Hidden, cost: v.Cost, reach: s.reach(v)}, nil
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
	c.Scope, c.Obstacle = scope, obstacle
	return c, err
}

// countOn raises the counts of the covers by the audit, which stopped at what was
// asked. One exact audit is far cheaper than finding the level's end plan by plan.
func countOn(ctx context.Context, job *release.Job, v *model.View) {
	if !slices.ContainsFunc(v.Covers, func(c model.Cover) bool { return c.Rule == model.Audit }) {
		return
	}
	job.TimeLimit /= 2
	audited, err := job.Audit(ctx, release.AuditOptions{Hidden: v.Hidden, Exact: true})
	if err != nil {
		return // the plan's counts stand
	}
	for i, c := range v.Covers {
		v.Covers[i].AtLeast = max(c.AtLeast, audited.Steps[c.Step].AtLeast)
	}
}

// reach returns the Γ that a view is proved to give to all the varied steps.
func (s sweeper) reach(v *model.View) value.Count {
	reach := value.Many
	for _, c := range v.Covers {
		if _, varied := slices.BinarySearch(s.varied, c.Step); varied {
			reach = min(reach, c.AtLeast)
		}
	}
	return reach
}
