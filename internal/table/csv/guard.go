package csv

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/table"
)

// Some damage leaves well-formed CSV, in which hidden cells lie in visible columns.

// swallowsRows reports whether a cell of several lines is what stray quotes in
// two rows make of all that lies between them.
func (r *reader) swallowsRows(cell []byte, spaced bool, column, width int) bool {
	if r.o.Published || r.o.TrustQuotes || width < 2 {
		return false
	}
	delimiter := []byte{r.delimiter}
	if !spaced && bytes.Count(cell, []byte{r.delimiter, ' '}) == bytes.Count(cell, delimiter) {
		return false // punctuated as prose, which the row around it is not
	}
	lines := bytes.FieldsFunc(cell, func(c rune) bool { return c == '\r' || c == '\n' })
	for _, line := range lines {
		if bytes.Count(line, delimiter) == width-1 {
			return true
		}
	}
	first := bytes.IndexAny(cell, "\r\n")
	last := bytes.LastIndexAny(cell, "\r\n")
	return bytes.Count(cell[:first], delimiter) >= width-1-column && bytes.Count(cell[last:], delimiter) >= column
}

// swallowsNames is swallowsRows for the header. It is stricter, as the cells after
// the quote would be taken for names, which messages print: a name of several
// lines needs rows below that fit, and to be expected if it holds a delimiter.
func (r *reader) swallowsNames(header []string, rows [][]string) bool {
	if r.o.Published || r.o.TrustQuotes {
		return false
	}
	fit := slices.ContainsFunc(rows, func(row []string) bool { return len(row) == len(header) })
	return slices.ContainsFunc(header, func(name string) bool {
		return strings.ContainsAny(name, "\r\n") &&
			(!fit || strings.IndexByte(name, r.delimiter) >= 0 && table.Matches([]string{name}, r.o.Expect) == 0)
	})
}

// spacedAround reports whether a space follows the delimiter on either side of
// the quoted cell that was just read, which began at start.
func (s *scanner) spacedAround(start int) bool {
	return s.data[start] == ' ' || s.data[s.pos] == s.delimiter && s.data[s.pos+1] == ' '
}

// uneven is the problem of rows that all end with a separator, and are not as
// wide as the header. They may as well have an empty last column, and be shifted.
func (r *reader) uneven() error {
	return r.at(r.line - 1).
		Errorf("the header and the rows differ by one cell, which may be a trailing separator, " +
			"or may put cells under the wrong names").
		Hint("if each name stands over its own column, pass --trailing-separator; if not, correct the header")
}

// shifted is the problem of a row that shows the user's word on that to be wrong.
func (r *reader) shifted(line int64) error {
	return r.at(line).Errorf("the rows have one cell more than the header has names, and here it is not empty").
		Hint("name every column in the header, that of row names too")
}

// hasRowNames reports whether several rows all have one cell more than the header, as R writes them.
// Scrim does not take the first for a row's name: if it is the last name that is missing, every cell
// would stand under the wrong one.
func hasRowNames(header []string, rows [][]string) bool {
	return len(rows) > 1 && !slices.ContainsFunc(rows, func(row []string) bool { return len(row) != len(header)+1 })
}

const rowNamesHint = "if R wrote the file, use write.csv, or give write.table col.names = NA or row.names = FALSE"

func (r *reader) rowNames() error {
	return r.at(r.line-1).
		Errorf("every row has one cell more than the header, as when the first column holds row names").
		Hint("add the missing name to the header; %s", rowNamesHint)
}

// spacedNames matches the header of R's write.table, whose delimiter is a space unless it is told otherwise.
var spacedNames = regexp.MustCompile(`^"[^"\r\n]*"( "[^"\r\n]*")+\r?\n`)

func (r *reader) spaced() error {
	return r.at(1).Errorf("the cells are separated by spaces, and the rows may start with row names").
		Hint("separate them by commas or tabs; if R wrote the file, use write.csv")
}

// Spark and R's write.table put a backslash before a quote in a cell. To any other writer a
// backslash is text, so "C:\" is a whole cell, and the two forms cannot always be told apart.
const (
	backslashWhy  = `a quoted cell seems to use backslash escapes, such as \"`
	backslashHint = `write each quote inside a cell twice: in Spark, set the option escape to "; in R, use write.csv`
)

func hasBackslashQuote(text []byte) bool { return bytes.Contains(text, []byte(`\"`)) }
