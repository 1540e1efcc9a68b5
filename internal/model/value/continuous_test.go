package value

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAContinuousRangeNumbersAllOfItsValues(t *testing.T) {
	d, _ := Continuum(-1e300, 1e300, false)
	r := rand.New(rand.NewPCG(1, 1))
	for round := range 2000 {
		v := Num(float64(r.IntN(3)-1) * math.Pow10(r.IntN(400)-200) * []float64{1, r.Float64()}[round%2])
		i := d.PointOf(v.Float())
		if d.Point(i) != v || v.Float() != 0 && d.Point(i+1).Float() <= v.Float() {
			t.Fatalf("%v is point %d, which is %v", v, i, d.Point(i))
		}
		between := Num((v.Float() + d.Point(i+1).Float()) / 2)
		if between != v && between != d.Point(i+1) {
			t.Fatalf("%v lies between two neighbours", between)
		}
	}
}

func TestPointOfOnARangeWithAStep(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, step := range []float64{1e-9, 0.05, 1, 7} {
		grid, _ := NewGrid(-900_000, step)
		d, _ := Range(grid, 90_000, false)
		for range 500 {
			i := r.Int64N(d.Points())
			f := d.Point(i).Float()
			if d.PointOf(f) != i || d.PointOf(math.Nextafter(f, 1e9)) != i+1 {
				t.Fatalf("with step %v, point %d is found at %d", step, i, d.PointOf(f))
			}
		}
	}
}

func TestReadingACellOfAContinuousRange(t *testing.T) {
	d, _ := Continuum(0, 1, false)
	r := &Reader{Range: d}
	for cell, want := range map[string]Problem{
		"0.12345678901234567": NoProblem, "-0.0": NoProblem, "1": NoProblem, "1e-320": NoProblem,
		"1.0001": Outside, "": Blank, "NaN": Blank, "high": NotNumber,
	} {
		_, problem := r.Value([]byte(cell), Style{})
		if problem != want {
			t.Errorf("%q has problem %d, not %d", cell, problem, want)
		}
	}
}

func TestSpellingsOfAMissingValueCountOnce(t *testing.T) {
	for _, cell := range []string{
		"NA", "<NA>", "NaT", "nan", "None", "NULL", `\N`, ".", ".a", ".Z", "._", "-", "#N/A",
	} {
		v := Parse(cell)
		if v.Counted() != (Value{}) || len(v.Meanings(Style{})) != 1 || v.Meanings(Style{})[0] != (Value{}) {
			t.Errorf("%q counts as a value of its own", cell)
		}
	}
}

// The size of a continuous range counts towards Γ, so it must not be one of only a few numbers.
func TestAContinuousRangeIsNotThin(t *testing.T) {
	for ends, usable := range map[[2]float64]bool{
		{1, 1.00000000000001}: false, {1, math.Nextafter(1, 2)}: false, {0, 5e-324}: false, {2, 1}: false,
		{0, 1e-20}: true, {1.7e9, 1.7e9 + 60}: true, {-1e308, 1e308}: true,
	} {
		_, err := Continuum(ends[0], ends[1], false)
		if (err == nil) != usable {
			t.Errorf("the range %v gives %v", ends, err)
		}
	}
}
