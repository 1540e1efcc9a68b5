// Package check holds rows against a workflow.
//
// Its messages name rows and columns, and never a cell.
package check

import (
	"bytes"
	"context"
	"io"

	"github.com/scrim/scrim/internal/source"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/workflow"
)

// Table is rows that can be read more than once, such as a source.Tabular.
type Table interface {
	Rows(ctx context.Context) (table.Reader, error)
}

// TableFunc makes a Table of a function.
type TableFunc func(ctx context.Context) (table.Reader, error)

// Rows calls f.
func (f TableFunc) Rows(ctx context.Context) (table.Reader, error) { return f(ctx) }

// Create starts a view of the given items, which have the given columns.
type Create func(items []int, columns []table.Column) (table.Writer, error)

// Rows checks every row of t.
func Rows(ctx context.Context, t Table, w *workflow.Workflow, need source.Need, o source.Options) (*source.Facts, error) {
	return Copy(ctx, t, w, need, o, nil, nil)
}

// Copy checks every row of t, and writes the visible cells of the good ones to
// the writer that create returns, which it closes. After an error, what was
// written must be thrown away.
func Copy(ctx context.Context, t Table, w *workflow.Workflow, need source.Need, o source.Options, hidden workflow.Set, create Create) (*source.Facts, error) {
	r, err := t.Rows(ctx)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var optional workflow.Set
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
	c := newChecker(w, b, absent, need, o)
	if create == nil {
		return c.run(ctx, r, nil, nil)
	}
	items, columns := b.Visible(w, r.Columns(), hidden)
	out, err := create(items, columns)
	if err != nil {
		return nil, err
	}
	facts, err := c.run(ctx, r, items, out)
	if closed := out.Close(); err == nil && closed != nil {
		return nil, closed
	}
	return facts, err
}

// absentItems returns the items with no column, or one that is blank in every row.
func absentItems(ctx context.Context, t Table, b *Binding) (workflow.Set, error) {
	r, err := t.Rows(ctx)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	absent := make(workflow.Set, len(b.Column)).Complement()
	for left := len(b.Order); left > 0; {
		cells, err := r.Next()
		if err == io.EOF {
			break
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
