package release_test

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

func stopOn(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// receivedIsSafe judges a published file by brute force, with no help from the code for bands. The
// workflow has none. Each column of bands is read as a recipient would read it: as a public step that
// puts the item in the interval that the cell spells, or else in none that the file has.
func receivedIsSafe(t *testing.T, c cases.Case, path string) bool {
	data, err := os.ReadFile(path)
	stopOn(t, err)
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	stopOn(t, err)
	if len(records) == 0 {
		records = make([][]string, 1+len(c.Rows)) // the view has no column
	}
	var file map[string]any
	stopOn(t, json.Unmarshal([]byte(c.YAML), &file))
	for _, item := range file["data"].(map[string]any) {
		delete(item.(map[string]any), "bands")
	}
	for column, name := range records[0] {
		of, banded := strings.CutSuffix(name, "_band")
		if !banded {
			continue
		}
		expression := `"other"`
		for _, record := range records[1:] {
			var low, high float64
			_, err := fmt.Sscanf(record[column], "[%g, %g)", &low, &high)
			stopOn(t, err)
			expression = fmt.Sprintf("%s >= %g && %[1]s < %[3]g ? %q : (%s)", of, low, high, record[column], expression)
		}
		file["steps"].(map[string]any)[name] = map[string]any{
			"visibility": "public", "inputs": []string{of}, "outputs": []string{name},
			"expr": map[string]string{name: expression},
		}
	}
	text, err := json.Marshal(file)
	stopOn(t, err)
	plain := cases.New(t, string(text), c.CSV())
	hidden := plain.W.Set().Complement()
	for column, name := range records[0] {
		it, _ := plain.W.Item(name)
		hidden[it] = false
		for i, row := range plain.Rows {
			row[it] = value.Parse(records[1+i][column])
			if strings.HasSuffix(name, "_band") && worlds.Compute(plain.W, it, row) != row[it] {
				t.Errorf("%s: row %d is not in its band", c.Name, i+1)
			}
		}
	}
	return worlds.New(plain.W, plain.Rows, hidden).Safe()
}

// Every banded view of the cases with known answers costs what is known, is safe as it is received,
// verifies, passes an audit of its own cells, and can be named again by its certificate.
func TestBandedViewsFromEndToEnd(t *testing.T) {
	dir := t.TempDir()
	out := filepath.Join(dir, "view.csv")
	banded := 0
	for _, c := range cases.Closeness(t) {
		if !strings.Contains(c.YAML, `"bands"`) {
			continue
		}
		costs := map[model.Scope]*float64{model.Future: c.Answers.FutureCost, model.Recorded: c.Answers.RecordedCost}
		for scope, want := range costs {
			job := recordedJob(t, dir, c.Case, c.W).With(c.W, scope, nil)
			v, err := job.Plan(t.Context())
			if want == nil && errors.Is(err, diag.ErrUnsafe) {
				continue
			}
			if want == nil || err != nil || math.Abs(v.Cost.Float()-*want) > 1e-4 {
				t.Fatalf("%s, %s: got %+v, %v", c.Name, scope, v, err)
			}
			if len(c.W.PublishedLevels(v.Hidden)) == 0 {
				continue
			}
			banded++
			published, err := job.Publish(t.Context(), v, release.Output{Location: out, Force: true})
			stopOn(t, err)
			if !receivedIsSafe(t, c.Case, out) {
				t.Errorf("%s, %s: the view %v is not safe", c.Name, scope, c.W.SpellHidden(v.Hidden))
			}
			verified, err := job.Verify(t.Context(), out, "")
			stopOn(t, err)
			again, err := job.Chosen(release.Choice{Plan: published.CertificatePath})
			stopOn(t, err)
			if !slices.Equal(verified.View.Hidden, v.Hidden) || !slices.Equal(c.W.Set(again...), v.Hidden) {
				t.Errorf("%s, %s: the certificate is of another view", c.Name, scope)
			}
			reader, err := release.New(c.W, release.Options{Runs: []string{out}})
			stopOn(t, err)
			found, err := reader.Audit(t.Context(), release.AuditOptions{})
			stopOn(t, errors.Join(err, reader.Close()))
			if found.Verdict == audit.Unsafe || !slices.Equal(found.Hidden, v.Hidden) {
				t.Errorf("%s, %s: the view's audit is %s, of %v", c.Name, scope, found.Verdict, found.Hidden)
			}
		}
	}
	if banded < 30 {
		t.Errorf("only %d views had bands", banded)
	}
}

// withHierarchy returns a random case in which every item of three or four values has bands.
func withHierarchy(t *testing.T, c cases.Case, dir string) cases.Case {
	path := filepath.Join(dir, "levels.csv")
	stopOn(t, os.WriteFile(path, []byte("0;low\n1;low\n2;high\n3;high\n"), 0o600))
	large := regexp.MustCompile(`values: \[0, 1, 2(, 3)?\]`)
	text := large.ReplaceAllStringFunc(c.YAML, func(values string) string { return values + ", bands: '" + path + "'" })
	return withLevels(cases.New(t, text, c.CSV()))
}

// withLevels fills in the bands of a case's rows.
func withLevels(c cases.Case) cases.Case {
	for _, row := range c.Rows {
		for it, item := range c.W.Items {
			if item.Band != nil {
				row[it] = item.Band.Level.Of(row[item.Band.Of])
			}
		}
	}
	return c
}

// Hiding a and c is enough, as q can swap them back. That needs q to read d, whatever bands d has.
func TestBandsBesideASealedPart(t *testing.T) {
	const file = `
gamma: 2
data:
  a: {range: [0, 3], bands: 2, cost: 0.5}
  b: {range: [0, 3], bands: 2, show: always}
  c: {range: [0, 3], bands: 2, cost: 0.5}
  d: {range: [0, 3], bands: 2, show: always}
  z: {range: [0, 3], cost: 50}
steps:
  p: {visibility: private, inputs: [x], outputs: [a, b], gamma: 4}
  f: {visibility: public, inputs: [a, b], outputs: [c, d], expr: {c: a, d: b}}
  q: {visibility: private, gamma: 1, inputs: [%s], outputs: [z]}`
	for inputs, want := range map[string]string{"c, d": "a c", "c": "a c z"} {
		c := withLevels(cases.New(t, fmt.Sprintf(file, inputs), "x,a,b,c,d,z\n1,0,0,0,0,0\n2,1,3,1,3,1\n3,2,0,2,0,2"))
		job, err := release.New(c.W, release.Options{})
		stopOn(t, err)
		v, err := job.Plan(t.Context())
		stopOn(t, err)
		got := strings.Join(c.W.SpellHidden(v.Hidden), " ")
		if got != want || !worlds.New(c.W, c.Rows, v.Hidden).Safe() {
			t.Errorf("where q reads %s, the view hides %s; want %s, and safe", inputs, got, want)
		}
	}
}

func TestBandsAreSafeAndNeverCostMore(t *testing.T) {
	dir := t.TempDir()
	cheaper := 0
	for seed := range uint64(600) {
		plain := cases.Random(t, seed, cases.Shape{Functions: seed%3 == 0, Demands: seed%5 == 0})
		c := withHierarchy(t, plain, dir)
		rules := []model.Rules{nil, {model.Closure}}[seed%2]
		var views [2]*model.View
		for i, w := range []*model.Workflow{plain.W, c.W} {
			job, err := release.New(w, release.Options{Rules: rules})
			stopOn(t, err)
			views[i], _ = job.Plan(t.Context())
		}
		without, with := views[0], views[1]
		if with != nil && !worlds.New(c.W, c.Rows, with.Hidden).Safe() {
			t.Fatalf("seed %d: hiding %v is not safe\n%s", seed, c.W.SpellHidden(with.Hidden), c.YAML)
		}
		if without == nil || strings.Contains(c.YAML, "never") { // the bands of such an item have a price
			continue
		}
		if with == nil || with.Cost > without.Cost {
			t.Errorf("seed %d: with bands %+v, and without them the cost is %v\n%s", seed, with, without.Cost, c.YAML)
		} else if with.Cost < without.Cost {
			cheaper++
		}
	}
	if cheaper < 10 {
		t.Errorf("bands were of use only %d times", cheaper)
	}
}
