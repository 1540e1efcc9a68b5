package xlsx

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// row is a row of a sheet, up to its last cell.
type row struct {
	number   int64
	cells    []table.Cell
	hidden   bool
	formulas bool
	unsaved  []int // the columns with a formula whose result is not in the file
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
	last  int64 // the number of the last row
	value []byte
}

func (b *book) openSheet(i int) (*sheet, error) {
	file, err := b.unpack(b.paths[i])
	if err != nil {
		return nil, err
	}
	return &sheet{book: b, part: newPart(b.ctx, file)}, nil
}

// next reads on to the end of the part before it returns io.EOF, so that the
// archive's checksum is held against it.
func (s *sheet) next() (*row, error) {
	e, err := s.part.next()
	for err == nil && (e.Name.Local != "row" || s.part.depth != 3) {
		e, err = s.part.next()
	}
	if err != nil {
		return nil, err
	}
	r := &row{number: s.last + 1, hidden: isSet(e, "hidden")}
	given := attribute(e, "r")
	if given != "" {
		r.number, err = strconv.ParseInt(given, 10, 32)
		if err != nil || r.number <= s.last {
			return nil, errDamaged
		}
	}
	s.last = r.number
	size := 0
	return r, s.part.children(func(e xml.StartElement) error {
		if e.Name.Local != "c" {
			return nil
		}
		column := len(r.cells)
		ok := len(r.cells) < maxColumns
		ref := attribute(e, "r")
		if ref != "" {
			column, _, ok = parseReference(ref)
		}
		if !ok || column < len(r.cells) {
			return errDamaged
		}
		for len(r.cells) <= column {
			r.cells = append(r.cells, table.Cell{Null: true})
		}
		if err := s.readCell(e, r, column); err != nil {
			return err
		}
		size += len(r.cells[column].Text)
		if size > table.MaxRow {
			return errTooLong
		}
		return nil
	})
}

func (s *sheet) readCell(e xml.StartElement, r *row, column int) error {
	kind := attribute(e, "t")
	formula := false
	saved := false
	s.value = s.value[:0]
	err := s.part.children(func(e xml.StartElement) (err error) {
		switch e.Name.Local {
		case "f":
			formula = true
			r.formulas = true
		case "v":
			s.value, err = s.part.appendText(s.value)
			saved = len(s.value) > 0 || kind == "str"
		case "is":
			s.value, err = s.part.appendString(s.value)
			saved = true
			kind = "str"
		}
		return err
	})
	if err == nil && saved {
		r.cells[column], err = s.cell(kind, attribute(e, "s"))
	} else if formula {
		r.unsaved = append(r.unsaved, column)
	}
	return err
}

// cell reads s.value. Its text is its own, or the workbook's.
func (s *sheet) cell(kind, styleIndex string) (table.Cell, error) {
	switch kind {
	case "s":
		i, err := strconv.Atoi(string(s.value))
		if err != nil || i < 0 || i >= len(s.ends)-1 {
			return table.Cell{}, errDamaged
		}
		return table.Cell{Text: s.shared[s.ends[i]:s.ends[i+1]:s.ends[i+1]], Type: table.String}, nil
	case "b":
		return table.Cell{
			Text: strconv.AppendBool(nil, string(s.value) == "1" || typed.IsTrue(bytes.TrimSpace(s.value))),
			Type: table.Bool,
		}, nil
	case "", "n", "d":
		var style style
		if i, err := strconv.Atoi(cmp.Or(styleIndex, "0")); err == nil && i >= 0 && i < len(s.styles) {
			style = s.styles[i]
		}
		if days, ok := serial(bytes.TrimSuffix(s.value, []byte("Z"))); ok {
			style.date = true
			return style.number(nil, days, 0), nil
		} else if f, ok := value.ParseFloat(bytes.TrimSpace(s.value), 64); ok && !math.IsNaN(f) {
			n, _ := value.SplitNumber(s.value)
			if len(n.Whole) > value.Digits && n.IsInteger() {
				return table.Cell{
					Text: bytes.Clone(s.value),
					Type: table.Integer,
				}, nil // an identifier that a program wrote in full
			}
			return style.number(nil, f, s.epoch), nil
		}
	}
	return table.Cell{Text: bytes.Clone(s.value), Type: table.String}, nil
}

// merge is a cell that is merged with those below it.
type merge struct {
	column int
	last   int64 // row
}

// merges finds those of a sheet. They come after all its rows, so this is a
// pass of its own, which looks only at the starts of tags.
func (b *book) merges(i int) (map[int64][]merge, error) {
	file, err := b.unpack(b.paths[i])
	if err != nil {
		return nil, err
	}
	defer file.Close()
	found := map[int64][]merge{} // by first row
	for in := bufio.NewReaderSize(file, 64<<10); b.ctx.Err() == nil; {
		tag, err := in.ReadSlice('<')
		if err == io.EOF {
			return found, nil
		} else if err != nil && err != bufio.ErrBufferFull {
			return nil, err
		}
		name, _, _ := bytes.Cut(tag, []byte(">"))
		name, _, _ = bytes.Cut(name, []byte(" "))
		if !bytes.HasSuffix(name, []byte("mergeCell")) {
			continue
		}
		token, _ := xml.NewDecoder(strings.NewReader("<" + string(tag))).RawToken()
		e, _ := token.(xml.StartElement)
		from, to, _ := strings.Cut(attribute(e, "ref"), ":")
		column, first, ok := parseReference(from)
		_, last, also := parseReference(to)
		if ok && also && last > first {
			found[first] = append(found[first], merge{column: column, last: last})
		}
	}
	return nil, b.ctx.Err()
}
