package fromtable

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec/draft"
)

// run is the columns that the tests compute others from: a private score, and three others.
type run struct {
	score, amount, year float64
	region              int
	noise               float64
}

const resultColumn = 4

// sampleOf makes a table of score, amount, region, year and a result, and then some noise.
func sampleOf(seed uint64, rows int, result func(run) any) *Sample {
	random := rand.New(rand.NewPCG(seed, 1))
	s := &Sample{}
	for range rows {
		r := run{
			score:  float64(300 + random.IntN(551)),
			amount: float64(1000+random.IntN(900000)) / 100,
			region: random.IntN(4),
			year:   float64(2020 + random.IntN(3)),
			noise:  random.NormFloat64(),
		}
		row := []any{r.score, r.amount, fmt.Sprint("r", r.region), r.year, result(r)}
		row = append(row, random.IntN(2), random.IntN(30), random.Float64(), random.IntN(50)/49)
		s.Offer(len(row), func(c int) value.Value { return value.Parse(fmt.Sprint(row[c])) })
	}
	return s
}

func anything(Relation) bool { return true }

func TestSearchFindsWhatFollows(t *testing.T) {
	for name, c := range map[string]struct {
		result func(run) any
		inputs []int
		fit    string
	}{
		"cuts": {result: func(r run) any {
			return r.score >= 700
		}, inputs: []int{0}, fit: "a < 700 ? false : true"},
		"line":       {result: func(r run) any { return 20 - r.score/4 }, inputs: []int{0}, fit: "20 - 0.25 * a"},
		"scramble":   {result: func(r run) any { return fmt.Sprint("k", int(r.score)*37%11) }, inputs: []int{0}},
		"sigmoid":    {result: func(r run) any { return 1 / (1 + math.Exp((r.score-600)/20)) }, inputs: []int{0}},
		"noisy copy": {result: func(r run) any { return r.score + 10*r.noise }, inputs: []int{0}},
		"ratio": {result: func(r run) any {
			return math.Round(300*r.amount/r.score) / 100
		}, inputs: []int{0, 1}, fit: "round(3 / a * b, 2)"},
		"regional cut": {result: func(r run) any { return r.score > 400+100*float64(r.region) }, inputs: []int{0, 2}},
		"two others":   {result: func(r run) any { return r.score + r.amount/10 + 200*r.year }, inputs: []int{0, 1, 3}},
		"cuts with odd rows": {result: func(r run) any {
			return int(r.score)/100 + int(math.Max(r.noise-1.4, 0))
		}, inputs: []int{0}},
	} {
		s := sampleOf(1, 3000, c.result)
		found := s.Search(t.Context(), []int{0}, anything)
		if len(found) != 1 || found[0].Output != resultColumn || !slices.Equal(found[0].Inputs, c.inputs) {
			t.Errorf("%s: found %+v", name, found)
			continue
		}
		step := &draft.Step{Inputs: []string{"a", "b", "c"}[:len(c.inputs)], Outputs: []string{"y"}}
		s.fit(found[0], step)
		if c.fit != "" && step.Expr["y"] != c.fit {
			t.Errorf("%s: the fit is %v", name, step.Expr)
		}
	}
}

func TestSearchSeldomFindsWhatIsNotThere(t *testing.T) {
	found := 0
	for seed := range uint64(40) {
		s := sampleOf(seed, 10<<(seed%6), func(r run) any { return r.amount * r.year })
		found += len(s.Search(t.Context(), []int{0}, anything))
	}
	if found > 1 {
		t.Errorf("%d relations were found in 40 tables that have none", found)
	}
}

func TestSearchOfTinyTables(t *testing.T) {
	for rows := range 4 {
		found := sampleOf(1, rows, func(r run) any { return r.score }).Search(t.Context(), []int{0}, anything)
		if found != nil {
			t.Errorf("%d rows are taken to show %+v", rows, found)
		}
	}
}
