package database_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/servers"
)

// outcome is all that a check finds which does not depend on the order of the rows.
func outcome(t *testing.T, location string, w *model.Workflow, need store.Need, o store.Options) (string, error) {
	facts, err := openRuns(t, location, o).Check(t.Context(), w, need)
	if err != nil {
		return "refused", err
	}
	text := fmt.Sprint(facts.Rows, facts.Skipped, facts.Order, facts.Unnamed, facts.Absent.List())
	for _, it := range need.Count {
		text += fmt.Sprintf(" %s=%d", w.Items[it].Name, facts.Seen[it])
	}
	if need.Runs {
		weights := map[string]int64{}
		for run := range facts.Runs.Len() {
			key := ""
			for it, codes := range facts.Runs.Codes {
				if codes != nil {
					key += facts.Runs.At(run, it).String() + ","
				}
			}
			weights[key] += facts.Runs.Weight[run]
		}
		for _, key := range slices.Sorted(maps.Keys(weights)) {
			text += fmt.Sprintf(" %s*%d", key, weights[key])
		}
	}
	return text, nil
}

// sameAsCSV checks a table and a file in both scopes, and reports whether they pass.
func sameAsCSV(t *testing.T, location string, rows [][]string, w *model.Workflow, o store.Options) (passed bool) {
	t.Helper()
	file := csvFile(t, rows)
	for _, need := range []store.Need{{Count: w.Set().Complement().List()}, {Runs: true}} {
		want, fileErr := outcome(t, file, w, need, o)
		got, err := outcome(t, location, w, need, o)
		if got != want {
			t.Fatalf("the table gives %s (%v)\nthe file gives %s (%v)\nrows: %q", got, err, want, fileErr, rows)
		}
		passed = err == nil
	}
	return passed
}

func TestSharedCasesCheckAsFromCSV(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		for i, c := range cases.Shared(t) {
			if i > 12 && i%40 != 0 { // those with names, and a few of the random ones
				continue
			}
			name, rows := fmt.Sprint("case", i), rowsOf(t, c.CSV())
			db.Load(name, rows)
			if !sameAsCSV(t, db.URL("table", name), rows, c.W, store.Options{}) {
				t.Errorf("%s is refused", c.Name)
			}
		}
	})
}

// The runs are respelt, and in half of the cases a row is added with one cell of another.
func TestRandomRunsCheckAsFromCSV(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		verdicts := map[bool]int{}
		for seed := range uint64(30) {
			random := rand.New(rand.NewPCG(seed, 1))
			c := cases.Random(t, seed, cases.Shape{Functions: true})
			rows := rowsOf(t, c.CSV())
			pick := func() []string { return rows[1+random.IntN(len(rows)-1)] }
			for range 4 {
				rows = append(rows, slices.Clone(pick()))
			}
			column := random.IntN(len(rows[0]))
			if seed%2 == 0 {
				rows[len(rows)-1][column] = fmt.Sprint(random.IntN(3))
			}
			for _, row := range rows[1:] {
				for i := range row {
					row[i] = fmt.Sprintf([]string{"%s", " %s ", "%s.0"}[random.IntN(3)], row[i])
				}
			}
			name := fmt.Sprint("case", seed)
			db.Load(name, rows)
			if seed%3 == 0 {
				c.W = c.Withheld(t)
			}
			verdicts[sameAsCSV(t, db.URL("table", name), rows, c.W, store.Options{})]++
		}
		if verdicts[true] < 5 || verdicts[false] < 5 {
			t.Errorf("too few of one verdict: %v", verdicts)
		}
	})
}

const oneStep = `{version: 1, gamma: 2, steps: {p: {visibility: private, inputs: [x], outputs: [y]}}}`

