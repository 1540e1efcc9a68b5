package graph

// Sets is a union-find structure: it keeps the numbers below its length in disjoint sets.
// Each set is named by its lowest member.
type Sets []int32

// NewSets returns n sets of one member each.
func NewSets(n int) Sets {
	s := make(Sets, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// Add makes a set of one new member, and returns that member.
func (s *Sets) Add() int {
	member := len(*s)
	*s = append(*s, int32(member))
	return member
}

// Find returns the lowest member of the set that holds member.
func (s Sets) Find(member int) int {
	i := int32(member)
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return int(i)
}

// Union merges the sets that hold a and b.
func (s Sets) Union(a, b int) {
	a = s.Find(a)
	b = s.Find(b)
	s[max(a, b)] = int32(min(a, b))
}

// Components groups the members that are connected by common keys. Groups come in the
// order of their first members, and members stay in the order given.
func Components(members []int, keys func(member int) []int) [][]int {
	if len(members) == 1 {
		return [][]int{{members[0]}}
	}
	sets := NewSets(len(members))
	holder := map[int]int{}
	for i, member := range members {
		for _, key := range keys(member) {
			if other, ok := holder[key]; ok {
				sets.Union(i, other)
			} else {
				holder[key] = i
			}
		}
	}
	var groups [][]int
	groupOf := make([]int, len(members))
	for i, member := range members {
		first := sets.Find(i)
		if first == i {
			groupOf[i] = len(groups)
			groups = append(groups, nil)
		}
		groups[groupOf[first]] = append(groups[groupOf[first]], member)
	}
	return groups
}
