package audit

import (
	"github.com/scrim/scrim/internal/model/value"
)

// These limits bound memory. Past one, a bound stays as loose as it was. Only tests
// change them, so that workflows small enough for brute force reach them.
var (
	maxCandidates = 1 << 23 // kept for one part, beyond a few for each class
	maxSetCodes   = 1 << 24 // in the sets of one part
	maxClauses    = 1 << 22 // in the formulas of one part
	maxAdded      = 1 << 20 // values added to one dictionary
	maxGuesses    = 1 << 16 // inputs listed for an outsider,
	guessesPerUse = 4       // and this many more for each use

	// widths is how many values a cell of a formula may choose from: the first that fits.
	widths = []int64{1 << 20, 256, 16, 4}
)

// These choose between ways to the same answer.
var (
	// eagerKeys is the most inputs that a row may have for a private step and still be
	// bound to its table from the start. Other rows are bound when a model breaks the table.
	eagerKeys value.Count = 64
	// fewCandidates is how many are quicker to look through than to look up.
	fewCandidates value.Count = 12
	// indexedRows is how many inputs make it worth working back from a step's results.
	indexedRows value.Count = 1024
	// spotCheckFrom is how many runs make it worth trying a few of them first.
	spotCheckFrom = 256
	// bisectFrom is the number of values from which a range is searched by bisection.
	bisectFrom int64 = 64
	// shortRange is the most numbers for which the filter needs no help from interval evaluation.
	shortRange int64 = 1024
)
