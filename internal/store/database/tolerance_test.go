package database_test

import (
	"testing"

	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/servers"
)

const roundedOnExport = `gamma: 2
data:
  a: {range: [0, 10], step: any}
  avg: {step: 0.01, tolerance: 0.01}
steps:
  rate: {visibility: private, inputs: [id], outputs: [a]}
  average: {visibility: public, inputs: [a, b], outputs: [avg], expr: {avg: (a + b) / 2}}
`

func TestAToleranceIsCheckedOnTheServersRows(t *testing.T) {
	const near = "id,a,b,avg\n1,1,2,1.51\n2,1,2,1.49\n3,0.25,7,3.63\n"
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		w := cases.Parse(t, roundedOnExport)
		db.Load("near", rowsOf(t, near))
		b, _ := w.Item("b")
		source := openRuns(t, db.URL("table", "near"), store.Options{})
		facts, err := source.Check(t.Context(), w, store.Need{Observe: []int{b}})
		ok(t, err)
		low, high, _ := facts.Observed[b].Range()
		if low != 2 || high != 7 {
			t.Errorf("b is from %v to %v", low, high)
		}

		db.Load("far", rowsOf(t, near+"4,1,2,1.53\n"))
		refused(t, checkRuns(t, db.URL("table", "far"), w), "by up to 0.03 (3 steps of 0.01) in 1 row")
		db.Load("outside", rowsOf(t, near+"4,10.5,1.5,6\n"))
		refused(t, checkRuns(t, db.URL("table", "outside"), w), `column "a" is outside its domain`)
	})
}
