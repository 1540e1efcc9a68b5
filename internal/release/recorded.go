package release

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/shape"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/store"
)

// recorded is a job with its runs in memory, and the means to prove things of them.
type recorded struct {
	*Job
	facts   *store.Facts
	auditor *audit.Auditor
	finder  *rule.Finder
}

func (j *Job) recordedNeed() store.Need { return store.Need{Count: j.W.Uncounted(), Runs: true} }

func (j *Job) over(facts *store.Facts) *recorded {
	return &recorded{j, facts, audit.New(j.W, facts.Runs), rule.New(j.W, facts.Seen, j.Rules)}
}

func (j *Job) record(ctx context.Context) (*recorded, error) {
	facts, err := j.Facts(ctx, j.recordedNeed())
	if err != nil {
		return nil, err
	}
	if facts.Runs.Len() == 0 {
		return nil, errNoRuns()
	}
	return j.over(facts), nil
}

func errNoRuns() error {
	return diag.New("there are no runs to judge a view by").Hint("give runs that have rows; only the future scope needs none")
}

func (j *Job) planRecorded(ctx context.Context) (*model.View, error) {
	r, err := j.record(ctx)
	if err != nil {
		return nil, err
	}
	limited, cancel := j.Limited(ctx)
	defer cancel()
	return r.cheapest(limited, false)
}

// cheapest returns the cheapest safe view that it finds before ctx ends.
func (r *recorded) cheapest(ctx context.Context, lenient bool) (*model.View, error) {
	if len(r.Rules) > 0 {
		return r.byRules(ctx)
	}
	deadline, _ := ctx.Deadline()
	brief, cancel := context.WithTimeout(ctx, time.Until(deadline)/3)
	defer cancel()
	goal := audit.Goal{Hidden: r.W.Marked(model.Never), Rules: r.rules(ctx), Lenient: lenient}
	v, err := r.byRules(brief)
	if err == nil {
		goal.Start = v.Hidden
	}
	choice, err := r.auditor.Cheapest(ctx, goal)
	switch {
	case err != nil:
		return nil, err
	case choice.Hidden == nil && choice.Conflict != nil:
		return nil, r.conflict(ctx, choice.Conflict)
	case choice.Hidden == nil:
		return nil, diag.Undecided("no view of these runs could be proved safe, or shown not to exist").Hint("%s", r.doubt(ctx))
	case choice.Steps != nil:
		naming, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		v = r.describe(naming, choice.Hidden, choice.Steps)
	}
	v.Bound, v.Optimal = choice.Bound, choice.Bound == v.Cost
	return v, nil
}

// doubt says what would help an audit that ended undecided.
func (r *recorded) doubt(ctx context.Context) string {
	if ctx.Err() != nil {
		return "raise --time-limit"
	}
	return "declare the domains of the hidden items, as without one only the values in the runs count, and give the functions of the public steps that read or write them"
}

func (r *recorded) conflict(ctx context.Context, leak *audit.Leak) error {
	steps, err := r.auditor.View(ctx, r.W.Marked(model.Always).Complement(), audit.Options{})
	if err != nil {
		return err
	}
	c := &plan.Conflict{W: r.W, Step: leak.Step, Shown: leak.Items, Highest: map[int]value.Count{leak.Step: r.W.Gamma(leak.Step) - 1}}
	for step, b := range steps {
		if b.Verdict() == audit.Unsafe {
			c.Highest[step] = b.AtMost
		}
	}
	return c
}

// byRules returns the cheapest view that the rules prove, the standalone rule among them.
func (r *recorded) byRules(ctx context.Context) (*model.View, error) {
	w, allowed := r.W, r.W.Marked(model.Always).Complement()
	space := r.finder.Within(allowed)
	demands, whole := plan.List(ctx, w, space), true
	for i := range demands {
		d := &demands[i]
		if r.Rules.Allow(model.Standalone) {
			bases, all := r.auditor.StandaloneCovers(ctx, allowed, d.Step)
			if bases != nil {
				d.List = append(d.List, rule.Standalone(bases, w.Gamma(d.Step)))
				// The planner's bound for missing options takes it that outputs must be hidden.
				whole, d.Partial = whole && all && !d.Partial, false
			}
		}
		if space.Pick(d.Step, d.Listing).AtLeast < w.Gamma(d.Step) {
			return nil, r.noRule(ctx, *d)
		}
	}
	v := plan.Choose(ctx, w, space, demands)
	if v.Scope, v.Covers = model.Recorded, plan.Picks(w, r.finder.Within(v.Hidden), demands); !whole {
		v.Bound, v.Optimal = 0, v.Cost == 0
	}
	return v, r.prove(ctx, v)
}

