// Package proof is the checker that every view passes before it is called safe.
//
// [Prove] is given a view and a cover for each demand, and holds each cover against its rule's
// conditions as docs/method.md states them. It searches for nothing and shares no search code
// with the planner, so a fault in the planner can cost money but cannot publish a secret.
package proof

import (
	"errors"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Count returns the candidates that one cover proves under a view, or 1 if it does not hold.
func Count(w *model.Workflow, evidence Evidence, hidden model.Set, cover model.Cover) value.Count {
	count, err := newChecker(w, evidence, hidden).count(cover)
	if err != nil {
		return 1
	}
	return count
}

// checker checks covers under one view.
type checker struct {
	w        *model.Workflow
	evidence Evidence
	hidden   model.Set
	// closed is the items that are hidden together with everything that depends on them.
	closed model.Set
	// dead is the closed items from which no path of dependence leads to a private step.
	dead model.Set
	// pooledSize remembers the size of a function's output over all of its places,
	// by that output at the first place.
	pooledSize map[int]value.Count
}

func newChecker(w *model.Workflow, evidence Evidence, hidden model.Set) *checker {
	c := &checker{
		w:          w,
		evidence:   evidence,
		hidden:     hidden,
		closed:     w.Closed(hidden),
		dead:       w.Set(),
		pooledSize: map[int]value.Count{},
	}
	for _, step := range slices.Backward(w.Steps) {
		for _, out := range step.Outputs {
			c.dead[out] = hidden[out] && c.dead.Has(w.Items[out].Feeds...) && len(w.PrivateReaders(out)) == 0
		}
	}
	return c
}

func (c *checker) name(item int) string { return c.w.Items[item].Name }

func (c *checker) size(item int) value.Count { return c.w.Size(item, c.evidence.Seen) }

// count returns the candidates that a cover proves, or the condition that it breaks.
func (c *checker) count(cover model.Cover) (value.Count, error) {
	for _, items := range [][]int{cover.Base, cover.Sealed} {
		if err := c.checkHidden(items); err != nil {
			return 0, err
		}
	}
	recorded := c.evidence.Runs != nil
	switch {
	case cover.Rule == model.NoRule:
		return 1, nil
	case cover.Rule == model.Downstream:
		return c.downstream(cover)
	case cover.Rule == model.Audit && recorded:
		return c.replayed(cover.Step)
	case c.w.Steps[cover.Step].Shared():
		return 0, errors.New("only the downstream rule protects a function that runs in several places")
	case cover.Rule == model.Closure:
		return c.closure(cover)
	case cover.Rule == model.Coarsening:
		return c.coarsening(cover)
	case cover.Rule == model.Standalone && recorded:
		return c.standalone(cover)
	}
	return 0, fmt.Errorf("%q is no rule for this scope", cover.Rule)
}

// checkHidden checks that the items are all different, and all hidden.
func (c *checker) checkHidden(items []int) error {
	if len(setOf(items)) < len(items) {
		return errors.New("it names an item twice")
	}
	for _, item := range items {
		if !c.hidden[item] {
			return fmt.Errorf("%q is not hidden", c.name(item))
		}
	}
	return nil
}

func setOf(items []int) map[int]bool {
	set := make(map[int]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}

// downstream checks that the base is outputs of the step, and that everything that
// depends on them is hidden, in every place where the function runs.
func (c *checker) downstream(cover model.Cover) (value.Count, error) {
	step := &c.w.Steps[cover.Step]
	count := value.Count(1)
	for _, out := range cover.Base {
		port := slices.Index(step.Outputs, out)
		if port < 0 {
			return 0, fmt.Errorf("%q is not its output", c.name(out))
		}
		size, err := c.freeOutput(step, port)
		if err != nil {
			return 0, err
		}
		count = count.Times(size)
	}
	return count, nil
}

// freeOutput checks that one output of a function is closed at every place, and returns its size.
func (c *checker) freeOutput(step *model.Step, port int) (value.Count, error) {
	first := c.w.Steps[step.Places[0]].Outputs[port]
	if size, ok := c.pooledSize[first]; ok {
		return size, nil
	}
	var size value.Count
	for _, place := range step.Places {
		out := c.w.Steps[place].Outputs[port]
		if !c.closed[out] {
			return 0, fmt.Errorf("%q, or something that depends on it, is visible", c.name(out))
		}
		size = max(size, c.size(out))
	}
	c.pooledSize[first] = size
	return size, nil
}
