package formats

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/table/tabletest"
)

// spelling has a visible output of each sort. Any of them could carry the hidden score in its spelling.
const spelling = `
gamma: 2
data:
  score: {range: [0, 99]}
  ranged: {range: [-5, 2000], step: 0.25, nullable: true}
  listed: {values: [0, 1.5, 20]}
  word: {values: [North, Süd, null]}
  flag: {values: [true, false]}
  day: {values: [2024-01-31, 2024-12-25]}
  code: {values: ["1.1", "1.10", "2"]}
steps:
  p: {visibility: private, inputs: [id], outputs: [score, ranged, listed, word, flag, day, code, free, text]}
  q: {visibility: public, inputs: [id], outputs: [third], expr: {third: id / 3}}`

// spellings is the ways to write one value: as text, and as a format with types may store it.
type spellings struct{ text, typed []string }

func spelt(text, typed string) spellings {
	return spellings{text: strings.Split(text, "|"), typed: strings.Split(typed, "|")}
}

var (
	zero     = spelt("0|-0|0.0|-0.00|+0|0e0|.0", "Float:0|Float:-0")
	oneHalf  = spelt("1.5|1.50|+1.5|15e-1| 1.5|1.5000000000000002|1,5", "Float:1.5|Float:1.5000000000000002")
	twenty   = spelt("20|20.0|20.|2e1|2E+1|19.999999999999996", "Float:20|Float:19.999999999999996")
	missing  = spelt("| |NA|NaN|NULL|n/a", "|Float:NaN")
	negative = spelt("-0.25|-.25|-0.250|(0.25)|−0.25", "Float:-0.25|Float:-0.25000000000000006")
	thousand = spelt("1234.5|1,234.50|$1234.5|1 234,5", "Float:1234.5")
	large    = spelt("1700000000.00012|1700000000.000123", "Float:1700000000.00012|Float:1700000000.000121")
	tiny     = spelt("1e-10|0.0000000001|1.0E-10", "Float:1e-10")
)

// outputs has the values of each visible output, in the order of the columns.
var outputs = []struct {
	name   string
	values []spellings
}{
	{name: "ranged", values: []spellings{zero, oneHalf, twenty, missing, negative, thousand}},
	{name: "listed", values: []spellings{zero, oneHalf, twenty}},
	{name: "word", values: []spellings{
		spelt("North|NORTH| north ", "String:North|String:north"),
		spelt("Süd|SÜD|Su\u0308d", "String:Süd|String:Su\u0308d"),
		spelt("| ", "|String:|String: "),
	}},
	{name: "flag", values: []spellings{spelt("true|TRUE|yes|1|1.0", "Bool:true"), spelt("false|No|0", "Bool:false")}},
	{name: "day", values: []spellings{
		spelt("2024-01-31|31 Jan 2024|1/31/2024|2024-01-31 00:00:00", "Date:2024-01-31"),
		spelt("2024-12-25|25.12.2024", "Date:2024-12-25"),
	}},
	{name: "code", values: []spellings{spelt("1.1| 1.1", "String:1.1"), spelt("1.10|1.10 ", "String:1.10")}},
	{name: "free", values: []spellings{zero, twenty, large, tiny, spelt("| ", "")}},
	{name: "text", values: []spellings{
		spelt("café|cafe\u0301| café ", "String:café|String:cafe\u0301"),
		spelt("true|TRUE", "String:True"),
		spelt("007| 007", "String:007"),
		spelt("| ", "|String:"),
	}},
}

// thirds is id / 3 for the ids from 1.
var thirds = []spellings{
	spelt("0.333333333333333|0.3333333333333333|3.33333333333333e-1",
		"Float:0.3333333333333333|Float:0.333333333333333"),
	spelt("0.666666666666667|0.6666666666666666", "Float:0.6666666666666666|Float:0.6666666666666667"),
	spelt("1|1.0|0.9999999999999999", "Float:1|Float:0.9999999999999999"),
}

// storage is how the cells of a source are stored.
type storage int

const (
	asText storage = iota
	asTyped
	asEither // each cell as it happens to be, in a format whose cells have types of their own
)

// respeltRuns returns runs whose visible values follow from seed. r picks all else.
func respeltRuns(seed uint64, r *rand.Rand, how storage) tabletest.Table {
	values := rand.New(rand.NewPCG(seed, 0))
	cell := func(s spellings) string {
		if how == asTyped || how == asEither && r.IntN(2) == 0 {
			return s.typed[r.IntN(len(s.typed))]
		}
		return "String:" + s.text[r.IntN(len(s.text))]
	}
	header := []string{"id", "score", "third"}
	for _, output := range outputs {
		header = append(header, output.name)
	}
	runs := tabletest.New(header)
	for i, third := range thirds {
		row := []string{fmt.Sprint("Integer:", i+1), fmt.Sprint("Integer:", r.IntN(100)), cell(third)}
		for _, output := range outputs {
			row = append(row, cell(output.values[values.IntN(len(output.values))]))
		}
		runs.Rows = append(runs.Rows, row)
	}
	return runs
}

// Two tables that have the same visible values, and differ in hidden values and in how the steps'
// outputs are spelt, give the same bytes. That holds from each format to each.
func TestPublishedBytesFollowFromTheVisibleValues(t *testing.T) {
	r := newRelease(t, spelling, "score")
	all := append([]string{"csv"}, names...)
	random := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(4) {
		for _, from := range all {
			ways := []storage{asEither, asEither}
			// The type that a schema gives a whole column is kept, so both tables must have the same.
			if from == "parquet" || from == "sqlite" {
				ways = slices.Repeat([]storage{storage(seed % 2)}, 2)
			}
			first := respeltRuns(seed, random, ways[0])
			second := respeltRuns(seed, random, ways[1])
			put(t, "first."+from, tabletest.File(t, from, first))
			put(t, "second."+from, tabletest.File(t, from, second))
			for _, to := range all {
				a := r.publish(t, "a."+to, "first."+from)
				b := r.publish(t, "b."+to, "second."+from)
				if !bytes.Equal(a, b) {
					t.Fatalf("%s to %s: the views differ for\n%q\n%q\n%.600q\n%.600q",
						from, to, first.Rows, second.Rows, a, b)
				}
			}
		}
	}
}

// A Parquet view may be copied page by page. One odd cell must be enough to stop that.
func TestOneOddCellOfParquetIsRespelt(t *testing.T) {
	r := newRelease(t, "gamma: 2\nsteps: {p: {visibility: private, inputs: [id], outputs: [score, y]}}", "score")
	for _, pair := range [][2]string{
		{"Float:0.3", "Float:0.30000000000000004"},
		{"Float:0", "Float:-0"},
		{"Decimal:0.10000000000000000", "Decimal:0.10000000000000001"},
		{"", "String:"},
		{"String:1.5", "String:1.50"},
		{"String:a", "String:a "},
		{"Bytes:1e10", "Bytes:10e9"},
	} {
		var views [2][]byte
		for i, cell := range pair {
			other := pair[0]
			if other == "" {
				other = "String:b"
			}
			runs := tabletest.New([]string{"id", "score", "y"}, []string{"a", "1", other}, []string{"b", "2", cell})
			put(t, "runs.parquet", tabletest.File(t, "parquet", runs))
			views[i] = r.publish(t, "view.parquet", "runs.parquet")
		}
		if !bytes.Equal(views[0], views[1]) {
			t.Errorf("the view tells %q from %q", pair[0], pair[1])
		}
	}
}
