package sat

import (
	"cmp"
	"slices"
)

const noVariable int32 = -1

// nextVariable returns the unassigned variable to decide next, or noVariable.
func (s *Solver) nextVariable() int32 {
	if len(s.trail) == len(s.vars) {
		return noVariable
	}
	if s.schedule.stable {
		for s.values[positive(s.heap.order[0])] != unset {
			s.heap.pop()
		}
		return s.heap.order[0]
	}
	q := &s.queue
	for s.values[positive(q.cursor)] != unset {
		q.cursor = q.links[q.cursor].older
	}
	return q.cursor
}

// before reports whether v would be decided ahead of w.
func (s *Solver) before(v, w int32) bool {
	if s.schedule.stable {
		return s.heap.score[v] > s.heap.score[w]
	}
	return s.queue.stamps[v] > s.queue.stamps[w]
}

// bump brings the variables of a conflict, all of them assigned, forward in the order.
func (s *Solver) bump(vars []int32) {
	if s.schedule.stable {
		for _, v := range vars {
			s.heap.bump(v)
		}
		s.heap.decay()
		return
	}
	stamps := s.queue.stamps
	slices.SortFunc(vars, func(v, w int32) int { return cmp.Compare(stamps[v], stamps[w]) })
	for _, v := range vars {
		s.queue.moveToFront(v)
	}
}

// queue orders variables by their latest conflict. It costs constant time a variable,
// which suits large formulas that are satisfied with little search.
type queue struct {
	links          []link
	stamps         []int64 // rise from oldest to newest
	oldest, newest int32
	cursor         int32 // every newer variable is assigned
}

type link struct{ older, newer int32 }

func (q *queue) add() {
	v := int32(len(q.links))
	q.links = append(q.links, link{older: noVariable, newer: noVariable})
	q.stamps = append(q.stamps, 0)
	if v > 0 {
		q.linkNewest(v)
	}
	q.cursor = v
}

func (q *queue) linkNewest(v int32) {
	q.links[v] = link{older: q.newest, newer: noVariable}
	q.links[q.newest].newer = v
	q.stamps[v] = q.stamps[q.newest] + 1
	q.newest = v
}

// demoteNewest moves the variable just added to the far end.
func (q *queue) demoteNewest() {
	v := q.newest
	if v == q.oldest {
		return
	}
	q.newest = q.links[v].older
	q.links[q.newest].newer = noVariable
	q.links[v] = link{older: noVariable, newer: q.oldest}
	q.links[q.oldest].older = v
	q.stamps[v] = q.stamps[q.oldest] - 1
	q.oldest = v
	q.cursor = q.newest
}

// moveToFront requires v to be assigned.
func (q *queue) moveToFront(v int32) {
	if v == q.newest {
		return
	}
	l := q.links[v]
	q.links[l.newer].older = l.older
	if v == q.oldest {
		q.oldest = l.newer
	} else {
		q.links[l.older].newer = l.newer
	}
	q.linkNewest(v)
}

// release notes that v has lost its value.
func (q *queue) release(v int32) {
	if q.stamps[v] > q.stamps[q.cursor] {
		q.cursor = v
	}
}

// heap orders variables by a decaying count of their conflicts.
// It is kept up only while the search is stable, so easy formulas never allocate it.
type heap struct {
	score []float64
	place []int32 // index in order, or absent
	order []int32
	step  float64
}

const (
	absent     = -1
	scoreDecay = 0.95
	scoreLimit = 1e150
)

// fill makes the heap hold all of n variables.
func (h *heap) fill(n int) {
	if h.step == 0 {
		h.step = 1
	}
	for len(h.score) < n {
		h.score = append(h.score, 0)
		h.place = append(h.place, absent)
	}
	for v := n - 1; v >= 0; v-- {
		h.push(int32(v))
	}
}

func (h *heap) push(v int32) {
	if h.place[v] == absent {
		h.order = append(h.order, v)
		h.rise(v, int32(len(h.order)-1))
	}
}

func (h *heap) pop() {
	last := int32(len(h.order) - 1)
	top := h.order[0]
	v := h.order[last]
	h.order = h.order[:last]
	h.place[top] = absent
	if last == 0 {
		return
	}
	i := int32(0)
	for child := int32(1); child < last; child = 2*i + 1 {
		if child+1 < last && h.score[h.order[child+1]] > h.score[h.order[child]] {
			child++
		}
		if h.score[h.order[child]] <= h.score[v] {
			break
		}
		h.order[i], h.place[h.order[child]] = h.order[child], i
		i = child
	}
	h.order[i] = v
	h.place[v] = i
}

// rise puts v at index i or above.
func (h *heap) rise(v, i int32) {
	for i > 0 {
		parent := h.order[(i-1)/2]
		if h.score[parent] >= h.score[v] {
			break
		}
		h.order[i] = parent
		h.place[parent] = i
		i = (i - 1) / 2
	}
	h.order[i] = v
	h.place[v] = i
}

func (h *heap) bump(v int32) {
	h.score[v] += h.step
	if h.place[v] != absent {
		h.rise(v, h.place[v])
	}
}

// decay ages all scores by making later bumps larger.
func (h *heap) decay() {
	h.step /= scoreDecay
	if h.step > scoreLimit {
		for v := range h.score {
			h.score[v] /= scoreLimit
		}
		h.step /= scoreLimit
	}
}
