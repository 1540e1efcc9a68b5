package validate

import (
	"context"
	"io"
	"slices"
	"sync/atomic"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/shuffle"
)

// Project is store.Projection.Copy for the rows of t. Every row of every view passes through it.
func Project(ctx context.Context, t Table, view *store.Projection, create store.Create) (*store.Facts, error) {
	r, p, err := begin(ctx, t, view.Workflow, view.Need, view.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()

	if err := checkGrouping(view, p.binding, r.Columns()); err != nil {
		return nil, err
	}
	header := headerOf(view, p.binding, r)
	p.rules.publish(header.Items, header.Columns)
	out, err := create(header)
	if err != nil {
		return nil, err
	}
	_, transferred := out.(table.Projected)
	if view.Options.Shuffle {
		out = shuffle.NewWriter(ctx, out)
	}
	p.view = &viewWriter{out: out, items: header.Items, transferred: transferred}
	p.view.respelt = make([]atomic.Bool, len(header.Items))

	facts, err := p.check(ctx, r)
	if shuffled, ok := out.(*shuffle.Writer); ok && err != nil {
		shuffled.Drop()
	}
	closing := out.Close()
	if err == nil && closing != nil {
		return nil, closing
	}
	if err == nil {
		p.view.notifyRespelt(view.Options, header)
	}
	return facts, err
}

// headerOf describes the view of the table that r reads.
func headerOf(view *store.Projection, b *Binding, r table.Reader) store.Header {
	var header store.Header
	header.Items, header.Columns = b.Visible(view.Workflow, r.Columns(), view.Shows().Complement())
	for i, it := range header.Items {
		if header.Columns[i].Type == table.Untyped && holdsCodes(&view.Workflow.Items[it]) {
			header.Columns[i].Type = table.String
		}
	}
	source, ok := r.(table.Projector)
	if !ok || view.Options.SkipBadRows || view.Options.Shuffle {
		return header
	}
	var from []int
	for _, it := range header.Items {
		from = append(from, b.Column[it])
	}
	if slices.Contains(from, -1) {
		return header // bands are not in the source
	}
	header.Transfer = func(format string, out io.Writer) table.Projected {
		return source.Project(format, from, header.Columns, out)
	}
	return header
}

// viewWriter is where the workers of a pass write.
type viewWriter struct {
	out   table.Writer
	items []int // by column of the view
	// transferred says that the reader writes the view by itself, so the pass only checks it.
	transferred bool
	respelt     []atomic.Bool // by column: whether checker.respeltNumber was true of any batch
}

func (v *viewWriter) notifyRespelt(o store.Options, header store.Header) {
	var names []string
	for i := range v.respelt {
		if v.respelt[i].Load() {
			names = append(names, header.Columns[i].Name)
		}
	}
	if names != nil {
		o.Notify("numbers in %s are published in their shortest form, such as 1.1 for 1.10; "+
			"if they are codes, list them in quotes under values", diag.Some(quoted(names), 8))
	}
}

// projector turns one checker's batches into batches of the view.
type projector struct {
	*viewWriter
	checker *checker
	batch   table.Batch    // it has the view's columns, and no others
	all     []int          // the numbers of those columns
	buffers []table.Vector // by column, for cells that are not written as they were read
	encoded []byte
}

func newProjector(view *viewWriter, k *checker) *projector {
	p := &projector{viewWriter: view, checker: k, buffers: make([]table.Vector, len(view.items))}
	p.batch.Columns = make([]table.Vector, len(view.items))
	for i := range view.items {
		p.all = append(p.all, i)
	}
	return p
}

// changesCells reports whether the view of the batch has a cell that differs from the stored one.
func (p *projector) changesCells() bool {
	k := p.checker
	if len(k.bad) == 0 {
		return false
	}
	for _, it := range p.items {
		c := &k.columns[it]
		if c.changesCells(&k.batch.Columns[c.column]) {
			return true
		}
	}
	return false
}

// encode makes the view of the batch that was examined. It runs beside other projectors.
func (p *projector) encode() {
	k := p.checker
	p.batch.Name = k.batch.Name
	p.batch.Rows = k.batch.Rows
	for i, it := range p.items {
		c := &k.columns[it]
		if c.derived {
			p.batch.Columns[i] = c.labelled(&p.buffers[i])
		} else {
			p.batch.Columns[i] = c.published(&k.batch.Columns[c.column], &p.buffers[i])
		}
		if !p.respelt[i].Load() && k.respeltNumber(it) {
			p.respelt[i].Store(true)
		}
	}
	if chunks, ok := p.out.(table.ChunkWriter); ok {
		p.encoded = chunks.Encode(p.encoded[:0], &p.batch, p.all, k.bad)
	}
}

// write adds the good rows of what encode made to the view.
func (p *projector) write() error {
	if chunks, ok := p.out.(table.ChunkWriter); ok {
		return chunks.WriteChunk(p.encoded)
	}
	cells := make([]table.Cell, len(p.items))
	for row, bad := range p.checker.bad {
		if bad {
			continue
		}
		for i := range cells {
			cells[i] = p.batch.Columns[i].Cell(row)
		}
		if err := p.out.Write(cells); err != nil {
			return err
		}
	}
	return nil
}
