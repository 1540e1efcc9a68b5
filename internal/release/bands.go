package release

import (
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
)

// BandSummary says how a hidden item is published in bands.
type BandSummary struct {
	Column string `json:"column"`
	Bands  int    `json:"bands"` // how many there are, which tells the levels of one item apart
	Level  string `json:"-"`     // their width, or the level's number in a hierarchy
}

// SummarizeBands describes the bands that a view publishes, by item.
func SummarizeBands(w *model.Workflow, hidden model.Set) map[string]BandSummary {
	banded := map[string]BandSummary{}
	for _, level := range w.PublishedLevels(hidden) {
		band := w.Items[level].Band
		summary := BandSummary{Column: w.Items[level].Column, Bands: len(band.Labels), Level: band.Name}
		banded[w.Items[band.Of].Name] = summary
	}
	return banded
}

// savedLevels returns the levels of bands that a saved plan publishes.
func savedLevels(w *model.Workflow, at diag.Place, banded map[string]BandSummary) ([]int, error) {
	var levels []int
	for _, name := range slices.Sorted(maps.Keys(banded)) {
		var own []int
		if item, ok := w.Item(name); ok {
			own = w.Items[item].Levels
		}
		count := banded[name].Bands
		i := slices.IndexFunc(own, func(level int) bool { return len(w.Items[level].Band.Labels) == count })
		if i < 0 {
			return nil, at.Errorf("the plan publishes %q in %d bands, and the workflow has no such bands", name, count).
				Hint("plan again, or give that item the bands that it had")
		}
		levels = append(levels, own[i])
	}
	return levels, nil
}

// parseHidden returns the items that a user's list hides. A list publishes only the bands that it
// names, so those of an item marked show: never are hidden if it does not mention that item.
func parseHidden(w *model.Workflow, names []string) ([]int, error) {
	items, err := w.ParseHidden(names)
	if err != nil {
		return nil, err
	}
	named := w.Set(items...)
	for _, item := range w.Marked(model.Never).List() {
		if !named[item] {
			items = append(items, w.Items[item].Levels...)
		}
	}
	return items, nil
}
