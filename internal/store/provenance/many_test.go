package provenance

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
	made "github.com/scrim/scrim/internal/testkit/packages"
)

// answers returns the plans of some runs, and the audits of some views of them.
func answers(t *testing.T, text, runs string) (all []any) {
	// With no domain, the values of classify.calls are counted in the runs.
	w := parse(t, text, `classify.calls: +\{size: unbounded, `, "classify.calls: {")
	job := must(release.New(w, release.Options{Runs: []string{runs}}))
	defer job.Close()
	facts, err := job.Facts(t.Context(), store.Need{Runs: true, Count: w.Uncounted()})
	ok(t, err)
	for _, variant := range []*release.Job{
		job, job.With(w, model.Recorded, model.Rules{model.Downstream, model.Standalone}),
	} {
		view, err := variant.Plan(t.Context())
		ok(t, err)
		all = append(all, release.Summarize(w, view))
	}
	var verdicts []string
	for _, hide := range [][]string{
		{}, {"triage.tier", "classify.calls"}, {"triage.tier", "courier", "classify.calls", "report"},
		{"site", "urgent", "classify.motif"},
	} {
		bounds, err := audit.New(w, facts.Runs).View(t.Context(), w.Set(must(w.Resolve(hide))...), audit.Options{})
		ok(t, err)
		for _, p := range w.Privates() {
			if bounds[p].Weakest > 0 {
				bounds[p].Weakest -= facts.Runs.Row[0] // a table's first run is on its second line
			}
			all = append(all, bounds[p].Worlds == nil)
			bounds[p].Worlds = nil // they hold the runs, with their row numbers
			all = append(all, bounds[p])
			verdicts = append(verdicts, fmt.Sprint(bounds[p].Verdict()))
		}
	}
	if !slices.Contains(verdicts, fmt.Sprint(audit.Safe)) || !slices.Contains(verdicts, fmt.Sprint(audit.Unsafe)) {
		t.Errorf("the verdicts %v test little", verdicts)
	}
	return append(all, facts.Rows, facts.Runs.Len(), facts.Seen)
}

func TestPackagesAnswerAsTheirTableDoes(t *testing.T) {
	for f, n := range map[string]int{crateFormat: 1000, bagFormat: 40} {
		runs := someRuns(n, motif)
		dir := generate(t, engines[f], runs...)
		text := draftText(t, filepath.Join(dir, "batch-1"), "classify", "triage")
		want := answers(t, text, filepath.Join(folderOf(t, "runs.csv", string(made.CSV(runs))), "runs.csv"))
		got := answers(t, text, dir)
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%d packages of %s give\n%+v\nand their table\n%+v", n, f, got, want)
		}
	}
}

func TestAPackageThatLostItsMetadata(t *testing.T) {
	for _, f := range []string{crateFormat, bagFormat} {
		dir := generate(t, engines[f], someRuns(2, motif)...)
		damaged := filepath.Join(dir, "batch-2")
		ok(t, os.Remove(filepath.Join(damaged, formatNamed(f).Info().MainFile)))
		for _, location := range []string{damaged, dir, filepath.Join(dir, "*")} {
			_, err := store.Open(t.Context(), []string{location}, store.Options{})
			refused(t, err, "batch-2", "has no "+formatNamed(f).Info().MainFile)
		}
	}
	if Claims(folderOf(t, "runs.csv", "a\n1\n", "workflow/packed.cwl", "")) {
		t.Error("a folder of tables is taken for a package")
	}
}
