package database_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	_ "github.com/scrim/scrim/formats"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/servers"
)

// spelt has no id, so the order of a view's rows rests on cells that steps write.
const spelt = `
version: 1
gamma: 2
data:
  secret: {range: [0, 999]}
  grade:  {values: [A, B, "it's C"]}
  rate:   {range: [-1, 20], step: 0.1, nullable: true}
  float:  {range: [-1, 20], step: 0.1, nullable: true}
  exact:  {range: [-1, 20], step: 0.1}
steps:
  p: {visibility: private, random: true, inputs: [x], outputs: [secret, grade, rate, float, exact]}
`

// loadSpelt makes a table of the same visible values for every seed. The seed chooses the hidden
// values, the order of the rows, and how each cell is spelt.
func loadSpelt(db *servers.Database, name string, seed uint64, oddSpellings bool) {
	values := rand.New(rand.NewPCG(0, 0))
	random := rand.New(rand.NewPCG(seed, 1))
	pick := func(texts ...string) string { return texts[random.IntN(len(texts))] }
	quote := func(text string) string { return "'" + strings.ReplaceAll(text, "'", db.Pick("''", `\'`)) + "'" }
	var rows []string
	for range 24 {
		grade := []string{"A", "B", "it's C"}[values.IntN(3)]
		grade = pick(grade, strings.ToLower(grade), " "+strings.ToUpper(grade)+"  ")
		number := []string{"0", "0.3", "6.4", "12"}[values.IntN(4)]
		f, _ := strconv.ParseFloat(number, 64)
		padded := fmt.Sprintf("%.3f", f)
		rate := pick(number, padded, db.Pick(" +", " ")+number, number+"e0", fmt.Sprintf("%.17g", f*(1+2e-16)))
		float := pick(number, fmt.Sprintf("%.17g", f*(1+2e-16)))
		if f == 0 {
			rate = pick("0", "-0", "-0.00")
			float = pick("0", "-0.0")
		}
		if oddSpellings && f == 6.4 {
			rate = pick(rate, "6,4", "$6.40")
		}
		rate = quote(rate)
		float = db.Pick(quote(float), float)
		if values.IntN(5) == 0 {
			rate = pick("NULL", "''", "'NA'", "'NaN'", "'null'")
			float = pick("NULL", db.Pick("'NaN'", "nan"))
		}
		if !db.Postgres {
			float = "CAST(" + float + " AS Nullable(Float64))"
		}
		exact := db.Pick(pick(number, padded), "toDecimal32('"+number+"', 1)")
		rows = append(rows, fmt.Sprintf("1, %d, %s, %s, %s, %s", random.IntN(1000), quote(grade), rate, float, exact))
	}
	random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	db.Create(name, db.Pick("x int, secret int, grade text, rate text, float float8, exact numeric",
		"x UInt8, secret UInt16, grade String, rate Nullable(String), float Nullable(Float64), exact Decimal(9, 1)"))
	db.Insert(name, rows...)
}

func TestViewsAreTheSameBytesWhateverIsHiddenAndHoweverItIsSpelt(t *testing.T) {
	database.TreatAsLarge(t)
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		first := map[string]string{}
		for seed := range uint64(4) {
			name := fmt.Sprint("runs", seed)
			oddSpellings := seed == 3
			loadSpelt(db, name, seed, oddSpellings)
			for _, sink := range []string{"csv", "jsonl", "parquet", "xlsx", "sqlite", "table", "view"} {
				p := newPublication(t, db, spelt, "secret")
				p.runs = db.URL("table", name)
				p.out.Location = filepath.Join(t.TempDir(), "view."+sink)
				if sink == "table" || sink == "view" {
					p.out.Location = db.URL(sink, name+"_"+sink)
				}
				if sink == "view" && oddSpellings {
					p.refused(`cannot spell column "rate"`)
					continue
				}
				ok(t, p.verify(p.must()))
				got := publishedBytes(t, p.out.Location)
				if seed == 0 {
					first[sink] = got
				} else if got != first[sink] {
					t.Errorf("the %s of table %d is\n%.200q\nand of the first\n%.200q", sink, seed, got, first[sink])
				}
			}
		}
		if first["table"] != first["csv"] || db.Postgres && first["view"] != first["csv"] {
			t.Errorf("a file has\n%s\na table\n%s\nand a live view\n%s", first["csv"], first["table"], first["view"])
		}
	})
}

