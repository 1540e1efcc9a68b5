package database

import "testing"

// TreatAsLarge makes a small table take the paths of a large one, until the test ends.
func TreatAsLarge(t *testing.T) {
	groups := fewGroups
	budget := sortBudget
	fewGroups = 0
	sortBudget = 200
	t.Cleanup(func() {
		fewGroups = groups
		sortBudget = budget
	})
}
