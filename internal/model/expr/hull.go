package expr

import "github.com/scrim/scrim/internal/model/value"

// Hull gathers the bounds of a great many values quickly. It keeps a few texts, and of the numbers
// only the lowest and the highest. The zero Hull has none.
type Hull struct {
	numbers    interval
	hasNumbers bool
	others     Bounds
}

// Add widens the hull to hold v. It does not keep v's text, which may be borrowed.
func (h *Hull) Add(v value.Value) {
	switch {
	case v.Kind() != value.Number:
		if !h.others.Has(v) {
			h.others.add(scalarOf(v.Clone()))
		}
	case h.hasNumbers:
		h.numbers = h.numbers.hull(point(v.Float()))
	default:
		h.numbers = point(v.Float())
		h.hasNumbers = true
	}
}

// Bounds returns bounds that hold every value added.
func (h *Hull) Bounds() Bounds {
	b := h.others
	if h.hasNumbers {
		b.addInterval(h.numbers)
	}
	return b
}
