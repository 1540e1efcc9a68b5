package store

import (
	"context"
	"errors"
	"io"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/table"
)

// Projection is runs as a proved view shows them. It is all that a sink is given.
//
// A sink of rows calls Copy. Two sinks write something other than rows, and work
// only with a source of their own kind: a live database view, and a redacted
// provenance package. They take what may be published from Shows.
type Projection struct {
	Source   Source
	Workflow *model.Workflow
	View     *proof.View
	Need     Need
	Options  Options
}

// Shows returns the items that may be published.
func (p *Projection) Shows() model.Set {
	shown := p.View.Hidden().Complement()
	for it := range p.Workflow.Items {
		if p.Workflow.Items[it].Show == model.Never {
			shown[it] = false
		}
	}
	return shown
}

// Copy checks every run, and writes the published cells of the good ones to the
// writer that create returns, which it closes. Under Options.Shuffle the rows come
// in a random order. After an error, the sink must throw away what was written.
func (p *Projection) Copy(ctx context.Context, create Create) (*Facts, error) {
	return p.Source.Project(ctx, p, create)
}

// Create starts the table of a view. It is called once, before the first row.
type Create func(header Header) (table.Writer, error)

// Header describes the table of a view.
type Header struct {
	Columns []table.Column
	Items   []int // by column: the item, or the level of bands, that it publishes

	// Transfer, if set, asks the source to write the view to out by itself, in the
	// named format, without taking its pages apart. It returns nil if the source cannot.
	// A sink that returns the result from Create must be ready for ErrRespelt.
	Transfer func(format string, out io.Writer) table.Projected
}

// ErrRespelt ends a Transfer at a cell that is not published as it is stored.
// The sink then starts again, and takes rows.
var ErrRespelt = errors.New("a visible cell is not spelt as its domain spells it")
