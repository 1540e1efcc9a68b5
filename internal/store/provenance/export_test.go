package provenance

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/table"
)

// lending has a table with a renamed column, an empty cell, an item in no step,
// a column that is not named, and one function in two places.
func lending(t testing.TB) *model.Workflow {
	dir := folderOf(t, "runs.csv", `id,"Region, sales",income,partner,score,second,grade,fee,notes
007,north,1.50,2,7731,7642,A,10,call Ann
008,"<b>""south""",2,,7642,7553,B,20,call Bob
009,north,1.50,2,7731,7642,A,10,call Cem
`)
	return parse(t, `
runs: `+filepath.Join(dir, "runs.csv")+`
gamma: 2
data:
  id: {show: always}
  region: {column: "Region, sales"}
steps:
  scorecard: {visibility: private, function: model, inputs: [income], outputs: [score]}
  again: {visibility: private, function: model, inputs: [partner], outputs: [second]}
  banding: {visibility: public, inputs: [score, region], outputs: [grade]}
  fees: {visibility: public, inputs: [region], outputs: [fee], expr: {fee: 'region == "north" ? 10 : 20'}}
`)
}

func TestExport(t *testing.T) {
	for name, asked := range map[string]string{
		"crate":          crateFormat,
		"view.crate.zip": "",
		"prov":           provFormat,
		"view.provjson":  "",
		"view.prov.json": "",
		"view.json":      provFormat,
	} {
		t.Run(name, func(t *testing.T) {
			w := lending(t)
			out := filepath.Join(t.TempDir(), name)
			ok(t,
				publishAs(t.Context(), w, downstream(w), out, store.Options{Options: table.Options{OutFormat: asked}}))
			ok(t, verify(t, w, out))
			if !isZip(name) {
				lacks(t, uuids.ReplaceAllString(digests.ReplaceAllString(everything(t, filepath.Dir(out)), ""), ""),
					"7731", "7642", "7553", "call", `"A"`)
			}
			got := edges(newDraft(t, out), byName)
			if !slices.Equal(got, []string{"scorecard > banding"}) {
				t.Errorf("the edges are %q", got)
			}
			c := must(load(t.Context(), []string{out}, nil))
			for i, want := range [][]string{
				{"007", "north", "1.50", "2", "10", ""}, {"008", `<b>"south"`, "2", "", "20", ""},
			} {
				var got []string
				for _, item := range []string{"id", "region", "income", "partner", "fee", "score"} {
					got = append(got, c.Runs[i].Values[item].Cell())
				}
				if len(c.Runs) != 3 || !slices.Equal(got, want) {
					t.Errorf("run %d of %d has %q, want %q", i+1, len(c.Runs), got, want)
				}
			}
		})
	}
}

func TestExportOfASecretInput(t *testing.T) {
	runs := filepath.Join(folderOf(t, "runs.csv", "id,salary,tax\na,70731,21219\n"), "runs.csv")
	text := "runs: " + runs + "\ndata: {id: {show: always}, salary: {range: [0, 99999], gamma: 10}}\n"
	w := parse(t, text+"steps: {payroll: {visibility: public, inputs: [salary], outputs: [tax]}}")
	for _, name := range []string{"view.provjson", "view.crate.zip"} {
		out := filepath.Join(t.TempDir(), name)
		ok(t, publishAs(t.Context(), w, downstream(w), out, store.Options{}))
		ok(t, verify(t, w, out))
		view := must(load(t.Context(), []string{out}, nil))
		if len(view.Graph.Steps) != 1 || view.Runs[0].Values["salary"].Kind != record.Hidden {
			t.Errorf("%s has %d steps, and the salary %v", name, len(view.Graph.Steps), view.Runs[0].Values["salary"])
		}
	}
	w = parse(t, text)
	out := filepath.Join(t.TempDir(), "view.provjson")
	refused(t, publishAs(t.Context(), w, downstream(w), out, store.Options{}), "has no steps")
}

func TestExportRefusals(t *testing.T) {
	w := lending(t)
	dir := t.TempDir()
	as := func(f string, name string) error {
		return publishAs(t.Context(), w, downstream(w), filepath.Join(dir, name),
			store.Options{Options: table.Options{OutFormat: f}})
	}
	refused(t, as(bagFormat, "out"), "cannot be published as cwlprov")
	refused(t, as(crateFormat, "out.json"), "is a folder")
	edit(t, w.Runs[0], "B,20", "B,21")
	refused(t, as(crateFormat, "out"), "fee")
	put(t, w.Runs[0], "id,\"Region, sales\",income,partner,score,second,grade,fee\n")
	refused(t, as(provFormat, "out.json"), "no runs")
	left := must(os.ReadDir(dir))
	if len(left) > 0 {
		t.Errorf("%v was left behind", left)
	}
}
