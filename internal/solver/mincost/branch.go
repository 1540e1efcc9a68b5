package mincost

import (
	"math"
	"slices"
)

// probe holds, by item, how much the certified bound rises with the item banned
// and with it paid for.
type probe struct{ ifBanned, ifPaid []float64 }

func (r *relaxation) probe() probe {
	p := probe{ifBanned: make([]float64, len(r.cost)), ifPaid: make([]float64, len(r.cost))}
	var with, without []float64
	for i := range r.demands {
		d := &r.demands[i]
		if d.unlisted != nil {
			continue
		}
		// with and without are by group: the least price of an option that has
		// it, and of one that lacks it. The second is only above the least of
		// all for groups of the cheapest option.
		prices := r.optionPrice[d.option:d.optionEnd]
		least := slices.Min(prices)
		best := r.options.of(d.option + int32(slices.Index(prices, least)))
		with = with[:0]
		without = without[:0]
		for range d.groupEnd - d.group {
			with = append(with, math.Inf(1))
			without = append(without, least)
		}
		for _, g := range best {
			without[g] = math.Inf(1)
		}
		for j, offer := range prices {
			mark := float64(j + 1)
			for _, g := range r.options.of(d.option + int32(j)) {
				r.mark[g] = mark
				if offer < with[g] {
					with[g] = offer
				}
			}
			for _, g := range best {
				if r.mark[g] != mark && offer < without[g] {
					without[g] = offer
				}
			}
		}
		clear(r.mark[:len(with)])
		for g := range with {
			for e, end := r.groups.span(d.group + int32(g)); e < end; e++ {
				b := r.groups.data[e]
				p.ifBanned[b] += without[g] - least
				p.ifPaid[b] += min(with[g], without[g]+r.share[e]) - least
			}
		}
	}
	return p
}

// decide returns what holds of every solution that costs target or less, and
// the part of the options that this rules out. It fails if there is none.
func (r *relaxation) decide(lower, target float64, p probe) (dec decisions, ok bool) {
	dec = r.noDecisions()
	for b := range r.cost {
		needed := r.lessRoundingError(lower+p.ifBanned[b]) > target
		tooDear := r.lessRoundingError(max(lower+p.ifPaid[b], float64(r.cost[b]))) > target
		switch {
		case needed && tooDear:
			return dec, false
		case needed:
			dec.item[b] = paid
		case tooDear:
			dec.item[b] = banned
		}
	}
	for i := range r.demands {
		d := &r.demands[i]
		if d.unlisted == nil {
			least := slices.Min(r.optionPrice[d.option:d.optionEnd])
			for o := d.option; o < d.optionEnd; o++ {
				dec.ruledOut[o] = r.lessRoundingError(lower+(r.optionPrice[o]-least)) > target
			}
		}
	}
	return dec, true
}

// narrows reports whether dec leaves so much less that the bound should be
// worked out again before branching.
func (dec decisions) narrows() bool {
	var items, options int
	for _, s := range dec.item {
		if s != undecided {
			items++
		}
	}
	for _, dead := range dec.ruledOut {
		if dead {
			options++
		}
	}
	return 8*items > len(dec.item) || 3*options > len(dec.ruledOut)
}

// alwaysWith returns the items of every option that has item b, b included.
func (r *relaxation) alwaysWith(b int32) []int32 {
	var common, groups []int32
	count := make([]int32, len(r.cost))
	from, to := r.entries.span(b)
	for n, g := range r.group[from:to] {
		i, _ := slices.BinarySearchFunc(r.demands, g, func(d demand, g int32) int { return int(d.groupEnd - 1 - g) })
		d := &r.demands[i]
		groups = append(groups[:0], g-d.group)
		var holders float64
		for o := d.option; o < d.optionEnd; o++ {
			option := r.options.of(o)
			if slices.Contains(option, g-d.group) {
				holders++
				groups = append(groups[:0], option...)
				for _, h := range option {
					r.mark[h]++
				}
			}
		}
		common = common[:0]
		for _, h := range groups {
			if r.mark[h] == holders {
				for _, c := range r.groups.of(d.group + h) {
					count[c]++
					if count[c] == int32(n+1) {
						common = append(common, c)
					}
				}
			}
		}
		clear(r.mark[:d.groupEnd-d.group])
		if len(common) == 1 {
			break
		}
	}
	return common
}

// branchItem picks the undecided item that the mixture is least clear about,
// weighted by its cost.
func (r *relaxation) branchItem(dec decisions) int32 {
	best := int32(-1)
	most := -1.0
	for b := range int32(len(r.cost)) {
		if dec.item[b] != undecided {
			continue
		}
		x := min(r.usage(b), 1)
		score := float64(r.cost[b]) * (x*(1-x) + 1e-9)
		if score > most {
			best = b
			most = score
		}
	}
	return best
}
