package provenance

import (
	"context"
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// respell makes each visible scalar that a step wrote a function of its value, as in a table.
//
// A proof compares values. If a step may record 4.5 as 4.50, or as a string, or under an id
// of its choice, then that choice can carry a hidden value which the proof takes to be safe.
// So the runs go through the projection that every table goes through, and take their cells from it.
func respell(ctx context.Context, a *admitted, p *store.Projection) error {
	producers := a.Graph.Producers()
	written := map[int]string{} // the graph's name, by item of the workflow
	for item := range producers {
		isScalar := func(r *record.Run) bool { return r.Values[item].Scalar() }
		if !a.view.Hidden[item] && slices.ContainsFunc(a.Runs, isScalar) {
			written[a.items[item]] = item
		}
	}
	if len(written) == 0 {
		return nil
	}
	var hidden []string
	for item, isHidden := range a.view.Hidden {
		if isHidden {
			hidden = append(hidden, item)
		}
	}
	w := &respeller{admitted: a, written: written, afterHidden: a.Graph.Downstream(hidden...)}
	inOrder := *p
	inOrder.Need = store.Need{}
	inOrder.Options.Shuffle = false
	_, err := validate.Project(ctx, a.rows, &inOrder, func(header store.Header) (table.Writer, error) {
		w.header = header
		return w, nil
	})
	a.published = w.runs
	return err
}

// respeller takes the rows of a projection, and makes a copy of each run with their cells.
type respeller struct {
	*admitted
	written     map[int]string
	afterHidden map[string]bool // the items that are made from a hidden one
	header      store.Header
	runs        []*record.Run
}

func (w *respeller) Write(row []table.Cell) error {
	run := *w.Runs[len(w.runs)]
	run.Values = maps.Clone(run.Values)
	for column, cell := range row {
		item, ok := w.written[w.header.Items[column]]
		if ok && run.Values[item].Scalar() {
			run.Values[item] = w.canonical(item, run.Values[item], cell)
		}
	}
	w.runs = append(w.runs, &run)
	return nil
}

// canonical returns a scalar with the text of its cell, and with a kind that follows from that text.
func (w *respeller) canonical(item string, recorded *record.Value, cell table.Cell) *record.Value {
	stored := table.Untyped
	if w.Graph.Item(item).Type.Kind == record.Text {
		stored = table.String
	}
	v := valueOf(cell, stored)
	if v.Scalar() && !w.afterHidden[item] {
		v.Name = recorded.Name
		v.URL = recorded.URL
		v.Ref = recorded.Ref
		v.Types = recorded.Types
	}
	return v
}

func (w *respeller) Close() error { return nil }
