package plan

import (
	"context"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/rule"
)

// explainShortfall says why the rules cannot complete some tasks.
func (p Problem) explainShortfall(ctx context.Context, finder *rule.Finder, short []task) error {
	w := p.W
	space := finder.Within(w.Marked(model.Always).Complement())
	conflict := &Conflict{W: w, ByRules: true, Rules: p.Rules}
	for _, t := range short {
		if t.Partial && space.Ceiling(t.demand) >= t.demand.Required() {
			continue // An option that was not listed might be enough.
		}
		best, _ := space.Find(ctx, t.demand)
		conflict.Unmet = append(conflict.Unmet, Unmet{Demand: t.demand, Highest: best.Amount(t.demand)})
	}
	if conflict.Unmet == nil {
		return undecided(ctx, w, short[0].demand, space.Pick(short[0].demand, short[0].Listing))
	}
	// The limit may have passed. If this search is cut short too, the conflict is true but not minimal.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	d := conflict.Unmet[0].Demand
	conflict.Shown = blockers(w, d.Step, func(shown []int) bool {
		if ctx.Err() != nil {
			return false
		}
		within := finder.Within(w.Set(shown...).Complement())
		best, sure := within.Find(ctx, d)
		return !best.Meets(d) && (sure || within.Ceiling(d) < d.Required())
	})
	return conflict
}

// blockers returns items marked show: always that together leave a step no cover, with none to spare.
// It looks first among those that depend on the step.
func blockers(w *model.Workflow, step int, blocks func(shown []int) bool) []int {
	var items []int
	for _, place := range w.Steps[step].Places {
		items = append(items, w.Steps[place].Outputs...)
	}
	always := w.Marked(model.Always)
	candidates := always.Among(w.Downward(items...).List())
	if !blocks(candidates) {
		candidates = always.List()
	}
	return minimal(nil, candidates, blocks)
}

// minimal returns a subset of candidates that blocks together with kept, and from which
// nothing can be dropped. All of them together must block. It halves the candidates, so
// it finds a few among many with few questions.
func minimal(kept, candidates []int, blocks func([]int) bool) []int {
	if blocks(kept) {
		return nil
	}
	if len(candidates) <= 1 {
		return candidates
	}
	half := len(candidates) / 2
	back := minimal(slices.Concat(kept, candidates[:half]), candidates[half:], blocks)
	front := minimal(slices.Concat(kept, back), candidates[:half], blocks)
	return slices.Concat(front, back)
}

// undecided returns the error for a demand whose options could not all be listed. best is the nearest cover found.
func undecided(ctx context.Context, w *model.Workflow, d model.Demand, best model.Cover) error {
	problem := diag.Undecided("no safe view was found for %s, but not every one could be tried; "+
		"the best that was found gives %s", w.Subject(d), d.Format(best.Amount(d)))
	if ctx.Err() != nil {
		return problem.Hint("raise --time-limit")
	}
	return problem.Hint("let more be hidden, or declare coarser domains for the step's outputs: a result that "+
		"changes too often to be settled by intervals is listed, up to %v combinations", value.Count(model.MaxRows))
}

// conflictFromRules says why the rules, the standalone rule among them, cannot complete a task on the runs.
func (r *Recorded) conflictFromRules(ctx context.Context, t task) error {
	w := r.W
	d := t.demand
	best := func(shown []int) model.Cover { return r.ruleCover(ctx, w.Set(shown...).Complement(), d) }
	conflict := &Conflict{W: w, Shown: w.Marked(model.Always).List(), ByRules: true, Rules: r.Rules}
	nearest := best(conflict.Shown)
	if t.Partial {
		return undecided(ctx, w, d, nearest)
	}
	conflict.Unmet = []Unmet{{Demand: d, Highest: nearest.Amount(d)}}
	// With no rules chosen the audit goes on from here, and nobody reads this conflict.
	if len(r.Rules) > 0 {
		conflict.Shown = blockers(w, d.Step, func(shown []int) bool {
			return !best(shown).Meets(d) && ctx.Err() == nil
		})
	}
	return conflict
}

// conflictFromLeak describes a leak whose items are all marked show: always.
func (r *Recorded) conflictFromLeak(ctx context.Context, leak *audit.Leak) error {
	bounds, err := r.Auditor.View(ctx, r.W.Marked(model.Always).Complement(), audit.Options{})
	if err != nil {
		return err
	}
	// The leak shows that its demand is unmet, even if the time ran out before the bounds could.
	first := Unmet{Demand: bounds[leak.Demand].Demand, Highest: bounds[leak.Demand].AtMost}
	if first.Highest >= first.Required() && first.OnSpread() {
		first.Highest = bounds[leak.Demand].AtLeast
	} else if first.Highest >= first.Required() {
		first.Highest = first.Required() - 1
	}
	unmet := []Unmet{first}
	for i, b := range bounds {
		if b.Verdict() == audit.Unsafe && i != leak.Demand {
			unmet = append(unmet, Unmet{Demand: b.Demand, Highest: b.AtMost})
		}
	}
	return &Conflict{W: r.W, Unmet: unmet, Shown: leak.Items}
}
