package parquet

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

// projection writes a view from the pages that the decoders claim, without
// spelling their values. It writes the same bytes as create would.
type projection struct {
	ctx   context.Context
	types []leafType // by column of the view
	last  *reader    // the one whose rows are being claimed
	queue chan claim
	ended chan struct{}
	err   error
}

// feed is how one reader's columns go into a projection.
type feed struct {
	*projection
	from  []int  // by column of the view: the reader's
	takes []bool // by column of the reader
}

// claim is some rows that are still to be written.
type claim struct {
	r         *reader
	stretches []stretch // by column of the view
	rows      int
	written   chan struct{} // closed, if it is not nil, once they have been
}

func (r *reader) Project(name string, from []int, to []table.Column, out io.Writer) table.Projected {
	if name != formatName || len(from) == 0 || r.group > 0 {
		return nil
	}
	const ahead = 32 // claims, so that the checks go on while a row group is compressed
	p := &projection{ctx: r.ctx, types: r.typesOf(from), queue: make(chan claim, ahead), ended: make(chan struct{})}
	if p.types == nil {
		return nil
	}
	columns := make([]*column, len(from))
	for i, t := range p.types {
		columns[i] = newColumn(to[i].Name, t)
	}
	r.join(p, from)
	go func() {
		defer close(p.ended)
		p.err = p.write(newFileWriter(out, columns))
	}()
	return p.finish
}

// typesOf returns the types of some columns, or nil unless a projection can take them all.
func (r *reader) typesOf(columns []int) []leafType {
	var types []leafType
	for _, c := range columns {
		if c < 0 || c >= len(r.fields) || !r.fields[c].flat() || !r.fields[c].storedOneWay() {
			return nil
		}
		types = append(types, r.fields[c].leafType)
	}
	return types
}

func (r *reader) join(p *projection, from []int) {
	r.feed = &feed{projection: p, from: from, takes: make([]bool, len(r.fields))}
	for _, c := range from {
		r.feed.takes[c] = true
	}
	p.last = r
}

func (r *reader) Succeed(previous table.Reader, from []int) error {
	before, ok := previous.(*reader)
	if !ok || before.feed == nil || !before.allClaimed() || !slices.Equal(r.typesOf(from), before.feed.types) {
		return diag.Place{File: r.name}.Errorf("the file changed while the runs were being read").
			Hint("try again when nothing is writing to it")
	}
	r.join(before.feed.projection, from)
	return nil
}

func (r *reader) allClaimed() bool { return r.claimed.Load() == r.footer.Rows }

// finish waits for the file.
func (p *projection) finish() error {
	close(p.queue)
	<-p.ended
	if p.err == nil && !p.last.allClaimed() {
		return errors.New("the view was closed before its last row")
	}
	return p.err
}

// send queues some rows of r, given by column of r.
func (f *feed) send(r *reader, stretches []stretch, rows int) error {
	c := claim{r: r, stretches: make([]stretch, len(f.from)), rows: rows}
	for i, column := range f.from {
		c.stretches[i] = stretches[column]
	}
	return f.enqueue(c)
}

func (p *projection) enqueue(c claim) error {
	select {
	case p.queue <- c:
		return nil
	case <-p.ended:
		return p.err
	}
}

// drain waits until the rows in the queue have been written. Till then their pages may still be in a file.
func (p *projection) drain() {
	select {
	case <-p.ended:
		return
	default:
	}
	written := make(chan struct{})
	p.enqueue(claim{written: written}) // if that fails, p has ended
	select {
	case <-written:
	case <-p.ended:
	}
}

// storedOneWay reports whether values that differ in their bytes also differ in
// their spelling. Otherwise the bytes could say more than the cells that were checked.
func (t *leafType) storedOneWay() bool {
	switch t.logical {
	case jsonKind, timeKind, halfKind, intervalKind, durationKind, periodKind:
		return false
	case decimalKind:
		return t.physical != format.ByteArray
	}
	return t.physical != format.Int96
}

func (p *projection) write(w *fileWriter) error {
	for c := range p.queue {
		if err := c.addTo(w); err != nil {
			return err
		}
		if c.written != nil {
			close(c.written)
		}
	}
	if err := p.ctx.Err(); err != nil {
		return err
	}
	return w.close()
}

func (c claim) addTo(w *fileWriter) error {
	widest := 0 // bytes that one row can add
	for i, s := range c.stretches {
		err := s.decode()
		if err == nil && s.values.notUTF8 {
			err = errNotUTF8
		}
		if err != nil {
			return c.r.explain(err, c.r.feed.from[i])
		}
		widest += rowOverhead + s.values.longest
	}
	for done := 0; done < c.rows; {
		// As many rows as surely do not go past the one that ends the group.
		n := min(c.rows-done, groupRows-w.rows, max(1, w.room()/widest))
		for i, s := range c.stretches {
			w.columns[i].addPlaces(s.page, s.from+done, n)
		}
		if err := w.added(n); err != nil {
			return err
		}
		done += n
	}
	return nil
}
