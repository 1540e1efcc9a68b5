package plan

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/shape"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/rule"
)

// Conflict is the error for demands that no view meets. It is a diag.Unsafe.
//
// Hiding more never harms a step, so no two steps conflict: it is always one step's
// Γ against some items that must be shown.
type Conflict struct {
	W     *model.Workflow
	Step  int
	Shown []int // items marked show: always, none of which can be spared from the conflict
	// Highest has, for every step that falls short, the highest Γ that can be had.
	Highest   map[int]value.Count
	Published model.Set // the items that an earlier release shows, which count as show: always; may be nil
	Note      string    // a further remedy, if there is one
	// ByRules says that only the views that follow from the rules were tried, and Rules
	// which rules the user chose, if any.
	ByRules bool
	Rules   model.Rules
}

func (c *Conflict) Error() string { return c.Unwrap().Error() }

// Unwrap returns the conflict in words.
func (c *Conflict) Unwrap() error {
	step, highest := &c.W.Steps[c.Step], c.Highest[c.Step]
	message, remedies := "no safe view exists", []string(nil)
	if len(c.Rules) > 0 {
		message += " under the rules chosen"
		if len(c.Shown) > 0 {
			remedies = append(remedies, "leave out --rule")
		}
	} else if c.ByRules {
		message += " under the rules"
	}
	message += fmt.Sprintf(": step %q asks for Γ = %v", step.Name, c.W.Gamma(c.Step))
	var marked, published, reasons []string
	for _, it := range c.Shown {
		if c.Published != nil && c.Published[it] {
			published = append(published, c.W.Items[it].Name)
		} else {
			marked = append(marked, c.W.Items[it].Name)
		}
	}
	if published != nil {
		reasons = append(reasons, "with "+diag.Some(published, 12)+" already published")
	}
	if marked != nil {
		reasons = append(reasons, "while "+diag.Some(marked, 12)+" must be shown")
		remedies = append(remedies, "take show: always off one of those items")
	}
	if reasons != nil {
		message += " " + strings.Join(reasons, " and ")
	}
	message += fmt.Sprintf(", and the highest it can have is %v", highest)
	if highest > 1 {
		remedies = append(remedies, fmt.Sprintf("lower its gamma to %d", highest))
	}
	if len(c.Shown) == 0 {
		remedies = append(remedies, c.domainRemedy())
	}
	if remedies == nil {
		remedies = append(remedies, "publish nothing more of these runs")
	}
	var others []string
	for _, p := range c.W.Privates() {
		if n, short := c.Highest[p]; short && p != c.Step {
			others = append(others, fmt.Sprintf("%s (%v of %v)", c.W.Steps[p].Name, n, c.W.Gamma(p)))
		}
	}
	if others != nil {
		message += "; also short: " + diag.Some(others, 6)
	}
	remedy := strings.Join(remedies, ", or ")
	if c.Note != "" {
		remedy += "; " + c.Note
	}
	return diag.Unsafe("%s", message).Hint("%s", remedy)
}

func (c *Conflict) domainRemedy() string {
	step := &c.W.Steps[c.Step]
	switch {
	case step.Scatter && slices.ContainsFunc(step.Outputs, func(it int) bool { return c.W.Size(it, nil) == 1 }):
		return "give its outputs a size: for a scattered step, only the number of values of one member counts"
	case slices.ContainsFunc(step.Outputs, func(it int) bool { return c.W.Items[it].Domain == nil }):
		return "declare the domains of its outputs, as without one only the values in the runs count"
	case c.outputs() < c.W.Gamma(c.Step):
		return "accept that it has too few possible outputs to hide among"
	}
	return "allow more rules, or check the domains of its outputs"
}

// outputs returns how many outputs the step's declared domains allow.
func (c *Conflict) outputs() value.Count {
	n := value.Count(1)
	for _, out := range c.W.Steps[c.Step].Outputs {
		n = n.Times(c.W.Size(out, nil))
	}
	return n
}

// refuse explains why the steps that fall short have no cover.
func refuse(ctx context.Context, w *model.Workflow, finder *rule.Finder, rules model.Rules, short []Demand) error {
	always := w.Marked(model.Always)
	space := finder.Within(always.Complement())
	c := &Conflict{W: w, Step: -1, Highest: map[int]value.Count{}, ByRules: true, Rules: rules}
	for _, d := range short {
		// Where even the outputs' whole domains fall short, no missing option matters.
		if d.Partial && space.Pick(d.Step, rule.Listing{List: []rule.Strategy{space.Floor(d.Step)}}).AtLeast >= w.Gamma(d.Step) {
			continue
		}
		best, _ := space.Find(ctx, d.Step)
		if c.Highest[d.Step] = best.AtLeast; c.Step < 0 {
			c.Step = d.Step
		}
	}
	if c.Step < 0 {
		return undecided(ctx, w, short[0].Step)
	}
	var outputs []int
	for _, p := range w.Steps[c.Step].Places {
		outputs = append(outputs, w.Steps[p].Outputs...)
	}
	// The limit may have passed, and a conflict that is not minimal is still one.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	blocks := func(shown []int) bool {
		if ctx.Err() != nil {
			return false
		}
		within := finder.Within(w.Set(shown...).Complement())
		best, sure := within.Find(ctx, c.Step)
		floor := within.Pick(c.Step, rule.Listing{List: []rule.Strategy{within.Floor(c.Step)}})
		return best.AtLeast < w.Gamma(c.Step) && (sure || floor.AtLeast < w.Gamma(c.Step))
	}
	if c.Shown = always.Among(shape.Downward(w, outputs...).List()); !blocks(c.Shown) {
		c.Shown = always.List()
	}
	c.Shown = minimal(nil, c.Shown, blocks)
	return c
}

// minimal returns a subset of candidates that blocks together with kept, and from which
// nothing can be dropped. All of them together must block. It halves the candidates, so
// a few among many take few questions.
func minimal(kept, candidates []int, blocks func([]int) bool) []int {
	if blocks(kept) {
		return nil
	}
	if len(candidates) <= 1 {
		return candidates
	}
	front, back := candidates[:len(candidates)/2], candidates[len(candidates)/2:]
	back = minimal(slices.Concat(kept, front), back, blocks)
	return slices.Concat(minimal(slices.Concat(kept, back), front, blocks), back)
}
