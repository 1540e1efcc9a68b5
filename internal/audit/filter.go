package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// side says which way to err where the workflow file does not tell all.
type side uint8

const (
	lower side = iota // allow only what is certainly a world
	upper             // allow all that may be one
)

// filter finds the values that each hidden cell may have, given the visible cells of its own row and the
// public steps. This is arc consistency. It never removes a value that one of its side's worlds has.
type filter struct {
	p           *part
	constraints []*constraint
	start       []set // by hidden slot
	cells       []set // by class, then slot
	done        []bool
	limit       value.Count // the most inputs on which to run one expression
	skipped     bool        // some expression had more

	cacheKeys    []*tuples // by constraint: the sets of its inputs and output, before
	cacheResults [][]set   // and after
	key          []code
	row          []code
	kept         [][]code
}

// filter returns the part's filter for one side. Where the workflow file tells all, both sides have the same.
func (p *part) filter(which side) *filter {
	if p.exact {
		which = lower
	}
	if p.filters[which] != nil {
		return p.filters[which]
	}
	s := &filter{p: p, row: make([]code, len(p.columns)), limit: value.Count(max(1, 1<<18/len(p.first)))}
	for _, con := range p.constraints {
		if con.kind == known || con.seenInputs != nil && which == lower {
			s.constraints = append(s.constraints, con)
		}
	}
	for slot := range p.hidden {
		c := &p.columns[slot]
		if c.computed || c.continuous || which == upper && !c.complete {
			s.start = append(s.start, anything)
		} else {
			s.start = append(s.start, p.below(c.certain))
		}
	}
	s.cells = make([]set, len(p.base))
	s.reset()
	p.filters[which] = s
	return s
}

func (s *filter) reset() {
	s.done = make([]bool, len(s.p.first))
	s.cacheKeys = nil
	s.cacheResults = make([][]set, len(s.constraints))
	for _, con := range s.constraints {
		s.cacheKeys = append(s.cacheKeys, newTuples(len(con.ins)+1))
	}
}

// raiseLimit lets the filter run expressions on as many inputs as can be listed, and
// reports whether that may change anything.
func (s *filter) raiseLimit() bool {
	again := s.skipped && s.limit < model.MaxRows
	s.limit = model.MaxRows
	if again {
		s.reset()
	}
	return again
}

// of returns a class's sets by slot. They must not be changed.
func (s *filter) of(class int32) []set {
	width := len(s.row)
	cells := s.cells[int(class)*width : (int(class)+1)*width]
	if !s.done[class] {
		s.done[class] = true
		for slot, k := range s.p.row(class) {
			cells[slot] = set(k)
		}
		copy(cells, s.start)
		s.narrow(cells)
	}
	return cells
}

// narrow shrinks sets until each constraint supports every value left, and reports
// whether all still have one.
func (s *filter) narrow(cells []set) bool {
	// Go backwards first, as visible results rule out the most. Then change direction until nothing changes.
	for back, changed := true, true; changed; back = !back {
		changed = false
		for i := range s.constraints {
			if slices.Contains(cells, none) {
				return false
			}
			if back {
				i = len(s.constraints) - 1 - i
			}
			changed = s.revise(i, cells) || changed
		}
		changed = changed && len(s.constraints) > 1
	}
	return !slices.Contains(cells, none)
}

// revise narrows the sets of one constraint, and reports whether any changed.
func (s *filter) revise(i int, cells []set) (changed bool) {
	p := s.p
	con := s.constraints[i]
	n := p.product(cells, con.ins)
	if n == 1 {
		for _, slot := range con.ins {
			s.row[slot] = code(cells[slot])
		}
		before := cells[con.out]
		if k, ok := p.apply(con, s.row, before); ok && p.has(before, k) {
			cells[con.out] = set(k)
		} else {
			cells[con.out] = none
		}
		return cells[con.out] != before
	}
	if con.tab == nil && con.kind == known &&
		(n > s.limit || cells[con.out] == anything && len(p.columns[con.out].added)+int(n) > maxAdded) {
		s.skipped = s.skipped || n <= model.MaxRows
		return false
	}
	s.key = s.key[:0]
	for _, slot := range con.ins {
		s.key = append(s.key, code(cells[slot]))
	}
	s.key = append(s.key, code(cells[con.out]))
	id, fresh := s.cacheKeys[i].add(s.key)
	if fresh {
		s.cacheResults[i] = append(s.cacheResults[i], s.support(con, cells, n)...)
	}
	for j, after := range s.cacheResults[i][int(id)*len(s.key):][:len(s.key)] {
		slot := con.out
		if j < len(con.ins) {
			slot = con.ins[j]
		}
		changed = changed || cells[slot] != after
		cells[slot] = after
	}
	return changed
}