func TestValuesMeanWhatTheyDoInCSV(t *testing.T) {
	tables := map[string]struct {
		runs string
		good bool
	}{
		"one number":           {"1,a\n1.0,b", false},
		"identifiers":          {"7,a\n007,b", true},
		"spaces":               {"k,a\nk  ,b", false},
		"null is empty":        {`\N,a` + "\n,b", false},
		"null is a value":      {`k,\N` + "\nk,a", false},
		"null as an output":    {`k,\N` + "\nk,\nj,a", true},
		"one candidate":        {"1,ab\n2,AB\n3,Ab ", true},
		"truth":                {"TRUE,a\ntrue,b", false},
		"composed letters":     {"\u00e9,a\ne\u0301,b", false},
		"text that looks null": {"NULL,a\n" + `\N,b`, true},
	}
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		for name, c := range tables {
			rows := rowsOf(t, "x,y\n"+c.runs)
			db.Load(name, rows)
			got := sameAsCSV(t, db.URL("table", name), rows, cases.Parse(t, oneStep), store.Options{})
			if got != c.good {
				t.Errorf("%s passed: %v", name, got)
			}
		}
	})
}

// Each pair of outputs is equal in PostgreSQL's eyes, or cannot be compared there.
func TestAnEnginesEqualityHidesNoSecondOutput(t *testing.T) {
	db := servers.Postgres(t)
	db.Exec("CREATE EXTENSION citext",
		"CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false)")
	for i, c := range [][3]string{
		{"text COLLATE blind", "e", "\u00e9"},
		{"citext", "a", "A"},
		{"interval", "1 day", "24:00:00"},
		{"json", "[1]", "[2]"},
		{"numeric", "12345678901234567", "12345678901234567.0"},
		{"float8", "0.1", "0.100000000000001"},
	} {
		name := fmt.Sprint("runs", i)
		db.Create(name, "x int, y "+c[0])
		db.Insert(name, "1, '"+c[1]+"'", "1, '"+c[2]+"'")
		sameAsCSV(t, db.URL("table", name), [][]string{{"x", "y"}, {"1", c[1]}, {"1", c[2]}}, cases.Parse(t, oneStep),
			store.Options{})
	}
}

func TestTypesComeInPlainSpelling(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		// A type, a literal, and its plain spelling.
		types := [][3]string{
			{"Int64", "-9223372036854775807", "-9223372036854775807"}, {"Float32", "0.1", "0.1"},
			{"Float64", "nan", "NaN"}, {"Float64", "-inf", "-Infinity"}, {"Decimal(9, 2)", "1.5", "1.50"},
			{"FixedString(4)", "'ab'", "ab"}, {"Enum8('low' = 1)", "'low'", "low"},
			{"Date", "'2024-02-29'", "2024-02-29"},
			{"DateTime", "'2024-03-01 08:00:00'", "2024-02-29T23:00:00Z"}, {"Nullable(DateTime)", "NULL", ""},
			{"Array(UInt8)", "[1, 2]", "[1,2]"},
		}
		if db.Postgres {
			db.Exec("CREATE DOMAIN flag AS boolean")
			for _, setting := range []string{"DateStyle = 'German'", "TimeZone = 'Asia/Tokyo'",
				"extra_float_digits = -14", "bytea_output = 'escape'"} {
				db.Exec("ALTER DATABASE " + db.Name + " SET " + setting)
			}
			types = [][3]string{
				{"bigint", "-9223372036854775807", "-9223372036854775807"}, {"real", "0.123", "0.123"},
				{"float8", "'nan'", "NaN"}, {"float8", "'-inf'", "-Infinity"}, {"numeric(9, 2)", "1.5", "1.50"},
				{"char(4)", "'ab'", "ab"}, {"flag", "true", "true"}, {"boolean", "false", "false"},
				{"date", "'2024-02-29'", "2024-02-29"},
				{"timestamptz", "'2024-03-01 08:00:00.25+09'", "2024-02-29T23:00:00.25Z"},
				{"timestamp", "'2024-03-01 08:00'", "2024-03-01T08:00:00"},
				{"date", "'infinity'", "infinity"}, {"bytea", "'AB'", "4142"}, {"int", "NULL", ""},
			}
		}
		var names, columns, literals, plain []string
		for i, c := range types {
			names = append(names, fmt.Sprint("c", i))
			columns, literals, plain = append(columns, names[i]+" "+c[0]), append(literals, c[1]), append(plain, c[2])
		}
		db.Create("runs", strings.Join(columns, ", "))
		row := strings.Join(literals, ", ")
		db.Insert("runs", row, row)
		line := strings.Join(plain, ",") + "\n"
		holds(t, db.URL("table", "runs"), strings.Join(names, ",")+"\n"+line+line)

		yaml := "{version: 1, gamma: 2, steps: {p: {visibility: private, inputs: [" + strings.Join(names[1:], ", ") +
			"], outputs: [c0]}}}"
		p := newPublication(t, db, yaml, "c0")
		sameAsCSV(t, p.runs, [][]string{names, plain, plain}, p.w, store.Options{})
		ok(t, p.verify(p.must()))
	})
}

