package mincost

import "math"

// maxFront bounds the trade-offs between value and price that a knapsack keeps.
const maxFront = 256

// knapsack meets one demand cheaply when each leaf has a price of its own. For each term it works out a
// Pareto front: the sets of leaves for which no other set has both a higher value and a lower price.
// It holds only scratch space.
type knapsack struct {
	least  uint64
	price  []float64
	points []point // a stack of fronts, each rising in both value and price
	sets   []union
	a, b   []point
	picked []int32
}

// point is a set of leaves, with its value and a lower bound on its price.
type point struct {
	value uint64
	price float64
	set   union
}

// union joins two sets, each of them empty (0), a variable v (-1-v), or an
// index into knapsack.sets.
type union [2]int32

// cheapest returns variables that meet d, and a lower bound on the price of any
// that do. The bound is their price unless a front had to be thinned. Variables
// of infinite price are never picked; d must be met without them. The list may
// have repeats, and lasts until the next call.
func (k *knapsack) cheapest(d *Demand, price []float64) ([]int32, float64) {
	k.least = d.AtLeast
	k.price = price
	k.points = k.points[:0]
	k.sets = append(k.sets[:0], union{})
	k.picked = k.picked[:0]
	k.pushFront(&d.Term)
	best := k.points[len(k.points)-1]
	for todo := append(make([]int32, 0, 32), best.set[:]...); len(todo) > 0; {
		s := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if s < 0 {
			k.picked = append(k.picked, -1-s)
		} else if s > 0 {
			todo = append(todo, k.sets[s][:]...)
		}
	}
	return k.picked, best.price
}

// pushFront puts the front of a term on top of k.points.
func (k *knapsack) pushFront(t *Term) {
	base := len(k.points)
	k.points = append(k.points, point{value: 1})
	if t.Op == Leaf {
		gain := min(t.Gain, k.least)
		if t.Var == taken {
			k.points[base].value = gain
			return
		}
		price := k.price[t.Var]
		if !math.IsInf(price, 1) {
			k.points = append(k.points, point{value: gain, price: price, set: union{-1 - int32(t.Var)}})
		}
		return
	}
	for i := range t.Terms {
		mid := len(k.points)
		k.pushFront(&t.Terms[i])
		left := k.points[base:mid]
		right := k.points[mid:]
		if t.Op == Max {
			k.merge(left, right, point{value: 1})
		} else {
			k.a = k.a[:0]
			for _, p := range right {
				k.merge(k.a, left, p)
			}
		}
		k.points = append(k.points[:base], thin(k.a)...)
	}
}

// merge sets k.a to the front of the points of xs, and those of ys joined with by.
func (k *knapsack) merge(xs, ys []point, by point) {
	out := k.b[:0]
	bySet := k.name(by.set)
	var top uint64
	for (len(xs) > 0 || len(ys) > 0) && top < k.least {
		var p point
		if len(ys) == 0 || len(xs) > 0 && xs[0].price <= ys[0].price+by.price {
			p = xs[0]
			xs = xs[1:]
			if p.value <= top {
				continue
			}
		} else {
			p = ys[0]
			ys = ys[1:]
			p.value = min(times(p.value, by.value), k.least)
			if p.value <= top {
				continue
			}
			p.price += by.price
			if bySet != 0 {
				p.set = union{k.name(p.set), bySet}
			}
		}
		n := len(out)
		if n > 0 && out[n-1].price == p.price {
			out = out[:n-1]
		}
		out = append(out, p)
		top = p.value
	}
	k.a, k.b = out, k.a
}

// name returns a single number for a union, so that it can be half of another.
func (k *knapsack) name(u union) int32 {
	if u[1] == 0 {
		return u[0]
	}
	k.sets = append(k.sets, u)
	return int32(len(k.sets) - 1)
}

// thin shortens a long front. Of two neighbours it keeps the higher value at
// the lower price, so that values stay real and prices stay lower bounds.
func thin(front []point) []point {
	for len(front) > maxFront {
		n := 0
		for i := 0; i < len(front); i += 2 {
			p := front[min(i+1, len(front)-1)]
			p.price = front[i].price
			front[n] = p
			n++
		}
		front = front[:n]
	}
	return front
}
