package audit

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// Gap is something that the workflow file or the runs leave open. The lower bound must assume the least
// of it and the upper bound the most, so no search can make them meet.
type Gap struct{ Cause, Remedy string }

func (g *Gap) String() string { return g.Cause + "; " + g.Remedy }

// FirstGap returns the gap of the first undecided demand that has one, or nil.
func FirstGap(bounds []Bounds) *Gap {
	for _, b := range bounds {
		if b.Verdict() == Unknown && b.Gap != nil {
			return b.Gap
		}
	}
	return nil
}

// gap returns the first reason why the part's two bounds range over different worlds, or nil.
func (p *part) gap() *Gap {
	w := p.a.w
	for _, con := range p.constraints {
		name := w.Steps[con.step].Name
		out := w.Items[p.items([]int{con.out})[0]].Name
		switch {
		case con.kind == acrossRows:
			return &Gap{
				Cause:  fmt.Sprintf("step %q works across rows, so no proof may change what it reads", name),
				Remedy: fmt.Sprintf("hide %q and all that depends on it", out),
			}
		case con.kind == approximate:
			return &Gap{
				Cause:  fmt.Sprintf("step %q has a tolerance, so a proof may use it only as it ran", name),
				Remedy: fmt.Sprintf("hide %q and all that depends on it", out),
			}
		case con.kind == opaque && w.Scattered(con.step):
			return scatteredGap(w, con.step)
		case con.kind == opaque:
			return &Gap{
				Cause:  fmt.Sprintf("step %q has no function, so a proof may use it only as it ran", name),
				Remedy: "give the functions of the public steps that read or write hidden items",
			}
		}
	}
	for slot, it := range p.hidden {
		c := &p.columns[slot]
		if p.tooLarge(slot) {
			return &Gap{
				Cause:  fmt.Sprintf("%q has too many values to try them all", w.Items[it].Name),
				Remedy: "give it a coarser step, or hide more of what is made from it",
			}
		}
		if !c.complete && !c.computed {
			return domainGap(w, it)
		}
	}
	return nil
}

func scatteredGap(w *model.Workflow, step int) *Gap {
	return &Gap{
		Cause:  fmt.Sprintf("step %q runs over a list, so no world can change what it does", w.Steps[step].Name),
		Remedy: "hide its outputs and all that depends on them",
	}
}

func domainGap(w *model.Workflow, item int) *Gap {
	return &Gap{
		Cause:  fmt.Sprintf("the values of %q are not declared, so only those in the runs count", w.Items[item].Name),
		Remedy: "declare its values or its range",
	}
}

// RecipientGap is the gap in a view that lacks the cells which say what each run's demand is about.
var RecipientGap = &Gap{
	Cause:  "the answer rests on hidden values that this table lacks",
	Remedy: "audit the full runs with --hide",
}

// gap returns the first reason why the bounds on the counter's demand may not meet, or nil.
func (c *counter) gap() *Gap {
	for _, p := range c.parts {
		gap := p.gap()
		if gap != nil {
			return gap
		}
	}
	w := c.a.w
	for _, port := range c.idle {
		out := w.Steps[c.demand.Step].Outputs[port]
		if w.Items[out].Domain == nil {
			return domainGap(w, out)
		}
	}
	guessing := slices.ContainsFunc(c.parts, func(p *part) bool { return p.guesses != nil })
	if guessing || slices.ContainsFunc(c.patterns, func(pt pattern) bool { return pt.uncertain }) {
		return RecipientGap
	}
	if c.stuck {
		return &Gap{
			Cause:  "there are too many candidates to list them one by one",
			Remedy: "ask for a lower Γ, or hide enough for a rule to prove it",
		}
	}
	return nil
}
