package validate

import (
	"math/bits"
	"strings"
	"sync"
	"unsafe"

	"github.com/scrim/scrim/internal/model/value"
)

// field is how the cells of one item are read.
type field struct {
	column  int
	read    bool            // whether any rule looks at its cells
	sampled bool            // whether Facts.Sample has them
	domain  *value.Domain   // nil unless listed
	least   value.Certainty // of a respelling that is taken, where no domain vouches for it

	once    sync.Once
	aliases map[value.Value]int64 // the domain's dates, truths and numbers with a comma, by plain spelling
}

// A code is a cell's number in its listed domain, 0 where there is none, or
// below 0 for a cell that breaks the model.
func badCode(kind causeKind) int64 { return -1 - int64(kind) }
func kindOf(code int64) causeKind  { return causeKind(-1 - code) }

// borrow returns b as a string that is valid for as long as b is unchanged.
func borrow(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// value reads a cell whose domain is not listed. Its text is borrowed from cell.
func (f *field) value(cell []byte, style value.Style) (v value.Value, code int64) {
	if mantissa, places, ok := decimal(cell); ok {
		return value.Num(float64(mantissa) / float64(powers[places])), 0
	}
	if v = value.Parse(borrow(cell)); v.Kind() != value.Text {
		return v, 0
	}
	switch r := value.Interpret(v.String(), style, f.least); {
	case r.Certainty == value.NoReading:
		return v, 0
	case r.Or == "":
		return value.Parse(r.Plain), 0
	default:
		return v, twoReadings(r)
	}
}

func twoReadings(r value.Reading) int64 {
	if r.Date {
		return badCode(ambiguousDate)
	}
	return badCode(ambiguousNumber)
}

// code reads a cell whose domain is listed. Another spelling counts only where
// the cell's own is not in the domain, and just one of its readings is.
func (f *field) code(cell []byte, style value.Style) int64 {
	v := value.Parse(borrow(cell))
	if code, ok := f.find(v, style); ok {
		return code
	}
	switch v.Kind() {
	case value.Null:
		return badCode(blank)
	case value.Number:
		if n := v.Float(); n == 0 || n == 1 { // as SQLite keeps truth
			if code, ok := f.domain.Find(value.Truth(n == 1)); ok {
				return code
			}
		}
	case value.Text:
		if r := value.Interpret(v.String(), style, value.Possible); r.Certainty != value.NoReading {
			code, ok := f.find(value.Parse(r.Plain), style)
			switch other, also := f.find(value.Parse(r.Or), style); {
			case r.Or != "" && also && ok:
				return twoReadings(r)
			case r.Or != "" && also:
				return other
			case ok:
				return code
			}
		} else if f.domain.Grid() != nil {
			if !value.Missing(v.String()) {
				return badCode(notNumber)
			}
			return f.code(nil, style)
		}
	}
	return badCode(outside)
}

func (f *field) find(v value.Value, style value.Style) (int64, bool) {
	if code, ok := f.domain.Find(v); ok || f.domain.Grid() != nil {
		return code, ok
	}
	f.once.Do(func() {
		f.aliases = map[value.Value]int64{}
		for code := range int64(f.domain.Size()) {
			declared := f.domain.At(code).String()
			r := value.Interpret(declared, style, value.Possible)
			plain := value.Parse(r.Plain)
			if r.Or == "" && (r.Date || plain.Kind() == value.Bool || plain.Kind() == value.Number && strings.Contains(declared, ",")) {
				if _, taken := f.aliases[plain]; taken {
					code = -1
				}
				f.aliases[plain] = code
			}
		}
	})
	code, ok := f.aliases[v]
	return code, ok && code >= 0
}

var powers = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// decimal reads the commonest spelling of a number, as mantissa / 10^places.
// It takes only what value.Parse reads as exactly that.
func decimal(cell []byte) (mantissa int64, places int, ok bool) {
	negative := len(cell) > 0 && cell[0] == '-'
	if negative {
		cell = cell[1:]
	}
	if len(cell) == 0 || len(cell) > 15 || cell[0] == '0' && len(cell) > 1 && cell[1] != '.' {
		return 0, 0, false
	}
	for i, c := range cell {
		if digit := c - '0'; digit <= 9 {
			mantissa = mantissa*10 + int64(digit)
		} else if c != '.' || places > 0 || i == len(cell)-1 {
			return 0, 0, false
		} else {
			places = len(cell) - 1 - i
		}
	}
	if negative {
		mantissa = -mantissa
	}
	return mantissa, places, true
}

// shortDecimal is decimal for the first n bytes of a word, from 1 to 8. It takes
// no sign, and has no branch that depends on the digits.
func shortDecimal(word uint64, n int) (mantissa int64, places int, ok bool) {
	const ones = 0x0101010101010101
	word ^= ones * '0'
	leadingZero := n > 1 && word&0x10ff == 0
	word <<= 8 * uint(8-n) & 63
	// Among digits, only a point has this bit. The digits before it close up.
	if mark := word & (ones * 0x10); mark != 0 {
		at := uint(bits.TrailingZeros64(mark)) & 56
		if places = 7 - int(at/8); byte(word>>at) != '.'^'0' || places == 0 {
			return 0, 0, false
		}
		word = word&(1<<at-1)<<8 | word>>at>>8<<8<<at
	}
	ok = (word|(word+ones*6))&(ones*0xf0) == 0 && !leadingZero
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return int64(word * (10000<<32 + 1) >> 32), places, ok
}
