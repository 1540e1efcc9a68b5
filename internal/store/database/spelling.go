package database

import (
	"bytes"
	"context"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// A cell that a step writes must have one spelling for each value, or the choice between b and
// B, or 1.5 and 1.50, could carry a hidden value. A live view therefore respells such cells in
// SQL. The server's SQL cannot read every spelling that Scrim can, so before a view is made its
// result is compared with a file's for each distinct cell.

// Spelling says how a live view shows the cells of one item. It follows from the workflow alone.
type Spelling struct {
	// Numbers says that the cells are numbers, also in a column of text.
	Numbers bool
	// Places is how many decimal places those numbers can have, or -1 if that is not known.
	Places int
	// Cells, if set, lists the cells of a text column, and Shown what to show for each.
	Cells, Shown []string
	// IgnoreCase says that Cells is in lower case, and matches in any.
	IgnoreCase bool
	// Band says that the column shows a coarser form of the cells, by Cells or by Cuts.
	Band bool
	// Cuts, if set, divides the numbers into bands. A number shows as Shown[i], where i cuts
	// are at or below it.
	Cuts []string
}

// maxListed is the most values that a view's definition lists for one column.
const maxListed = 1000

func spellingOf(item *model.Item) Spelling {
	grid := item.Grid
	if item.Domain.Listed() && item.Domain.Grid() != nil {
		grid = item.Domain.Grid()
	}
	if grid != nil {
		_, _, scale := grid.Units()
		return Spelling{Numbers: true, Places: len(value.Num(float64(scale)).String()) - 1}
	}
	if !item.Domain.Listed() {
		return Spelling{Places: -1}
	}

	s := Spelling{Numbers: true}
	var cells []string
	for i := range int64(item.Domain.Size()) {
		v := item.Domain.At(i)
		if v.Kind() == value.Null {
			continue
		}
		_, fraction, _ := strings.Cut(v.String(), ".")
		s.Places = max(s.Places, len(fraction))
		s.Numbers = s.Numbers && v.Kind() == value.Number
		cells = append(cells, v.String())
	}
	if !s.Numbers {
		s.Places = -1
	}
	if !s.Numbers && canList(cells) {
		s.list(cells, cells)
	}
	return s
}

func bandSpelling(of *model.Item, band *model.Band) Spelling {
	exact := spellingOf(of)
	s := Spelling{Numbers: exact.Numbers || band.Cuts != nil, Places: exact.Places, Band: true}
	if band.Cuts == nil {
		var cells, labels []string
		for _, member := range band.Members {
			cells = append(cells, member[0].String())
			labels = append(labels, member[1].String())
		}
		s.list(cells, labels)
		return s
	}
	for _, cut := range band.Cuts {
		s.Cuts = append(s.Cuts, strconv.FormatFloat(cut, 'f', -1, 64))
	}
	for _, label := range band.Labels {
		s.Shown = append(s.Shown, label.String())
	}
	return s
}

// canList reports whether cells can be written into a definition. The servers spell
// backslashes and control characters in too many ways for it to be read back.
func canList(cells []string) bool {
	isAwkward := func(r rune) bool { return r == '\\' || unicode.IsControl(r) }
	return len(cells) <= maxListed && !strings.ContainsFunc(strings.Join(cells, ""), isAwkward)
}

// list sets the cells to match. They match in any letter case unless two differ only in that.
func (s *Spelling) list(cells, shown []string) {
	lower := make([]string, len(cells))
	distinct := map[string]bool{}
	for i, cell := range cells {
		// The servers agree only on the lower case of ASCII.
		lower[i] = strings.Map(func(r rune) rune {
			if r >= 'A' && r <= 'Z' {
				return r - 'A' + 'a'
			}
			return r
		}, cell)
		distinct[lower[i]] = true
	}
	s.Shown = shown
	s.Cells = cells
	s.IgnoreCase = len(distinct) == len(cells)
	if s.IgnoreCase {
		s.Cells = lower
	}
}

// shownColumn is one column of a live view.
type shownColumn struct {
	item   int    // the item that it publishes
	source int    // the item that it is made from: item itself, or the one that item is a band of
	stored Column // the source's column in the table
	Column
}

// sourceOf returns the item whose column a published item is made from.
func sourceOf(w *model.Workflow, it int) int {
	if w.Items[it].Band != nil {
		return w.Items[it].Band.Of
	}
	return it
}

// showColumn returns the column of a live view that publishes an item.
func showColumn(conn Conn, w *model.Workflow, it int, stored Column) shownColumn {
	item := &w.Items[it]
	c := shownColumn{item: it, source: sourceOf(w, it), stored: stored, Column: stored}
	switch {
	case item.Band != nil:
		c.Column = conn.Spell(stored, bandSpelling(&w.Items[c.source], item.Band))
		c.Name = item.Column
	case item.Producer >= 0:
		c.Column = conn.Spell(stored, spellingOf(item))
	}
	return c
}

// needsComparing reports whether a column could have two spellings of one value.
func (c shownColumn) needsComparing(w *model.Workflow) bool {
	switch c.Type {
	case table.String, table.Float, table.Decimal:
		return w.Items[c.item].Producer >= 0
	}
	return false
}

// spellingQuery groups first, so that the server respells each distinct cell only once.
func (p *pass) spellingQuery(c shownColumn) string {
	stored := []Column{c.stored}
	if c.Expression == "" {
		return p.grouped(stored)
	}
	key := p.Keys(c.stored)[0]
	if key != p.Quote(c.stored.Name) {
		key += " AS " + p.Quote(c.stored.Name)
	}
	groups := "SELECT " + key + ", count(*) AS " + p.counter() + p.from() + " GROUP BY " + p.keys(stored, "")
	return "SELECT " + list(c.pair(), p.Text) + ", " + p.counter() + " FROM (" + groups + ") AS cells"
}

// pair returns the stored and the shown column, or just one if they are the same.
func (c shownColumn) pair() []Column {
	if c.Expression == "" {
		return []Column{c.stored}
	}
	return []Column{c.stored, c.Column}
}

// misspelt counts the rows in which a view's column is not what a file would have.
func (p *pass) misspelt(ctx context.Context, c shownColumn) (int64, error) {
	r, err := p.read(ctx, p.spellingQuery(c), c.pair(), true)
	if err != nil {
		return 0, err
	}
	defer r.Close()
	r.minRows = p.rows
	valueOf := validate.CellReader(p.w, c.source, p.o)
	var rows int64
	for {
		cells, err := r.Next()
		if err == io.EOF {
			return rows, nil
		} else if err != nil {
			return 0, err
		}
		v, ok := valueOf(cells[0])
		if ok && c.source != c.item {
			v = p.w.Items[c.item].Band.Level.Of(v)
		}
		if !ok || !c.spells(cells[len(cells)-1], v) {
			rows += r.Weight()
		}
	}
}

// spells reports whether a cell is the one way in which its column's type can hold a value.
func (c shownColumn) spells(cell table.Cell, v value.Value) bool {
	if cell.Null || v.Kind() == value.Null {
		return cell.Null && v.Kind() == value.Null
	}
	text := string(cell.Text)
	if text == v.String() {
		return true
	}
	// A server writes a number with or without an exponent, and pads it to a declared scale.
	number, ok := value.SplitNumber(cell.Text)
	negativeZero := v.Float() == 0 && strings.HasPrefix(text, "-")
	padded := bytes.HasSuffix(number.Fraction, []byte("0")) && c.Declared.Precision == 0
	return ok && isNumeric(c.Column) && number.Digits() <= value.Digits && value.Parse(text) == v &&
		!negativeZero && !padded
}
