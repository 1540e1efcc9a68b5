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

// sieve finds the values that survive each class's own visible cells and the
// public steps. It never removes a value that one of its side's worlds has.
type sieve struct {
	p       *part
	links   []*link
	start   []set // by hidden slot
	cells   []set // by class, then slot
	done    []bool
	limit   value.Count // the most inputs on which to run one expression
	skipped bool        // some expression had more

	asked   []*tuples // by link: the sets of its inputs and output, before
	answers [][]set   // and after
	key     []code
	row     []code
	kept    [][]code
}

func (p *part) sieve(which side) *sieve {
	if p.exact {
		which = lower
	}
	if p.sieves[which] != nil {
		return p.sieves[which]
	}
	s := &sieve{p: p, row: make([]code, len(p.columns)), limit: value.Count(max(1, 1<<18/len(p.first)))}
	for _, l := range p.links {
		if l.kind == known || l.kind == opaque && which == lower {
			s.links = append(s.links, l)
		}
	}
	for slot := range p.hidden {
		c := &p.columns[slot]
		if c.computed || which == upper && !c.whole {
			s.start = append(s.start, open)
		} else {
			s.start = append(s.start, p.below(c.offered))
		}
	}
	s.cells = make([]set, len(p.base))
	s.reset()
	p.sieves[which] = s
	return s
}

func (s *sieve) reset() {
	s.done = make([]bool, len(s.p.first))
	s.asked = nil
	s.answers = make([][]set, len(s.links))
	for _, l := range s.links {
		s.asked = append(s.asked, newTuples(len(l.ins)+1))
	}
}

// deepen lets the sieve run expressions on as many inputs as can be listed, and
// reports whether that may change anything.
func (s *sieve) deepen() bool {
	again := s.skipped && s.limit < model.MaxRows
	s.limit = model.MaxRows
	if again {
		s.reset()
	}
	return again
}

// of returns a class's sets by slot. They must not be changed.
func (s *sieve) of(class int32) []set {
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

// narrow shrinks sets until each link supports every value left, and reports
// whether all still have one.
func (s *sieve) narrow(cells []set) bool {
	// Against the flow first, as visible results rule out the most; then to and fro.
	for back, changed := true, true; changed; back = !back {
		changed = false
		for i := range s.links {
			if slices.Contains(cells, none) {
				return false
			}
			if back {
				i = len(s.links) - 1 - i
			}
			changed = s.revise(i, cells) || changed
		}
		changed = changed && len(s.links) > 1
	}
	return !slices.Contains(cells, none)
}

// revise narrows the sets of one link, and reports whether any changed.
func (s *sieve) revise(i int, cells []set) (changed bool) {
	p := s.p
	l := s.links[i]
	n := p.product(cells, l.ins)
	if n == 1 {
		for _, slot := range l.ins {
			s.row[slot] = code(cells[slot])
		}
		before := cells[l.out]
		if k, ok := p.apply(l, s.row); ok && p.has(before, k) {
			cells[l.out] = set(k)
		} else {
			cells[l.out] = none
		}
		return cells[l.out] != before
	}
	if l.tab == nil && l.kind == known && (n > s.limit || cells[l.out] == open && len(p.columns[l.out].added)+int(n) > maxAdded) {
		s.skipped = s.skipped || n <= model.MaxRows
		return false
	}
	s.key = s.key[:0]
	for _, slot := range l.ins {
		s.key = append(s.key, code(cells[slot]))
	}
	s.key = append(s.key, code(cells[l.out]))
	id, fresh := s.asked[i].add(s.key)
	if fresh {
		s.answers[i] = append(s.answers[i], s.support(l, cells, n)...)
	}
	for j, after := range s.answers[i][int(id)*len(s.key):][:len(s.key)] {
		slot := l.out
		if j < len(l.ins) {
			slot = l.ins[j]
		}
		changed = changed || cells[slot] != after
		cells[slot] = after
	}
	return changed
}

// support returns the sets of a link's inputs and output, cut down to the values
// that some way through the link has. n is the number of ways to fill the inputs.
func (s *sieve) support(l *link, cells []set, n value.Count) []set {
	p := s.p
	slots := append(slices.Clip(l.ins), l.out)
	after := pick(cells, slots, nil)
	for len(s.kept) < len(slots) {
		s.kept = append(s.kept, nil)
	}
	for j := range slots {
		s.kept[j] = s.kept[j][:0]
	}
	keep := func(k code) {
		s.row[l.out] = k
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
	rows := s.rowsGiving(l, cells[l.out], n)
	switch {
	case rows != nil:
		for _, at := range rows {
			k, _ := l.result(int64(at))
			rest := int64(at)
			for _, slot := range slices.Backward(l.ins) {
				s.row[slot] = rest % p.columns[slot].offered
				rest = rest / p.columns[slot].offered
			}
			keep(k)
		}
	case l.kind == opaque && n > value.Count(l.had.n):
		for id, k := range l.gave {
			for j, in := range l.had.at(int32(id)) {
				s.row[l.ins[j]] = in
			}
			if p.stopped() {
				return after
			}
			keep(k)
		}
	default:
		for range p.each(cells, l.ins, s.row) {
			if p.stopped() {
				return after
			}
			if k, ok := p.apply(l, s.row); ok {
				keep(k)
			}
		}
	}
	for j := range after {
		after[j] = p.setOf(s.kept[j], after[j])
	}
	return after
}

// rowsGiving returns the rows of a link's tab whose result is in a set, if they
// are fewer than n and worth an index; else nil.
func (s *sieve) rowsGiving(l *link, results set, n value.Count) []int32 {
	if l.tab == nil || l.tabCodes != nil || n < indexedRows || l.tab.Of.Size() > model.MaxRows || s.p.size(results) > int64(n) {
		return nil
	}
	index, ok := s.p.a.inverses[l.tab]
	if !ok {
		index = listBy(l.tab.Codes, int(l.tab.Of.Size()))
		s.p.a.inverses[l.tab] = index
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
