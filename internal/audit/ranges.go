package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// This file finds worlds on ranges that are too long to try number by number.

const (
	// mostCounted is the most candidates that are worth finding one by one for an input on such a range.
	mostCounted = 1 << 20
)

// choices returns the members of a slot's set that a search can try. On a continuous range,
// those are the numbers that have been given a code.
func (p *part) choices(slot int, x set) set {
	c := &p.columns[slot]
	if x == anything && c.continuous {
		return p.below(int64(len(c.seen) + len(c.added)))
	}
	return x
}

// hasLargeOutput reports whether some measured output has too many numbers to try them all.
func (p *part) hasLargeOutput() bool {
	return slices.ContainsFunc(p.audited[0], func(con *constraint) bool { return p.tooLarge(con.out) })
}

// seedBase gives a recipient's search for a first world somewhere to start on long ranges: the middle
// of what interval evaluation leaves open.
func (p *part) seedBase() {
	for slot := range p.hidden {
		if p.columns[slot].continuous {
			p.columns[slot].find(p.domain(slot).Point(0), true)
		}
	}
	for bucket := range int32(p.buckets.len()) {
		for _, u := range p.buckets.of(bucket) {
			class, constraints := p.use(u)
			for i, con := range constraints {
				d := p.domain(con.out)
				if !p.usesIntervals(con.out) || !d.IsRange() {
					continue
				}
				var e extent
				if p.hiddenInput {
					e = p.extentOf(class, con.out)
				} else {
					e = p.bucketExtent(bucket, i)
				}
				middle := value.Value{}
				if e.low <= e.high {
					middle = d.Point(min(d.PointOf(e.low/2+e.high/2), d.Points()-1))
				}
				if k, ok := p.columns[con.out].find(middle, true); ok {
					p.row(class)[con.out] = k
				}
			}
		}
	}
}

// searchRanges moves each output on a long range by itself, as far as it will go either way.
// For a count on a continuous range, it then tries numbers spaced evenly between those ends.
func (t *attempt) searchRanges() {
	p := t.p
	for i, con := range t.constraints {
		d := p.domain(con.out)
		base := t.row[con.out]
		start := p.columns[con.out].value(base)
		worthwhile := p.columns[con.out].continuous || p.demand.OnSpread() && p.size(t.allowed[con.out]) >= bisectFrom
		if !d.IsRange() || !worthwhile || start.Kind() != value.Number || p.wantsEmpty(t.id, i) || t.over() {
			continue
		}
		open := p.spanOf(con.out, t.allowed[con.out])
		if p.usesIntervals(con.out) {
			open = open.overlap(p.bucketExtent(p.inputs[t.id].bucket, i).span)
		}
		first, last := pointsWithin(d, open)
		from := d.PointOf(start.Float())
		low := d.Point(t.farthest(con.out, from, min(first, from))).Float()
		high := d.Point(t.farthest(con.out, from, max(last, from))).Float()
		if !p.demand.OnSpread() && low < high {
			n := min(t.need, mostCounted)
			for k := 1.0; k <= n && !t.over(); k++ {
				share := k / (n + 1)
				t.tryValue(con.out, value.Num(low*(1-share)+high*share))
			}
		}
		t.row[con.out] = base
	}
}

// farthest returns a point of a slot's range that has a world, as near to edge as bisection
// from a good point gets. The edge itself is tried first, as the upper bound is often exact.
func (t *attempt) farthest(slot int, good, edge int64) int64 {
	d := t.p.domain(slot)
	for next := edge; next != good && !t.over(); next = good + (edge-good)/2 {
		if t.tryValue(slot, d.Point(next)) {
			good = next
		} else {
			edge = next
		}
	}
	return good
}

func (t *attempt) tryValue(slot int, v value.Value) bool {
	k, ok := t.p.columns[slot].find(v, true)
	if !ok {
		return false
	}
	t.row[slot] = k
	return t.try()
}
