package audit

import (
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// The commonest part is one hidden number, and what public expressions make of it: a score and its grade.
// Bisection then cuts the number's range into stretches that are all candidates or have none. That settles
// both bounds in a few dozen tests, where listing the candidates might take millions.

const (
	// testsPerInput is how many stretches may be tested for one input.
	testsPerInput = 2048
	// patience is how many inputs may use up their tests before the part is left to the other stages.
	patience = 4
)

// hasStretches reports whether the part has that form, and a range that is worth cutting.
func (p *part) hasStretches() bool {
	if !p.independentRows() || len(p.ports) != 1 {
		return false
	}
	lead := p.audited[0][0]
	computed := 0
	for _, con := range p.constraints {
		if con != lead && con.kind != known {
			return false
		}
		if con != lead && p.isHidden(con.out) {
			computed++
		}
	}
	d := p.domain(lead.out)
	return computed == len(p.hidden)-1 && d.IsRange() && d.Points() >= bisectFrom
}

// findStretches measures all the candidates of an input.
func (p *part) findStretches(id int32, need float64) {
	slot := p.audited[0][0].out
	// A few candidates are quicker to find one by one.
	few := p.spans == nil && need < float64(bisectFrom) && !p.tooLarge(slot)
	if few || p.gaveUp >= patience || p.wantsEmpty(id, 0) {
		return
	}
	d := p.domain(slot)
	uses := p.buckets.of(p.inputs[id].bucket)
	possible := reach{span: noNumbers}
	tests := testsPerInput
	for todo := p.openPoints(uses, slot); len(todo) > 0; {
		first, last := todo[len(todo)-1][0], todo[len(todo)-1][1]
		todo = todo[:len(todo)-1]
		answer := maybe
		tests--
		if tests >= 0 {
			answer = p.testAll(uses, slot, expr.OfPoints(d, first, last))
		}
		switch {
		case answer == never:
			continue
		case answer == maybe && first < last && tests >= 0 && p.left >= 0:
			middle := first + (last-first)/2
			todo = append(todo, [2]int64{middle + 1, last}, [2]int64{first, middle})
			continue
		case answer == surely:
			p.addStretch(id, int(p.first[uses[0]]), first, last)
		}
		ends := span{low: d.Point(first).Float(), high: d.Point(last).Float()}
		possible = possible.plus(reach{count: value.Count(min(last-first+1, int64(value.Many))), span: ends})
	}
	if tests < 0 {
		p.gaveUp++
	}
	if d.Nullable() && p.public == nil && p.testAll(uses, slot, expr.Exactly(value.Value{})) != never {
		possible = possible.plus(reach{count: 1, span: noNumbers})
	}
	possible.count = saturated(d, possible.count)
	p.limitTo(id, possible)
}

// openPoints returns the stretch of a slot's range that is worth testing for some uses, if there is any.
func (p *part) openPoints(uses []int32, slot int) [][2]int64 {
	first := int64(0)
	last := p.domain(slot).Points() - 1
	for _, u := range uses {
		// Where the functions are listed, the filter looks their results up, which is quicker still.
		if p.helpful || p.columns[slot].listed == nil {
			break
		}
		class, _ := p.use(u)
		x := p.filter(upper).of(class)[slot]
		if x == none {
			return nil
		}
		first = max(first, p.nth(x, 0))
		last = min(last, p.nth(x, p.size(x)-1))
	}
	if first > last {
		return nil
	}
	return [][2]int64{{first, last}}
}

// testAll is test for the classes of some uses, which all run one input.
func (p *part) testAll(uses []int32, slot int, within expr.Bounds) certainty {
	all := surely
	for _, u := range uses {
		class, _ := p.use(u)
		all = min(all, p.test(class, slot, within))
		if all == never {
			break
		}
	}
	return all
}

// addStretch counts the numbers from point first to point last as candidates for an input, which a run had.
func (p *part) addStretch(id int32, run int, first, last int64) {
	piece := model.RangePiece(p.domain(p.audited[0][0].out), first, last)
	in := &p.inputs[id]
	in.stretched = min(in.stretched+piece.Size, value.Many)
	if p.spans != nil {
		p.spans[id].found = p.spans[id].found.with(piece.Low).with(piece.High)
	}
	if p.family != nil {
		p.family.Stretch(run, first, last)
	}
}
