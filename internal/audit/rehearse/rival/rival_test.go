package rival

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/audit/rehearse/learn"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit/cases"
)

func viewOf(c cases.Case, hidden model.Set) View {
	view := View{Rows: len(c.Rows), Columns: make([][]value.Value, len(hidden))}
	for _, item := range hidden.Complement().List() {
		for _, row := range c.Rows {
			view.Columns[item] = append(view.Columns[item], row[item])
		}
	}
	return view
}

// allowed lists every way to fill in the hidden cells of a row, and returns by item the values that
// some way gives it while the public steps hold.
func allowed(w *model.Workflow, hidden model.Set, row []value.Value) []map[value.Value]bool {
	found := make([]map[value.Value]bool, len(row))
	for item := range found {
		found[item] = map[value.Value]bool{}
	}
	cells := slices.Clone(row)
	for n := range int64(w.Combinations(hidden.List())) {
		for _, item := range hidden.List() {
			size := int64(w.Items[item].Domain.Size())
			cells[item] = w.Items[item].Domain.At(n % size)
			n /= size
		}
		if publicStepsHold(w, cells) {
			for item, cell := range cells {
				found[item][cell] = true
			}
		}
	}
	return found
}

func publicStepsHold(w *model.Workflow, cells []value.Value) bool {
	for s, step := range w.Steps {
		var inputs []value.Value
		for _, input := range step.Inputs {
			inputs = append(inputs, cells[input])
		}
		for o, output := range step.Outputs {
			if !step.Private {
				want, err := w.Eval(s, o, inputs)
				if err != nil || want != cells[output] {
					return false
				}
			}
		}
	}
	return true
}

func TestWhatRemainsPossibleAgreesWithListing(t *testing.T) {
	var checked, loose, narrowed int
	for seed := range uint64(400) {
		c := cases.Random(t, seed, cases.Shape{})
		random := rand.New(rand.NewPCG(seed, 9))
		hidden := c.W.Set()
		for item := range hidden {
			hidden[item] = random.IntN(2) == 0
		}
		r := New(t.Context(), c.W, viewOf(c, hidden), learn.Thorough)
		for row, cells := range c.Rows {
			want := allowed(c.W, hidden, cells)
			for item, u := range r.unknowns {
				if u == nil {
					continue
				}
				got := map[value.Value]bool{}
				for _, position := range u.in(row).sample(u.axis.size + 1) {
					got[u.axis.at(position)] = true
				}
				for v := range want[item] {
					if !got[v] {
						t.Fatalf("seed %d, row %d: %s = %v is possible, but was ruled out", seed, row,
							c.W.Items[item].Name, v)
					}
				}
				checked++
				if len(got) > len(want[item]) {
					loose++
				}
				if int64(len(got)) < u.axis.size {
					narrowed++
				}
			}
		}
	}
	// Narrowing one unknown at a time can miss what only several constraints say together.
	if loose > checked/100 || narrowed < checked/20 {
		t.Errorf("of %d cells, %d were narrowed, and %d less than listing allows", checked, narrowed, loose)
	}
}

func TestRanges(t *testing.T) {
	for _, c := range []struct {
		name, data, expr, row string // the row is x, y, side, out; x and y are hidden
		low, high             float64
	}{
		{name: "rounding on a fine grid", data: "range: [5, 100], step: 0.0001", expr: "round(x)",
			row: "21.3,0,0,21", low: 20.5, high: 21.4999},
		{name: "a narrow category on a vast range", data: "range: [0, 10000000000]",
			expr: `x < 5000 ? "a" : x < 5003 ? "b" : "c"`, row: "5001,0,0,b", low: 5000, high: 5002},
		{name: "a side input", data: "range: [300, 850]", expr: "x >= side", row: "700,0,640,true", low: 640,
			high: 850},
		{name: "a scrambled copy", data: "range: [0, 10006]", expr: "x * 7919 % 10007",
			row: "2,0,0,5831", low: 2, high: 2},
		{name: "a sum with another unknown", data: "range: [0, 1000000]", expr: "x + y",
			row: "500,7,0,507", low: 407, high: 507},
		{name: "no declared domain", expr: "2 * x + 1", row: "350,0,0,701", low: 350, high: 350},
	} {
		t.Run(c.name, func(t *testing.T) {
			k := cases.New(t, fmt.Sprintf(`
data: {x: {%s}, y: {range: [0, 100]}}
steps:
  p: {visibility: private, gamma: 2, inputs: [side], outputs: [x, y]}
  q: {visibility: public, inputs: [x, y, side], outputs: [out], expr: {out: %q}}
`, c.data, c.expr), "x,y,side,out\n"+c.row)
			r := New(t.Context(), k.W, viewOf(k, cases.Set(t, k.W, "x", "y")), learn.Thorough)
			x, _ := k.W.Item("x")
			got := r.Ranges(x)[0]
			if math.Abs(got.Low-c.low) > 2e-5 || math.Abs(got.High-c.high) > 2e-5 {
				t.Errorf("x lies from %v to %v, want %v to %v", got.Low, got.High, c.low, c.high)
			}
		})
	}
}

func TestSumAndDifferenceAreSolvedTogether(t *testing.T) {
	c := cases.New(t, `
data: {x: {range: [0, 100]}, y: {range: [0, 100]}}
steps:
  p: {visibility: private, gamma: 2, inputs: [id], outputs: [x, y]}
  q: {visibility: public, inputs: [x, y], outputs: [total, gap], expr: {total: x + y, gap: x - y}}
`, "id,x,y,total,gap\n1,60,45,105,15")
	r := New(t.Context(), c.W, viewOf(c, cases.Set(t, c.W, "x", "y")), learn.Thorough)
	x, _ := c.W.Item("x")
	got := r.Ranges(x)[0]
	if got != learn.Exactly(60) {
		t.Errorf("x lies in %+v", got)
	}
}

func TestTolerancesWidenARange(t *testing.T) {
	c := cases.New(t, `
data:
  x: {range: [0, 100], step: any}
  twice: {step: any, tolerance: 1}
  out: {step: any, tolerance: 0.5}
steps:
  p: {visibility: private, gamma: 2, inputs: [id], outputs: [x]}
  q: {visibility: public, inputs: [x], outputs: [twice], expr: {twice: 2 * x}}
  r: {visibility: public, inputs: [twice], outputs: [out], expr: {out: twice + 10}}
`, "id,x,twice,out\n1,20.2,40,50")
	x, _ := c.W.Item("x")
	for reach, hidden := range map[float64][]string{0.5: {"x"}, 0.75: {"x", "twice"}} {
		got := New(t.Context(), c.W, viewOf(c, cases.Set(t, c.W, hidden...)), learn.Thorough).Ranges(x)[0]
		if math.Abs(got.Low-(20-reach)) > 1e-4 || math.Abs(got.High-(20+reach)) > 1e-4 {
			t.Errorf("hiding %v, x lies in %+v, want 20 ± %v", hidden, got, reach)
		}
	}
}
