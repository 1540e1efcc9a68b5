package table

import (
	"errors"
	"io"

	"github.com/scrim/scrim/internal/diag"
)

// Batch is consecutive rows of one table, held by column.
type Batch struct {
	Name    string   // as Reader.Position gives it
	Rows    []int64  // by row: its number, as Reader.Position gives it
	Weights []int64  // by row: how many rows it stands for; nil for one each
	Columns []Vector // by column; one that is not wanted may be left empty
	Broken  []Broken // rows of this stretch that are not in Rows, rising
}

// Vector is the cells of one column. They are its entries in order, or, if it
// has Codes, picked from its entries as from a dictionary.
type Vector struct {
	Data  []byte
	Spans []Span   // by entry: where its text is in Data. A null's is empty
	Tags  []Tag    // by entry; nil if all are Untyped, and null exactly if empty
	Codes []uint32 // by row: an entry
	// Dictionary, if not 0, names the entries. While a decoder gives a column the
	// same name, its entries and their bytes stay as they are, and each is checked once.
	Dictionary int64
	// Bare, if not 0, promises that no entry holds this byte, a double quote or a
	// line end, or has a space or a tab at either end.
	Bare byte
	// Stored is what the reader knows of how the entries are spelt in its file, for a writer of
	// the same format. The writer ignores it once Spans has been replaced.
	Stored any
}

// Span is a stretch of bytes.
type Span struct{ Start, End uint32 }

// Tag is what a Cell has besides its text.
type Tag struct {
	Null bool
	Type Type
}

// Text returns the text of an entry.
func (v *Vector) Text(entry int) []byte {
	s := v.Spans[entry]
	return v.Data[s.Start:s.End:s.End]
}

// Cell returns the cell of a row.
func (v *Vector) Cell(row int) Cell {
	if v.Codes != nil {
		row = int(v.Codes[row])
	}
	text := v.Text(row)
	if v.Tags == nil {
		return Cell{Text: text, Null: len(text) == 0}
	}
	return Cell{Text: text, Null: v.Tags[row].Null, Type: v.Tags[row].Type}
}

// Append adds an entry to a vector that has Tags, or no entries yet.
func (v *Vector) Append(c Cell) {
	start := len(v.Data)
	if !c.Null {
		v.Data = append(v.Data, c.Text...)
	}
	v.Spans = append(v.Spans, Span{Start: uint32(start), End: uint32(len(v.Data))})
	v.Tags = append(v.Tags, Tag{Null: c.Null, Type: c.Type})
}

// Reset empties v, and keeps its memory.
func (v *Vector) Reset() { *v = Vector{Data: v.Data[:0], Spans: v.Spans[:0], Tags: v.Tags[:0]} }

// Broken is a row that cannot be split into the table's columns. Reader.Next
// returns it as an error, and may be called again.
type Broken struct {
	Name      string
	Row       int64
	Why, Hint string // the same for all rows with one cause; they hold no cell
}

func (b *Broken) Error() string { return b.Unwrap().Error() }

func (b *Broken) Unwrap() error {
	return diag.Place{File: b.Name, Line: int(b.Row)}.Errorf("%s", b.Why).Hint("%s", b.Hint)
}

// Decoder reads batches for one goroutine. The decoders of a reader share its
// rows out between them.
type Decoder interface {
	// Claim takes the next stretch of rows, or returns io.EOF. Only one of a
	// reader's decoders is in Claim at a time, so it should do little.
	Claim() error
	// Decode returns the rows claimed, which are valid until the next Claim. It
	// runs beside the other decoders.
	Decode() (*Batch, error)
}

// Chunked is a Reader that can decode on several goroutines. Its rows are read
// either by Next or by decoders.
type Chunked interface {
	Reader
	// NewDecoder returns a decoder of the columns marked in wanted.
	NewDecoder(wanted []bool) Decoder
}

// Weighted is a Reader whose rows each stand for a number of equal rows.
type Weighted interface {
	Reader
	Weight() int64 // of the last row
}

// Measured is a Reader that knows how far it has come, in any unit. It is asked
// while its rows are being read.
type Measured interface {
	Reader
	Progress() (done, total int64)
}

// ChunkWriter is a Writer whose rows can be encoded on several goroutines.
type ChunkWriter interface {
	Writer
	// Encode appends to dst the given columns of those rows of b that are not
	// marked in skip, which may be nil. It is safe for concurrent use.
	Encode(dst []byte, b *Batch, columns []int, skip []bool) []byte
	// WriteChunk adds what Encode returned to the file.
	WriteChunk(encoded []byte) error
}

