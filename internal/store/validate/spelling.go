package validate

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// published returns the cells of v, which c has loaded, as a view has them. A listed value has
// one spelling there, as the choice among several could tell what the value does not.
// The result may use the memory of buffer.
func (c *column) published(v, buffer *table.Vector) table.Vector {
	if len(c.respelt) == 0 {
		return *v
	}
	buffer.Reset()
	left := c.respelt
	for row := range c.codes {
		cell := v.Cell(row)
		if len(left) > 0 && left[0] == row {
			left = left[1:]
			if c.changes(v, row) {
				cell.Text = []byte(c.at(row).String())
				cell.Null = c.at(row).Kind() == value.Null
			}
		}
		buffer.Append(cell)
	}
	return *buffer
}

// changesCells reports whether a view changes any cell of v, which c has loaded.
func (c *column) changesCells(v *table.Vector) bool {
	return slices.ContainsFunc(c.respelt, func(row int) bool { return c.changes(v, row) })
}

// changes reports whether a view respells a row that is in c.respelt. A typed
// cell stays as it is, unless it is a NaN that stands for an empty one.
func (c *column) changes(v *table.Vector, row int) bool {
	t := v.Cell(row).Type
	return t == table.Untyped || t == table.String || c.at(row).Kind() == value.Null
}
