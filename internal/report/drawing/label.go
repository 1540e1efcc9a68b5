package drawing

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Labels are set in a monospaced font, whose width is known without the font
// at hand: the common ones all advance by 0.6 em or a little less.
const (
	lineCells = 24 // the longest line of a label
	maxLines  = 3
)

// cells is the width of s in a monospaced font.
func cells(s string) int {
	n := 0
	for _, r := range s {
		kind := width.LookupRune(r).Kind()
		switch {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// textWidth is the width in pixels of n cells at the labels' size of 12 px.
func textWidth(n int) int { return (n*29 + 3) / 4 }

// wrap breaks a name into lines, after punctuation where it can. A name too
// long for maxLines loses its middle, as generated names differ at their ends.
func wrap(name string) []string {
	var lines []string
	rest := []rune(name)
	for cells(string(rest)) > lineCells {
		if len(lines) == maxLines-1 {
			from := len(rest)
			for cells(string(rest[from-1:])) < lineCells {
				from--
			}
			return append(lines, "…"+string(rest[from:]))
		}
		end := 0
		afterPunctuation := 0
		for cells(string(rest[:end+1])) <= lineCells {
			end++
			if strings.ContainsRune("_-./: ", rest[end-1]) {
				afterPunctuation = end
			}
		}
		if afterPunctuation > end/3 {
			end = afterPunctuation
		}
		lines = append(lines, string(rest[:end]))
		rest = rest[end:]
	}
	return append(lines, string(rest))
}
