package database

import (
	"bytes"
	"math"
	"strconv"
	"time"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// Shape is the set of column types that can give back every cell of a published column as it is.
// It is found from the published cells alone, so no type depends on a hidden one.
// A column with none of these is stored as text.
type Shape uint16

const (
	Integers   Shape = 1 << iota // of 64 bits
	Decimals                     // with no exponent
	Floats                       // that a float64 gives back, apart from zeros that end a fraction
	Booleans                     // true and false
	Dates                        // from the year 1 to 9999
	Instants                     // in UTC, to the microsecond
	ClockTimes                   // with no zone, to the microsecond
	UnixTimes                    // dates or instants from 1971 to 2105, with no fraction of a second

	anyShape = UnixTimes<<1 - 1
)

// Has reports whether s has all that other has.
func (s Shape) Has(other Shape) bool { return s&other == other }

// narrow returns what is left of s with one more cell.
func (s Shape) narrow(cell table.Cell) Shape {
	if cell.Null || s == 0 {
		return s
	}
	if cell.Type == table.String || cell.Type == table.Bytes || cell.Type == table.JSON {
		return 0
	}
	if number, ok := value.SplitNumber(cell.Text); ok {
		return s & numberShape(cell.Text, number)
	}
	text := string(cell.Text)
	if text == "true" || text == "false" {
		return s & Booleans
	}
	return s & timeShape(text)
}

// maxDecimalLength keeps a number well within what PostgreSQL's numeric holds.
const maxDecimalLength = 1000

func numberShape(text []byte, number value.Numeral) Shape {
	f, _ := value.ParseFloat(text, 64)
	if len(number.Exponent) > 0 || f == 0 && number.Negative || len(text) > maxDecimalLength {
		return 0
	}
	shape := Decimals
	if _, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		shape |= Integers
	}
	// Outside this range, a server writes a float with an exponent.
	size := math.Abs(f)
	if f == 0 || size >= 1e-6 && size < 1e15 {
		if bytes.Equal(strconv.AppendFloat(nil, f, 'f', -1, 64), trimFraction(text)) {
			shape |= Floats
		}
	}
	return shape
}

// trimFraction returns a number without the zeros that end its fraction, as a float column gives it back.
func trimFraction(number []byte) []byte {
	if bytes.IndexByte(number, '.') < 0 {
		return number
	}
	return bytes.TrimSuffix(bytes.TrimRight(number, "0"), []byte("."))
}

var timeLayouts = []struct {
	shape  Shape
	layout string
}{
	{shape: Dates, layout: time.DateOnly},
	{shape: Instants, layout: "2006-01-02T15:04:05.999999Z"},
	{shape: ClockTimes, layout: "2006-01-02T15:04:05.999999"},
}

func timeShape(text string) Shape {
	for _, form := range timeLayouts {
		at, err := time.Parse(form.layout, text)
		if err != nil || at.Year() < 1 || at.Format(form.layout) != text {
			continue
		}
		if at.Year() > 1970 && at.Year() <= 2105 && at.Nanosecond() == 0 {
			return form.shape | UnixTimes
		}
		return form.shape
	}
	return 0
}
