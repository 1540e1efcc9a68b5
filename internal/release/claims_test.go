package release_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// startJob starts a job on a workflow file's text. If there are runs, it writes them into dir.
func startJob(t *testing.T, dir, file, runs string, o release.Options) *release.Job {
	t.Helper()
	if runs != "" {
		o.Runs = []string{filepath.Join(dir, "runs.csv")}
		stopOn(t, os.WriteFile(o.Runs[0], []byte(runs), 0o600))
	}
	job, err := release.New(cases.Parse(t, file), o)
	stopOn(t, err)
	t.Cleanup(func() { job.Close() })
	return job
}

// publishHiding publishes the view that hides some items, and returns the paths of it and its certificate.
func publishHiding(t *testing.T, job *release.Job, names ...string) (view, certificate string) {
	t.Helper()
	v, err := job.Choose(t.Context(), release.Choice{Hide: names})
	stopOn(t, err)
	view = filepath.Join(t.TempDir(), "view.csv")
	published, err := job.Publish(t.Context(), v, release.Output{Location: view})
	stopOn(t, err)
	return view, published.CertificatePath
}

func TestASpreadDoesNotCountOnWhatAnEarlierReleaseShows(t *testing.T) {
	const file = `
gamma: 5
data: {score: {range: [0, 99]}, limit: {range: [0, 9]}}
steps:
  p: {visibility: private, inputs: [id], outputs: [score, limit]}
  m: {visibility: public, inputs: [score], outputs: [grade], expr: {grade: floor(score / 10)}}`
	const runs = "id,score,limit,grade\n1,5,1,0\n2,55,2,5\n"
	dir := t.TempDir()
	_, first := publishHiding(t, startJob(t, dir, file, runs, release.Options{}), "score")
	job := startJob(t, dir, file, runs, release.Options{After: []string{first}})
	v, err := job.Choose(t.Context(), release.Choice{Hide: []string{"score", "limit", "grade"}})
	stopOn(t, err)
	s := job.Summarize(v)
	got := fmt.Sprint(s.Items["score"].Spread.AtLeast, s.Items["limit"].Spread.AtLeast, s.ShownOutputs)
	if got != "9 0 [limit]" {
		t.Errorf("the two spreads and the shown outputs are %s", got)
	}
}

// Where b's range ends at 0.1, a recipient knows that a is at most 0.1.
func TestNothingIsProvedPastAGapAfterAStepThatAsksNothing(t *testing.T) {
	const file = `
data: {a: {range: [0, 1], step: any}, b: {range: [0, %v], step: any}}
steps:
  p: {visibility: private, gamma: %d, inputs: [id], outputs: [a]}
  m: {visibility: public, inputs: [a], outputs: [b], expr: {b: a}}`
	const runs = "id,a,b\n1,0.05,0.05\n2,0.01,0.01\n"
	dir := t.TempDir()
	view, promise := publishHiding(t, startJob(t, dir, fmt.Sprintf(file, 1, 5), runs, release.Options{}), "a", "b")
	for _, end := range []float64{0.1, 1} {
		asksNothing := fmt.Sprintf(file, end, 1)
		job := startJob(t, dir, asksNothing, runs, release.Options{})
		v, err := job.Choose(t.Context(), release.Choice{Hide: []string{"a", "b"}})
		stopOn(t, err)
		spread := job.Summarize(v).Items["a"].Spread.AtLeast
		if spread > end || end == 1 && spread != 1 {
			t.Errorf("with b up to %v, the summary gives a spread of %v", end, spread)
		}
		found, err := job.Audit(t.Context(), release.AuditOptions{Hidden: v.Hidden})
		stopOn(t, err)
		if found.Spreads[0].AtLeast > end {
			t.Errorf("with b up to %v, the audit gives a spread of %v", end, found.Spreads[0].AtLeast)
		}
		_, verifying := job.Verify(t.Context(), view, "")
		_, planning := startJob(t, dir, asksNothing, runs, release.Options{After: []string{promise}}).Plan(t.Context())
		for _, err := range []error{verifying, planning} {
			refused := err != nil && strings.Contains(err.Error(), "was not checked for gaps")
			if end == 1 && err != nil || end < 1 && !refused {
				t.Errorf("with b up to %v, a raised Γ gives %v", end, err)
			}
		}
	}
}

