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
	best := r.bestSample(head[skip:], candidates)
	switch {
	case best.header < 0 && !r.ended:
		return r.at(0).Errorf("there is no header in the first %d KB", len(head)>>10).
			Hint("start the file with a row that names the columns, and close its quotes")
	case best.header < 0:
		return r.at(0).Errorf("the file is empty").Hint("its first row must name the columns")
	}
	end := skip + best.ends[best.header]
	r.delimiter = best.delimiter
	r.pending = head[end:]
	r.line = 1 + lineEnds(head[:end])
	if err := r.checkHeader(best, head); err != nil {
		return err
	}
	if !r.o.Published && (r.delimiter == ';' || r.o.Decimal != "") {
		for best.pos < len(best.data) {
			best.records = append(best.records, best.record()) // more evidence of the decimal mark
		}
	}
	header := best.records[best.header]
	rows := slices.DeleteFunc(best.records[best.header+1:], isEmpty)
	if r.swallowsNames(header, rows) {
		return r.at(r.line - 1).Errorf("a quoted name in the header seems to have swallowed the cells of rows").
			Hint(swallowedHint)
	}
	sure := r.setColumns(header, rows)
	if !sure && !r.o.TrailingSeparator {
		return r.uneven()
	}
	if !r.o.Published && !r.overhang && hasRowNames(header, rows) {
		return r.rowNames()
	}
	r.decimals = r.findDecimals(rows)
	return nil
}

// bestSample tries each delimiter. The best gives the most expected names, and then the most even rows.
func (r *reader) bestSample(head, delimiters []byte) *sample {
	var best *sample
	for _, delimiter := range delimiters {
		s := r.sample(head, delimiter)
		if best == nil || cmp.Or(s.matches-best.matches, s.even-best.even) > 0 {
			best = s
		}
		if best.matches > 1 && best.matches == len(r.o.Expect) {
			break
		}
	}
	return best
}

// checkHeader refuses a header that shows the file not to be readable text, and gives notice of a title.
func (r *reader) checkHeader(s *sample, head []byte) error {
	header := s.records[s.header]
	binary := bytes.IndexByte(head[:min(len(head), 1024)], 0) >= 0
	allFound := s.matches > 0 && s.matches >= len(r.o.Expect)
	switch {
	case len(header) > table.MaxColumns:
		return table.TooWide(r.at(r.line - 1))
	case s.matches == 0 && binary:
		return r.at(0).Errorf("this is not a table in a format that Scrim reads").
			Hint("save it as CSV, or name its format with --format")
	case s.matches == 0 && !r.o.Published && spacedNames.Match(head):
		return r.spaced()
	case !allFound && !utf8.ValidString(strings.Join(header, "")):
		return text.NotUTF8(r.at(r.line - 1))
	}
	if !isEmpty(slices.Concat(s.records[:s.header]...)) {
		r.o.Notify("%s: the header is on line %d; what is above it is left out", r.name, r.line-1)
		r.o.PassOverTitle(s.records[:s.header], header)
	}
	return nil
}

// readHead reads enough to hold a title, the header and some rows.
func (r *reader) readHead() (head []byte, err error) {
	for size := r.chunkSize; ; size = min(2*size, table.MaxRow+2) {
		head, err = r.fill(head, size)
		if err != nil {
			return nil, err
		}
		lines := lineEnds(head)
		switch {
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
		candidates = []byte{head[4]}
		skip = 5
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
	s := &sample{
		scanner: scanner{
			data:      append(make([]byte, 0, len(head)+padding), head...),
			delimiter: delimiter,
			exact:     r.o.Published,
		},
	}
	for cells := 0; s.pos < len(s.data) && len(s.records) < table.HeaderRows && cells < 4*table.MaxColumns; {
		record := s.record()
		s.records = append(s.records, record)
		s.ends = append(s.ends, s.pos)
		cells += len(record)
	}
	s.header = min(0, len(s.records)-1)
	if !r.o.Published {
		s.header = table.FindHeader(s.records, r.o.Expect)
	}
	if s.header == 1 && len(r.o.Expect) == 0 && s.looksLikeR(head) {
		s.header = 0 // it is one cell short, but it is no title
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

// looksLikeR reports whether the first record is quoted names, over rows that start with a quoted row name.
func (s *sample) looksLikeR(head []byte) bool {
	quoted := head[0] == '"' && bytes.HasPrefix(head[s.ends[0]:], []byte(`"`))
	return quoted && len(s.records[0]) > 1 && hasRowNames(s.records[0], s.records[1:])
}

func isEmpty(record []string) bool {
	return !slices.ContainsFunc(record, func(cell string) bool { return cell != "" })
}

// setColumns tells a separator at the end of each line from a last column, and
// reports whether the file leaves no doubt of it.
func (r *reader) setColumns(header []string, rows [][]string) (sure bool) {
	n := len(header)
	unnamed := header[n-1] == ""
	r.width = n
	sure = true
	switch {
	case r.o.Published:
		if n == 1 && unnamed {
			header = nil // a view with no columns
		}
	case unnamed && fit(rows, n, n, n-1): // every line ends with a separator
		header = header[:n-1]
	case unnamed && fit(rows, n, n-1, n-1): // only the header does
		header = header[:n-1]
		r.width = n - 1
		sure = slices.ContainsFunc(rows, func(row []string) bool { return len(row) == n-1 && row[n-2] != "" })
	case len(rows) > 0 && fit(rows, n, n+1, n): // only the rows do
		r.width = n + 1
		r.overhang = true
		sure = false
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

// fit reports whether the rows have a width, and are empty past some columns. A few odd rows,
// such as a note at the end, do not count against that, unless they are as wide as the header.
func fit(rows [][]string, headerWidth, width, columns int) bool {
	fitting := 0
	for _, row := range rows {
		switch {
		case len(row) == width && isEmpty(row[columns:]):
			fitting++
		case len(row) == width || len(row) == headerWidth:
			return false
		}
	}
	return 2*fitting >= len(rows)
}
