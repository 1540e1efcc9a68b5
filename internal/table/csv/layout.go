package csv

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/text"
)

// layout is how a file holds its table.
type layout struct {
	delimiter byte
	columns   []table.Column
	// width is the cells in every row. If that is one more than the columns, rows
	// end with a separator. A row of another width is never bent to fit, as that
	// could move a hidden cell into a visible column.
	width    int
	overhang bool   // the rows end with a separator, and the header does not
	named    []bool // by column: whether anyone will look at its cells
	decimals []decimals
}

// sample is the first records of a file, as one delimiter splits them.
type sample struct {
	scanner
	records [][]string
	ends    []int // by record: the offset after it
	header  int
	matches int // of expected names in the header
	even    int // records as wide as the header
}

func (r *reader) readHeader(usual byte) error {
	head, err := r.readHead()
	if err != nil {
		return err
	}
	candidates, skip, err := r.delimiters(usual, head)
	if err != nil {
		return err
	}
	var best *sample
	for _, delimiter := range candidates {
		s := r.sample(head[skip:], delimiter)
		if best == nil || cmp.Or(s.matches-best.matches, s.even-best.even) > 0 {
			best = s
		}
		if best.matches > 1 && best.matches == len(r.o.Expect) {
			break
		}
	}
	switch {
	case best.header < 0 && !r.ended:
		return r.at(0).Errorf("there is no header in the first %d KB", len(head)>>10).Hint("start the file with a row that names the columns, and close its quotes")
	case best.header < 0:
		return r.at(0).Errorf("the file is empty").Hint("its first row must name the columns")
	}
	header := best.records[best.header]
	end := skip + best.ends[best.header]
	r.delimiter, r.pending, r.line = best.delimiter, head[end:], 1+lineEnds(head[:end])
	switch all := strings.Join(header, ""); {
	case len(header) > table.MaxColumns:
		return table.TooWide(r.at(r.line - 1))
	case best.matches == 0 && bytes.IndexByte(head, 0) >= 0 && bytes.IndexByte(head, 0) < 1024:
		return r.at(0).Errorf("this is not a table in a format that Scrim reads").Hint("save it as CSV, or name its format with --format")
	case !utf8.ValidString(all) && (best.matches < len(r.o.Expect) || best.matches == 0):
		return text.NotUTF8(r.at(r.line - 1))
	}
	if above := slices.DeleteFunc(slices.Clone(best.records[:best.header]), isEmpty); len(above) > 0 {
		r.o.Notify("%s: the header is on line %d; what is above it is left out", r.name, r.line-1)
	}
	for best.pos < len(best.data) && !r.o.Published && (r.delimiter == ';' || r.o.Decimal != "") {
		best.records = append(best.records, best.record()) // more evidence of the decimal mark
	}
	rows := slices.DeleteFunc(best.records[best.header+1:], isEmpty)
	if r.swallowsNames(header, rows) {
		return r.at(r.line - 1).Errorf("a quoted name in the header seems to have swallowed the cells of rows").Hint(swallowedHint)
	}
	if sure := r.setColumns(header, rows); !sure && !r.o.TrailingSeparator {
		return r.uneven()
	}
	r.decimals = r.findDecimals(rows)
	return nil
}

// readHead reads enough to hold a title, the header and some rows.
func (r *reader) readHead() (head []byte, err error) {
	for size := r.chunkSize; ; size = min(2*size, table.MaxRow+2) {
		if head, err = r.fill(head, size); err != nil {
			return nil, err
		}
		switch lines := lineEnds(head); {
		case r.ended, lines >= 16, lines > 0 && size > table.MaxRow:
			return head, nil
		case size > table.MaxRow:
			return nil, table.TooLong(r.at(1))
		}
	}
}

// delimiters returns those that the file may have, the likeliest first, and the
// length of the line in which it declares one for Excel.
func (r *reader) delimiters(usual byte, head []byte) (candidates []byte, skip int, err error) {
	if r.o.Published {
		return []byte{usual}, 0, nil
	}
	candidates = append([]byte{usual}, slices.DeleteFunc([]byte(",;\t|"), func(c byte) bool { return c == usual })...)
	if len(head) > 5 && bytes.EqualFold(head[:4], []byte("sep=")) && isLineEnd(head[5]) && table.CanDelimit(head[4]) {
		candidates, skip = []byte{head[4]}, 5
	}
	if r.o.Delimiter != "" {
		delimiter, err := table.ParseDelimiter(r.o.Delimiter)
		return []byte{delimiter}, skip, err
	}
	return candidates, skip, nil
}

func (r *reader) sample(head []byte, delimiter byte) *sample {
	if !r.ended {
		head = head[:(&splitter{delimiter: delimiter}).whole(head)]
	}
	s := &sample{scanner: scanner{data: append(make([]byte, 0, len(head)+padding), head...), delimiter: delimiter, exact: r.o.Published}}
	for cells := 0; s.pos < len(s.data) && len(s.records) < table.HeaderRows && cells < 4*table.MaxColumns; {
		record := s.record()
		s.records, s.ends, cells = append(s.records, record), append(s.ends, s.pos), cells+len(record)
	}
	if s.header = min(0, len(s.records)-1); !r.o.Published {
		s.header = table.FindHeader(s.records, r.o.Expect)
	}
	if s.header < 0 {
		return s
	}
	header := s.records[s.header]
	s.matches = table.Matches(header, r.o.Expect)
	for _, record := range s.records[s.header:] {
		if len(record) == len(header) && len(header) > 1 {
			s.even++
		}
	}
	return s
}

func isEmpty(record []string) bool {
	return !slices.ContainsFunc(record, func(cell string) bool { return cell != "" })
}

// setColumns tells a separator at the end of each line from a last column, and
// reports whether the file leaves no doubt of it.
func (r *reader) setColumns(header []string, rows [][]string) (sure bool) {
	// all reports whether the rows have a width, and past the columns are empty.
	// A few odd rows, such as a note at the end, do not count against it.
	all := func(width, columns int) bool {
		n := 0
		for _, row := range rows {
			if len(row) == width && !isEmpty(row[columns:]) {
				return false
			} else if len(row) == width {
				n++
			} else if len(row) == len(header) {
				return false
			}
		}
		return 2*n >= len(rows)
	}
	n := len(header)
	r.width, sure = n, true
	switch unnamed := header[n-1] == ""; {
	case r.o.Published:
		if n == 1 && unnamed {
			header = nil // a view with no columns
		}
	case unnamed && all(n, n-1):
		header = header[:n-1]
	case unnamed && all(n-1, n-1):
		header, r.width = header[:n-1], n-1
		sure = slices.ContainsFunc(rows, func(row []string) bool { return len(row) == n-1 && row[n-2] != "" })
	case len(rows) > 0 && all(n+1, n):
		r.width, r.overhang, sure = n+1, true, false
	}
	for _, name := range header {
		if r.o.Published && !r.o.Verbatim && isEscaped([]byte(name)) {
			name = name[1:]
		}
		r.columns = append(r.columns, table.Column{Name: strings.ToValidUTF8(name, "\ufffd")})
	}
	r.named = table.Expected(r.columns, r.o.Expect)
	return sure
}
