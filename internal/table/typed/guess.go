// Package typed is what the formats with typed cells share: the choice of a table
// in a file, and of a type for a column that has none. What a cell's text means is
// for package value to say.
package typed

import (
	"time"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// IsTrue reads the text of a Bool cell.
func IsTrue(text []byte) bool {
	truth, _ := value.ParseBool(string(text))
	return truth
}

// NumberType returns the narrowest type that holds n, whose spelling is text.
func NumberType(n value.Numeral, text []byte) table.Type {
	switch {
	case n.IsInteger():
		return table.Integer
	case n.FitsFloat(text):
		return table.Float
	}
	return table.Decimal
}

// guess returns the type that holds an untyped cell with nothing lost.
func guess(text []byte) table.Type {
	if n, ok := value.SplitNumber(text); ok {
		return guessNumber(n, text)
	}
	if _, ok := value.ParseBool(string(text)); ok {
		return table.Bool
	}
	_, _, ok := ParseTime(text)
	if !ok {
		return table.String
	}
	if len(text) == len(time.DateOnly) {
		return table.Date
	}
	if _, ok := formOf(text); ok {
		return table.Timestamp
	}
	return table.String
}

func guessNumber(n value.Numeral, text []byte) table.Type {
	const longestFloat = 300 // characters, past which a number may be out of a float's range
	switch {
	case n.IsInteger() && len(n.Whole) <= value.Digits:
		return table.Integer
	case n.IsInteger():
		return table.String // a long identifier, which spreadsheets and JavaScript would round
	case len(n.Fraction) == 0 && n.Exponent[0] != '+' && n.Exponent[0] != '-':
		return table.String // 12e3 may be a hexadecimal identifier
	case len(n.Exponent) == 0 && n.Digits() <= value.Digits && len(text) < longestFloat:
		return table.Float
	case !n.FitsFloat(text):
		return table.String
	}
	f, _ := value.ParseFloat(text, 64)
	if value.Parse(string(value.AppendFloat(nil, f, 64))) != value.Parse(string(text)) {
		return table.String
	}
	return table.Float
}
