package model_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// settle holds a workflow's doubts against some runs, each of which gives values to items by name.
func settle(t *testing.T, w *model.Workflow, runs ...map[string]float64) error {
	var rows [][]value.Value
	var observed map[int]expr.Bounds
	hulls := make([]expr.Hull, len(w.Items))
	for _, run := range runs {
		row := make([]value.Value, len(w.Items))
		observed = map[int]expr.Bounds{}
		for it, item := range w.Items {
			row[it] = value.Num(run[item.Name])
			hulls[it].Add(row[it])
			observed[it] = hulls[it].Bounds()
		}
		rows = append(rows, row)
	}
	return w.SettleDoubts(t.Context(), observed, func() (*model.Runs, error) { return model.NewRuns(w, rows), nil })
}

func TestWhatTheFileAloneSettles(t *testing.T) {
	const large = "y: {range: [0, 1e9]}, s: {range: [0, 1e9], nullable: true}"
	for _, c := range []struct{ data, source, want string }{
		{data: large, source: "s == nil ? nil : y / (s + 1)"},
		{data: large, source: "y > 0 ? log(y) : 0"},
		{data: large + ", z: {range: [0, 1e9]}", source: "mean(y, s)"},
		{data: large, source: "y * y - 2 * y + 2 > 0 ? 1 : 1 / 0"},
		{data: "y: {range: [0, 1], step: any}, z: {values: [0, 1]}", source: "round(1 / (1 + exp(5 - 10 * y)))"},
		{data: "y: {range: [0, 9]}", source: "y >= s"},
		{data: "y: {range: [0, 9]}", source: "y * sqrt(s) / s"},
		{data: "y: {range: [0, 9]}", source: "round((y + s + 1) / 2)"},
		{data: large, source: "1 / (y - 123456789)", want: "cannot be computed for y = 123456789"},
		{data: large, source: "y == 5000 ? s + 1 : 0", want: `cannot be computed for y = 5000, s = ""`},
		{data: "y: {range: [0, 1], step: any}", source: "1 / (y - 0.123)", want: "for y = 0.123"},
		{data: "y: {range: [0, 1], step: any}, z: {range: [0, 1], step: any}", source: "y * 1.001", want: "outside"},
		{data: "y: {range: [0, 9]}, z: {values: [1, 4, 7, 9], tolerance: 1.5}", source: "y"},
		{data: "y: {range: [0, 9]}, z: {values: [1, 5, 8], tolerance: 1}", source: "y", want: "for y = 3"},
		{data: large + ", z: {tolerance: 1}", source: "sqrt(y - 1)", want: "for y = 0"},
	} {
		w, err := parseSteps(c.data, computing("z", "y, s", c.source))
		switch {
		case c.want == "" && (err != nil || w.HasDoubts()):
			t.Errorf("%s is not proved: %v", c.source, err)
		case c.want != "" && (err == nil || !strings.Contains(err.Error(), c.want)):
			t.Errorf("%s gives %v; want %q", c.source, err, c.want)
		}
	}
}

func TestAGapTwoStepsDown(t *testing.T) {
	steps := []string{computing("over", "y, s", "y - s"), computing("z", "over", "round(sqrt(over))")}
	_, err := parseSteps("y: {range: [300, 850]}, s: {range: [0, 300.5], step: 0.0001}", steps...)
	if err == nil || !strings.Contains(err.Error(), `step "z" has a gap`) {
		t.Errorf("with a declared domain: %v", err)
	}
	w := mustParseSteps(t, "y: {range: [300, 850]}", steps...)
	if err := settle(t, w); !errors.Is(err, diag.ErrUndecided) {
		t.Errorf("with no runs: %v", err)
	}
	if err := settle(t, w, map[string]float64{"s": 300}, map[string]float64{"s": -7}); err != nil {
		t.Errorf("with harmless runs: %v", err)
	}
	err = settle(t, w, map[string]float64{"s": 300}, map[string]float64{"s": 777})
	if err == nil || !strings.Contains(err.Error(), "as in row 2") || strings.Contains(err.Error(), "777") {
		t.Errorf("with a harmful run: %v", err)
	}
}

