// Package explain says in plain words why a view hides what it does.
package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
)

// Reason is why one item is hidden, or that it is not. It holds only names from the
// workflow file.
type Reason struct {
	Step int // the private step that it is hidden for, or -1
	Rule model.Rule
	// Path is the items by which it would leak, from the nearest that a cover starts
	// at to the item itself.
	Path []int
	Text string // a clause, to follow "hidden:"
}

// Reasons has the reasons for one view.
type Reasons struct {
	w      *model.Workflow
	v      *model.View
	closed model.Set // hidden, with all that is reachable
	by     []int     // by item: a cover that has it, or -1
	from   []int     // by item: the one before it on its path, or -1
}

// New works out every item's reason, in time linear in the workflow.
func New(w *model.Workflow, v *model.View) *Reasons {
	r := &Reasons{w: w, v: v, closed: w.Closed(v.Hidden), by: slices.Repeat([]int{-1},
		len(w.Items)), from: slices.Repeat([]int{-1}, len(w.Items))}
	var queue []int
	assign := func(it, c, from int) {
		if r.by[it] < 0 {
			r.by[it] = c
			r.from[it] = from
			queue = append(queue, it)
		}
	}
	named := make([]map[int]bool, len(v.Covers))
	spread := func() {
		for ; len(queue) > 0; queue = queue[1:] {
			it := queue[0]
			c := r.by[queue[0]]
			for _, next := range w.Items[it].Feeds {
				if named[c][next] || r.follows(v.Covers[c], next) {
					assign(next, c, it)
				}
			}
		}
	}
	for c, cv := range v.Covers {
		named[c] = map[int]bool{}
		for _, it := range slices.Concat(cv.Base, cv.Sealed) {
			named[c][it] = true
			if w.Items[it].Producer == cv.Step {
				assign(it, c, -1)
			}
		}
	}
	spread()
	for c, cv := range v.Covers {
		for _, it := range slices.Concat(cv.Base, cv.Sealed) {
			assign(it, c, -1)
		}
		spread()
	}
	// What is left is reached only through an item that another cover took first.
	for c, cv := range v.Covers {
		for _, it := range slices.Concat(cv.Base, cv.Sealed) {
			for _, next := range w.Items[it].Feeds {
				if r.follows(cv, next) {
					assign(next, c, it)
				}
			}
		}
	}
	spread()
	return r
}

// follows reports whether a cover has an item that depends on one of its own.
func (r *Reasons) follows(c model.Cover, item int) bool {
	switch c.Rule {
	case model.Downstream, model.Coarsening:
		return r.closed[item]
	case model.Closure:
		return r.closed[item] && !r.w.Steps[r.w.Items[item].Producer].Private
	}
	return false
}

// Cover returns all the items of a cover, rising.
func (r *Reasons) Cover(c model.Cover) []int {
	items := graph.Reach(slices.Concat(c.Base, c.Sealed), func(item int) []int {
		return slices.DeleteFunc(slices.Clone(r.w.Items[item].Feeds), func(next int) bool {
			return !r.follows(c, next)
		})
	})
	slices.Sort(items)
	return items
}

// Of returns an item's reason.
func (r *Reasons) Of(item int) Reason {
	reason := r.exactValue(item)
	level, ok := r.w.PublishedAs(item, r.v.Hidden)
	if ok && level != item {
		reason.Text += fmt.Sprintf("; published in %d bands", len(r.w.Items[level].Band.Labels))
	}
	return reason
}

// exactValue returns why an item's own value is hidden, whatever becomes of its bands.
func (r *Reasons) exactValue(item int) Reason {
	w := r.w
	for _, p := range r.v.Purchases {
		if slices.Contains(p.Items, item) {
			text := fmt.Sprintf("would help a rival to learn %s, which max_learned limits", w.Items[p.For].Name)
			return Reason{Step: -1, Text: text}
		}
	}
	switch {
	case !r.v.Hidden[item] && w.Items[item].Show == model.Always:
		return Reason{Step: -1, Text: "marked show: always"}
	case !r.v.Hidden[item]:
		return Reason{Step: -1, Text: "no private step needs it hidden"}
	case r.by[item] < 0 && w.Items[item].Show == model.Never:
		return Reason{Step: -1, Text: "marked show: never"}
	case r.by[item] < 0:
		return Reason{Step: -1, Text: "no step's proof rests on it"}
	}
	c := r.v.Covers[r.by[item]]
	reason := Reason{Step: c.Step, Rule: c.Rule}
	step := w.Steps[c.Step].Name
	for it := item; it >= 0; it = r.from[it] {
		reason.Path = append(reason.Path, it)
	}
	slices.Reverse(reason.Path)
	start := reason.Path[0]
	secret := w.Steps[c.Step].Secret
	switch {
	case secret && w.Items[item].Producer == c.Step:
		reason.Text = "a secret input"
	case secret && w.Items[start].Producer == c.Step:
		reason.Text = "would give away a secret input: " + r.chain(reason.Path)
	case secret:
		reason.Text = "would narrow down the secret input " + w.Items[w.Steps[c.Step].Outputs[0]].Name
	case w.Items[item].Producer == c.Step:
		reason.Text = "an output of private step " + step
	case w.Items[start].Producer == c.Step:
		reason.Text = fmt.Sprintf("would give away %s's output: %s", step, r.chain(reason.Path))
	case slices.Contains(w.Steps[c.Step].Inputs, item):
		reason.Text = fmt.Sprintf("an input of private step %s, so that its runs cannot be told apart", step)
	case c.Rule == model.Closure:
		reason.Text = fmt.Sprintf("lets the hiding of %s's output stop at the next private step", step)
	default:
		reason.Text = fmt.Sprintf("would narrow down the outputs of private step %s", step)
	}
	if w.Items[item].Show == model.Never {
		reason.Text = "marked show: never; " + reason.Text
	}
	return reason
}

// chain writes a path with the steps between its items, leaving out the middle of a long one.
func (r *Reasons) chain(path []int) string {
	const ends = 2
	var b strings.Builder
	b.WriteString(r.w.Items[path[0]].Name)
	for i := 1; i < len(path); i++ {
		if i == ends+1 && len(path) > 2*ends+2 {
			b.WriteString(" → …")
			i = len(path) - ends
		}
		item := &r.w.Items[path[i]]
		fmt.Fprintf(&b, " → (%s) %s", r.w.Steps[item.Producer].Name, item.Name)
	}
	return b.String()
}

// Rule says how a rule protects a step.
func Rule(rule model.Rule) string {
	return map[model.Rule]string{
		model.Downstream: "its outputs are hidden with all that depends on them",
		model.Closure:    "its outputs are hidden as far as the next private step",
		model.Coarsening: "only coarse results of its outputs are shown",
		model.Standalone: "its own hidden inputs and outputs are enough on these runs",
		model.Audit:      "enough other worlds were found for these runs, and replayed",
		model.NoRule:     "it asks for no Γ of its own",
	}[rule]
}