// The domain of d says that x equals z. So hiding x hides nothing, and y is shown.
func TestAHiddenInputIsNotMovedIntoAGap(t *testing.T) {
	const file = `
data: {y: {values: [0, 1]}, d: {%s}}
steps:
  p: {visibility: private, gamma: 2, inputs: [x], outputs: [y]}
  m: {visibility: public, inputs: [x, z], outputs: [d], expr: {d: x - z}}`
	const runs = "x,z,y,d\n1,1,0,0\n2,2,1,0\n"
	for domain, safe := range map[string]bool{"values: [0]": false, "values: [-1, 0, 1]": true, "": true} {
		job := startJob(t, t.TempDir(), fmt.Sprintf(file, domain), runs, release.Options{Scope: model.Recorded})
		choice := release.Choice{Hide: []string{"x", "d"}}
		items, err := job.Chosen(choice)
		stopOn(t, err)
		found, err := job.Audit(t.Context(), release.AuditOptions{Hidden: job.W.Set(items...)})
		stopOn(t, err)
		_, err = job.Choose(t.Context(), choice)
		if (found.Verdict == audit.Safe) != safe || (err == nil) != safe {
			t.Errorf("with d: {%s}, the audit says %s, and the checker %v", domain, found.Verdict, err)
		}
	}
}

// The square root tells a recipient that each score is at least its cutoff.
func TestVerifyLooksForGaps(t *testing.T) {
	const file = `
gamma: 50
data: {score: {range: [0, 99]}}
steps:
  p: {visibility: private, inputs: [id], outputs: [score]}
  m: {visibility: public, inputs: [score, cutoff], outputs: [y], expr: {y: '%s'}}`
	const runs = "id,score,cutoff,y\n1,99,98,1\n2,99,95,2\n"
	whole := fmt.Sprintf(file, "sqrt(abs(score - cutoff))")
	gap := fmt.Sprintf(file, "sqrt(score - cutoff)")
	dir := t.TempDir()
	shown, _ := publishHiding(t, startJob(t, dir, whole, runs, release.Options{}), "score", "y")
	hidden, _ := publishHiding(t, startJob(t, dir, whole, runs, release.Options{}), "score", "y", "cutoff")
	for i, c := range []struct {
		file, runs, view string
		refuted, told    bool
	}{
		{file: whole, view: shown},
		{file: whole, view: hidden},
		{file: gap, view: shown, refuted: true},
		{file: gap, view: hidden, runs: runs, refuted: true},
		{file: gap, view: hidden, told: true},
	} {
		var o release.Options
		told := false
		o.Source.Notice = func(notice string) { told = told || strings.Contains(notice, "may have a gap") }
		_, err := startJob(t, dir, c.file, c.runs, o).Verify(t.Context(), c.view, "")
		if errors.Is(err, diag.ErrUnsafe) != c.refuted || !c.refuted && err != nil || told != c.told {
			t.Errorf("case %d gives %v; told of a doubt: %v", i, err, told)
		}
	}
}

// The standalone rule proves the step's Γ with x hidden. The same count for its output needs worlds.
func TestAStepAndItsOnlyOutputMayAskTheSame(t *testing.T) {
	const file = `
data: {a: {values: [0, 1], gamma: 2, cost: 5}, x: {values: [0, 1]}}
steps: {p: {visibility: private, gamma: 2, inputs: [x], outputs: [a]}}`
	job := startJob(t, t.TempDir(), file, "x,a\n0,0\n1,1\n", release.Options{Scope: model.Recorded})
	_, err := job.Choose(t.Context(), release.Choice{Hide: []string{"x"}})
	stopOn(t, err)
}
