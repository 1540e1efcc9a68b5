// Package typed is what the formats with typed cells share: the plain spelling
// of each type, and the choice of a type for a column that has none.
package typed

import (
	"bytes"
	"math"
	"strconv"
	"time"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

const (
	// ExactDigits is how many decimal digits any float64 keeps.
	ExactDigits = 15
	// floatDigits is how many it takes to tell all of them apart.
	floatDigits = 17

	localLayout = "2006-01-02T15:04:05.999999999"
)

// AppendFloat spells f, a float of 32 or 64 bits, in the fewest digits that
// tell it from every other. Negative zero is 0: its sign would say on which side
// of zero a hidden value lay before it was rounded.
func AppendFloat(dst []byte, f float64, bits int) []byte {
	a := math.Abs(f)
	switch {
	case a == 0:
		return append(dst, '0')
	case math.IsInf(f, 1):
		return append(dst, "Inf"...)
	case a < 1e-9 || a > 1<<53:
		return strconv.AppendFloat(dst, f, 'e', -1, bits)
	}
	return strconv.AppendFloat(dst, f, 'f', -1, bits)
}

// ParseFloat reads the text of a numeric cell. It never returns negative zero.
func ParseFloat(text []byte, bits int) (float64, bool) {
	f, err := strconv.ParseFloat(string(text), bits)
	if f == 0 {
		f = 0
	}
	return f, err == nil
}

// AppendTimestamp spells an instant in UTC or, if it is not zoned, the reading
// of a clock whose zone is unknown.
func AppendTimestamp(dst []byte, t time.Time, zoned bool) []byte {
	dst = t.UTC().AppendFormat(dst, localLayout)
	if zoned {
		dst = append(dst, 'Z')
	}
	return dst
}

// ParseTime reads a date or a timestamp in its plain spelling.
func ParseTime(text []byte) (t time.Time, zoned, ok bool) {
	layout := localLayout
	switch {
	case len(text) < len(time.DateOnly) || text[4] != '-' || text[7] != '-':
		return t, false, false
	case len(text) == len(time.DateOnly):
		layout = time.DateOnly
	case bytes.ContainsAny(text[len(time.DateOnly):], "Z+-"):
		layout, zoned = time.RFC3339Nano, true
	}
	t, err := time.Parse(layout, string(text))
	return t, zoned, err == nil
}

// IsTrue reads the text of a Bool cell.
func IsTrue(text []byte) bool { return len(text) > 0 && text[0]|0x20 == 't' }

// Number is a number as JSON spells it, in its parts.
type Number struct {
	Negative        bool
	Whole, Fraction []byte
	Exponent        []byte // with its sign, if it has one
}

// SplitNumber reports whether text is a number as JSON spells it, which rules
// out 007, +1 and .5.
func SplitNumber(text []byte) (n Number, ok bool) {
	text, n.Negative = bytes.CutPrefix(text, []byte("-"))
	n.Whole, text = cutDigits(text)
	if len(n.Whole) == 0 || len(n.Whole) > 1 && n.Whole[0] == '0' {
		return n, false
	}
	if len(text) > 0 && text[0] == '.' {
		if n.Fraction, text = cutDigits(text[1:]); len(n.Fraction) == 0 {
			return n, false
		}
	}
	if len(text) < 2 || text[0]|0x20 != 'e' {
		return n, len(text) == 0
	}
	n.Exponent, text = text[1:], text[1:]
	if text[0] == '+' || text[0] == '-' {
		text = text[1:]
	}
	digits, rest := cutDigits(text)
	return n, len(digits) > 0 && len(rest) == 0
}

func cutDigits(text []byte) (digits, rest []byte) {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return text[:n], text[n:]
}

// IsInteger reports whether n has neither a point nor an exponent.
func (n Number) IsInteger() bool { return len(n.Fraction) == 0 && len(n.Exponent) == 0 }

// Digits counts n's significant digits.
func (n Number) Digits() int {
	fraction := bytes.TrimRight(n.Fraction, "0")
	switch {
	case n.Whole[0] == '0':
		return len(bytes.TrimLeft(fraction, "0"))
	case len(fraction) == 0:
		return len(bytes.TrimRight(n.Whole, "0"))
	}
	return len(n.Whole) + len(fraction)
}

// FitsFloat reports whether a float64 gives back every digit of n, whose
// spelling is text.
func (n Number) FitsFloat(text []byte) bool {
	digits := n.Digits()
	switch {
	case digits > floatDigits:
		return false
	case digits == 0 || digits <= ExactDigits && len(text) < 300 && len(n.Exponent) == 0:
		return true
	}
	f, ok := ParseFloat(text, 64)
	if !ok || n.IsInteger() && math.Abs(f) >= 1<<53 {
		return false
	}
	var buf [32]byte
	printed, _ := SplitNumber(strconv.AppendFloat(buf[:0], f, 'e', digits-1, 64))
	return string(printed.Whole)+string(printed.Fraction) == string(bytes.Trim([]byte(string(n.Whole)+string(n.Fraction)), "0"))
}

// Type returns the narrowest type that holds n, whose spelling is text.
func (n Number) Type(text []byte) table.Type {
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
	if n, ok := SplitNumber(text); ok {
		switch {
		case n.IsInteger() && len(n.Whole) <= ExactDigits:
			return table.Integer
		case n.IsInteger(): // a long identifier, which spreadsheets and JavaScript would round
		case len(n.Fraction) == 0 && n.Exponent[0]-'0' <= 9: // 12e3 may be a hexadecimal one
		case len(n.Exponent) == 0 && n.Digits() <= ExactDigits && len(text) < 300:
			return table.Float
		case n.FitsFloat(text):
			if f, _ := ParseFloat(text, 64); value.Parse(string(AppendFloat(nil, f, 64))) == value.Parse(string(text)) {
				return table.Float
			}
		}
		return table.String
	}
	if bytes.EqualFold(text, []byte("true")) && len(text) == 4 || bytes.EqualFold(text, []byte("false")) && len(text) == 5 {
		return table.Bool
	}
	if t, zoned, ok := ParseTime(text); ok {
		var buf [40]byte
		if len(text) == len(time.DateOnly) {
			return table.Date
		} else if bytes.Equal(AppendTimestamp(buf[:0], t, zoned), text) {
			return table.Timestamp
		}
	}
	return table.String
}
