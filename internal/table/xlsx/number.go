package xlsx

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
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

// number spells a stored number, in dst, as what its style makes of it.
func (s style) number(dst []byte, f float64, from epoch) table.Cell {
	days := f + float64(from)
	if from == 0 && f >= 1 && f < firstDay-1 {
		days++
	}
	at := time.UnixMilli(int64(math.Round(days*millisADay)) - unixDay*millisADay).UTC()
	dated := f >= 0 && days < lastDay+1
	whole := f == math.Trunc(f)
	switch {
	case dated && s.date && !s.clock && whole:
		return table.Cell{Text: at.AppendFormat(dst, time.DateOnly), Type: table.Date}
	case dated && (s.date || s.clock && f >= 1):
		return table.Cell{Text: value.AppendTimestamp(dst, at, false), Type: table.Timestamp}
	case dated && s.clock:
		return table.Cell{Text: at.AppendFormat(dst, "15:04:05.999"), Type: table.String}
	case !whole || math.Abs(f) > 1<<53:
		return table.Cell{Text: value.AppendFloat(dst, f, 64), Type: table.Float}
	case s.digits > 0 && f >= 0 && f < math.Pow10(s.digits-1):
		return table.Cell{Text: fmt.Appendf(dst, "%0*d", s.digits, int64(f)), Type: table.String}
	}
	return table.Cell{Text: value.AppendFloat(dst, f, 64), Type: table.Integer}
}

// serial returns a date or a timestamp as a number of days, if one holds it exactly.
func serial(text []byte) (float64, bool) {
	at, zoned, ok := value.ParseTime(text)
	days := float64(at.UnixMilli()+unixDay*millisADay) / millisADay
	return days, ok && !zoned && days >= firstDay && at.Nanosecond()%1e6 == 0
}