// support returns the sets of a constraint's inputs and output, cut down to the values
// that appear in some solution of the constraint. n is the number of ways to fill the inputs.
func (s *filter) support(con *constraint, cells []set, n value.Count) []set {
	p := s.p
	slots := append(slices.Clip(con.ins), con.out)
	after := pick(cells, slots, nil)
	if s.supportByBlocks(con, after, n) {
		return after
	}
	for len(s.kept) < len(slots) {
		s.kept = append(s.kept, nil)
	}
	for j := range slots {
		s.kept[j] = s.kept[j][:0]
	}
	keep := func(k code) {
		s.row[con.out] = k
		for _, slot := range slots {
			if !p.has(cells[slot], s.row[slot]) {
				return
			}
		}
		for j, slot := range slots {
			kept := s.kept[j]
			if len(kept) == 0 || kept[len(kept)-1] != s.row[slot] {
				s.kept[j] = append(kept, s.row[slot])
			}
		}
	}
	rows := s.rowsGiving(con, cells[con.out], n)
	switch {
	case rows != nil:
		for _, at := range rows {
			k, _ := con.result(int64(at))
			rest := int64(at)
			for _, slot := range slices.Backward(con.ins) {
				s.row[slot] = rest % p.columns[slot].certain
				rest = rest / p.columns[slot].certain
			}
			keep(k)
		}
	case con.seenInputs != nil && n > value.Count(con.seenInputs.n):
		for id := range int32(con.seenInputs.n) {
			for j, in := range con.seenInputs.at(id) {
				s.row[con.ins[j]] = in
			}
			if p.stopped() {
				return after
			}
			keep(p.seenOutput(con, id, cells[con.out]))
		}
	default:
		for range p.each(cells, con.ins, s.row) {
			if p.stopped() {
				return after
			}
			if k, ok := p.apply(con, s.row, cells[con.out]); ok {
				keep(k)
			}
		}
	}
	for j := range after {
		after[j] = p.setOf(s.kept[j], after[j])
	}
	return after
}

// inverse returns the rows of a constraint's tab by result, if a set of results is best looked up
// in that, and not found among n ways to fill the inputs.
func (s *filter) inverse(con *constraint, results set, n value.Count) (lists, bool) {
	tab := con.tab
	if tab == nil || con.tabCodes != nil || n < indexedRows || tab.Of.Size() > model.MaxRows ||
		s.p.size(results) > int64(n) {
		return lists{}, false
	}
	index, ok := s.p.a.inverses[tab]
	if !ok {
		index = listBy(tab.Codes, int(tab.Of.Size()))
		s.p.a.inverses[tab] = index
	}
	return index, true
}

// supportByBlocks is support for a function of one input that keeps order, such as rounding. It narrows
// the sets of the input and the output without looking at each value, and reports false if it cannot.
func (s *filter) supportByBlocks(con *constraint, sets []set, n value.Count) bool {
	if len(con.ins) != 1 {
		return false
	}
	p := s.p
	first, end, gapless := p.ends(sets[0])
	index, ok := s.inverse(con, sets[1], n)
	if !ok || !gapless {
		return false
	}
	var results []code
	low := end
	high := first - 1
	total := 0
	for i := range p.size(sets[1]) {
		k := p.nth(sets[1], i)
		rows := index.of(int32(k))
		from, _ := slices.BinarySearch(rows, int32(first))
		to, _ := slices.BinarySearch(rows, int32(end))
		if from < to {
			results = append(results, k)
			low = min(low, code(rows[from]))
			high = max(high, code(rows[to-1]))
			total += to - from
		}
	}
	if total > 0 && code(total) != high-low+1 {
		return false
	}
	sets[0] = p.between(low, high+1)
	sets[1] = p.setOf(results, sets[1])
	return true
}

// rowsGiving returns the rows of a constraint's tab whose result is in a set, if they
// are fewer than n and worth an index; else nil.
func (s *filter) rowsGiving(con *constraint, results set, n value.Count) []int32 {
	index, ok := s.inverse(con, results, n)
	if !ok {
		return nil
	}
	rows := []int32{}
	for i := range s.p.size(results) {
		more := index.of(int32(s.p.nth(results, i)))
		if len(rows)+len(more) >= int(n) {
			return nil
		}
		rows = append(rows, more...)
	}
	return rows
}
