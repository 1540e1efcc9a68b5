package parquet

import (
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/table"
)

// projection writes a view from the pages that the decoders claim, without
// spelling their values. It writes the same bytes as create would.
type projection struct {
	r     *reader
	from  []int  // by column of the view
	takes []bool // by column of the runs
	queue chan claim
	ended chan struct{}
	err   error
}

type claim struct {
	stretches []stretch // by column of the view
	rows      int
}

func (r *reader) Project(name string, from []int, to []table.Column, out io.Writer) table.Projected {
	if name != formatName || len(from) == 0 || r.group > 0 {
		return nil
	}
	const ahead = 32 // claims, so that the checks go on while a row group is compressed
	p := &projection{
		r:     r,
		from:  from,
		takes: make([]bool, len(r.fields)),
		queue: make(chan claim, ahead),
		ended: make(chan struct{}),
	}
	columns := make([]*column, len(from))
	for i, c := range from {
		if c >= len(r.fields) {
			return nil // an index that is not stored
		}
		n := r.fields[c]
		if !n.flat() || !n.storedOneWay() {
			return nil
		}
		p.takes[c] = true
		columns[i] = newColumn(to[i].Name, r.fields[c].leafType)
	}
	r.projection = p
	go func() {
		defer close(p.ended)
		p.err = p.write(newFileWriter(out, columns))
	}()
	return func() error {
		close(p.queue)
		<-p.ended
		if p.err == nil && r.claimed.Load() != r.footer.Rows {
			return errors.New("the view was closed before its last row")
		}
		return p.err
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

func (p *projection) send(stretches []stretch, rows int) error {
	c := claim{stretches: make([]stretch, len(p.from)), rows: rows}
	for i, column := range p.from {
		c.stretches[i] = stretches[column]
	}
	select {
	case p.queue <- c:
		return nil
	case <-p.ended:
		return p.err
	}
}

func (p *projection) write(w *fileWriter) error {
	for c := range p.queue {
		if err := p.add(w, c); err != nil {
			return err
		}
	}
	if err := p.r.ctx.Err(); err != nil {
		return err
	}
	return w.close()
}

// add gives the rows of one claim to the writer.
func (p *projection) add(w *fileWriter, c claim) error {
	widest := 0 // bytes that one row can add
	for i, s := range c.stretches {
		err := s.decode()
		if err == nil && s.values.notUTF8 {
			err = errNotUTF8
		}
		if err != nil {
			return p.r.explain(err, p.from[i])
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
