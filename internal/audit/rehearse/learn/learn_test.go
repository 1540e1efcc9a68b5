package learn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestIntervalDerivatives(t *testing.T) {
	const step = 1e-6
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		low := 4 * r.NormFloat64()
		label := Interval{Low: low, High: low + 3*r.Float64()}
		score := 10 * r.NormFloat64()
		sharpness := 0.1 + 5*r.Float64()
		value, byScore, bySharpness := logisticInterval(label, score, sharpness)
		moved, _, _ := logisticInterval(label, score+step, sharpness)
		sharper, _, _ := logisticInterval(label, score, sharpness+step)
		if math.Abs((moved-value)/step-byScore) > 1e-3 || math.Abs((sharper-value)/step-bySharpness) > 1e-3 {
			t.Fatalf("wrong derivatives for %+v at %v and %v", label, score, sharpness)
		}
	}
}

func TestCholeskySolves(t *testing.T) {
	b := []float64{14, 21, 26}
	factor([]float64{4, 2, 2, 2, 5, 3, 2, 3, 6}, 3).solve(b)
	for i, want := range []float64{1, 2, 3} {
		if math.Abs(b[i]-want) > 1e-12 {
			t.Fatalf("got %v", b)
		}
	}
}

func TestLinearEstimatesAreOutOfFold(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, 100)
	labels := make([]Interval, len(x))
	for row := range x {
		x[row] = r.Float64()
		labels[row] = Exactly(x[row] + r.Float64())
	}
	const row = 7
	before := RegressLinear(t.Context(), Numbers(0, x), labels, Thorough)[0].Estimates
	labels[row] = Exactly(labels[row].Middle + 50)
	after := RegressLinear(t.Context(), Numbers(0, x), labels, Thorough)[0].Estimates
	if math.Abs(before[row]-after[row]) > 1e-9 || slices.Equal(before, after) {
		t.Errorf("a row's own label moved its estimate from %v to %v", before[row], after[row])
	}
}

func TestTreesLearnFromOverlappingSetsOfClasses(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	x := make([]float64, 600)
	labels := make([]ClassSet, len(x))
	class := func(row int) int { return int(x[row]) % 3 }
	for row := range x {
		x[row] = float64(r.IntN(9))
		labels[row] = 1<<class(row) | 1<<((class(row)+1+r.IntN(2))%3)
	}
	fits := Classify(t.Context(), Numbers(0, x), labels, []int{1, 1, 1}, Thorough)
	for row, estimate := range fits[len(fits)-1].Estimates {
		if int(estimate) != class(row) {
			t.Fatalf("row %d is put in class %v, want %d", row, estimate, class(row))
		}
	}
}