func publishedBytes(t *testing.T, location string) string {
	if strings.Contains(location, "://") {
		text, err := contents(t, location)
		ok(t, err)
		return text
	}
	data, err := os.ReadFile(location)
	ok(t, err)
	return string(data)
}

func TestVerifyNoticesALaterSpellingThatTheViewPassesOn(t *testing.T) {
	const yaml = `{version: 1, gamma: 2, steps: {p: {visibility: private, inputs: [x], outputs: [y, z]}}}`
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		db.Load("runs", rowsOf(t, "x,y,z\n1,a,1.5\n2,b,text"))
		p := newPublication(t, db, yaml, "y")
		cert := p.must()
		db.Insert("runs", "'3', 'c', '1.50'")
		unsafe(t, p.verify(cert), `does not spell column "z"`)
		p.out.Force = true
		p.refused(`cannot spell column "z"`)
	})
}

const banded = `
version: 1
gamma: 2
data:
  score: {range: [-10, 89.5], step: 0.5, nullable: true, bands: [25, 50], column: SCORE}
  town:  {values: [Bath, Ely, "St John's", York], bands: %q}
steps:
  p: {visibility: private, inputs: [id], outputs: [score, town]}
`

func TestBandsInTablesAndLiveViews(t *testing.T) {
	hierarchy := filepath.Join(t.TempDir(), "towns.csv")
	ok(t, os.WriteFile(hierarchy, []byte("Bath;south;*\nEly;south;*\nSt John's;north;*\nYork;north;*\n"), 0o600))
	const want = "id,score_band,town_band\n1,%s,south\n2,%s,north\n3,%s,north\n4,,south\n"
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		types := []string{"text", "float8", "real", "numeric(4, 1)"}
		if !db.Postgres {
			types = []string{"Nullable(String)", "Nullable(Float64)", "Nullable(Float32)"}
		}
		for i, scoreType := range types {
			name := fmt.Sprint("runs", i)
			cell := func(text string) string { return "CAST(" + text + " AS " + scoreType + ")" }
			db.Create(name, db.Pick("id int, score "+scoreType+", town text",
				"id UInt8, score "+scoreType+", town String"))
			db.Insert(name, "3, "+cell("89.5")+", 'york'", "1, "+cell("14.5")+", 'Bath'", "4, "+cell("NULL")+", 'Ely'",
				"2, "+cell("15")+", "+db.Pick("'St John''s'", `'St John\'s'`))
			for _, kind := range []string{"table", "view"} {
				p := newPublication(t, db, fmt.Sprintf(banded, hierarchy))
				p.runs = db.URL("table", name)
				p.out.Location = db.URL(kind, name+"_"+kind)
				show := func(width string) *model.Band {
					hidden, err := p.w.ParseHidden([]string{"score:" + width, "town:1"})
					ok(t, err)
					p.out.View = cases.Proved(p.w, p.w.Set(hidden...), model.Future)
					level, _ := p.w.Item("score:" + width)
					return p.w.Items[level].Band
				}
				labels := show("25").Labels
				cert := p.must()
				holds(t, p.out.Location, fmt.Sprintf(want, labels[0], labels[1], labels[3]))
				ok(t, p.verify(cert))

				// An audit of what was published finds the bands, as it would in a file.
				need := store.Need{Runs: true, Redacted: true}
				got, err := outcome(t, p.out.Location, p.w, need, store.Options{})
				ok(t, err)
				file := p
				file.out.Location = filepath.Join(t.TempDir(), "view.csv")
				file.out.Force = true
				file.must()
				if asFile, err := outcome(t, file.out.Location, p.w, need, store.Options{}); got != asFile {
					t.Errorf("the %s gives %s, and a file %s (%v)", kind, got, asFile, err)
				}

				// These bands are finer than a certificate for those of 50 would allow.
				show("50")
				unsafe(t, p.verify(cert), "")
			}
		}
	})
}

