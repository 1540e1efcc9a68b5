package provenance

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// leakCheck looks for what a view gives away by routes that the workflow file does not
// model, and that its proof therefore cannot see.
type leakCheck struct {
	*binding
	view     record.View
	problems diag.List
}

// checkView refuses a view that the proof allows, but that the provenance shows
// to give something away.
func (b *binding) checkView(view record.View, proved *proof.View) error {
	c := &leakCheck{binding: b, view: view}
	if proved.Scope() == model.Recorded {
		c.checkFileNames()
	}
	c.checkLayoutColumns(proved.Hidden())
	c.checkPrivateSettings()
	c.checkDuplicates()
	c.checkUnlinkedSecrets()
	c.refuseUnlessShown(b.Graph.ExposedSettings(view),
		"these are written on steps that handle something hidden, and may quote it",
		"you know that it does not")
	c.refuseUnlessShown(b.NamedFromInside(),
		"these have a file that equals one inside a private nested workflow, "+
			"and the package may call it by that one's name",
		"the name is no secret")
	if len(b.w.Demands) > 0 { // show: never alone claims nothing of what is made from an item
		c.refuseUnlessShown(b.Graph.Informed(view),
			"steps may have informed each other (wasInformedBy, Nextflow's values, or files of unknown origin) "+
				"with data that is not recorded, so these may depend on something hidden",
			"you know that it does not")
	}
	return c.problems.Err()
}

// shownByDefault reports whether an item is visible, though its owner has not said show: always.
func (c *leakCheck) shownByDefault(item string) bool {
	return !c.view.Hidden[item] && c.w.Items[c.items[item]].Show != model.Always
}

// refuseUnlessShown refuses those of some items that are visible without their owner's word.
func (c *leakCheck) refuseUnlessShown(items []string, risk, harmlessIf string) {
	var names []string
	for _, item := range items {
		if c.shownByDefault(item) {
			names = append(names, c.name(item))
		}
	}
	if names != nil {
		c.problems.Add(diag.Unsafe("%s: %s", risk, diag.Some(names, 20)).
			Hint("give each show: never, or show: always if %s", harmlessIf))
	}
}

// checkLayoutColumns refuses to hide the run's number or a step's place, which every package shows.
func (c *leakCheck) checkLayoutColumns(hidden model.Set) {
	for _, it := range c.found.Order {
		if hidden[it] && c.rows.items[c.found.Column[it]] == "" {
			name := c.w.Items[it].Name
			c.problems.Add(diag.Unsafe("%q cannot be hidden, as it follows from how a package is laid out", name).
				Hint("give it show: always"))
		}
	}
}

// checkPrivateSettings refuses a visible default or script of a private step, which is a part of its definition.
func (c *leakCheck) checkPrivateSettings() {
	for _, s := range c.Graph.Steps {
		if !c.view.Private[s.Name] {
			continue
		}
		for _, item := range s.Inputs() {
			if c.Graph.Item(item).Setting && c.shownByDefault(item) {
				c.problems.Add(diag.Unsafe("%q is set in the definition of the private step %q", c.name(item), s.Name).
					Hint("give it show: never, or show: always if it is no secret"))
			}
		}
		scripts := slices.DeleteFunc(c.CodeRead(s), func(item string) bool { return c.Graph.Item(item).Setting })
		c.refuseUnlessShown(scripts,
			fmt.Sprintf("these hold code that the private step %q reads, which may be its own", s.Name),
			"it is no secret")
	}
}

// checkUnlinkedSecrets refuses what a step made if it may have read a secret input, and the
// workflow file does not say that it did.
func (c *leakCheck) checkUnlinkedSecrets() {
	for _, secret := range c.Graph.Unlinked() {
		if !c.view.Secret[secret] {
			continue
		}
		var unprotected []string
		for _, s := range c.Graph.Steps {
			if !slices.Contains(c.step(s.Name).Inputs, c.items[secret]) {
				unprotected = append(unprotected, s.Outputs()...)
			}
		}
		risk := fmt.Sprintf("the record does not say which steps read the secret %q, so these may be made from it",
			c.name(secret))
		c.refuseUnlessShown(unprotected, risk, "you know that it is not")
	}
}

// checkDuplicates refuses a visible item that may be a second record of a hidden one.
func (c *leakCheck) checkDuplicates() {
	const same = "the visible %q has the value of the hidden %q in every run, and the record does not say "
	for _, d := range c.Duplicates(c.view) {
		if d.Linked {
			c.problems.Add(diag.Unsafe(same+"which of them a step took", c.name(d.Visible), c.name(d.Hidden)).
				Hint("give it show: never, or add runs in which they differ"))
		} else if c.shownByDefault(d.Visible) {
			c.problems.Add(diag.Unsafe(same+"whether they are one", c.name(d.Visible), c.name(d.Hidden)).
				Hint("give it show: never, or show: always if they are equal by chance"))
		}
	}
}

// checkFileNames refuses a visible item that is made from a hidden one, and that shows
// more than its cells. A file's name is published, but is no part of its cell, so it
// can tell apart runs that a proof about the recorded runs takes to look alike.
func (c *leakCheck) checkFileNames() {
	for _, s := range c.Graph.Steps {
		if !slices.ContainsFunc(s.In, c.view.Covers) {
			continue
		}
		for _, item := range s.Outputs() {
			if !c.view.Hidden[item] && c.namesDiffer(item) {
				c.problems.Add(diag.Unsafe("%q has equal values under different names, "+
					"which tell apart runs that the proof takes to look alike", c.name(item)).
					Hint("give it show: never, or use the future scope"))
			}
		}
	}
}

// namesDiffer reports whether two runs have one cell for an item, but name its parts differently.
func (c *leakCheck) namesDiffer(item string) bool {
	namesOf := map[string]string{} // by cell
	for _, r := range c.Runs {
		var names []byte
		r.Values[item].Walk(func(v *record.Value) {
			names = fmt.Appendf(names, "%q%q%q%q%d", v.Name, v.URL, v.Ref, v.Types, v.Kind)
		})
		cell := r.Values[item].Cell()
		namesOf[cell] = cmp.Or(namesOf[cell], string(names))
		if namesOf[cell] != string(names) {
			return true
		}
	}
	return false
}
