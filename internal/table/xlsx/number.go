package xlsx

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/typed"
)

// style is what a cell's number format says of its meaning.
type style struct {
	date, clock bool
	digits      int // that an identifier such as 00501 is filled up to
}

func builtInStyle(id int) style {
	within := func(first, last int) bool { return id >= first && id <= last }
	clock := within(18, 21) || within(32, 35) || id == 45 || id == 47 || id == 55 || id == 56
	date := within(14, 17) || within(27, 36) || within(50, 58)
	return style{date: date && !clock || id == 22, clock: clock || id == 22}
}

func styleOf(code string) style {
	if len(code) > 1 && len(code) <= 32 && strings.Trim(code, "0") == "" {
		return style{digits: len(code)}
	}
	code = strings.ToLower(code)
	var letters []byte
	for i := 0; i < len(code) && code[i] != ';'; i++ {
		c := code[i]
		switch c {
		case '\\', '_', '*':
			i++
		case '"', '[':
			inside, _, _ := strings.Cut(code[i+1:], map[byte]string{'"': `"`, '[': "]"}[c])
			if c == '[' && strings.Trim(inside, "hms") == "" {
				return style{} // a length of time, which stays a number of days
			}
			i += len(inside) + 1
		default:
			letters = append(letters, c)
		}
	}
	s := style{date: bytes.ContainsAny(letters, "yd"), clock: bytes.ContainsAny(letters, "hs")}
	s.date = s.date || !s.clock && bytes.ContainsAny(letters, "m")
	if bytes.ContainsAny(letters, "#?") || !s.clock && bytes.ContainsAny(letters, "0") {
		return style{} // a number with its unit
	}
	return s
}

// epoch is the day that a workbook's dates count from, in days after 1899-12-30.
type epoch int64

const epoch1904 epoch = 1462

const (
	unixDay = 25569
	// Excel counts a 29 February 1900, so programs disagree on the days before.
	firstDay   = 61
	lastDay    = 2958465 // 9999-12-31
	millisADay = 24 * 60 * 60 * 1000
)

// serial returns a date or a timestamp as a number of days, if one holds it exactly.
func serial(text []byte) (float64, bool) {
	at, zoned, ok := value.ParseTime(text)
	days := float64(at.UnixMilli()+unixDay*millisADay) / millisADay
	return days, ok && !zoned && days >= firstDay && at.Nanosecond()%1e6 == 0
}

// appendStored spells the stored value of a numeric cell as what its style makes of it.
func (s style) appendStored(dst, stored []byte, from epoch) ([]byte, table.Type) {
	n, isNumeral := value.SplitNumber(stored)
	switch {
	case isNumeral && n.IsInteger() && len(n.Whole) > value.Digits:
		return append(dst, stored...), table.Integer // an identifier that a program wrote in full
	case isNumeral && s == style{} && isShortest(n):
		return append(dst, stored...), typed.NumberType(n, stored)
	}
	if days, ok := serial(bytes.TrimSuffix(stored, []byte("Z"))); ok {
		s.date = true
		return s.appendNumber(dst, days, 0)
	}
	if f, ok := value.ParseFloat(bytes.TrimSpace(stored), 64); ok && !math.IsNaN(f) {
		return s.appendNumber(dst, f, from)
	}
	return append(dst, stored...), table.String
}

// isShortest reports whether a numeral is surely spelt as value.AppendFloat would spell it.
func isShortest(n value.Numeral) bool {
	const mostPlaces = 9 // a smaller number gets an exponent
	if len(n.Exponent) > 0 || len(n.Whole)+len(n.Fraction) > value.Digits || len(n.Fraction) > mostPlaces {
		return false
	}
	if n.IsInteger() {
		return !n.Negative || n.Whole[0] != '0'
	}
	return n.Fraction[len(n.Fraction)-1] != '0'
}

// appendNumber spells a number as what its style makes of it.
func (s style) appendNumber(dst []byte, f float64, from epoch) ([]byte, table.Type) {
	days := f + float64(from)
	if from == 0 && f >= 1 && f < firstDay-1 {
		days++
	}
	whole := f == math.Trunc(f)
	if (s.date || s.clock) && f >= 0 && days < lastDay+1 {
		at := time.UnixMilli(int64(math.Round(days*millisADay)) - unixDay*millisADay).UTC()
		switch {
		case s.date && !s.clock && whole:
			return at.AppendFormat(dst, time.DateOnly), table.Date
		case s.date || f >= 1:
			return value.AppendTimestamp(dst, at, false), table.Timestamp
		}
		return at.AppendFormat(dst, "15:04:05.999"), table.String
	}
	switch {
	case !whole || math.Abs(f) > 1<<53:
		return value.AppendFloat(dst, f, 64), table.Float
	case s.digits > 0 && f >= 0 && f < math.Pow10(s.digits-1):
		return fmt.Appendf(dst, "%0*d", s.digits, int64(f)), table.String
	}
	return value.AppendFloat(dst, f, 64), table.Integer
}
