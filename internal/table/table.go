// Package table is the interface between Scrim and the formats that hold rows.
// Each format is a package below this one, and registers itself.
package table

import (
	"context"
	"fmt"
	"io"
)

// Type is how a format stores a cell. It lets types survive from one format to
// another; it plays no part in what a value means.
type Type uint8

const (
	Untyped Type = iota // the format has only text, as CSV does
	String
	Integer
	Float
	Decimal
	Bool
	Date
	Timestamp
	Bytes
	JSON // a nested value, as compact JSON text
)

// Column describes one column.
type Column struct {
	Name string
	Type Type // Untyped also where cells carry types of their own
	// Native is the format's own description of the column's type, for a writer
	// of the same format. It holds no metadata or statistics.
	Native any
	// Loose says that the cells are not held to one form of Type, so one value may be stored in several ways.
	Loose bool
	// Grouped says that the rows are stored in groups by this column's value, as in folders
	// such as year=2024. Their order then tells which rows share a value.
	Grouped bool
	// KeepsText tells a writer that the workflow goes by the text of the column's cells. It must
	// not give them a type that would read back in another spelling, as a timestamp may.
	KeepsText bool
	// Declared is what the column's type says of its values, for drafting a domain.
	Declared Declared
}

// Declared is the limits of a column's type. Its zero value says that there are none.
type Declared struct {
	Values []string // an enum's labels, in their order
	// Precision is how many digits a decimal has, and Scale how many of them follow the point.
	Precision, Scale int
}

// Cell is one cell. A typed cell's Text is its plain spelling: 1234.5, true,
// 2006-01-02, RFC 3339 for a timestamp, lower-case hex for bytes.
type Cell struct {
	Text []byte
	Null bool
	Type Type
}

// Reader yields rows in order.
type Reader interface {
	Columns() []Column
	// Next returns a cell for each column, valid until the next call, or io.EOF.
	Next() ([]Cell, error)
	// Position says where the last row was: a file or table, and the number that
	// its user would find the row by.
	Position() (name string, row int64)
	Close() error
}

// Writer takes the visible cells of rows. Close finishes the file.
type Writer interface {
	Write(row []Cell) error
	Close() error
}

// Options is what the user said about reading and writing tables.
type Options struct {
	Reading
	OutFormat string // of the view, where its extension does not settle it
	Verbatim  bool   // write cells that a spreadsheet would run as they are
	// Published says that the file should be a view as Scrim wrote it. A reader
	// then guesses nothing, and refuses what Scrim does not write.
	Published bool
	// EmptyRuns says that a row with an empty cell for each column is a run, as it
	// may be in a table that has lost columns.
	EmptyRuns bool
	// Expect names the columns that the workflow has, to help find the header.
	Expect []string
	Notice func(message string)
	// Unread, if set, is told of cells that a file has and its reader passes over. It may be called on
	// several goroutines at once, and more than once for the same cells.
	Unread func(Unread)
}

// Unread is a part of a file that is in no row or column of its table. A view that Scrim writes never
// has it, but whoever is handed the file itself does.
type Unread struct {
	Column       string // its name, if it is a column
	What, Remedy string // if it is not; they hold no cell
}

// PassOver tells of something unread, if anyone listens.
func (o Options) PassOver(part Unread) {
	if o.Unread != nil {
		o.Unread(part)
	}
}

// Notify passes a notice on, if anyone listens.
func (o Options) Notify(format string, args ...any) {
	if o.Notice != nil {
		o.Notice(fmt.Sprintf(format, args...))
	}
}

// Input is the bytes of one file, decompressed.
type Input struct {
	Name   string // for messages
	Stream io.Reader
	Path   string // a plain file with those bytes; set for formats that ask to Seek
}

// Format reads and writes one kind of file.
type Format struct {
	Name       string
	Extensions []string               // lower case, with the dot
	Sniff      func(head []byte) bool // whether a file that starts so is of this format
	Seek       bool                   // Open needs Input.Path rather than Input.Stream
	Open       func(ctx context.Context, in Input, o Options) (Reader, error)
	Create     func(ctx context.Context, out io.Writer, columns []Column, o Options) (Writer, error)
}

var formats []*Format

// Register adds a format. It is called from init functions.
func Register(f *Format) { formats = append(formats, f) }

// Formats returns the formats that this program was built with.
func Formats() []*Format { return formats }
