package expr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
)

// generator writes random expressions over the inputs a, b and c, with every form and function.
type generator struct {
	*rand.Rand
	variables []string
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// fill replaces each N in a pattern by a number, each B by a condition and each T by a text.
func (g *generator) fill(depth int, patterns ...string) string {
	var out strings.Builder
	for _, c := range g.pick(patterns...) {
		switch c {
		case 'N':
			out.WriteString(g.number(depth - 1))
		case 'B':
			out.WriteString(g.condition(depth - 1))
		case 'T':
			out.WriteString(g.text(depth - 1))
		default:
			out.WriteRune(c)
		}
	}
	return "(" + out.String() + ")"
}

func (g *generator) number(depth int) string {
	switch {
	case depth <= 0 && g.IntN(3) > 0:
		return g.pick(g.variables...)
	case depth <= 0:
		return g.pick("0", "-0.0", "1", "-1", "2", "3", "0.5", "-0.25", "0.1", "0.005", "100", "1e300", "nil")
	case g.IntN(12) == 0:
		name := fmt.Sprint("v", len(g.variables))
		bound := g.number(depth - 1)
		g.variables = append(g.variables, name)
		body := g.number(depth - 1)
		g.variables = g.variables[:len(g.variables)-1]
		return "(let " + name + " = " + bound + "; " + body + ")"
	}
	return g.fill(depth-g.IntN(2), "N + N", "N - N", "N - N", "N * N", "N / N", "N % N", "N ** N", "-N",
		"abs(N)", "sqrt(N)", "exp(N)", "log(N)", "log10(N)", "sign(N)", "floor(N)", "ceil(N)", "round(N)",
		"round(N, N)", "round(N, 2)", "int(N)", "float(N)", "mod(N, N)", "bitand(N, N)", "bitxor(N, N)",
		"min(N, N)", "max(N, N, N)", "sum(N, N, N)", "mean(N, N, N)", "count(N, N)", "N ?? N", "try(N, N)",
		"B ? N : N", "B ? N : N", "B ? N : N", "[N, N, N][N]", "len(T)", "number(T)", "find(T, T)", "days(date(N))")
}

func (g *generator) condition(depth int) string {
	return g.fill(depth-g.IntN(2), "N < N", "N <= N", "N > N", "N >= N", "N == N", "N != N", "N == nil",
		"N in [N, N]", "N > 0 && N < 2", "N == nil || N <= N", "!(N != 1)", "T == N", "T contains T", "T < T")
}

func (g *generator) text(depth int) string {
	if depth <= 0 {
		return g.pick(`"x"`, `"1"`, `"1.0"`, `""`, "c")
	}
	return g.fill(depth, "string(N)", "T + N", "left(T, N)", "T[N:N]", "B ? T : T", `split(T, ".")[N]`)
}

// inputs returns some values that an input may take, and bounds that hold them.
func (g *generator) inputs() ([]value.Value, Bounds) {
	var values []value.Value
	var bounds Bounds
	if g.IntN(5) > 0 {
		step := []float64{1, 1, 0.5, 0.005, 0.1}[g.IntN(5)]
		low := value.Round([]float64{0, 0, 1, 100, -2}[g.IntN(5)] + step*float64(g.IntN(5)-3))
		grid, _ := value.NewGrid(low, step)
		domain, _ := value.Range(grid, low+step*float64(g.IntN(5)), false)
		for i := range domain.Points() {
			values = append(values, domain.Point(i))
		}
		bounds = OfDomain(domain)
	}
	others := []value.Value{{}, {}, value.Num(7), value.Num(0), value.Parse("x"), value.Code("1.0"), value.Truth(true)}
	for len(values) == 0 || g.IntN(6) == 0 {
		other := others[g.IntN(len(others))]
		values = append(values, other)
		bounds = bounds.Union(Exactly(other))
	}
	if g.IntN(15) == 0 {
		return values, Anything()
	}
	return values, bounds
}

func TestBoundsHoldEveryListedResult(t *testing.T) {
	g := &generator{Rand: rand.New(rand.NewPCG(1, 2)), variables: []string{"a", "a", "b", "c"}}
	grid, _ := value.NewGrid(0, 0.01)
	proved := 0
	const rounds = 5000
	for round := range rounds {
		source := []func(int) string{g.number, g.number, g.condition, g.text}[round%4](1 + round%3)
		tree, problem := Parse(source, Options{Inputs: []string{"a", "b", "c"}, Rounded: round%5 < 2})
		if problem != nil {
			t.Fatalf("%s: %v", source, problem)
		}
		var values [3][]value.Value
		inputs := make([]Bounds, 3)
		for i := range inputs {
			values[i], inputs[i] = g.inputs()
		}
		bounds, failure := tree.EvalBounds(inputs)
		movingBounds, movingFailure := tree.EvalMoving(inputs, []bool{true, false, false})
		if failure == 0 {
			proved++
		}
		for _, b := range values[1] {
			for _, c := range values[2] {
				failures := 0
				for _, a := range values[0] {
					got, err := tree.Eval([]value.Value{a, b, c})
					switch {
					case err != nil && failure == 0:
						t.Fatalf("%s fails for %q, %q, %q, which its bounds rule out: %v", source, a, b, c, err)
					case err != nil:
						failures++
					case !bounds.Has(got) || !movingBounds.Has(got) || !bounds.Rounded(grid).Has(grid.Nearest(got)):
						t.Fatalf("%s gives %q for %q, %q, %q, outside %+v", source, got, a, b, c, bounds)
					}
					checkExact(t, source, tree, a, b, c)
				}
				if movingFailure == 0 && failures > 0 && failures < len(values[0]) {
					t.Fatalf("%s fails for only some of %q, with %q and %q", source, values[0], b, c)
				}
			}
		}
	}
	if proved < rounds/4 {
		t.Errorf("only %d of %d expressions were proved free of gaps", proved, rounds)
	}
}

// checkExact holds that bounds of one value each give just what Eval gives.
func checkExact(t *testing.T, source string, tree *Tree, a, b, c value.Value) {
	want, err := tree.Eval([]value.Value{a, b, c})
	bounds, failure := tree.EvalBounds([]Bounds{Exactly(a), Exactly(b), Exactly(c)})
	got, ok := bounds.Only()
	if (err != nil) != (failure != 0) || err == nil && (!ok || got != want) {
		t.Fatalf("%s for %q, %q, %q gives %q, %v, but the bounds are %+v, %v",
			source, a, b, c, want, err, bounds, failure)
	}
}

// The library's exp, log and ** are not monotone in their last bits, so neighbouring floats are tried.
func TestWideningCoversTheLibrarysErrors(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 4000 {
		x := point(math.Exp(r.NormFloat64() * []float64{1e-12, 1, 5}[r.IntN(3)]))
		y := point(math.Round(r.NormFloat64()*400) / []float64{1, 7, 100}[r.IntN(3)])
		samples := []float64{x.low}
		for range 8 {
			x.high = math.Nextafter(x.high, math.Inf(1))
			samples = append(samples, x.high)
		}
		x.whole = false
		for name, f := range map[string]func(float64) float64{"exp": math.Exp, "log": math.Log, "log10": math.Log10} {
			bounds, _ := functions[name].bounds([]Bounds{within(x)})
			for _, sample := range samples {
				if !math.IsInf(f(sample), 0) && !bounds.hasScalar(number(f(sample))) {
					t.Fatalf("%s(%v) is outside %+v", name, sample, bounds)
				}
			}
		}
		powers, _ := powerInterval(x, y)
		for _, sample := range samples {
			result := math.Pow(sample, y.low)
			if !math.IsInf(result, 0) && !powers.has(result) {
				t.Fatalf("%v ** %v is outside %+v", sample, y.low, powers)
			}
		}
	}
}

func TestBoundsAreTightForUsualExpressions(t *testing.T) {
	grid, _ := value.NewGrid(0, 1)
	upTo100, _ := value.Range(grid, 100, false)
	nullable := Between(0, 10).Union(Exactly(value.Value{}))
	for source, want := range map[string]string{
		"n > 0 ? 100 / n : 0":                       "0 100",
		"n == 0 ? 0 : log(n) > 9 ? -1 : 1":          "0 1",
		"x == nil || y == nil ? nil : (x + y) / 2":  "0 10",
		"x != nil && x >= 4 ? sqrt(x - 4) * 0 : 1":  "0 1",
		"mean(x, y, x)":                             "0 10",
		"sum(x, y) + count(x, y)":                   "0 22",
		"(x ?? 0) ** 2":                             "0 100",
		"[5, 6, 7][n % 3]":                          "5 7",
		"1 - exp(-(x ?? 0) * 100)":                  "0 1",
		"n >= 90 ? 3 : n >= 50 ? 2 : n < 0 ? 9 : 1": "1 3",
	} {
		tree, _ := Parse(source, Options{Inputs: []string{"n", "x", "y"}})
		bounds, failure := tree.EvalBounds([]Bounds{OfDomain(upTo100), nullable, nullable})
		low, high, _ := bounds.Range()
		if failure != 0 || fmt.Sprintf("%.10g %.10g", low, high) != want {
			t.Errorf("%s is from %v to %v with failure %v; want %s", source, low, high, failure, want)
		}
	}
}
