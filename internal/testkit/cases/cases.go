// Package cases gives tests small workflows with their runs: those with known
// answers in testdata/cases, and seeded random ones.
package cases

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/testkit"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

// Case is a workflow with runs.
type Case struct {
	Name     string
	YAML     string // the workflow file
	W        *model.Workflow
	Rows     [][]value.Value // each by item
	Expected Expected        // for a shared case
}

// Expected is a shared case's answers. A nil cost means that there is no view.
type Expected struct {
	FutureCost   map[string]*float64 `json:"future_cost"` // by rule, and "all"
	RecordedCost *float64            `json:"recorded_cost"`
	Views        []struct {
		Hidden  []string
		Gamma   map[string]value.Count
		Lenient map[string]value.Count `json:"gamma_lenient"`
	}
	UDSafe map[string][][]string `json:"ud_safe"`
}

// Parse loads a workflow from text.
func Parse(t testing.TB, yaml string) *model.Workflow {
	t.Helper()
	w, err := spec.Parse("workflow.yaml", []byte(yaml), spec.Options{})
	must(t, err)
	return w
}

// Set returns the set of the named items.
func Set(t testing.TB, w *model.Workflow, names ...string) model.Set {
	t.Helper()
	items, err := w.Resolve(names)
	must(t, err)
	return w.Set(items...)
}

// New makes a case from a workflow file's text and plain CSV.
func New(t testing.TB, yaml, runs string) Case {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(runs)).ReadAll()
	must(t, err)
	c := Case{YAML: yaml, W: Parse(t, yaml)}
	c.Name = c.W.Name
	for _, record := range records[1:] {
		row := make([]value.Value, len(c.W.Items))
		for i, cell := range record {
			if it, ok := c.W.Item(records[0][i]); ok {
				row[it] = value.Parse(cell)
			}
		}
		for it, item := range c.W.Items {
			if item.Band != nil {
				row[it] = worlds.Compute(c.W, it, row) // A level comes after what it is made from.
			}
		}
		c.Rows = append(c.Rows, row)
	}
	return c
}

// Folder loads a folder that has workflow.yaml and runs.csv. Those under "cases" are in
// testdata, and all others in ../shared.
func Folder(t testing.TB, path ...string) Case {
	t.Helper()
	dir := testkit.Root("testdata", filepath.Join(path...))
	if path[0] != "cases" {
		dir = testkit.Shared(t, path...)
	}
	c := New(t, read(t, dir, "workflow.yaml"), read(t, dir, "runs.csv"))
	if path[0] == "cases" {
		must(t, json.Unmarshal([]byte(read(t, dir, "expected.json")), &c.Expected))
	}
	return c
}

// Shared returns all the cases with known answers.
func Shared(t testing.TB) []Case {
	t.Helper()
	dir := testkit.Root("testdata", "cases")
	entries, err := os.ReadDir(dir)
	must(t, err)
	var all []Case
	for _, e := range entries {
		if e.IsDir() {
			all = append(all, Folder(t, "cases", e.Name()))
		}
	}
	for line := range strings.Lines(read(t, dir, "random.jsonl")) {
		var entry struct {
			Workflow json.RawMessage
			Runs     []json.RawMessage
			Expected Expected
		}
		must(t, json.Unmarshal([]byte(line), &entry))
		var runs bytes.Buffer
		for _, row := range entry.Runs {
			runs.Write(append(bytes.Trim(row, "[]"), '\n'))
		}
		c := New(t, string(entry.Workflow), runs.String())
		c.Expected = entry.Expected
		all = append(all, c)
	}
	return all
}

// CSV returns the runs as a file.
func (c Case) CSV() string {
	var buf strings.Builder
	out := csv.NewWriter(&buf)
	record := c.W.Names(c.W.Set().Complement().List())
	_ = out.Write(record)
	for _, row := range c.Rows {
		for it, v := range row {
			record[it] = v.String()
		}
		_ = out.Write(record)
	}
	out.Flush()
	return buf.String()
}

// Runs returns the distinct runs.
func (c Case) Runs() *model.Runs { return model.NewRuns(c.W, c.Rows) }

func read(t testing.TB, dir, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	must(t, err)
	return string(data)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
