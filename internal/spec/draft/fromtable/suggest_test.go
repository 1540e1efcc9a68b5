package fromtable

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/table"
)

// applicants is a table of 400 rows, in which score is 306 + 7*age + 13*debts, and at most 843.
type applicants struct {
	table.Reader
	result func(score, age, debts float64) any
	random *rand.Rand
	rows   int
}

func (a *applicants) Columns() []table.Column {
	return []table.Column{{Name: "age"}, {Name: "debts"}, {Name: "town"}, {Name: "id"}, {Name: "score"}, {Name: "y"}}
}

func (a *applicants) Next() (cells []table.Cell, err error) {
	a.rows++
	if a.rows > 400 {
		return nil, io.EOF
	}
	age := float64(a.random.IntN(61))
	debts := float64(a.random.IntN(10))
	if a.rows <= 20 {
		age = 60
		debts = 9
	}
	score := 306 + 7*age + 13*debts
	for _, v := range []any{age, debts, a.random.IntN(5), a.random.Int32(), score, a.result(score, age, debts)} {
		cells = append(cells, table.Cell{Text: fmt.Append(nil, v)})
	}
	return cells, nil
}

func draftOf(t *testing.T, result func(score, age, debts float64) any, inputs ...string) *draft.Workflow {
	t.Helper()
	rows := &applicants{result: result, random: rand.New(rand.NewPCG(1, 1))}
	d, err := Draft(t.Context(), rows, draft.Request{Private: []string{"score"}, Inputs: inputs, Gamma: 10})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestASuggestionShowsNoExtreme(t *testing.T) {
	for name, c := range map[string]struct {
		result func(score, age, debts float64) any
		want   string
	}{
		"cuts": {
			result: func(score, _, _ float64) any { return []int{1171, 1500, 1937}[int(score)/200-1-int(score)/800] },
			want:   "score < 400 ? LOWEST : score < 600 ? 1500 : HIGHEST",
		},
		"dates": {
			result: func(score, _, _ float64) any { return []string{"1171-01-01", "1937-01-01"}[int(score)/600] },
			want:   "score < 600 ? LOWEST : HIGHEST",
		},
		"gap to the best":   {result: func(score, _, _ float64) any { return 843 - score }},
		"share of the best": {result: func(score, _, _ float64) any { return math.Round(score/843*1e4) / 1e4 }},
		"line":              {result: func(score, _, _ float64) any { return 2.5 * score }, want: "2.5 * score"},
	} {
		d := draftOf(t, c.result, "age", "debts")
		if len(d.Steps) != 2 || d.Steps[1].Expr["y"] != c.want || d.Steps[1].Table != nil {
			t.Errorf("%s gives:\n%s", name, d.YAML())
		}
	}
}

func TestALookupShowsNoExtreme(t *testing.T) {
	s := sampleOf(1, 200, func(r run) any { return []float64{6.4, 9.2, 13.5, 21.6}[r.region] })
	step := &draft.Step{Inputs: []string{"region"}, Outputs: []string{"y"}}
	s.prepare()
	s.suggest(Relation{Output: resultColumn, Inputs: []int{2}}, step, Roles{})
	if fmt.Sprint(step.Table) != "[[r0 LOWEST] [r1 9.2] [r2 13.5] [r3 HIGHEST]]" || !step.Unconfirmed {
		t.Errorf("the suggestion is %+v", step)
	}
}

func TestASuggestionIsNeverThePrivateFormulaRearranged(t *testing.T) {
	for _, inputs := range [][]string{nil, {"*"}, {"age", "debts"}} {
		d := draftOf(t, func(_, _, debts float64) any { return 13*debts + 306 }, inputs...)
		text := string(d.YAML())
		if strings.Contains(text, "# expr") && strings.Contains(text, "* age") || strings.Contains(text, "* debts") {
			t.Errorf("with the inputs %v:\n%s", inputs, text)
		}
	}
}

func TestAStarDoesNotPublishANoisyCopy(t *testing.T) {
	d := draftOf(t, func(score, age, debts float64) any { return score + 15*math.Sin(age*debts*debts+age) }, "*")
	if slices.Contains(d.Steps[0].Inputs, "y") {
		t.Errorf("the copy is taken for an input:\n%s", d.YAML())
	}
}