func TestPlacesOfAFunctionArePooled(t *testing.T) {
	const twice = `
version: 1
gamma: 2
data: {%s}
steps:
  p: {visibility: private, function: f, inputs: [a], outputs: [b]}
  q: {visibility: private, function: f, inputs: [c], outputs: [d]}
`
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		for name, runs := range map[string]string{"good": "u,1,v,2\nv,2,u,1", "bad": "u,1,v,2\nw,3,u,2",
			"respelt": "U,1,v,2\nw,3,u,2"} {
			rows := rowsOf(t, "a,b,c,d\n"+runs)
			db.Load(name, rows)
			for _, domains := range []string{"", "a: {values: [u, v, w]}",
				"a: {values: [u, v, w]}, c: {values: [w, v, u]}"} {
				passed := sameAsCSV(t, db.URL("table", name), rows, cases.Parse(t, fmt.Sprintf(twice, domains)),
					store.Options{})
				if name != "respelt" && passed != (name == "good") {
					t.Errorf("%s runs with domains {%s} passed: %v", name, domains, passed)
				}
			}
		}
	})
}

const badLoans = loans + "5,north,40,999,A,z\n6,north,40,999,A,z\n7,atlantis,50,512,B,z\n8,south,60,613,A,z\n"

func TestBadRowsAreCountedAndCanBeFound(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		db.Load("runs", rowsOf(t, badLoans+"9,north,20,411,B,z\n10,north,20,456,B,z\n"))
		err := checkRuns(t, db.URL("table", "runs"), cases.Parse(t, lending))
		refused(t, err, "")
		message := strings.NewReplacer(db.Address.Host, "", db.Name, "").Replace(err.Error())
		cell := regexp.MustCompile(`999|atlantis|613|456|411`).FindString(message)
		if cell != "" {
			t.Errorf("the cell %s is in: %s", cell, message)
		}
		found := regexp.MustCompile(`(?m)in (\d+) rows?\n.*\n.*read lines? (\d+).* of: (SELECT .*)$`).
			FindAllStringSubmatch(err.Error(), -1)
		var got []string
		for i, m := range found {
			view := fmt.Sprint("found", i)
			db.Exec("CREATE VIEW " + view + " AS " + m[3])
			text, err := contents(t, db.URL("table", view))
			ok(t, err)
			var line int
			fmt.Sscan(m[2], &line)
			got = append(got, m[1]+": "+strings.Split(text, "\n")[line])
		}
		slices.Sort(got)
		want := []string{"1: 613,A,1", "1: atlantis,50,512,1", "1: north,20,456,1", "2: north,40,999,2"}
		if !slices.Equal(got, want) {
			t.Errorf("the queries find %q, want %q, in: %v", got, want, err)
		}
	})
}

