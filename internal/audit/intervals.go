package audit

import (
	"cmp"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// The filter tries values one by one. That cannot be done on a large or continuous range, or through a
// step with a tolerance. There, interval evaluation rules out whole stretches of an output's range: if no
// number of a stretch can give a row's visible cells, then none of them is a candidate.

const (
	// testsPerEnd is how many stretches may be tested to find one end of an output's span.
	testsPerEnd = 400
	// These are how much more a constraint costs on intervals than on values. Their sum is even,
	// so that the count of work still meets the points at which the clock is read.
	workPerLookup     = 4
	workPerExpression = 60
)

// intervals is the state of interval evaluation in one part.
type intervals struct {
	helpful     bool          // some constraint is an expression that the filter may not get through
	approximate bool          // and one of those has a tolerance
	domains     []expr.Bounds // by hidden slot
	box         []expr.Bounds // by slot: the row being tested
	boxed       int32         // its class, or -1
	arguments   []expr.Bounds // scratch
	gaveUp      int           // how many inputs findStretches could not finish
	byBucket    map[[2]int32]extent
}

// extent is the values that an output may have: numbers within a span, and perhaps the empty cell.
type extent struct {
	span
	empty bool
}

func (p *part) initIntervals() {
	// Nothing follows from an expression that reads a hidden item which may be anything.
	unbounded := func(slot int) bool {
		c := &p.columns[slot]
		return p.isHidden(slot) && !c.computed && !c.domain.Listed() && !c.domain.IsRange() && !p.derived(slot)
	}
	p.boxed = -1
	for _, con := range p.constraints {
		if !slices.ContainsFunc(con.ins, unbounded) {
			p.approximate = p.approximate || con.kind == approximate
			p.helpful = p.helpful || con.kind == approximate || con.kind == known && con.tab == nil
		}
	}
}

func (p *part) domain(slot int) *value.Domain { return p.columns[slot].domain }

// usesIntervals reports whether interval evaluation may narrow a hidden slot.
func (p *part) usesIntervals(slot int) bool {
	d := p.domain(slot)
	if !p.helpful || !p.isHidden(slot) {
		return false
	}
	return d.IsRange() && (p.approximate || d.Points() > shortRange) || p.approximate && d.Listed() && d.Size() <= 1024
}

// certainty says whether some values give a row its visible cells.
type certainty uint8

const (
	never certainty = iota // none of them does
	maybe
	surely // all of them do, as far as the known steps are concerned
)

// fits reports false if no row of a class can have a value within some bounds in a slot.
// With a slot of -1, it asks whether the class can have any row.
func (p *part) fits(class int32, slot int, within expr.Bounds) bool {
	return p.test(class, slot, within) != never
}

// test evaluates a class's row with some bounds in one slot, and the whole domain in each other free one.
func (p *part) test(class int32, slot int, within expr.Bounds) certainty {
	w := p.a.w
	answer := surely
	if p.boxed != class {
		p.fillBox(class)
	}
	copy(p.box, p.domains)
	if slot >= 0 {
		p.box[slot] = within
	}
	for _, con := range p.constraints {
		if con.kind != known && con.kind != approximate {
			continue
		}
		p.left -= workPerLookup
		if con.tab == nil {
			p.left -= workPerExpression
		}
		if p.stopped() {
			return maybe
		}
		inputs := w.Steps[con.step].Inputs
		p.arguments = append(p.arguments[:0], make([]expr.Bounds, len(inputs))...)
		for i, it := range w.Items[w.Steps[con.step].Outputs[con.port]].Needs {
			p.arguments[slices.Index(inputs, it)] = p.box[con.ins[i]]
		}
		result, mayFail := w.EvalBounds(con.step, con.port, p.arguments)
		values, all := result.Values()
		if all && len(values) == 0 {
			return never
		}
		if mayFail || !p.isHidden(con.out) && (!all || len(values) > 1) {
			answer = maybe
		}
		if p.isHidden(con.out) {
			p.box[con.out] = result
		} else if !result.Has(p.columns[con.out].value(p.row(class)[con.out])) {
			return never
		}
	}
	return answer
}

// fillBox puts in the box those visible cells of a class that public steps read.
func (p *part) fillBox(class int32) {
	if p.box == nil {
		p.box = make([]expr.Bounds, len(p.columns))
		for slot := range p.hidden {
			p.domains = append(p.domains, expr.OfDomain(p.domain(slot)))
		}
	}
	p.boxed = class
	for _, con := range p.constraints {
		for _, slot := range con.ins {
			if con.kind != private && !p.isHidden(slot) {
				p.box[slot] = expr.Exactly(p.columns[slot].value(p.row(class)[slot]))
			}
		}
	}
}

// emptyFits reports false if a slot cannot be empty in a row of a class.
func (p *part) emptyFits(class int32, slot int) bool {
	_, allowed := p.domain(slot).Admit(value.Value{})
	return allowed && (!p.usesIntervals(slot) || p.fits(class, slot, expr.Exactly(value.Value{})))
}

// extentOf bounds the values that a slot can have in a row of a class.
func (p *part) extentOf(class int32, slot int) extent {
	d := p.domain(slot)
	e := extent{span: noNumbers, empty: p.emptyFits(class, slot)}
	if !d.IsRange() {
		for i := range int64(d.Size()) {
			if p.fits(class, slot, expr.Exactly(d.At(i))) {
				e.span = e.with(d.At(i))
			}
		}
		return e
	}
	tests := testsPerEnd
	// end returns the point nearest to from, on the way to to, that is not ruled out.
	var end func(from, to int64) (int64, bool)
	end = func(from, to int64) (int64, bool) {
		tests--
		if tests < 0 || p.left < 0 {
			return from, true
		}
		if !p.fits(class, slot, expr.OfPoints(d, min(from, to), max(from, to))) {
			return 0, false
		}
		if from == to {
			return from, true
		}
		middle := from + (to-from)/2
		if point, ok := end(from, middle); ok {
			return point, true
		}
		if to > from {
			return end(middle+1, to)
		}
		return end(middle-1, to)
	}
	// Where the visible cells say little, the ends of the range fit, and need no search.
	quickEnd := func(from, to int64) (int64, bool) {
		tests = testsPerEnd
		if p.fits(class, slot, expr.OfPoints(d, from, from)) {
			return from, true
		}
		return end(p.closeIn(class, slot, from, to))
	}
	first, ok := quickEnd(0, d.Points()-1)
	if !ok {
		return e
	}
	last, ok := quickEnd(d.Points()-1, first)
	if ok {
		e.span = span{low: d.Point(first).Float(), high: d.Point(last).Float()}
	}
	return e
}

// closeIn shortens a stretch of a slot's range that is to be searched from one end. The real value fits, so
// the search can stop there. Where the visible cells say much, one test rules out all but the points near it.
func (p *part) closeIn(class int32, slot int, from, to int64) (int64, int64) {
	if !p.hasHiddenCells {
		return from, to
	}
	d := p.domain(slot)
	real := p.columns[slot].value(p.row(class)[slot])
	if real.Kind() != value.Number {
		return from, to
	}
	centre := d.PointOf(real.Float())
	direction := int64(cmp.Compare(from, centre))
	for distance := int64(64); distance < direction*(from-centre)/64; distance *= 64 {
		edge := centre + direction*distance
		if !p.fits(class, slot, expr.OfPoints(d, min(from, edge), max(from, edge))) {
			return edge - direction, centre
		}
	}
	return from, centre
}

// bucketExtent bounds the part's i-th output for any input of a bucket.
func (p *part) bucketExtent(bucket int32, i int) extent {
	key := [2]int32{bucket, int32(i)}
	all, ok := p.byBucket[key]
	if ok {
		return all
	}
	for n, u := range p.buckets.of(bucket) {
		class, constraints := p.use(u)
		slot := constraints[i].out
		one := extent{span: allNumbers, empty: true}
		if p.usesIntervals(slot) {
			one = p.extentOf(class, slot)
		}
		switch {
		case n == 0:
			all = one
		case p.hiddenInput: // Any one use may be the one that runs the input.
			all = extent{span: all.hull(one.span), empty: all.empty || one.empty}
		default: // They all run it.
			all = extent{span: all.overlap(one.span), empty: all.empty && one.empty}
		}
		if p.hiddenInput && p.leavesAll(all, slot) {
			break
		}
	}
	if p.byBucket == nil {
		p.byBucket = map[[2]int32]extent{}
	}
	p.byBucket[key] = all
	return all
}

// leavesAll reports whether an extent has the whole of a slot's range.
func (p *part) leavesAll(e extent, slot int) bool {
	d := p.domain(slot)
	if !d.IsRange() {
		return false
	}
	low, high := d.Ends()
	return e.low <= low && e.high >= high && (e.empty || !d.Nullable())
}

// boundByIntervals tightens the upper bound on an input.
func (p *part) boundByIntervals(id int32) {
	helps := slices.ContainsFunc(p.audited[0], func(con *constraint) bool { return p.usesIntervals(con.out) })
	if !helps {
		return
	}
	r := reach{count: 1, span: allNumbers}
	for i, con := range p.audited[0] {
		if p.wantsEmpty(id, i) {
			continue
		}
		if !p.usesIntervals(con.out) {
			r.count = r.count.Times(p.columns[con.out].most)
			continue
		}
		e := p.bucketExtent(p.inputs[id].bucket, i)
		n := valuesWithin(p.domain(con.out), e.span)
		if e.empty && !slices.Contains(p.public, con.port) {
			n = min(n+1, value.Many)
		}
		r = reach{count: r.count.Times(n), span: e.span}
	}
	p.limitTo(id, r)
}

// valuesWithin counts the values of a domain, other than the empty cell and the numbers outside a span.
func valuesWithin(d *value.Domain, s span) (n value.Count) {
	if d.IsRange() {
		first, last := pointsWithin(d, s)
		return saturated(d, value.Count(min(max(last-first+1, 0), int64(value.Many))))
	}
	for i := range int64(d.Size()) {
		if d.At(i).Kind() != value.Null && s.with(d.At(i)) == s {
			n++
		}
	}
	return n
}

// saturated turns a number of points of a range into an upper bound on its candidates. A lower bound counts a
// piece of a continuous range as having any number of values, and such a piece has 100,000 points or more.
func saturated(d *value.Domain, points value.Count) value.Count {
	if d.Continuous() && points >= 100_000 {
		return value.Many
	}
	return points
}

// pointsWithin returns the first and the last point of a range that are within a span.
func pointsWithin(d *value.Domain, s span) (first, last int64) {
	last = d.PointOf(s.high)
	if last == d.Points() || d.Point(last).Float() > s.high {
		last--
	}
	return d.PointOf(s.low), last
}

// tooLarge reports whether a slot's domain has too many numbers to try them all.
func (p *part) tooLarge(slot int) bool {
	d := p.domain(slot)
	return p.isHidden(slot) && d.IsRange() && d.Points() > model.MaxRows
}
