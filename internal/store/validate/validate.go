// Package validate holds rows against a workflow, and projects them into a view.
//
// A pass (pass.go) reads a table in batches. A checker gives each cell its value and holds
// each row against the domains and the given functions. The collector then compares the rows
// with those before them, and gathers the facts. If a view is being written, a projector
// (project.go) passes on the visible cells in their published spelling.
//
// Messages name rows and columns, and never a cell.
package validate

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// Table is rows that can be read more than once, such as a store.Tabular.
type Table interface {
	Rows(ctx context.Context) (table.Reader, error)
}

// TableFunc makes a Table of a function.
type TableFunc func(ctx context.Context) (table.Reader, error)

// Rows calls f.
func (f TableFunc) Rows(ctx context.Context) (table.Reader, error) { return f(ctx) }

// Expecting tells t the workflow's columns, if that helps it to find its header.
func Expecting(t Table, w *model.Workflow) Table {
	searcher, ok := t.(interface {
		RowsWith(ctx context.Context, columns []string) (table.Reader, error)
	})
	if !ok {
		return t
	}
	var columns []string
	for it := range w.Items {
		if w.Items[it].Band == nil {
			columns = append(columns, columnOf(&w.Items[it]))
		}
	}
	return TableFunc(func(ctx context.Context) (table.Reader, error) { return searcher.RowsWith(ctx, columns) })
}

// Rows checks every row of t.
func Rows(ctx context.Context, t Table, w *model.Workflow, need store.Need, o store.Options) (*store.Facts, error) {
	r, p, err := begin(ctx, t, w, need, o)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return p.check(ctx, r)
}

// begin opens t and prepares a pass over all its rows. The caller closes the reader.
func begin(
	ctx context.Context, t Table, w *model.Workflow, need store.Need, o store.Options,
) (table.Reader, *pass, error) {
	t = Expecting(t, w)
	r, err := t.Rows(ctx)
	if err != nil {
		return nil, nil, err
	}
	var optional model.Set
	if need.Redacted {
		optional = w.Set().Complement()
	}
	name, _ := r.Position()
	b, err := Bind(w, name, r.Columns(), optional)
	absent := w.Set()
	if err == nil && need.Redacted {
		absent, err = bindRedacted(ctx, t, w, b, r.Columns(), need.Levels)
	}
	if err != nil {
		r.Close()
		return nil, nil, err
	}
	p := newPass(w, b, absent, need, o)
	p.rules.headings = newHeadings(r.Columns(), p.rules.fields)
	if o.SkipBadRows {
		p.collector.history.lookAhead = func(ctx context.Context) ([]index[struct{}], error) {
			return p.lookAhead(ctx, t, r.Columns())
		}
	}
	return r, p, nil
}

// Part checks rows that hold only some items, against the rules that need no
// others. Bad rows are left out of the facts and returned, for the caller to
// report; o.SkipBadRows plays no part.
func Part(
	ctx context.Context, r table.Reader, w *model.Workflow, only model.Set, need store.Need, o store.Options,
) (*store.Facts, []Problem, error) {
	name, _ := r.Position()
	absent := only.Complement()
	b, err := Bind(w, name, r.Columns(), absent)
	if err != nil {
		return nil, nil, err
	}
	p := newPass(w, b, absent, need, o)
	p.collector.history.keepInMemory()
	facts, err := p.run(ctx, r)
	if err != nil {
		return nil, nil, err
	}
	return facts, p.collector.problems.list(p.rules), nil
}

// bindRedacted returns the items that a view lacks, and binds the bands that it has in their place.
// levels is those bands, or nil if they must be worked out from the cells.
func bindRedacted(
	ctx context.Context, t Table, w *model.Workflow, b *Binding, columns []table.Column, levels []int,
) (model.Set, error) {
	absent, err := absentItems(ctx, t, b)
	if err != nil {
		return nil, err
	}
	if levels == nil {
		levels, err = levelsIn(ctx, t, w, columns, absent)
		if err != nil {
			return nil, err
		}
	}
	levels = slices.DeleteFunc(slices.Clone(levels), func(level int) bool { return !absent[w.Items[level].Band.Of] })
	b.BindLevels(w, columns, levels)
	return absent, nil
}

// absentItems returns the items with no column, or one that is blank in every row.
func absentItems(ctx context.Context, t Table, b *Binding) (model.Set, error) {
	absent := make(model.Set, len(b.Column)).Complement()
	left := len(b.Order)
	if left == 0 {
		return absent, nil
	}
	err := eachRow(ctx, t, func(cells []table.Cell) bool {
		for _, it := range b.Order {
			cell := cells[b.Column[it]]
			if absent[it] && !cell.Null && len(bytes.TrimSpace(cell.Text)) > 0 {
				absent[it] = false
				left--
			}
		}
		return left > 0
	})
	return absent, err
}

// eachRow calls more with the cells of each row of t that is not malformed, until it returns false.
func eachRow(ctx context.Context, t Table, more func(cells []table.Cell) bool) error {
	r, err := t.Rows(ctx)
	if err != nil {
		return err
	}
	defer r.Close()
	for ctx.Err() == nil {
		cells, err := r.Next()
		if _, ok := errors.AsType[*table.Broken](err); ok {
			continue
		}
		if err != nil && err != io.EOF {
			return err
		}
		if err == io.EOF || !more(cells) {
			return nil
		}
	}
	return ctx.Err()
}
