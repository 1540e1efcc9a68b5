package warn

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// In these tests score is hidden. The items id and extra are in no step.
const lending = `
version: 1
gamma: 4
data:
  id: {show: always}
  extra: {show: always}
  score: {%s}
steps:
  rate: {visibility: private, inputs: [income, region], outputs: [score, twin]}
  band: {visibility: public, inputs: [score], outputs: [grade]}
`

type loan struct {
	id, income, region, score int
	extra, twin               any
}

// loans returns rows in random order with nothing to warn of. Scores run from 7300 to 7850.
func loans(seed uint64, n int) []loan {
	rng := rand.New(rand.NewPCG(seed, 0))
	rows := make([]loan, n)
	for i, id := range rng.Perm(n) {
		rows[i] = loan{
			id:     id,
			income: rng.IntN(1e6),
			region: rng.IntN(4),
			score:  7300 + rng.IntN(551),
			extra:  rng.IntN(3),
			twin:   rng.IntN(100),
		}
	}
	return rows
}

func checkLoans(t *testing.T, domain string, rows []loan, shuffled bool) []Warning {
	t.Helper()
	var runs strings.Builder
	runs.WriteString("id,income,region,score,extra,twin,grade\n")
	for _, l := range rows {
		fmt.Fprintf(&runs, "%d,%d,%d,%d,%v,%v,%d\n", l.id, l.income, l.region, l.score, l.extra, l.twin, l.score/100)
	}
	c := cases.New(t, fmt.Sprintf(lending, cmp.Or(domain, "range: [7300, 7850]")), runs.String())
	return Check(c.W, cases.Set(t, c.W, "score"), factsOf(c), shuffled)
}

func factsOf(c cases.Case) *store.Facts {
	n := SampleRows(c.W)
	return &store.Facts{Rows: int64(len(c.Rows)), Sample: thin(c.Rows, n), Head: c.Rows[:min(len(c.Rows), n)]}
}

func summary(warnings []Warning) string {
	var parts []string
	for _, w := range warnings {
		parts = append(parts, string(w.Kind)+" "+strings.Join(w.Items, " "))
	}
	return strings.Join(parts, "; ")
}

func byScore(a, b loan) int { return a.score - b.score }

func each(change func(i int, l *loan)) func([]loan) {
	return func(rows []loan) {
		for i := range rows {
			change(i, &rows[i])
		}
	}
}

func sortBy(compare func(a, b loan) int) func([]loan) {
	return func(rows []loan) { slices.SortStableFunc(rows, compare) }
}