// noRule explains why the rules give a step no cover.
func (r *recorded) noRule(ctx context.Context, d plan.Demand) error {
	w, step := r.W, &r.W.Steps[d.Step]
	if d.Partial {
		return diag.Undecided("no safe view was found for step %q, but not every one could be tried", step.Name).Hint("raise --time-limit")
	}
	highest := func(shown []int) value.Count { return r.byRule(ctx, w.Set(shown...).Complement(), d.Step).AtLeast }
	shown := w.Marked(model.Always).List()
	c := &plan.Conflict{W: w, Step: d.Step, Highest: map[int]value.Count{d.Step: highest(shown)}, ByRules: true, Rules: r.Rules}
	near := shape.Downward(w, step.Items()...).Among(shown)
	if c.Shown = shown; highest(near) < w.Gamma(d.Step) && ctx.Err() == nil {
		c.Shown = near
	}
	for i := len(c.Shown) - 1; i >= 0 && len(r.Rules) > 0; i-- {
		if fewer := slices.Delete(slices.Clone(c.Shown), i, i+1); highest(fewer) < w.Gamma(d.Step) && ctx.Err() == nil {
			c.Shown = fewer
		}
	}
	return c
}

// byRule returns a cover of a step within a view, or failing that what comes nearest.
// Its count is the proof checker's.
func (r *recorded) byRule(ctx context.Context, hidden model.Set, step int) model.Cover {
	first := r.W.Steps[step].Places[0]
	c, _ := r.finder.Within(hidden).Find(ctx, first)
	if step != first {
		c = rule.Elsewhere(r.W, c, step)
	}
	c.AtLeast = proof.Count(r.W, r.facts.Seen, hidden, c)
	if c.AtLeast < r.W.Gamma(step) && r.Rules.Allow(model.Standalone) {
		if n, base := r.auditor.Standalone(hidden, step); n > c.AtLeast {
			return model.Cover{Step: step, Rule: model.Standalone, Base: base, AtLeast: n}
		}
	}
	return c
}

func (r *recorded) rules(ctx context.Context) audit.Rules {
	return func(hidden model.Set, step int) value.Count { return r.byRule(ctx, hidden, step).AtLeast }
}

// describe gives a view that the audit has proved safe its covers: a rule's where one will do.
func (r *recorded) describe(ctx context.Context, hidden model.Set, steps []audit.Bounds) *model.View {
	v := &model.View{Scope: model.Recorded, Hidden: hidden, Cost: r.W.Cost(hidden)}
	for _, p := range r.W.Privates() {
		c := r.byRule(ctx, hidden, p)
		if c.AtLeast < r.W.Gamma(p) {
			c = model.Cover{Step: p, Rule: model.Audit, Base: around(r.W, hidden, p), AtLeast: steps[p].AtLeast}
		}
		v.Covers = append(v.Covers, c)
	}
	return v
}

// around returns the hidden items that steps join to a step. Its worlds change no others.
func around(w *model.Workflow, hidden model.Set, step int) []int {
	met, taken := map[int]bool{-1: true}, w.Set()
	for todo := []int{step}; len(todo) > 0; todo = todo[1:] {
		if s := todo[0]; !met[s] {
			met[s], todo = true, append(todo, w.Steps[s].Places...)
			for _, it := range hidden.Among(w.Steps[s].Items()) {
				if !taken[it] {
					taken[it], todo = true, append(append(todo, w.Items[it].Producer), w.Items[it].Readers...)
				}
			}
		}
	}
	return taken.List()
}

func (j *Job) judgeRecorded(ctx context.Context, hidden model.Set) (*model.View, error) {
	r, err := j.record(ctx)
	if err != nil {
		return nil, err
	}
	ctx, cancel := j.Limited(ctx)
	defer cancel()
	steps := make([]audit.Bounds, len(j.W.Steps))
	if len(j.Rules) == 0 {
		steps, err = r.auditor.View(ctx, hidden, audit.Options{Rules: r.rules(ctx)})
	} else {
		for _, p := range j.W.Privates() {
			steps[p] = audit.Bounds{Required: j.W.Gamma(p), AtLeast: r.byRule(ctx, hidden, p).AtLeast, AtMost: value.Many}
		}
	}
	if err != nil {
		return nil, err
	}
	if err := r.refusal(ctx, steps); err != nil {
		return nil, err
	}
	return r.describe(ctx, hidden, steps), nil
}

