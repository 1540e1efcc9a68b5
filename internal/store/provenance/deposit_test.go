package provenance

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"testing/cryptotest"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/spec/draft/fromprov"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/crate"
	made "github.com/scrim/scrim/internal/testkit/packages"
)

// publishWith publishes and verifies the downstream view. It returns all that was written, and the notices.
func publishWith(t *testing.T, w *model.Workflow, o store.PackageOptions) (written, notices string, err error) {
	t.Helper()
	dir := t.TempDir()
	options := store.Options{Packages: o}
	options.Notice = func(message string) { notices += message + "\n" }
	err = publishAs(t.Context(), w, downstream(w), filepath.Join(dir, "public"), options)
	if err == nil {
		ok(t, verify(t, w, filepath.Join(dir, "public")))
	}
	return everything(t, dir), notices, err
}

func TestACrateIsFitToDeposit(t *testing.T) {
	w := drafted(t, fault("nfprov-results-lost"), "SCORE")
	credit := []string{"Ada Example", "Example Institute", "spdx.org/licenses/MIT", "workflow-ro-crate#nextflow"}
	rest := []string{
		"Scores samples.", `"1.2.0"`, "10.0000/made-up", "10.0000/paper", `"scoring"`, `"funder"`, `"publisher"`,
		`"https://git.example.org/lab/pipe"`,
	}
	written, notices, err := publishWith(t, w, store.PackageOptions{})
	ok(t, err)
	has(t, written, append(credit, rest...)...)
	has(t, written, "data/TRIM.out/s1.trim.fq\n@r1\nACGT")
	lacks(t, written, "0.8312577", "s1.score.tsv", "SCORE.nf", "report.html")
	has(t, notices, `not included, as the package does not have them: "s1.fq" (of input)`, "--no-description")
	if strings.Count(written, `"name": "Example Institute"`) != 1 {
		t.Error("the organisation is not one entity")
	}

	written, _, err = publishWith(t, w, store.PackageOptions{NoDescription: true})
	ok(t, err)
	has(t, written, credit...)
	lacks(t, written, rest...)
}

func TestADescriptionGoesThroughTheScan(t *testing.T) {
	for text, want := range map[string]string{
		`See sample\tscore\ns1\t0.8312577\n`: `would hold the bytes of the hidden "SCORE.out"`,
		"Writes s1.score.tsv.":               `a file name of the hidden "SCORE.out"`,
		"Log in with --password hunter22":    "looks as if it holds a password",
	} {
		dir := copyOf(t, fault("nfprov-results-lost"))
		edit(t, filepath.Join(dir, crate.Metadata), "Scores samples.", text)
		w := drafted(t, dir, "SCORE")
		_, _, err := publishWith(t, w, store.PackageOptions{})
		refusedAsUnsafe(t, err, want, "--no-description")
		lacks(t, err.Error(), "0.83", "s1.score", "hunter")
		_, _, err = publishWith(t, w, store.PackageOptions{NoDescription: true})
		ok(t, err)
	}
}

func TestNoData(t *testing.T) {
	for _, write := range []writeRun{made.Run.Crate, made.Run.Bag} {
		r := made.New(1, motif)
		w := drafted(t, generate(t, write, r), "classify")
		written, notices, err := publishWith(t, w, store.PackageOptions{NoData: true})
		ok(t, err)
		reads := r.Values["reads"].Text
		has(t, written, fingerprints(reads)[1], "reads.txt")
		lacks(t, written, reads[:24], r.Values["clean.cleaned"].Text[:24])
		lacks(t, written, fingerprints(r.Values["report"].Text)...)
		lacks(t, notices, "not included")
	}
}

func TestEachOutputOfAPrivateStepHasADemand(t *testing.T) {
	const tool = `{cwlVersion: v1.2, class: CommandLineTool, baseCommand: x, inputs: {a: File, token: string},
		outputs: {log: File, passed: boolean, score: float}}`
	file := filepath.Join(folderOf(t, "p.cwl", tool), "p.cwl")
	text := strings.Join(strings.Fields(requested(t, file, draft.Request{Private: []string{"p"}})), " ")
	has(t, text, "log: {size: unbounded, gamma: 10}", "passed: {values: [true, false], gamma: 2}",
		"score: {size: unbounded, gamma: 10} # an assumption")

	source := must(Read(t.Context(), []string{file}, nil))
	for want, r := range map[string]draft.Request{
		`"score" is not an input: step "p" makes it`: {Secret: []string{"score"}},
		`no item "tokn"`: {Omit: []string{"tokn"}},
	} {
		_, err := fromprov.Draft(source, r)
		refused(t, err, want)
	}
}

// How a step records a visible value must not be able to carry a hidden one.
func TestAStepsValueIsPublishedInOneSpelling(t *testing.T) {
	views := map[string]bool{}
	for i, spelling := range []string{"4.5", "4.50", `"4.5"`, "45e-1", "4.5000000000000001"} {
		grade := fmt.Sprint("grade-for-", i)
		file := provFile(t, fmt.Sprint("value score ", 440+i), "value "+grade+" "+spelling,
			"used p e0", "wasGeneratedBy score p", "used q score", "wasGeneratedBy "+grade+" q")
		w := drafted(t, file, "p")
		out := filepath.Join(t.TempDir(), "public")
		cryptotest.SetGlobalRandom(t, 1) // the same fresh ids each time
		ok(t, publishAs(t.Context(), w, w.Set(must(w.Resolve([]string{"p.out"}))...), out, store.Options{}))
		ok(t, verify(t, w, out))
		has(t, everything(t, out), `"4.5"`)
		views[everything(t, out)] = true
	}
	if len(views) != 1 {
		t.Errorf("the spellings give %d views", len(views))
	}
}

func TestBandsAreRefusedInPackages(t *testing.T) {
	file := provFile(t, "value score 712", "used p e0", "wasGeneratedBy score p")
	w := parse(t, draftText(t, file, "p"), `p.out: +\{`, "p.out: {range: [300, 850], bands: [50], ")
	dir := t.TempDir()
	hidden := w.Set(must(w.Resolve([]string{"p.out"}))...)
	const want = `"p.out" has bands, which cannot be published in a provenance package`
	refused(t, publishAs(t.Context(), w, hidden, filepath.Join(dir, "public"), store.Options{}), want, "view.csv")

	// The remedy works.
	ok(t, publishAs(t.Context(), w, hidden, filepath.Join(dir, "view.csv"), store.Options{}))
	has(t, contents(t, dir)["view.csv"], "[700, 750)")

	w.Runs = []string{filepath.Join(folderOf(t, "runs.csv", "p.in,p.out\na,712\n"), "runs.csv")}
	refused(t, publishAs(t.Context(), w, hidden, filepath.Join(dir, "view.provjson"), store.Options{}), want)
}
