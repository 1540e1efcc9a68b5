package model

import (
	"errors"

	"github.com/scrim/scrim/internal/model/value"
)

// Piece is some consecutive values of a domain: one value, or every number of a range from Low to High.
type Piece struct {
	Low, High value.Value
	// Size is how many values the piece certainly has, not counting any that another piece has too.
	Size value.Count
}

// Axis divides a listed domain into pieces, which together have all of its values.
type Axis struct {
	domain *value.Domain
	pieces []Piece // nil where each value is a piece of its own
}

// ListedAxis returns the axis with one piece for each value.
func ListedAxis(domain *value.Domain) Axis { return Axis{domain: domain} }

// CutAxis returns the axis that starts a new piece of a range at each of the cuts.
// They must be numbers of the range above its lowest, in rising order. The empty cell is a piece of its own.
func CutAxis(domain *value.Domain, cuts []float64) (Axis, error) {
	if !domain.IsRange() {
		return Axis{}, errors.New("only a range can be cut")
	}
	axis := Axis{domain: domain}
	var from int64
	for _, cut := range cuts {
		point := domain.PointOf(cut)
		if point <= from || point >= domain.Points() {
			return Axis{}, errors.New("its cuts are not rising numbers of the range")
		}
		axis.pieces = append(axis.pieces, RangePiece(domain, from, point-1))
		from = point
	}
	axis.pieces = append(axis.pieces, RangePiece(domain, from, domain.Points()-1))
	if domain.Nullable() {
		axis.pieces = append(axis.pieces, Piece{Size: 1})
	}
	return axis, nil
}

// Cut reports whether a piece of the axis may have more than one value.
func (a Axis) Cut() bool { return a.pieces != nil }

// Len returns the number of pieces, or value.Many if the domain is not listed.
func (a Axis) Len() value.Count {
	switch {
	case a.Cut():
		return value.Count(len(a.pieces))
	case a.domain.Listed():
		return a.domain.Size()
	}
	return value.Many
}

// At returns piece number i.
func (a Axis) At(i int) Piece {
	if a.Cut() {
		return a.pieces[i]
	}
	v := a.domain.At(int64(i))
	return Piece{Low: v, High: v, Size: 1}
}

// RangePiece returns the piece of a range from one of its points to another, both included.
func RangePiece(domain *value.Domain, from, to int64) Piece {
	piece := Piece{Low: domain.Point(from), High: domain.Point(to), Size: value.Count(to - from + 1)}
	if !domain.Continuous() {
		return piece
	}
	// A continuous piece has more values than can be counted, unless it is so thin
	// that it is little more than rounding. That is counted as no value at all.
	piece.Size = 0
	if !value.Thin(piece.Low.Float(), piece.High.Float()) {
		piece.Size = value.Many
	}
	return piece
}

// Extent measures the values that one item has in a group of candidates. Its zero value has none.
type Extent struct {
	count     value.Count
	low, high float64
	numbers   bool
}

// Add adds a piece that the extent does not have yet.
func (e *Extent) Add(piece Piece) {
	e.count = min(e.count+piece.Size, value.Many)
	if piece.Low.Kind() != value.Number {
		return
	}
	if !e.numbers {
		e.low = piece.Low.Float()
		e.high = piece.High.Float()
		e.numbers = true
	}
	e.low = min(e.low, piece.Low.Float())
	e.high = max(e.high, piece.High.Float())
}

// Amount returns the count or the spread of the values, whichever a demand is for.
func (e *Extent) Amount(d Demand) float64 {
	if d.OnSpread() {
		return d.Spread.Of(e.low, e.high)
	}
	return float64(max(e.count, 1))
}