func TestSkippedRowsCountForNoStep(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		rows := rowsOf(t, badLoans)
		db.Load("runs", rows)
		var notices []string
		o := store.Options{Options: table.Options{Reading: table.Reading{SkipBadRows: true}}}
		if sameAsCSV(t, db.URL("table", "runs"), rows, cases.Parse(t, lending), o) {
			t.Error("half of the rows were skipped")
		}
		o.MaxBadShare = "50%"
		o.Notice = func(message string) { notices = append(notices, message) }
		if !sameAsCSV(t, db.URL("table", "runs"), rows, cases.Parse(t, lending), o) {
			t.Error("the runs are refused")
		}
		if !slices.ContainsFunc(notices,
			func(n string) bool { return strings.Contains(n, "in 2 rows") && strings.Contains(n, "SELECT") }) {
			t.Errorf("notices: %q", notices)
		}
	})
}

func TestNoGoodRowIsAnErrorEvenWhenSkipping(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		rows := rowsOf(t, "id,region,age,score,grade\n1,north,40,999,A")
		db.Load("runs", rows)
		if sameAsCSV(t, db.URL("table", "runs"), rows, cases.Parse(t, lending),
			store.Options{Options: table.Options{Reading: table.Reading{SkipBadRows: true}}}) {
			t.Error("the runs pass")
		}
	})
}

func TestTheHeadAndTheSampleAreRows(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		facts, err := openRuns(t, p.runs, p.o).Check(t.Context(), p.w, store.Need{Sample: 3})
		ok(t, err)
		if len(facts.Head) != 3 || len(facts.Sample) > 3 {
			t.Fatalf("the head has %d rows, and the sample %d", len(facts.Head), len(facts.Sample))
		}
		all := cases.New(t, lending, loans).Rows
		for _, got := range slices.Concat(facts.Head, facts.Sample) {
			if !slices.ContainsFunc(all, func(row []value.Value) bool { return slices.Equal(row, got) }) {
				t.Errorf("%v is not a row", got)
			}
		}
	})
}

func TestTheSampleSpansTheTable(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		var text strings.Builder
		text.WriteString("x,y")
		for i := range 2000 {
			fmt.Fprintf(&text, "\n%d,a", i)
		}
		db.Load("runs", rowsOf(t, text.String()))
		w := cases.Parse(t, oneStep)
		facts, err := openRuns(t, db.URL("table", "runs"), store.Options{}).Check(t.Context(), w,
			store.Need{Sample: 200})
		ok(t, err)
		x, _ := w.Item("x")
		quarters := map[int]bool{}
		for _, row := range facts.Sample {
			quarters[int(row[x].Float())/500] = true
		}
		if len(quarters) != 4 {
			t.Errorf("%d rows come from the quarters %v", len(facts.Sample), quarters)
		}
	})
}

func TestSizesAndItemsInNoStep(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		rows := rowsOf(t, "x,y,z\n1,a,5\n2,b,6\n3,b,7")
		db.Load("runs", rows)
		for data, good := range map[string]bool{"z: {size: 3}": true, "z: {size: 2}": false,
			"z: {range: [5, 6]}": false, "y: {size: 1}": false, "w: {}": false} {
			w := cases.Parse(t, strings.Replace(oneStep, "steps:", "data: {"+data+"}, steps:", 1))
			if got, err := outcome(t, db.URL("table", "runs"), w, store.Need{}, store.Options{}); (err == nil) != good {
				t.Errorf("%s: %s", data, cmp.Or(fmt.Sprint(err), got))
			}
		}
	})
}

func TestRedactedRunsCheckAsFromCSV(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		rows := rowsOf(t, "id,region,score,grade\n1,north,,A\n2,north,,A\n"+`3,south,\N,B`)
		db.Load("runs", rows)
		w, need := cases.Parse(t, lending), store.Need{Runs: true, Redacted: true}
		want, err := outcome(t, csvFile(t, rows), w, need, store.Options{})
		ok(t, err)
		if got, err := outcome(t, db.URL("table", "runs"), w, need, store.Options{}); got != want {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	})
}
