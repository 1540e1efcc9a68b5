package value

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestSpellingsOfOneValue(t *testing.T) {
	for _, same := range [][]string{
		{"1", "1.0", "+1", " 1 ", "1e0", "10E-1", "1.0000000000000001"},
		{"0", "-0", "0.0", "-0.0", "-0.00000000000000000"},
		{"0.3", "0.30000000000000004", ".3"},
		{"true", "TRUE", "True"},
		{"é", "e\u0301"},
		{"", "  "},
	} {
		for _, s := range same {
			v := Parse(s)
			if v != Parse(same[0]) || v.String() != same[0] {
				t.Errorf("%q reads as %q, not %q", s, v, same[0])
			}
		}
	}
	for _, s := range []string{"007", "12345678901234567", "1e9999", "NaN", "Inf", "0x10", "1_000", "-", "1e"} {
		v := Parse(s)
		if v.Kind() != Text || v.String() != s {
			t.Errorf("%q does not stay text", s)
		}
	}
}

func TestRoundAgainstStrconv(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200_000 {
		f := (r.Float64() - 0.5) * math.Pow10(r.IntN(30)-12)
		if r.IntN(4) == 0 { // close to a tie, or to a power of ten
			digits := float64(r.Int64N(2)*r.Int64N(9e14)+1e14) + float64(r.IntN(2))/2
			f = math.Nextafter(digits/math.Pow10(r.IntN(20)), r.NormFloat64()*1e20)
		}
		want, _ := strconv.ParseFloat(strconv.FormatFloat(f, 'e', 14, 64), 64)
		if Round(f) != want {
			t.Fatalf("%v rounds to %v, not %v", f, Round(f), want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, s := range []string{
		"1.50", "007", "-1e-320", "TRUE", " é ", "1e308", "1000000000000000000000", "1.797693134862315e308",
	} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		v := Parse(s)
		if Parse(v.String()) != v || v.Fold().Fold() != v.Fold() {
			t.Errorf("%q reads as %q, which does not read back", s, v)
		}
	})
}

func TestRanges(t *testing.T) {
	g, _ := NewGrid(-1, 0.05)
	d, _ := Range(g, 1.02, true)
	if d.Size() != 42 {
		t.Fatalf("the size is %v", d.Size())
	}
	for i := range int64(42) {
		if j, ok := d.Find(Parse(d.At(i).String())); !ok || j != i {
			t.Errorf("value %d, %v, is found as %d", i, d.At(i), j)
		}
	}
	for _, s := range []string{"-1.05", "1.05", "0.01", "0.051", "x"} {
		if _, ok := d.Find(Parse(s)); ok {
			t.Errorf("%s is found", s)
		}
	}
	for from, to := range map[float64]string{
		0.025: "0.05", -0.025: "-0.05", 0.0249: "0", -0.01: "0", 0.1 + 0.2: "0.3",
	} {
		got := g.Nearest(Num(from)).String()
		if got != to {
			t.Errorf("%v goes to %s, not %s", from, got, to)
		}
	}
}

func TestCountsSaturate(t *testing.T) {
	got := Count(1e9).Times(1e9).Times(Many)
	if got != Many || Count(1234567).String() != "1,234,567" {
		t.Error(got)
	}
}
