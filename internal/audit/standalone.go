package audit

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
)

// Standalone returns the Γ that the standalone rule proves for a step under a
// view, and the hidden items that it counts on.
func (a *Auditor) Standalone(hidden model.Set, step int) (value.Count, []int) {
	s := &a.declared.Steps[step]
	base := slices.DeleteFunc(hidden.Among(s.Items()), func(it int) bool { return !proof.Renamable(a.declared, it) })
	return a.standalone(step, base), base
}

func (a *Auditor) standalone(step int, base []int) value.Count {
	for _, out := range a.w.Steps[step].Outputs {
		if slices.Contains(base, out) && a.w.Items[out].Domain == nil {
			a.seen(out)
		}
	}
	return proof.Standalone(a.declared, a.recorded, a.counted, step, base)
}

// StandaloneCovers lists the minimal sets of allowed items that protect a step by
// the standalone rule, and reports whether that is all of them. If there is any,
// it lists at least one.
func (a *Auditor) StandaloneCovers(ctx context.Context, allowed model.Set, step int) (covers [][]int, whole bool) {
	gamma := a.w.Gamma(step)
	most, items := a.Standalone(allowed, step)
	if most < gamma {
		return nil, true
	}
	slices.Reverse(items) // outputs first, as they need no pass over the runs
	m := &budget{ctx: ctx, left: 1 << 27}
	protects := func(base []int) bool {
		return !m.spend(int64(a.runs.Len())+4096) && a.standalone(step, base) >= gamma
	}
	// minimal reports whether a set that protects the step needs every item that was chosen before its last.
	minimal := func(base []int) bool {
		for i := range len(base) - 1 {
			if protects(slices.Delete(slices.Clone(base), i, i+1)) {
				return false
			}
		}
		return true
	}
	// Invariant: the chosen items do not yet reach Γ, but adding all the remaining ones would.
	// Hiding more never lowers Γ, so the loop can stop once too few remain.
	var extend func(chosen, remaining []int)
	extend = func(chosen, remaining []int) {
		for i := range remaining {
			if i > 0 && !protects(slices.Concat(chosen, remaining[i:])) {
				return
			}
			more := append(slices.Clip(chosen), remaining[i])
			if !protects(more) {
				extend(more, remaining[i+1:])
			} else if minimal(more) {
				covers = append(covers, more)
			}
		}
	}
	extend(nil, items)
	if covers == nil {
		covers = [][]int{items}
	}
	return covers, m.left >= 0
}
