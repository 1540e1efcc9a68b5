package spec

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit"
)

// lending has every key of the format. It is version 1, and must always load as it does.
const lending = `version: 1
name: lending
runs: runs.csv
gamma: 4
data:
  loan_id:  {show: always}
  region:   {values: [north, south, null], column: "Sales Region"}
  score:    {range: [300, 850], cost: 2}
  rate:     {range: [0, 30], step: 0.01, nullable: true}
  model_in: {size: unbounded, show: never}
steps:
  pricing:
    visibility: public
    inputs: [grade, term]
    outputs: [rate]
    table: [[A, 1.10, 4.5], [B, 1.10, 7.499]]
  scorecard:
    visibility: private
    inputs: [region, model_in]
    outputs: [score]
    gamma: 10
    depends: {score: [model_in]}
  banding:
    visibility: public
    inputs: [score, region]
    outputs: [grade]
    expr: {grade: 'score >= 700 || region == "east" ? "A" : "B"'}
  notes: {visibility: private, inputs: [rate], outputs: [note], function: f, scatter: true}
`

// closeness has the keys that ask more than a count of outputs, or that describe steps which are not exact.
const closeness = `max_learned: 0.5
data:
  score:   {range: [300, 850], spread: 100, gamma: 20, bands: [25, 50]}
  risk:    {range: [0, 1], step: any, spread: 20%, nullable: public}
  kind:    {values: [a, b], nullable: public}
  salary:  {range: [0, 500000], spread: 50000, bands: auto}
  average: {step: 0.01, tolerance: 0.01}
steps:
  model: {visibility: private, inputs: [income], outputs: [score, risk, kind], max_learned: 50%, random: true}
  ranking: {visibility: public, inputs: [score, year], outputs: [rank], across_rows: true}
  mean: {visibility: public, inputs: [score, salary], outputs: [average], expr: {average: 'mean(score, salary)'}}
`

func TestModel(t *testing.T) {
	w, err := Parse(filepath.Join("team", "workflow.yaml"), []byte(lending), Options{Gamma: 7})
	if err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	fmt.Fprintln(&got, w.Name, filepath.ToSlash(w.Runs[0]))
	for i, s := range w.Steps {
		fmt.Fprintln(&got, s.Name, s.Private, w.Gamma(i), s.Shared())
	}
	for _, it := range w.Items {
		fmt.Fprintln(&got, it.Column, it.Domain.Size(), it.Cost, it.Show, w.Names(it.Needs))
	}
	rate, _ := w.Eval(2, 0, []value.Value{value.Parse("B"), value.Parse("1.1")})
	fmt.Fprint(&got, rate)
	const want = `lending team/runs.csv
scorecard true 10 false
banding false 0 false
pricing false 0 false
notes true 7 true
loan_id 0 1 1 []
Sales Region 3 1 0 []
score 551 2 0 [model_in]
rate 3,002 1 0 [grade]
model_in 10^15 1 2 []
grade 2 1 0 [score]
term 1 1 0 []
note 0 1 0 [rate]
7.5`
	if got.String() != want {
		t.Errorf("got\n%s", got.String())
	}
}

// mistakes are edits to lending. The schema can see those marked.
var mistakes = []struct {
	old, new, want string
	schema         bool
}{
	{"version: 1", "version: 2", "1: this program reads version 1", true},
	{"gamma: 4", "gama: 4", `4: the workflow file has an unknown key "gama"`, true},
	{"gamma: 4", "gamma: 0", "4: gamma must be a whole number", true},
	{"gamma: 4\n", "", `27: private step "notes" has no gamma`, false},
	{"cost: 2", "cost: -2", "8: cost must be from 0", true},
	{"cost: 2", "size: 2", `8: item "score" has range and size`, true},
	{"[300, 850]", "[850, 300]", `8: the range of "score" cannot be used`, false},
	{"[300, 850]", "[-9e14, 9e14]", "it has more than 10^15 values", false},
	{"south, null", "south, north", "7: values 1 and 3", true},
	{"cost: 2", "tolerance: -1", "8: tolerance must not be negative", true},
	{"cost: 2", "tolerance: 1", `8: item "score" has a tolerance, but no public step`, false},
	{"[300, 850]", "[300, 300], step: any", "its end is not above its start", false},
	{"show: never", "show: maybe", "10: show must be always or never", true},
	{`"Sales Region"`, "score", `8: items "region" and "score" are both column`, false},
	{"    visibility: private\n", "", `17: step "scorecard" has no visibility`, true},
	{"    inputs: [region, model_in]\n", "", `17: step "scorecard" has no inputs`, true},
	{"outputs: [note]", "outputs: [score]", `28: item "score" has two producers`, false},
	{"[region, model_in]", "[rate, model_in]", "the steps form a cycle", false},
	{"{score: [model_in]}", "{score: [model]}", `22: "model" is not an input`, false},
	{", [B, 1.10, 7.499]", "", `16: the table of step "pricing" has a gap`, false},
	{"7.499", "31", `16: the table of step "pricing" takes "rate" outside its domain`, false},
	{"[B, 1.10, 7.499]", "[B, 1.10, 7], [B, 1.1, 8]", "two outputs for one input", false},
	{"score >= 700", "1 / (score - 400) > 0",
		`27: step "banding" has a gap: "grade" cannot be computed for score = 400`, false},
	{"score >= 700", "$env.score > 0", "27: the expression", false},
	{"    expr:", "    depends: {grade: []}\n    expr:", "has expr and depends", true},
	{"    expr:", "    gamma: 2\n    expr:", "is public but has a gamma", true},
	{"name: lending", "name: [lending", "this is not valid YAML", false},
	{"name: lending", "name: a\nname: b", `3: the workflow file has "name" twice`, false},
	{"name: lending", "name: &a [*a]", "2: ", false},
}

