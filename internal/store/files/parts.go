package files

import (
	"context"
	"io"
	"reflect"
	"slices"
	"sync"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

// parts reads files one after another, as one table with the columns of the
// first. The others may have those columns in any order.
type parts struct {
	*table.Cursor
	ctx     context.Context
	o       table.Options
	columns []table.Column
	first   string // the name of the file that they are from
	files   []*file
	total   int64
	seen    map[string]bool // the FoldName of each column of the parts so far

	hasEmpty  bool  // widen met a part with no columns
	projected []int // the columns that the parts write to a view themselves, if they do

	mu      sync.Mutex
	open    []*joined // the last is being read; the others still have a decoder
	next    int       // in files
	through int64     // bytes of the files before the one being read
}

// joined is a part, lined up with the table.
type joined struct {
	*part
	from          []int // by column of the table: the part's own, or -1
	number, users int
}

func openParts(ctx context.Context, files []*file, o table.Options) (table.Reader, error) {
	r := &parts{ctx: ctx, o: o, files: files}
	if err := r.advance(); err != nil {
		return nil, err
	}
	for _, f := range files {
		r.total += max(f.size, 0)
	}
	if err := r.widen(); err != nil {
		r.Close()
		return nil, err
	}
	name, _ := r.open[0].Position()
	r.Cursor = table.NewCursor(r, name)
	return r, nil
}

func (r *parts) Columns() []table.Column { return r.columns }

// advance opens the next file that has columns, or else the last.
func (r *parts) advance() error {
	for {
		f := r.files[r.next]
		p, err := f.open(r.ctx, r.o)
		if err != nil {
			return err
		}
		r.next++
		if len(p.Columns()) == 0 && r.next < len(r.files) {
			p.Close()
			continue
		}
		if r.open == nil {
			r.columns = slices.Clone(p.Columns())
			r.first = f.name()
		}
		from, err := r.lineUp(f.name(), p.Columns())
		if err != nil {
			p.Close()
			return err
		}
		r.noteNewColumns(f.name(), p.Columns())
		next := &joined{part: p, from: from, number: r.next}
		if err := r.handOver(next, f.name()); err != nil {
			p.Close()
			return err
		}
		r.open = append(r.open, next)
		return nil
	}
}

// noteNewColumns gives notice of the columns that a later part is the first to have.
func (r *parts) noteNewColumns(name string, columns []table.Column) {
	first := r.seen == nil
	if first {
		r.seen = map[string]bool{}
	}
	var added []string
	for i, c := range columns {
		if !r.seen[table.FoldName(c.Name)] {
			r.seen[table.FoldName(c.Name)] = true
			added = append(added, table.PrintableName(c.Name, i))
		}
	}
	if first || added == nil {
		return
	}
	r.o.Notify("%s: columns that %s lacks are not read, and never published: %s", name, r.first, diag.Some(added, 8))
	for _, column := range added {
		r.o.PassOver(table.Unread{Column: column})
	}
}

func (r *parts) lineUp(name string, columns []table.Column) ([]int, error) {
	from := make([]int, len(r.columns))
	if slices.Equal(table.Names(columns), table.Names(r.columns)) {
		for c := range from {
			from[c] = c
		}
		return from, nil
	}
	for c := range from {
		from[c] = -1
	}
	if len(columns) == 0 {
		return from, nil
	}
	at := diag.Place{File: name}
	const hint = "give every part the workflow's columns, once each; " +
		"or name only the parts, with a pattern such as runs/part-*.csv"
	ours, theirs := table.NewIndex(r.columns), table.NewIndex(columns)
	names := r.o.Expect
	taken := map[int]bool{}
	if len(names) == 0 {
		names = table.Names(r.columns)
	}
	for _, column := range names {
		here, there := ours.Find(column), theirs.Find(column)
		switch {
		case len(here) == 0 && len(there) > 0:
			return nil, at.Errorf("there is a column %q, which %s lacks", column, r.first).Hint(hint)
		case len(here) != 1:
		case len(there) == 0:
			return nil, at.Errorf("there is no column %q, which %s has", column, r.first).Hint(hint)
		case len(there) > 1 || taken[there[0]] && from[here[0]] != there[0]:
			return nil, at.Errorf("it is not clear which column is %q", column).Hint(hint)
		default:
			from[here[0]] = there[0]
			taken[there[0]] = true
		}
	}
	return from, nil
}

// widen drops the type of each column on which the parts differ, as a writer
// must know it before the first row.
func (r *parts) widen() error {
	typed := func(c table.Column) bool { return c.Type != table.Untyped || c.Native != nil }
	for _, f := range r.files[r.next:] {
		if !slices.ContainsFunc(r.columns, typed) {
			break
		}
		p, err := f.open(r.ctx, r.o)
		if err != nil {
			return err
		}
		columns := p.Columns()
		r.hasEmpty = r.hasEmpty || len(columns) == 0
		p.Close()
		from, err := r.lineUp(f.name(), columns)
		if err != nil {
			return err
		}
		for c, own := range from {
			ours := &r.columns[c]
			if own >= 0 && ours.Type != columns[own].Type {
				ours.Type = table.Untyped
				ours.Native = nil
			} else if own >= 0 && !reflect.DeepEqual(ours.Native, columns[own].Native) {
				ours.Native = nil
				ours.Loose = true
			}
		}
	}
	return nil
}

func (r *parts) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, p := range r.open {
		p.Close()
	}
	r.open = nil
	return nil
}