// Listing every run with every value of y is the oracle.
func TestDoubtsAreSettledAsListingSettlesThem(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	firsts := []string{"y - s", "y * s - u", "s > u ? y : -y", "y / s", "(y + u) % 7", "y > s ? nil : u"}
	seconds := []string{
		"sqrt(m + 30)", "1 / (m - u)", "m > u ? log(m - u) : 0", "(m ?? 0) + y", "[1, 2][m > s ? 1 : 2]",
	}
	outcomes := map[bool]int{}
	for range 300 {
		data := "y: {range: [0, 40]}, z: " + []string{"{}", "{range: [-90, 90], step: 0.1}"}[r.IntN(2)]
		first := firsts[r.IntN(len(firsts))]
		second := seconds[r.IntN(len(seconds))]
		w := mustParseSteps(t, data, computing("m", "y, s, u", first), computing("z", "m, y, s, u", second))
		var runs []map[string]float64
		gap := false
		for range 1 + r.IntN(4) {
			s := value.Num(float64(r.IntN(70)-10) / 2)
			u := value.Num(float64(r.IntN(80) - 20))
			failures := 0
			for y := range 41 {
				m, err := w.Eval(1, 0, []value.Value{value.Num(float64(y)), s, u})
				if err == nil {
					_, err = w.Eval(2, 0, []value.Value{m, value.Num(float64(y)), s, u})
				}
				if err != nil {
					failures++
				}
			}
			if failures < 41 { // or else no run has these values
				runs = append(runs, map[string]float64{"s": s.Float(), "u": u.Float()})
				gap = gap || failures > 0
			}
		}
		if len(runs) == 0 {
			continue
		}
		outcomes[gap]++
		err := settle(t, w, runs...)
		if gap != (err != nil) || errors.Is(err, diag.ErrUndecided) {
			t.Fatalf("%s, then %s, with %s on %v: %v", first, second, data, runs, err)
		}
	}
	if outcomes[true] < 40 || outcomes[false] < 40 {
		t.Errorf("the outcomes are one-sided: %v", outcomes)
	}
}

func TestListingByStretchesGivesEveryRow(t *testing.T) {
	for _, source := range []string{
		"round((y ?? 0) / 7)", "(y ?? 0) > 20 * s ? u : nil", "y", "floor(sqrt(abs(y ?? 1))) + s + u",
	} {
		for _, inputs := range []string{"y, s, u", "s, y, u", "u, s, y"} {
			data := "y: {range: [-100, 200], step: 0.05, nullable: true}, s: {range: [0, 2]}, u: {values: [4, 5]}"
			w := mustParseSteps(t, data, computing("z", inputs, source))
			step := &w.Steps[1]
			tab := step.Tabs[0]
			row := make([]value.Value, 3)
			for n, code := range w.Spread(tab, step.Inputs) {
				for port := 2; port >= 0; port-- {
					d := w.Items[step.Inputs[port]].Domain
					row[port] = d.At(int64(n) % int64(d.Size()))
					n /= int(d.Size())
				}
				want, _ := step.Formulas[0].Eval(row)
				if tab.Of.At(int64(code)) != want {
					t.Fatalf("%s gives %v for %s", source, tab.Of.At(int64(code)), fmt.Sprint(inputs, " = ", row))
				}
			}
		}
	}
}

func TestATolerantStepIsOpaqueButBounded(t *testing.T) {
	w := mustParseSteps(t, "y: {range: [0, 10]}, z: {step: 0.1, tolerance: 0.2}", computing("z", "y, s", "y / 3"))
	step := &w.Steps[1]
	z := itemNamed(w, "z")
	if step.Known() || step.RowFunction() || !w.Extended || fmt.Sprint(w.Names(z.Needs)) != "[y]" {
		t.Errorf("the step is %+v", step)
	}
	computed, _ := w.Estimate(1, 0, []value.Value{value.Num(1), {}})
	bounds, _ := w.EvalBounds(1, 0, []expr.Bounds{expr.Exactly(value.Num(1)), {}})
	for cell, want := range map[float64]bool{0.09: false, 0.1: true, 0.5: true, 0.53: true, 0.54: false} {
		if z.Tolerates(value.Num(cell), computed) != want || bounds.Has(value.Num(cell)) != want {
			t.Errorf("%v is within the tolerance: want %v", cell, want)
		}
	}
}
