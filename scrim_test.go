package scrim_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"testing"

	"github.com/scrim/scrim"
)

const loans = "examples/loan-pricing/workflow.yaml"

func TestPullsInNoDriverOrSpreadsheet(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	heavy := regexp.MustCompile(`(?i).*(pgx|clickhouse|sqlite|excelize|xlsx|parquet|cobra).*`).FindAll(out, 3)
	if heavy != nil {
		t.Errorf("the library imports %s", heavy)
	}
}

func TestBadOptionsAreBadInput(t *testing.T) {
	for _, o := range []scrim.Options{
		{Gamma: -1}, {TimeLimit: -1}, {Scope: "past"}, {Rules: []string{"luck"}}, {Rules: []string{"standalone"}},
		{Reading: scrim.Reading{Decimal: "dot"}}, {After: []string{"missing.json"}}, {Runs: []string{"missing.csv"}},
	} {
		w, err := scrim.Load(t.Context(), loans, o)
		if err == nil {
			_, err = w.Check(t.Context())
		}
		if err == nil || errors.Is(err, scrim.ErrUnsafe) || errors.Is(err, scrim.ErrUndecided) {
			t.Errorf("%+v: %v", o, err)
		}
	}
}

func TestAnUnsafeViewIsNotWritten(t *testing.T) {
	for _, scope := range []scrim.Scope{scrim.Future, scrim.Recorded} {
		w, err := scrim.Load(t.Context(), loans, scrim.Options{Scope: scope})
		if err != nil {
			t.Fatal(err)
		}
		dir := t.TempDir()
		for _, hide := range [][]string{{}, {"score"}} {
			_, err := w.Publish(t.Context(), scrim.Output{Path: filepath.Join(dir, "view.csv"), Hide: hide})
			if !errors.Is(err, scrim.ErrUnsafe) {
				t.Errorf("%s, hiding %v: %v", scope, hide, err)
			}
		}
		left, _ := os.ReadDir(dir)
		if len(left) > 0 {
			t.Errorf("%v was written", left)
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	w, err := scrim.Load(t.Context(), loans, scrim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			out := scrim.Output{Path: filepath.Join(t.TempDir(), "view.tsv"), Strict: true}
			r, err := w.Publish(t.Context(), out)
			if err != nil || r.Cost != 4 || r.Rows != 200 {
				t.Errorf("%+v, %v", r, err)
			}
		})
	}
	wg.Wait()
}
