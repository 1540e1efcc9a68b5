package scrim_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/scrim/scrim"
)

const (
	smallWorkflow = `
runs: runs.csv
gamma: 2
data:
  score: {range: [1, 4]}
steps:
  scorecard: {visibility: private, inputs: [id], outputs: [score]}
  banding: {visibility: public, inputs: [score], outputs: [grade], table: grades.csv}
`
	smallGrades = "score,grade\n1,B\n2,B\n3,A\n4,A\n"
	smallRuns   = "id,score,grade\nx,1,B\ny,4,A\n"
	smallView   = "id,grade\nx,B\ny,A\n"
)

func smallFS() fstest.MapFS {
	return fstest.MapFS{
		"in/workflow.yaml": {Data: []byte(smallWorkflow)},
		"in/grades.csv":    {Data: []byte(smallGrades)},
		"in/runs.csv":      {Data: []byte(smallRuns)},
	}
}

func loadFS(t *testing.T, fsys fs.FS) *scrim.Workflow {
	t.Helper()
	w, err := scrim.LoadFS(t.Context(), fsys, "in/workflow.yaml", scrim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func TestAViewFromAnFSToAWriterVerifies(t *testing.T) {
	w := loadFS(t, smallFS())
	var view bytes.Buffer
	release, err := w.Publish(t.Context(), scrim.Output{Writer: &view})
	if err != nil || view.String() != smallView {
		t.Fatalf("got %q, %v", &view, err)
	}
	path := filepath.Join(t.TempDir(), "view.csv")
	err = errors.Join(os.WriteFile(path, view.Bytes(), 0o600),
		os.WriteFile(path+".certificate.json", release.CertificateJSON, 0o600))
	if err != nil {
		t.Fatal(err)
	}
	verified, err := w.VerifyRelease(t.Context(), path, "")
	if err != nil || verified.Rows != 2 || !slices.Equal(verified.Columns, []string{"id", "grade"}) {
		t.Errorf("got %+v, %v", verified, err)
	}
}

func TestRunsInAnFSAreOpenedOnlyIfNeeded(t *testing.T) {
	fsys := smallFS()
	delete(fsys, "in/runs.csv")
	w := loadFS(t, fsys)
	if _, err := w.Plan(t.Context()); err != nil {
		t.Error(err)
	}
	if _, err := w.Check(t.Context()); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("checking runs that are not there: %v", err)
	}
}

func TestAWriterGetsNothingOfBadRuns(t *testing.T) {
	w := loadFS(t, smallFS()).WithRuns("upload.csv", strings.NewReader(smallRuns+"z,4,B\n"))
	var view bytes.Buffer
	_, err := w.Publish(t.Context(), scrim.Output{Writer: &view})
	problem, ok := errors.AsType[*scrim.Error](err)
	if !ok || problem.File != "upload.csv" || view.Len() > 0 {
		t.Errorf("wrote %q, with the error %v", &view, err)
	}
}

func TestAStreamServesOneCallAndASectionAny(t *testing.T) {
	w := loadFS(t, smallFS())
	section := w.WithRuns("runs.csv", strings.NewReader(smallRuns))
	stream := w.WithRuns("runs.csv", io.MultiReader(strings.NewReader(smallRuns)))
	if _, err := stream.Plan(t.Context()); err != nil { // it needs no runs
		t.Fatal(err)
	}
	for _, w := range []*scrim.Workflow{section, section, stream} {
		rows, err := w.Check(t.Context())
		if err != nil || rows != 2 {
			t.Errorf("%d rows, %v", rows, err)
		}
	}
	if _, err := stream.Check(t.Context()); err == nil || !strings.Contains(err.Error(), "used up") {
		t.Errorf("reading a stream again: %v", err)
	}
}

func TestASavedPlanCanBePublished(t *testing.T) {
	w := loadFS(t, smallFS())
	view, err := w.Prove(t.Context(), "score", "grade")
	if err != nil {
		t.Fatal(err)
	}
	var plan, published bytes.Buffer
	path := filepath.Join(t.TempDir(), "plan.json")
	if err := errors.Join(view.Save(&plan), os.WriteFile(path, plan.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	_, err = w.Publish(t.Context(), scrim.Output{Writer: &published, Plan: path})
	if err != nil || published.String() != "id\nx\ny\n" {
		t.Errorf("got %q, %v", &published, err)
	}
}
