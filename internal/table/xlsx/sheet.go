package xlsx

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// row is a row of a sheet, up to its last cell.
type row struct {
	number   int64
	cells    []table.Cell
	text     []byte // of the cells that are not shared strings
	hidden   bool
	formulas []int // the columns that have one
	unsaved  []int // the columns with a formula whose result is not in the file
	zeros    []int // the columns with a formula whose saved result is 0
}

func (r *row) texts() []string {
	texts := make([]string, len(r.cells))
	for c, cell := range r.cells {
		texts[c] = string(cell.Text)
	}
	return texts
}

// sheet reads rows in order.
type sheet struct {
	*book
	part  *part
	last  int64  // the number of the last row
	spare *row   // one that is no longer needed, whose memory the next may have
	value []byte // of the cell being read

	window     window       // cells outside its columns are skipped, and the others count from its left
	nextColumn int          // that of a cell which does not give its own
	formulas   *formulaList // nil unless their text is wanted

	hiddenColumns map[int]bool // nil unless they are wanted; they count from 1
}

// rowDepth is how deep a row lies: in sheetData, in worksheet.
const rowDepth = 3

func (b *book) openSheet(i int) (*sheet, error) {
	file, err := b.unpack(b.paths[i])
	if err != nil {
		return nil, err
	}
	return &sheet{book: b, part: newPart(b.ctx, file), window: wholeSheet}, nil
}

// next reads on to the end of the part before it returns io.EOF, so that the
// archive's checksum is held against it.
func (s *sheet) next() (*row, error) {
	t, err := s.part.next()
	for err == nil && (!t.is("row") || s.part.depth != rowDepth) {
		if s.hiddenColumns != nil && t.is("col") && t.isSet("hidden") {
			s.noteHidden(t)
		}
		t, err = s.part.next()
	}
	if err != nil {
		return nil, err
	}
	r, err := s.startRow(t)
	if err != nil {
		return nil, err
	}
	size := 0
	return r, s.part.children(func(t *tag) error {
		if !t.is("c") {
			return nil
		}
		before := len(r.cells)
		if err := s.addCell(t, r); err != nil || len(r.cells) == before {
			return err
		}
		size += len(r.cells[len(r.cells)-1].Text)
		if size > table.MaxRow {
			return errTooLong
		}
		return nil
	})
}

func (s *sheet) noteHidden(columns *tag) {
	const lastColumn = 1 << 14
	first, _ := parseIndex(columns.raw("min"))
	last, _ := parseIndex(columns.raw("max"))
	for c := first; c <= min(last, lastColumn); c++ {
		s.hiddenColumns[c] = true
	}
}

func (s *sheet) startRow(t *tag) (*row, error) {
	r := s.spare
	s.spare = nil
	if r == nil {
		r = &row{}
	}
	*r = row{number: s.last + 1, hidden: t.isSet("hidden"), cells: r.cells[:0], text: r.text[:0]}
	given := t.raw("r")
	if len(given) > 0 {
		number, ok := parseIndex(given)
		if !ok || int64(number) <= s.last {
			return nil, errDamaged
		}
		r.number = int64(number)
	}
	s.last = r.number
	s.nextColumn = 0
	return r, nil
}

// cellKind is how a cell's value is stored.
type cellKind uint8

const (
	numberKind cellKind = iota // or a date, in ISO 8601
	sharedKind                 // the index of a shared string
	boolKind
	textKind
	otherKind // an error, or an inline string that may be missing
)

func kindOf(t *tag) cellKind {
	switch string(t.raw("t")) {
	case "", "n", "d":
		return numberKind
	case "s":
		return sharedKind
	case "b":
		return boolKind
	case "str":
		return textKind
	}
	return otherKind
}

func (s *sheet) styleOf(t *tag) style {
	i, _ := parseIndex(t.raw("s"))
	if i < 0 || i >= len(s.styles) {
		return style{}
	}
	return s.styles[i]
}

// addCell reads the cell that t opens, and adds it to r after any empty ones before it.
func (s *sheet) addCell(t *tag, r *row) error {
	column := s.nextColumn
	ok := column < maxColumns
	ref := t.raw("r")
	if len(ref) > 0 {
		column, _, ok = parseReference(ref)
	}
	if !ok || column < s.nextColumn {
		return errDamaged
	}
	s.nextColumn = column + 1
	if column < s.window.left || column > s.window.right {
		return nil
	}
	column -= s.window.left
	for len(r.cells) <= column {
		r.cells = append(r.cells, table.Cell{Null: true})
	}
	kind := kindOf(t)
	style := s.styleOf(t)
	var formula, saved, inline bool
	s.value = s.value[:0]
	err := s.part.children(func(t *tag) (err error) {
		switch string(t.name) {
		case "f":
			formula = true
			r.formulas = append(r.formulas, column)
			err = s.formulas.read(s.part, t, column)
		case "v":
			if inline { // some writers leave a placeholder beside an inline string
				return nil
			}
			s.value, err = s.part.appendText(s.value)
			saved = len(s.value) > 0 || kind == textKind
		case "is":
			s.value, err = s.part.appendString(s.value[:0])
			inline = true
			saved = true
			kind = textKind
		}
		return err
	})
	if err == nil && saved {
		r.cells[column], err = s.cell(r, kind, style)
	} else if formula {
		r.unsaved = append(r.unsaved, column)
	}
	if formula && string(s.value) == "0" {
		r.zeros = append(r.zeros, column)
	}
	return err
}

// cell makes a cell of s.value. Its text is the row's, or the workbook's.
func (s *sheet) cell(r *row, kind cellKind, style style) (table.Cell, error) {
	start := len(r.text)
	var t table.Type
	switch kind {
	case sharedKind:
		i, ok := parseIndex(s.value)
		if !ok || i >= len(s.ends)-1 {
			return table.Cell{}, errDamaged
		}
		return table.Cell{Text: slices.Clip(s.shared[s.ends[i]:s.ends[i+1]]), Type: table.String}, nil
	case boolKind:
		r.text = strconv.AppendBool(r.text, string(s.value) == "1" || typed.IsTrue(s.value))
		t = table.Bool
	case numberKind:
		r.text, t = style.appendStored(r.text, s.value, s.epoch)
	default:
		r.text = append(r.text, s.value...)
		t = table.String
	}
	return table.Cell{Text: slices.Clip(r.text[start:]), Type: t}, nil
}

// merge is a cell that is merged with those below it.
type merge struct {
	column int
	last   int64 // row
}

// merges finds those of a sheet, by their first row. They come after all its rows,
// so this is a pass of its own, which skips the rows.
func (b *book) merges(i int) (map[int64][]merge, error) {
	s, err := b.openSheet(i)
	if err != nil {
		return nil, err
	}
	if err := s.part.skipTo("mergeCell"); err != nil {
		return nil, err
	}
	found := map[int64][]merge{}
	return found, s.part.each(func(_ *part, t *tag) error {
		from, to, _ := bytes.Cut(t.raw("ref"), []byte(":"))
		column, first, fromOK := parseReference(from)
		_, last, toOK := parseReference(to)
		if t.is("mergeCell") && fromOK && toOK && last > first {
			found[first] = append(found[first], merge{column: column, last: last})
		}
		return nil
	})
}
