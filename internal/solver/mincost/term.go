package mincost

import (
	"math"
	"math/bits"
)

// What has become of a variable or an item that is no longer open. A Leaf whose
// Var is taken is a constant.
const (
	taken   = -1
	dropped = -2
)

// times is the saturating product.
func times(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	if hi == 0 {
		return lo
	}
	return math.MaxUint64
}

func (op Op) apply(a, b uint64) uint64 {
	if op == Max {
		return max(a, b)
	}
	return times(a, b)
}

// value evaluates t exactly.
func (t *Term) value(chosen func(Var) bool) uint64 {
	if t.Op == Leaf {
		if t.Var == taken || chosen(t.Var) {
			return max(t.Gain, 1)
		}
		return 1
	}
	x := uint64(1)
	for i := range t.Terms {
		x = t.Op.apply(x, t.Terms[i].value(chosen))
	}
	return x
}

// everything and nothing are the two extreme choices of variables.
func everything(Var) bool { return true }

func nothing(Var) bool { return false }

func (d *Demand) met(chosen func(Var) bool) bool { return d.Term.value(chosen) >= d.AtLeast }

// leaves visits the variable of every leaf that is not a constant.
func (t *Term) leaves(visit func(Var)) {
	if t.Op == Leaf {
		if t.Var != taken {
			visit(t.Var)
		}
		return
	}
	for i := range t.Terms {
		t.Terms[i].leaves(visit)
	}
}

// rename returns a copy of t over new variables, some of them taken or dropped,
// without the parts that are always 1.
func (t *Term) rename(to func(Var) Var) Term {
	one := Term{Op: Product}
	if t.Op == Leaf {
		v := t.Var
		if v != taken {
			v = to(v)
		}
		if v == dropped || t.Gain <= 1 {
			return one
		}
		return Term{Var: v, Gain: t.Gain}
	}
	terms := make([]Term, 0, len(t.Terms))
	constant := uint64(1)
	for i := range t.Terms {
		sub := t.Terms[i].rename(to)
		switch {
		case sub.Op == Leaf && sub.Var == taken:
			constant = t.Op.apply(constant, sub.Gain)
		case sub.Op == t.Op:
			terms = append(terms, sub.Terms...)
		case sub.Op == Leaf || len(sub.Terms) > 0:
			terms = append(terms, sub)
		}
	}
	if constant > 1 {
		terms = append(terms, Term{Var: taken, Gain: constant})
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return Term{Op: t.Op, Terms: terms}
}

// tails returns, for each i, the most by which the terms after Terms[i] can
// multiply it, times outside.
func (t *Term) tails(outside uint64) []uint64 {
	tails := make([]uint64, len(t.Terms))
	for i := len(tails) - 1; i >= 0; i-- {
		tails[i] = outside
		if t.Op == Product {
			outside = times(outside, t.Terms[i].value(everything))
		}
	}
	return tails
}

// needed visits variables without which t is below least, which t can reach.
// It may miss one that is in several leaves.
func (t *Term) needed(least uint64, visit func(Var)) {
	switch {
	case least <= 1:
	case t.Op == Leaf:
		if t.Var != taken {
			visit(t.Var)
		}
	case t.Op == Max:
		var only *Term
		for i := range t.Terms {
			if t.Terms[i].value(everything) >= least {
				if only != nil {
					return
				}
				only = &t.Terms[i]
			}
		}
		only.needed(least, visit)
	default:
		head := uint64(1)
		for i, tail := range t.tails(1) {
			t.Terms[i].needed((least-1)/times(head, tail)+1, visit)
			head = times(head, t.Terms[i].value(everything))
		}
	}
}
