package rehearse

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// generate makes a case whose rows come from a seeded function.
func generate(t *testing.T, yaml, header string, rows int, seed uint64, row func(r *rand.Rand) []any) cases.Case {
	t.Helper()
	r := rand.New(rand.NewPCG(seed, 5))
	lines := []string{header}
	for range rows {
		var cells []string
		for _, cell := range row(r) {
			cells = append(cells, fmt.Sprint(cell))
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	return cases.New(t, yaml, strings.Join(lines, "\n"))
}

// first rehearses a view, and returns what was found of the first private output.
func first(t *testing.T, c cases.Case, o Options, hidden ...string) Item {
	t.Helper()
	result, err := Run(t.Context(), c.W, cases.Set(t, c.W, hidden...), c.Rows, o)
	if err != nil {
		t.Fatal(err)
	}
	return result.Items[0]
}

const graded = `
data: {y: {range: [0, 399]}, other: {}}
steps:
  p: {visibility: private, gamma: 2, inputs: [a, b], outputs: [y]}
  q: {visibility: public, inputs: [y], outputs: [grade], expr: {grade: floor(y / 100)}}
`

// gradedCase has y = step(a, b) behind four grades, and an independent column.
func gradedCase(t *testing.T, rows int, seed uint64, step func(r *rand.Rand, a, b int) int) cases.Case {
	t.Helper()
	return generate(t, graded, "a,b,y,grade,other", rows, seed, func(r *rand.Rand) []any {
		a := r.IntN(100)
		b := r.IntN(100)
		y := step(r, a, b)
		return []any{a, b, y, y / 100, r.IntN(1000)}
	})
}

func linear(_ *rand.Rand, a, b int) int { return 3*a + b }

func noise(r *rand.Rand, _, _ int) int { return r.IntN(400) }

func TestSmoothStepsAreLearnedFromGrades(t *testing.T) {
	for name, c := range map[string]struct {
		step  func(r *rand.Rand, a, b int) int
		least float64
	}{
		"linear":  {step: linear, least: 0.99},
		"product": {step: func(_ *rand.Rand, a, b int) int { return a * b / 25 }, least: 0.97},
		"jumps":   {step: func(_ *rand.Rand, a, b int) int { return 50 + 200*(a/50^b/50) + 100*(a/80) }, least: 0.9},
	} {
		for _, o := range []Options{{}, Short} {
			got := first(t, gradedCase(t, 400, 1, c.step), o, "y")
			if got.Learned.Share < c.least || got.Told.Share < 0.8 || got.Unlinked != nil {
				t.Errorf("%s, %+v: told %v, learned %v, unlinked %v", name, o, got.Told, got.Learned, got.Unlinked)
			}
		}
	}
}

func TestNoiseIsNotLearned(t *testing.T) {
	const categories = `
data: {y: {values: [red, green]}}
steps: {p: {visibility: private, gamma: 2, inputs: [a, b], outputs: [y]}}`
	for seed := range uint64(21) {
		rows := []int{MinRows, 100, 300}[seed%3]
		coins := generate(t, categories, "a,b,y", rows, seed, func(r *rand.Rand) []any {
			return []any{r.Float64(), r.IntN(5), []string{"red", "green"}[r.IntN(2)]}
		})
		for _, got := range []Item{first(t, gradedCase(t, rows, seed, noise), Options{}, "y"),
			first(t, coins, Options{})} {
			if got.Unscored != "" || got.Learned.Share >= 0.05 {
				t.Errorf("seed %d: %q, learned %v by %s", seed, got.Unscored, got.Learned, got.Learner)
			}
		}
	}
}

func TestNothingIsLearnedWithoutLabels(t *testing.T) {
	got := first(t, gradedCase(t, 300, 1, linear), Options{}, "y", "grade")
	if got.Told.Share != 0 || got.Learned.Share != 0 || got.Learner != "" || got.Learned.Error < 50 {
		t.Errorf("told %v, learned %v by %q", got.Told, got.Learned, got.Learner)
	}
}

func TestShownItemIsToldInFull(t *testing.T) {
	got := first(t, gradedCase(t, 100, 1, linear), Options{}, "a")
	if !got.Shown || got.Told != (Score{Share: 1}) || got.Learned.Share > 0.3 {
		t.Errorf("told %v, learned %v", got.Told, got.Learned)
	}
}

func TestHiddenValuesChangeNoEstimate(t *testing.T) {
	// The second case has other values of y and b, and a function for the private step.
	original := gradedCase(t, 150, 1, linear)
	changed := cases.New(t, strings.Replace(graded, "outputs: [y]", "outputs: [y], expr: {y: '7'}", 1), original.CSV())
	y, _ := changed.W.Item("y")
	b, _ := changed.W.Item("b")
	for i, row := range changed.Rows {
		grade := int64(row[y].Float()) / 100
		row[y] = changed.W.Items[y].Domain.At(100*grade + int64(i%100))
		row[b] = original.Rows[0][b]
	}
	estimates := func(c cases.Case) any {
		r := newRehearsal(t.Context(), c.W, cases.Set(t, c.W, "y", "b"), c.Rows, Options{})
		learned := r.rival.Learn(t.Context(), y)
		if len(learned) == 0 {
			t.Fatal("there are no estimates")
		}
		return []any{r.rival.Told(y), learned}
	}
	if !reflect.DeepEqual(estimates(original), estimates(changed)) {
		t.Error("the estimates changed with the hidden values")
	}
}

func TestResultIsTheSameOnAnyNumberOfCores(t *testing.T) {
	c := gradedCase(t, 300, 1, func(r *rand.Rand, a, b int) int { return a*b/50 + r.IntN(100) })
	want := first(t, c, Options{}, "y")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	got := first(t, c, Options{}, "y")
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, then %v", want.Learned, got.Learned)
	}
}

func TestCategoriesTextAndMissingCellsAsInputs(t *testing.T) {
	for name, cell := range map[string]func(r *rand.Rand, high bool) any{
		"category": func(r *rand.Rand, high bool) any {
			return map[bool][]string{true: {"ash", "oak"}, false: {"elm", "yew"}}[high][r.IntN(2)]
		},
		"a word in a text": func(r *rand.Rand, high bool) any {
			return fmt.Sprint(r.IntN(9000)+1000, map[bool]string{true: " senior ", false: " junior "}[high], r.Int())
		},
		"date": func(r *rand.Rand, high bool) any {
			return fmt.Sprintf("%d-0%d-1%d", map[bool]int{true: 2010, false: 2000}[high]+r.IntN(10), 1+r.IntN(9),
				r.IntN(9))
		},
		"missing number": func(r *rand.Rand, high bool) any { return map[bool]any{true: "", false: r.IntN(50)}[high] },
	} {
		c := generate(t, graded, "a,b,y,grade,other", 300, 1, func(r *rand.Rand) []any {
			grade := 3 * r.IntN(2)
			return []any{cell(r, grade > 0), r.IntN(9), 100*grade + 50, grade, 0}
		})
		got := first(t, c, Options{}, "y")
		if got.Learned.Share < 0.95 {
			t.Errorf("%s: learned %v", name, got.Learned)
		}
	}
}

func TestOrderedCategoryIsLearnedPastItsLabels(t *testing.T) {
	names := []string{"A1", "A2", "B1", "B2", "C1", "C2", "D1", "D2"}
	c := generate(t, fmt.Sprintf(`
data: {y: {values: [%s]}}
steps:
  p: {visibility: private, gamma: 2, inputs: [a], outputs: [y]}
  q:
    visibility: public
    inputs: [y]
    outputs: [letter]
    expr: {letter: 'y < "B" ? "A" : y < "C" ? "B" : y < "D" ? "C" : "D"'}
`, strings.Join(names, ", ")), "a,y,letter", 400, 1, func(r *rand.Rand) []any {
		a := r.IntN(80)
		return []any{a, names[a/10], names[a/10][:1]}
	})
	got := first(t, c, Options{}, "y")
	if got.Numeric || got.Told.Share < 0.3 || got.Told.Share > 0.55 || got.Learned.Share < 0.85 {
		t.Errorf("told %v, learned %v", got.Told, got.Learned)
	}
}

func TestIndependentColumnsAreNotUnlinked(t *testing.T) {
	yaml := strings.Replace(graded, "other: {}", "c: {}, d: {}, e: {}", 1)
	findings := 0
	for seed := range uint64(100) {
		wobble := []int{1, 20, 200}[seed%3]
		c := generate(t, yaml, "a,b,y,grade,c,d,e", 50+int(seed), seed, func(r *rand.Rand) []any {
			a := r.IntN(100)
			b := r.IntN(100)
			y := a*b/50 + r.IntN(wobble)
			return []any{a, b, y, y / 100, r.NormFloat64(), fmt.Sprint("k", r.IntN(6)), r.IntN(2)}
		})
		hidden := []string{"y", "grade"}[:1+seed%2]
		if first(t, c, Options{OnlyUnlinked: true}, hidden...).Unlinked != nil {
			findings++
		}
	}
	if findings > 1 {
		t.Errorf("%d of 100 tables raised a finding", findings)
	}
}

func TestUnlinkedColumnsAreNamed(t *testing.T) {
	yaml := strings.Replace(graded, "other: {}", "other: {}, size: {}, paid: {}", 1)
	c := generate(t, yaml, "a,b,y,grade,other,size,paid", 1000, 1, func(r *rand.Rand) []any {
		y := r.IntN(400)
		size := 10 + r.IntN(40)
		return []any{r.IntN(9), r.IntN(9), y, y / 100, r.IntN(1000), size, y * size}
	})
	got := first(t, c, Options{}, "y", "grade").Unlinked
	if got == nil || !slices.Equal(got.Names(c.W), []string{"paid", "size"}) ||
		got.Without.Share != 0 || got.With.Share < 0.95 {
		t.Errorf("found %+v", got)
	}
}

func TestAnotherOutputThatCanBeInvertedIsUnlinked(t *testing.T) {
	c := generate(t, `
data: {y: {range: [0, 99]}, z: {range: [0, 99]}}
steps:
  p: {visibility: private, gamma: 2, inputs: [a], outputs: [y, z]}
  q: {visibility: public, inputs: [z, a], outputs: [mixed], expr: {mixed: (z * 37 + a) % 101}}
`, "a,y,z,mixed", 200, 1, func(r *rand.Rand) []any {
		a := r.IntN(1000)
		y := r.IntN(100)
		return []any{a, y, y, (y*37 + a) % 101}
	})
	got := first(t, c, Options{}, "y", "z").Unlinked
	if got == nil || !slices.Equal(got.Names(c.W), []string{"mixed"}) {
		t.Errorf("found %+v", got)
	}
}

func TestTooFewRowsAreNotScored(t *testing.T) {
	for _, rows := range []int{0, 1, MinRows - 1} {
		c := gradedCase(t, rows, 1, linear)
		c.W = cases.Parse(t, graded+"max_learned: 50%")
		result, err := Run(t.Context(), c.W, cases.Set(t, c.W, "y"), c.Rows, Options{})
		if err != nil || result.Items[0].Unscored != TooFewRows || !errors.Is(result.Verdict(c.W), diag.ErrUndecided) {
			t.Errorf("%d rows: %+v, %v", rows, result, err)
		}
	}
}

func TestExtremeNumbersGiveFiniteScores(t *testing.T) {
	const yaml = "steps: {p: {visibility: private, gamma: 2, inputs: [a], outputs: [y]}}"
	for _, size := range []float64{1e-300, 1e150, 1.7e308} {
		c := generate(t, yaml, "a,y", 60, 1, func(r *rand.Rand) []any {
			a := size * (2*r.Float64() - 1)
			return []any{a, a}
		})
		got := first(t, c, Options{})
		text := fmt.Sprint(got.Told, got.Learned)
		if got.Told.Share != 1 || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Errorf("at %v: %s", size, text)
		}
	}
}

