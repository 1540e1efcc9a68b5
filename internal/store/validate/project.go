package validate

import (
	"context"
	"io"

	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/shuffle"
)

// Project is store.Projection.Copy for the rows of t. Every row of every view passes through it.
func Project(ctx context.Context, t Table, view *store.Projection, create store.Create) (*store.Facts, error) {
	o := view.Options
	r, p, err := begin(ctx, t, view.Workflow, view.Need, o)
	if err != nil {
		return nil, err
	}
	defer r.Close()

	var header store.Header
	header.Items, header.Columns = p.binding.Visible(view.Workflow, r.Columns(), view.Shows().Complement())
	var from []int
	for _, it := range header.Items {
		from = append(from, p.binding.Column[it])
	}
	if projector, ok := r.(table.Projector); ok && !o.SkipBadRows && !o.Shuffle {
		header.Transfer = func(format string, out io.Writer) table.Projected {
			return projector.Project(format, from, header.Columns, out)
		}
	}
	out, err := create(header)
	if err != nil {
		return nil, err
	}
	if _, ok := out.(table.Projected); ok {
		p.projected = header.Items
	} else {
		if o.Shuffle {
			out = shuffle.NewWriter(ctx, out)
		}
		p.out = out
		p.visible = from
	}
	facts, err := p.verdict(p.run(ctx, r))
	if shuffled, ok := out.(*shuffle.Writer); ok && err != nil {
		shuffled.Drop()
	}
	closing := out.Close()
	if err == nil && closing != nil {
		return nil, closing
	}
	return facts, err
}
