package audit

import "testing"

func override[T any](t *testing.T, limit *T, value T) {
	old := *limit
	t.Cleanup(func() { *limit = old })
	*limit = value
}

// AsIfLarge makes small workflows take the ways that large ones do.
func AsIfLarge(t *testing.T) {
	override(t, &eagerKeys, 0)
	override(t, &fewCandidates, 1)
	override(t, &indexedRows, 0)
	override(t, &bisectFrom, 1)
	override(t, &spotCheckFrom, 0)
	override(t, &shortRange, 0)
}

// Short reports whether a shortage of values is in force.
func Short() bool { return len(widths) == 1 }

// Shortages has ways to make small workflows run out of memory, by name.
var Shortages = map[string]func(*testing.T){
	"values":  func(t *testing.T) { override(t, &widths, []int64{2}) },
	"clauses": func(t *testing.T) { override(t, &maxClauses, 60) },
	"sets":    func(t *testing.T) { override(t, &maxSetCodes, 0); override(t, &maxAdded, 1) },
	"inputs": func(t *testing.T) {
		override(t, &maxGuesses, 2)
		override(t, &guessesPerUse, 0)
		override(t, &maxCandidates, -28)
	},
}
