package typed

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"os"
	"slices"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/scratch"
)

const (
	nullTag     = 0xff
	spoolBuffer = 256 << 10
)

// Spool holds a view's rows until the last has come, as only then is the type
// of each column known. It sees visible cells only, so no type or width can
// depend on a hidden one.
type Spool struct {
	ctx     context.Context
	surveys []survey
	finish  func(*Spool) error
	rows    int64

	held   []byte   // records that are not in file: each a length, then its cells
	file   *os.File // nil until held has been full
	remove func()
}

// NewSpool returns a writer whose Close calls finish to write the file.
func NewSpool(ctx context.Context, columns []table.Column, finish func(*Spool) error) *Spool {
	s := &Spool{ctx: ctx, surveys: make([]survey, len(columns)), finish: finish}
	for i, c := range columns {
		s.surveys[i] = survey{Column: Column{Name: c.Name, Native: c.Native}, declared: c.Type, keepsText: c.KeepsText}
	}
	return s
}

// Write adds a row.
func (s *Spool) Write(row []table.Cell) error {
	start := len(s.held)
	held := append(s.held, 0, 0, 0, 0)
	for i, c := range row {
		if c.Type == table.Untyped {
			c.Type = s.surveys[i].declared
		}
		if c.Null || len(c.Text) == 0 && c.Type != table.String && c.Type != table.Bytes {
			held = append(held, nullTag)
			continue
		}
		if !utf8.Valid(c.Text) {
			return NotUTF8(diag.Place{}, s.surveys[i].Name)
		}
		s.surveys[i].add(c)
		held = append(binary.AppendUvarint(append(held, byte(c.Type)), uint64(len(c.Text))), c.Text...)
	}
	binary.LittleEndian.PutUint32(held[start:], uint32(len(held)-start))
	s.held = held
	s.rows++
	if len(held) < spoolBuffer {
		return nil
	}
	return s.spill()
}

func (s *Spool) spill() (err error) {
	if s.file == nil {
		s.file, s.remove, err = scratch.File()
		if err != nil {
			return err
		}
	}
	_, err = s.file.Write(s.held)
	s.held = s.held[:0]
	return ScratchFailed(err)
}

// ScratchFailed words the error of a temporary file, if there is one.
func ScratchFailed(err error) error {
	if err == nil {
		return nil
	}
	return diag.New("cannot keep the view in a temporary file: %v", err).
		Hint("set TMPDIR to a folder with room for the whole view")
}

// NotUTF8 is the refusal of text that no reader could decode.
func NotUTF8(at diag.Place, column string) error {
	return at.Errorf("column %q has text that is not UTF-8", column).
		Hint("convert the column to UTF-8, or store it as bytes")
}

// Rows returns how many rows have been written.
func (s *Spool) Rows() int64 { return s.rows }

// Columns returns the columns, with the types that their cells call for.
func (s *Spool) Columns() []Column {
	columns := make([]Column, len(s.surveys))
	for i := range s.surveys {
		columns[i] = s.surveys[i].settle()
	}
	return columns
}

// Each calls f with every row. A cell that is not Null has its column's type.
// In a column with none it has its own, or else String.
func (s *Spool) Each(f func(row []table.Cell) error) error {
	var stored io.Reader = bytes.NewReader(s.held)
	if s.file != nil {
		stored = io.MultiReader(io.NewSectionReader(s.file, 0, 1<<62), stored)
	}
	in := bufio.NewReaderSize(stored, spoolBuffer)
	columns := s.Columns()
	row := make([]table.Cell, len(columns))
	var record []byte
	for n := range s.rows {
		if n%1024 == 0 && s.ctx.Err() != nil {
			return s.ctx.Err()
		}
		head, err := in.Peek(4)
		if err == nil {
			size := int(binary.LittleEndian.Uint32(head))
			record = slices.Grow(record[:0], size)[:size]
			_, err = io.ReadFull(in, record)
		}
		if err != nil {
			return ScratchFailed(err)
		}
		rest := record[4:]
		for i := range row {
			if rest[0] == nullTag {
				row[i] = table.Cell{Null: true}
				rest = rest[1:]
				continue
			}
			size, at := binary.Uvarint(rest[1:])
			end := 1 + at + int(size)
			row[i] = table.Cell{
				Text: rest[1+at : end : end],
				Type: cmp.Or(columns[i].Type, table.Type(rest[0]), table.String),
			}
			rest = rest[end:]
		}
		if err := f(row); err != nil {
			return err
		}
	}
	return nil
}

// Close writes the file, and lets go of the rows.
func (s *Spool) Close() error {
	if s.remove != nil {
		defer s.remove()
	}
	return s.finish(s)
}

// NoColumns is the refusal to write an empty view in a format that has no form for one.
func NoColumns(format string) error {
	return diag.New("no column is visible, and %s needs at least one", format).
		Hint("publish as CSV, or show a column such as the run's id")
}
