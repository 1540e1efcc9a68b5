package typed

import (
	"bytes"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// Marks settles the decimal mark of numbers that people typed in as text.
type Marks struct {
	given string // by the user
	seen  Evidence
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
		m.seen.Add(string(c.Text))
	}
}

// Idle reports whether Settle leaves every cell as it is.
func (m *Marks) Idle() bool {
	amongCommas := m.given == "" && m.seen.Comma && !m.seen.Point
	return m.given != value.Comma && !amongCommas
}

// Settle makes a number of such a text under --decimal comma. Without the flag,
// it refuses a 1.234 that stands among decimal commas.
func (m *Marks) Settle(c *table.Cell, at diag.Place, column string) error {
	if m.Idle() || !mayBeNumber(*c) {
		return nil
	}
	plain, ok := value.PlainNumber(string(c.Text), ',')
	n, valid := value.SplitNumber([]byte(plain))
	hasFraction := bytes.IndexByte(c.Text, ',') >= 0
	mayBeAddress := !hasFraction && bytes.Count(c.Text, []byte(".")) > 1
	switch {
	case !ok || !valid || mayBeAddress:
	case m.given == value.Comma:
		c.Text = []byte(plain)
		c.Type = NumberType(n, c.Text)
	case !hasFraction:
		return table.TwoMarks(at, column)
	}
	return nil
}

// Evidence is what some cells say of their decimal mark.
type Evidence struct {
	Point bool // some cell is a number only if the mark is a point
	Comma bool // some cell is a number only if the mark is a comma
}

// Add takes a cell into account.
func (e *Evidence) Add(cell string) {
	_, point := value.PlainNumber(cell, '.')
	_, comma := value.PlainNumber(cell, ',')
	e.Point = e.Point || point && !comma
	e.Comma = e.Comma || comma && !point
}
