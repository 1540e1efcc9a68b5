package typed

import (
	"bytes"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// Marks settles the decimal mark of numbers that people typed in as text.
type Marks struct {
	given        string
	point, comma bool // whether some text can only be read with that mark
}

// NewMarks goes by the user's word. A view has only plain numbers.
func NewMarks(o table.Options) *Marks {
	if o.Published {
		return &Marks{given: value.Point}
	}
	return &Marks{given: o.Decimal}
}

func mayBeNumber(c table.Cell) bool {
	return c.Type == table.String && len(c.Text) < 48 && bytes.ContainsAny(c.Text, ".,")
}

// See takes a cell of the first rows as evidence.
func (m *Marks) See(c table.Cell) {
	if mayBeNumber(c) {
		_, point := value.PlainNumber(string(c.Text), '.')
		_, comma := value.PlainNumber(string(c.Text), ',')
		m.point, m.comma = m.point || point && !comma, m.comma || comma && !point
	}
}

// Settle makes a number of such a text under --decimal comma. Without the flag,
// it refuses a 1.234 that stands among decimal commas.
func (m *Marks) Settle(c *table.Cell, at diag.Place, column string) error {
	wary := m.given == "" && m.comma && !m.point
	if m.given != value.Comma && !wary || !mayBeNumber(*c) {
		return nil
	}
	plain, ok := value.PlainNumber(string(c.Text), ',')
	n, valid := SplitNumber([]byte(plain))
	switch fraction := bytes.IndexByte(c.Text, ',') >= 0; {
	case !ok || !valid || !fraction && bytes.Count(c.Text, []byte(".")) > 1: // that may be an address, and is no other number
	case !wary:
		c.Text = []byte(plain)
		c.Type = n.Type(c.Text)
	case !fraction:
		return table.TwoMarks(at, column)
	}
	return nil
}
