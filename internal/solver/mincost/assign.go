package mincost

// assignment is a solution of a model, as the groups that each demand picks.
type assignment struct {
	*model
	*budget
	picks [][]int32 // by demand, counted from its first group
	users []int32   // by item: the picked groups that have it
	total int64
	price []float64 // scratch
}

func newAssignment(m *model, e *budget) *assignment {
	return &assignment{model: m, budget: e, picks: make([][]int32, len(m.demands)), users: make([]int32, len(m.cost))}
}

func (a *assignment) chosen() []bool {
	chosen := make([]bool, len(a.users))
	for b, n := range a.users {
		chosen[b] = n > 0
	}
	return chosen
}

// set replaces the pick of demand i.
func (a *assignment) set(i int32, pick []int32) {
	first := a.demands[i].group
	for _, g := range a.picks[i] {
		for _, b := range a.groups.of(first + g) {
			a.users[b]--
			if a.users[b] == 0 {
				a.total -= a.cost[b]
			}
		}
	}
	for _, g := range pick {
		for _, b := range a.groups.of(first + g) {
			a.users[b]++
			if a.users[b] == 1 {
				a.total += a.cost[b]
			}
		}
	}
	a.picks[i] = pick
}

// pickCheapest gives demand i its cheapest pick, when items that others use are free
// and the rest have the given prices.
func (a *assignment) pickCheapest(i int32, price []float64) {
	a.set(i, nil)
	d := &a.demands[i]
	a.price = a.price[:0]
	for g := d.group; g < d.groupEnd; g++ {
		var sum float64
		for _, b := range a.groups.of(g) {
			if a.users[b] == 0 {
				sum += price[b]
			}
		}
		a.price = append(a.price, sum)
	}
	a.work += 2*len(a.items(d)) + 4*len(a.price) + 6*int(d.optionEnd-d.option) + 16
	if d.unlisted == nil {
		a.set(i, a.options.of(a.cheapestOption(d, a.price)))
		return
	}
	pick, _ := a.knapsack.cheapest(d.unlisted, a.price)
	a.set(i, append([]int32(nil), pick...))
}

// fill builds a solution in which each item seems cheaper by its part in hint,
// and then lets each demand improve its pick at the true costs.
func (a *assignment) fill(hint func(item int32) float64) {
	price := make([]float64, len(a.cost))
	for b, c := range a.cost {
		price[b] = float64(c) * max(1-hint(int32(b)), 1e-9)
	}
	for i := range int32(len(a.demands)) {
		a.pickCheapest(i, price)
	}
	for b, c := range a.cost {
		price[b] = float64(c)
	}
	for range 4 {
		start := a.total
		for i := range int32(len(a.demands)) {
			before := a.total
			pick := a.picks[i]
			a.pickCheapest(i, price)
			if a.total > before {
				a.set(i, pick)
			}
		}
		if a.spend(0) || a.total == start {
			return
		}
	}
}

// round turns the relaxation's mixture into a solution.
func (r *relaxation) round() *assignment {
	a := newAssignment(r.model, r.budget)
	a.fill(r.usage)
	return a
}

// assignmentNear returns an assignment that keeps to the given items where it can.
func assignmentNear(m *model, items []bool, e *budget) *assignment {
	a := newAssignment(m, e)
	a.fill(func(b int32) float64 {
		if items[b] {
			return 1
		}
		return 0
	})
	return a
}
