package safety

import (
	"fmt"
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

func canonical(sets [][]string) string {
	var lines []string
	for _, set := range sets {
		lines = append(lines, fmt.Sprint(slices.Sorted(slices.Values(set))))
	}
	slices.Sort(lines)
	return fmt.Sprint(lines)
}

func named(w *model.Workflow, sets Sets) string {
	var all [][]string
	for set := range sets {
		all = append(all, w.Names(set))
	}
	return canonical(all)
}

func TestKnownUDSafeSets(t *testing.T) {
	for _, c := range cases.Shared(t) {
		for name, want := range c.Expected.UDSafe {
			step, _ := c.W.Step(name)
			got := named(c.W, UDSafe(t.Context(), c.W, step))
			if got != canonical(want) {
				t.Errorf("%s, %s: got %s, want %s", c.Name, name, got, canonical(want))
			}
		}
	}
}

// byDefinition compares every two tuples of a step, under every hidden set.
func byDefinition(w *model.Workflow, s int) (d, u, ud [][]string) {
	step := &w.Steps[s]
	var tuples [][]value.Value
	for n := range int64(w.Combinations(step.Inputs)) {
		run := make([]value.Value, len(w.Items))
		for _, in := range step.Inputs {
			size := int64(w.Items[in].Domain.Size())
			run[in] = w.Items[in].Domain.At(n % size)
			n = n / size
		}
		for _, out := range step.Outputs {
			run[out] = worlds.Compute(w, out, run)
		}
		tuples = append(tuples, run)
	}
	for mask := range 1 << len(step.Items()) {
		hidden := w.Set()
		for i, it := range step.Items() {
			hidden[it] = mask>>i&1 == 1
		}
		dSafe := true
		uSafe := true
		for _, a := range tuples {
			for _, b := range tuples {
				differ := func(it int) bool { return !hidden[it] && a[it] != b[it] }
				inputs := slices.ContainsFunc(step.Inputs, differ)
				outputs := slices.ContainsFunc(step.Outputs, differ)
				dSafe = dSafe && (inputs || !outputs)
				uSafe = uSafe && (outputs || !inputs)
			}
		}
		names := w.Names(hidden.List())
		if dSafe {
			d = append(d, names)
		}
		if uSafe {
			u = append(u, names)
		}
		if dSafe && uSafe {
			ud = append(ud, names)
		}
	}
	return d, u, ud
}

func TestSetsAgainstTheDefinition(t *testing.T) {
	for seed := range uint64(400) {
		c := cases.Random(t, seed, cases.Shape{})
		for s, step := range c.W.Steps {
			if step.Private {
				continue
			}
			d, u, ud := byDefinition(c.W, s)
			got := []string{named(c.W, DSafe(t.Context(), c.W, s)), named(c.W,
				USafe(t.Context(), c.W, s)), named(c.W, UDSafe(t.Context(), c.W, s))}
			want := []string{canonical(d), canonical(u), canonical(ud)}
			if !slices.Equal(got, want) {
				t.Fatalf("%s, %s: got %v, want %v", c.Name, step.Name, got, want)
			}
		}
	}
}

func TestSetsOfAStepWithNoFunction(t *testing.T) {
	w := cases.Parse(t, `
data: {a: {size: 2}, b: {size: 3}}
steps: {p: {visibility: private, gamma: 3, inputs: [x], outputs: [a, b]}}`)
	safe := named(w, Safe(t.Context(), w, 0, nil))
	if safe != "[[a b] [b]]" {
		t.Errorf("safe sets: %s", safe)
	}
	got := named(w, UDSafe(t.Context(), w, 0))
	if got != "[[a b x]]" {
		t.Errorf("UD-safe sets: %s", got)
	}
}

func TestStandaloneGammaOfThePaper(t *testing.T) {
	c := cases.Folder(t, "cases", "paper-standalone")
	for _, view := range c.Expected.Views {
		got := proof.Alone(c.W, c.Runs(), nil, 0, cases.Set(t, c.W, view.Hidden...).List())
		want := view.Gamma[c.W.Steps[0].Name]
		if got != want {
			t.Errorf("hiding %v: got %v, want %v", view.Hidden, got, want)
		}
	}
}

func TestStandaloneCountsSpellingsOnce(t *testing.T) {
	c := cases.New(t, `steps: {p: {visibility: private, gamma: 2, inputs: [x], outputs: [a]}}`,
		"x,a\n1,Low\n2,LOW\n3,high\n")
	got := proof.Alone(c.W, c.Runs(), nil, 0, cases.Set(t, c.W, "x").List())
	if got != 2 {
		t.Errorf("got %v, want 2", got)
	}
}