func TestThinSpansTheWholeTable(t *testing.T) {
	all := make([]int, 10_000)
	for i := range all {
		all[i] = i
	}
	chosen := thin(all, 100)
	odd := 0
	for i, row := range chosen {
		odd += row % 2
		if row/100 != i {
			t.Fatalf("row %d is chosen for stretch %d", row, i)
		}
	}
	if odd < 30 || odd > 70 {
		t.Errorf("%d of 100 rows are odd", odd)
	}
}

func TestCancelledRehearsalGivesNoScores(t *testing.T) {
	c := gradedCase(t, 100, 1, linear)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, c.W, cases.Set(t, c.W, "y"), c.Rows, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAnyViewOfARandomWorkflowCanBeRehearsed(t *testing.T) {
	for seed := range uint64(150) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%4 == 0, Closeness: seed%2 == 1, AcrossRows: seed%4 == 3})
		r := rand.New(rand.NewPCG(seed, 6))
		hidden := c.W.Set()
		for item := range hidden {
			hidden[item] = r.IntN(2) == 0
		}
		result, err := Run(t.Context(), c.W, hidden, slices.Repeat(c.Rows, 60/len(c.Rows)), Options{Quick: seed%8 > 0})
		if err != nil {
			t.Fatal(err)
		}
		for _, item := range result.Items {
			for _, p := range item.Points {
				if p.Truth < p.Low || p.Truth > p.High {
					t.Fatalf("seed %d: the true value is outside what the row leaves open: %+v", seed, p)
				}
			}
			if !(item.Learned.Share >= 0 && item.Learned.Share <= 1 && item.Told.Error >= 0) {
				t.Errorf("seed %d: told %v, learned %v", seed, item.Told, item.Learned)
			}
		}
	}
}
