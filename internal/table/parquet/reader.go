package parquet

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

type reader struct {
	*table.Cursor
	closer  io.Closer
	ctx     context.Context
	name    string
	file    *io.SectionReader
	footer  footer
	fields  []*node // by column
	leaves  []*node
	index   *rangeIndex // the last column, if pandas left one out
	columns []table.Column

	// Where the next claim starts.
	group   int      // how many have been begun
	left    int64    // rows of the last of them
	chunks  []*chunk // by leaf; nil if nobody reads it
	claimed atomic.Int64

	feed *feed // nil unless a view is written from the pages
}

func open(ctx context.Context, in table.Input, o table.Options) (table.Reader, error) {
	file, err := os.Open(in.Path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil {
		var r *reader
		r, err = newReader(ctx, in.Name, io.NewSectionReader(file, 0, info.Size()), o)
		if err == nil {
			r.closer = file
			return r, nil
		}
	}
	file.Close()
	return nil, err
}

func newReader(ctx context.Context, name string, file *io.SectionReader, o table.Options) (*reader, error) {
	r := &reader{ctx: ctx, name: name, file: file}
	stored, err := r.readFooter()
	if err == nil {
		err = r.readSchema()
	}
	at := diag.Place{File: name}
	switch {
	case err != nil:
		return nil, r.explain(err, -1)
	case len(r.leaves) > table.MaxColumns:
		return nil, table.TooWide(at)
	case o.Published && !r.asWritten(stored):
		return nil, typed.NotAsWritten(at)
	}
	r.readMetadata(stored, o)
	for c, named := range table.Expected(r.columns, o.Expect)[:len(r.fields)] {
		n := r.fields[c]
		if n.flat() {
			if named && !o.Published && r.holdsText(n) {
				n.logical = stringKind
			}
			r.columns[c].Type = n.cellType()
			r.columns[c].Native = n.leafType
		}
	}
	r.Cursor = table.NewCursor(r, name)
	return r, nil
}

// readFooter returns the bytes that it decoded.
func (r *reader) readFooter() ([]byte, error) {
	var tail [8]byte
	end := r.file.Size() - int64(len(tail))
	r.file.ReadAt(tail[:], end) // if that fails, there is no magic
	size := int64(le.Uint32(tail[:]))
	if string(tail[4:]) == encryptedMagic {
		return nil, errElsewhere
	} else if string(tail[4:]) != magic || size > min(end, maxFooterBytes) {
		return nil, errDamaged
	}
	stored := make([]byte, size)
	if _, err := r.file.ReadAt(stored, end-size); err != nil {
		return nil, errDamaged
	}
	_, err := unmarshal(stored, &r.footer)
	return stored, err
}

func (r *reader) readSchema() error {
	if len(r.footer.Schema) == 0 {
		return errDamaged
	}
	s := schema{rest: r.footer.Schema[1:]}
	root := &node{}
	if err := s.children(root, r.footer.Schema[0].NumChildren.V, 0); err != nil {
		return err
	}
	r.fields = root.children
	r.leaves = s.leaves
	for _, n := range r.fields {
		r.columns = append(r.columns, table.Column{Name: strings.ToValidUTF8(n.name, "\ufffd"), Type: table.JSON})
	}
	r.footer.Rows = 0 // some writers get the total wrong
	for _, g := range r.footer.Groups {
		r.footer.Rows += g.Rows
		if g.Rows < 0 || len(g.Chunks) != len(r.leaves) {
			return errDamaged
		}
	}
	return nil
}

// asWritten reports whether the file is its columns' chunks and a footer that has nothing but their places.
func (r *reader) asWritten(stored []byte) bool {
	at := int64(len(magic))
	for _, g := range r.footer.Groups {
		for _, c := range g.Chunks {
			if c.Place.start() != at {
				return false
			}
			at += c.Place.Size
		}
	}
	return at+int64(len(stored))+8 == r.file.Size() && bytes.Equal(marshal(r.footer), stored)
}

// holdsText reports whether the first page that has any bytes of a column has
// only text. ClickHouse, Hive and Impala have long written strings without saying so.
func (r *reader) holdsText(n *node) bool {
	if n.physical != format.ByteArray || n.logical != plain {
		return false
	}
	binary := func(r rune) bool { return r == utf8.RuneError || unicode.IsControl(r) && !unicode.IsSpace(r) }
	for _, g := range r.footer.Groups {
		c, err := openChunk(r.file, n, g.Chunks[n.first])
		if err != nil {
			return false // and the error comes when the column is read
		}
		found := false
		for more, _ := c.more(); more && c.page.decode() == nil; more, _ = c.more() {
			for ; c.used < c.page.n; c.used++ {
				value, _ := c.page.value(c.used)
				found = found || len(value) > 0
				if bytes.ContainsFunc(value, binary) {
					return false
				}
			}
			if found || r.ctx.Err() != nil {
				return found
			}
		}
	}
	return false
}

func (r *reader) Columns() []table.Column       { return r.columns }
func (r *reader) Progress() (done, total int64) { return r.claimed.Load(), r.footer.Rows }

func (r *reader) Close() error {
	if r.feed != nil {
		r.feed.drain()
	}
	return r.closer.Close()
}

// explain words an error, which is of a column unless that is -1.
func (r *reader) explain(err error, column int) error {
	at := diag.Place{File: r.name}
	what := "the file"
	if column >= 0 {
		what = fmt.Sprintf("column %q", r.columns[column].Name)
	}
	switch err {
	case errDamaged:
		if column < 0 {
			return at.Errorf("this is not a Parquet file, or it is damaged or cut short").
				Hint("copy or export it again")
		}
		return at.Errorf("%s is damaged", what).Hint("copy or export the file again")
	case errCodec:
		return at.Errorf("%s is compressed in a way that Scrim does not read", what).
			Hint("export the file with snappy, zstd, gzip, LZ4 or brotli")
	case errElsewhere:
		return at.Errorf("%s is encrypted, or has its values in another file", what).
			Hint("export the runs to a plain Parquet file")
	case errPageSize:
		return at.Errorf("%s has pages past the limit of %d MB or %d values each, or %d GB side by side",
			what, maxPageBytes>>20, maxPageValues, maxOpenBytes>>30).
			Hint("export the file with smaller row groups")
	case errNesting:
		return at.Errorf("a column is nested past the limit of %d levels", maxNesting).
			Hint("export the file without it, or with it as JSON text")
	case errPeriod:
		return at.Errorf("%s holds pandas periods of a frequency that Scrim does not read", what).
			Hint("convert it with astype(str) before writing the file")
	case errTooLong:
		return table.TooLong(at)
	case errNotUTF8:
		return typed.NotUTF8(at, r.columns[column].Name)
	}
	return err
}
