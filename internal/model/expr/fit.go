package expr

import (
	"cmp"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// Rounded returns the bounds of what grid.Nearest gives for the values within b. The grid may be nil.
func (b Bounds) Rounded(grid *value.Grid) Bounds {
	if grid == nil {
		return b
	}
	result := Bounds{anyText: b.anyText}
	if b.hasInterval {
		x := interval{
			low:   grid.Nearest(value.Num(b.interval.low)).Float(),
			high:  grid.Nearest(value.Num(b.interval.high)).Float(),
			whole: grid.Whole(),
		}
		// Nearest keeps order, except where numbers become too large for it and are left alone.
		_, _, scale := grid.Units()
		if b.interval.magnitude()*float64(scale) >= 1e15 && b.interval.low != b.interval.high {
			x.low -= grid.Step()
			x.high += grid.Step()
		}
		result.addInterval(x)
	}
	for _, s := range b.exact {
		result.add(scalarOf(grid.Nearest(s.value())))
	}
	return result
}

// Admitted returns the bounds of what d.Admit gives for the values within b, and whether d may
// refuse some of them. If d is a range with a step, b must have been Rounded to it.
func (b Bounds) Admitted(d *value.Domain) (result Bounds, mayRefuse bool) {
	for _, s := range b.exact {
		v, ok := d.Admit(s.value())
		if ok {
			result.add(scalarOf(v))
		}
		mayRefuse = mayRefuse || !ok
	}
	switch {
	case !b.hasInterval && !b.anyText:
		return result, mayRefuse
	case !d.IsRange() && !d.Listed():
		b.exact = nil
		return result.Union(b), mayRefuse
	case b.anyText:
		return OfDomain(d), true
	case d.IsRange():
		low, high := d.Ends()
		inside := interval{low: max(b.interval.low, low), high: min(b.interval.high, high), whole: b.interval.whole}
		if inside.low <= inside.high {
			result.addInterval(inside)
		}
		return result, mayRefuse || inside != b.interval
	}
	listed := 0
	for i := range int64(d.Size()) {
		v := d.At(i)
		if v.Plain().Kind() == value.Number && b.Has(v.Plain()) {
			result.add(scalarOf(v))
			if !v.IsCode() && b.interval.has(v.Float()) && v.Float() == math.Trunc(v.Float()) {
				listed++
			}
		}
	}
	return result, mayRefuse || !b.interval.whole || float64(listed) < b.interval.high-b.interval.low+1
}

// Span is the numbers from First to Last, both included.
type Span struct{ First, Last int64 }

// Codes returns the numbers of those values of a listed domain that are within b, in rising order.
func (b Bounds) Codes(d *value.Domain) []Span {
	var found []Span
	for _, s := range b.exact {
		if code, ok := d.Find(s.value()); ok {
			found = append(found, Span{First: code, Last: code})
		}
	}
	switch {
	case d.IsRange() && b.hasInterval:
		after := d.PointOf(math.Nextafter(b.interval.high, math.Inf(1)))
		found = append(found, Span{First: d.PointOf(b.interval.low), Last: after - 1})
	case !d.IsRange() && (b.hasInterval || b.anyText):
		for code := range int64(d.Size()) {
			if b.Has(d.At(code)) || b.Has(d.At(code).Plain()) {
				found = append(found, Span{First: code, Last: code})
			}
		}
	}
	slices.SortFunc(found, func(a, b Span) int { return cmp.Compare(a.First, b.First) })
	spans := found[:0]
	for _, span := range found {
		last := len(spans) - 1
		switch {
		case span.First > span.Last:
		case last >= 0 && span.First <= spans[last].Last+1:
			spans[last].Last = max(spans[last].Last, span.Last)
		default:
			spans = append(spans, span)
		}
	}
	return spans
}