func TestMistakes(t *testing.T) {
	for _, m := range mistakes {
		_, err := Parse("w.yaml", []byte(strings.Replace(lending, m.old, m.new, 1)), Options{})
		if err == nil || !strings.Contains(err.Error(), m.want) {
			t.Errorf("%q: got %v, want %q", m.new, err, m.want)
			continue
		}
		for _, e := range diag.Flatten(err) {
			if e.File != "w.yaml" || e.Line == 0 || e.Remedy == "" {
				t.Errorf("%q: %v lacks a place or a remedy", m.new, e)
			}
		}
	}
}

func TestAllProblemsAtOnce(t *testing.T) {
	text := strings.NewReplacer("cost: 2", "cots: 2", "show: never", "show: no", "private", "public", "gamma: 10", "").
		Replace(lending)
	_, err := Parse("w.yaml", []byte(text), Options{})
	if len(diag.Flatten(err)) != 3 || !strings.Contains(err.Error(), "no step is private") {
		t.Error(err)
	}
}

func TestAPrivateFunctionIsInNoMessage(t *testing.T) {
	for _, function := range []string{
		"expr: {y: '1 / (x - 7351)'}", "expr: {y: 'x * 7351'}", "expr: {y: 'x 7351'}",
		"table: [[7351, 7351], [7351, 1]]",
		"expr: {y: min(x, 7351)}", "expr: {y: max(x, 7351, 7351, 1)}", "expr: min(x, 7351)",
		"expr: {y: 'x > 1 ? A7351 : 0'}",
		"expr: {y: 'f7351(x)'}", "expr: {y: 'let a7351 = 1; let a7351 = 2; x'}",
	} {
		file := "data: {x: {values: [7351]}, y: {size: 2, cost: 1}}\n" +
			"steps: {p: {visibility: private, gamma: 2, inputs: [x], outputs: [y], " + function + "}}"
		_, err := Parse("w.yaml", []byte(file), Options{})
		if err != nil && strings.Contains(err.Error(), "7351") {
			t.Error(err)
		}
	}
}

func TestSchemaAgreesWithTheLoader(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile(testkit.Root("schema", "workflow.schema.json"))
	if err != nil {
		t.Fatal(err)
	}
	validate := func(text string) error {
		var document any
		if err := yaml.Unmarshal([]byte(text), &document); err != nil {
			t.Fatal(err)
		}
		data, _ := json.Marshal(document)
		instance, _ := jsonschema.UnmarshalJSON(bytes.NewReader(data))
		return schema.Validate(instance)
	}
	files := []string{lending, closeness}
	examples, _ := filepath.Glob(testkit.Root("examples", "*", "workflow.yaml"))
	for _, path := range examples {
		data, _ := os.ReadFile(path)
		files = append(files, string(data))
	}
	if _, err := Parse("w.yaml", []byte(closeness), Options{}); err != nil {
		t.Error(err)
	}
	for _, text := range files {
		if err := validate(text); err != nil {
			t.Error(err)
		}
	}
	for _, m := range mistakes {
		if m.schema && validate(strings.Replace(lending, m.old, m.new, 1)) == nil {
			t.Errorf("the schema allows %q", m.new)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(lending)
	for _, m := range mistakes {
		f.Add(strings.Replace(lending, m.old, m.new, 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if w, err := Parse("w.yaml", []byte(text), Options{}); err == nil && len(w.Privates()) == 0 {
			t.Error("a workflow with no private step was accepted")
		}
	})
}
