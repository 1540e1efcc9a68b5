package model_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec"
)

// parseSteps returns a workflow in which a private step writes y, followed by the given steps.
func parseSteps(data string, steps ...string) (*model.Workflow, error) {
	file := "gamma: 2\ndata: {" + data + "}\nsteps:\n  p: {visibility: private, inputs: [x], outputs: [y]}\n"
	for _, step := range steps {
		file += "  " + step + "\n"
	}
	return spec.Parse("w.yaml", []byte(file), spec.Options{})
}

func mustParseSteps(t *testing.T, data string, steps ...string) *model.Workflow {
	t.Helper()
	w, err := parseSteps(data, steps...)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// computing returns a public step, named after its one output.
func computing(output, inputs, source string) string {
	return output + ": {visibility: public, inputs: [" + inputs + "], outputs: [" + output + "], " +
		"expr: {" + output + ": '" + source + "'}}"
}

func itemNamed(w *model.Workflow, name string) *model.Item {
	it, _ := w.Item(name)
	return &w.Items[it]
}

func TestListingGivesTheImageAndTheExactDependence(t *testing.T) {
	w := mustParseSteps(t, "y: {range: [0, 9]}, s: {range: [1, 3]}", computing("z", "y, s", "y % 4 + s - s"))
	z := itemNamed(w, "z")
	if !z.Implied || z.Domain.Size() != 4 || !slices.Equal(w.Names(z.Needs), []string{"y"}) {
		t.Errorf("z has %v values and depends on %v", z.Domain.Size(), w.Names(z.Needs))
	}
}

func TestTheKeysOfATableAreADomain(t *testing.T) {
	w := mustParseSteps(t, "", "q: {visibility: public, inputs: [y], outputs: [z], table: [[a, 1], [A, 1], [b, 2]]}")
	if itemNamed(w, "y").Domain.Size() != 2 {
		t.Errorf("y has %v values", itemNamed(w, "y").Domain.Size())
	}
}

func TestEvalRoundsAndKeepsToTheDomain(t *testing.T) {
	w := mustParseSteps(t, "y: {range: [0, 9]}, z: {range: [0, 10], step: 0.5}", computing("z", "y, s", "y / s"))
	got, err := w.Eval(1, 0, []value.Value{value.Num(9), value.Num(4)})
	if err != nil || got != value.Num(2.5) {
		t.Errorf("9 / 4 gives %v, %v", got, err)
	}
	_, err = w.Eval(1, 0, []value.Value{value.Num(9), value.Num(0.5)})
	if !errors.Is(err, model.ErrOutside) {
		t.Errorf("9 / 0.5 gives %v", err)
	}
}

func TestSpreadAgreesWithEval(t *testing.T) {
	w := mustParseSteps(t, "y: {range: [0, 2]}, s: {range: [0, 3]}, u: {range: [0, 1]}",
		computing("z", "y, s, u", "10 * y + s"))
	step := &w.Steps[1]
	tab := step.Tabs[0]
	codes := w.Spread(tab, []int{step.Inputs[1], step.Inputs[2], step.Inputs[0]})
	for row, code := range codes {
		want := value.Num(float64(10*(row%3) + row/6))
		if tab.Of.At(int64(code)) != want {
			t.Errorf("row %d has %v, not %v", row, tab.Of.At(int64(code)), want)
		}
	}
	if len(codes) != 24 {
		t.Errorf("there are %d rows", len(codes))
	}
}

func TestAGapIsNamedWithItsInput(t *testing.T) {
	for _, domain := range []string{"[0, 9]", "[0, 100000]", "[0, 1e12]"} {
		_, err := parseSteps("y: {range: "+domain+"}, z: {range: [0, 1]}", computing("z", "y", "1 / y"))
		if err == nil || !strings.Contains(err.Error(), "cannot be computed for y = 0") {
			t.Errorf("for the range %s: %v", domain, err)
		}
	}
}
