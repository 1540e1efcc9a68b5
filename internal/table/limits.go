package table

// Limits on what is read, the same for every format. docs/runs.md states them.
const (
	MaxColumns = 1 << 17  // in a table
	MaxRow     = 16 << 20 // bytes in a row, and so in a cell
)
