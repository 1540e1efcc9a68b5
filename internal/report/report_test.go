package report

import (
	"bytes"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/explain"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/report/drawing"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit"
)

var loanPricing = testkit.Root("examples", "loan-pricing", "workflow.yaml")

func load(t *testing.T, path string, scope model.Scope) *release.Job {
	t.Helper()
	w, err := release.Load(t.Context(), path, 0, table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	job, err := release.New(w, release.Options{Scope: scope, TimeLimit: 5 * time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { job.Close() })
	return job
}

// inline starts a job on the text of a workflow file and of its runs.csv.
func inline(t *testing.T, scope model.Scope, yaml, runs string) *release.Job {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"workflow.yaml": yaml, "runs.csv": runs} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return load(t, filepath.Join(dir, "workflow.yaml"), scope)
}

func planned(t *testing.T, job *release.Job) Outcome {
	t.Helper()
	o, err := OutcomeOf(job.Plan(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// hurried plans, and then leaves the job little time for the rest of a page.
func hurried(t *testing.T, job *release.Job) Outcome {
	t.Helper()
	o := planned(t, job)
	job.TimeLimit = time.Second
	return o
}

func ownerPageOf(t *testing.T, job *release.Job, chosen Outcome) []byte {
	t.Helper()
	page, err := Owner(t.Context(), job, chosen, false)
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func publicPageOf(t *testing.T, job *release.Job) []byte {
	t.Helper()
	page, err := Public(job.W, planned(t, job).View, 0)
	if err != nil {
		t.Fatal(err)
	}
	return page
}

var markup = regexp.MustCompile(`(?s)<style>.*?</style>|<script.*?</script>|<[^>]*>`)

// words returns what a page says, with single spaces for its tags.
func words(page []byte) string {
	text := markup.ReplaceAllString(strings.ReplaceAll(string(page), "<wbr>", ""), " ")
	return strings.Join(strings.Fields(html.UnescapeString(text)), " ")
}

// wantWords checks that a page says each of the phrases, and none of those marked with a leading !.
func wantWords(t *testing.T, page []byte, phrases ...string) {
	t.Helper()
	text := words(page)
	for _, phrase := range phrases {
		phrase, absent := strings.CutPrefix(phrase, "!")
		if strings.Contains(text, phrase) == absent {
			t.Errorf("is %q on the page? want %t", phrase, !absent)
		}
	}
	if t.Failed() {
		t.Log(text)
	}
}

// bands is a score of 8 values. Its half, which is published, leaves it 4.
const bands = `
version: 1
name: bands
runs: runs.csv
gamma: 4
data:
  score: {range: [7100, 7107]}
  twice: {cost: 2}
  half: {cost: 4}
  officer: {show: never}
steps:
  scorecard: {visibility: private, inputs: [x], outputs: [score]}
  double: {visibility: public, inputs: [score], outputs: [twice], expr: {twice: 2 * score}}
  halve: {visibility: public, inputs: [score], outputs: [half], expr: {half: 'score < 7104 ? "low" : "high"'}}
`

const bandsRuns = `x,score,twice,half,officer,note
ann,7101,14202,low,Quentin,remark
bob,7106,14212,high,Quentin,remark
`

func TestOwnersPage(t *testing.T) {
	job := inline(t, model.Future, bands, bandsRuns)
	page := ownerPageOf(t, job, planned(t, job))
	wantWords(t, page,
		"Not for release.", "The proof holds. What a rival could learn was not tested.", "too few rows to tell",
		"The view publishes 2 of 5 items, and hides 3.", "These runs and future ones", "Yes, proved",
		"scorecard 4 ✓ 4 coarsening",
		"2 to 4 This view 3 score twice officer", "5 to 8 7 score twice half officer",
		"9 or more The rules prove no view safe.",
		"✗ Not safe It leaves “scorecard” Γ 1, of the 4 asked. 1 score officer",
		"depends on them. ✓ Proved for future runs too 7 ",
		"coarse results of them. ✓ Proved for future runs too 3 Hides the same as this view",
		"never published. note", "2 rows of 2 columns. x half ann low bob high", "It is not anonymisation")
	for _, hidden := range []string{"7101", "14202", "Quentin", "remark"} {
		if bytes.Contains(page, []byte(hidden)) {
			t.Errorf("the page holds %q, which is not published", hidden)
		}
	}
}

func TestOwnersPageWithoutRuns(t *testing.T) {
	job := inline(t, model.Future, strings.Replace(bands, "runs: runs.csv", "", 1), "")
	wantWords(t, ownerPageOf(t, job, planned(t, job)), "✗ Not proved safe", "No runs were given.", "!these runs only",
		"!Standalone", "!Left unproved")
}

func TestOwnersPageWithNoRows(t *testing.T) {
	job := inline(t, model.Future, bands, "x,score,twice,half,officer\n")
	wantWords(t, ownerPageOf(t, job, planned(t, job)), "0 rows of 2 columns.", "!these runs only", "!Left unproved")
}

func TestOwnersPageWithNoSafeView(t *testing.T) {
	job := inline(t, model.Future, strings.Replace(bands, "gamma: 4", "gamma: 9", 1), bandsRuns)
	wantWords(t, ownerPageOf(t, job, planned(t, job)),
		"Do not release: no view meets the demands.", "lower its gamma to 8", "5 to 8 7 score", "!Safe to release",
		"!This view", "!ann low")
}

func TestOwnersPageSaysWhatIsUnproved(t *testing.T) {
	job := inline(t, model.Future, bands, bandsRuns)
	chosen := planned(t, job)
	chosen.View.Optimal = false
	chosen.View.Bound = chosen.View.Cost / 3
	job.TimeLimit = time.Nanosecond
	wantWords(t, ownerPageOf(t, job, chosen), "Left unproved", "It costs 3, and the cheapest costs at least 1.",
		"3 or less", "or more Not settled.", "!Yes, proved")
}

func TestRecordedScope(t *testing.T) {
	// With its input hidden, a step that gave four answers in these runs may have given any of them.
	job := inline(t, model.Recorded, `
version: 1
runs: runs.csv
data:
  x: {values: [a, b, c, d]}
  y: {range: [1, 4], cost: 5}
steps:
  p: {visibility: private, gamma: 4, inputs: [x], outputs: [y]}
`, "x,y\na,1\nb,2\nc,3\nd,4\n")
	chosen := planned(t, job)
	wantWords(t, ownerPageOf(t, job, chosen), "These runs only", "No cheaper safe view of these runs exists.",
		"Proved for future runs too Γ asked Cost Hidden items Drawing 2 to 4 5 y", "2 to 4 This view 1 x",
		"5 or more No view is safe.",
		"Holds whatever runs are added. ✓ Proved for future runs too 5 y")
	wantWords(t, publicPageOf(t, job), "These runs only", "which only the owner has", "!future")

	x, _ := job.W.Item("x")
	path := leakPath(job.W, chosen.View.Hidden, explain.New(job.W, chosen.View).Of(x))
	want := []int{drawing.StepIndex(job.W, 0), x}
	if !slices.Equal(path, want) {
		t.Errorf("the hidden input's path is %v, want %v", path, want)
	}
}

func TestPublicPageDoesNotDependOnWhatIsPrivate(t *testing.T) {
	want := publicPageOf(t, inline(t, model.Future, bands, bandsRuns))
	wantWords(t, want, "This release hides 3 of 5 items to protect 1 private step.", "At least 4 possible answers",
		"scrim verify", "needs no private data", "!Not for release", "!cost")

	otherRuns := strings.NewReplacer("7101,14202", "7103,14206", "Quentin", "Rosa").Replace(bandsRuns)
	withFunction := strings.Replace(bands, "outputs: [score]}",
		`outputs: [score], expr: {score: 'x == "ann" ? 7101 : 7106'}}`, 1)
	withCosts := strings.Replace(bands, "cost: 4", "cost: 40", 1)
	for name, job := range map[string]*release.Job{
		"hidden values":    inline(t, model.Future, bands, otherRuns),
		"private function": inline(t, model.Future, withFunction, bandsRuns),
		"costs":            inline(t, model.Future, withCosts, bandsRuns),
	} {
		if !bytes.Equal(publicPageOf(t, job), want) {
			t.Errorf("the public page changes with the %s", name)
		}
	}
}
