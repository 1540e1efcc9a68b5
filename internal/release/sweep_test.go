package release_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/plan/sweep"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

// TestCurvesAgreeWithPlansAndWithBruteForce holds every Γ up to past a curve's end against
// a plan of its own, and each level's view against the search over possible worlds.
func TestCurvesAgreeWithPlansAndWithBruteForce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "runs.csv")
	levels := map[model.Scope]int{}
	for seed := range uint64(120) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%3 == 0, Demands: seed%2 == 0})
		if err := os.WriteFile(path, []byte(c.CSV()), 0o600); err != nil {
			t.Fatal(err)
		}
		job, err := release.New(c.W, release.Options{Runs: []string{path}, TimeLimit: time.Hour})
		if err != nil {
			t.Fatal(err)
		}
		curves, err := job.Sweep(t.Context(), job.Scopes(), job.TimeLimit)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, curve := range curves {
			levels[curve.Scope] += len(curve.Levels)
			for gamma := value.Count(2); gamma <= curve.Beyond(); gamma++ {
				w := c.W.Clone()
				for _, p := range sweep.Varied(w) {
					w.StepDemand(p).Gamma = gamma
				}
				v, err := job.With(w, curve.Scope, nil).Plan(t.Context())
				at := curve.At(gamma)
				if at < 0 {
					if !curve.Complete || !errors.Is(err, diag.ErrUnsafe) {
						t.Fatalf("seed %d: %+v ends before Γ %d, where planning gives %v\n%s",
							seed, curve, gamma, err, c.YAML)
					}
					continue
				}
				l := curve.Levels[at]
				if err != nil || v.Cost != l.Cost || !l.Optimal {
					t.Fatalf("seed %d, %s: level %+v, but at Γ %d the plan is %+v, %v\n%s",
						seed, curve.Scope, l, gamma, v, err, c.YAML)
				}
				if gamma == l.To && !worlds.New(w, c.Rows, l.Hidden).Safe() {
					t.Fatalf("seed %d, %s: level %+v is not safe\n%s", seed, curve.Scope, l, c.YAML)
				}
			}
		}
		job.Close()
	}
	if min(levels[model.Future], levels[model.Recorded]) < 60 {
		t.Errorf("too few levels were checked: %v", levels)
	}
}
