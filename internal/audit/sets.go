package audit

import (
	"iter"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// set is the values that a cell may still have. A set of one value is that
// value's code; the others are negative, and equal sets have equal numbers.
type set int64

const (
	none     set = -1
	anything set = -2 // anything, values that we cannot name included
)

// sets holds the sets of one part.
type sets struct {
	members       []members // by ^set
	byHash        map[uint64][]set
	intersections map[[2]set]set
	remainders    map[[2]set]set
	stored        int
}

type members struct {
	n     int64
	codes []code // rising; nil for the n codes from first on
	first code
}

func (s *sets) initSets() {
	s.members = []members{{}, {n: int64(value.Many)}}
	s.byHash = map[uint64][]set{}
	s.intersections = map[[2]set]set{}
	s.remainders = map[[2]set]set{}
}

// below returns the set of the codes under n.
func (s *sets) below(n int64) set { return s.between(0, n) }

// between returns the set of the codes from first up to, but not including, end.
func (s *sets) between(first, end code) set {
	switch {
	case end <= first:
		return none
	case end == first+1:
		return set(first)
	}
	return s.intern(hash([]code{first, end}), members{n: end - first, first: first})
}

// ends returns the arguments of between that give x, if it has no gaps.
func (s *sets) ends(x set) (first, end code, ok bool) {
	if x >= 0 {
		return code(x), code(x) + 1, true
	}
	m := &s.members[^x]
	return m.first, m.first + m.n, m.codes == nil
}

// setOf returns the set of some codes, which it sorts. If there is no room left,
// it returns the wider set that it is given.
func (s *sets) setOf(codes []code, wider set) set {
	slices.Sort(codes)
	codes = slices.Compact(codes)
	n := int64(len(codes))
	switch {
	case n == 0:
		return none
	case codes[n-1]-codes[0] == n-1:
		return s.between(codes[0], codes[0]+n)
	case n == s.size(wider) || s.stored > maxSetCodes:
		return wider
	default:
		return s.intern(hash(codes), members{n: n, codes: codes})
	}
}

func (s *sets) intern(h uint64, m members) set {
	for _, id := range s.byHash[h] {
		old := s.members[^id]
		if old.n == m.n && old.first == m.first && slices.Equal(old.codes, m.codes) {
			return id
		}
	}
	id := ^set(len(s.members))
	m.codes = slices.Clone(m.codes)
	s.members = append(s.members, m)
	s.byHash[h] = append(s.byHash[h], id)
	s.stored += len(m.codes) + 8
	return id
}

func (s *sets) size(x set) int64 {
	if x >= 0 {
		return 1
	}
	return s.members[^x].n
}

// nth returns member i of a set other than anything.
func (s *sets) nth(x set, i int64) code {
	if x >= 0 {
		return code(x)
	}
	codes := s.members[^x].codes
	if codes != nil {
		return codes[i]
	}
	return s.members[^x].first + i
}

// place returns where k is among the members of x, or where it would be.
func (s *sets) place(x set, k code) (int64, bool) {
	if x >= 0 {
		return 0, k == code(x)
	}
	m := &s.members[^x]
	if m.codes == nil {
		return max(k-m.first, 0), k >= m.first && k-m.first < m.n
	}
	i, ok := slices.BinarySearch(m.codes, k)
	return int64(i), ok
}

func (s *sets) has(x set, k code) bool {
	_, ok := s.place(x, k)
	return ok
}

// near returns the i-th member of x in order of distance from its member number
// centre.
func (s *sets) near(x set, centre, i int64) code {
	n := s.size(x)
	centre = min(centre, n-1)
	reach := min(centre, n-1-centre)
	switch {
	case i <= 2*reach && i%2 == 0:
		return s.nth(x, centre-i/2)
	case i <= 2*reach:
		return s.nth(x, centre+(i+1)/2)
	case reach == centre:
		return s.nth(x, i)
	default:
		return s.nth(x, n-1-i)
	}
}

// intersect returns the intersection of two sets, or a set that contains it.
func (s *sets) intersect(x, y set) set {
	if s.size(x) > s.size(y) || x == anything {
		x, y = y, x
	}
	switch {
	case x == y || y == anything || x == none:
		return x
	case x >= 0 && !s.has(y, code(x)):
		return none
	case x >= 0:
		return x
	}
	first, end, gapless := s.ends(x)
	if otherFirst, otherEnd, ok := s.ends(y); ok && gapless {
		return s.between(max(first, otherFirst), min(end, otherEnd))
	}
	both, ok := s.intersections[[2]set{x, y}]
	if !ok {
		var codes []code
		for i := range s.size(x) {
			k := s.nth(x, i)
			if s.has(y, k) {
				codes = append(codes, k)
			}
		}
		both = s.setOf(codes, x)
		s.intersections[[2]set{x, y}] = both
	}
	return both
}

// without returns x less one member, or x itself if that is too large to write out.
func (s *sets) without(x set, k code) set {
	n := s.size(x)
	switch {
	case x == anything || !s.has(x, k):
		return x
	case x >= 0:
		return none
	case s.members[^x].codes == nil && k == s.nth(x, n-1):
		return s.between(s.nth(x, 0), k)
	case n > model.MaxRows:
		return x
	}
	key := [2]set{x, set(k)}
	rest, ok := s.remainders[key]
	if !ok {
		var codes []code
		for i := range n {
			if s.nth(x, i) != k {
				codes = append(codes, s.nth(x, i))
			}
		}
		rest = s.setOf(codes, x)
		s.remainders[key] = rest
	}
	return rest
}

// product returns how many ways there are to fill some slots.
func (s *sets) product(cells []set, slots []int) value.Count {
	n := value.Count(1)
	for _, slot := range slots {
		n = n.Times(value.Count(s.size(cells[slot])))
	}
	return n
}

// each writes every way to fill some slots into row, in turn. None may be anything.
func (s *sets) each(cells []set, slots []int, row []code) iter.Seq[struct{}] {
	return func(yield func(struct{}) bool) {
		if s.product(cells, slots) == 0 {
			return
		}
		at := make([]int64, len(slots))
		for _, slot := range slots {
			row[slot] = s.nth(cells[slot], 0)
		}
		for yield(struct{}{}) {
			i := len(slots) - 1
			for ; i >= 0; i-- {
				at[i]++
				if at[i] == s.size(cells[slots[i]]) {
					at[i] = 0
				}
				row[slots[i]] = s.nth(cells[slots[i]], at[i])
				if at[i] > 0 {
					break
				}
			}
			if i < 0 {
				return
			}
		}
	}
}
