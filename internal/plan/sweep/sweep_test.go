package sweep

import (
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit/cases"
)

func TestVariedStepsAreThoseThatTheGammaFlagChanges(t *testing.T) {
	for gammas, want := range map[[2]string][]string{
		{"", ""}:                     {"p", "q"},
		{"", ", gamma: 3"}:           {"p"},
		{", gamma: 1", ", gamma: 3"}: {"q"},
		{", gamma: 1", ", gamma: 1"}: {"p", "q"},
	} {
		w := cases.Parse(t, `
version: 1
gamma: 2
steps:
  p: {visibility: private, inputs: [a], outputs: [b]`+gammas[0]+`}
  q: {visibility: private, inputs: [b], outputs: [c]`+gammas[1]+`}
`)
		got := w.StepNames(Varied(w))
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", gammas, got, want)
		}
	}
}

func TestStretch(t *testing.T) {
	for want, l := range map[string]Level{
		"3":          {From: 3, To: 3},
		"2 to 5,000": {From: 2, To: 5000},
		"7 or more":  {From: 7, To: value.Many},
	} {
		got := l.Stretch()
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
