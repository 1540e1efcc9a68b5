package fromsheet

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/spec/formula"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/xlsx"
)

// mostCells is how many cells are held in memory, which docs/drafting.md states.
const mostCells = 20_000_000

// book is a workbook whose sheets are read into memory when they are first needed.
type book struct {
	ctx    context.Context
	file   *xlsx.Workbook
	at     diag.Place
	sheets map[string]*sheet    // by name in lower case
	names  map[[2]string]string // by sheet and name, in lower case
	cells  int
	err    error // the first sheet that could not be read
}

type sheet struct {
	name    string
	columns map[int]*column
	hidden  map[int]bool // by column
	// lastRow and lastColumn enclose all its cells.
	lastRow, lastColumn int
}

type column struct {
	cells  []cell  // from the top down
	fills  []*fill // in the order of their first cells
	byKey  map[string]*fill
	byForm map[*formula.Formula]*fill
}

type cell struct {
	text string
	fill *fill // nil for a typed value
	row  int32
	kind table.Type
}

// fill is the copies of one formula in one column.
type fill struct {
	formula           *formula.Formula
	sheet             *sheet
	column            int
	firstRow, lastRow int
	cells             int
	// origin is set for an array formula: the cell that has it, and whose references all its cells share.
	origin *formula.Cell
}

// area returns the cells that some of the fill's rows read through one reference.
func (f *fill) area(r formula.Reference, firstRow, lastRow int) formula.Area {
	if f.origin != nil {
		return r.Area(f.origin.Column, f.origin.Row, f.origin.Row)
	}
	return r.Area(f.column, firstRow, lastRow)
}

func openBook(ctx context.Context, path string) (*book, error) {
	file, err := xlsx.OpenWorkbook(ctx, path)
	if err != nil {
		return nil, err
	}
	b := &book{
		ctx:    ctx,
		file:   file,
		at:     diag.Place{File: path},
		sheets: map[string]*sheet{},
		names:  map[[2]string]string{},
	}
	for _, name := range file.Names {
		b.names[[2]string{strings.ToLower(name.Sheet), strings.ToLower(name.Name)}] = name.Formula
	}
	return b, nil
}

// Name implements formula.Book.
func (b *book) Name(sheet, name string) (string, bool) {
	name = strings.ToLower(name)
	text, ok := b.names[[2]string{strings.ToLower(sheet), name}]
	if !ok {
		text, ok = b.names[[2]string{"", name}]
	}
	return text, ok
}

// Table implements formula.Book.
func (b *book) Table(name string) (formula.Table, bool) {
	for _, t := range b.file.Tables {
		if strings.EqualFold(t.Name, name) {
			area, ok := areaOf(t.Range)
			return formula.Table{
				Sheet: t.Sheet, Area: area, HeaderRows: t.HeaderRows, TotalsRows: t.TotalsRows, Columns: t.Columns,
			}, ok
		}
	}
	return formula.Table{}, false
}

func areaOf(text string) (formula.Area, bool) {
	r, err := table.ParseRange(text)
	return formula.Area(r), err == nil
}

// sheet returns the sheet with a name. One that the workbook lacks is empty.
func (b *book) sheet(name string) *sheet {
	key := strings.ToLower(name)
	if b.sheets[key] != nil {
		return b.sheets[key]
	}
	s := &sheet{name: name, columns: map[int]*column{}}
	b.sheets[key] = s
	i := slices.IndexFunc(b.file.Sheets, func(s xlsx.Sheet) bool { return strings.EqualFold(s.Name, name) })
	if i >= 0 && b.err == nil {
		l := &sheetLoader{book: b, sheet: s, shared: map[int]*formula.Formula{}, arrays: map[int]array{}}
		b.err = b.file.Walk(i, l.add)
		s.hidden = b.file.Sheets[i].HiddenColumns
	}
	return s
}

// sheetOf returns the sheet that one of a fill's references is to.
func (b *book) sheetOf(f *fill, r formula.Reference) *sheet {
	if r.Sheet == "" {
		return f.sheet
	}
	return b.sheet(r.Sheet)
}

type sheetLoader struct {
	book    *book
	sheet   *sheet
	shared  map[int]*formula.Formula
	arrays  map[int]array // by column: the last array formula that reaches into it
	scratch []byte
}

type array struct {
	formula *formula.Formula
	origin  *formula.Cell
	lastRow int
}

