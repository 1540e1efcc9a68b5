// Package validate holds rows against a workflow.
//
// Its messages name rows and columns, and never a cell.
package validate

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/shuffle"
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

// Create starts a view of the given items, which have the given columns.
type Create func(items []int, columns []table.Column) (table.Writer, error)

// ErrRespelt stops a table.Projected view, which copies cells as they are, at one
// that must be given its declared spelling.
var ErrRespelt = errors.New("a visible cell is not spelt as its domain spells it")

// Rows checks every row of t.
func Rows(ctx context.Context, t Table, w *model.Workflow, need store.Need, o store.Options) (*store.Facts, error) {
	return Copy(ctx, t, w, need, o, nil, nil)
}

// Copy checks every row of t, and writes the visible cells of the good ones to
// the writer that create returns, which it closes. Under o.Shuffle they come in
// a random order. After an error, what was written must be thrown away.
func Copy(ctx context.Context, t Table, w *model.Workflow, need store.Need, o store.Options, hidden model.Set, create Create) (*store.Facts, error) {
	t = Expecting(t, w)
	r, err := t.Rows(ctx)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var optional model.Set
	if need.Redacted {
		optional = w.Set().Complement()
	}
	name, _ := r.Position()
	b, err := Bind(w, name, r.Columns(), optional)
	if err != nil {
		return nil, err
	}
	absent := w.Set()
	if need.Redacted {
		if absent, err = absentItems(ctx, t, b); err != nil {
			return nil, err
		}
	}
	p := newPass(w, b, absent, need, o)
	p.rules.headings = newHeadings(r.Columns(), p.rules.fields)
	if create == nil {
		return p.verdict(p.run(ctx, r))
	}
	items, columns := b.Visible(w, r.Columns(), hidden)
	out, err := create(items, columns)
	if err != nil {
		return nil, err
	}
	if _, whole := out.(table.Projected); whole {
		p.projected = items
	} else {
		if o.Shuffle {
			out = shuffle.NewWriter(ctx, out)
		}
		p.out = out
		for _, it := range items {
			p.visible = append(p.visible, b.Column[it])
		}
	}
	facts, err := p.verdict(p.run(ctx, r))
	if shuffled, ok := out.(*shuffle.Writer); ok && err != nil {
		shuffled.Drop()
	}
	if closed := out.Close(); err == nil && closed != nil {
		return nil, closed
	}
	return facts, err
}

// Part checks rows that hold only some items, against the rules that need no
// others. Bad rows are left out of the facts and returned, for the caller to
// report; o.SkipBadRows plays no part.
func Part(ctx context.Context, r table.Reader, w *model.Workflow, only model.Set, need store.Need, o store.Options) (*store.Facts, []Problem, error) {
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
	return facts, p.ledger.problems.list(p.rules), nil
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
		} else if _, broken := errors.AsType[*table.Broken](err); broken {
			continue
		} else if err != nil {
			return nil, err
		}
		for _, it := range b.Order {
			if cell := cells[b.Column[it]]; absent[it] && !cell.Null && len(bytes.TrimSpace(cell.Text)) > 0 {
				absent[it], left = false, left-1
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return absent, nil
}
