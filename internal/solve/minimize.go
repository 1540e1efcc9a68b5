package solve

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
)

// ErrInfeasible says that some demand fails even with every variable chosen.
var ErrInfeasible = errors.New("a demand fails even with everything chosen")

// Minimize finds the cheapest choice that is closed under the implications and
// meets every demand. start is nil or a feasible choice to improve on.
//
// When ctx ends, Minimize returns the best choice so far and a true lower
// bound. The only error is ErrInfeasible.
func Minimize(ctx context.Context, p *Problem, start []bool) (Result, error) {
	n := len(p.Cost)
	s := &search{p: p, out: make([][]Var, n), in: make([][]Var, n), chosen: make([]bool, n), allowed: slices.Repeat([]bool{true}, n)}
	for _, a := range p.Implies {
		s.out[a.From] = append(s.out[a.From], a.To)
		s.in[a.To] = append(s.in[a.To], a.From)
	}
	if s.unmet(s.allowed) != nil {
		return Result{}, ErrInfeasible
	}
	best := Result{Chosen: slices.Clone(s.allowed)}
	if start != nil {
		best.Chosen = slices.Clone(start)
	}
	for v, c := range best.Chosen {
		if c {
			best.Cost += p.Cost[v]
		}
	}
	type branch struct {
		v    Var
		mark int
	}
	var open []branch
	for ctx.Err() == nil {
		if s.cost < best.Cost && s.unmet(s.allowed) == nil {
			if d := s.unmet(s.chosen); d != nil {
				v := s.freeLeaf(&d.Term)
				open = append(open, branch{v, len(s.trail)})
				s.fix(v, true)
				continue
			}
			best.Chosen, best.Cost = slices.Clone(s.chosen), s.cost
		}
		if len(open) == 0 {
			best.Bound = best.Cost
			break
		}
		b := open[len(open)-1]
		open = open[:len(open)-1]
		s.undo(b.mark)
		s.fix(b.v, false)
	}
	return best, nil
}

type search struct {
	p               *Problem
	out, in         [][]Var
	chosen, allowed []bool
	trail           []Var
	cost            int64
}

func (s *search) free(v Var) bool { return s.allowed[v] && !s.chosen[v] }

func (s *search) fix(v Var, on bool) {
	for stack := []Var{v}; len(stack) > 0; {
		v, stack = stack[len(stack)-1], stack[:len(stack)-1]
		if !s.free(v) {
			continue
		}
		s.trail = append(s.trail, v)
		s.chosen[v], s.allowed[v] = on, on
		if on {
			s.cost += s.p.Cost[v]
			stack = append(stack, s.out[v]...)
		} else {
			stack = append(stack, s.in[v]...)
		}
	}
}

func (s *search) undo(mark int) {
	for _, v := range s.trail[mark:] {
		if s.chosen[v] {
			s.cost -= s.p.Cost[v]
		}
		s.chosen[v], s.allowed[v] = false, true
	}
	s.trail = s.trail[:mark]
}

func (s *search) unmet(chosen []bool) *Demand {
	for i := range s.p.Demands {
		if d := &s.p.Demands[i]; value(&d.Term, chosen) < d.AtLeast {
			return d
		}
	}
	return nil
}

func (s *search) freeLeaf(t *Term) Var {
	if t.Op == Leaf && s.free(t.Var) {
		return t.Var
	}
	for i := range t.Terms {
		if v := s.freeLeaf(&t.Terms[i]); v >= 0 {
			return v
		}
	}
	return -1
}

func value(t *Term, chosen []bool) uint64 {
	if t.Op == Leaf && chosen[t.Var] {
		return t.Gain
	}
	x := uint64(1)
	for i := range t.Terms {
		y := value(&t.Terms[i], chosen)
		if t.Op == Max {
			x = max(x, y)
		} else if hi, lo := bits.Mul64(x, y); hi == 0 {
			x = lo
		} else {
			x = math.MaxUint64
		}
	}
	return x
}
