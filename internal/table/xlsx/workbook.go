package xlsx

import (
	"context"
	"io"
	"os"
	"path"
	"strings"

	"github.com/scrim/scrim/internal/table"
)

// Workbook gives all the cells of a workbook with their formulas, for drafting a workflow.
type Workbook struct {
	Sheets []Sheet
	Names  []DefinedName
	Tables []NamedTable
	IsView bool // it is a view as Scrim wrote it

	reader *reader
	book   *book
}

// Sheet is one worksheet.
type Sheet struct {
	Name   string
	Hidden bool
	// HiddenColumns counts from 1, and is known once the sheet has been walked.
	HiddenColumns map[int]bool
}

// DefinedName is a name that stands for a formula, which is often a reference.
type DefinedName struct {
	Name    string
	Sheet   string // empty if it holds for the whole workbook
	Formula string
}

// NamedTable is a range that has been formatted as a table.
type NamedTable struct {
	Name, Sheet, Range     string
	HeaderRows, TotalsRows int
	Columns                []string
}

// Formula is a cell's formula as it is stored.
type Formula struct {
	Text []byte // empty in all but the first of the cells that share a formula
	Type string // "shared", "array", "dataTable", or else an ordinary formula
	// Shared numbers a shared formula within its sheet.
	Shared int
	// Range is the cells that an array formula or a data table fills. Only the first has a Formula.
	Range string

	column int
}

// OpenWorkbook opens the workbook at a path. The caller must Close it.
func OpenWorkbook(ctx context.Context, name string) (*Workbook, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	w := &Workbook{reader: &reader{ctx: ctx, name: name, file: file}}
	if err := w.load(); err != nil {
		file.Close()
		return nil, w.reader.explain(err)
	}
	return w, nil
}

// Close lets go of the file.
func (w *Workbook) Close() error { return w.reader.Close() }

func (w *Workbook) load() (err error) {
	w.book, err = w.reader.openBook()
	if err != nil {
		return err
	}
	w.IsView = w.reader.view
	for i, sheet := range w.book.sheets {
		w.Sheets = append(w.Sheets, Sheet{Name: sheet.Name, Hidden: sheet.Secondary})
		if err := w.readTables(i); err != nil {
			return err
		}
	}
	return w.readNames()
}

func (w *Workbook) readNames() error {
	top, err := w.book.relations("")
	if err != nil {
		return err
	}
	var sheets []string // with the sheets of charts, which a name's scope counts too
	return w.book.each(top.byKind["officeDocument"], func(p *part, t *tag) error {
		if t.is("sheet") {
			sheets = append(sheets, t.attribute("name"))
		}
		if !t.is("definedName") {
			return nil
		}
		name := DefinedName{Name: t.attribute("name")}
		if i, ok := parseIndex(t.raw("localSheetId")); ok && i < len(sheets) {
			name.Sheet = sheets[i]
		}
		text, err := p.appendText(nil)
		name.Formula = string(text)
		w.Names = append(w.Names, name)
		return err
	})
}

func (w *Workbook) readTables(sheet int) error {
	folder, name := path.Split(w.book.paths[sheet])
	return w.book.each(folder+"_rels/"+name+".rels", func(_ *part, t *tag) error {
		if path.Base(t.attribute("Type")) != "table" {
			return nil
		}
		target := strings.ToLower(t.attribute("Target"))
		if !path.IsAbs(target) {
			target = path.Join("/", folder, target)
		}
		found := NamedTable{Sheet: w.Sheets[sheet].Name, HeaderRows: 1}
		err := w.book.each(target[1:], found.read)
		w.Tables = append(w.Tables, found)
		return err
	})
}

func (n *NamedTable) read(_ *part, t *tag) error {
	switch {
	case t.is("tableColumn"):
		n.Columns = append(n.Columns, string(appendUnescaped(nil, []byte(t.attribute("name")))))
	case t.is("table") && n.Range == "":
		n.Name = t.attribute("displayName")
		n.Range = t.attribute("ref")
		n.TotalsRows, _ = parseIndex(t.raw("totalsRowCount"))
		if rows, ok := parseIndex(t.raw("headerRowCount")); ok {
			n.HeaderRows = rows
		}
	}
	return nil
}

// Walk calls f with each cell of a sheet that has a value or a formula, row by row. Rows and
// columns count from 1. The formula may be nil, and both are valid only during the call.
func (w *Workbook) Walk(sheet int, f func(row, column int, cell table.Cell, formula *Formula) error) error {
	s, err := w.book.openSheet(sheet)
	if err != nil {
		return w.reader.explain(err)
	}
	s.formulas = &formulaList{}
	s.hiddenColumns = map[int]bool{}
	w.Sheets[sheet].HiddenColumns = s.hiddenColumns
	for {
		s.formulas.reset()
		r, err := s.next()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return w.reader.explain(err)
		}
		formulas := s.formulas.list
		for c, cell := range r.cells {
			var formula *Formula
			for len(formulas) > 0 && formulas[0].column == c {
				formula, formulas = &formulas[0], formulas[1:]
			}
			if formula == nil && cell.Null {
				continue
			}
			if err := f(int(r.number), c+1, cell, formula); err != nil {
				return err
			}
		}
		s.spare = r
	}
}

// formulaList collects the formulas of one row.
type formulaList struct {
	list []Formula
	text []byte
}

func (l *formulaList) reset() {
	l.list = l.list[:0]
	l.text = l.text[:0]
}

// read reads the formula that t opens. A nil list skips it, as the reader of runs does.
func (l *formulaList) read(p *part, t *tag, column int) (err error) {
	if l == nil {
		return nil
	}
	f := Formula{Type: t.attribute("t"), Range: t.attribute("ref"), column: column}
	f.Shared, _ = parseIndex(t.raw("si"))
	start := len(l.text)
	l.text, err = p.appendText(l.text)
	if len(l.text) > table.MaxRow {
		return errTooLong
	}
	f.Text = l.text[start:]
	l.list = append(l.list, f)
	return err
}
