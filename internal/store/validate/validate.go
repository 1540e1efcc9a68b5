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
	columns := make([]string, len(w.Items))
	for it := range w.Items {
		columns[it] = columnOf(&w.Items[it])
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
		absent, err = absentItems(ctx, t, b)
	}
	if err != nil {
		r.Close()
		return nil, nil, err
	}
	p := newPass(w, b, absent, need, o)
	p.rules.headings = newHeadings(r.Columns(), p.rules.fields)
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
	facts, err := p.run(ctx, r)
	if err != nil {
		return nil, nil, err
	}
	return facts, p.collector.problems.list(p.rules), nil
}

// absentItems returns the items with no column, or one that is blank in every row.
func absentItems(ctx context.Context, t Table, b *Binding) (model.Set, error) {
	r, err := t.Rows(ctx)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	absent := make(model.Set, len(b.Column)).Complement()
	for left := len(b.Order); left > 0; {
		cells, err := r.Next()
		if err == io.EOF {
			break
		}
		if _, ok := errors.AsType[*table.Broken](err); ok {
			continue
		}
		if err != nil {
			return nil, err
		}
		for _, it := range b.Order {
			cell := cells[b.Column[it]]
			if absent[it] && !cell.Null && len(bytes.TrimSpace(cell.Text)) > 0 {
				absent[it] = false
				left--
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return absent, nil
}
