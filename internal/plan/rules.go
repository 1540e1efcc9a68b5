package plan

import (
	"context"
	"time"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/solver/mincost"
)

// task is a private step that needs protection, with the strategies that could give it.
type task struct {
	step int
	rule.Listing
}

// cheapestByRules returns the cheapest union of covers that hold for all future runs.
func cheapestByRules(ctx context.Context, w *model.Workflow, seen model.Seen, rules model.Rules) (*model.View, error) {
	finder := rule.New(w, seen, rules)
	space := finder.Within(w.Marked(model.Always).Complement())
	tasks := listTasks(ctx, w, space)
	var short []task
	for _, t := range tasks {
		if space.Pick(t.step, t.Listing).AtLeast < w.Gamma(t.step) {
			short = append(short, t)
		}
	}
	if short != nil {
		return nil, explainShortfall(ctx, w, finder, rules, short)
	}
	view := choose(ctx, w, space, tasks)
	view.Covers = pickCovers(w, finder.Within(view.Hidden), tasks)
	return view, nil
}

// protected returns the steps that need a cover. Of those that run one function, it has the first.
func protected(w *model.Workflow) []int {
	var steps []int
	for _, step := range w.Privates() {
		if w.Protected(step) && w.Steps[step].Places[0] == step {
			steps = append(steps, step)
		}
	}
	return steps
}

// firstEffort is how many rows the first round of listing may look at, for each step.
const firstEffort = 1 << 25

// listTasks lists the strategies of every step that needs protection. It takes up to half
// of the time left, in rounds of rising effort, so that no step starves the others.
func listTasks(ctx context.Context, w *model.Workflow, space *rule.Space) []task {
	ctx, cancel := shareOfTime(ctx, 2)
	defer cancel()
	var tasks []task
	for _, step := range protected(w) {
		tasks = append(tasks, task{step: step, Listing: space.List(ctx, step, firstEffort)})
	}
	unfinished := true
	for effort := int64(16 * firstEffort); unfinished; effort *= 16 {
		unfinished = false
		for i := range tasks {
			t := &tasks[i]
			if !t.Retry || ctx.Err() != nil {
				continue
			}
			listing := space.List(ctx, t.step, effort)
			if ctx.Err() == nil {
				t.Listing = listing
				unfinished = unfinished || t.Retry
			}
		}
	}
	return tasks
}

// shareOfTime returns a context that has one nth of the time that ctx has left.
func shareOfTime(ctx context.Context, n int) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Until(deadline)/time.Duration(n))
	}
	return context.WithCancel(ctx)
}

// choose returns the cheapest view that completes the tasks, each of which must have a
// sufficient strategy in the space. It leaves the view's covers unset.
func choose(ctx context.Context, w *model.Workflow, space *rule.Space, tasks []task) *model.View {
	// Where options are missing, the solver's bound holds only for those that are listed.
	// A true bound then comes from an easier problem, which every cover also solves.
	partial := false
	easier := make([]task, len(tasks))
	for i, t := range tasks {
		easier[i] = t
		if t.Partial {
			easier[i].Strategies = []rule.Strategy{space.Floor(t.step)}
			partial = true
		}
	}
	var floor model.Cost
	if partial {
		brief, cancel := context.WithTimeout(ctx, time.Second)
		_, floor = minimize(brief, w, easier)
		cancel()
	}
	hidden, bound := minimize(ctx, w, tasks)
	if partial {
		bound = floor
	}
	cost := w.Cost(hidden)
	return &model.View{Scope: model.Future, Hidden: hidden, Cost: cost, Bound: bound, Optimal: bound == cost}
}

// minimize returns the cheapest items found that complete the tasks, and a lower bound on their cost.
func minimize(ctx context.Context, w *model.Workflow, tasks []task) (model.Set, model.Cost) {
	problem := encode(w, tasks)
	hidden := w.Marked(model.Never)
	result, err := mincost.Minimize(ctx, &problem.Problem, nil)
	if err != nil {
		return hidden, 0 // The checker will refuse this view.
	}
	for item := range hidden {
		hidden[item] = hidden[item] || result.Chosen[item]
	}
	return hidden, model.Cost(result.Bound / problem.scale)
}

// pickCovers returns a cover for each private step, within a space that completes the tasks.
func pickCovers(w *model.Workflow, chosen *rule.Space, tasks []task) []model.Cover {
	found := map[int]model.Cover{}
	for _, t := range tasks {
		found[t.step] = chosen.Pick(t.step, t.Listing)
	}
	return everyPlace(w, found)
}

// everyPlace returns a cover for each private step, given those of the protected ones.
func everyPlace(w *model.Workflow, found map[int]model.Cover) []model.Cover {
	var covers []model.Cover
	for _, step := range w.Privates() {
		cover, ok := found[w.Steps[step].Places[0]]
		switch {
		case !ok:
			cover = model.Cover{Step: step, Rule: model.NoRule, AtLeast: 1}
		case cover.Step != step:
			cover = rule.Elsewhere(w, cover, step)
		}
		covers = append(covers, cover)
	}
	return covers
}
