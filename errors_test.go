package scrim_test

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim"
)

func TestEveryMissingFileIsErrNotExist(t *testing.T) {
	ctx := t.Context()
	missing := filepath.Join(t.TempDir(), "missing.csv")
	with := func(o scrim.Options) *scrim.Workflow {
		w, err := scrim.Load(ctx, loans, o)
		if err != nil {
			t.Fatal(err)
		}
		return w
	}
	w := with(scrim.Options{})
	const runs = "examples/loan-pricing/runs.csv"
	noTable := smallFS()
	delete(noTable, "in/grades.csv")
	errs := map[string]error{}
	_, errs["workflow"] = scrim.Load(ctx, missing, scrim.Options{})
	_, errs["workflow in an FS"] = scrim.LoadFS(ctx, noTable, "missing.yaml", scrim.Options{})
	_, errs["table in an FS"] = scrim.LoadFS(ctx, noTable, "in/workflow.yaml", scrim.Options{})
	_, errs["table"] = scrim.Read(ctx, missing, strings.NewReader(smallWorkflow), scrim.Options{})
	_, errs["runs"] = with(scrim.Options{Runs: []string{missing}}).Check(ctx)
	_, errs["pattern"] = with(scrim.Options{Runs: []string{missing + "*"}}).Check(ctx)
	_, errs["earlier certificate"] = with(scrim.Options{After: []string{missing}}).Plan(ctx)
	_, errs["plan"] = w.Publish(ctx, scrim.Output{Writer: io.Discard, Plan: missing})
	_, errs["output folder"] = w.Publish(ctx, scrim.Output{Path: filepath.Join(missing, "view.csv")})
	_, errs["view"] = w.Verify(ctx, missing, "")
	_, errs["certificate"] = w.Verify(ctx, runs, missing)
	_, errs["certificate beside the view"] = w.Verify(ctx, runs, "")
	for what, err := range errs {
		if !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("a missing %s gives %v", what, err)
		}
	}
}

func TestErrorsHaveTheirPlaces(t *testing.T) {
	const workflow = "gamma: 2\nsteps:\n  p: {visibility: private, inputs: [a], outputs: [b], colour: red}\nrnus: x\n"
	_, err := scrim.Read(t.Context(), "w.yaml", strings.NewReader(workflow), scrim.Options{})
	list, _ := errors.AsType[scrim.ErrorList](err)
	if len(list) != 2 {
		t.Fatalf("got %v", err)
	}
	for i, e := range list {
		if e.File != "w.yaml" || e.Line != 3+i || e.Message == "" || e.Hint == "" {
			t.Errorf("got %+v", *e)
		}
	}
}

func TestHintsNameOptionsAndImports(t *testing.T) {
	const noGamma = "steps: {p: {visibility: private, inputs: [a], outputs: [b]}}"
	_, err := scrim.Read(t.Context(), "w.yaml", strings.NewReader(noGamma), scrim.Options{})
	if err == nil || !strings.Contains(err.Error(), "set Options.Gamma") {
		t.Errorf("got %v", err)
	}
	w := loadFS(t, smallFS())
	errs := map[string]error{}
	_, errs["writing"] = w.Publish(t.Context(), scrim.Output{Path: filepath.Join(t.TempDir(), "view.parquet")})
	_, errs["naming"] = w.Publish(t.Context(), scrim.Output{Writer: io.Discard, Format: "xlsx"})
	_, errs["reading"] = w.WithRuns("runs.xlsx", strings.NewReader("PK\x03\x04\x00\x00\x00\x01")).Check(t.Context())
	for what, err := range errs {
		if err == nil || !strings.Contains(err.Error(), `import _ "github.com/scrim/scrim/formats"`) {
			t.Errorf("%s a format that is not imported gives %v", what, err)
		}
	}
}

func TestAnEndedContextKeepsItsError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := loadFS(t, smallFS()).Check(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAPackageNamesTheImportThatReadsIt(t *testing.T) {
	w, err := scrim.Load(t.Context(), loans, scrim.Options{Runs: []string{"examples/screening/crates"}})
	if err == nil {
		_, err = w.Check(t.Context())
	}
	if err == nil || !strings.Contains(err.Error(), `import _ "github.com/scrim/scrim/provenance"`) {
		t.Errorf("got %v", err)
	}
}