// refusal returns an error unless bounds prove every step safe.
func (r *recorded) refusal(ctx context.Context, steps []audit.Bounds) error {
	verdict := audit.Overall(steps)
	var short []string
	for step, b := range steps {
		has := fmt.Sprintf("only %v is proved", b.AtLeast)
		if verdict == audit.Unsafe {
			has = fmt.Sprintf("row %d has at most %v", b.Weakest, b.AtMost)
		}
		if b.Verdict() == verdict {
			short = append(short, fmt.Sprintf("step %q asks for Γ = %v and %s", r.W.Steps[step].Name, b.Required, has))
		}
	}
	switch {
	case verdict == audit.Safe:
		return nil
	case verdict == audit.Unsafe:
		return diag.Unsafe("this view is not safe: %s", diag.Some(short, 4)).Hint("scrim audit --hide names the leak, and what else to hide")
	case len(r.Rules) > 0 && ctx.Err() == nil:
		return diag.Unsafe("this view is not proved safe: %s", diag.Some(short, 4)).Hint("without --rule, the audit may prove it")
	}
	return diag.Undecided("this view is not proved safe: %s", diag.Some(short, 4)).Hint("%s", r.doubt(ctx))
}

func (j *Job) proveRecorded(ctx context.Context, v *model.View, facts *store.Facts) error {
	if facts.Runs.Len() == 0 {
		return errNoRuns()
	}
	limited, cancel := j.Limited(ctx)
	defer cancel()
	return j.over(facts).prove(limited, v)
}

// prove checks each of a view's covers, and gives it the checker's count. For a
// cover by the audit it finds the worlds again, which the checker replays.
func (r *recorded) prove(ctx context.Context, v *model.View) error {
	rest, others := *v, r.W.Clone()
	rest.Covers = slices.Clone(v.Covers)
	steps := make([]audit.Bounds, len(r.W.Steps))
	for i, c := range v.Covers {
		step := &r.W.Steps[c.Step]
		var err error
		switch first := step.Places[0]; {
		case c.Rule == model.Audit && steps[first].Required >= r.W.Gamma(c.Step):
			steps[c.Step] = steps[first]
		case c.Rule == model.Audit:
			steps[c.Step], err = r.auditor.Step(ctx, v.Hidden, c.Step, audit.Options{Rules: r.rules(ctx)})
		case c.Rule == model.Standalone:
			steps[c.Step] = audit.Bounds{Required: r.W.Gamma(c.Step), AtMost: value.Many}
			steps[c.Step].AtLeast, _ = r.auditor.Standalone(r.W.Set(v.Hidden.Among(c.Base)...), c.Step)
		default:
			continue
		}
		if err != nil {
			return err
		}
		others.StepDemand(c.Step).Gamma, rest.Covers[i] = 1, model.Cover{Step: c.Step, Rule: model.NoRule}
	}
	counts, err := proof.Check(others, r.facts.Seen, &rest)
	for i, n := range counts {
		v.Covers[i].AtLeast = max(n, steps[v.Covers[i].Step].AtLeast)
	}
	if err != nil {
		return err
	}
	return r.refusal(ctx, steps)
}

// Advise adds to a conflict of the future scope whether the recorded scope has a view.
// It returns err.
func (j *Job) Advise(ctx context.Context, err error) error {
	c, ok := errors.AsType[*plan.Conflict](err)
	if !ok || j.Scope != model.Future || !j.HasRuns() {
		return err
	}
	c.Note = "--scope recorded may have a view for these runs only"
	if !j.small(ctx) {
		return err
	}
	quiet := j.With(j.W, model.Recorded, nil)
	quiet.TimeLimit, quiet.Source.Notice = min(j.TimeLimit, 10*time.Second), nil
	switch v, failure := quiet.Plan(ctx); {
	case failure == nil:
		c.Note = fmt.Sprintf("--scope recorded has a view for these runs only, which hides %s at cost %v", diag.Some(HiddenNames(j.W, v), 12), v.Cost)
	case errors.Is(failure, diag.ErrUnsafe):
		c.Note = "--scope recorded has no view either"
	}
	return err
}
