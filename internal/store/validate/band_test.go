package validate

import (
	"fmt"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
)

const nested = "y: {range: [0, 8], nullable: true, bands: [2, 4]}"

func TestOnlyTheFinestVisibleLevelIsPublished(t *testing.T) {
	runs := gridOf("y|y_band|x / 1|junk|a / 8|junk|b / |junk|c")
	for hidden, want := range map[string]string{
		"":              "y|x / 1|a / 8|b / |c",
		"y:2":           "y|x / 1|a / 8|b / |c",
		"y":             "y_band|x / [0, 2)|a / [6, 9)|b / |c",
		"y y:2":         "y_band|x / [0, 4)|a / [4, 9)|b / |c",
		"y y:2 y:4":     "x / a / b / c",
		"y y:2 y:4 x  ": " /  /  / ",
	} {
		got, err := project(t, runs, hiding(t, secret(t, nested), strings.Fields(hidden)...))
		if err != nil || got != want {
			t.Errorf("hiding %q gives %q, %v; want %q", hidden, got, err, want)
		}
	}
}

func TestBandsOfARangeTooLargeToList(t *testing.T) {
	w := secret(t, "y: {range: [0, 1000], step: 0.000001, nullable: true, bands: [500]}")
	got, err := project(t, gridOf("x|y / a|499.999999 / b|500 / c|1000 / d|"), hiding(t, w, "y"))
	const want = "x|y_band / a|[0, 500) / b|[500, 1000.000001) / c|[500, 1000.000001) / d|"
	if err != nil || got != want {
		t.Errorf("got %q, %v", got, err)
	}
}

// describeRuns gives the values that the runs have of each item.
func describeRuns(w *model.Workflow, runs *model.Runs) string {
	var parts []string
	for it := range w.Items {
		if runs.Has(it) {
			parts = append(parts, fmt.Sprint(w.Items[it].Name, runs.Values[it]))
		}
	}
	return strings.Join(parts, " ")
}

func TestRunsHaveEveryLevelThatFollowsFromTheTable(t *testing.T) {
	w := secret(t, nested)
	for runs, want := range map[string]string{
		"x|y / a|3":                      "y[3] x[a] y:2[[2, 4)] y:4[[0, 4)]",
		"x|y_band / a|[2, 4)":            "x[a] y:2[[2, 4)] y:4[[0, 4)]",
		"x|y_band / a| / b|[4, 9)":       "x[a b] y:4[ [4, 9)]",
		"x|y|y_band / a||[0, 4)":         "x[a] y:4[[0, 4)]",
		"x|z / a|[2, 4)":                 "x[a]",
		"x|y_band / a|[2, 4) / b|[4, 9)": `runs:3: column "y_band" has a cell that is no band of "y" in row 3`,
	} {
		facts, err := Rows(t.Context(), gridOf(runs), w, store.Need{Runs: true, Redacted: true}, store.Options{})
		if err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: %v", runs, err)
		}
		if err == nil && describeRuns(w, facts.Runs) != want {
			t.Errorf("%s: got %s, want %s", runs, describeRuns(w, facts.Runs), want)
		}
	}
}

func TestAViewMustHaveTheCertifiedLevel(t *testing.T) {
	w := secret(t, nested)
	hidden := hiding(t, w, "y", "y:2").View.Hidden()
	for view, want := range map[string]string{
		"x|y_band / a|[0, 4)":     "",
		"x|y_band / a|[0, 2)":     "no band of",
		"x|y_band / a|3":          "no band of",
		"x / a":                   `no column "y_band"`,
		"x|y|y_band / a|3|[0, 4)": "must be hidden",
	} {
		g := gridOf(view)
		err := View(t.Context(), &gridReader{grid: g}, w, hidden, certificate.View{Rows: 1, Columns: g[0]},
			store.Options{})
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", view, err, want)
		}
	}
}
