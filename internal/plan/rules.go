package plan

import (
	"context"
	"time"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/solver/mincost"
)

// task is a demand that needs a cover, with the strategies that could give one.
type task struct {
	demand model.Demand
	rule.Listing
}

// cheapestForFuture returns the cheapest union of covers that hold for all future runs.
func (p Problem) cheapestForFuture(ctx context.Context) (*model.View, error) {
	w := p.W
	finder := p.finder()
	space := finder.Within(w.Marked(model.Always).Complement())
	tasks := listTasks(ctx, w, space)
	var short []task
	for _, t := range tasks {
		if !space.Pick(t.demand, t.Listing).Meets(t.demand) {
			short = append(short, t)
		}
	}
	if short != nil {
		return nil, p.explainShortfall(ctx, finder, short)
	}
	view := choose(ctx, w, space, tasks)
	view.Covers = pickCovers(w, finder.Within(view.Hidden), tasks)
	return view, nil
}

// searched returns the demands that need a search. Of the places of one function,
// the first stands for all in the demand on their outputs together.
func searched(w *model.Workflow) []model.Demand {
	var demands []model.Demand
	for _, d := range w.Demands {
		if !d.Trivial() && (d.Item != model.Joint || w.Steps[d.Step].Places[0] == d.Step) {
			demands = append(demands, d)
		}
	}
	return demands
}

// firstEffort is how many rows the first round of listing may look at, for each demand.
const firstEffort = 1 << 25

// listTasks lists the strategies of every demand that needs a search. It takes up to half
// of the time left, in rounds of rising effort, so that no demand starves the others.
func listTasks(ctx context.Context, w *model.Workflow, space *rule.Space) []task {
	ctx, cancel := shareOfTime(ctx, 2)
	defer cancel()
	var tasks []task
	for _, d := range searched(w) {
		tasks = append(tasks, task{demand: d, Listing: space.List(ctx, d, firstEffort)})
	}
	unfinished := true
	for effort := int64(16 * firstEffort); unfinished; effort *= 16 {
		unfinished = false
		for i := range tasks {
			t := &tasks[i]
			if !t.Retry || ctx.Err() != nil {
				continue
			}
			listing := space.List(ctx, t.demand, effort)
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
			easier[i].Strategies = []rule.Strategy{space.Floor(t.demand)}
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

// pickCovers returns a cover for each demand, within a space that completes the tasks.
func pickCovers(w *model.Workflow, chosen *rule.Space, tasks []task) []model.Cover {
	found := map[model.Demand]model.Cover{}
	for _, t := range tasks {
		found[t.demand] = chosen.Pick(t.demand, t.Listing)
	}
	return everyDemand(w, found)
}

// everyDemand returns a cover for each demand, given those of the demands that were searched.
func everyDemand(w *model.Workflow, found map[model.Demand]model.Cover) []model.Cover {
	var covers []model.Cover
	for _, d := range w.Demands {
		cover, ok := found[d]
		if !ok && d.Item == model.Joint {
			cover, ok = found[*w.StepDemand(w.Steps[d.Step].Places[0])]
			cover = rule.Elsewhere(w, cover, d.Step)
		}
		if !ok {
			cover = model.Cover{Step: d.Step, Rule: model.NoRule, AtLeast: 1}
		}
		covers = append(covers, cover)
	}
	return covers
}
