package model

import (
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
)

// ParseHidden returns the items that a user's names hide. A name hides its item and all of that
// item's bands. ITEM:LEVEL, such as score:50, hides the item but leaves that level to be published.
func (w *Workflow) ParseHidden(names []string) ([]int, error) {
	var items []int
	var problems diag.List
	for _, name := range names {
		hidden, err := w.parseHidden(name)
		items = append(items, hidden...)
		if err != nil {
			problems = append(problems, diag.Flatten(err)...)
		}
	}
	return items, problems.Err()
}

func (w *Workflow) parseHidden(name string) ([]int, error) {
	if item, ok := w.Item(name); ok {
		if w.Items[item].Band != nil {
			return w.Finer(item), nil
		}
		return append([]int{item}, w.Items[item].Levels...), nil
	}
	colon := strings.LastIndex(name, ":")
	item, ok := w.Item(name[:max(colon, 0)])
	if !ok {
		return w.Resolve([]string{name})
	}
	choices := w.Names(w.Items[item].Levels)
	if len(choices) == 0 {
		return nil, diag.New("item %q has no bands", w.Items[item].Name).Hint("give it bands: in the workflow file")
	}
	return nil, diag.New("item %q has no bands of %q", w.Items[item].Name, name[colon+1:]).
		Hint("choose one of %s", strings.Join(choices, ", "))
}

// SpellHidden returns the names that ParseHidden reads as a view, in order of name.
func (w *Workflow) SpellHidden(hidden Set) []string {
	names := w.SpellFurther(w.Set(), hidden)
	slices.Sort(names)
	return names
}

// SpellFurther returns the names to add to those of one view so as to hide all that another does.
// They are in the order of the items.
func (w *Workflow) SpellFurther(first, second Set) []string {
	names := []string{}
	for _, item := range w.WithoutLevels(second.List()) {
		if first[item] && first.Has(second.Among(w.Items[item].Levels)...) {
			continue
		}
		if level, ok := w.PublishedAs(item, second); ok {
			names = append(names, w.Items[level].Name)
		} else {
			names = append(names, w.Items[item].Name)
		}
	}
	return names
}
