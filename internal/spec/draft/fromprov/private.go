package fromprov

import (
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// privateSteps returns the steps and nested workflows that are private if the named ones are.
// One place of a tool gives the others away, so a tool is private in all its places.
func privateSteps(g *record.Graph, names []string) (map[string]bool, error) {
	private := map[string]bool{}
	places := g.Places()
	toolOf := map[string]string{}
	for _, s := range g.Steps {
		toolOf[s.Name] = s.Tool
	}
	var problems diag.List
	for _, name := range names {
		group := g.Groups[name]
		tool, isStep := toolOf[name]
		if !isStep && group == nil {
			tool = strings.TrimSuffix(name, ".cwl")
			if places[tool] == nil {
				tool = g.ToolNames[tool]
			}
		}
		for _, s := range places[tool] {
			private[s.Name] = true
		}
		switch {
		case group == nil && places[tool] == nil:
			known := slices.Concat(slices.Sorted(maps.Keys(toolOf)), slices.Sorted(maps.Keys(g.Groups)))
			problems.Add(diag.New("the workflow has no step %q", name).Hint("%s", diag.Suggest(name, known)))
		case group == nil:
		case group.Tool == "": // a parent job
			for _, child := range group.Steps {
				private[child] = true
			}
		default: // a nested workflow
			for other, same := range g.Groups {
				private[other] = private[other] || same.Tool == group.Tool
			}
		}
	}
	return private, problems.Err()
}

// withhold gives an item show: never, and reports whether it had no show: before.
func (im *importer) withhold(item, why string) bool {
	it := im.items[item]
	if it.Show != "" {
		return false
	}
	it.Show = draft.Never
	it.Note = why
	return true
}

// withholdUnlinked gives show: never to what the record ties to a private step or a secret input
// in other ways than by links. A plan follows only links, so it would leave those items visible.
func (im *importer) withholdUnlinked(secretInputs []string) {
	view := record.View{Private: map[string]bool{}, Secret: map[string]bool{}}
	secret := slices.Clone(secretInputs)
	for _, input := range secretInputs {
		view.Secret[input] = true
		for _, s := range im.draft.Steps {
			if slices.Contains(s.Inputs, input) { // the draft may have links that the record lacks
				secret = append(secret, s.Outputs...)
			}
		}
	}
	for _, s := range im.draft.Steps {
		view.Private[s.Name] = s.Private
		if s.Private {
			secret = append(secret, s.Outputs...)
		}
	}
	withholdDownstream := func(items []string, why string) {
		for item := range im.Graph.Downstream(items...) {
			if im.withhold(item, why) {
				secret = append(secret, item)
			}
		}
	}
	// What is withheld in one round may be tied to more, so go on until nothing is added.
	for known := -1; known < len(secret); {
		known = len(secret)
		view.Hidden = im.Graph.Downstream(secret...)
		withholdDownstream(im.Graph.Informed(view), "may hold something secret that passed between steps unrecorded")
		withholdDownstream(im.aliases(view.Hidden), "another name of what a private step leads to, or made from one")
	}
	for _, item := range im.Graph.ExposedSettings(view) {
		im.withhold(item, "written on a step that handles what a private step leads to, so it may quote that")
	}
}

// aliases returns the items that share an entity with some given ones.
func (im *importer) aliases(of map[string]bool) []string {
	var items []string
	for _, r := range im.Runs {
		holders := r.Holders(of)
		for item, value := range r.Values {
			if !of[item] && value.Shared(holders) != "" {
				items = append(items, item)
			}
		}
	}
	return items
}
