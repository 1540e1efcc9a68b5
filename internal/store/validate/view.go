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
func View(
	ctx context.Context, r table.Reader, w *model.Workflow, hidden model.Set, view certificate.View, o store.Options,
) error {
	name, _ := r.Position()
	at := diag.Place{File: name}
	absent := slices.Clone(hidden)
	for it := range w.Items {
		absent[it] = absent[it] || w.Items[it].Show == model.Never
	}
	if len(r.Columns()) == 0 && view.Rows == 0 {
		// Some formats name their columns only in their rows.
		if _, err := r.Next(); err == io.EOF {
			r = noRows{Reader: r, names: view.Columns}
		} else if len(view.Columns) == 0 {
			return mismatch(at.Errorf("the view has rows, and its certificate says none").Hint(publishAgain))
		}
	}
	b, err := bindView(w, at, r.Columns(), absent, view)
	if err != nil {
		return mismatch(err)
	}
	o.SkipBadRows = false
	facts, err := newPass(w, b, absent, store.Need{}, o).check(ctx, r)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return mismatch(err)
	case facts.Rows != view.Rows:
		rows := countOf(facts.Rows, "row")
		return mismatch(at.Errorf("the view has %s, and its certificate says %v", rows, value.Count(view.Rows)).
			Hint(publishAgain))
	}
	return nil
}

const publishAgain = "publish the view again"

// bindView is Bind for a view, which must have just the columns that its certificate lists.
func bindView(
	w *model.Workflow, at diag.Place, columns []table.Column, absent model.Set, view certificate.View,
) (*Binding, error) {
	b, err := Bind(w, at.File, columns, absent)
	if err != nil {
		return nil, err
	}
	var problems diag.List
	levels := w.PublishedLevels(absent)
	b.BindLevels(w, columns, levels)
	for _, level := range levels {
		if b.Column[level] < 0 {
			problems.Add(at.Errorf("there is no column %q", w.Items[level].Column).Hint(publishAgain))
		}
	}
	for _, it := range b.Order {
		if absent[it] {
			name := w.Items[it].Name
			problems.Add(at.Errorf("the view has the column of %q, which must be hidden", name).Hint(publishAgain))
		}
	}
	if len(b.Unnamed) > 0 {
		names := diag.Some(quoted(b.Unnamed), 8)
		problems.Add(at.Errorf("the view has columns that the workflow does not name: %s", names).Hint(publishAgain))
	}
	if len(problems) == 0 && !slices.Equal(table.Names(columns), view.Columns) {
		problems.Add(at.Errorf("the view does not have the columns that its certificate lists").Hint(publishAgain))
	}
	return b, problems.Err()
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
