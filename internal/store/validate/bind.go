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
	b := &Binding{Column: slices.Repeat([]int{-1}, len(w.Items))}
	index := table.NewIndex(columns)
	owner := map[int]int{} // the item of each column that has one
	var problems diag.List
	var missing []string
	for it := range w.Items {
		item := &w.Items[it]
		if item.Band != nil {
			continue // see BindLevels
		}
		found := index.Find(columnOf(item))
		if len(found) == 0 {
			if optional == nil || !optional[it] {
				missing = append(missing, columnOf(item))
			}
			continue
		}
		column := found[0]
		other, taken := owner[column]
		switch {
		case len(found) > 1:
			problems.Add(at.Errorf("columns %d and %d both answer to %q", column+1, found[1]+1, columnOf(item)).
				Hint("rename or remove one of them"))
		case taken:
			problems.Add(at.Errorf("column %d answers to both item %q and item %q",
				column+1, w.Items[other].Name, item.Name).
				Hint("give each item a column of its own, with column: in the workflow file"))
		default:
			owner[column] = it
			b.Column[it] = column
			b.Order = append(b.Order, it)
		}
	}
	b.arrange(columns)
	return b, append(problems, b.explainMissing(at, missing)...).Err()
}

// arrange puts b.Order in the order of the columns, and lists the other columns.
func (b *Binding) arrange(columns []table.Column) {
	slices.SortFunc(b.Order, func(x, y int) int { return cmp.Compare(b.Column[x], b.Column[y]) })
	named := make([]bool, len(columns))
	for _, it := range b.Order {
		named[b.Column[it]] = true
	}
	b.Unnamed = nil
	for i, c := range columns {
		if !named[i] {
			b.Unnamed = append(b.Unnamed, table.PrintableName(c.Name, i))
		}
	}
}

// explainMissing words the errors for columns that the table lacks. Where most are missing, what
// was taken for the header may be a row, so none of it is quoted.
func (b *Binding) explainMissing(at diag.Place, missing []string) diag.List {
	var problems diag.List
	if len(missing) > 0 && len(b.Order) == 0 {
		problems.Add(at.Errorf("none of the workflow's columns is here: %s", diag.Some(quoted(missing), 6)).
			Hint("check that these are the workflow's runs, and that a header names their columns "+
				"(Spark writes one only if asked); the limit for a title above the header is %d rows",
				table.HeaderRows-1))
		return problems
	}
	for _, column := range missing {
		hint := "add the column, or give its name with column: in the workflow file"
		near := diag.Suggest(column, b.Unnamed)
		if len(b.Order) >= len(missing) && strings.HasPrefix(near, "did you mean") {
			hint = near + " Give its name with column: in the workflow file"
		}
		problems.Add(at.Errorf("there is no column %q", column).Hint("%s", hint))
	}
	return problems
}

func columnOf(item *model.Item) string { return cmp.Or(item.Column, item.Name) }

func quoted(names []string) []string {
	out := make([]string, len(names))
	for i, name := range names {
		out[i] = fmt.Sprintf("%q", name)
	}
	return out
}

// Visible returns the items of a view, in the order of their columns, and those columns under the
// names that the workflow gives them. Where a hidden item has a visible level of bands, the finest
// such level stands in its place. That level has no column in b.
func (b *Binding) Visible(w *model.Workflow, columns []table.Column, hidden model.Set) ([]int, []table.Column) {
	withheld := w.Marked(model.Never)
	withheld.Add(hidden.List()...)
	var items []int
	var visible []table.Column
	for _, it := range b.Order {
		form, ok := w.PublishedAs(it, withheld)
		if !ok {
			continue
		}
		c := table.Column{Type: table.String}
		if form == it {
			c = columns[b.Column[it]]
		}
		c.Name = columnOf(&w.Items[form])
		c.KeepsText = goesByText(w, form)
		items = append(items, form)
		visible = append(visible, c)
	}
	return items, visible
}
