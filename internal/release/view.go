package release

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/certificate"
	"github.com/scrim/scrim/internal/cover"
	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/plan"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/source"
	"github.com/scrim/scrim/internal/workflow"
)

// Plan returns the cheapest safe view that it finds before the time limit or the
// end of ctx. With no view the error is a *plan.Conflict, or a fault.Undecided.
func (j *Job) Plan(ctx context.Context) (*cover.View, error) {
	if j.earlier != nil {
		return j.afterwards(ctx, nil, func(union *Job) (*cover.View, error) { return union.Plan(ctx) })
	}
	if j.Scope == certificate.Recorded {
		return j.planRecorded(ctx)
	}
	facts, err := j.grounds(ctx, j.Scope)
	if err != nil {
		return nil, err
	}
	limited, cancel := j.Limited(ctx)
	defer cancel()
	v, err := plan.Cheapest(limited, j.W, facts.Seen, j.Rules)
	if c, ok := errors.AsType[*plan.Conflict](err); ok {
		if err := j.uncounted(c.Step); err != nil {
			return nil, err
		}
	}
	if err != nil {
		return nil, err
	}
	return v, j.prove(ctx, v, facts)
}

// Judge returns the view that hides the given items and those marked show: never, if
// it is proved safe. Otherwise the error is a fault.Unsafe or a fault.Undecided.
func (j *Job) Judge(ctx context.Context, items []int) (*cover.View, error) {
	w, hidden := j.W, j.W.Marked(workflow.Never)
	hidden.Add(items...)
	if shown := w.Marked(workflow.Always).Among(items); len(shown) > 0 {
		return nil, fault.New("the view hides what is marked show: always: %s", fault.Some(w.Names(shown), 12)).
			Hint("leave it visible, or take show: always off it")
	}
	if j.earlier != nil {
		return j.afterwards(ctx, items, func(union *Job) (*cover.View, error) { return union.Judge(ctx, j.stillSecret(hidden).List()) })
	}
	if j.Scope == certificate.Recorded {
		return j.judgeRecorded(ctx, hidden)
	}
	facts, err := j.grounds(ctx, j.Scope)
	if err != nil {
		return nil, err
	}
	limited, cancel := j.Limited(ctx)
	defer cancel()
	covers, sure := plan.Covers(limited, w, facts.Seen, j.Rules, hidden)
	var short []string
	for _, c := range covers {
		if step := &w.Steps[c.Step]; c.AtLeast < step.Gamma {
			if err := j.uncounted(c.Step); err != nil {
				return nil, err
			}
			short = append(short, fmt.Sprintf("step %q asks for Γ = %v and the rules prove %v", step.Name, step.Gamma, c.AtLeast))
		}
	}
	if short != nil {
		refuse := fault.Unsafe
		if !sure {
			refuse = fault.Undecided
		}
		return nil, refuse("this view is not proved safe: %s", fault.Some(short, 4)).Hint("%s", j.repair(limited, facts.Seen, hidden))
	}
	v := &cover.View{Scope: certificate.Future, Hidden: hidden, Covers: covers, Cost: w.Cost(hidden)}
	return v, j.prove(ctx, v, facts)
}

// repair says what else to hide, to make a view safe.
func (j *Job) repair(ctx context.Context, seen workflow.Seen, hidden workflow.Set) string {
	const audit = "scrim audit --hide shows what the view gives away in the runs"
	w := j.W.Clone()
	for _, it := range hidden.List() {
		w.Items[it].Show = workflow.Never
	}
	v, err := plan.Cheapest(ctx, w, seen, j.Rules)
	if err != nil {
		return "scrim plan says whether any view is safe; " + audit
	}
	return fmt.Sprintf("also hide %s; %s", fault.Some(w.Names(hidden.Complement().Among(v.Hidden.List())), 12), audit)
}

// need returns what a proof in a scope rests on, of the runs.
func (j *Job) need(scope certificate.Scope) source.Need {
	if scope == certificate.Recorded {
		return j.recordedNeed()
	}
	return source.Need{Count: j.W.Uncounted()}
}

// grounds returns that. It reads no runs where a proof needs none, or there are none.
func (j *Job) grounds(ctx context.Context, scope certificate.Scope) (*source.Facts, error) {
	need := j.need(scope)
	if !need.Runs && (len(need.Count) == 0 || !j.HasRuns()) {
		return &source.Facts{}, nil
	}
	return j.Facts(ctx, need)
}

// uncounted returns an error if a step falls short for want of runs.
func (j *Job) uncounted(step int) error {
	s := &j.W.Steps[step]
	items := j.W.Set(j.W.Uncounted()...).Among(s.Outputs)
	if j.HasRuns() || len(items) == 0 || s.Scatter {
		return nil
	}
	return s.Place.Errorf("step %q has outputs with no domain, and there are no runs to count their values in: %s", s.Name, fault.Some(j.W.Names(items), 12)).
		Hint("declare values, range or size for them, or pass --runs")
}

// prove puts a view through the proof checker, and gives it the checker's counts.
func (j *Job) prove(ctx context.Context, v *cover.View, facts *source.Facts) error {
	if j.earlier != nil {
		return j.proveUnion(ctx, v, facts)
	}
	if v.Scope == certificate.Recorded {
		return j.proveRecorded(ctx, v, facts)
	}
	counts, err := proof.Check(j.W, facts.Seen, v)
	for i, n := range counts {
		v.Covers[i].AtLeast = n
	}
	return err
}

// HiddenNames returns the names of a view's hidden items, in order.
func HiddenNames(w *workflow.Workflow, v *cover.View) []string {
	return sortedNames(w, v.Hidden.List())
}

func sortedNames(w *workflow.Workflow, items []int) []string {
	names := w.Names(items)
	slices.SortFunc(names, strings.Compare)
	return names
}
