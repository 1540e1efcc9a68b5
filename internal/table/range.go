package table

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/diag"
)

// Range is the cells of a sheet that hold a table, its header first. Rows and columns
// count from 1. A Bottom of 0 stands for the end of the sheet.
type Range struct{ Top, Left, Bottom, Right int }

// ParseRange reads a range such as B4:K20, or B4:K for all the rows from 4 on.
func ParseRange(text string) (Range, error) {
	const lastRow, lastColumn = 1 << 20, 1 << 14
	pattern := regexp.MustCompile(`^([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})?$`)
	parts := pattern.FindStringSubmatch(strings.ToUpper(strings.ReplaceAll(text, "$", "")))
	var r Range
	if parts != nil {
		r.Left, r.Right = columnNumber(parts[1]), columnNumber(parts[3])
		r.Top, _ = strconv.Atoi(parts[2])
		r.Bottom, _ = strconv.Atoi(parts[4])
	}
	backwards := r.Right < r.Left || r.Bottom != 0 && r.Bottom < r.Top
	if parts == nil || backwards || r.Right > lastColumn || max(r.Top, r.Bottom) > lastRow {
		return Range{}, diag.New("%q is not a range of cells", text).
			Hint("write it like B4:K20, header included, or B4:K for all the rows from there on")
	}
	return r, nil
}

func columnNumber(letters string) int {
	n := 0
	for _, letter := range letters {
		n = 26*n + int(letter-'A') + 1
	}
	return n
}
