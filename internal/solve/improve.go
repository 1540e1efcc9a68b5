package solve

import (
	"math/rand/v2"
	"slices"
)

// piece is an independent model, with its exact search and its local search.
type piece struct {
	*search
	m    *model
	done bool

	random  *rand.Rand
	holders lists       // by item: the demands that have it
	current *assignment // where local search stands
	spread  [3]float64  // how many demands to free at once
	spent   int         // work on local search
	gained  int         // spent when it last found a better solution
}

// newPiece starts from a solution near known.
func newPiece(m *model, known []bool, e *effort) *piece {
	a := near(m, known, e)
	p := &piece{search: newSearch(m, a.total, e), m: m, current: a, spread: [3]float64{12, 12, 12}}
	p.best = a.chosen()
	return p
}

// near returns an assignment that keeps to the given items where it can.
func near(m *model, items []bool, e *effort) *assignment {
	a := newAssignment(m, e)
	a.fill(func(b int32) float64 {
		if items[b] {
			return 1
		}
		return 0
	})
	return a
}

// takeTurns returns the function that exact search calls between nodes. Now and
// then it runs local search on all unsolved pieces.
func takeTurns(pieces []*piece, patience int, e *effort) func() {
	due := e.work + patience
	var turn func()
	turn = func() {
		// A deep search of a large model holds much memory, so it waits until
		// enough work has been done to deserve it.
		crowded := func() bool { return e.held > 8<<20+e.work>>10 }
		if e.work < due && !crowded() {
			return
		}
		e.between = nil
		start := e.work
		var spent, gained int
		for again := true; again; again = crowded() && !e.spend(1<<10) {
			for _, p := range pieces {
				if !p.done && !e.spend(0) {
					p.improve()
					spent, gained = spent+p.spent, gained+p.gained
				}
			}
		}
		_, _ = spent, gained
		due = e.work + int(float64(e.work-start)*tune[13]+1)
		e.between = turn
	}
	return turn
}

// improve frees some related demands, keeps the picks of the others, and
// searches what is left for a short while.
func (p *piece) improve() {
	m := p.m
	start := p.work
	defer func() { p.spent += p.work - start }()
	if p.random == nil {
		p.random = rand.New(rand.NewPCG(1, 1))
		p.holders = collect(len(m.cost), func(add func(int32, int32)) {
			for i := range m.demands {
				for _, b := range m.items(&m.demands[i]) {
					add(b, int32(i))
				}
			}
		})
	}
	if p.upper < p.current.total {
		p.current = near(m, p.best, p.effort)
	}
	a := p.current
	freed := p.neighbours(int(p.spread[0]))
	before := a.total
	picks := make([][]int32, len(freed))
	for j, i := range freed {
		picks[j] = a.picks[i]
		a.set(int(i), nil)
	}
	dec := m.noDecisions()
	for b, n := range a.users {
		if n > 0 {
			dec.item[b] = paid
		}
	}
	for j, i := range freed {
		a.set(int(i), picks[j])
	}
	sub := &search{effort: p.effort, upper: before + 1}
	sub.push(node{m: m, dec: dec, depth: 1})
	stopAt := p.stopAt
	p.stopAt = p.work + 8*m.size() + int(tune[12]*1e6)
	finished := sub.run()
	p.stopAt = stopAt
	if finished {
		p.spread[0] = min(p.spread[0]*1.05, float64(len(m.demands)))
	} else {
		p.spread[0] = max(p.spread[0]/1.1, 2)
	}
	if sub.best != nil {
		p.current = near(m, sub.best, p.effort)
		if a := p.current; a.total < p.upper {
			p.best, p.upper, p.gained = a.chosen(), a.total, p.spent
		}
	}
}

// neighbours returns n demands that could share items.
func (p *piece) neighbours(n int) []int32 {
	m := p.m
	in := make([]bool, len(m.demands))
	freed := []int32{p.random.Int32N(int32(len(in)))}
	in[freed[0]] = true
	for tries := 20 * n; tries > 0 && len(freed) < n; tries-- {
		items := m.items(&m.demands[freed[p.random.IntN(len(freed))]])
		holders := p.holders.of(items[p.random.IntN(len(items))])
		if i := holders[p.random.IntN(len(holders))]; !in[i] {
			in[i] = true
			freed = append(freed, i)
		}
	}
	slices.Sort(freed)
	return freed
}