// Each server spells an expression over each type in its own way, which verify must read back.
func TestALiveViewOfAnyTypeVerifies(t *testing.T) {
	const id = "'123e4567-e89b-12d3-a456-426614174000'"
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		// A type, a literal, and the item's keys.
		types := [][3]string{
			{"Int16", "-7", "range: [-10, 9], bands: [5]"},
			{"Decimal(9, 2)", "1.5", "range: [0, 19], step: 0.5, bands: [5]"},
			{"Float64", "0.7", "range: [0, 1], step: 0.001, bands: [0.25]"}, {"Float32", "0.1", ""},
			{"Decimal(9, 2)", "1.5", ""}, {"Enum8('low' = 1)", "'low'", "values: [Low, High]"},
			{"FixedString(4)", "'ab'", ""}, {"String", "'1.10'", `values: ["1.1", "1.10"]`},
			{"String", `'a\\b'`, `values: ['a\b', c]`}, {"UUID", "toUUID(" + id + ")", ""},
			{"Array(UInt8)", "[1, 2]", ""}, {"DateTime", "'2024-03-01 08:00:00'", ""},
		}
		if db.Postgres {
			db.Exec("CREATE EXTENSION citext", "CREATE TYPE tier AS ENUM ('low')", "CREATE DOMAIN share AS float8")
			types = [][3]string{
				{"smallint", "-7", "range: [-10, 9], bands: [5]"},
				{"share", "0.7", "range: [0, 1], step: 0.001, bands: [0.25]"},
				{"share", "0.1", ""}, {"real", "0.1", ""}, {"numeric(9, 2)", "1.5", ""},
				{"numeric(20)", "12345678901234567891", ""}, {"tier", "'low'", "values: [Low, High]"},
				{"char(4)", "'ab'", ""}, {"varchar(9)", "'1.10'", `values: ["1.1", "1.10"]`},
				{"citext", "'Äb'", "values: [Äb, c]"}, {"text", `'a\b'`, `values: ['a\b', c]`}, {"uuid", id, ""},
				{"json", "'[1]'", ""}, {"timestamptz", "'2024-03-01 08:00'", ""}, {"boolean", "true", ""},
			}
		}
		var columns, literals, items, outputs, hide []string
		for i, c := range types {
			name := fmt.Sprint("c", i)
			columns = append(columns, name+" "+c[0])
			literals = append(literals, c[1])
			items = append(items, name+": {"+c[2]+"}")
			outputs = append(outputs, name)
			if strings.Contains(c[2], "bands") {
				hide = append(hide, name) // but not its bands
			}
		}
		db.Create("runs", "x "+db.Pick("int, ", "UInt8, ")+strings.Join(columns, ", "))
		db.Insert("runs", "1, "+strings.Join(literals, ", "))
		yaml := fmt.Sprintf("{version: 1, gamma: 2, data: {%s}, steps: {p: {visibility: private, inputs: [x], "+
			"outputs: [%s]}}}",
			strings.Join(items, ", "), strings.Join(outputs, ", "))
		p := newPublication(t, db, yaml, hide...)
		ok(t, p.verify(p.must()))

		p.out.Force = true
		notices := p.listen()
		p.must()
		if notices.Len() > 0 {
			t.Errorf("the same view was made again: %s", notices)
		}
		p = p.asTable(db)
		p.out.Location += "_copy"
		ok(t, p.verify(p.must()))
	})
}
