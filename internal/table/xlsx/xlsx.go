// Package xlsx reads a sheet of an Excel workbook, and writes a new workbook
// with one sheet and nothing else.
//
// It reads and writes the XML itself. excelize does not give the types of cells
// as it streams them, and slows the start of every command.
package xlsx

import (
	"bytes"

	"github.com/scrim/scrim/internal/table"
)

func init() {
	table.Register(&table.Format{
		Name: "xlsx", Extensions: []string{".xlsx"}, Seek: true,
		Sniff: func(head []byte) bool {
			return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte(compoundMagic))
		},
		Open: open, Create: create,
	})
}

// compoundMagic starts an .xls file, and a workbook with a password.
const compoundMagic = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

// What a sheet holds.
const (
	maxRows     = 1 << 20
	maxColumns  = 1 << 14
	maxCellText = 32767 // UTF-16 units
)

// columnName returns the letters of a column, which is counted from 0.
func columnName(c int) string {
	if c < 26 {
		return string(rune('A' + c))
	}
	return columnName(c/26-1) + columnName(c%26)
}

// parseReference reads one such as AB12. It reports false for any that no sheet has.
func parseReference(ref []byte) (column int, row int64, ok bool) {
	letters := 0
	for ; letters < len(ref) && letters < 3 && 'A' <= ref[letters] && ref[letters] <= 'Z'; letters++ {
		column = 26*column + int(ref[letters]-'A') + 1
	}
	number, ok := parseIndex(ref[letters:])
	return column - 1, int64(number), ok && number > 0 && column > 0 && column <= maxColumns
}

// parseIndex reads up to nine digits.
func parseIndex(digits []byte) (n int, ok bool) {
	for _, c := range digits {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = 10*n + int(c-'0')
	}
	return n, len(digits) > 0 && len(digits) <= 9
}
