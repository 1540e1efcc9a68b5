// Package proof is the checker that every view passes before it is called safe.
//
// It is given a view and a cover for each private step, and holds each cover
// against its rule's conditions as docs/method.md states them. It searches for
// nothing and shares no search code with the planner, so a fault in the planner
// can cost money but cannot publish a secret.
package proof

import (
	"errors"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Check returns, for each of the view's covers, the candidates that it proves. It
// returns a diag.Unsafe unless every private step has the Γ that it asks for and
// every item marked show: never is hidden. seen sizes the undeclared domains.
func Check(w *model.Workflow, seen model.Seen, v *model.View) ([]value.Count, error) {
	privates := w.Privates()
	if len(v.Hidden) != len(w.Items) || !slices.EqualFunc(v.Covers, privates, func(c model.Cover, p int) bool { return c.Step == p }) {
		return nil, diag.Unsafe("the proof does not have one cover for each private step")
	}
	for it, item := range w.Items {
		if item.Show == model.Never && !v.Hidden[it] {
			return nil, diag.Unsafe("%q is marked show: never, and the view shows it", item.Name)
		}
	}
	c := newChecker(w, seen, v.Hidden)
	counts := make([]value.Count, len(v.Covers))
	for i, cv := range v.Covers {
		step := &w.Steps[cv.Step]
		n, err := c.count(cv)
		if err == nil && n < w.Gamma(cv.Step) {
			err = fmt.Errorf("it gives %v candidates, and %v are required", n, w.Gamma(cv.Step))
		}
		if err != nil {
			return nil, diag.Unsafe("the proof for step %q does not hold: %v", step.Name, err)
		}
		counts[i] = n
	}
	return counts, nil
}

// Count returns the candidates that one cover proves under a view: 1 if it does not hold.
func Count(w *model.Workflow, seen model.Seen, hidden model.Set, cv model.Cover) value.Count {
	n, err := newChecker(w, seen, hidden).count(cv)
	if err != nil {
		return 1
	}
	return n
}

type checker struct {
	w      *model.Workflow
	seen   model.Seen
	hidden model.Set
	closed model.Set // hidden, with all that is reachable
	dead   model.Set // closed, and no private step reads it or anything reachable
	pooled map[int]value.Count
}

func newChecker(w *model.Workflow, seen model.Seen, hidden model.Set) *checker {
	c := &checker{w, seen, hidden, w.Set(), w.Set(), map[int]value.Count{}}
	for _, step := range slices.Backward(w.Steps) {
		for _, out := range step.Outputs {
			feeds := w.Items[out].Feeds
			c.closed[out] = hidden[out] && c.closed.Has(feeds...)
			c.dead[out] = hidden[out] && c.dead.Has(feeds...) && len(c.readers(out, true)) == 0
		}
	}
	return c
}

// readers returns the private readers of an item, or the public ones.
func (c *checker) readers(item int, private bool) []int {
	return slices.DeleteFunc(slices.Clone(c.w.Items[item].Readers), func(s int) bool { return c.w.Steps[s].Private != private })
}

func (c *checker) name(item int) string { return c.w.Items[item].Name }

func (c *checker) count(cv model.Cover) (value.Count, error) {
	for _, items := range [][]int{cv.Base, cv.Sealed} {
		if len(setOf(items)) < len(items) {
			return 0, errors.New("it names an item twice")
		}
		if i := slices.IndexFunc(items, func(it int) bool { return !c.hidden[it] }); i >= 0 {
			return 0, fmt.Errorf("%q is not hidden", c.name(items[i]))
		}
	}
	switch {
	case cv.Rule == model.NoRule:
		return 1, nil
	case cv.Rule == model.Downstream:
		return c.downstream(cv)
	case c.w.Steps[cv.Step].Shared():
		return 0, errors.New("only the downstream rule protects a function that runs in several places")
	case cv.Rule == model.Closure:
		return c.closure(cv)
	case cv.Rule == model.Coarsening:
		return c.coarsening(cv)
	}
	return 0, fmt.Errorf("%q is no rule for this scope", cv.Rule)
}

func setOf(items []int) map[int]bool {
	set := make(map[int]bool, len(items))
	for _, it := range items {
		set[it] = true
	}
	return set
}

// downstream checks that the base is outputs of the step, and that all that is
// reachable from them is hidden, in every place where the function runs.
func (c *checker) downstream(cv model.Cover) (value.Count, error) {
	step, n := &c.w.Steps[cv.Step], value.Count(1)
	for _, out := range cv.Base {
		port := slices.Index(step.Outputs, out)
		if port < 0 {
			return 0, fmt.Errorf("%q is not its output", c.name(out))
		}
		first := c.w.Steps[step.Places[0]].Outputs[port]
		size, done := c.pooled[first]
		if !done {
			for _, p := range step.Places {
				same := c.w.Steps[p].Outputs[port]
				if !c.closed[same] {
					return 0, fmt.Errorf("%q, or something that depends on it, is visible", c.name(same))
				}
				size = max(size, c.w.Size(same, c.seen))
			}
			c.pooled[first] = size
		}
		n = n.Times(size)
	}
	return n, nil
}
