package mincost

import (
	"math/rand/v2"
	"slices"
)

// circuit is a layered workflow under the downstream rule: each item depends on
// fanIn items of the layer before, and each demand asks for some of its outputs.
type circuit struct {
	layers, width, fanIn int
	demands, outputs     int
	most                 int      // outputs that a demand needs
	gains                []uint64 // 2 if empty
}

func (c circuit) problem(r *rand.Rand) *Problem {
	p := &Problem{}
	for v := range c.layers * c.width {
		p.Cost = append(p.Cost, 1+r.Int64N(9))
		for i := 0; i < c.fanIn && v >= c.width; i++ {
			p.Implies = append(p.Implies, Arc{From: Var((v/c.width-1)*c.width + r.IntN(c.width)), To: Var(v)})
		}
	}
	unused := make([][]int, c.layers)
	for range c.demands {
		layer := r.IntN(max(1, c.layers-1))
		if len(unused[layer]) < c.outputs {
			unused[layer] = r.Perm(c.width)
		}
		d := Demand{AtLeast: 1 << (1 + r.IntN(c.most)), Term: Term{Op: Product}}
		for _, v := range unused[layer][:c.outputs] {
			leaf := Term{Var: Var(layer*c.width + v), Gain: 2}
			if len(c.gains) > 0 {
				leaf.Gain = c.gains[r.IntN(len(c.gains))]
			}
			d.Term.Terms = append(d.Term.Terms, leaf)
		}
		unused[layer] = unused[layer][c.outputs:]
		p.Demands = append(p.Demands, d)
	}
	return p
}

// hittingSet asks for one variable from each of some random sets.
func hittingSet(r *rand.Rand, vars, sets, size int, maxCost int64) *Problem {
	p := &Problem{}
	for range vars {
		p.Cost = append(p.Cost, 1+r.Int64N(maxCost))
	}
	for range sets {
		d := Demand{AtLeast: 2, Term: Term{Op: Max}}
		for _, v := range r.Perm(vars)[:2+r.IntN(size-1)] {
			d.Term.Terms = append(d.Term.Terms, Term{Var: Var(v), Gain: 2})
		}
		p.Demands = append(p.Demands, d)
	}
	return p
}

// tree is a workflow in which each item has one parent among the last window
// items, and some items have a demand over their children.
func tree(r *rand.Rand, items, window int) *Problem {
	p := &Problem{Cost: []int64{1}}
	for len(p.Cost) < items {
		parent := Var(len(p.Cost) - 1 - r.IntN(min(window, len(p.Cost))))
		d := Demand{AtLeast: 2 << r.IntN(2), Term: Term{Op: Product}}
		for range 2 + r.IntN(3) {
			child := Var(len(p.Cost))
			p.Cost = append(p.Cost, 1+r.Int64N(9))
			p.Implies = append(p.Implies, Arc{From: parent, To: child})
			d.Term.Terms = append(d.Term.Terms, Term{Var: child, Gain: 2 + r.Uint64N(2)})
		}
		if r.IntN(2) == 0 {
			p.Demands = append(p.Demands, d)
		}
	}
	return p
}

// withChain adds a long chain, and to each demand the alternative of choosing
// the chain from some link on.
func withChain(r *rand.Rand, p *Problem, links int) *Problem {
	first := len(p.Cost)
	p.Cost = append(p.Cost, slices.Repeat([]int64{1}, links)...)
	for v := first + 1; v < len(p.Cost); v++ {
		p.Implies = append(p.Implies, Arc{From: Var(v - 1), To: Var(v)})
	}
	for i := range p.Demands {
		d := &p.Demands[i]
		link := Term{Var: Var(first + i*links/len(p.Demands)), Gain: d.AtLeast}
		d.Term = Term{Op: Max, Terms: []Term{d.Term, link}}
	}
	return p
}
