package formula

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// sheetPrefix reads the "Sheet1!" before a reference, if there is one. A sheet of another
// workbook has that workbook's number before it, in brackets.
func (p *parser) sheetPrefix() (sheet string, external bool, err error) {
	start := p.pos
	rest := p.text[p.pos:]
	if strings.HasPrefix(rest, "'") {
		p.pos++
		sheet, err = p.quoted('\'')
	} else {
		if strings.HasPrefix(rest, "[") {
			p.pos += strings.IndexByte(rest, ']') + 1
		}
		p.word()
		sheet = p.text[start:p.pos]
	}
	if err != nil || !strings.HasPrefix(p.text[p.pos:], "!") {
		p.pos = start
		return "", false, err
	}
	p.pos++
	if strings.Contains(sheet, ":") { // a run of sheets
		p.formula.Unknown = true
	}
	return sheet, strings.HasPrefix(sheet, "["), nil
}

// corner is one end of a reference, such as B7, $B or 7.
type corner struct {
	row, column       index
	hasRow, hasColumn bool
}

// cells reads a reference such as B7, $B$2:C9, A:C or 2:2, if one comes next.
func (p *parser) cells() (Reference, bool) {
	start := *p
	first, ok := p.corner()
	if ok && strings.HasPrefix(p.text[p.pos:], ":") {
		afterFirst := *p
		p.pos++
		last, ok := p.corner()
		if ok && first.hasRow == last.hasRow && first.hasColumn == last.hasColumn {
			return between(first, last), true
		}
		*p = afterFirst
	}
	if ok && first.hasRow && first.hasColumn {
		return between(first, first), true
	}
	*p = start
	return Reference{}, false
}

func between(first, last corner) Reference {
	r := Reference{top: first.row, left: first.column, bottom: last.row, right: last.column}
	if !first.hasRow {
		r.top, r.bottom = fixed(1), fixed(LastRow)
	}
	if !first.hasColumn {
		r.left, r.right = fixed(1), fixed(LastColumn)
	}
	return r
}

func fixed(n int) index { return index{n: n, fixed: true} }

func (p *parser) corner() (corner, bool) {
	var c corner
	c.column, c.hasColumn = p.index(columnAxis)
	c.row, c.hasRow = p.index(rowAxis)
	// What goes on, as LOG10( does, is a name.
	next, _ := utf8.DecodeRuneInString(p.text[p.pos:])
	return c, (c.hasRow || c.hasColumn) && !inWord(next) && !strings.ContainsRune("([!", next)
}

// index reads the letters of a column or the digits of a row, with any $ before them.
func (p *parser) index(of axis) (index, bool) {
	rest, isFixed := strings.CutPrefix(p.text[p.pos:], "$")
	n, length := rowAt(rest)
	origin := p.at.Row
	if of == columnAxis {
		n, length = columnAt(rest)
		origin = p.at.Column
	}
	if length == 0 {
		return index{}, false
	}
	start := p.pos
	p.pos = len(p.text) - len(rest) + length
	if isFixed {
		return fixed(n), true
	}
	p.pieces = append(p.pieces, piece{text: p.text[p.copied:start], distance: n - origin, of: of})
	p.copied = p.pos
	return index{n: n - origin}, true
}

// rowAt returns the row whose digits start a text, and how many they are, or zeros.
func rowAt(text string) (row, length int) {
	length = len(text) - len(strings.TrimLeft(text, "0123456789"))
	if length == 0 {
		return 0, 0
	}
	row, err := strconv.Atoi(text[:length])
	if err != nil || row < 1 || row > LastRow {
		return 0, 0
	}
	return row, length
}

// columnAt returns the column whose letters start a text, and how many they are, or zeros.
func columnAt(text string) (column, length int) {
	for length < len(text) && text[length]|0x20 >= 'a' && text[length]|0x20 <= 'z' {
		column = 26*column + int(text[length]|0x20-'a') + 1
		length++
		if column > LastColumn {
			return 0, 0
		}
	}
	return column, length
}

// structured reads the brackets of a reference such as Sales[[#This Row],[Unit price]].
func (p *parser) structured(table string) (*node, error) {
	var parts []string
	var part strings.Builder
	for depth := 0; p.pos < len(p.text); {
		c := p.text[p.pos]
		p.pos++
		switch c {
		case '[':
			if strings.TrimSpace(part.String()) == "@" {
				parts = append(parts, "#this row")
			}
			depth++
			part.Reset()
		case ']':
			if strings.TrimSpace(part.String()) != "" {
				parts = append(parts, strings.ToLower(part.String()))
			}
			part.Reset()
			depth--
			if depth == 0 {
				return p.tablePart(table, parts)
			}
		case '\'': // which makes the next character an ordinary one
			end := min(p.pos+1, len(p.text))
			part.WriteString(p.text[p.pos:end])
			p.pos = end
		default:
			part.WriteByte(c)
		}
	}
	return nil, errSyntax
}

// tablePart returns the cells of a table that some specifiers and column names pick out.
func (p *parser) tablePart(name string, parts []string) (*node, error) {
	t, ok := p.book.Table(name)
	if !ok {
		return nil, errSyntax
	}
	firstData := t.Area.Top + t.HeaderRows
	lastData := t.Area.Bottom - t.TotalsRows
	var rows, columns []int
	thisRow := false
	for _, part := range parts {
		column := slices.IndexFunc(t.Columns, func(c string) bool {
			return strings.EqualFold(c, part) || strings.EqualFold("@"+c, part)
		})
		switch {
		case column >= 0:
			columns = append(columns, t.Area.Left+column)
			thisRow = thisRow || !strings.EqualFold(t.Columns[column], part)
		case part == "#this row" || part == "@":
			thisRow = true
		case part == "#all":
			rows = append(rows, t.Area.Top, t.Area.Bottom)
		case part == "#data":
			rows = append(rows, firstData, lastData)
		case part == "#headers":
			rows = append(rows, t.Area.Top)
		case part == "#totals":
			rows = append(rows, t.Area.Bottom)
		default:
			return nil, errSyntax
		}
	}
	if rows == nil {
		rows = []int{firstData, lastData}
	}
	if columns == nil {
		columns = []int{t.Area.Left, t.Area.Right}
	}
	r := Reference{Sheet: t.Sheet, left: fixed(slices.Min(columns)), right: fixed(slices.Max(columns))}
	if !thisRow {
		r.top, r.bottom = fixed(slices.Min(rows)), fixed(slices.Max(rows))
	}
	return p.refer(r), nil
}
