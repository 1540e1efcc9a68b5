package typed

import (
	"bytes"
	"strconv"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// Column is a column with the type that its cells turned out to have. Nothing
// in it depends on any other column.
type Column struct {
	Name string
	// Type holds every cell with nothing lost. It is Untyped if no one type does;
	// each cell then has its own.
	Type table.Type
	// Native is the source's, if every cell has the type that the source gave.
	Native any

	Whole, Scale int  // for numbers: the most digits before and after the point
	Digits       int  // for numbers: the most significant digits
	Zoned        bool // for timestamps: they are instants, not readings of a clock
	Nanoseconds  bool // for timestamps: some need more than microseconds
}

type typeSet uint16

func setOf(types ...table.Type) (s typeSet) {
	for _, t := range types {
		s |= 1 << t
	}
	return s
}

func (s typeSet) within(types ...table.Type) bool { return s&^setOf(types...) == 0 }

// survey is what has been seen of one column.
type survey struct {
	Column
	declared       table.Type
	given, guessed typeSet // of the cells that came with a type, and without

	ragged      bool // fractions differ in length
	padded      bool // some fraction ends in 0, as 1.50 does
	exponent    bool // some number has an exponent, or is NaN or infinite
	beyondInt   bool
	beyondFloat bool
	local       bool      // some timestamp has no zone
	forms       timeForms // of the timestamps that came as text
	keepsText   bool      // see table.Column.KeepsText
	badTime     bool      // some date is outside the years 0 to 9999
}

func (s *survey) add(c table.Cell) {
	t := c.Type
	if t != table.Untyped {
		s.given |= 1 << t
	} else if s.guessed&setOf(table.String) != 0 {
		return // the column is text already, whatever this cell looks like
	} else {
		t = guess(c.Text)
		s.guessed |= 1 << t
	}
	switch t {
	case table.Integer, table.Float, table.Decimal:
		s.addNumber(c.Text, t)
	case table.Date, table.Timestamp:
		at, zoned, ok := ParseTime(c.Text)
		if c.Type == table.Untyped && t == table.Timestamp {
			s.forms.add(c.Text, at)
		}
		s.badTime = s.badTime || !ok
		s.Zoned = s.Zoned || zoned
		s.local = s.local || !zoned
		s.Nanoseconds = s.Nanoseconds || at.Nanosecond()%1000 != 0
	}
}

func (s *survey) addNumber(text []byte, t table.Type) {
	n, ok := value.SplitNumber(text)
	if !ok {
		_, ok = value.ParseFloat(text, 64)
		s.exponent = true
		s.beyondInt = true
		s.beyondFloat = s.beyondFloat || !ok
		return
	}
	s.exponent = s.exponent || len(n.Exponent) > 0
	s.Whole = max(s.Whole, len(n.Whole))
	s.Digits = max(s.Digits, n.Digits())
	scale := len(n.Fraction)
	if scale > 0 && len(n.Exponent) == 0 {
		s.ragged = s.ragged || s.Scale > 0 && scale != s.Scale
		s.Scale = max(s.Scale, scale)
		s.padded = s.padded || scale > 1 && bytes.HasSuffix(n.Fraction, []byte("0"))
	}
	if !n.IsInteger() {
		s.beyondInt = true
	} else if len(n.Whole) > 18 {
		_, err := strconv.ParseInt(string(text), 10, 64)
		s.beyondInt = s.beyondInt || err != nil
	}
	s.beyondFloat = s.beyondFloat || t != table.Float && !n.FitsFloat(text)
}

// settle chooses the column's type.
func (s *survey) settle() Column {
	c := s.Column
	if !s.given.within(s.declared) || s.guessed != 0 {
		c.Native = nil
	}
	c.Type = s.common()
	if c.Type == table.Untyped && s.given.within(table.String) {
		c.Type = table.String
	}
	return c
}

func (s *survey) common() table.Type {
	all := s.given | s.guessed
	switch {
	case all == 0:
		return s.declared
	case s.guessed != 0 && s.padded && s.ragged:
		return table.Untyped // 1.9 and 1.10 may be versions
	case all.within(table.Integer) && !s.beyondInt:
		return table.Integer
	case all.within(table.Integer, table.Float) && !all.within(table.Integer) && !s.beyondFloat:
		return table.Float
	case all.within(table.Integer, table.Float, table.Decimal) && !s.exponent:
		return table.Decimal
	case s.badTime || s.Zoned && s.local || !s.forms.oneSpellingEach() || s.keepsText && !s.forms.plain():
		return table.Untyped
	}
	for _, t := range []table.Type{table.String, table.Bool, table.Date, table.Timestamp, table.Bytes, table.JSON} {
		if all.within(t) {
			return t
		}
	}
	return table.Untyped
}
