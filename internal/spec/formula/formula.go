// Package formula reads the formulas of a spreadsheet. It says which cells a formula
// reads, and translates it into the expression language of a workflow file.
//
// It takes formulas as a workbook stores them: in English, with commas between arguments.
// No error quotes a formula, as it may be a private one.
package formula

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// Limits, which docs/drafting.md states. The first is that of Excel.
const (
	maxLength = 8192   // characters in a formula
	maxDepth  = 200    // of nested brackets, signs and defined names
	maxNodes  = 20_000 // terms, with defined names written out
)

// The size of a sheet.
const (
	LastRow    = 1 << 20
	LastColumn = 1 << 14
)

// Cell is a place on a sheet. Rows and columns count from 1.
type Cell struct{ Row, Column int }

// String returns the cell's address, such as B7.
func (c Cell) String() string { return ColumnLetters(c.Column) + strconv.Itoa(c.Row) }

// ColumnLetters returns the letters of a column: A for 1.
func ColumnLetters(column int) string {
	if column <= 0 {
		return ""
	}
	return ColumnLetters((column-1)/26) + string(rune('A'+(column-1)%26))
}

// Area is a rectangle of cells, its edges included.
type Area struct{ Top, Left, Bottom, Right int }

// Overlap returns the cells that two areas share, and whether there are any.
func (a Area) Overlap(b Area) (Area, bool) {
	shared := Area{
		Top:    max(a.Top, b.Top),
		Left:   max(a.Left, b.Left),
		Bottom: min(a.Bottom, b.Bottom),
		Right:  min(a.Right, b.Right),
	}
	return shared, shared.Top <= shared.Bottom && shared.Left <= shared.Right
}

// index is the row or the column in a reference.
type index struct {
	n     int  // the row or column if it is fixed, and otherwise its distance from the formula's
	fixed bool // it has a $, so it stays as the formula is filled down or across
}

func (i index) from(origin int) int {
	if i.fixed {
		return i.n
	}
	return origin + i.n
}

// Reference is some cells that a formula reads.
type Reference struct {
	Sheet                    string // empty for the formula's own
	top, left, bottom, right index
}

// Area returns the cells that are read by the copies of a formula that stand in one
// column, from one row to another.
func (r Reference) Area(column, firstRow, lastRow int) Area {
	return Area{
		Top:    min(r.top.from(firstRow), r.bottom.from(firstRow)),
		Bottom: max(r.top.from(lastRow), r.bottom.from(lastRow)),
		Left:   min(r.left.from(column), r.right.from(column)),
		Right:  max(r.left.from(column), r.right.from(column)),
	}
}

// OwnRow reports whether each copy of the formula reads only the row that it stands in.
func (r Reference) OwnRow() bool { return r.top == index{} && r.bottom == index{} }

// FixedRows reports whether all copies of the formula read the same rows.
func (r Reference) FixedRows() bool { return r.top.fixed && r.bottom.fixed }

// Book gives a formula the names that its workbook defines. Letter case does not count.
type Book interface {
	// Name returns the formula that a defined name stands for, as seen from a sheet.
	Name(sheet, name string) (string, bool)
	// Table returns one of the tables that structured references name.
	Table(name string) (Table, bool)
}

// Table is a named table of a workbook.
type Table struct {
	Sheet                  string
	Area                   Area // with its header and totals
	HeaderRows, TotalsRows int
	Columns                []string
}

// Formula is a parsed formula. It does not depend on where it stands, so all the copies
// of a formula that was filled down can share one.
type Formula struct {
	References []Reference
	// Unknown says that it may read other cells too, as INDIRECT does.
	Unknown bool
	// Volatile says that its result does not follow from the cells that it reads.
	Volatile bool

	root   *node // nil if it could not be parsed
	pieces []piece
}

// piece is some of a formula's text, and then a row or column that changes as it is copied.
type piece struct {
	text     string
	distance int
	of       axis
}

type axis uint8

const (
	noAxis axis = iota
	rowAxis
	columnAxis
)

// AppendText appends the formula as it reads when it is copied to a cell.
func (f *Formula) AppendText(dst []byte, at Cell) []byte {
	for _, p := range f.pieces {
		dst = append(dst, p.text...)
		switch p.of {
		case rowAxis:
			dst = strconv.AppendInt(dst, int64(at.Row+p.distance), 10)
		case columnAxis:
			dst = append(dst, ColumnLetters(at.Column+p.distance)...)
		}
	}
	return dst
}

// Contains reports whether a formula in one cell has, written out in it, a formula from another
// cell that computes something. Spaces, letter case and $ signs do not count.
func (f *Formula) Contains(at Cell, part *Formula, partAt Cell) bool {
	if part.root == nil || part.root.kind != callNode {
		return false
	}
	plain := func(f *Formula, at Cell) string {
		text := strings.NewReplacer("$", "", " ", "").Replace(string(f.AppendText(nil, at)))
		return strings.ToUpper(strings.TrimPrefix(text, "+"))
	}
	// B2*3 is not in AB2*3, nor in B2*35.
	pieces := strings.Split(plain(f, at), plain(part, partAt))
	for i := 1; i < len(pieces); i++ {
		before, _ := utf8.DecodeLastRuneInString(pieces[i-1])
		after, _ := utf8.DecodeRuneInString(pieces[i])
		if !inWord(before) && !inWord(after) {
			return true
		}
	}
	return false
}

// Key is the same for formulas of one sheet that are copies of each other.
func (f *Formula) Key() string {
	var key strings.Builder
	for _, p := range f.pieces {
		key.WriteString(p.text)
		key.WriteByte(byte(p.of))
		key.WriteString(strconv.Itoa(p.distance))
		key.WriteByte(0)
	}
	return key.String()
}

type nodeKind uint8

const (
	numberNode nodeKind = iota
	textNode
	boolNode
	errorNode     // such as #N/A
	referenceNode // to cells of this workbook
	externalNode  // a reference to another workbook
	localNode     // a name that LET or LAMBDA binds
	arrayNode     // its arguments are its rows, which are arrays too
	missingNode   // an argument that is left out
	callNode      // of a function, or of an operator such as "+"
)

type node struct {
	kind      nodeKind
	text      string // a literal, or the name of a function in upper case
	args      []*node
	reference Reference
}

func call(name string, args ...*node) *node { return &node{kind: callNode, text: name, args: args} }
