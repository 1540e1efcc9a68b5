package warn

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
)

// findDerived warns of visible items that public steps make from a private step's output with
// show: never. That key drops one column and follows nothing, so a report may list the very values.
// An output with a demand of its own is left alone, as the proof speaks for it.
func (c *checker) findDerived() {
	for _, it := range c.w.Marked(model.Never).List() {
		producer := c.w.Items[it].Producer
		demanded := slices.ContainsFunc(c.w.ItemDemands(), func(d model.Demand) bool { return d.Item == it })
		// A step's only output is what the step's own Γ is about.
		if producer < 0 || !c.w.Steps[producer].Private || demanded || len(c.found) == maxFound ||
			len(c.w.Steps[producer].Outputs) == 1 && c.w.Protected(producer) {
			continue
		}
		visible := slices.DeleteFunc(graph.Reach([]int{it}, c.madeInPublic), func(made int) bool {
			return c.isHidden[made] || c.w.Items[made].Show == model.Always
		})
		if len(visible) == 0 {
			continue
		}
		name := c.w.Items[it].Name
		c.warn(Derived, append([]int{it}, visible...),
			fmt.Sprintf("%q is never shown, but public steps make the visible %s from it",
				name, diag.Some(quoted(knownNames(c.w, visible...)), 6)),
			fmt.Sprintf("give %q a gamma or a spread of its own, and what could give it away is hidden too", name))
	}
}

// madeInPublic returns the outputs of public steps that depend on a hidden item.
func (c *checker) madeInPublic(it int) []int {
	if !c.isHidden[it] {
		return nil
	}
	var made []int
	for _, s := range c.w.Items[it].Readers {
		for _, output := range c.w.Steps[s].Outputs {
			if !c.w.Steps[s].Private && slices.Contains(c.w.Items[output].Needs, it) {
				made = append(made, output)
			}
		}
	}
	return made
}
