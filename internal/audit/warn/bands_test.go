package warn

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit/cases"
)

// Of an item's levels only one is published, and the user knows it by its column.
func TestAWarningNamesThePublishedBandsOnce(t *testing.T) {
	const file = `
gamma: 4
data: {score: {range: [0, 99], bands: [5, 10, 20]}, twin: {range: [0, 99]}}
steps: {rate: {visibility: private, inputs: [id], outputs: [score, twin]}}`
	r := rand.New(rand.NewPCG(1, 1))
	runs := "id,score,twin\n"
	for _, id := range r.Perm(300) {
		runs += fmt.Sprintf("%d,%d,%[2]d\n", id, r.IntN(100))
	}
	c := cases.New(t, file, runs)
	for _, row := range c.Rows {
		for it, item := range c.W.Items {
			if item.Band != nil {
				row[it] = item.Band.Level.Of(row[item.Band.Of])
			}
		}
	}
	found := Check(c.W, cases.Set(t, c.W, "score", "twin", "score:5"), factsOf(c), false)
	if summary(found) != "monotone twin score_band" || !strings.HasSuffix(found[0].Hint, `take bands off "score"`) {
		t.Errorf("the warnings are %v", found)
	}
}