func TestRows(t *testing.T) {
	type changes = []func([]loan)
	renumber := each(func(i int, l *loan) { l.id = i })
	byRegion := sortBy(func(a, b loan) int { return a.region - b.region })
	fewScores := each(func(_ int, l *loan) { l.score = 7300 + l.score%3*250 })
	const few = "values: [7300, 7550, 7800]"
	for name, tc := range map[string]struct {
		changes  changes
		rows     int
		domain   string
		shuffled bool
		want     string
	}{
		"clean":  {},
		"sorted": {changes: changes{sortBy(byScore)}, want: "sorted score"},
		"sorted downwards": {
			changes: changes{sortBy(byScore), slices.Reverse[[]loan]},
			want:    "sorted score",
		},
		"sorted, but shuffled":  {changes: changes{sortBy(byScore)}, shuffled: true},
		"sorted within regions": {changes: changes{sortBy(byScore), byRegion}, want: "sorted score region"},
		"sorted by the visible grade": {changes: changes{sortBy(func(a, b loan) int {
			return a.score/100 - b.score/100
		})}},
		"sorted batches": {changes: changes{func(rows []loan) {
			slices.SortFunc(rows[:100], byScore)
			slices.SortFunc(rows[100:297], byScore)
		}}, want: "sorted score"},
		"ids given out after sorting": {
			changes: changes{sortBy(byScore), renumber}, shuffled: true, want: "sorted score id; monotone score id"},
		"an input given out after sorting": {
			changes: changes{sortBy(byScore), each(func(i int, l *loan) { l.income = i })},
			want:    "sorted score income"},
		"sorted by an input that the score rises with": {
			changes: changes{each(func(_ int, l *loan) { l.region = l.score / 10; l.score = l.region * 10 }), byRegion},
			domain:  "size: 56"},
		"one value fills the sample": {
			changes: changes{fewScores, sortBy(byScore)},
			rows:    9000,
			domain:  few,
			want:    "sorted score",
		},
		"the sample is one end of the range": {changes: changes{sortBy(byScore)}, rows: 30000, want: "sorted score"},

		"copy": {
			changes: changes{each(func(_ int, l *loan) { l.extra = l.score })},
			want:    "copy score extra",
		},
		"copy in a few rows": {
			changes: changes{each(func(_ int, l *loan) { l.extra = l.score })},
			rows:    6,
			want:    "copy score extra",
		},
		"copy by the step": {
			changes: changes{each(func(_ int, l *loan) { l.twin = fmt.Sprint(l.score, ".0") })},
			want:    "copy score twin",
		},
		"copy with gaps": {
			changes: changes{each(func(i int, l *loan) { l.extra = []any{l.score, ""}[i%2] })},
			want:    "copy score extra",
		},
		"copy under names": {
			changes: changes{
				fewScores,
				each(func(_ int, l *loan) { l.extra = []string{"y", "z", "x"}[l.score%7300/250] }),
			},
			domain: few,
			want:   "copy score extra",
		},
		"falling function": {
			changes: changes{each(func(_ int, l *loan) { l.extra = 1 / float64(l.score) })},
			want:    "monotone score extra",
		},
		"threshold": {
			changes: changes{each(func(_ int, l *loan) { l.extra = l.score > 7700 })},
			want:    "monotone score extra",
		},
		"named bands": {
			changes: changes{each(func(_ int, l *loan) {
				l.extra = []string{"low", "medium", "high"}[l.score%7300/200]
			})},
			want: "monotone score extra",
		},
		"the unrounded value": {
			changes: changes{each(func(i int, l *loan) { l.extra = float64(l.score) + float64(i)/1000 })},
			want:    "monotone score extra",
		},
		"unique ids": {
			changes: changes{each(func(i int, l *loan) {
				l.score = 7300 + l.id
				l.extra = fmt.Sprint("key-", i*7919%300)
			}), renumber}},
		"two functions of one small input": {
			changes: changes{each(func(_ int, l *loan) {
				l.income = 0
				l.score = 7300 + l.region*100
				l.twin = l.region / 2
			})}},
		"a few rows, repeated": {changes: changes{
			each(func(i int, l *loan) {
				*l = loan{id: l.id, income: i % 3, region: 0, score: 7300 + i%3, extra: i % 3, twin: 0}
			})}},

		"a range mostly unused":  {domain: "range: [0, 100000]", want: "domain score"},
		"a step far too fine":    {domain: "range: [7300, 7850], step: 0.01", want: "domain score"},
		"a few values of many":   {changes: changes{fewScores}, domain: "size: unbounded", want: "domain score"},
		"more values than rows":  {rows: 40, domain: "size: 551"},
		"too few rows to judge":  {rows: 12, domain: "range: [0, 100000]"},
		"an undeclared domain":   {changes: changes{fewScores}, domain: "cost: 1"},
		"a somewhat wider range": {domain: "range: [7000, 9000]"},
	} {
		t.Run(name, func(t *testing.T) {
			rows := loans(1, cmp.Or(tc.rows, 300))
			for _, change := range tc.changes {
				change(rows)
			}
			warnings := checkLoans(t, tc.domain, rows, tc.shuffled)
			got := summary(warnings)
			if got != tc.want {
				t.Errorf("got %q, want %q\n%v", got, tc.want, warnings)
			}
			text := fmt.Sprint(warnings)
			if slices.ContainsFunc(rows, func(l loan) bool { return strings.Contains(text, fmt.Sprint(l.score)) }) {
				t.Errorf("a score is in %s", text)
			}
			if err := Strict(warnings); errors.Is(err, diag.ErrUnsafe) != (tc.want != "") {
				t.Errorf("Strict gave %v", err)
			}
		})
	}
}

