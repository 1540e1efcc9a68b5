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
	return d.wanted[c] || d.r.feed != nil && d.r.feed.takes[c]
}

func (d *decoder) Claim() error {
	r := d.r
	if d.stretches == nil {
		d.stretches = make([]stretch, len(r.fields))
		d.spellers = make([]speller, len(r.fields))
		d.batch = table.Batch{Name: r.name, Columns: make([]table.Vector, len(r.columns))}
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
		chunk := r.chunks[n.first]
		if chunk != nil && n.flat() {
			d.stretches[c] = stretch{page: chunk.page, from: chunk.used}
			chunk.used += d.rows
		}
	}
	d.first = r.claimed.Add(int64(d.rows)) - int64(d.rows) + 1
	d.group = r.group
	r.left -= int64(d.rows)
	if r.feed != nil {
		return r.feed.send(r, d.stretches, d.rows)
	}
	return nil
}

func (d *decoder) nextGroup() (err error) {
	r := d.r
	for c, n := range r.fields {
		for leaf := n.first; leaf < n.end && r.chunks != nil; leaf++ {
			chunk := r.chunks[leaf]
			if chunk != nil && (chunk.left > 0 || chunk.used < chunk.page.n) {
				return r.explain(errDamaged, c) // it has more rows than its group
			}
		}
	}
	r.chunks = nil
	if r.group == len(r.footer.Groups) || len(r.leaves) == 0 {
		return io.EOF
	}
	g := r.footer.Groups[r.group]
	r.chunks = make([]*chunk, len(r.leaves))
	for c, n := range r.fields {
		for leaf := n.first; leaf < n.end && d.reads(c) && g.Rows > 0; leaf++ {
			r.chunks[leaf], err = openChunk(r.file, r.leaves[leaf], g.Chunks[leaf])
			if err != nil {
				return r.explain(err, c)
			}
		}
	}
	r.group++
	r.left = g.Rows
	return nil
}

// measure sets d.rows, having read only headers and dictionaries.
func (d *decoder) measure() error {
	r := d.r
	rows := int(min(r.left, batchCells))
	leaves := 1    // that are read
	widest := 1    // bytes that a row can expand to from dictionaries
	var open int64 // bytes of the pages that the next row is in
	for c, n := range r.fields {
		for _, chunk := range r.chunks[n.first:n.end] {
			if chunk == nil {
				continue
			}
			if more, err := chunk.more(); !more {
				return r.explain(cmp.Or(err, errDamaged), c)
			}
			leaves++
			open += chunk.page.bytes
			if n.flat() {
				rows = min(rows, chunk.page.n-chunk.used)
			}
			if chunk.dictionary != nil {
				widest += chunk.dictionary.longest
				open += int64(len(chunk.dictionary.data))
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
	size := 0
	for row := 0; nested != nil && row < d.rows; row++ {
		a := assembler{chunks: d.r.chunks}
		for _, c := range nested {
			d.batch.Columns[c].Append(a.cell(d.r.fields[c]))
			if a.err != nil {
				return d.r.explain(a.err, c)
			}
		}
		size += a.size
		if size > batchBytes {
			d.rows = row + 1
		}
	}
	return nil
}

// shareOut decodes the pages that no other decoder has begun. Without it, all would wait for
// the same page in turn. An error is kept by the page, and comes again when its cells are read.
func (d *decoder) shareOut() {
	for c, s := range d.stretches {
		if s.page != nil && d.wanted[c] && !s.begun.Swap(true) && s.decode() == nil && s.picks() {
			s.dictionary.text()
		}
	}
}

func (d *decoder) Decode() (*table.Batch, error) {
	b := &d.batch
	widest := 0
	b.Rows = b.Rows[:0]
	for row := range int64(d.rows) {
		b.Rows = append(b.Rows, d.first+row)
	}
	d.shareOut()
	if d.r.index != nil {
		d.r.index.fill(&b.Columns[len(d.r.fields)], b.Rows)
	}
	for c, s := range d.stretches {
		if s.page == nil || !d.wanted[c] {
			continue
		}
		v := &b.Columns[c]
		err := s.decode()
		switch {
		case err != nil:
		case s.picks():
			*v, err = s.dictionary.text()
			v.Codes = s.codes[s.from:][:d.rows]
			v.Dictionary = int64(d.group)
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
