package formats

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/tabletest"
)

// The folders in testdata/ordinary hold files as pandas, polars, R, DuckDB, Spark and spreadsheet
// libraries write them by default, each with a workflow, w.yaml.

// publishFolder publishes the runs in the current folder. It returns the view, and the notices or the error.
func publishFolder(t *testing.T, out scrim.Output, runs ...string) (view []byte, said string) {
	t.Helper()
	var mu sync.Mutex
	o := scrim.Options{Runs: runs, Notice: func(message string) {
		mu.Lock()
		defer mu.Unlock()
		said += message + "\n"
	}}
	w, err := scrim.Load(t.Context(), "w.yaml", o)
	must(t, err)
	out.Path = filepath.Join(t.TempDir(), out.Path)
	if _, err := w.Publish(t.Context(), out); err != nil {
		return nil, fmt.Sprint(err)
	}
	_, err = w.Verify(t.Context(), out.Path, "")
	must(t, err)
	return get(t, out.Path), said
}

// outcome is what publishing some runs as CSV must give.
type outcome struct {
	view string // its lines, between " / "; empty for a refusal
	says string // in a notice or the refusal
}

func (want outcome) check(t *testing.T, runs ...string) {
	t.Helper()
	data, said := publishFolder(t, scrim.Output{Path: "view.csv", Verbatim: true}, runs...)
	view := strings.ReplaceAll(strings.TrimSpace(string(data)), "\n", " / ")
	if view != want.view || !strings.Contains(said, want.says) {
		t.Errorf("got the view %q and %q\nwant %q and %q", view, said, want.view, want.says)
	}
}

// inFolder moves the test to a new folder with some files, given as names and contents.
func inFolder(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for i := 0; i < len(files); i += 2 {
		must(t, os.MkdirAll(filepath.Dir(files[i]), 0o755))
		put(t, files[i], []byte(files[i+1]))
	}
}

// showing returns a workflow with the item id and some more, none of which needs hiding.
func showing(data string) string {
	return "data: {id: {}, " + data + "}\nsteps: {p: {visibility: private, gamma: 1, inputs: [id], outputs: []}}"
}

func TestOrdinaryFiles(t *testing.T) {
	for path, want := range map[string]outcome{
		"csv-backslash-quote/runs.csv": {says: "backslash escapes"},
		"delta-folder/runs":            {view: "id,a / 1,x / 2,y", says: "version 1 of the Delta table"},
		"delta-checkpoint/runs":        {view: "id,region / 3, / 1,a b / 4,c"},
		"hive-partition/runs":          {view: "id,year / 1,2023 / 2,2024"},
		"json-columns/runs.json":       {says: "holds a whole table, by columns"},
		"limits-unnamed/title.csv":     {says: "99 rows"},
		"limits-unnamed/deep.jsonl":    {says: "limit of 10,000 levels"},
		"limits-unnamed/deep.parquet":  {says: "limit of 64 levels"},
		"new-column-later-part/runs":   {view: "id,a / 1,x / 2,y", says: "never published: email"},
		"r-write-table/runs.tsv":       {says: "row names"},
		"xlsx-inline-v/runs.xlsx":      {view: "id,code / 1,A7"},

		"pandas-range-index/runs.parquet":      {view: "a,id / 4,1 / 5,2 / 6,3"},
		"parquet-duration-period/runs.parquet": {view: "id,wait,month / 1,00:01:30,2024-01 / 2,02:00:00,2024-02"},
		"parquet-interval/runs.parquet":        {view: "id,wait,ends / 1,2 days,infinity"},
		"parquet-periods/runs.parquet": {view: "id,year,quarter,month,day,hour / " +
			"1,2024,2024Q2,2024-05,2024-05-06,2024-05-06 07:00 / 2,1969,1969Q4,1969-12,1969-12-31,1969-12-31 23:00"},
		"polars-durations/runs.parquet": {
			view: `id,ms,ns,many / 1,36:00:00,36:00:00,"[""36:00:00""]" / 2,-00:01:30.5,-00:01:30.5,[] / 3,,,`,
		},
		"unnamed-index-column/runs.csv":     {view: "(column 1),a / L1,x / L2,y"},
		"xlsx-number-formats/runs.xlsx":     {view: "id,zip,ssn,wait / 1,02116-0001,012-34-5678,36:00:00"},
		"xlsx-uncomputed-formula/runs.xlsx": {says: "a formula whose result is not in the file"},
	} {
		t.Run(path, func(t *testing.T) {
			folder, runs, _ := strings.Cut(path, "/")
			t.Chdir(filepath.Join("testdata", "ordinary", folder))
			want.check(t, runs)
			if want.view == "" {
				return
			}
			// No type of Parquet's may bring a stored number back without its meaning.
			data, _ := publishFolder(t, scrim.Output{Path: "view.parquet"}, runs)
			inFolder(t, "w.yaml", string(get(t, "w.yaml")), "view.parquet", string(data))
			outcome{view: want.view}.check(t, "view.parquet")
		})
	}
}

