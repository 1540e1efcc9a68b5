package value

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Style settles the spellings that have two readings. Either field may be empty.
type Style struct {
	Decimal string // Point or Comma
	Dates   string // DayFirst or MonthFirst
}

// The values of Style's fields, as the flags take them.
const (
	Point      = "point"
	Comma      = "comma"
	DayFirst   = "dmy"
	MonthFirst = "mdy"
)

// Certainty is how far a reading can be trusted.
type Certainty uint8

const (
	NoReading Certainty = iota // there is no reading
	Possible                   // so, if the reading is known to be a value of the column: yes for true
	Likely                     // so, if the column holds numbers or dates: 12,5 might be a list
	Certain                    // so in any column: 1,234.5 or 31 Jan 2024
)

// Reading is the plain spelling of a text: 1234.5, 2024-01-31, true.
type Reading struct {
	Certainty Certainty
	Plain     string
	Or        string // a second reading, where Style does not settle it
	Date      bool
}

// Interpret returns what s, which is not a plain number, means with at least the
// given certainty, or else the zero Reading.
func Interpret(s string, style Style, least Certainty) Reading {
	if least > Possible && strings.IndexByte(s, ':') >= 0 {
		return Reading{} // saves parsing a time
	}
	if r := interpret(s, style); r.Certainty >= least {
		return r
	}
	return Reading{}
}

func interpret(s string, style Style) Reading {
	if len(s) > 64 || s == "" {
		return Reading{}
	}
	if len(s) <= 3 {
		if strings.EqualFold(s, "yes") {
			return Reading{Certainty: Possible, Plain: "true"}
		} else if strings.EqualFold(s, "no") {
			return Reading{Certainty: Possible, Plain: "false"}
		}
	}
	if letter(s[0]) && !(isDigit(s[len(s)-1]) && month(s[:min(3, len(s))]) > 0) {
		return Reading{}
	}
	s = narrow(s)
	if r := readDate(s, style.Dates); r.Certainty != NoReading {
		return r
	}
	return readNumber(s, style.Decimal)
}

// narrow replaces typographic and full-width characters with those of ASCII.
func narrow(s string) string {
	if utf8.RuneCountInString(s) == len(s) {
		return s
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r >= '！' && r <= '～':
			return r - '！' + '!'
		case r == '−' || r == '–':
			return '-'
		case r == '’':
			return '\''
		case unicode.IsSpace(r):
			return ' '
		}
		return r
	}, s)
}

func isDigit(c byte) bool { return c-'0' <= 9 }
func letter(c byte) bool  { return (c|0x20)-'a' < 26 }

// splitDigits splits off the digits that s starts with.
func splitDigits(s string) (number, rest string) {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

// Missing reports whether s is what programs write where a number is missing.
func Missing(s string) bool {
	switch strings.ToLower(s) {
	case "na", "n/a", "#n/a", "nan", "null", "none", `\n`:
		return true
	}
	return false
}
