package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

type reader struct {
	ctx     context.Context
	name    string
	o       table.Options
	file    *os.File
	sheet   *sheet
	window  window
	columns []table.Column
	named   []bool // by column
	ahead   []*row // read while looking for the header
	marks   *typed.Marks
	number  int64 // of the last row
	view    bool  // the workbook has the parts of a view, and so no row that is only formatting

	merges map[int64][]merge
	merged map[int]merged // by column
	cells  []table.Cell

	// placeholders says that no formula in the first rows has a result other than 0, in a workbook
	// that asks to be worked out again. That is how XlsxWriter and others save a formula.
	placeholders bool

	hiddenRows   sync.Once
	staleResults sync.Once

	done  atomic.Int64
	total int64
}

// merged is a cell that stands in each row down to the last.
type merged struct {
	table.Cell
	last int64
}

func open(ctx context.Context, in table.Input, o table.Options) (table.Reader, error) {
	r := &reader{ctx: ctx, name: in.Name, o: o, marks: typed.NewMarks(o), merged: map[int]merged{}}
	var err error
	r.file, err = os.Open(in.Path)
	if err != nil {
		return nil, err
	}
	if err := r.start(); err != nil {
		r.Close()
		return nil, r.explain(err)
	}
	return r, nil
}

func (r *reader) start() error {
	b, err := r.openBook()
	if err != nil {
		return err
	}
	if err := r.useRange(); err != nil {
		return err
	}
	i, err := typed.Choose(b.at, "sheet", b.sheets, r.o, func(i int) ([]string, error) {
		header, err := r.findHeader(b, i)
		if err != nil || header < 0 {
			return nil, err
		}
		return r.ahead[header].texts(), nil
	})
	if err != nil {
		return err
	}
	header, err := r.findHeader(b, i)
	switch {
	case err != nil:
		return err
	case header < 0:
		return r.noHeader(b.at, b.sheets[i].Name)
	case header > 0:
		r.o.Notify("%s: the header is in row %d; what is above it is left out", r.name, r.ahead[header].number)
	}
	for _, above := range r.ahead[:header] {
		r.o.PassOverTitle([][]string{above.texts()}, r.ahead[header].texts())
	}
	r.setColumns(r.ahead[header])
	r.number = r.ahead[header].number
	r.ahead = r.ahead[header+1:]
	r.total = int64(b.files[b.paths[i]].UncompressedSize64)
	for _, row := range r.ahead {
		for _, cell := range row.cells {
			r.marks.See(cell)
		}
	}
	r.placeholders = b.stale && !slices.ContainsFunc(r.ahead, func(row *row) bool {
		return len(row.formulas) > len(row.zeros)+len(row.unsaved)
	})
	r.merges, err = b.merges(i)
	r.window.shift(r.merges)
	return err
}

func (r *reader) openBook() (*book, error) {
	at := diag.Place{File: r.name}
	head := make([]byte, len(compoundMagic))
	r.file.Read(head) // if that fails, so does the reading of the archive
	if string(head) == compoundMagic {
		return nil, at.Errorf("this is a workbook with a password, or in the old .xls format").
			Hint("save it as .xlsx, with no password")
	}
	info, err := r.file.Stat()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(r.file, info.Size())
	if err != nil {
		return nil, err
	}
	r.view = slices.EqualFunc(archive.File, viewParts, func(f *zip.File, p viewPart) bool { return f.Name == p.name })
	if r.o.Published && !r.view {
		return nil, typed.NotAsWritten(at)
	}
	return readBook(r.ctx, at, archive)
}

// findHeader turns to a sheet, reads its first rows into r.ahead, and returns
// which of them is the header, or -1.
func (r *reader) findHeader(b *book, i int) (header int, err error) {
	r.sheet, err = b.openSheet(i)
	if err != nil {
		return 0, err
	}
	r.sheet.window = r.window
	r.ahead = nil
	if r.o.Range != "" {
		named, err := r.rangeHeader()
		if named == nil {
			return -1, err
		}
		r.ahead = []*row{named}
	}
	var texts [][]string
	for size := 0; len(texts) < table.HeaderRows && size < table.MaxRow; {
		row, err := r.read()
		if err == io.EOF {
			break
		} else if err != nil {
			return 0, err
		}
		r.ahead = append(r.ahead, row)
		texts = append(texts, row.texts())
		for _, cell := range row.cells {
			size += len(cell.Text)
		}
	}
	if r.o.Published || r.o.Range != "" {
		return min(0, len(r.ahead)-1), nil
	}
	return table.FindHeader(texts, r.o.Expect), nil
}

// setColumns leaves out the empty cells that formatting leaves at the end of a header.
func (r *reader) setColumns(header *row) {
	names := header.texts()
	for len(names) > 0 && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	for _, name := range names {
		r.columns = append(r.columns, table.Column{Name: name})
	}
	r.named = table.Expected(r.columns, r.o.Expect)
	r.cells = make([]table.Cell, len(names))
}

// read returns the sheet's next row that is not empty. In a view, every row counts.
func (r *reader) read() (*row, error) {
	for {
		row, err := r.sheet.next()
		r.done.Store(r.sheet.part.read)
		switch {
		case err != nil:
			return nil, err
		case row.number > r.window.bottom && r.o.Range != "":
			r.sheet.spare = row
		case r.o.Published && (row.formulas != nil || row.hidden):
			return nil, typed.NotAsWritten(diag.Place{File: r.name})
		case r.o.Published || r.o.EmptyRuns && r.view || row.unsaved != nil || slices.ContainsFunc(row.cells, filled):
			return row, nil
		}
	}
}