func (r *parts) Progress() (done, total int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	p := r.open[len(r.open)-1]
	m, measured := p.Reader.(table.Measured)
	switch {
	case measured && len(r.files) == 1:
		return m.Progress()
	case p.whole && len(r.files) == 1:
		return 0, 0
	}
	return r.through + p.stored.read.Load(), max(r.total, r.through+p.size)
}

// Project is for parts that all store the view's columns in the same way.
func (r *parts) Project(format string, from []int, to []table.Column, out io.Writer) table.Projected {
	first, ok := r.open[0].Reader.(table.Successor)
	differs := func(c int) bool { return r.columns[c].Native == nil }
	isPartitioned := func(f *file) bool { return len(f.partitions) > 0 }
	if !ok || r.hasEmpty || slices.ContainsFunc(from, differs) || slices.ContainsFunc(r.files, isPartitioned) {
		return nil
	}
	projected := first.Project(format, from, to, out)
	if projected != nil {
		r.projected = from
	}
	return projected
}

// handOver lets the next part go on with the view that the current one has been writing.
func (r *parts) handOver(next *joined, name string) error {
	if r.projected == nil {
		return nil
	}
	successor, ok := next.Reader.(table.Successor)
	if !ok {
		return diag.Place{File: name}.Errorf("the file changed while the runs were being read").
			Hint("try again when nothing is writing to it")
	}
	from := make([]int, len(r.projected))
	for i, c := range r.projected {
		from[i] = next.from[c]
	}
	return successor.Succeed(r.open[len(r.open)-1].Reader, from)
}

func (r *parts) NewDecoder(wanted []bool) table.Decoder { return &partsDecoder{r: r, wanted: wanted} }

type partsDecoder struct {
	r      *parts
	wanted []bool
	part   *joined
	inner  table.Decoder
	batch  table.Batch
	zeros  []uint32
}

func (d *partsDecoder) Claim() error {
	for {
		d.follow()
		err := d.inner.Claim()
		if err != io.EOF || d.r.next == len(d.r.files) {
			return err
		}
		d.r.mu.Lock()
		d.r.through += d.part.size
		err = d.r.advance()
		d.r.mu.Unlock()
		if err != nil {
			return err
		}
	}
}

// follow moves d to the part that is being read, and closes those that no
// decoder needs any more.
func (d *partsDecoder) follow() {
	r := d.r
	r.mu.Lock()
	defer r.mu.Unlock()
	current := r.open[len(r.open)-1]
	if d.part == current {
		return
	}
	if d.part != nil {
		d.part.users--
	}
	current.users++
	r.open = slices.DeleteFunc(r.open, func(p *joined) bool {
		if p.users == 0 {
			p.Close()
		}
		return p.users == 0
	})
	wanted := make([]bool, len(current.Columns()))
	for c, own := range current.from {
		if own >= 0 {
			wanted[own] = d.wanted[c]
		}
	}
	d.part = current
	d.inner = table.NewDecoder(current.Reader, wanted)
}

func (d *partsDecoder) Decode() (*table.Batch, error) {
	b, err := d.inner.Decode()
	if err != nil || len(d.r.files) == 1 {
		return b, err
	}
	columns := d.batch.Columns[:0]
	for _, own := range d.part.from {
		if own >= 0 {
			v := b.Columns[own]
			if v.Dictionary != 0 { // its name holds within one part only
				v.Dictionary += int64(d.part.number) << 40
			}
			columns = append(columns, v)
			continue
		}
		d.zeros = slices.Grow(d.zeros[:0], len(b.Rows))[:len(b.Rows)]
		columns = append(columns, table.Vector{Spans: make([]table.Span, 1), Codes: d.zeros})
	}
	d.batch = *b
	d.batch.Columns = columns
	return &d.batch, nil
}
