package mincost

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// budget is what all searches of one call share. Work is counted in entries
// touched, never in time, so a call that finishes always does the same.
type budget struct {
	ctx      context.Context
	work     int
	stopAt   int // searches give up at this much work
	held     int // the size of the models that open nodes keep alive
	knapsack knapsack

	// between is called between nodes, to give other methods a turn.
	between func()
}

// reduceWork is the work of reducing a model, as a multiple of its size.
const reduceWork = 8

// spend counts work, and reports whether to stop.
func (e *budget) spend(work int) bool {
	e.work += work
	return e.work >= e.stopAt || e.ctx.Err() != nil
}

// search is a depth-first branch and bound for solutions cheaper than upper.
type search struct {
	*budget
	best  []bool // nil if none was found
	upper int64
	open  []node
}

// node is a model with decisions yet to be applied.
type node struct {
	m     *model
	dec   decisions // empty if m is reduced already
	paid  int64     // the cost of the items that were chosen on the way to m
	lower int64     // includes paid
	up    *backMapping
	depth int
}

// backMapping turns a solution of a node's reduced model into one of the model that it was reduced from.
type backMapping struct {
	places    []place
	solutions [][]bool // by part, but for the node's own
	part      int
	up        *backMapping
}

func newSearch(m *model, upper int64, e *budget) *search {
	s := &search{budget: e, upper: upper}
	s.push(node{m: m})
	return s
}

func (s *search) push(n node) {
	s.open = append(s.open, n)
	s.held += n.m.size()
}

func (s *search) pop() node {
	last := len(s.open) - 1
	n := s.open[last]
	s.open[last], s.open = node{}, s.open[:last]
	s.held -= n.m.size()
	return n
}

// lower is upper, or a cost below which there is no solution.
func (s *search) lower() int64 {
	lower := s.upper
	for _, n := range s.open {
		lower = min(lower, n.lower)
	}
	return lower
}

// run reports whether it finished the search. If not, it cannot be resumed.
func (s *search) run() bool {
	for len(s.open) > 0 && !s.spend(0) {
		s.step()
		if s.between != nil {
			s.between()
		}
	}
	for _, n := range s.open {
		s.held -= n.m.size()
	}
	return len(s.open) == 0
}

// step replaces the last open node with what is left of it.
func (s *search) step() {
	n := s.pop()
	if n.lower >= s.upper {
		return
	}
	if n.dec.item == nil {
		s.bound(n)
		return
	}
	s.spend(reduceWork * n.m.size())
	red := n.m.reduce(n.dec.clone())
	if red != nil && !s.descend(n, red) {
		s.push(n)
	}
}

// found records a solution that costs less than upper.
func (s *search) found(chosen []bool, cost int64, up *backMapping) {
	for ; up != nil; up = up.up {
		up.solutions[up.part] = chosen
		chosen = lift(up.places, up.solutions)
	}
	s.best = chosen
	s.upper = cost
}

// descend solves all parts of a reduction but the largest, which it opens as a
// node. Each is at most half the whole, so searches nest only log n deep. It
// returns false if it had to stop.
func (s *search) descend(n node, red *reduction) bool {
	paid := n.paid + red.paid
	if len(red.parts) == 0 {
		if paid < s.upper {
			s.found(lift(red.place, nil), paid, n.up)
		}
		return true
	}
	order := upTo(len(red.parts))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(red.parts[a].size(), red.parts[b].size()) })
	up := &backMapping{
		places:    red.place,
		solutions: make([][]bool, len(order)),
		part:      int(order[len(order)-1]),
		up:        n.up,
	}
	if len(order) > 1 {
		lower := make([]int64, len(order))
		var rest int64
		for i, m := range red.parts {
			r := newRelaxation(m, s.budget)
			lower[i] = roundUp(r.lessRoundingError(r.certify()), 1)
			rest += lower[i]
		}
		for _, i := range order[:len(order)-1] {
			if paid+rest >= s.upper {
				return true
			}
			rest -= lower[i]
			sub := newSearch(red.parts[i], s.upper-paid-rest, s.budget)
			sub.open[0].depth = n.depth
			if !sub.run() {
				return false
			}
			if sub.best == nil {
				return true
			}
			up.solutions[i] = sub.best
			paid += sub.upper
		}
	}
	s.push(node{m: red.parts[up.part], paid: paid, lower: max(n.lower, paid), up: up, depth: n.depth})
	return true
}

// roundUp returns the first multiple of unit that is not below a bound.
func roundUp(bound float64, unit int64) int64 {
	return (int64(math.Ceil(bound)) + unit - 1) / unit * unit
}

// bound relaxes a reduced node, and closes, narrows or splits it.
func (s *search) bound(n node) {
	unit := n.m.unit()
	// target is the most that a better solution of the node's model can cost.
	target := func() float64 { return float64((s.upper - n.paid - 1) / unit * unit) }
	r := newRelaxation(n.m, s.budget)
	if n.depth == 0 {
		r.improve(target(), 500, 0.05)
	} else {
		r.improve(target(), 60, 0.5) // it starts from its parent's shares
	}
	lower := r.certify()
	n.lower = max(n.lower, n.paid+roundUp(r.lessRoundingError(lower), unit))
	if n.lower >= s.upper {
		return
	}
	a := r.round()
	if n.paid+a.total < s.upper {
		s.found(a.chosen(), n.paid+a.total, n.up)
		if n.lower >= s.upper {
			return
		}
	}
	p := r.probe()
	var ok bool
	n.dec, ok = r.decide(lower, target(), p)
	if !ok {
		return
	}
	if n.dec.narrows() {
		s.push(n)
		return
	}

	b := r.branchItem(n.dec)
	n.depth++
	without := n
	with := n
	without.dec = n.dec.clone()
	without.dec.item[b] = banned
	without.lower = max(n.lower, n.paid+roundUp(r.lessRoundingError(lower+p.ifBanned[b]), unit))
	with.lower = max(n.lower, n.paid+roundUp(r.lessRoundingError(lower+p.ifPaid[b]), unit))
	for _, c := range r.alwaysWith(b) {
		if with.dec.item[c] == banned {
			s.push(without)
			return
		}
		with.dec.item[c] = paid
	}
	// The side that the mixture leans to is searched first.
	if r.usage(b) < 0.3 {
		with, without = without, with
	}
	s.push(without)
	s.push(with)
}