func filled(c table.Cell) bool { return len(bytes.TrimSpace(c.Text)) > 0 }

// nextRun returns the next row below the header that is a run.
func (r *reader) nextRun() (next *row, err error) {
	if len(r.ahead) > 0 {
		next = r.ahead[0]
		r.ahead = r.ahead[1:]
	} else {
		next, err = r.read()
	}
	if err != nil {
		return nil, err
	}
	// A spreadsheet does not store an empty row, so it shows only as a gap.
	if r.o.EmptyRuns && next.number > r.number+1 && r.number < maxRows {
		r.ahead = slices.Insert(r.ahead, 0, next)
		return &row{number: r.number + 1}, nil
	}
	return next, nil
}

func (r *reader) Next() ([]table.Cell, error) {
	row, err := r.nextRun()
	if err != nil {
		return nil, r.explain(err)
	}
	r.number = row.number
	r.sheet.spare = row
	if r.o.Published && len(row.cells) > len(r.cells) {
		return nil, typed.NotAsWritten(diag.Place{File: r.name})
	}
	if len(row.cells) > len(r.cells) && slices.ContainsFunc(row.cells[len(r.cells):], filled) {
		r.o.PassOver(table.Unread{What: "cells to the right of its last column", Remedy: "remove them"})
	}
	if row.hidden {
		r.hiddenRows.Do(func() {
			r.o.Notify("%s: rows that are hidden or filtered out, such as row %d, are runs like any other",
				r.name, row.number)
		})
	}
	for c := copy(r.cells, row.cells); c < len(r.cells); c++ {
		r.cells[c] = table.Cell{Null: true}
	}
	r.fillMerged()
	broken := r.broken(row)
	if broken != nil {
		return nil, broken
	}
	if r.sheet.stale && slices.ContainsFunc(row.formulas, r.isNamed) {
		r.staleResults.Do(func() {
			r.o.Notify("%s: the workbook says that its formulas must be worked out again, and Scrim reads their "+
				"saved results; if those may be stale, open it in a spreadsheet, recalculate and save it", r.name)
		})
	}
	at := diag.Place{File: r.name, Line: int(row.number)}
	for c := 0; c < len(r.cells) && !r.marks.Idle(); c++ {
		if err := r.marks.Settle(&r.cells[c], at, r.columns[c].Name); err != nil && r.named[c] {
			return nil, err
		}
	}
	return r.cells, nil
}

func (r *reader) isNamed(column int) bool { return column < len(r.named) && r.named[column] }

// broken says why a row cannot be a run, or returns nil.
func (r *reader) broken(row *row) *table.Broken {
	width := len(r.cells)
	if len(row.cells) > width && filled(row.cells[width]) {
		// So a hidden cell may have been pushed into a visible column.
		return &table.Broken{
			Name: r.name,
			Row:  row.number,
			Why:  fmt.Sprintf("there is a cell in column %s, just past the header", columnName(width)),
			Hint: "move the row's cells back under their names; or, if that column holds notes, give it a name",
		}
	}
	unsaved := row.unsaved
	if r.placeholders {
		unsaved = slices.Concat(unsaved, row.zeros)
	}
	for _, c := range unsaved {
		if r.isNamed(c) {
			return &table.Broken{
				Name: r.name,
				Row:  row.number,
				Why:  fmt.Sprintf("column %q has a formula whose result is not in the file", r.columns[c].Name),
				Hint: "open the workbook in a spreadsheet and save it, so that its formulas are worked out",
			}
		}
	}
	return nil
}

// fillMerged copies merged cells downwards. None is copied sideways, which
// could move a hidden cell into a visible column.
func (r *reader) fillMerged() {
	for c, m := range r.merged {
		if m.last < r.number {
			delete(r.merged, c)
		} else {
			r.cells[c] = m.Cell
		}
	}
	for _, m := range r.merges[r.number] {
		if m.column < len(r.cells) {
			cell := r.cells[m.column]
			cell.Text = bytes.Clone(cell.Text) // the row's memory is used again
			r.merged[m.column] = merged{Cell: cell, last: m.last}
		}
	}
}

func (r *reader) Columns() []table.Column       { return r.columns }
func (r *reader) Position() (string, int64)     { return r.name, r.number }
func (r *reader) Progress() (done, total int64) { return r.done.Load(), r.total }
func (r *reader) Close() error                  { return r.file.Close() }

// explain words an error.
func (r *reader) explain(err error) error {
	at := diag.Place{File: r.name}
	_, worded := errors.AsType[*diag.Error](err)
	switch {
	case err == io.EOF && r.cells != nil, worded:
		return err
	case r.ctx.Err() != nil:
		return r.ctx.Err()
	case errors.Is(err, errTooLong):
		if r.sheet != nil {
			at.Line = int(r.sheet.last)
		}
		return table.TooLong(at)
	}
	return at.Errorf("this is not an xlsx workbook, or it is damaged or cut short").
		Hint("copy it again, or open it in a spreadsheet and save it as .xlsx")
}
