package mincost

import (
	"cmp"
	"slices"
)

// option is a set of leaves and the value that it gives a term.
type option struct {
	value uint64
	set   *leafSet
}

// leafSet is a linked list, so that options can share their tails.
type leafSet struct {
	leaf Var
	rest *leafSet
}

// options lists sets of variables that meet d, among them all the minimal ones.
// It fails when there are more than limit.
func (d *Demand) options(limit int) ([]option, bool) {
	return d.Term.options(d.AtLeast, 1, limit)
}

// options lists the values of t that outside could multiply up to least.
func (t *Term) options(least, outside uint64, limit int) ([]option, bool) {
	useless := func(outside uint64) func(option) bool {
		return func(o option) bool { return times(o.value, outside) < least }
	}
	all := []option{{value: 1}}
	switch {
	case t.Op == Leaf && t.Var == taken:
		all[0].value = t.Gain
	case t.Op == Leaf:
		all = append(all, option{value: t.Gain, set: &leafSet{leaf: t.Var}})
	case t.Op == Max:
		for i := range t.Terms {
			some, ok := t.Terms[i].options(least, outside, limit)
			for _, o := range some {
				if o.set == nil {
					all[0].value = max(all[0].value, o.value)
				} else {
					all = append(all, o)
				}
			}
			if !ok || len(all) > limit {
				return nil, false
			}
		}
	default:
		// With constants and then large gains first, a set that has just
		// reached least seldom has a leaf to spare.
		t = &Term{Op: Product, Terms: slices.Clone(t.Terms)}
		slices.SortStableFunc(t.Terms, func(a, b Term) int {
			return cmp.Or(cmp.Compare(b.value(nothing), a.value(nothing)),
				cmp.Compare(b.value(everything), a.value(everything)))
		})
		head := uint64(1)
		var done []option
		for i, tail := range t.tails(outside) {
			some, ok := t.Terms[i].options(least, times(head, tail), limit)
			if !ok {
				return nil, false
			}
			head = times(head, t.Terms[i].value(everything))
			var longer []option
			for _, a := range all {
				for _, b := range some {
					o := option{value: times(a.value, b.value), set: a.set}
					if useless(tail)(o) {
						continue
					}
					for s := b.set; s != nil; s = s.rest {
						o.set = &leafSet{leaf: s.leaf, rest: o.set}
					}
					if o.value >= least {
						done = append(done, o)
					} else {
						longer = append(longer, o)
					}
				}
				if len(done)+len(longer) > limit {
					return nil, false
				}
			}
			all = longer
		}
		all = append(all, done...)
	}
	return slices.DeleteFunc(all, useless(outside)), true
}