func TestTextOrders(t *testing.T) {
	const yaml = `
version: 1
gamma: 2
data: {risk: {values: [low, Medium, high]}}
steps: {rate: {visibility: private, inputs: [x], outputs: [risk]}}`
	for order, want := range map[string]int{
		"low Medium high":     1,
		"high low Medium":     1,
		"Medium high low":     1,
		"low Medium high low": 0,
	} {
		runs := "x,risk\n"
		for i, x := range rand.New(rand.NewPCG(1, 1)).Perm(48) {
			risks := strings.Fields(order)
			runs += fmt.Sprintf("%d,%s\n", x, risks[i*len(risks)/48])
		}
		c := cases.New(t, yaml, runs)
		got := Check(c.W, cases.Set(t, c.W, "risk"), factsOf(c), false)
		if len(got) != want {
			t.Errorf("%s: %v", order, got)
		}
	}
}

func TestChanceRaisesNoAlarm(t *testing.T) {
	for seed := range uint64(600) {
		got := checkLoans(t, "", loans(seed, int(seed%60)), false)
		if got != nil {
			t.Errorf("seed %d: %v", seed, got)
		}
	}
}

func TestRealRunsRaiseNoAlarm(t *testing.T) {
	for name, hidden := range map[string][]string{
		"fuel-economy": {"city_adj", "hwy_adj", "comb_adj"},
		"decision-car": {"comfort", "tech_char", "car"},
	} {
		c := cases.Folder(t, "workflows", name)
		got := Check(c.W, cases.Set(t, c.W, hidden...), factsOf(c), false)
		if got != nil {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestComputable(t *testing.T) {
	const yaml = `
version: 1
gamma: 2
data:
  secret: {show: never%s}
  side: {range: [1, 3]}
steps:
  make: {visibility: private, inputs: [x], outputs: [secret]}
  first: {visibility: public, inputs: [secret, side], outputs: [middle], expr: {middle: "%s"}}
  second: {visibility: public, inputs: [middle], outputs: [last], expr: {last: "middle + 1"}}
`
	const small, large, undeclared = ", range: [0, 99]", ", range: [0, 100000000]", ""
	for _, tc := range []struct{ domain, expr, hide, want string }{
		{domain: small, expr: "secret * side", hide: "", want: "computable secret side middle"},
		{domain: small, expr: "secret * side", hide: "middle", want: "computable secret side last"},
		{domain: small, expr: "secret * side", hide: "middle last", want: ""},
		{domain: small, expr: "secret * side", hide: "side", want: ""},
		{domain: small, expr: "secret * 10 + side", hide: "side", want: "computable secret middle"},
		{domain: small, expr: "secret * (side - 1)", hide: "", want: ""},
		{domain: small, expr: "floor(secret / 2)", hide: "", want: ""},
		{domain: large, expr: "secret * 2", hide: "", want: "computable secret middle"},
		{domain: large, expr: "floor(secret / 2)", hide: "", want: ""},
		{domain: undeclared, expr: "secret - side", hide: "", want: "computable secret side middle"},
		{domain: undeclared, expr: "floor(secret / 2)", hide: "", want: ""},
	} {
		runs := "x,secret,side,middle,last\n" // the public steps' columns play no part
		for i := range 30 {
			runs += fmt.Sprintf("%d,%d,%d,,\n", i, i*7%30*3, 1+i%3)
		}
		c := cases.New(t, fmt.Sprintf(yaml, tc.domain, tc.expr), runs)
		got := Check(c.W, cases.Set(t, c.W, strings.Fields(tc.hide)...), factsOf(c), false)
		got = slices.DeleteFunc(got, func(w Warning) bool { return w.Kind != Computable })
		if summary(got) != tc.want {
			t.Errorf("%+v: got %q", tc, summary(got))
		}
	}
}

func TestComputableWithoutRowsOrFunctions(t *testing.T) {
	w := cases.Parse(t, `
version: 1
gamma: 2
data: {secret: {show: never}}
steps:
  make: {visibility: private, inputs: [x], outputs: [a]}
  first: {visibility: public, inputs: [a], outputs: [b]}
  second: {visibility: public, inputs: [b, x], outputs: [secret]}`)
	got := Check(w, cases.Set(t, w, "b"), nil, false)
	if len(got) != 1 || !slices.Equal(slices.Sorted(slices.Values(got[0].Items)), []string{"a", "secret", "x"}) {
		t.Errorf("got %v", got)
	}
	got = Check(w, cases.Set(t, w, "a", "b"), nil, false)
	if got != nil {
		t.Errorf("with a hidden too: %v", got)
	}
}

// An item is computable only if all runs that obey the public steps and look alike agree on it.
func TestComputableItemsAreDetermined(t *testing.T) {
	found := 0
	for seed := range uint64(300) {
		w := cases.Random(t, seed, cases.Shape{}).W.Clone()
		if w.Combinations(w.Set().Complement().List()) > 5000 {
			continue
		}
		rng := rand.New(rand.NewPCG(seed, 3))
		for it := range w.Items {
			if rng.IntN(2) == 0 {
				w.Items[it].Show = model.Never
			}
		}
		runs := possibleRuns(w)
		for _, warning := range Check(w, w.Set(), nil, false) {
			if warning.Kind == Derived {
				continue // it claims dependence, and no more
			}
			found++
			items, _ := w.Resolve(warning.Items)
			byLook := map[string]value.Value{}
			for _, run := range runs {
				look := ""
				for _, it := range items[1:] {
					look += run[it].String() + ","
				}
				if v, ok := byLook[look]; ok && v != run[items[0]] {
					t.Fatalf("seed %d: untrue: %v", seed, warning)
				}
				byLook[look] = run[items[0]]
			}
		}
	}
	if found < 50 {
		t.Errorf("only %d warnings were put to the test", found)
	}
}

// possibleRuns lists every assignment of values that obeys the public steps.
func possibleRuns(w *model.Workflow) []map[int]value.Value {
	runs := []map[int]value.Value{{}}
	for it, item := range w.Items {
		var longer []map[int]value.Value
		for _, run := range runs {
			for i := range int64(item.Domain.Size()) {
				run[it] = item.Domain.At(i)
				longer = append(longer, maps.Clone(run))
			}
		}
		runs = longer
	}
	return slices.DeleteFunc(runs, func(run map[int]value.Value) bool {
		for s, step := range w.Steps {
			var inputs []value.Value
			for _, it := range step.Inputs {
				inputs = append(inputs, run[it])
			}
			for o := 0; o < len(step.Outputs) && !step.Private; o++ {
				v, _ := w.Eval(s, o, inputs)
				if v != run[step.Outputs[o]] {
					return true
				}
			}
		}
		return false
	})
}

func BenchmarkCheck(b *testing.B) {
	for _, items := range []int{20, 1000, 20000} {
		b.Run(fmt.Sprint(items), func(b *testing.B) {
			var yaml strings.Builder
			yaml.WriteString("version: 1\ngamma: 2\nsteps:\n")
			for s := range items / 2 {
				fmt.Fprintf(&yaml, "  s%d: {visibility: private, inputs: [x%[1]d], outputs: [y%[1]d]}\n", s)
			}
			c := cases.Case{W: cases.Parse(b, yaml.String())}
			rng := rand.New(rand.NewPCG(1, 1))
			hidden := c.W.Set()
			for range SampleRows(c.W) {
				row := make([]value.Value, items)
				for it := range row {
					row[it] = value.Parse(fmt.Sprint([]string{"", "Key "}[it%2], rng.IntN(2<<(it%12))))
					hidden[it] = it%5 == 0
				}
				c.Rows = append(c.Rows, row)
			}
			b.ReportAllocs()
			for b.Loop() {
				got := Check(c.W, hidden, factsOf(c), false)
				if len(got) > 0 && got[0].Kind != Incomplete {
					b.Fatal(got)
				}
			}
		})
	}
}
