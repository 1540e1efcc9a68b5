package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// outcome is what is known of the amount that an input's candidates come to.
type outcome struct {
	least, most float64
	attainable  float64 // no search can raise least above this
	impossible  bool    // no world runs the input
}

// amountFound returns the amount that the worlds found so far give an input.
func (p *part) amountFound(id int32) float64 {
	if p.spans != nil {
		return p.spreadOf(p.spans[id].found)
	}
	return float64(max(p.inputs[id].found, p.inputs[id].stretched, 1))
}

// runs reports whether some world is known to have a candidate for the input.
func (in *input) runs() bool { return in.found > 0 || in.stretched > 0 }

// reached reports whether an input is known to run, with candidates that amount to need.
func (p *part) reached(id int32, need float64) bool {
	return p.inputs[id].runs() && p.amountFound(id) >= need
}

// mayNotRun reports whether it is still open if any world has a candidate for an input.
// That matters only where the runs lack the cells that would tell.
func (p *part) mayNotRun(id int32) bool {
	return !p.inputs[id].runs() && (p.guesses != nil || !p.hasHiddenCells && p.public != nil)
}

// exhausted notes that an input has no candidates besides those found.
func (p *part) exhausted(id int32) {
	in := &p.inputs[id]
	if p.spans != nil {
		p.spans[id].possible = p.spans[id].found
	}
	if p.spans == nil || !in.runs() {
		in.most = in.found
	}
}

// bounds returns bounds on the candidates of one input.
func (p *part) bounds(id int32) outcome {
	in := &p.inputs[id]
	known := outcome{
		least:      p.amountFound(id),
		most:       float64(in.most),
		attainable: in.attainable,
		impossible: in.most == 0,
	}
	if p.spans != nil {
		known.most = p.spreadOf(p.spans[id].possible)
	}
	if p.o.Lenient && p.hiddenInput && !in.forced && !known.impossible {
		all, atMost := p.allOutputs(id)
		known.most = atMost
		known.attainable = atMost
		if in.avoided {
			known.least = all
		}
	}
	return known
}

// allOutputs returns bounds on the amount that all outputs come to, over the part's ports.
func (p *part) allOutputs(id int32) (least, most float64) {
	least = p.demand.Exposed()
	most = least
	for i, port := range p.ports {
		if !p.wantsEmpty(id, i) {
			lo, hi := p.a.wholeDomain(p.demand, port)
			least = combine(p.demand, least, lo)
			most = combine(p.demand, most, hi)
		}
	}
	return least, most
}

// answer returns bounds that hold whichever input a question is about.
func (p *part) answer(question int32) outcome {
	if p.guesses == nil {
		return p.bounds(question)
	}
	all := outcome{least: ceiling(p.demand), attainable: ceiling(p.demand), impossible: true}
	for _, in := range p.guesses[question] {
		one := p.bounds(in)
		if !one.impossible {
			all.least = min(all.least, one.least)
			all.attainable = min(all.attainable, one.attainable)
			all.most = max(all.most, one.most)
			all.impossible = false
		}
	}
	return all
}

// Under nullable: public, only the candidates count that are empty where the real output is, and nowhere else.
// With one measured output that means the values that are not empty, as the demand is waived otherwise.

// wantsEmpty reports whether an input's candidates must be empty in the part's i-th output.
func (p *part) wantsEmpty(id int32, i int) bool {
	return p.emptyOutputs != nil && p.emptyOutputs[int(id)*len(p.ports)+i]
}

// counts reports whether a row's outputs are empty where an input's candidates must be, and nowhere else.
func (p *part) counts(id int32, constraints []*constraint, row []code) bool {
	for i, con := range constraints {
		if slices.Contains(p.public, con.port) && p.isEmpty(con.out, row[con.out]) != p.wantsEmpty(id, i) {
			return false
		}
	}
	return true
}

func (p *part) isEmpty(slot int, k code) bool { return p.columns[slot].value(k).Kind() == value.Null }

// counting returns the members of x that may count for an input, as the part's i-th output.
func (p *part) counting(id int32, i int, con *constraint, x set) set {
	if !slices.Contains(p.public, con.port) {
		return x
	}
	k := p.columns[con.out].emptyCode()
	switch {
	case p.wantsEmpty(id, i):
		return p.intersect(x, set(k))
	case k < 0:
		return x
	}
	return p.without(x, k)
}

// mayBeEmpty reports whether an output may have been empty, at one place in one run, for all that its row shows.
func (p *part) mayBeEmpty(at, port int) bool {
	i := slices.Index(p.ports, port)
	if i < 0 {
		return true
	}
	class := p.classOf[at/len(p.audited)]
	slot := p.audited[at%len(p.audited)][i].out
	x := p.filter(upper).of(class)[slot]
	k := p.columns[slot].emptyCode()
	return (x == anything || k >= 0 && p.has(x, k)) && p.emptyFits(class, slot)
}
