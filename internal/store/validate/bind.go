package validate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/table"
)

// Binding says which column holds each item. No column holds two.
type Binding struct {
	Column  []int    // by item; -1 for one with no column
	Order   []int    // the items that have a column, in the order of the columns
	Unnamed []string // the other columns
}

// Bind finds the items' columns. Only the items in optional, which may be nil,
// may lack one. name is the table's, for messages.
func Bind(w *model.Workflow, name string, columns []table.Column, optional model.Set) (*Binding, error) {
	at := diag.Place{File: name}
	b := &Binding{Column: make([]int, len(w.Items))}
	index, owner := table.NewIndex(columns), map[int]int{}
	var problems diag.List
	var missing []string
	for it := range w.Items {
		item := &w.Items[it]
		b.Column[it] = -1
		switch found := index.Find(columnOf(item)); {
		case len(found) == 0 && (optional == nil || !optional[it]):
			missing = append(missing, columnOf(item))
		case len(found) > 1:
			problems.Add(at.Errorf("columns %d and %d both answer to %q", found[0]+1, found[1]+1, columnOf(item)).
				Hint("rename or remove one of them"))
		case len(found) == 1:
			other, taken := owner[found[0]]
			if !taken {
				owner[found[0]], b.Column[it] = it, found[0]
				b.Order = append(b.Order, it)
			} else {
				problems.Add(at.Errorf("column %d answers to both item %q and item %q", found[0]+1, w.Items[other].Name, item.Name).
					Hint("give each item a column of its own, with column: in the workflow file"))
			}
		}
	}
	slices.SortFunc(b.Order, func(x, y int) int { return cmp.Compare(b.Column[x], b.Column[y]) })
	for i, c := range columns {
		if _, named := owner[i]; !named {
			// After a stray quote, what follows a line end in a name is rows.
			name := strings.TrimSpace(c.Name)
			if end := strings.IndexAny(name, "\r\n"); end >= 0 {
				name = name[:end] + "..."
			}
			b.Unnamed = append(b.Unnamed, cmp.Or(name, fmt.Sprintf("(column %d)", i+1)))
		}
	}
	if len(missing) > 0 && len(owner) == 0 {
		// What was taken for the header may be a row, so it is not quoted.
		problems.Add(at.Errorf("none of the workflow's columns is here: %s", diag.Some(quoted(missing), 6)).
			Hint("check that these are the workflow's runs, and that a header names their columns"))
		missing = nil
	}
	for _, column := range missing {
		hint := "add the column, or give its name with column: in the workflow file"
		// With most names missing, the header may be a row that happens to hold one.
		if near := diag.Suggest(column, b.Unnamed); len(owner) >= len(missing) && strings.HasPrefix(near, "did you mean") {
			hint = near + " Give its name with column: in the workflow file"
		}
		problems.Add(at.Errorf("there is no column %q", column).Hint("%s", hint))
	}
	return b, problems.Err()
}

func columnOf(item *model.Item) string { return cmp.Or(item.Column, item.Name) }

func quoted(names []string) []string {
	out := make([]string, len(names))
	for i, name := range names {
		out[i] = fmt.Sprintf("%q", name)
	}
	return out
}

// Visible returns the items of a view, in the order of their columns, and those
// columns under the names that the workflow gives them.
func (b *Binding) Visible(w *model.Workflow, columns []table.Column, hidden model.Set) (items []int, visible []table.Column) {
	for _, it := range b.Order {
		if !hidden[it] && w.Items[it].Show != model.Never {
			c := columns[b.Column[it]]
			c.Name = columnOf(&w.Items[it])
			items, visible = append(items, it), append(visible, c)
		}
	}
	return items, visible
}
