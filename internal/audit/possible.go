package audit

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/solver/sat"
)

// Possible returns an error if no world has the visible cells of runs that lack the hidden ones.
// Such a table was not made by this workflow, and no bound says anything about it. The work
// allowed grows with the runs, and a contradiction that would take more to find is missed.
func (a *Auditor) Possible(ctx context.Context) error {
	hidden := a.w.Set()
	for it := range hidden {
		hidden[it] = !a.runs.Has(it)
	}
	v := newView(a.w, hidden)
	taken := map[int]bool{}
	for _, step := range a.w.Steps {
		for _, out := range v.live.Among(step.Outputs) {
			if taken[out] {
				continue
			}
			s := v.grow(out, taken)
			if a.runs.Has(s.hidden...) || a.runs.Len() == 0 {
				continue // The runs are a world.
			}
			p := a.anyPart(&budget{ctx: ctx, left: 64 * a.firstWork()}, s)
			class := p.contradiction()
			if class >= 0 {
				return noWorld(a.runs.Row[p.first[class]])
			}
		}
	}
	return nil
}

// anyPart sets up a search for any world of a part. If it has a private step, that is taken
// as the audited one, so that inputs which look alike are searched once.
func (a *Auditor) anyPart(m *budget, s partItems) *part {
	for _, out := range s.outputs {
		step := a.w.Items[out].Producer
		if kindOf(a.w, step) == private && slices.Contains(s.hidden, out) {
			s.ports = []int{slices.Index(a.w.Steps[step].Outputs, out)}
			return a.newPart(m, s, model.Demand{Step: step, Item: out, Gamma: 1}, &Options{anyValue: true}, false)
		}
	}
	return a.newPart(m, s, model.Demand{Step: -1}, &Options{}, false)
}

// contradiction returns a class that no world can fill in along with the others, or -1 if it finds none.
func (p *part) contradiction() int32 {
	p.filter(upper).raiseLimit()
	for class := range int32(len(p.first)) {
		if p.stopped() {
			return -1
		}
		if slices.Contains(p.filter(upper).of(class), none) || p.helpful && !p.fits(class, -1, expr.Bounds{}) {
			return class
		}
	}
	for id := range int32(len(p.inputs)) {
		if p.hiddenInput || p.stopped() {
			break
		}
		p.upperBound(id, 1)
		if p.inputs[id].most == 0 {
			uses := p.buckets.of(p.inputs[id].bucket)
			class, _ := p.use(uses[len(uses)-1])
			return class
		}
	}
	p.findGroups()
	if p.exact {
		p.schedule()
	}
	for group := range int32(len(p.formulas)) {
		if p.stopped() {
			break
		}
		if p.exact && p.fillGroup(group) {
			continue
		}
		f := p.formula(group, upper)
		if f == nil {
			continue
		}
		status, _ := f.solve(unlimited)
		if status == sat.Unsat {
			classes := p.groups.of(group)
			return classes[len(classes)-1]
		}
	}
	return -1
}

// fillGroup reports whether the classes of a group can be filled in one at a time.
func (p *part) fillGroup(group int32) bool {
	defer p.clear()
	return !slices.ContainsFunc(p.groups.of(group), func(class int32) bool {
		return !p.fill(class, p.filter(lower).of(class), 1<<12)
	})
}
