package proof_test

import (
	"fmt"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// A part that has only bands must still meet the conditions that a sealed part has.
func TestBandsDoNotWeakenASealedPart(t *testing.T) {
	const file = `
gamma: 4
data: {y: {range: [0, 3], bands: 2}}
steps:
  p: {visibility: private, inputs: [x], outputs: [y]}
  q: {visibility: private, gamma: 1, inputs: [y], outputs: [z], scatter: %t}`
	for _, c := range []struct {
		scatter bool
		sealed  []string
		holds   bool
	}{
		{sealed: []string{"y", "y:2"}, holds: true},
		{sealed: []string{"y"}},
		{sealed: []string{"y", "y:2"}, scatter: true},
	} {
		w := cases.Parse(t, fmt.Sprintf(file, c.scatter))
		hidden := cases.Set(t, w, c.sealed...)
		view := &model.View{Scope: model.Future, Hidden: hidden, Covers: []model.Cover{
			{Step: w.Demands[0].Step, Rule: model.Closure, Base: cases.Set(t, w, "y").List(), Sealed: hidden.List()},
			{Step: w.Demands[1].Step, Rule: model.NoRule},
		}}
		if _, err := proof.Prove(w, proof.Evidence{}, view); (err == nil) != c.holds {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
