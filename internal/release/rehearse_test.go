package release_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit"
)

func rehearsalJob(t *testing.T, path string, o release.Options) *release.Job {
	t.Helper()
	w, err := release.Load(t.Context(), path, 0, table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	o.TimeLimit = time.Hour
	o.Source = store.Options{Options: table.Options{Reading: table.Reading{SkipBadRows: true}}}
	job, err := release.New(w, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { job.Close() })
	return job
}

func rehearsed(t *testing.T, folder string, hide []string) (*release.Job, map[string]rehearse.Item) {
	t.Helper()
	job := rehearsalJob(t, testkit.Shared(t, folder, "workflow.yaml"), release.Options{})
	r, err := job.Rehearse(t.Context(), release.Choice{Hide: hide})
	if err != nil {
		t.Fatal(err)
	}
	items := map[string]rehearse.Item{}
	for _, item := range r.Items {
		items[job.W.Items[item.Item].Name] = item
	}
	return job, items
}

// near checks a score against one that scikit-learn reached.
func near(t *testing.T, what string, got rehearse.Score, want float64) {
	t.Helper()
	if got.Share < want-0.03 || got.Share > want+0.05 {
		t.Errorf("%s is %v, want about %v", what, got.Share, want)
	}
}

func TestRehearsalReachesTheReferenceFigures(t *testing.T) {
	_, items := rehearsed(t, "tables/loan-pricing", nil)
	near(t, "told", items["score"].Told, 0.66)
	near(t, "learned", items["score"].Learned, 0.97)

	_, items = rehearsed(t, "tables/loan-pricing", []string{"score", "default_risk", "reserve", "late_payments"})
	near(t, "told without late_payments", items["score"].Told, 0.66)
	near(t, "learned without late_payments", items["score"].Learned, 0.38)

	_, items = rehearsed(t, "workflows/fuel-economy", []string{"city_adj", "hwy_adj"})
	near(t, "told of city_adj", items["city_adj"].Told, 1)
	near(t, "told of hwy_adj", items["hwy_adj"].Told, 1)
	near(t, "learned of city_adj", items["city_adj"].Learned, 1)
	near(t, "learned of hwy_adj", items["hwy_adj"].Learned, 0.98)

	job, items := rehearsed(t, "tables/loans", []string{"sub_grade", "grade", "interest_rate", "installment"})
	rate := items["interest_rate"]
	near(t, "told of the rate", rate.Told, 0)
	near(t, "learned of the rate", rate.Learned, 0)
	if rate.Unlinked == nil || !slices.Contains(rate.Unlinked.Names(job.W), "paid_interest") {
		t.Fatalf("the repayment columns are not named: %+v", rate.Unlinked)
	}
	near(t, "the rate without them", rate.Unlinked.Without, 0.41)
	near(t, "the rate with them", rate.Unlinked.With, 0.94)
}

// ceilingWorkflow writes a workflow in which y = 3a + b is published as a grade, and returns its
// path. The column echo, which no step explains, is y plus a little noise.
func ceilingWorkflow(t *testing.T, rows int, data string) string {
	t.Helper()
	r := rand.New(rand.NewPCG(1, 1))
	runs := "a,b,y,grade,echo\n"
	for range rows {
		a := r.IntN(100)
		b := r.IntN(100)
		runs += fmt.Sprintf("%d,%d,%d,%d,%d\n", a, b, 3*a+b, (3*a+b)/100, 3*a+b+r.IntN(5))
	}
	workflow := fmt.Sprintf(`
runs: runs.csv
data: {y: {range: [0, 399]}, %s}
steps:
  p: {visibility: private, gamma: 2, inputs: [a, b], outputs: [y], max_learned: 85%%}
  q: {visibility: public, inputs: [y], outputs: [grade], expr: {grade: floor(y / 100)}}
`, data)
	dir := t.TempDir()
	for name, text := range map[string]string{"runs.csv": runs, "workflow.yaml": workflow} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "workflow.yaml")
}

