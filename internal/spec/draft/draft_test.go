package draft

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/spec"
)

func TestADraftIsLaidOutForAPerson(t *testing.T) {
	w := &Workflow{
		Comment: "First line.\nSecond line.",
		Name:    "lending",
		Runs:    []string{"runs.csv"},
		Items: []*Item{
			{Name: "score", Domain: Domain{Low: "300", High: "850"}, Cost: "2", Note: "from the header"},
			{Name: "region", Column: "Sales, Region", Domain: Domain{Values: []string{"north", "7", "null", ""}}},
			{Name: "id", Show: Always, Suggested: true},
		},
		Steps: []*Step{
			{Name: "model", Private: true, Gamma: 4, Inputs: []string{"region"}, Outputs: []string{"score"}},
			{
				Name:    "banding",
				Comment: "From column D.",
				Inputs:  []string{"score"},
				Outputs: []string{"grade"},
				Expr:    map[string]string{"grade": `score >= 700 ? "A" : "B"`},
			},
			{
				Name:    "pricing",
				Inputs:  []string{"grade"},
				Outputs: []string{"rate"},
				Table:   [][]string{{"A", "4.5"}, {"B", ""}},
			},
		},
	}
	const want = `# First line.
# Second line.
version: 1
name: lending
runs: runs.csv

data:
  score:  {range: [300, 850], cost: 2}    # from the header
  region: {column: 'Sales, Region', values: [north, 7, 'null', null]}
  # id:     {show: always}

steps:
  model:
    visibility: private
    gamma: 4
    inputs: [region]
    outputs: [score]
  # From column D.
  banding:
    visibility: public
    inputs: [score]
    outputs: [grade]
    expr:
      grade: 'score >= 700 ? "A" : "B"'
  pricing:
    visibility: public
    inputs: [grade]
    outputs: [rate]
    table:
      - [A, 4.5]
      - [B, null]
`
	got := string(w.YAML())
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if _, err := spec.Parse("draft.yaml", w.YAML(), spec.Options{}); err != nil {
		t.Error(err)
	}
}

// Whatever a source calls things, its text stays text: in a key, a list, a value and a comment.
func FuzzTextStaysText(f *testing.F) {
	for _, s := range []string{
		"plain", "null", "~", "true", "1.10", "007", "a: b", "a #b", "[x]", "{x}", "a,b", "'", `"`, "- x", "? x", "*x",
		"&x", "!x", "<<", "---", "a\nsteps: {}", "a\r\nb", "\u2028x", "\u0085", " x ", "é", "😀", "\x00", "\xff", "%",
		"x:",
		strings.Repeat("long text ", 30),
	} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if s == "" || len(text(s)) > 1000 { // YAML has no longer keys
			return
		}
		w := &Workflow{
			Comment: s,
			Name:    s,
			Items:   []*Item{{Name: s, Domain: Domain{Values: []string{s}}, Note: s}, {Name: s, Suggested: true}},
			Steps:   []*Step{{Name: s, Comment: s, Outputs: []string{s}, Expr: map[string]string{s: s}}},
		}
		var document yaml.Node
		if err := yaml.Unmarshal(w.YAML(), &document); err != nil {
			t.Fatalf("%v\n%s", err, w.YAML())
		}
		s = strings.ToValidUTF8(s, "\ufffd")
		want := []string{
			"version", "1", "name", s, "data", s, "values", s,
			"steps", s, "visibility", "public", "inputs", "outputs", s, "expr", s, s,
		}
		if !slices.Equal(scalars(&document), want) {
			t.Errorf("read %q from\n%s", scalars(&document), w.YAML())
		}
	})
}

// scalars lists the scalars below a node, without those that are null.
func scalars(n *yaml.Node) []string {
	if n.Kind == yaml.ScalarNode && n.ShortTag() != "!!null" {
		return []string{n.Value}
	}
	var all []string
	for _, child := range n.Content {
		all = append(all, scalars(child)...)
	}
	return all
}

func TestLongListsAreWrapped(t *testing.T) {
	step := &Step{Name: "model", Private: true, Gamma: 2, Outputs: []string{"score"}}
	for i := range 100 {
		step.Inputs = append(step.Inputs, fmt.Sprint("feature_", i))
	}
	file := (&Workflow{Steps: []*Step{step}}).YAML()
	for line := range strings.Lines(string(file)) {
		if len(line) > 120 {
			t.Errorf("a line has %d bytes", len(line))
		}
	}
	w, err := spec.Parse("draft.yaml", file, spec.Options{})
	if err != nil || len(w.Steps[0].Inputs) != 100 {
		t.Errorf("%v\n%s", err, file)
	}
}

func TestADraftFromColumnsDoesNotLoadUntilItIsFilledIn(t *testing.T) {
	file := FromColumns(Request{Name: "t", Gamma: 2}, []string{"Sales Region", "sales_region", "", "2nd"}).YAML()
	for _, want := range []string{
		"# sales_region: {column: Sales Region}",
		"# sales_region_2: {column: sales_region}", "# column_2nd: {column: 2nd}",
	} {
		if !strings.Contains(string(file), want) {
			t.Errorf("no %q in\n%s", want, file)
		}
	}
	if _, err := spec.Parse("draft.yaml", file, spec.Options{}); err == nil {
		t.Error("the draft loads")
	}
}
