package mincost

import (
	"math"
	"math/rand/v2"
	"slices"
)

// localSearch is a local search among the assignments of a model.
type localSearch struct {
	*assignment
	random       *rand.Rand
	groupsOf     lists     // by item: its groups
	owner        []int32   // by group: its demand
	apparentCost []float64 // by item: its cost, but for a moment during a move

	changes   []change // of the move under way
	changed   []bool   // by demand
	newlyPaid []int32  // scratch

	neighbourhood float64 // how many items solveNeighbourhood tries to release
}

// change remembers what a demand picked before a move.
type change struct {
	demand int32
	pick   []int32
}

func newLocalSearch(m *model) *localSearch {
	w := &localSearch{random: rand.New(rand.NewPCG(1, 1)), changed: make([]bool, len(m.demands)), neighbourhood: 8}
	w.groupsOf = collect(len(m.cost), func(add func(int32, int32)) {
		for g := range m.groups.len() {
			for _, b := range m.groups.of(g) {
				add(b, g)
			}
		}
	})
	for i, d := range m.demands {
		for range d.groupEnd - d.group {
			w.owner = append(w.owner, int32(i))
		}
	}
	for _, c := range m.cost {
		w.apparentCost = append(w.apparentCost, float64(c))
	}
	return w
}

func (w *localSearch) oneOf(list []int32) int32 { return list[w.random.IntN(len(list))] }

// pickedItem returns a random item of demand i's pick.
func (w *localSearch) pickedItem(i int32, pick []int32) int32 {
	return w.oneOf(w.groups.of(w.demands[i].group + w.oneOf(pick)))
}

// release clears the pick of demand i, unless this move has changed it already.
func (w *localSearch) release(i int32) bool {
	if w.changed[i] {
		return false
	}
	w.changed[i] = true
	w.changes = append(w.changes, change{demand: i, pick: w.picks[i]})
	w.set(i, nil)
	return true
}

// releaseUsers releases the demands that use item b.
func (w *localSearch) releaseUsers(b int32) {
	for _, g := range w.groupsOf.of(b) {
		i := w.owner[g]
		if slices.Contains(w.picks[i], g-w.demands[i].group) {
			w.release(i)
		}
	}
}

// finish keeps a move or takes it back.
func (w *localSearch) finish(keep bool) {
	for _, c := range w.changes {
		w.changed[c.demand] = false
		if !keep {
			w.set(c.demand, c.pick)
		}
	}
	w.changes = w.changes[:0]
}

// anneal spends some work on random moves, and accepts fewer and fewer of those
// that raise the cost. It ends at the best assignment that it met.
func (w *localSearch) anneal(work int) {
	var costs []int64
	for b, n := range w.users {
		if n > 0 {
			costs = append(costs, w.cost[b])
		}
	}
	slices.Sort(costs)
	heat := float64(costs[len(costs)/2]) * 0.7 * math.Pow(4, w.random.Float64())
	best := slices.Clone(w.picks)
	least := w.total
	for start := w.work; w.work-start < work && !w.spend(0); {
		before := w.total
		w.perturb()
		temperature := heat * math.Pow(0.1, float64(w.work-start)/float64(work))
		if w.random.IntN(8) == 0 {
			w.shareNewItems()
		}
		w.finish(float64(w.total-before) <= temperature*w.random.ExpFloat64())
		if w.total < least {
			least = w.total
			w.work += copy(best, w.picks)
		}
	}
	for i, pick := range best {
		w.set(int32(i), pick)
	}
}

// perturb makes one demand pick again at random prices, or makes all the users of
// an item pick again without it.
func (w *localSearch) perturb() {
	i := w.random.Int32N(int32(len(w.demands)))
	if w.random.IntN(2) == 0 {
		items := w.items(&w.demands[i])
		for _, b := range items {
			w.apparentCost[b] *= w.random.Float64()
		}
		w.release(i)
		w.pickCheapest(i, w.apparentCost)
		for _, b := range items {
			w.apparentCost[b] = float64(w.cost[b])
		}
		return
	}
	b := w.pickedItem(i, w.picks[i])
	w.releaseUsers(b)
	w.random.Shuffle(len(w.changes), func(x, y int) { w.changes[x], w.changes[y] = w.changes[y], w.changes[x] })
	w.apparentCost[b] = 1e30
	for _, c := range w.changes {
		w.pickCheapest(c.demand, w.apparentCost)
	}
	w.apparentCost[b] = float64(w.cost[b])
}

// shareNewItems lets other demands make use of the items that a move has paid for.
func (w *localSearch) shareNewItems() {
	w.newlyPaid = w.newlyPaid[:0]
	for _, c := range w.changes {
		for _, g := range w.picks[c.demand] {
			for _, b := range w.groups.of(w.demands[c.demand].group + g) {
				if w.users[b] == 1 && !slices.Contains(c.pick, g) {
					w.newlyPaid = append(w.newlyPaid, b)
				}
			}
		}
	}
	for _, b := range w.newlyPaid {
		for _, g := range w.groupsOf.of(b) {
			if w.release(w.owner[g]) {
				w.pickCheapest(w.owner[g], w.apparentCost)
			}
		}
	}
}

// solveNeighbourhood releases the users of some related items and searches exactly, for a
// short while, for their best picks given the others'.
func (w *localSearch) solveNeighbourhood() {
	sub := &search{budget: w.budget, upper: w.total + 1}
	w.release(w.random.Int32N(int32(len(w.demands))))
	for range int(w.neighbourhood) {
		from := w.changes[w.random.IntN(len(w.changes))].demand
		i := w.owner[w.oneOf(w.groupsOf.of(w.oneOf(w.items(&w.demands[from]))))]
		if !w.changed[i] {
			w.releaseUsers(w.pickedItem(i, w.picks[i]))
		}
	}
	dec := w.noDecisions()
	for b, n := range w.users {
		if n > 0 {
			dec.item[b] = paid
		}
	}
	w.finish(false)

	sub.push(node{m: w.model, dec: dec, depth: 1})
	stopAt := w.stopAt
	w.stopAt = w.work + reduceWork*w.size() + 4e6
	if sub.run() {
		w.neighbourhood = min(w.neighbourhood*1.1, float64(4*len(w.demands)))
	} else {
		w.neighbourhood = max(w.neighbourhood/1.1, 2)
	}
	w.stopAt = stopAt
	if sub.best != nil {
		a := assignmentNear(w.model, sub.best, w.budget)
		if a.total <= w.total {
			w.assignment = a
		}
	}
}
