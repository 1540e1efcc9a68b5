package rule

import (
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// maxHullWork is the most evaluations that are spent on one hull.
const maxHullWork = 1 << 12

// hull is a piece of an output's range that has every value at which an item gives some one result.
//
// An item that changes too often to be settled by cuts is always masked, and a cheaper view that
// shows it may be missed. A narrow hull proves that there is none: with the item shown, the group
// of that result lies inside the hull.
type hull struct {
	output int
	piece  model.Piece
}

// hull returns a hull of the item that the cutter has prepared, at the combination of its other sources
// that was tried last. It reports false if the item has no result at the point that it looks at.
func (c *cutter) hull() (hull, bool) {
	low, high, _ := c.w.Extent(c.output)
	last := c.domain.Points() - 1
	point := min(c.domain.PointOf(low*(1-goldenCut)+high*goldenCut), last)
	result, ok := c.constantOn(point, point)
	if !ok {
		return hull{}, false
	}
	c.work = 0
	from, _ := c.outermost(0, point, result, true)
	to, _ := c.outermost(point, last, result, false)
	return hull{output: c.output, piece: model.RangePiece(c.domain, from, to)}, true
}

// outermost returns the lowest or the highest point of a stretch at which the item may give a result.
// It reports false if there is none.
func (c *cutter) outermost(from, to int64, result value.Value, lowest bool) (int64, bool) {
	if !c.mayGive(from, to, result) {
		return 0, false
	}
	if from == to || c.work > maxHullWork {
		if lowest {
			return from, true
		}
		return to, true
	}
	middle := from + (to-from)/2
	halves := [2][2]int64{{from, middle}, {middle + 1, to}}
	if !lowest {
		halves[0], halves[1] = halves[1], halves[0]
	}
	if point, ok := c.outermost(halves[0][0], halves[0][1], result, lowest); ok {
		return point, true
	}
	return c.outermost(halves[1][0], halves[1][1], result, lowest)
}

func (c *cutter) mayGive(from, to int64, result value.Value) bool {
	found, err := c.evaluate(from, to)
	switch {
	case err != nil:
		return true
	case found.Interval != nil:
		return found.Interval.Has(result)
	}
	return found.Value == result
}

// mustMask reports whether an item's hull proves that no view which shows it gains as much as needed.
func (m *masker) mustMask(item int, needed float64) bool {
	h, ok := m.table.hulls[item]
	alone := m.demand.Item == model.Joint && len(m.table.outputs) == 1
	if !ok || !alone && m.demand.Item != h.output {
		return false
	}
	var extent model.Extent
	extent.Add(h.piece)
	if m.w.Items[h.output].Domain.Nullable() {
		extent.Add(model.Piece{Size: 1}) // The empty cell may give the same result.
	}
	most := extent.Amount(m.demand)
	return most < needed || most <= m.demand.Exposed()
}
