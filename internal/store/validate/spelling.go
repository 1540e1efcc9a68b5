package validate

import (
	"bytes"
	"encoding/json"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// This file decides how a view spells its cells.
//
// A proof compares values, but a reader of the view sees bytes. If a step may write 4.5 as 4.50, or
// as a string, then its choice can carry a hidden value that the proof takes to be safe. So the cells
// that steps write are canonical: their text and their type follow from the value alone.
//
// The cells of workflow inputs depend on no other item, and keep more of their spelling. Only a value
// of a listed domain is respelt, and not if it is a plain number or is stored with a type.

// publish prepares the fields for a view with some columns.
func (r *rules) publish(items []int, columns []table.Column) {
	for i, it := range items {
		item := &r.w.Items[it]
		f := &r.fields[it]
		switch {
		case item.Band != nil:
			r.mustDerive(it)
		case item.Producer >= 0:
			f.read = true
			f.canonical = true
			f.columnType = columns[i].Type
			f.looseType = columns[i].Loose
		}
	}
}

// respeltNumber reports whether a view changes the digits of a cell that may not be meant as a number:
// one that no domain and no given function vouches for.
func (k *checker) respeltNumber(it int) bool {
	item := &k.w.Items[it]
	c := &k.columns[it]
	if !c.canonical || c.Domain != nil || item.Grid != nil || k.w.Steps[item.Producer].Known() {
		return false
	}
	return slices.ContainsFunc(c.respelt, func(row int) bool {
		stored := k.batch.Columns[c.column].Cell(row)
		isText := stored.Type == table.Untyped || stored.Type == table.String || stored.Type == table.Bytes
		return isText && !k.bad[row] && c.at(row).Kind() == value.Number && c.at(row).String() != string(stored.Text)
	})
}

// holdsCodes reports whether an item lists a text that a format with types would take for a number,
// such as "1.10". Its column is then one of strings.
func holdsCodes(item *model.Item) bool {
	if !item.Domain.Listed() || item.Domain.Grid() != nil {
		return false
	}
	for code := range int64(item.Domain.Size()) {
		v := item.Domain.At(code)
		if v.Kind() == value.Text && value.Parse(v.String()).Kind() != value.Text {
			return true
		}
	}
	return false
}

// mayRespell reports whether a view may spell a cell differently. v is the cell's value.
func (c *column) mayRespell(cell []byte, v value.Value) bool {
	if v.Kind() != value.Number {
		return v.String() != string(cell)
	}
	if !c.canonical {
		return v != value.Parse(borrow(cell))
	}
	return shortened(cell, v) != len(cell)
}

// shortened returns the length of the start of a cell that is the canonical spelling of its value,
// as 4.5 is of 4.50. It returns -1 if it finds none, which proves nothing.
func shortened(cell []byte, v value.Value) int {
	mantissa, places, ok := value.Decimal(cell)
	if !ok || v.Kind() != value.Number || float64(mantissa)/float64(value.Powers[places]) != v.Float() {
		return -1
	}
	if !startsCanonically(cell, mantissa, places) {
		return -1
	}
	n := len(cell)
	if places == 0 {
		return n
	}
	for cell[n-1] == '0' {
		n--
	}
	if cell[n-1] == '.' {
		n--
	}
	return n
}

// isCanonical reports whether a plain decimal is surely the canonical spelling of its value.
func isCanonical(cell []byte, mantissa int64, places int) bool {
	return (places == 0 || cell[len(cell)-1] != '0') && startsCanonically(cell, mantissa, places)
}

// startsCanonically reports whether a plain decimal is spelt canonically but for zeros at the end of its
// fraction. That rules out .5, -0, and a number so small that it is spelt with an exponent.
func startsCanonically(cell []byte, mantissa int64, places int) bool {
	const mostPlaces = 9
	if cell[0] == '-' {
		return mantissa != 0 && cell[1] != '.' && places <= mostPlaces
	}
	return cell[0] != '.' && (places <= mostPlaces || mantissa >= value.Powers[places-mostPlaces])
}

// markRetyped adds respelt to the codes of the entries whose type, or whose being null, may not
// follow from their value.
func (c *column) markRetyped(v *table.Vector, codes []int64) {
	for i, tag := range v.Tags {
		empty := v.Spans[i].Start == v.Spans[i].End
		if !tag.Null && (empty || tag.Type != c.columnType) && codes[i] >= 0 {
			codes[i] |= respelt
		}
	}
}

// publishedCell returns the cell of a good row that is in c.respelt, as a view has it.
// Its text is the start of the stored text, or else is new.
func (c *column) publishedCell(stored table.Cell, row int) table.Cell {
	v := c.at(row)
	if v.Kind() == value.Null {
		return table.Cell{Null: true}
	}
	if c.keepsStored(stored) {
		return stored
	}
	cell := stored
	n := shortened(stored.Text, v)
	switch {
	case n >= 0:
		cell.Text = stored.Text[:n]
	case v.String() != string(stored.Text):
		cell.Text = []byte(v.String())
	}
	if c.canonical {
		cell.Type = c.typeOf(v, cell.Text)
	}
	return cell
}

// keepsStored reports whether a cell is published as it is stored, though that is not how its value is spelt.
func (c *column) keepsStored(stored table.Cell) bool {
	if !c.canonical {
		return stored.Type != table.Untyped && stored.Type != table.String
	}
	// A column that holds its cells to one of these types has just one way to store each value.
	oneWay := stored.Type == table.Date || stored.Type == table.Timestamp || stored.Type == table.Bool
	return oneWay && stored.Type == c.columnType && !c.looseType
}

// typeOf returns the type of a canonical cell. It is the column's type wherever the value fits that.
func (c *column) typeOf(v value.Value, text []byte) table.Type {
	isText := v.Kind() == value.Text
	nested := isText && (text[0] == '{' || text[0] == '[') && json.Valid(text)
	switch c.columnType {
	case table.Untyped, table.JSON:
		if nested && c.typedCells {
			return table.JSON
		}
		return c.columnType // with no type, the writer goes by the text
	case table.Integer, table.Float, table.Decimal:
		// Such a column's texts are NaN, and integers too long to be numbers.
		if v.Kind() == value.Number || isText && value.Parse(borrow(text)) == v && isNumeric(text) {
			return c.columnType
		}
	case table.Date, table.Timestamp:
		if timeType(text) == c.columnType {
			return c.columnType
		}
	case table.Bytes:
		if len(text)%2 == 0 && len(bytes.Trim(text, "0123456789abcdef")) == 0 {
			return table.Bytes
		}
	}
	if v.Kind() == value.Bool && c.columnType != table.String {
		return table.Bool
	}
	return table.String
}

// timeType returns Date or Timestamp for a text that a cell of that type could have, and otherwise String.
func timeType(text []byte) table.Type {
	at, zoned, ok := value.ParseTime(text)
	switch {
	case ok && len(text) == len(time.DateOnly):
		return table.Date
	case ok && bytes.Equal(text, value.AppendTimestamp(nil, at, zoned)):
		return table.Timestamp
	}
	return table.String
}

func isNumeric(text []byte) bool {
	_, ok := value.ParseFloat(text, 64)
	return ok
}

// changesCells reports whether a view must store any good cell of v differently. c has loaded v.
func (c *column) changesCells(v *table.Vector) bool {
	return slices.ContainsFunc(c.respelt, func(row int) bool {
		if c.codes[row] < 0 {
			return false
		}
		stored := v.Cell(row)
		cell := c.publishedCell(stored, row)
		if cell.Null || stored.Null {
			return cell.Null != stored.Null
		}
		// A column of decimals stores 4.5 and 4.50 alike.
		same := bytes.Equal(cell.Text, stored.Text) ||
			stored.Type == table.Decimal && shortened(stored.Text, c.at(row)) == len(cell.Text)
		return !same || cell.Type != stored.Type
	})
}

// published returns the cells of v, which c has loaded, as a view has them. The result may use the
// memory of buffer.
func (c *column) published(v, buffer *table.Vector) table.Vector {
	if len(c.respelt) == 0 {
		return *v
	}
	if v.Codes == nil && v.Tags == nil && c.trim(v, buffer) {
		trimmed := *v
		trimmed.Spans = buffer.Spans
		return trimmed
	}
	buffer.Reset()
	left := c.respelt
	for row, code := range c.codes {
		cell := v.Cell(row)
		if len(left) > 0 && left[0] == row {
			left = left[1:]
			if code >= 0 {
				cell = c.publishedCell(cell, row)
			}
		}
		buffer.Append(cell)
	}
	return *buffer
}

// trim puts in buffer.Spans the spans of v without the zeros that end a fraction. It reports
// whether that is all the respelling that v needs, which is the usual case and saves a copy.
func (c *column) trim(v, buffer *table.Vector) bool {
	if !c.canonical {
		return false
	}
	buffer.Spans = append(buffer.Spans[:0], v.Spans...)
	for _, row := range c.respelt {
		if c.codes[row] < 0 {
			continue
		}
		n := shortened(v.Text(row), c.at(row))
		if n < 0 {
			return false
		}
		buffer.Spans[row].End = v.Spans[row].Start + uint32(n)
	}
	return true
}
