package jsonl

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/scratch"
	"github.com/scrim/scrim/internal/table/text"
	"github.com/scrim/scrim/internal/table/typed"
)

const (
	chunkSize  = 128 << 10
	chunkCells = 1 << 16
	// headSize is how far every key is looked for. Those of the workflow are
	// looked for until they are found.
	headSize = 4 << 20
)

type reader struct {
	*table.Cursor
	*keys
	records *records
	o       table.Options
	ahead   lookahead
	marks   *typed.Marks
	named   []bool // by column
}

func open(_ context.Context, in table.Input, o table.Options) (table.Reader, error) {
	stream, err := text.NewReader(in.Name, in.Stream, o.Encoding)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReader(stream)
	head, err := buffered.Peek(512)
	if err != nil && err != io.EOF {
		return nil, err
	}
	spread := isSpread(head) && !o.Published
	r := &reader{keys: newKeys(o.Expect), o: o, marks: typed.NewMarks(o)}
	mayBeTable := mayBeWholeTable(in.Name, head) && !o.Published
	if err := r.findKeys(newRecords(in.Name, io.TeeReader(buffered, &r.ahead), spread), mayBeTable); err != nil {
		r.Close()
		return nil, err
	}
	r.records = newRecords(in.Name, io.MultiReader(r.ahead.replay(), buffered), spread)
	r.named = table.Expected(r.columns, o.Expect)
	r.Cursor = table.NewCursor(r, in.Name)
	return r, nil
}

// findKeys reads ahead, as a row may leave out the keys of its empty cells.
func (r *reader) findKeys(records *records, mayBeTable bool) error {
	var row []member
	var size int
	var firstBad *table.Broken // the first record that is no object
	nested := false            // the last row had nothing but objects and arrays, and was no run of one column
	for (size < headSize || len(r.missing) > 0) && records.Scan() {
		pastHead := size >= headSize
		size += len(records.Bytes())
		var ok bool
		row, ok = members(row[:0], records.Bytes())
		if !ok && firstBad == nil {
			firstBad = &table.Broken{Name: records.name, Row: records.line}
			firstBad.Why, firstBad.Hint = whyNoObject(records.Bytes())
		}
		if !ok {
			continue
		}
		nested = allNested(row) && (len(row) > 1 || len(r.missing) > 1)
		r.learn(row, pastHead)
		if len(r.columns) > table.MaxColumns {
			return table.TooWide(records.at())
		}
		if r.o.Published {
			return nil
		}
		if r.rows <= table.HeaderRows {
			for _, m := range row {
				r.marks.See(cellOf(m.value))
			}
		}
	}
	switch {
	case mayBeTable && r.rows == 0 && errors.Is(records.Err(), bufio.ErrTooLong):
		return wholeTable(records.name)
	case records.Err() != nil:
		return records.end()
	case r.rows == 0 && firstBad != nil:
		return firstBad.Unwrap()
	case mayBeTable && r.rows == 1 && nested && !records.Scan():
		return wholeTable(records.name)
	}
	return nil
}

const (
	noKeys     = "the row has none of the workflow's keys"
	notObject  = "the row is not one JSON object"
	objectHint = `write each run as {"column": value, ...} on a line of its own; ` +
		`a file that ends within one may be cut short`
)

func (r *reader) Columns() []table.Column { return r.columns }

func (r *reader) Close() error {
	if r.ahead.remove != nil {
		r.ahead.remove()
	}
	return nil
}

// lookahead keeps bytes to be read again: in memory, and past that in a scratch file.
type lookahead struct {
	head   bytes.Buffer
	file   *os.File
	remove func()
}

func (l *lookahead) Write(p []byte) (n int, err error) {
	if l.head.Len() < 2*headSize {
		return l.head.Write(p)
	}
	if l.file == nil {
		l.file, l.remove, err = scratch.File()
		if err != nil {
			return 0, err
		}
	}
	n, err = l.file.Write(p)
	if err != nil {
		err = diag.New("cannot keep a copy of the runs while looking for their keys: %v", err).
			Hint("set TMPDIR to a folder with room for them")
	}
	return n, err
}

