package fromprov

import (
	"slices"

	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// demandEachOutput gives every output of a private step a demand of its own. The step's Γ is
// about its outputs taken together, and hiding an empty log would be enough to meet it.
func (im *importer) demandEachOutput(gamma int64) {
	isUnbounded := func(item string) bool { return im.items[item].Size == draft.Unbounded }
	for _, s := range im.draft.Steps {
		if !s.Private {
			continue
		}
		// The step's own Γ rests on an assumption already, so one more does not raise it.
		mayAssume := slices.ContainsFunc(s.Outputs, isUnbounded)
		for _, output := range s.Outputs {
			it := im.items[output]
			if mayAssume {
				assumeUnbounded(it)
			}
			if it.Attainable(gamma) > 1 {
				it.Gamma = it.Attainable(gamma)
			}
		}
	}
}

// assumeUnbounded gives a domain to an item that has none, as one run would count only one value.
func assumeUnbounded(it *draft.Item) {
	if it.Declared() {
		return
	}
	it.Size = draft.Unbounded
	if it.Note != "" {
		it.Note += "; its size is "
	}
	it.Note += "an assumption"
}

// protectInputs applies --secret and --omit, and returns the names of the secret inputs.
func (im *importer) protectInputs(r draft.Request) ([]string, error) {
	unlinked := im.Graph.Unlinked()
	for _, name := range unlinked {
		im.items[name].Note = "any step may have read it; if it is a private step's setting, give it show: never"
	}
	r.Secret = im.byFileName(r.Secret)
	r.Omit = im.byFileName(r.Omit)
	secret, omitted, err := im.draft.Protect(r)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, it := range secret {
		assumeUnbounded(it)
		names = append(names, it.Name)
		if slices.Contains(unlinked, it.Name) {
			im.linkEverywhere(it.Name)
		}
	}
	view := record.View{Hidden: map[string]bool{}}
	for _, it := range slices.Concat(secret, omitted) {
		view.Hidden[it.Name] = true
	}
	copies := im.aliases(view.Hidden)
	for _, d := range im.Duplicates(view) {
		copies = append(copies, d.Visible)
	}
	for _, item := range copies {
		im.withhold(item, "holds a copy of what is secret or omitted")
	}
	return names, nil
}

// byFileName replaces each name that is no item's by the inputs that hold a file of that name,
// if there are any. Some engines give their inputs no other name.
func (im *importer) byFileName(names []string) []string {
	var items []string
	for _, name := range names {
		holders := slices.DeleteFunc(im.Graph.Free(), func(item string) bool { return !im.holdsFile(item, name) })
		if im.items[name] != nil || len(holders) == 0 {
			holders = []string{name}
		}
		items = append(items, holders...)
	}
	return items
}

func (im *importer) holdsFile(item, name string) (found bool) {
	for _, r := range im.Runs {
		r.Values[item].Walk(func(v *record.Value) { found = found || v.Kind == record.File && v.Name == name })
	}
	return found
}

// linkEverywhere makes a secret an input of every step, since the record does not say which read it.
func (im *importer) linkEverywhere(secret string) {
	for _, s := range im.draft.Steps {
		if !slices.Contains(s.Inputs, secret) {
			s.Inputs = append(s.Inputs, secret)
			s.Note("inputs", "the record does not say which steps read a secret input")
		}
	}
}
