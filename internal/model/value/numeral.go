package value

import (
	"bytes"
	"math"
	"math/bits"
	"strconv"
)

// floatDigits is how many decimal digits it takes to tell all float64 values apart.
const floatDigits = 17

// Numeral is a number as JSON spells it, in its parts.
type Numeral struct {
	Negative        bool
	Whole, Fraction []byte
	Exponent        []byte // with its sign, if it has one
}

// SplitNumber reports whether text is a number as JSON spells it, which rules out 007, +1 and .5.
func SplitNumber(text []byte) (n Numeral, ok bool) {
	text, n.Negative = bytes.CutPrefix(text, []byte("-"))
	n.Whole, text = splitDigits(text)
	if len(n.Whole) == 0 || len(n.Whole) > 1 && n.Whole[0] == '0' {
		return n, false
	}
	if len(text) > 0 && text[0] == '.' {
		n.Fraction, text = splitDigits(text[1:])
		if len(n.Fraction) == 0 {
			return n, false
		}
	}
	if len(text) < 2 || text[0]|0x20 != 'e' {
		return n, len(text) == 0
	}
	text = text[1:]
	n.Exponent = text
	if text[0] == '+' || text[0] == '-' {
		text = text[1:]
	}
	power, rest := splitDigits(text)
	return n, len(power) > 0 && len(rest) == 0
}

// IsInteger reports whether n has neither a point nor an exponent.
func (n Numeral) IsInteger() bool { return len(n.Fraction) == 0 && len(n.Exponent) == 0 }

// Digits counts n's significant digits.
func (n Numeral) Digits() int {
	fraction := bytes.TrimRight(n.Fraction, "0")
	switch {
	case n.Whole[0] == '0':
		return len(bytes.TrimLeft(fraction, "0"))
	case len(fraction) == 0:
		return len(bytes.TrimRight(n.Whole, "0"))
	}
	return len(n.Whole) + len(fraction)
}

// FitsFloat reports whether a float64 gives back every digit of n, whose spelling is text.
func (n Numeral) FitsFloat(text []byte) bool {
	digits := n.Digits()
	switch {
	case digits > floatDigits:
		return false
	case digits == 0 || digits <= Digits && len(text) < 300 && len(n.Exponent) == 0:
		return true
	}
	f, ok := ParseFloat(text, 64)
	if !ok || n.IsInteger() && math.Abs(f) >= 1<<53 {
		return false
	}
	var buf [32]byte
	printed, _ := SplitNumber(strconv.AppendFloat(buf[:0], f, 'e', digits-1, 64))
	given := bytes.Trim([]byte(string(n.Whole)+string(n.Fraction)), "0")
	return string(printed.Whole)+string(printed.Fraction) == string(given)
}

// Powers holds the powers of ten that fit an int64. It must not be changed.
var Powers = [...]int64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
}

// Decimal is a fast path for the commonest spelling of a number. It reads the cell as
// mantissa / 10^places, and accepts only what Parse reads as exactly that.
func Decimal(cell []byte) (mantissa int64, places int, ok bool) {
	negative := len(cell) > 0 && cell[0] == '-'
	if negative {
		cell = cell[1:]
	}
	if len(cell) == 0 || len(cell) > Digits || cell[0] == '0' && len(cell) > 1 && cell[1] != '.' {
		return 0, 0, false
	}
	for i, c := range cell {
		switch {
		case isDigit(c):
			mantissa = mantissa*10 + int64(c-'0')
		case c != '.' || places > 0 || i == len(cell)-1:
			return 0, 0, false
		default:
			places = len(cell) - 1 - i
		}
	}
	if negative {
		mantissa = -mantissa
	}
	return mantissa, places, true
}

// ShortDecimal is Decimal for the first n bytes of a little-endian word, where n is from 1 to 8.
// It takes no sign, and has no branch that depends on the digits.
func ShortDecimal(word uint64, n int) (mantissa int64, places int, ok bool) {
	const ones = 0x0101010101010101
	word ^= ones * '0'
	leadingZero := n > 1 && word&0x10ff == 0
	word <<= 8 * uint(8-n) & 63
	// Among digits, only a point has this bit. The digits before the point move up to close the gap.
	mark := word & (ones * 0x10)
	if mark != 0 {
		at := uint(bits.TrailingZeros64(mark)) & 56
		places = 7 - int(at/8)
		if byte(word>>at) != '.'^'0' || places == 0 {
			return 0, 0, false
		}
		word = word&(1<<at-1)<<8 | word>>at>>8<<8<<at
	}
	ok = (word|(word+ones*6))&(ones*0xf0) == 0 && !leadingZero
	// Join the digits into pairs, the pairs into fours, and the fours into one number.
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return int64(word * (10000<<32 + 1) >> 32), places, ok
}

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// splitDigits splits off the digits that s starts with.
func splitDigits[S string | []byte](s S) (digits, rest S) {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return s[:n], s[n:]
}
