package csv

import (
	"bytes"
	"unicode"

	"github.com/scrim/scrim/internal/table"
)

// A cell that a spreadsheet would run is written after an apostrophe. So is one
// that would look like such an escape, which makes escaping reversible.

// suspect marks the bytes that a cell which needs escaping can start with.
var suspect = [256]bool{
	'=':  true,
	'+':  true,
	'-':  true,
	'@':  true,
	'\'': true,
	' ':  true,
	'\t': true,
	'\r': true,
	'\n': true,
}

// needsEscape looks past apostrophes and white space, as a spreadsheet may.
func needsEscape(cell []byte) bool {
	for len(cell) > 0 && cell[0] == '\'' {
		cell = cell[1:]
	}
	for len(cell) > 0 && cell[0] <= ' ' && suspect[cell[0]] {
		cell = cell[1:]
	}
	if len(cell) < 2 {
		return false
	}
	rest := cell[1:]
	switch cell[0] {
	case '=':
		return true
	case '+', '-':
		return !isFigure(rest) && hasLetterOrDigit(rest)
	case '@':
		return hasLetterOrDigit(rest)
	}
	return false
}

func hasLetterOrDigit(text []byte) bool {
	return bytes.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// isFigure reports whether what follows a sign is a number in some spelling.
func isFigure(s []byte) bool {
	for i := 0; i < len(s); i++ {
		c := s[i]
		switch {
		case isDigit(c), c == '.', c == ',', c == ' ', c == '%', c == '$':
		case (c == 'e' || c == 'E') && i > 0 && isDigit(s[i-1]) && i+1 < len(s):
			if s[i+1] == '-' || s[i+1] == '+' {
				i++
			}
		default:
			return bytes.EqualFold(s, []byte("inf")) || bytes.EqualFold(s, []byte("infinity"))
		}
	}
	return true
}

func isEscaped(cell []byte) bool { return len(cell) > 0 && cell[0] == '\'' && needsEscape(cell[1:]) }

func unescape(v *table.Vector) {
	for row := range v.Spans {
		if isEscaped(v.Text(row)) {
			v.Spans[row].Start++
			v.Bare = 0
		}
	}
}
