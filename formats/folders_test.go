package formats

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/tabletest"
)

func TestPartitionsAreColumns(t *testing.T) {
	inFolder(t, "w.yaml", showing("_year: {}, city: {}"),
		"runs/_year=2023/city=New%20York%2FNY/a.csv", "id\n1\n",
		"runs/_year=2024/city=__HIVE_DEFAULT_PARTITION__/a.csv", "id\n2\n",
		"runs/_year=2024/city=other/a.csv", "city,id\nOslo,3\n")
	all := outcome{view: "id,_year,city / 1,2023,New York/NY / 2,2024, / 3,2024,Oslo"}
	all.check(t, "runs")
	all.check(t, "runs/*/*/*.csv")
	outcome{view: "id,_year,city / 2,2024, / 3,2024,Oslo"}.check(t, "runs/_year=2024")
}

func TestAHiddenPartitionIsNotGivenAway(t *testing.T) {
	inFolder(t, "w.yaml", showing("score: {show: never, range: [0, 800]}"),
		"runs/score=709/a.csv", "id\n1\n", "runs/score=710/a.csv", "id\n2\n", "more/score=911/a.csv", "id\n3\n")
	outcome{says: `partitioned by "score", which is hidden`}.check(t, "runs")
	outcome{view: "id / 1"}.check(t, "runs/score=709")
	shuffled := scrim.Output{Path: "view.csv", Shuffle: true}
	view, said := publishFolder(t, shuffled, "runs")
	if string(view) != "id\n1\n2\n" && string(view) != "id\n2\n1\n" {
		t.Errorf("got %q, %s", view, said)
	}
	_, said = publishFolder(t, shuffled, "runs", "more")
	if strings.Contains(said, "911") || !strings.Contains(said, "a.csv (file 3 of 3)") {
		t.Error(said)
	}
}

func TestADeletedRowIsNeverRead(t *testing.T) {
	const (
		first  = "runs/_delta_log/00000000000000000000.json"
		second = "runs/_delta_log/00000000000000000001.json"
		third  = "runs/_delta_log/00000000000000000002.json"
		both   = `{"add": {"path": "kept%20part.parquet"}}` + "\n" + `{"add": {"path": "sub/gone.parquet"}}`
		remove = `{"remove": {"path": "sub/gone.parquet"}}`
	)
	part := func(id string) string {
		return string(tabletest.File(t, "parquet", tabletest.New([]string{"id"}, []string{id})))
	}
	kept := outcome{view: "id / 1"}
	for name, c := range map[string]struct {
		runs  string
		files []string
		want  outcome
	}{
		"folder":          {runs: "runs", files: []string{first, both, second, remove}, want: kept},
		"folder above":    {runs: ".", files: []string{first, both, second, remove}, want: kept},
		"pattern":         {runs: "runs/*", files: []string{first, both, second, remove}, want: kept},
		"never committed": {runs: "runs", files: []string{first, strings.Split(both, "\n")[0]}, want: kept},
		"removed file": {runs: "runs/sub/gone.parquet", files: []string{first, both, second, remove},
			want: outcome{says: "none of these files is part of the Delta table"}},
		"gap": {runs: "runs", files: []string{first, both, third, remove}, want: outcome{says: "lacks version 1"}},
		"cut short": {runs: "runs", files: []string{first, both, second, remove[:20]},
			want: outcome{says: "damaged commit"}},
		"missing file": {runs: "runs", files: []string{first, both, second, `{"add": {"path": "lost.parquet"}}`},
			want: outcome{says: "it is missing"}},
		"deletion vector": {runs: "runs",
			files: []string{
				first, both, second, `{"add": {"path": "sub/gone.parquet", "deletionVector": {}}}` + remove,
			},
			want: outcome{says: "deletion vectors"}},
		"unknown feature": {runs: "runs", files: []string{first, both + `{"protocol": {"readerFeatures": ["x"]}}`},
			want: outcome{says: `the feature "x"`}},
		"column mapping": {runs: "runs",
			files: []string{first, both + `{"metaData": {"configuration": {"delta.columnMapping.mode": "id"}}}`},
			want:  outcome{says: "column mapping"}},
		"Iceberg": {runs: "runs/sub", files: []string{"runs/metadata/v2.metadata.json", "{}"},
			want: outcome{says: "Iceberg"}},
		"Hudi": {runs: "runs", files: []string{"runs/.hoodie/hoodie.properties", ""}, want: outcome{says: "Hudi"}},
	} {
		t.Run(name, func(t *testing.T) {
			inFolder(t, append(c.files, "w.yaml", showing(""),
				"runs/kept part.parquet", part("1"), "runs/sub/gone.parquet", part("2"))...)
			c.want.check(t, c.runs)
		})
	}
}

// The parts' pages go into the view without being spelt, whatever the order of their columns.
func TestParquetPartsGiveTheViewOfOneFile(t *testing.T) {
	whole := tabletest.New([]string{"id", "kind"})
	files := []string{"w.yaml", showing("kind: {}")}
	for part := range 12 {
		content := tabletest.New([]string{"kind", "id"})
		content.Columns[0].Type = table.String
		content.Columns[1].Type = table.Integer
		for row := range part * 300 % 1100 {
			content.Rows = append(content.Rows, []string{fmt.Sprint("k", row%7), fmt.Sprint(1000*part + row)})
			whole.Rows = append(whole.Rows, []string{fmt.Sprint(1000*part + row), fmt.Sprint("k", row%7)})
		}
		if part%2 == 0 {
			slices.Reverse(content.Columns)
			for _, row := range content.Rows {
				slices.Reverse(row)
			}
		}
		files = append(files, fmt.Sprintf("runs/%02d.parquet", part), string(tabletest.File(t, "parquet", content)))
	}
	inFolder(t, files...)
	got, said := publishFolder(t, scrim.Output{Path: "view.parquet"}, "runs")
	if !bytes.Equal(got, tabletest.File(t, "parquet", whole)) {
		t.Errorf("the views differ; %s", said)
	}
}
