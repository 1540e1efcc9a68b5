package value

import (
	"bytes"
	"unicode"
)

// Loses reports whether v is a number that lacks something of the cell that it was read from:
// digits past the 15th, or the sign of a zero.
func (v Value) Loses(cell []byte) bool {
	if v.kind != Number {
		return false
	}
	mantissa, _, _ := bytes.Cut(bytes.ToLower([]byte(narrow(string(cell)))), []byte("e"))
	if v.num == 0 && bytes.ContainsAny(mantissa, "-(") {
		return true
	}
	digits := bytes.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			return r
		}
		return -1
	}, mantissa)
	return len(bytes.Trim(digits, "0")) > Digits
}
