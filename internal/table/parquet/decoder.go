package parquet

import (
	"cmp"
	"io"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

// The size of a batch.
const (
	batchCells = 1 << 16
	batchBytes = 4 << 20 // of what its dictionaries can expand to
)

// stretch is consecutive places in a page of a flat column.
type stretch struct {
	*page
	from int
}

// decoder claims rows that lie within one page of each flat column.
type decoder struct {
	r         *reader
	wanted    []bool
	rows      int
	first     int64 // the number of the first
	group     int
	stretches []stretch // by column
	spellers  []speller
	batch     table.Batch
}

func (r *reader) NewDecoder(wanted []bool) table.Decoder { return &decoder{r: r, wanted: wanted} }

// reads reports whether a column is read, for a decoder or for the view.
func (d *decoder) reads(c int) bool {
	return d.wanted[c] || d.r.projection != nil && d.r.projection.takes[c]
}

func (d *decoder) Claim() error {
	r := d.r
	if d.stretches == nil {
		d.stretches, d.spellers = make([]stretch, len(r.fields)), make([]speller, len(r.fields))
		d.batch = table.Batch{Name: r.name, Columns: make([]table.Vector, len(r.fields))}
	}
	for r.left == 0 {
		if err := d.nextGroup(); err != nil {
			return err
		}
	}
	if err := d.measure(); err != nil {
		return err
	}
	if err := d.assemble(); err != nil {
		return err
	}
	for c, n := range r.fields {
		if chunk := r.chunks[n.first]; chunk != nil && n.flat() {
			d.stretches[c] = stretch{chunk.page, chunk.used}
			chunk.used += d.rows
		}
	}
	d.first, d.group = r.claimed.Add(int64(d.rows))-int64(d.rows)+1, r.group
	if r.left -= int64(d.rows); r.projection != nil {
		return r.projection.send(d.stretches, d.rows)
	}
	return nil
}

func (d *decoder) nextGroup() (err error) {
	r := d.r
	for c, n := range r.fields {
		for leaf := n.first; leaf < n.end && r.chunks != nil; leaf++ {
			if chunk := r.chunks[leaf]; chunk != nil && (chunk.left > 0 || chunk.used < chunk.page.n) {
				return r.explain(errDamaged, c) // it has more rows than its group
			}
		}
	}
	if r.chunks = nil; r.group == len(r.footer.Groups) || len(r.leaves) == 0 {
		return io.EOF
	}
	g := r.footer.Groups[r.group]
	r.chunks = make([]*chunk, len(r.leaves))
	for c, n := range r.fields {
		for leaf := n.first; leaf < n.end && d.reads(c) && g.Rows > 0; leaf++ {
			if r.chunks[leaf], err = openChunk(r.file, r.leaves[leaf], g.Chunks[leaf]); err != nil {
				return r.explain(err, c)
			}
		}
	}
	r.group, r.left = r.group+1, g.Rows
	return nil
}

// measure sets d.rows, having read only headers and dictionaries.
func (d *decoder) measure() error {
	r := d.r
	rows, leaves, widest, open := int(min(r.left, batchCells)), 1, 1, int64(0)
	for c, n := range r.fields {
		for _, chunk := range r.chunks[n.first:n.end] {
			if chunk == nil {
				continue
			}
			if more, err := chunk.more(); !more {
				return r.explain(cmp.Or(err, errDamaged), c)
			}
			if leaves, open = leaves+1, open+chunk.page.bytes; n.flat() {
				rows = min(rows, chunk.page.n-chunk.used)
			}
			if entries := chunk.dictionary; entries != nil {
				widest, open = widest+entries.longest, open+int64(len(entries.data))
			}
			if open > maxOpenBytes {
				return r.explain(errPageSize, -1)
			}
		}
	}
	d.rows = max(1, min(rows, batchCells/leaves, batchBytes/widest))
	return nil
}

// assemble reads the nested columns, whose rows may cross pages. It lowers d.rows if they are large.
func (d *decoder) assemble() error {
	var nested []int
	for c, n := range d.r.fields {
		if !n.flat() && d.reads(c) {
			nested = append(nested, c)
			d.batch.Columns[c].Reset()
		}
	}
	for row, size := 0, 0; nested != nil && row < d.rows; row++ {
		a := assembler{chunks: d.r.chunks}
		for _, c := range nested {
			if d.batch.Columns[c].Append(a.cell(d.r.fields[c])); a.err != nil {
				return d.r.explain(a.err, c)
			}
		}
		if size += a.size; size > batchBytes {
			d.rows = row + 1
		}
	}
	return nil
}

func (d *decoder) Decode() (*table.Batch, error) {
	b, widest := &d.batch, 0
	b.Rows = b.Rows[:0]
	for row := range int64(d.rows) {
		b.Rows = append(b.Rows, d.first+row)
	}
	for c, s := range d.stretches {
		if s.page == nil || !d.wanted[c] {
			continue
		}
		v, err := &b.Columns[c], s.decode()
		switch {
		case err != nil:
		case s.picks():
			*v, err = s.dictionary.text()
			v.Codes, v.Dictionary = s.codes[s.from:][:d.rows], int64(d.group)
		default:
			*v, err = d.spellers[c].places(s.page, s.from, d.rows)
		}
		if err != nil {
			return nil, d.r.explain(err, c)
		}
		widest += s.values.longest
	}
	for row := 0; widest > table.MaxRow && row < d.rows; row++ {
		size := 0
		for c, wanted := range d.wanted {
			if wanted {
				size += len(b.Columns[c].Cell(row).Text)
			}
		}
		if size > table.MaxRow {
			return nil, table.TooLong(diag.Place{File: b.Name, Line: int(b.Rows[row])})
		}
	}
	return b, nil
}
