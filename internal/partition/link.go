package partition

// Link groups the members that are connected by common keys. Groups come in the
// order of their first members, and members stay in the order given.
func Link(members []int, keys func(member int) []int) [][]int {
	if len(members) == 1 {
		return [][]int{{members[0]}}
	}
	parent := make([]int, len(members))
	root := func(i int) int {
		for parent[i] != i {
			i, parent[i] = parent[i], parent[parent[i]]
		}
		return i
	}
	holder := map[int]int{}
	for i, member := range members {
		parent[i] = i
		for _, key := range keys(member) {
			if other, held := holder[key]; held {
				a, b := root(i), root(other)
				parent[max(a, b)] = min(a, b)
			} else {
				holder[key] = i
			}
		}
	}
	var groups [][]int
	group := make([]int, len(members))
	for i, member := range members {
		r := root(i)
		if r == i {
			group[i], groups = len(groups), append(groups, nil)
		}
		groups[group[r]] = append(groups[group[r]], member)
	}
	return groups
}
