package rehearse

import (
	"math"

	"github.com/scrim/scrim/internal/audit/rehearse/learn"
	"github.com/scrim/scrim/internal/model/value"
)

// maxPoints is how many rows a chart shows.
const maxPoints = 200

// points returns some rows for the charts. A category with no declared domain has no order to
// draw it in, and so no points.
func (r *rehearsal) points(item int, s *scorer, learned []value.Value) []Point {
	domain := r.w.Items[item].Domain
	if !s.numeric && !domain.Listed() {
		return nil
	}
	place := func(cell value.Value) float64 {
		if s.numeric {
			return cell.Float()
		}
		position, _ := domain.Find(cell)
		return float64(position)
	}
	var ranges []learn.Interval
	if r.view.Columns[item] == nil {
		ranges = r.rival.Ranges(item)
	}
	var points []Point
	for _, row := range thin(s.rows, maxPoints) {
		truth := place(s.truth[row])
		p := Point{Truth: truth, Learned: math.NaN(), Low: truth, High: truth}
		if learned != nil {
			p.Learned = place(s.estimate(learned, row))
		}
		if ranges != nil {
			p.Low = ranges[row].Low
			p.High = ranges[row].High
		}
		points = append(points, p)
	}
	return points
}
