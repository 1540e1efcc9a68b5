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
func explainShortfall(
	ctx context.Context, w *model.Workflow, finder *rule.Finder, rules model.Rules, short []task,
) error {
	space := finder.Within(w.Marked(model.Always).Complement())
	conflict := &Conflict{W: w, Step: -1, Highest: map[int]value.Count{}, ByRules: true, Rules: rules}
	for _, t := range short {
		if t.Partial && space.Ceiling(t.step) >= w.Gamma(t.step) {
			continue // An option that was not listed might be enough.
		}
		best, _ := space.Find(ctx, t.step)
		conflict.Highest[t.step] = best.AtLeast
		if conflict.Step < 0 {
			conflict.Step = t.step
		}
	}
	if conflict.Step < 0 {
		return undecided(ctx, w, short[0].step)
	}
	// The limit may have passed. If this search is cut short too, the conflict is true but not minimal.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	step := conflict.Step
	conflict.Shown = blockers(w, step, func(shown []int) bool {
		if ctx.Err() != nil {
			return false
		}
		within := finder.Within(w.Set(shown...).Complement())
		best, sure := within.Find(ctx, step)
		return best.AtLeast < w.Gamma(step) && (sure || within.Ceiling(step) < w.Gamma(step))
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

func undecided(ctx context.Context, w *model.Workflow, step int) error {
	problem := diag.Undecided("no safe view was found for step %q, but not every one could be tried",
		w.Steps[step].Name)
	if ctx.Err() != nil {
		return problem.Hint("raise --time-limit")
	}
	return problem.Hint("raise --time-limit, or declare coarser domains for its outputs: "+
		"those that a public step reads together are listed up to %v combinations", value.Count(model.MaxRows))
}

// conflictFromRules says why the rules, the standalone rule among them, cannot complete a task on the runs.
func (r *Recorded) conflictFromRules(ctx context.Context, t task) error {
	w := r.W
	if t.Partial {
		return undecided(ctx, w, t.step)
	}
	highest := func(shown []int) value.Count {
		return r.ruleCover(ctx, w.Set(shown...).Complement(), t.step).AtLeast
	}
	conflict := &Conflict{W: w, Step: t.step, Shown: w.Marked(model.Always).List(), ByRules: true, Rules: r.Rules}
	conflict.Highest = map[int]value.Count{t.step: highest(conflict.Shown)}
	// With no rules chosen the audit goes on from here, and nobody reads this conflict.
	if len(r.Rules) > 0 {
		conflict.Shown = blockers(w, t.step, func(shown []int) bool {
			return highest(shown) < w.Gamma(t.step) && ctx.Err() == nil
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
	highest := map[int]value.Count{leak.Step: r.W.Gamma(leak.Step) - 1}
	for step, b := range bounds {
		if b.Verdict() == audit.Unsafe {
			highest[step] = b.AtMost
		}
	}
	return &Conflict{W: r.W, Step: leak.Step, Shown: leak.Items, Highest: highest}
}
