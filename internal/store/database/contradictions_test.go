package database_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/servers"
)

func TestTheServersSearchForContradictionsAgreesWithAFile(t *testing.T) {
	database.TreatAsLarge(t)
	t.Run("random runs", TestRandomRunsCheckAsFromCSV)
	t.Run("spellings", TestValuesMeanWhatTheyDoInCSV)
	t.Run("equality", TestAnEnginesEqualityHidesNoSecondOutput)
	t.Run("types", TestTypesComeInPlainSpelling)
	t.Run("names", TestNamesStayNames)
	t.Run("sizes", TestSizesAndItemsInNoStep)
	t.Run("new keys", TestStepsThatAreNotExactFunctionsOfARow)
}

func TestTwoFloatsThatAreOneInputAreCompared(t *testing.T) {
	database.TreatAsLarge(t)
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		for i, pair := range [][2]string{{"0.3", "0.30000000000000004"}, {"0.0", "-0.0"}, {"0.3", "0.31"}} {
			name := fmt.Sprint("runs", i)
			db.Create(name, db.Pick("x float8, y int", "x Float64, y UInt8"))
			literal := db.Pick("'%s', %d", "%s, %d")
			db.Insert(name, fmt.Sprintf(literal, pair[0], 1), fmt.Sprintf(literal, pair[1], 2))
			rows := [][]string{{"x", "y"}, {pair[0], "1"}, {pair[1], "2"}}
			if sameAsCSV(t, db.URL("table", name), rows, cases.Parse(t, oneStep), store.Options{}) != (i == 2) {
				t.Errorf("%v is judged wrongly", pair)
			}
		}
	})
}

func TestOnlyContradictionsLeaveTheServer(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		relay := relayed(t, db)
		db.Create("runs", db.Pick("x int, y int", "x Int32, y Int32"))
		db.ExecAll(db.Pick("INSERT INTO runs SELECT n, n % 7 FROM generate_series(0, 49999) AS n",
			"INSERT INTO runs_local SELECT number, number % 7 FROM numbers(50000)"))
		w := cases.Parse(t, strings.Replace(oneStep, "steps:", "data: {y: {range: [0, 9]}}, steps:", 1))
		ok(t, checkRuns(t, db.URL("table", "runs"), w))

		db.Insert("runs", "31415, 0", "31415, 6", "31415, 6")
		err := checkRuns(t, db.URL("table", "runs"), w)
		refused(t, err, "in 1 row")
		sent := relay.Received.Load()
		if sent > 30_000 {
			t.Errorf("the server sent %d bytes", sent)
		}
		_, query, _ := strings.Cut(err.Error(), " of: ")
		found := db.Rows(query)
		if len(found) != 2 || found[0] != "31415,0,1" {
			t.Errorf("the query finds %q in: %v", found, err)
		}
	})
}

func TestStepsThatAreNotExactFunctionsOfARow(t *testing.T) {
	const yaml = `
version: 1
gamma: 2
data:
  salary: {range: [0, 99], spread: 10}
  risk:   {range: [0, 1], step: any}
  half:   {tolerance: 0.5}
steps:
  draw:  {visibility: private, random: true, inputs: [x], outputs: [risk]}
  sort:  {visibility: public, across_rows: true, inputs: [risk], outputs: [rank]}
  halve: {visibility: public, inputs: [salary], outputs: [half], expr: {half: salary / 2}}
`
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		for name, last := range map[string]string{
			"good":   "1,21,0.75,3,11",
			"salary": "1,200,0.75,3,100",
			"risk":   "1,21,1.25,3,11",
			"half":   "1,21,0.75,3,12",
		} {
			rows := rowsOf(t, "x,salary,risk,rank,half\n1,10,0.125,1,5\n1,11,0.75,2,5\n"+last)
			db.Load(name, rows)
			if sameAsCSV(t, db.URL("table", name), rows, cases.Parse(t, yaml), store.Options{}) != (name == "good") {
				t.Errorf("the runs %q are judged wrongly", name)
			}
		}
	})
}

func TestThePlacesOfAFunctionAreReadAsAFileWouldBe(t *testing.T) {
	const yaml = `
gamma: 2
data: {a: {%s}, b: {%s}}
steps:
  first:  {visibility: private, function: f, inputs: [a], outputs: [y]}
  second: {visibility: private, function: f, inputs: [b], outputs: [z]}
%s`
	const anyNumber = "range: [0, 9], step: any, nullable: true"
	var comma, dayFirst store.Options
	comma.Decimal = value.Comma
	dayFirst.Dates = value.DayFirst
	twins := []struct {
		domain, step, a, b string
		o                  store.Options
	}{
		{domain: anyNumber, a: "NA", b: ""},
		{domain: anyNumber, a: "$1.50", b: "1.5"},
		{a: "1,500", b: "1,5", o: comma},
		{a: "1.234", b: "1234", o: comma},
		{a: "1,5", b: "1.5", step: "  third: {visibility: public, inputs: [a], outputs: [w], expr: {w: a > 0}}"},
		{a: "01/02/2024", b: "2024-02-01", o: dayFirst},
	}
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		for i, twin := range twins {
			name := fmt.Sprint("runs", i)
			rows := [][]string{
				{"a", "b", "y", "z", "w"}, {twin.a, "5", "1", "2", "true"}, {"7", twin.b, "3", "4", "true"},
			}
			db.Load(name, rows)
			w := cases.Parse(t, fmt.Sprintf(yaml, twin.domain, twin.domain, twin.step))
			if sameAsCSV(t, db.URL("table", name), rows, w, twin.o) {
				t.Errorf("%q and %q are taken for two inputs", twin.a, twin.b)
			}
		}
	})
}

func TestADecimalCommaIsNeverShownAsItIsStored(t *testing.T) {
	const yaml = `{version: 1, gamma: 2, steps: {p: {visibility: private, inputs: [x], outputs: [y, z]}}}`
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		db.Load("runs", rowsOf(t, "x,y,z\n1,a,\"1,50\"\n2,b,1.234"))
		p := newPublication(t, db, yaml, "y")
		p.o.Decimal = value.Comma
		p.refused(`cannot spell column "z" as a file would in 2 rows`)
		p = p.asTable(db)
		ok(t, p.verify(p.must()))
		holds(t, p.out.Location, "x,z\n1,1.5\n2,1234\n")
	})
}

func TestSupersededRowsAreNotRuns(t *testing.T) {
	db := servers.ClickHouse(t)
	db.ExecAll("CREATE TABLE runs_local (id UInt8, x UInt8, y UInt8) ENGINE = ReplacingMergeTree ORDER BY id")
	db.Exec("CREATE TABLE runs AS runs_local ENGINE = Distributed(pair, " + db.Name + ", runs_local)")
	db.Exec("INSERT INTO runs_local SELECT 1, 1, 5 UNION ALL SELECT 2, 2, 3", "INSERT INTO runs_local SELECT 1, 4, 5")
	for _, name := range []string{"runs", "runs_local"} {
		for _, kind := range []string{"table", "view"} {
			p := newPublication(t, db, strings.Replace(oneStep, "steps:", "data: {id: {}}, steps:", 1), "y")
			p.runs = db.URL("table", name)
			p.out.Location = db.URL(kind, name+"_"+kind)
			ok(t, p.verify(p.must()))
			holds(t, p.out.Location, "id,x\n1,4\n2,2\n")
		}
	}
}
