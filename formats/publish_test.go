package formats

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	_ "github.com/scrim/scrim/internal/store/files"
	"github.com/scrim/scrim/internal/table/tabletest"
	"github.com/scrim/scrim/internal/testkit/cases"
)

var must = tabletest.Must

func put(t *testing.T, path string, content []byte) {
	t.Helper()
	must(t, os.WriteFile(path, content, 0o644))
}

func get(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

// release is a view of a workflow, made in the test's own folder.
type release struct {
	w      *model.Workflow
	hidden model.Set
	o      store.Options
}

func newRelease(t *testing.T, yaml string, hidden ...string) release {
	t.Chdir(t.TempDir())
	w := cases.Parse(t, yaml)
	return release{w: w, hidden: cases.Set(t, w, hidden...)}
}

func (r release) stage(t *testing.T, out string, runs ...string) (*certificate.Certificate, error) {
	src, err := store.Open(t.Context(), runs, r.o)
	must(t, err)
	defer src.Close()
	staged, err := store.Stage(t.Context(), src, r.w, store.Need{},
		store.Output{Location: out, View: cases.Proved(r.w, r.hidden, model.Future), Force: true}, r.o)
	if err != nil {
		return nil, err
	}
	defer staged.Discard()
	cert := &certificate.Certificate{View: staged.View()}
	_, err = staged.Commit(t.Context(), cert.Encode())
	return cert, err
}

func (r release) verify(t *testing.T, path string, cert *certificate.Certificate) error {
	view, err := store.OpenPublished(t.Context(), path, store.Options{})
	must(t, err)
	defer view.Close()
	return view.Verify(t.Context(), r.w, r.hidden, cert)
}

// publish returns a view that has been verified.
func (r release) publish(t *testing.T, out string, runs ...string) []byte {
	t.Helper()
	cert, err := r.stage(t, out, runs...)
	must(t, err)
	must(t, r.verify(t, out, cert))
	return get(t, out)
}

const grading = `
gamma: 2
data: {score: {range: [0, 99]}, region: {values: [North, South]}}
steps:
  rate: {visibility: private, inputs: [name, region], outputs: [score]}
  band: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: 'score > 49 ? "A" : "B"'}}`

func gradingRuns(rows ...string) tabletest.Table {
	content := tabletest.New(strings.Fields("name region score grade"))
	for _, row := range rows {
		content.Rows = append(content.Rows, strings.Split(row, ","))
	}
	return content
}

// Whatever differs between two sources but for their visible values, their views have the same bytes.
func TestAViewSaysNothingElseOfItsSource(t *testing.T) {
	r := newRelease(t, grading, "score")
	plain := gradingRuns("ann,North,71,A", "bob,South,12,B")
	for _, from := range names {
		for _, to := range names {
			view := func(r release, runs tabletest.Table) []byte {
				put(t, "runs", tabletest.File(t, from, runs))
				return r.publish(t, "view."+to, "runs")
			}
			skipping := r
			skipping.o.SkipBadRows = true
			for what, other := range map[string][]byte{
				"hidden cells":  view(r, gradingRuns("ann,North,99.0,A", "bob,South,0,B")),
				"spellings":     view(r, gradingRuns("ann,NORTH,71,A", "bob,south,12,B")),
				"a skipped row": view(skipping, gradingRuns("0.5,East,1,A", "ann,North,71,A", "bob,South,12,B")),
			} {
				if !bytes.Equal(other, view(r, plain)) {
					t.Errorf("%s to %s tells of %s", from, to, what)
				}
			}
		}
	}
}

func TestNothingOfAWorkbookComesAlong(t *testing.T) {
	r := newRelease(t, grading, "score")
	put(t, "plain.xlsx", tabletest.File(t, "xlsx", gradingRuns("ann,North,71,A")))
	f, err := excelize.OpenFile("plain.xlsx")
	must(t, err)
	_, err = f.NewSheet("Secret")
	must(t, errors.Join(err,
		f.SetCellValue("Secret", "A1", "secret"),
		f.SetCellValue("runs", "E1", "unnamed"),
		f.SetCellFormula("runs", "E2", "C2*2"),
		f.AddComment("runs", excelize.Comment{Cell: "D2", Text: "scored 71"}),
		f.SetDefinedName(&excelize.DefinedName{Name: "cutoff", RefersTo: "runs!$C$2"}),
		f.SetSheetName("runs", "Scores over 49"),
		f.SaveAs("rich.xlsx"),
	))
	if !bytes.Equal(r.publish(t, "view.xlsx", "rich.xlsx"), r.publish(t, "view.xlsx", "plain.xlsx")) {
		t.Error("the views differ")
	}
}

func TestVerifyHoldsEachFormatToTheWorkflow(t *testing.T) {
	r := newRelease(t, grading, "score")
	put(t, "runs.csv", []byte("name,region,score,grade\nann,North,71,A\n"))
	put(t, "none.csv", []byte("name,region,score,grade\n"))
	for _, format := range names {
		r.publish(t, "empty."+format, "none.csv")
		r.publish(t, "packed."+format+".gz", "runs.csv")
		open := r
		open.hidden = r.w.Set()
		cert, err := open.stage(t, "view."+format, "runs.csv")
		must(t, err)
		if err := r.verify(t, "view."+format, cert); !errors.Is(err, diag.ErrUnsafe) ||
			!strings.Contains(err.Error(), "must be hidden") {
			t.Errorf("%s with a hidden column: %v", format, err)
		}
	}
}

func TestPartsMayDifferInFormatAndType(t *testing.T) {
	r := newRelease(t, grading, "score")
	must(t, os.Mkdir("parts", 0o777))
	for i, format := range names {
		put(t, "parts/"+format+"."+format,
			tabletest.File(t, format, gradingRuns([]string{"ann", "1", "2.5", "true"}[i]+",North,71,A")))
	}
	r.publish(t, "view.parquet", "parts")
	want := "name,region,grade\nann,North,A\n1,North,A\ntrue,North,A\n2.5,North,A\n"
	got := r.publish(t, "view.csv", "parts")
	if string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestABadRowLeavesNoView(t *testing.T) {
	r := newRelease(t, grading, "score")
	for _, format := range names {
		put(t, "runs", tabletest.File(t, format, gradingRuns("ann,North,71,A", "bob,South,12,A")))
		_, err := r.stage(t, "view."+format, "runs")
		tabletest.Refused(t, err, map[bool]string{false: "row 2", true: "row 3"}[format == "xlsx"])
		left, _ := os.ReadDir(".")
		if len(left) != 1 {
			t.Errorf("%s leaves %v", format, left)
		}
	}
}
