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
	Possible                   // right if the column is known to have that value: yes for true
	Likely                     // right if the column holds numbers or dates: 12,5 might be a list
	Certain                    // right in any column: 1,234.5 or 31 Jan 2024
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
	reading := interpret(s, style)
	if reading.Certainty < least {
		return Reading{}
	}
	return reading
}

func interpret(s string, style Style) Reading {
	if len(s) > 64 || s == "" {
		return Reading{}
	}
	switch {
	case len(s) == 3 && equalFoldASCII(s, "yes"):
		return Reading{Certainty: Possible, Plain: "true"}
	case len(s) == 2 && equalFoldASCII(s, "no"):
		return Reading{Certainty: Possible, Plain: "false"}
	}
	// Of the texts that start with a letter, only a date such as Jan 31 2024 has a reading.
	if isLetter(s[0]) && !(isDigit(s[len(s)-1]) && month(s[:min(3, len(s))]) > 0) {
		return Reading{}
	}
	s = narrow(s)
	date := readDate(s, style.Dates)
	if date.Certainty != NoReading {
		return date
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