func TestPlannerMeetsMaxLearned(t *testing.T) {
	for _, c := range []struct{ name, data, want string }{
		{name: "the input that matters", data: "grade: {cost: 5}", want: "a y"},
		{name: "the result, if that is cheaper", data: "a: {cost: 3}, grade: {cost: 2}", want: "grade y"},
		{name: "the result, if the input must be shown", data: "a: {show: always}, grade: {cost: 9}", want: "grade y"},
		{name: "bands of an input", data: "a: {range: [0, 99], bands: [10, 50], cost: 4}, grade: {cost: 9}",
			want: "a:50 y"},
		{name: "an unlinked column", data: "grade: {cost: 5}, echo: {}", want: "a echo y"},
	} {
		t.Run(c.name, func(t *testing.T) {
			job := rehearsalJob(t, ceilingWorkflow(t, 200, c.data), release.Options{})
			v, err := job.Choose(t.Context(), release.Choice{})
			if err != nil {
				t.Fatal(err)
			}
			got := strings.Join(job.W.SpellHidden(v.Hidden), " ")
			if got != c.want || v.Optimal {
				t.Errorf("it hides %q, want %q; optimal is %t", got, c.want, v.Optimal)
			}
			cost := v.Bound
			for _, p := range v.Purchases {
				cost += p.Cost
				if p.After >= p.Before {
					t.Errorf("%+v bought nothing", p)
				}
			}
			if cost != v.Cost {
				t.Errorf("the proof and the purchases cost %v, and the view %v", cost, v.Cost)
			}
			out := filepath.Join(t.TempDir(), "view.csv")
			published, err := job.Publish(t.Context(), v, release.Output{Location: out})
			if err != nil || published.Rehearsal.Short {
				t.Fatalf("published %+v, %v", published, err)
			}
			if strings.Contains(string(published.Certificate.Encode()), "learn") {
				t.Error("the certificate speaks of the rehearsal")
			}
		})
	}
}

func TestNothingIsWrittenUnlessTheRehearsalPasses(t *testing.T) {
	for _, c := range []struct {
		name, data, says string
		rows             int
		kind             error
	}{
		{name: "all must be shown", data: "a: {show: always}, grade: {show: always}", rows: 200,
			kind: diag.ErrUnsafe, says: "no view passes"},
		{name: "an unlinked column must be shown", data: "grade: {cost: 5}, echo: {show: always}", rows: 200,
			kind: diag.ErrUnsafe, says: "no step links to it: echo"},
		{name: "too few rows", data: "a: {}", rows: 20, kind: diag.ErrUndecided, says: "too few rows"},
	} {
		t.Run(c.name, func(t *testing.T) {
			job := rehearsalJob(t, ceilingWorkflow(t, c.rows, c.data), release.Options{})
			_, err := job.Choose(t.Context(), release.Choice{})
			if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.says) {
				t.Errorf("choosing gave %v", err)
			}
			// Publish does not trust its caller to have chosen.
			v, err := job.Plan(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			dir := t.TempDir()
			_, err = job.Publish(t.Context(), v, release.Output{Location: filepath.Join(dir, "view.csv")})
			left, _ := os.ReadDir(dir)
			if !errors.Is(err, c.kind) || len(left) > 0 {
				t.Errorf("publishing gave %v, and wrote %v", err, left)
			}
		})
	}
}

func TestWhatAnEarlierReleaseShowsCountsInTheRehearsal(t *testing.T) {
	path := ceilingWorkflow(t, 200, "grade: {cost: 5}")
	job := rehearsalJob(t, path, release.Options{})
	v, err := job.Choose(t.Context(), release.Choice{Hide: []string{"y", "grade"}})
	if err != nil {
		t.Fatal(err)
	}
	published, err := job.Publish(t.Context(), v, release.Output{Location: filepath.Join(t.TempDir(), "first.csv")})
	if err != nil {
		t.Fatal(err)
	}
	later := rehearsalJob(t, path, release.Options{After: []string{published.CertificatePath}})
	if _, err := later.Choose(t.Context(), release.Choice{Hide: []string{"y", "a"}}); !errors.Is(err, diag.ErrUnsafe) {
		t.Errorf("hiding an input that is already published gave %v", err)
	}
	v, err = later.Choose(t.Context(), release.Choice{})
	if err != nil || !slices.Equal(later.W.SpellHidden(v.Hidden), []string{"grade", "y"}) {
		t.Errorf("chose %+v, %v", v, err)
	}
}
