package validate

import (
	"context"
	"io"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// View checks the rows of a published view: that it has the columns and the
// number of rows that view states, the column of every visible item and no
// other, and cells that obey the workflow. A mismatch is a diag.Unsafe.
func View(ctx context.Context, r table.Reader, w *model.Workflow, hidden model.Set, view certificate.View, o store.Options) error {
	name, _ := r.Position()
	absent := slices.Clone(hidden)
	for it := range w.Items {
		absent[it] = absent[it] || w.Items[it].Show == model.Never
	}
	if len(r.Columns()) == 0 && view.Rows == 0 {
		// Some formats name their columns only in their rows.
		if _, err := r.Next(); err == io.EOF {
			r = noRows{r, view.Columns}
		} else if len(view.Columns) == 0 {
			return mismatch(diag.Place{File: name}.Errorf("the view has rows, and its certificate says none").Hint("publish the view again"))
		}
	}
	b, err := Bind(w, name, r.Columns(), absent)
	if err != nil {
		return mismatch(err)
	}
	at := diag.Place{File: name}
	const again = "publish the view again"
	var problems diag.List
	for _, it := range b.Order {
		if absent[it] {
			problems.Add(at.Errorf("the view has the column of %q, which must be hidden", w.Items[it].Name).Hint(again))
		}
	}
	if len(b.Unnamed) > 0 {
		problems.Add(at.Errorf("the view has columns that the workflow does not name: %s", diag.Some(quoted(b.Unnamed), 8)).Hint(again))
	}
	if len(problems) == 0 && !slices.Equal(table.Names(r.Columns()), view.Columns) {
		problems.Add(at.Errorf("the view does not have the columns that its certificate lists").Hint(again))
	}
	if len(problems) > 0 {
		return mismatch(problems)
	}
	o.SkipBadRows = false
	p := newPass(w, b, absent, store.Need{}, o)
	facts, err := p.verdict(p.run(ctx, r))
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return mismatch(err)
	}
	if facts.Rows != view.Rows {
		return mismatch(at.Errorf("the view has %s, and its certificate says %v", countOf(facts.Rows, "row"), value.Count(view.Rows)).Hint(again))
	}
	return nil
}

// noRows is a reader at its end, with the columns that it would have had.
type noRows struct {
	table.Reader
	names []string
}

func (r noRows) Columns() []table.Column {
	columns := make([]table.Column, len(r.names))
	for i, name := range r.names {
		columns[i].Name = name
	}
	return columns
}

func mismatch(err error) error {
	list := diag.Flatten(err)
	for _, e := range list {
		e.Verdict = diag.ErrUnsafe
	}
	return list
}
