package audit

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// emptiness is what is known of one cell of an output that is marked nullable: public.
type emptiness = code

const (
	filled emptiness = iota
	empty
	eitherWay // the runs lack the cell
)

// A pattern says which of a demand's outputs are known to be empty in a run, and what follows from that.
type pattern struct {
	least, most float64 // of the idle outputs
	waived      bool    // every measured output is empty
	mayBeWaived bool    // or may be
	uncertain   bool    // the runs do not say whether some output is empty
}

// publicNull returns those of a demand's outputs whose emptiness is no secret.
func (a *Auditor) publicNull(d model.Demand, ports []int) (public []int) {
	for _, port := range ports {
		if a.w.Items[a.w.Steps[d.Step].Outputs[port]].PublicNull {
			public = append(public, port)
		}
	}
	return public
}

func (a *Auditor) emptiness(run, item int) emptiness {
	switch {
	case !a.runs.Has(item):
		return eitherWay
	case a.runs.At(run, item).Kind() == value.Null:
		return empty
	}
	return filled
}

func (c *counter) places() int { return len(c.a.w.Steps[c.demand.Step].Places) }

// listCases sorts each place in each run into a case.
func (c *counter) listCases() {
	w := c.a.w
	places := w.Steps[c.demand.Step].Places
	public := c.a.publicNull(c.demand, w.Ports(c.demand))
	c.cases = newTuples(len(c.parts) + 1)
	c.caseOf = make([]int32, c.a.runs.Len()*len(places))
	c.patterns = nil
	patterns := newTuples(len(public))
	cells := make([]emptiness, len(public))
	questions := make([]code, len(c.parts)+1)
	for at := range c.caseOf {
		if at > 0 && len(c.parts)+len(public) == 0 {
			break // They are all in the first case.
		}
		for i, port := range public {
			cells[i] = c.a.emptiness(at/len(places), w.Steps[places[at%len(places)]].Outputs[port])
			if cells[i] == eitherWay && len(c.parts) == 1 && !c.parts[0].mayBeEmpty(at, port) {
				cells[i] = filled
			}
		}
		if at == 0 || len(public) > 0 {
			id, fresh := patterns.add(cells)
			if fresh {
				c.patterns = append(c.patterns, c.newPattern(public, cells))
			}
			questions[len(c.parts)] = code(id)
		}
		for i, p := range c.parts {
			questions[i] = code(p.questionOf[at])
		}
		c.caseOf[at], _ = c.cases.add(questions)
	}
}

func (c *counter) newPattern(public []int, cells []emptiness) pattern {
	d := c.demand
	measured := len(c.a.w.Ports(d))
	pt := pattern{least: d.Exposed(), most: d.Exposed()}
	pt.mayBeWaived = len(public) == measured && !slices.Contains(cells, filled)
	pt.uncertain = slices.Contains(cells, eitherWay)
	pt.waived = pt.mayBeWaived && !pt.uncertain
	for _, port := range c.idle {
		cell := filled
		i := slices.Index(public, port)
		if i >= 0 {
			cell = cells[i]
		}
		least, most := c.a.wholeDomain(d, port)
		// If the one measured output may be empty, the demand is either waived or holds for the other values.
		if cell == filled || measured == 1 {
			pt.least = combine(d, pt.least, least)
		}
		if cell != empty {
			pt.most = combine(d, pt.most, most)
		}
	}
	return pt
}

// leastWithoutSearch returns the lower bound that the idle outputs give by themselves.
func (c *counter) leastWithoutSearch() float64 {
	least := ceiling(c.demand)
	for _, pt := range c.patterns {
		if !pt.waived {
			least = min(least, pt.least)
		}
	}
	return c.unlessAllWaived(least)
}

// unlessAllWaived returns the least amount over the cases. If the demand is waived in every run, it
// returns just what the demand asks for, as there is nothing to measure.
func (c *counter) unlessAllWaived(least float64) float64 {
	if math.IsInf(least, 1) || !slices.ContainsFunc(c.patterns, func(pt pattern) bool { return !pt.waived }) {
		return max(c.demand.Required(), c.floor)
	}
	return least
}

// wholeDomain returns bounds on a demand's amount for one output that can take any value.
func (a *Auditor) wholeDomain(d model.Demand, port int) (least, most float64) {
	least = ceiling(d)
	public := a.publicNull(d, []int{port}) != nil
	for _, place := range a.w.Steps[d.Step].Places {
		out := a.w.Steps[place].Outputs[port]
		if a.w.Items[out].Domain == nil {
			a.seen(out)
		}
		free := a.w.Free(d, out, a.counted)
		least = min(least, free)
		if !d.OnSpread() {
			dict := a.dictionary(out)
			free = float64(dict.most)
			if public && dict.emptyCode() >= 0 && dict.listed != nil {
				free--
			}
		}
		most = max(most, least, free)
	}
	return least, most
}
