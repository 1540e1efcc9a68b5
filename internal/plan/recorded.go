package plan

import (
	"context"
	"time"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/proof"
)

// Recorded searches for views of one set of runs, with the rules and the audit together.
// It is not safe for concurrent use.
type Recorded struct {
	Problem
	Auditor *audit.Auditor
	rules   *rule.Finder
}

// NewRecorded starts a search over a problem's runs.
func NewRecorded(p Problem) *Recorded {
	return &Recorded{Problem: p, Auditor: audit.New(p.W, p.Runs), rules: p.finder()}
}

// cheapest returns the cheapest safe view that it finds before ctx ends.
func (r *Recorded) cheapest(ctx context.Context) (*proof.View, error) {
	if r.Runs.Len() == 0 {
		return nil, NoRuns()
	}
	claimed, bounds, err := r.search(ctx, false)
	if err != nil {
		return nil, err
	}
	return r.submit(claimed, bounds)
}

// Suggest returns the cheapest view that it finds, as advice: the view is not proved, and
// cannot be written. With lenient, candidates are counted by the paper's Definition 5.
func (r *Recorded) Suggest(ctx context.Context, lenient bool) (*model.View, error) {
	view, _, err := r.search(ctx, lenient)
	return view, err
}

// search starts from the rules' view, and lets the audit improve on it unless the user chose the rules.
// It returns the audit's bounds too, where the view rests on them.
func (r *Recorded) search(ctx context.Context, lenient bool) (*model.View, []audit.Bounds, error) {
	if len(r.Rules) > 0 {
		view, err := r.cheapestByRules(ctx)
		return view, nil, err
	}
	brief, cancel := shareOfTime(ctx, 3)
	defer cancel()
	goal := audit.Goal{Hidden: r.W.Marked(model.Never), Rules: r.RuleBounds(ctx), Lenient: lenient}
	view, err := r.cheapestByRules(brief)
	if err == nil {
		goal.Start = view.Hidden
	}
	choice, err := r.Auditor.Cheapest(ctx, goal)
	switch {
	case err != nil:
		return nil, nil, err
	case choice.Hidden == nil && choice.Conflict != nil:
		return nil, nil, r.conflictFromLeak(ctx, choice.Conflict)
	case choice.Hidden == nil:
		return nil, nil, diag.Undecided("no view of these runs could be proved safe, or shown not to exist").
			Hint("%s", Doubt(ctx, choice.Gap))
	case choice.Proof != nil:
		// The time may have run out, and a rule's cover is worth a second more.
		naming, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		view = r.withCovers(naming, choice.Hidden, choice.Proof)
	}
	view.Bound = choice.Bound
	view.Optimal = choice.Bound == view.Cost
	if choice.Gap != nil {
		view.Gap = choice.Gap.String()
	}
	return view, choice.Proof, nil
}

// Doubt says what would help an audit that ended undecided. The gap may be nil.
func Doubt(ctx context.Context, gap *audit.Gap) string {
	if gap != nil {
		return gap.String()
	}
	if ctx.Err() != nil {
		return "raise --time-limit"
	}
	return "declare the domains of the hidden items, as without one only the values in the runs count, " +
		"and give the functions of the public steps that read or write them"
}

// cheapestByRules returns the cheapest view that the rules prove, the standalone rule among them.
func (r *Recorded) cheapestByRules(ctx context.Context) (*model.View, error) {
	w := r.W
	allowed := w.Marked(model.Always).Complement()
	space := r.rules.Within(allowed)
	tasks := listTasks(ctx, w, space)
	complete := true
	for i := range tasks {
		t := &tasks[i]
		if r.Rules.Allow(model.Standalone) && t.demand.Item == model.Joint {
			bases, all := r.Auditor.StandaloneCovers(ctx, allowed, t.demand.Step)
			if bases != nil {
				t.Strategies = append(t.Strategies, rule.Standalone(bases, t.demand.Required()))
				// The usual bound for missing options assumes that outputs must be hidden,
				// which this rule does not need.
				complete = complete && all && !t.Partial
				t.Partial = false
			}
		}
		if !space.Pick(t.demand, t.Listing).Meets(t.demand) {
			return nil, r.conflictFromRules(ctx, *t)
		}
	}
	view := choose(ctx, w, space, tasks)
	view.Scope = model.Recorded
	view.Covers = pickCovers(w, r.rules.Within(view.Hidden), tasks)
	if !complete {
		view.Bound = 0
		view.Optimal = view.Cost == 0
	}
	proved, err := r.submit(view, nil)
	if err != nil {
		return nil, err
	}
	return proved.Describe(), nil
}

// ruleCover returns a cover for a demand within a view, or failing that what comes nearest.
// Its amount is the proof checker's.
func (r *Recorded) ruleCover(ctx context.Context, hidden model.Set, d model.Demand) model.Cover {
	step := d.Step
	cover, _ := r.rules.Within(hidden).Find(ctx, d)
	cover.SetAmount(d, proof.Measurer(r.W, r.evidence(), hidden)(d, cover))
	if cover.Meets(d) || d.Item != model.Joint || !r.Rules.Allow(model.Standalone) {
		return cover
	}
	count, base := r.Auditor.Standalone(hidden, step)
	if count > cover.AtLeast {
		return model.Cover{Step: step, Rule: model.Standalone, Base: base, AtLeast: count}
	}
	return cover
}

// RuleBounds returns the lower bounds that the rules give, in the form that the audit takes.
func (r *Recorded) RuleBounds(ctx context.Context) audit.Rules {
	return func(hidden model.Set, d model.Demand) float64 { return r.ruleCover(ctx, hidden, d).Amount(d) }
}