func TestAPeriodOfAnUnknownFrequencyIsRefused(t *testing.T) {
	inFolder(t, "w.yaml", showing("week: {}"), "runs", string(get(t, "testdata/ordinary/parquet-periods/runs.parquet")))
	outcome{says: `column "week" holds pandas periods`}.check(t, "runs")
}

func TestOrdinaryText(t *testing.T) {
	for runs, want := range map[string]outcome{
		`id,a` + "\n" + `1,"5\""`:                 {says: "backslash escapes"},
		`id,a` + "\n" + `1,"x\",\"y"`:             {says: "backslash escapes"},
		`id,a` + "\n" + `1,"C:\"`:                 {view: `id,a / 1,C:\`},
		`"id" "a"` + "\n" + `"1" 10 "x"`:          {says: "separated by spaces"},
		`"","id","a"` + "\n" + `"1",10,"x"`:       {view: "id,a / 10,x", says: "(column 1)"},
		`{"id": [1, 2], "a": ["x", "y"]}`:         {says: "holds a whole table"},
		`{"0": {"id": 1, "a": "x"}}`:              {says: "holds a whole table"},
		`{"columns": ["id"], "data": [[1], [2]]}`: {says: "holds a whole table"},
		`[{"id": [1], "a": [2]}]`:                 {view: "id,a / [1],[2]"},
	} {
		t.Run(runs, func(t *testing.T) {
			inFolder(t, "w.yaml", showing("a: {}"), "runs", runs)
			want.check(t, "runs")
		})
	}
}

func parquetColumn(t *testing.T, column int, runs string) table.Column {
	t.Helper()
	data, said := publishFolder(t, scrim.Output{Path: "view.parquet"}, runs)
	got, err := tabletest.Read(t, "parquet", data, table.Options{})
	if err != nil {
		t.Fatal(said)
	}
	return got.Columns[column]
}

func TestATimestampWithASpaceGetsItsType(t *testing.T) {
	t.Chdir("testdata/ordinary/csv-timestamp-type")
	if parquetColumn(t, 1, "runs.csv").Type != table.Timestamp {
		t.Error("ts is no timestamp")
	}
}

// Texts become timestamps only if no two could become one, and the workflow does not go by them.
func TestWhichTextsBecomeTimestamps(t *testing.T) {
	for _, c := range []struct {
		domain, first, second string
		want                  table.Type
	}{
		{first: " 10:00:00+00", second: " 10:00:00.5+00", want: table.Timestamp},            // DuckDB
		{first: " 10:00:00+00:00", second: " 10:00:00.500000+00:00", want: table.Timestamp}, // pandas
		{first: "T10:00:00.000Z", second: "T10:00:00.500Z", want: table.Timestamp},          // Spark
		{first: " 10:00:00", second: "T10:00:00", want: table.String},
		{first: " 10:00:00", second: " 10:00:00.0", want: table.String},
		{first: " 10:00:00.5", second: " 10:00:00.50", want: table.String},
		{first: " 10:00:00+01:00", second: " 11:00:00+01:00", want: table.String},
		{domain: "values: ['2024-01-01 10:00:00']", first: " 10:00:00", second: " 10:00:00", want: table.String},
	} {
		runs := fmt.Sprintf("id,at\n1,2024-01-01%s\n2,2024-01-01%s\n", c.first, c.second)
		inFolder(t, "w.yaml", showing("at: {"+c.domain+"}"), "runs.csv", runs)
		got := parquetColumn(t, 1, "runs.csv").Type
		if got != c.want {
			t.Errorf("%+v: got type %d", c, got)
		}
	}
}
