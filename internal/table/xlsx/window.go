package xlsx

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

// window is the part of a sheet that is read. Its columns are counted from 0.
type window struct {
	left, right int
	top, bottom int64
}

var wholeSheet = window{right: maxColumns - 1, top: 1, bottom: maxRows}

func windowOf(r table.Range) window {
	return window{left: r.Left - 1, right: r.Right - 1, top: int64(r.Top), bottom: int64(cmp.Or(r.Bottom, maxRows))}
}

// shift moves merged cells into the window's columns, and drops those outside it.
func (w window) shift(merges map[int64][]merge) {
	for first, list := range merges {
		list = slices.DeleteFunc(list, func(m merge) bool { return m.column < w.left || m.column > w.right })
		for i := range list {
			list[i].column -= w.left
		}
		merges[first] = list
	}
}

// rangeHeader reads up to the first row of the range that the user gave, and returns that
// row with a name in every cell.
func (r *reader) rangeHeader() (*row, error) {
	w := r.window
	above := make([]table.Cell, w.right-w.left+1)
	for {
		next, err := r.sheet.next()
		switch {
		case err == io.EOF || err == nil && next.number > w.top:
			return nil, nil
		case err != nil:
			return nil, err
		case next.number == w.top-1:
			copy(above, next.cells)
		case next.number == w.top:
			header := make([]table.Cell, len(above))
			copy(header, next.cells)
			for c, name := range HeaderNames(w.left+1, above, header) {
				header[c] = table.Cell{Text: []byte(name), Type: table.String}
			}
			return &row{number: next.number, cells: header}, nil
		}
	}
}

// HeaderNames returns a different name for each column of a range, given its header and the
// row above that. The first column's number counts from 1.
//
// A header may take two rows, so a cell that is empty or has a date gives way to text above
// it. A name that is missing or repeated gets its column's letters, as in "Total (F)".
func HeaderNames(firstColumn int, above, header []table.Cell) []string {
	names := make([]string, len(header))
	taken := map[string]bool{}
	for c, cell := range header {
		isDate := cell.Type == table.Date || cell.Type == table.Timestamp
		if (!filled(cell) || isDate) && above[c].Type == table.String && filled(above[c]) {
			cell = above[c]
		}
		name := string(bytes.TrimSpace(cell.Text))
		for table.FoldName(name) == "" || taken[table.FoldName(name)] {
			name = strings.TrimSpace(fmt.Sprintf("%s (%s)", name, columnName(firstColumn-1+c)))
		}
		taken[table.FoldName(name)] = true
		names[c] = name
	}
	return names
}

// useRange limits the reader to the range that the user gave. A view has one sheet and
// nothing beside its table, so the sheet and range of the runs do not apply to it.
func (r *reader) useRange() error {
	r.window = wholeSheet
	if r.view && r.o.Range != "" {
		r.o.Table, r.o.Range = "", ""
	}
	if r.o.Range == "" {
		return nil
	}
	cells, err := table.ParseRange(r.o.Range)
	r.window = windowOf(cells)
	return err
}

func (r *reader) noHeader(at diag.Place, sheet string) error {
	if r.o.Range != "" {
		return at.Errorf("the sheet %q has nothing in the first row of %s", sheet, r.o.Range).
			Hint("give --range the table's cells, starting with its header")
	}
	return at.Errorf("the sheet %q is empty", sheet).Hint("its first row must name the columns")
}
