package mincost

import (
	"math"
	"slices"
)

// relaxation is a Lagrangian relaxation. It bounds a model by sharing out each item's cost among its entries.
// However the costs are shared, no solution is cheaper than the sum of each
// demand's cheapest option at its own shares. The best sharing gives the bound
// of the linear program over mixtures of options.
//
// It is sought by a primal-dual iteration: each demand shifts weight to its
// cheapest option, and each item shifts cost to the entries that use it most.
type relaxation struct {
	*model
	*budget
	entries    lists     // by item
	group      []int32   // by place in entries: the entry's group
	entryShare []float64 // by place in entries: the entry's share
	stepSize   []float64 // by item: how fast its cost moves

	own          []float64 // by group: the cost of items that no other group has
	price        []float64 // by group: the sum of its shares
	curvature    []float64 // by group: the sum of its items' step sizes
	predictedUse []float64 // by group: its use, extrapolated one step
	optionPrice  []float64 // by option: the sum of its groups' prices
	mark         []float64 // scratch by group of one demand, left zero
	slope        []float64 // scratch by group of one demand
}

func newRelaxation(m *model, e *budget) *relaxation {
	groups := int(m.groups.len())
	floats := make([]float64, 6*groups+len(m.share)+len(m.cost)+len(m.weight))
	// All the arrays are cut from one allocation.
	take := func(n int) (s []float64) {
		s = floats[:n:n]
		floats = floats[n:]
		return s
	}
	r := &relaxation{
		model:        m,
		budget:       e,
		entries:      byLabel(len(m.cost), m.groups.data),
		group:        make([]int32, len(m.share)),
		entryShare:   take(len(m.share)),
		stepSize:     take(len(m.cost)),
		optionPrice:  take(len(m.weight)),
		own:          take(groups),
		price:        take(groups),
		curvature:    take(groups),
		predictedUse: take(groups),
		mark:         take(groups),
		slope:        take(groups),
	}
	groupOf := make([]int32, len(m.share))
	for g := range m.groups.len() {
		for e, end := m.groups.span(g); e < end; e++ {
			groupOf[e] = g
		}
	}
	for i, e := range r.entries.data {
		r.group[i] = groupOf[e]
		r.entryShare[i] = m.share[e]
	}
	for b := range r.entries.len() {
		from, to := r.entries.span(b)
		cost := float64(m.cost[b])
		if to-from == 1 {
			r.own[r.group[from]] += cost
			r.entryShare[from] = cost
			continue
		}
		r.stepSize[b] = cost / math.Sqrt(float64(to-from))
		for _, g := range r.group[from:to] {
			r.curvature[g] += r.stepSize[b]
		}
	}
	for i := range m.demands {
		d := &m.demands[i]
		if d.unlisted == nil {
			r.normalize(d)
		}
	}
	r.shiftCosts()
	return r
}

// normalize makes d's weights add up to 1, unless it has none yet.
func (r *relaxation) normalize(d *demand) {
	var sum float64
	for _, w := range r.weight[d.option:d.optionEnd] {
		sum += w
	}
	use := r.use[d.group:d.groupEnd]
	clear(use)
	for o := d.option; o < d.optionEnd; o++ {
		if r.weight[o] > 0 {
			r.weight[o] /= sum
			for _, g := range r.options.of(o) {
				use[g] += r.weight[o]
			}
		}
	}
}

// improve iterates until the bound passes target, or plainly will not, or the
// rounds are used up. The nearer closeness is to 0, the longer it goes on.
func (r *relaxation) improve(target float64, rounds int, closeness float64) {
	for round := range rounds {
		var lower float64
		for i := range r.demands {
			d := &r.demands[i]
			if d.unlisted == nil {
				lower += r.shiftWeight(d)
			} else {
				lower += r.shiftUse(d)
			}
		}
		if r.spend(r.size()) || lower > target*(1+1e-9)+1e-6 {
			return
		}
		if round%4 == 3 {
			upper := r.mixtureCost()
			if upper-lower <= max(closeness*(target-lower), 1e-9*upper) {
				return
			}
		}
		r.shiftCosts()
	}
}

// shiftWeight moves weight to d's cheapest option, and returns its price.
func (r *relaxation) shiftWeight(d *demand) float64 {
	price := r.price[d.group:d.groupEnd]
	use := r.use[d.group:d.groupEnd]
	inertia := r.curvature[d.group:d.groupEnd]
	ahead := r.predictedUse[d.group:d.groupEnd]
	best := d.option
	least := math.Inf(1)
	var held float64
	from, _ := r.options.span(d.option)
	for i, to := range r.options.ends[d.option:d.optionEnd] {
		sum := sumOver(r.options.data[from:to], price)
		if sum < least {
			best = d.option + int32(i)
			least = sum
		}
		held += r.weight[d.option+int32(i)]
		from = to
	}
	target := r.options.of(best)
	if held == 0 {
		r.weight[best] = 1
		for _, g := range target {
			use[g] = 1
		}
	}
	copy(ahead, use)
	if r.weight[best] == held {
		return least
	}

	// Each move minimises the price plus a penalty on the square of the change
	// in use, whose gradient is slope.
	slope := r.slope[:len(price)]
	inTarget := r.mark
	copy(slope, price)
	var targetInertia float64
	for _, g := range target {
		inTarget[g] = 1
		targetInertia += inertia[g]
	}
	for o := d.option; o < d.optionEnd; o++ {
		if r.weight[o] == 0 || o == best {
			continue
		}
		source := r.options.of(o)
		gain := -sumOver(target, slope)
		curve := targetInertia
		for _, g := range source {
			gain += slope[g]
			curve += inertia[g] * (1 - 2*inTarget[g])
		}
		step := max(-r.weight[best], min(gain/max(curve, 1e-9), r.weight[o]))
		r.weight[o] -= step
		r.weight[best] += step
		for _, g := range source {
			use[g] -= step
			slope[g] -= step * inertia[g]
		}
		for _, g := range target {
			use[g] += step
			slope[g] += step * inertia[g]
		}
	}
	for _, g := range target {
		inTarget[g] = 0
	}
	for g, u := range use {
		ahead[g] = 2*u - ahead[g]
	}
	return least
}

