package xlsx

import (
	"bytes"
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
	elapsed     bool   // a length of time, such as [h]:mm
	masks       []mask // of an identifier, such as 00000
}

func (s style) plain() bool { return !s.date && !s.clock && !s.elapsed && s.masks == nil }

// builtInStyle returns the style of a number format that a workbook need not spell out.
func builtInStyle(id int) style {
	within := func(first, last int) bool { return id >= first && id <= last }
	switch {
	case id == 22:
		return style{date: true, clock: true}
	case id == 46:
		return style{elapsed: true}
	case within(18, 21) || within(32, 35) || id == 45 || id == 47 || id == 55 || id == 56:
		return style{clock: true}
	}
	return style{date: within(14, 17) || within(27, 36) || within(50, 58)}
}

func styleOf(code string) style {
	const longestFormat = 255 // that Excel allows
	if len(code) <= longestFormat {
		masks := masksOf(code)
		if masks != nil {
			return style{masks: masks}
		}
	}
	code = strings.ToLower(code)
	var symbols []byte // of the first section, without its literal text
	for i := 0; i < len(code) && code[i] != ';'; i++ {
		switch code[i] {
		case '\\', '_', '*':
			i++
		case '"':
			inside, _, _ := strings.Cut(code[i+1:], `"`)
			i += len(inside) + 1
		case '[':
			inside, _, _ := strings.Cut(code[i+1:], "]")
			if inside != "" && strings.Trim(inside, "hms") == "" {
				return style{elapsed: true}
			}
			i += len(inside) + 1
		default:
			symbols = append(symbols, code[i])
		}
	}
	s := style{date: bytes.ContainsAny(symbols, "yd"), clock: bytes.ContainsAny(symbols, "hs")}
	s.date = s.date || !s.clock && bytes.ContainsAny(symbols, "m")
	if bytes.ContainsAny(symbols, "#?") || !s.clock && bytes.ContainsAny(symbols, "0") {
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
	at, zoned, ok := typed.ParseTime(text)
	days := float64(at.UnixMilli()+unixDay*millisADay) / millisADay
	return days, ok && !zoned && days >= firstDay && at.Nanosecond()%1e6 == 0
}

// appendStored spells the stored value of a numeric cell as what its style makes of it.
func (s style) appendStored(dst, stored []byte, from epoch) ([]byte, table.Type) {
	n, isNumeral := value.SplitNumber(stored)
	switch {
	case isNumeral && n.IsInteger() && len(n.Whole) > value.Digits:
		return append(dst, stored...), table.Integer // an identifier that a program wrote in full
	case isNumeral && s.plain() && isShortest(n):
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
	case s.elapsed && math.Abs(f) <= lastDay:
		return typed.AppendDuration(dst, int64(math.Round(f*millisADay)), 1000), table.String
	case !whole || math.Abs(f) > 1<<53:
		return value.AppendFloat(dst, f, 64), table.Float
	case f >= 0:
		if shown, ok := appendMasked(dst, s.masks, f); ok {
			return shown, table.String
		}
	}
	return value.AppendFloat(dst, f, 64), table.Integer
}