func (l *sheetLoader) add(row, c int, stored table.Cell, f *xlsx.Formula) error {
	l.book.cells++
	if l.book.cells > mostCells {
		return l.book.at.Errorf("the workbook has more than the limit of %d million cells for a draft",
			mostCells/1_000_000).
			Hint("draft from a copy with fewer rows")
	}
	if f == nil && strings.TrimSpace(string(stored.Text)) == "" {
		return nil
	}
	col := l.sheet.columns[c]
	if col == nil {
		col = &column{byKey: map[string]*fill{}, byForm: map[*formula.Formula]*fill{}}
		l.sheet.columns[c] = col
	}
	at := formula.Cell{Row: row, Column: c}
	added := cell{text: string(stored.Text), row: int32(row), kind: stored.Type}
	var parsed *formula.Formula
	if f != nil {
		parsed = l.parse(col, at, f)
	}
	spill := l.arrays[c]
	hasOwn := parsed != nil && parsed != spill.formula && len(f.Text) > 0
	if row <= spill.lastRow && !hasOwn {
		added.fill = l.fill(col, at, spill.formula, spill.origin)
	} else if parsed != nil {
		added.fill = l.fill(col, at, parsed, nil)
	}
	col.cells = append(col.cells, added)
	l.sheet.lastRow = row
	l.sheet.lastColumn = max(l.sheet.lastColumn, c)
	return nil
}

// parse returns a cell's formula. Most are copies of the one above, and are not parsed again.
func (l *sheetLoader) parse(col *column, at formula.Cell, f *xlsx.Formula) *formula.Formula {
	if f.Type == "shared" && len(f.Text) == 0 {
		return cmp.Or(l.shared[f.Shared], &formula.Formula{Unknown: true})
	}
	var parsed *formula.Formula
	area := formula.Area{}
	spills := false
	if f.Type == "array" || f.Type == "dataTable" {
		area, spills = areaOf(f.Range)
	}
	if len(col.cells) > 0 && col.cells[len(col.cells)-1].fill != nil && !spills {
		above := col.cells[len(col.cells)-1].fill
		l.scratch = above.formula.AppendText(l.scratch[:0], at)
		if above.origin == nil && string(l.scratch) == string(f.Text) {
			parsed = above.formula
		}
	}
	if parsed == nil {
		parsed = formula.Parse(string(f.Text), l.sheet.name, at, l.book)
	}
	if f.Type == "shared" {
		l.shared[f.Shared] = parsed
	}
	for c := area.Left; spills && c <= area.Right; c++ {
		l.arrays[c] = array{formula: parsed, origin: &at, lastRow: area.Bottom}
	}
	return parsed
}

// fill adds a cell to the column's copies of a formula.
func (l *sheetLoader) fill(col *column, at formula.Cell, parsed *formula.Formula, origin *formula.Cell) *fill {
	f := col.byForm[parsed]
	if f == nil {
		key := parsed.Key()
		if origin != nil {
			key = origin.String()
		}
		f = col.byKey[key]
		if f == nil {
			f = &fill{formula: parsed, sheet: l.sheet, column: at.Column, firstRow: at.Row, origin: origin}
			col.byKey[key] = f
			col.fills = append(col.fills, f)
		}
		col.byForm[parsed] = f
	}
	f.lastRow = at.Row
	f.cells++
	return f
}

// between returns the cells of a column from one row to another.
func (s *sheet) between(c, firstRow, lastRow int) []cell {
	col := s.columns[c]
	if col == nil || lastRow < firstRow {
		return nil
	}
	byRow := func(c cell, row int) int { return int(c.row) - row }
	start, _ := slices.BinarySearchFunc(col.cells, firstRow, byRow)
	end, _ := slices.BinarySearchFunc(col.cells, lastRow+1, byRow)
	return col.cells[start:end]
}

// cell returns the zero cell where there is none.
func (s *sheet) cell(row, c int) cell {
	found := s.between(c, row, row)
	if len(found) == 0 {
		return cell{}
	}
	return found[0]
}

func (c cell) exists() bool { return c.row > 0 }

// sort returns what kind of value a cell has, and false if it is empty or an error.
func (c cell) sort() (formula.Kind, bool) {
	switch {
	case c.text == "" || formula.IsError(c.text):
		return 0, false
	case c.kind == table.Bool:
		return formula.Bool, true
	case c.kind == table.Date || c.kind == table.Timestamp:
		return formula.Date, true
	case c.kind == table.String:
		return formula.Text, true
	}
	return formula.Number, true
}

func (c cell) isText() bool {
	kind, ok := c.sort()
	return ok && kind == formula.Text
}
