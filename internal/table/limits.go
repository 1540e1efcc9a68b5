package table

import "github.com/scrim/scrim/internal/diag"

// Limits on what is read, the same for every format. docs/runs.md states them.
const (
	MaxColumns = 1 << 17  // in a table
	MaxRow     = 16 << 20 // bytes in a row, and so in a cell
)

// TooLong is the problem of a row past MaxRow.
func TooLong(at diag.Place) *diag.Error {
	return at.Errorf("the row is longer than the limit of %d MB", MaxRow>>20).
		Hint("look for a quote that is not closed; or put a name or a digest in place of a very large cell")
}

// TooWide is the problem of a table past MaxColumns.
func TooWide(at diag.Place) *diag.Error {
	return at.Errorf("the table has more than the limit of %d columns", MaxColumns).
		Hint("leave out the columns that the workflow does not name")
}

// TwoMarks is the problem of a number that can be read with either decimal mark.
func TwoMarks(at diag.Place, column string) *diag.Error {
	return at.Errorf("column %q has a number whose mark may be a decimal or a thousands separator", column).
		Hint("pass --decimal comma if 1,234 is less than 2, or --decimal point if it is more than 1000")
}
