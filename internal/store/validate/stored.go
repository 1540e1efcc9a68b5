package validate

import (
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// goesByText reports whether a view would break the workflow if an item's texts were spelt another way.
func goesByText(w *model.Workflow, it int) bool {
	item := &w.Items[it]
	return item.Producer >= 0 || item.Domain != nil && item.Domain.Listed() ||
		slices.ContainsFunc(item.Readers, func(step int) bool { return w.Steps[step].Estimable() })
}

// checkGrouping refuses to publish rows in their stored order if that groups them by a hidden item.
func checkGrouping(view *store.Projection, b *Binding, columns []table.Column) error {
	shown := view.Shows()
	for _, it := range b.Order {
		if columns[b.Column[it]].Grouped && !shown[it] && !view.Options.Shuffle {
			return diag.New("the runs are partitioned by %q, which is hidden, so the order of the rows would reveal it",
				view.Workflow.Items[it].Name).
				Hint("pass --shuffle")
		}
	}
	return nil
}