func (l *lookahead) replay() io.Reader {
	if l.file == nil {
		return &l.head
	}
	return io.MultiReader(&l.head, io.NewSectionReader(l.file, 0, 1<<62))
}

func (r *reader) NewDecoder(wanted []bool) table.Decoder { return &decoder{r: r, wanted: wanted} }

type decoder struct {
	r      *reader
	wanted []bool
	data   []byte
	claims []claim

	row    []member
	values [][]byte // of the row, by column
	batch  table.Batch
}

// claim is a record that ends at an offset in decoder.data.
type claim struct {
	end  int
	line int64
}

func (d *decoder) Claim() error {
	records := d.r.records
	d.data = d.data[:0]
	d.claims = d.claims[:0]
	for len(d.data) < chunkSize && len(d.claims)*len(d.wanted) < chunkCells && records.Err() == nil && records.Scan() {
		d.data = append(d.data, records.Bytes()...)
		d.claims = append(d.claims, claim{end: len(d.data), line: records.line})
	}
	if len(d.claims) == 0 || records.Err() != nil {
		return records.end()
	}
	return nil
}

func (d *decoder) Decode() (*table.Batch, error) {
	b := &d.batch
	if b.Columns == nil {
		b.Name = d.r.records.name
		b.Columns = make([]table.Vector, len(d.wanted))
		d.values = make([][]byte, len(d.wanted))
	}
	b.Rows = b.Rows[:0]
	b.Broken = b.Broken[:0]
	for c := range b.Columns {
		b.Columns[c].Reset()
	}
	allUTF8 := utf8.Valid(d.data)
	start := 0
	for _, claim := range d.claims {
		why, hint := d.split(d.data[start:claim.end])
		start = claim.end
		switch {
		case why == noKeys && len(d.row) == 0: // an empty row
		case why != "":
			b.Broken = append(b.Broken, table.Broken{Name: b.Name, Row: claim.line, Why: why, Hint: hint})
		default:
			if err := d.addRow(claim.line, allUTF8); err != nil {
				return nil, err
			}
		}
	}
	return b, nil
}

// addRow adds d.values to the batch.
func (d *decoder) addRow(line int64, allUTF8 bool) error {
	b := &d.batch
	at := diag.Place{File: b.Name, Line: int(line)}
	for c, raw := range d.values {
		switch {
		case !d.wanted[c]:
		case raw == nil:
			b.Columns[c].Append(table.Cell{Null: true})
		case !allUTF8 && d.r.named[c] && !utf8.Valid(raw):
			return text.NotUTF8(at)
		default:
			cell := cellOf(raw)
			if err := d.r.marks.Settle(&cell, at, d.r.columns[c].Name); err != nil && d.r.named[c] {
				return err
			}
			b.Columns[c].Append(cell)
		}
	}
	b.Rows = append(b.Rows, line)
	return nil
}

// split sets d.values, or says what is wrong with a record.
func (d *decoder) split(record []byte) (why, hint string) {
	r := d.r
	var ok bool
	d.row, ok = members(d.row[:0], record)
	if !ok {
		return whyNoObject(record)
	}
	clear(d.values)
	usual := len(d.row) == len(r.columns)
	known := false
	for c, m := range d.row {
		if c >= len(r.columns) || string(m.key) != r.columns[c].Name {
			c = r.find(m.key)
			usual = false
			if c < 0 {
				r.o.PassOver(table.Unread{Column: table.PrintableName(string(m.key), len(r.columns))})
				continue
			}
		}
		if d.values[c] != nil && r.named[c] {
			return fmt.Sprintf("the row has the key %q twice", r.columns[c].Name), "remove or rename one of them"
		}
		d.values[c] = m.value
		known = known || r.named[c]
	}
	switch {
	case r.o.Published && !usual:
		return "the row does not have the keys of the first", "publish the view again"
	case !r.o.Published && !known && !(r.o.EmptyRuns && len(d.row) == 0):
		return noKeys, "remove it if it is a title or a note"
	}
	return "", ""
}