// Projector is a Reader that can copy whole columns faster than row by row.
type Projector interface {
	Reader
	// Project starts a file in the named format, or returns nil if it cannot. The
	// file has just the columns numbered in from, described by to, and every row
	// that the reader's decoders go on to claim, from the very bytes that they decode.
	Project(format string, from []int, to []Column, out io.Writer) Projected
}

// Successor is a Projector that can add its rows to the file that another has started.
type Successor interface {
	Projector
	// Succeed takes over from previous, all of whose rows have been claimed. The columns
	// numbered in from must have the same Native types as those that previous gave.
	Succeed(previous Reader, from []int) error
}

// Projected is the Writer of a file that a Projector is writing. It needs no
// rows, and Close waits for the file.
type Projected func() error

func (Projected) Write([]Cell) error { return nil }
func (wait Projected) Close() error  { return wait() }

// Apart is a Reader each of whose rows may be in a file of its own.
type Apart interface {
	Reader
	Apart()
}

// NewDecoder returns a decoder for any reader.
func NewDecoder(r Reader, wanted []bool) Decoder {
	if c, ok := r.(Chunked); ok {
		return c.NewDecoder(wanted)
	}
	return &rowDecoder{r: r, wanted: wanted, batch: Batch{Columns: make([]Vector, len(wanted))}}
}

// rowDecoder gathers the rows of a plain Reader, whose Next must keep returning
// io.EOF at the end. Unless it is Apart, its Position must give one name throughout.
type rowDecoder struct {
	r      Reader
	wanted []bool
	batch  Batch
}

func (d *rowDecoder) Decode() (*Batch, error) { return &d.batch, nil }

func (d *rowDecoder) Claim() error {
	const batchBytes, cellBytes = 512 << 10, 16
	b := &d.batch
	b.Rows = b.Rows[:0]
	b.Weights = b.Weights[:0]
	b.Broken = b.Broken[:0]
	for i := range b.Columns {
		b.Columns[i].Reset()
	}
	weighted, _ := d.r.(Weighted)
	_, apart := d.r.(Apart)
	for size := 0; size < batchBytes; size += cellBytes {
		cells, err := d.r.Next()
		if err != nil {
			if broken, ok := errors.AsType[*Broken](err); ok {
				b.Broken = append(b.Broken, *broken)
				continue
			}
			if err == io.EOF && size > 0 {
				return nil
			}
			return err
		}
		var row int64
		b.Name, row = d.r.Position()
		b.Rows = append(b.Rows, row)
		if weighted != nil {
			b.Weights = append(b.Weights, weighted.Weight())
		}
		rowBytes := 0
		for i, want := range d.wanted {
			if !want {
				continue
			}
			rowBytes += len(cells[i].Text)
			if rowBytes > MaxRow {
				return TooLong(diag.Place{File: b.Name, Line: int(row)})
			}
			b.Columns[i].Append(cells[i])
			size += cellBytes
		}
		size += rowBytes
		if apart {
			break
		}
	}
	return nil
}

// Cursor gives a Chunked reader its Next and Position.
type Cursor struct {
	decoder     Decoder
	batch       *Batch
	row, broken int // how many of each have been returned
	cells       []Cell
	name        string
	number      int64
}

// NewCursor returns a cursor over the rows of r, which is called name.
func NewCursor(r Chunked, name string) *Cursor {
	wanted := make([]bool, len(r.Columns()))
	for i := range wanted {
		wanted[i] = true
	}
	return &Cursor{decoder: r.NewDecoder(wanted), batch: &Batch{}, cells: make([]Cell, len(wanted)), name: name}
}

// Position is as Reader.Position.
func (c *Cursor) Position() (string, int64) { return c.name, c.number }

// Next is as Reader.Next.
func (c *Cursor) Next() ([]Cell, error) {
	for c.row == len(c.batch.Rows) && c.broken == len(c.batch.Broken) {
		c.batch = &Batch{}
		c.row = 0
		c.broken = 0
		if err := c.decoder.Claim(); err != nil {
			return nil, err
		}
		batch, err := c.decoder.Decode()
		if err != nil {
			return nil, err
		}
		c.batch = batch
		c.name = batch.Name
	}
	b := c.batch
	if c.broken < len(b.Broken) && (c.row == len(b.Rows) || b.Broken[c.broken].Row < b.Rows[c.row]) {
		broken := b.Broken[c.broken]
		c.broken++
		c.number = broken.Row
		return nil, &broken
	}
	for i := range c.cells {
		c.cells[i] = b.Columns[i].Cell(c.row)
	}
	c.number = b.Rows[c.row]
	c.row++
	return c.cells, nil
}
