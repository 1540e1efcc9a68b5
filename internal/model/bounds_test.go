package model_test

import (
	"math/rand/v2"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// holdAgainstListing compares EvalBounds of step 1 with Eval, on random stretches of the range of y.
// It returns the share of them on which the result was proved constant.
func holdAgainstListing(t *testing.T, w *model.Workflow, around float64, longest int64) float64 {
	r := rand.New(rand.NewPCG(1, 1))
	d := itemNamed(w, "y").Domain
	constant := 0
	const rounds = 60
	for range rounds {
		first := min(max(d.PointOf(around)-r.Int64N(2*longest), 0), d.Points()-1)
		last := min(first+r.Int64N(longest), d.Points()-1)
		bounds, mayFail := w.EvalBounds(1, 0, []expr.Bounds{expr.OfPoints(d, first, last)})
		for i := first; i <= last; i++ {
			got, err := w.Eval(1, 0, []value.Value{d.Point(i)})
			if err != nil && !mayFail || err == nil && !bounds.Has(got) {
				t.Fatalf("y = %v gives %v, %v; the bounds are %+v, %v", d.Point(i), got, err, bounds, mayFail)
			}
		}
		if _, ok := bounds.Only(); ok && !mayFail {
			constant++
		}
	}
	return float64(constant) / rounds
}

func TestEvalBoundsAgainstListing(t *testing.T) {
	for _, c := range []struct {
		z, source string
		around    float64
	}{
		{z: "{step: 0.01}", source: "y - 100", around: 100.005},
		{z: "{step: 1}", source: "y - 100", around: 99.5},
		{z: "{step: 5}", source: "-y", around: 0},
		{z: "{range: [-300, 300], step: 0.5}", source: "y", around: -0.25},
		{z: "{values: [lo, HI]}", source: `y >= 0.3 ? "hi" : "lo"`, around: 0.3},
		{z: "{values: [0, 1]}", source: "round(1 / (1 + exp(2 - y)))", around: 2},
		{z: "{values: [-2, -1, 0, 1, 2]}", source: "floor(y / 100)", around: 0},
		{z: "{}", source: "y ** 2 > 2", around: 1.4142135623731},
	} {
		for _, step := range []string{"0.05", "0.000000001", "any"} {
			data := "y: {range: [-200, 200], step: " + step + "}, z: " + c.z
			w := mustParseSteps(t, data, computing("z", "y", c.source))
			constant := holdAgainstListing(t, w, c.around, 400)
			if step != "0.05" && constant < 0.3 {
				t.Errorf("%s with step %s is constant on only %.2f of the stretches", c.source, step, constant)
			}
		}
	}
}

func TestEvalBoundsOfATable(t *testing.T) {
	w := mustParseSteps(t, "y: {range: [1, 4]}",
		"q: {visibility: public, inputs: [y], outputs: [z], table: [[1, a], [2, a], [3, b], [4, null]]}")
	bounds, mayFail := w.EvalBounds(1, 0, []expr.Bounds{expr.Between(0.5, 2.5)})
	only, _ := bounds.Only()
	if mayFail || only != value.Parse("a") {
		t.Errorf("the bounds are %+v, %v", bounds, mayFail)
	}
	holdAgainstListing(t, w, 4, 4)
}

func TestQuotedCodesStayApart(t *testing.T) {
	w := mustParseSteps(t, "",
		`q: {visibility: public, inputs: [y], outputs: [z], table: [["1.0", "1.1"], ["1", "1.10"], ["2", 1.1]]}`)
	if itemNamed(w, "y").Domain.Size() != 3 || itemNamed(w, "z").Domain.Size() != 2 {
		t.Fatalf("y has %v values and z %v", itemNamed(w, "y").Domain.Size(), itemNamed(w, "z").Domain.Size())
	}
	reader := &value.Reader{Domain: itemNamed(w, "z").Domain}
	for _, cell := range []string{"1.1", "1.10"} {
		code, problem := reader.Code([]byte(cell), value.Style{})
		if problem != value.NoProblem || reader.Domain.At(code).String() != cell {
			t.Errorf("%s is read as %v", cell, reader.Domain.At(code))
		}
	}
	_, problem := reader.Code([]byte("1.100"), value.Style{})
	if problem != value.Outside {
		t.Error("a third spelling is taken for one of the two")
	}
}

func TestQuotedNumbersStillCompute(t *testing.T) {
	w := mustParseSteps(t, `y: {values: ["0.50", "1.00"]}`, computing("z", "y", "y * 2 + y"))
	got, err := w.Eval(1, 0, []value.Value{value.Num(0.5)})
	if err != nil || got != value.Num(1.5) {
		t.Errorf("got %v, %v", got, err)
	}
}
