package audit

import (
	"cmp"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/solver/sat"
)

// span is the numbers from low to high. It has none if low is above high.
type span struct{ low, high float64 }

var (
	noNumbers  = span{low: math.Inf(1), high: math.Inf(-1)}
	allNumbers = span{low: math.Inf(-1), high: math.Inf(1)}
)

func (s span) hull(t span) span    { return span{low: min(s.low, t.low), high: max(s.high, t.high)} }
func (s span) overlap(t span) span { return span{low: max(s.low, t.low), high: min(s.high, t.high)} }

// with returns the span that has v too, if that is a number.
func (s span) with(v value.Value) span {
	if v.Kind() != value.Number {
		return s
	}
	return s.hull(span{low: v.Float(), high: v.Float()})
}

// spans is what is known of one input under a demand for a spread. Only a candidate
// that widens the span found is worth finding.
type spans struct{ found, possible span }

// spreadOf measures a span in the demand's units.
func (p *part) spreadOf(s span) float64 {
	if s.low < s.high && (math.IsInf(s.low, 0) || math.IsInf(s.high, 0)) {
		return math.Inf(1)
	}
	return p.demand.Spread.Of(s.low, s.high)
}

// valueOf returns the value of an output that is given in common codes.
func (p *part) valueOf(con *constraint, k code) value.Value {
	if con.pooled() {
		return p.pool.value(k)
	}
	return p.columns[con.out].value(k)
}

// spanOf returns the span of the numbers in a slot's set.
func (p *part) spanOf(slot int, x set) span {
	c := &p.columns[slot]
	if x == anything {
		return allNumbers
	}
	s := noNumbers
	for i := int64(0); i < p.size(x); i++ {
		s = s.with(c.value(p.nth(x, i)))
		// The codes of a range rise with its numbers, and the empty cell comes last.
		if c.listed.Grid() != nil {
			i = max(i, p.size(x)-3)
		}
	}
	return s
}

// widen tries outputs from the outside in, as only the lowest and the highest matter.
func (t *attempt) widen() {
	p := t.p
	con := t.constraints[0]
	c := &p.columns[con.out]
	x := t.allowed[con.out]
	if p.size(x) > model.MaxRows {
		p.cutShort = true
		return
	}
	if c.listed.Grid() == nil {
		codes := make([]code, p.size(x))
		for i := range codes {
			codes[i] = p.nth(x, int64(i))
		}
		slices.SortFunc(codes, func(a, b code) int { return value.Compare(c.value(a), c.value(b)) })
		t.fromBothEnds(int64(len(codes)), func(i int64) code { return codes[i] })
		return
	}
	t.fromBothEnds(p.size(x), func(i int64) code { return p.nth(x, i) })
}

// fromBothEnds tries n codes, which are in rising order apart from the empty cell's. It goes up from the
// lowest until one has a world, and then down from the highest.
func (t *attempt) fromBothEnds(n int64, at func(i int64) code) {
	con := t.constraints[0]
	for _, index := range []func(i int64) int64{
		func(i int64) int64 { return i },
		func(i int64) int64 { return n - 1 - i },
	} {
		for i := range n {
			if t.over() {
				return
			}
			t.row[con.out] = at(index(i))
			if t.try() && t.p.columns[con.out].value(t.row[con.out]).Kind() == value.Number {
				break
			}
		}
	}
}

// widen asks for worlds that run an input and get an output outside the span found so far.
func (f *formula) widen(id int32, need float64, conflicts int64) {
	p := f.p
	q, ok := f.newQuestion(id)
	defer q.close()
	if !ok {
		return
	}
	lead := p.audited[0][0]
	var left []code // the outputs that are not yet ruled out
	for _, r := range q.callers {
		con := r.constraints[0]
		for n := range p.size(f.cells[r.i][con.out]) {
			left = append(left, p.common(con, con.out, p.nth(f.cells[r.i][con.out], n)))
		}
	}
	slices.SortFunc(left, cmp.Compare)
	left = slices.Compact(left)

	in := &p.inputs[id]
	covered := p.spans[id].found
	runs := in.runs() // some model runs the input
	for !runs || p.spreadOf(covered) < min(need, p.spreadOf(p.spans[id].possible)) {
		left = slices.DeleteFunc(left, func(k code) bool {
			inside := runs && covered.with(p.valueOf(lead, k)) == covered
			if inside {
				q.exclude([]code{k})
			}
			return inside
		})
		status, output := q.next(conflicts)
		if status == sat.Unsat && f.complete {
			p.spans[id].possible = p.spans[id].possible.overlap(covered)
			if !runs {
				in.most = 0
			}
		}
		if status != sat.Sat || p.spend(int64(len(left))) {
			return
		}
		runs = true
		covered = covered.with(p.valueOf(lead, output[0]))
	}
}
