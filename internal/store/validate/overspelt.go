package validate

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// A redacted table may have been written by any program, so its cells need not be canonical
// (spelling.go). This file looks for signs that their spelling carries more than their value.

// watchedItems returns the items that a table has, and that a step wrote with an absent item in hand.
func watchedItems(w *model.Workflow, absent model.Set, items []int) []int {
	return slices.DeleteFunc(slices.Clone(items), func(it int) bool {
		item := &w.Items[it]
		return item.Producer < 0 || item.Band != nil || len(absent.Among(w.Steps[item.Producer].Items())) == 0
	})
}

// spellingWatch remembers how each value of one item was first spelt.
type spellingWatch struct {
	item int
	// computed says that a recipient can work out the item's last digits, for each guess at its inputs.
	computed bool
	first    map[value.Value]spelt
}

// spelt is a cell as it is stored.
type spelt struct {
	text string
	tag  table.Tag
}

func newSpellingWatch(w *model.Workflow, it int) spellingWatch {
	step := &w.Steps[w.Items[it].Producer]
	return spellingWatch{item: it, computed: step.Estimable() && !step.Private, first: map[value.Value]spelt{}}
}

// watchSpelling adds to Facts.Overspelt the items that a batch shows to be so, and stops watching them.
func (c *collector) watchSpelling(k *checker) {
	c.spelling = slices.DeleteFunc(c.spelling, func(watch spellingWatch) bool {
		found := watch.saysMore(k)
		if found {
			c.facts.Overspelt = append(c.facts.Overspelt, watch.item)
		}
		return found
	})
}

func (s spellingWatch) saysMore(k *checker) bool {
	column := &k.columns[s.item]
	for row, bad := range k.bad {
		if bad {
			continue
		}
		cell := k.batch.Columns[column.column].Cell(row)
		tag := table.Tag{Null: cell.Null, Type: cell.Type}
		v := column.at(row)
		first, seen := s.first[v]
		switch {
		case seen && (first.text != string(cell.Text) || first.tag != tag):
			return true
		case !seen && s.computed && v.Loses(cell.Text):
			return true
		case !seen:
			s.first[v.Clone()] = spelt{text: string(cell.Text), tag: tag}
		}
	}
	return false
}