// shiftUse is shiftWeight for an unlisted demand, which keeps no weights.
func (r *relaxation) shiftUse(d *demand) float64 {
	price := r.price[d.group:d.groupEnd]
	use := r.use[d.group:d.groupEnd]
	inertia := r.curvature[d.group:d.groupEnd]
	ahead := r.predictedUse[d.group:d.groupEnd]
	picked, least := r.knapsack.cheapest(d.unlisted, price)
	want := r.mark[:len(use)]
	for _, g := range picked {
		want[g] = 1
	}
	var gain, curve float64
	for g, u := range use {
		gain += price[g] * (u - want[g])
		curve += inertia[g] * (u - want[g]) * (u - want[g])
	}
	step := min(gain/max(curve, 1e-9), 1)
	if gain < -1e-9*least {
		// The use costs less than the cheapest option, so it is not a mixture of options. Start again.
		step = 1
	}
	for g, u := range use {
		use[g] += max(step, 0) * (want[g] - u)
		ahead[g] = 2*use[g] - u
	}
	clear(want)
	return least
}

// shiftCosts moves each item's cost towards the groups in most use, projects
// the shares back to where they add up to the cost, and prices the groups.
func (r *relaxation) shiftCosts() {
	price := r.price
	ahead := r.predictedUse
	copy(price, r.own)
	var from int32
	for b, to := range r.entries.ends {
		charge := r.entryShare[from:to]
		group := r.group[from:to]
		from = to
		if len(charge) == 1 {
			continue
		}
		cost := float64(r.cost[b])
		pace := r.stepSize[b]
		// The projection subtracts one level from every share, and stops at zero. A level worked out from a
		// subset of the entries is never too high, so start from those that had a share, and raise it.
		sum := -cost
		count := 0
		for i, g := range group {
			x := charge[i] + pace*ahead[g]
			if charge[i] > 0 {
				sum += x
				count++
			}
			charge[i] = x
		}
		level := -cost
		if count > 0 {
			level = sum / float64(count)
		}
		for count = len(charge) + 1; ; {
			sum := -cost
			above := 0
			for _, x := range charge {
				if x > level {
					sum += x
					above++
				}
			}
			if above >= count || above == 0 {
				break
			}
			next := sum / float64(above)
			if next <= level {
				break
			}
			level = next
			count = above
		}
		for i, g := range group {
			x := charge[i] - level
			if x > 0 {
				charge[i] = x
				price[g] += x
			} else {
				charge[i] = 0
			}
		}
	}
}

// usage is how much of an item the mixture pays for.
func (r *relaxation) usage(b int32) (most float64) {
	from, to := r.entries.span(b)
	for _, g := range r.group[from:to] {
		if r.use[g] > most {
			most = r.use[g]
		}
	}
	return most
}

// mixtureCost is a value that no sharing can lift the bound above.
func (r *relaxation) mixtureCost() (sum float64) {
	for b, c := range r.cost {
		sum += float64(c) * r.usage(int32(b))
	}
	return sum
}

// certify returns the bound of the present shares, before safe rounding, and
// stores them in the model. It trusts nothing of the iteration but that no
// share is negative.
func (r *relaxation) certify() (lower float64) {
	clear(r.price)
	for b, c := range r.cost {
		from, to := r.entries.span(int32(b))
		var sum float64
		for _, x := range r.entryShare[from:to] {
			sum += x
		}
		scale := float64(c) / max(sum, float64(c))
		for i := from; i < to; i++ {
			r.entryShare[i] *= scale
			r.share[r.entries.data[i]] = r.entryShare[i]
			r.price[r.group[i]] += r.entryShare[i]
		}
	}
	for i := range r.demands {
		d := &r.demands[i]
		price := r.price[d.group:d.groupEnd]
		if d.unlisted != nil {
			_, least := r.knapsack.cheapest(d.unlisted, price)
			lower += least
			continue
		}
		for o := d.option; o < d.optionEnd; o++ {
			r.optionPrice[o] = sumOver(r.options.of(o), price)
		}
		lower += slices.Min(r.optionPrice[d.option:d.optionEnd])
	}
	return lower
}

// lessRoundingError lowers a bound by more than the rounding errors in it. A bound is a sum
// of non-negative terms with fewer roundings than a few times the model's size,
// each off by at most 2^-53 of the whole.
func (r *relaxation) lessRoundingError(bound float64) float64 {
	return bound * (1 - float64(r.size()+16)*0x1p-49)
}
