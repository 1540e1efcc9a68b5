package provenance

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/cryptotest"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/crate"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit/cases"
	made "github.com/scrim/scrim/internal/testkit/packages"
)

var (
	uuids   = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)
	digests = regexp.MustCompile(`[0-9a-f]{40,}`)
)

// secretDraft returns the workflow file in which classify and its motif are secret.
func secretDraft(t *testing.T, dir string, more ...string) string {
	text := draftText(t, dir, append(more, "classify")...)
	return regexp.MustCompile(`classify.motif: +\{\}`).ReplaceAllString(text, "classify.motif: {show: never}")
}

func TestGeneratedPackages(t *testing.T) {
	for f, write := range engines {
		t.Run(f, func(t *testing.T) {
			runs := someRuns(3, motif)
			w := parse(t, secretDraft(t, generate(t, write, runs...)))
			out := mustPublish(t, w)
			all := everything(t, out)
			lacks(t, all, motif, "motif-model", "trade-secret", "score=", "calls-", "report.txt", "2026-03-02T",
				"batch-", "engine.log")
			lacks(t, all, fingerprints(motif)...)
			for _, r := range runs {
				lacks(t, all, fingerprints(r.Values["classify.calls"].Text)...)
				lacks(t, all, fingerprints(r.Values["report"].Text)...)
				has(t, all, fingerprints(r.Values["reads"].Text)[1])
				if f != provFormat {
					has(t, all, r.Values["reads"].Text, r.Values["clean.cleaned"].Text, `"grep"`)
				}
			}
			ids := map[string]string{}
			for _, folder := range []string{"run-1", "run-2", "run-3"} {
				ok(t, verify(t, w, filepath.Join(out, folder)))
				got := must(load(t.Context(), []string{filepath.Join(out, folder)}, nil))
				if nameOf(got.format) != f {
					t.Errorf("%s is %s", folder, nameOf(got.format))
				}
				for _, id := range uuids.FindAllString(everything(t, filepath.Join(out, folder)), -1) {
					if ids[id] != "" && ids[id] != folder {
						t.Errorf("%s and %s share the id %s", ids[id], folder, id)
					}
					ids[id] = folder
				}
			}
		})
	}
}

func TestHiddenValuesChangeNothing(t *testing.T) {
	for f, write := range engines {
		var views []string
		for variant, secret := range []string{motif, "TTAGGGTTAGGGTTAGGGTTAGGG"} {
			runs := someRuns(4, secret)
			for _, r := range runs[:4*variant] {
				r.Values["triage.tier"].Text = "second"
				r.Values["courier"].Text = "false"
			}
			w := parse(t, secretDraft(t, generate(t, write, runs...), "triage"))
			cryptotest.SetGlobalRandom(t, 1) // the same fresh ids each time
			views = append(views, everything(t, mustPublish(t, w)))
		}
		if views[0] != views[1] {
			t.Errorf("the views of %s differ", f)
		}
	}
}

// zipOf packs a folder, with its files below a prefix.
func zipOf(t *testing.T, dir, prefix string) string {
	var data bytes.Buffer
	z := zip.NewWriter(&data)
	for name, text := range contents(t, dir) {
		must(must(z.Create(prefix + name)).Write([]byte(text)))
	}
	ok(t, z.Close())
	return filepath.Join(folderOf(t, "runs.zip", data.String()), "runs.zip")
}

func TestZipsInAndOut(t *testing.T) {
	for f, write := range engines {
		dir := generate(t, write, someRuns(2, motif)...)
		one := zipOf(t, filepath.Join(dir, "batch-1"), "")
		for location, runs := range map[string]int{
			one:               1,
			filepath.Dir(one): 1,
			zipOf(t, filepath.Join(dir, "batch-1"), "crate/"): 1,
			zipOf(t, dir, ""):             2,
			filepath.Join(dir, "batch-*"): 2,
		} {
			w := parse(t, secretDraft(t, location))
			out := filepath.Join(t.TempDir(), "public.zip")
			ok(t, publishAs(t.Context(), w, downstream(w), out, store.Options{}))
			ok(t, verify(t, w, out))
			got := must(load(t.Context(), []string{out}, nil))
			if len(got.Runs) != runs || nameOf(got.format) != f {
				t.Errorf("%s gave %d runs of %s, want %d of %s", location, len(got.Runs), nameOf(got.format), runs, f)
			}
			left := must(os.ReadDir(filepath.Dir(out)))
			if len(left) != 2 {
				t.Errorf("want the zip and its certificate, got %v", left)
			}
		}
	}
}

func TestManyDocumentsInOneFile(t *testing.T) {
	w := parse(t, secretDraft(t, generate(t, made.Run.PROV, someRuns(3, motif)...)))
	out := filepath.Join(t.TempDir(), "public.json")
	ok(t, publishAs(t.Context(), w, downstream(w), out, store.Options{}))
	ok(t, verify(t, w, out))
	edit(t, out, "reads.txt", "reads.TXT")
	refusedAsUnsafe(t, verify(t, w, out), "SHA-256 differs")
}

func TestPackagesAsATable(t *testing.T) {
	w := drafted(t, generate(t, made.Run.Bag, someRuns(3, motif)...), "classify")
	out := filepath.Join(t.TempDir(), "view.csv")
	ok(t, publishAs(t.Context(), w, downstream(w), out, store.Options{}))
	ok(t, verify(t, w, out))
	header, _, _ := strings.Cut(string(must(os.ReadFile(out))), "\n")
	if header != "reads,site,urgent,clean.cleaned,total,triage.tier,courier" {
		t.Errorf("the header is %q", header)
	}
	err := publishAs(t.Context(), w, downstream(w), out+"2",
		store.Options{Options: table.Options{OutFormat: "ro-crate"}})
	refused(t, err, "in the format that it has")
}

func TestShuffle(t *testing.T) {
	w := drafted(t, generate(t, made.Run.Crate, someRuns(16, motif)...), "classify")
	order := func(o store.Options) (reads []string) {
		out := filepath.Join(t.TempDir(), "public")
		ok(t, publishAs(t.Context(), w, downstream(w), out, o))
		for _, r := range must(load(t.Context(), []string{out}, nil)).Runs {
			reads = append(reads, r.Values["reads"].SHA1)
		}
		return reads
	}
	plain := order(store.Options{})
	shuffled := order(store.Options{Shuffle: true})
	if slices.Equal(plain, shuffled) ||
		!slices.Equal(slices.Sorted(slices.Values(plain)), slices.Sorted(slices.Values(shuffled))) {
		t.Errorf("%q is not a shuffle of %q", shuffled, plain)
	}
}

func TestLastScan(t *testing.T) {
	calls := made.New(1, motif).Values["classify.calls"].Text
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	z.Write([]byte("copy:\n" + calls))
	z.Close()
	const long = "TTAGGGTTAGGGTTAGGGTTAGGG"
	for name, c := range map[string]struct {
		motif string
		total made.Value
		want  string
	}{
		"quoted": {
			motif, made.Value{Name: "total.txt", Text: "see\n" + calls + "above"},
			`data/total/total.txt (of "total") would hold the bytes of the hidden "classify.calls"`,
		},
		"compressed": {
			motif, made.Value{Name: "total.gz", Text: packed.String()}, `total.gz (of "total") would hold the bytes`,
		},
		"digest": {motif, made.Value{Name: "total.txt", Text: fingerprints(calls)[2]}, "would hold a digest of"},
		"short digest": {
			motif, made.Value{Name: "total.txt", Text: fingerprints(motif)[0] + "\n"},
			`a digest of the hidden "classify.motif"`,
		},
		"long value": {
			long, made.Value{Name: "total.txt", Text: "for " + long}, `the value of the hidden "classify.motif"`,
		},
		"file name": {long, made.Value{Name: long + ".txt", Text: "4"}, `the name of a file (of "total")`},
		"same file": {
			motif, made.Value{Name: "total.txt", Text: calls},
			`the hidden "classify.calls" holds the same value as the visible "total"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := made.New(1, c.motif)
			write := made.Run.Crate
			r.Values["total"] = &c.total
			if name == "same file" {
				write = made.Run.Bag // a crate would have one entity for both
			}
			text := draftText(t, generate(t, write, r), "classify")
			_, err := publish(t, parse(t, text))
			refusedAsUnsafe(t, err, c.want)
			lacks(t, err.Error(), c.motif, "score=", fingerprints(calls)[1])
			mustPublish(t, parse(t, text, `(?m)^  total: .*`, "  total: {show: never}"))
		})
	}
}

func TestTheFileMustSayAllThatTheProvenanceDoes(t *testing.T) {
	text := draftText(t, generate(t, made.Run.Crate, someRuns(1, motif)...), "classify")
	for want, edits := range map[string][]string{
		`has a step "summarise"`: {
			`(?s)  summarise:.*?\[report\]`, "", `(?m)^  report:.*`, "",
		},
		`"classify.calls" among the inputs of step "summarise"`:    {`inputs: \[classify.calls\]`, "inputs: []"},
		`"classify.motif" is set in the definition of the private`: {`show: never`, ""},
		`there is no column "extra"`:                               {"data:", "data:\n  extra: {}"},
		`"run" cannot be hidden`:                                   {"data:", "data:\n  run: {show: never}"},
		`"triage.tier" among the outputs of step "triage"`:         {`outputs: \[triage.tier\]`, "outputs: []"},
	} {
		_, err := publish(t, parse(t, text, edits...))
		refused(t, err, want)
	}
	// A renamed item is published under the name that the provenance has for it.
	mustPublish(t,
		parse(t, text, `classify\.calls`, "calls", `(?m)^  calls: +\{`, "  calls: {column: classify.calls, "))
}

func TestAnotherWorkflowIsRefusedByName(t *testing.T) {
	for f, write := range engines {
		dir := generate(t, write, made.New(1, motif), made.New(2, motif), made.New(3, motif))
		file := map[string]string{
			crateFormat: "packed.cwl",
			bagFormat:   "workflow/packed.cwl",
			provFormat:  "run.json",
		}[f]
		if f == provFormat {
			edit(t, filepath.Join(dir, "batch-3", file), "main/count", "main/tally")
		} else {
			edit(t, filepath.Join(dir, "batch-3", file), "trade-secret.bin", "other.bin")
		}
		_, err := tryDraft(t, []string{dir})
		refused(t, err, "batch-3", "another workflow than", "batch-1")
	}
	_, err := tryDraft(t, []string{
		generate(t, made.Run.Bag, made.New(1, motif)), generate(t, made.Run.Crate, made.New(1, motif)),
	})
	refused(t, err, "one format at a time")
}

func TestAStepThatIsNotDeterministicTakesTheRun(t *testing.T) {
	again := made.New(1, motif)
	again.Values["classify.calls"].Text += "at noon\n"
	w := drafted(t, generate(t, made.Run.Crate, made.New(1, motif), again), "classify")
	s, _ := w.Step("classify")
	if !slices.Contains(w.Names(w.Steps[s].Inputs), "run") {
		t.Errorf("classify reads %q", w.Names(w.Steps[s].Inputs))
	}
	mustPublish(t, w)
}

func TestBadPackages(t *testing.T) {
	r := made.New(1, motif)
	reads := fingerprints(r.Values["reads"].Text)[1]
	outside := filepath.Join(folderOf(t, "notes.txt", "not a part of the package"), "notes.txt")
	for want, spoil := range map[string]func(dir string){
		"does not have the checksum": func(dir string) { put(t, filepath.Join(dir, reads), "changed since") },
		"leaves the package": func(dir string) {
			edit(t, filepath.Join(dir, crate.Metadata), `"@id": "`+reads, `"@id": "../batch-2/x`)
		},
		"link leaves the package": func(dir string) {
			ok(t, os.Remove(filepath.Join(dir, reads)))
			ok(t, os.Symlink(outside, filepath.Join(dir, reads)))
		},
		"not valid JSON": func(dir string) {
			edit(t, filepath.Join(dir, crate.Metadata), `"@graph": [`, `"@graph": [,`)
		},
		"id of an earlier one": func(dir string) {
			edit(t, filepath.Join(dir, crate.Metadata), "#control-count", "#control-clean")
		},
		"has no link between": func(dir string) {
			edit(t, filepath.Join(dir, "packed.cwl"), "calls: classify/calls}", "calls: reads}")
		},
		"neither YAML nor JSON": func(dir string) { put(t, filepath.Join(dir, "packed.cwl"), "{[") },
	} {
		dir := generate(t, made.Run.Crate, r)
		w := drafted(t, dir, "classify")
		spoil(filepath.Join(dir, "batch-1"))
		_, err := publish(t, w)
		refused(t, err, want, "batch-1")
	}
}

func TestAViewIsNoSourceOfRuns(t *testing.T) {
	w := drafted(t, generate(t, made.Run.Crate, someRuns(2, motif)...), "classify")
	w.Runs = []string{filepath.Join(mustPublish(t, w), "*")}
	_, err := publish(t, w)
	refused(t, err, "this is a published view")
	facts, err := must(store.Open(t.Context(), w.Runs, store.Options{})).Check(t.Context(), w,
		store.Need{Redacted: true})
	ok(t, err)
	if facts.Rows != 2 || !slices.Equal(facts.Absent, downstream(w)) {
		t.Errorf("got %d runs without %q", facts.Rows, w.Names(facts.Absent.List()))
	}
}

func TestInputIsNeverOverwritten(t *testing.T) {
	dir := generate(t, made.Run.Crate, someRuns(2, motif)...)
	w := drafted(t, dir, "classify")
	before := everything(t, dir)
	for _, out := range []string{dir, filepath.Join(dir, "batch-1"), filepath.Join(dir, "batch-2", "public")} {
		_, err := store.Stage(t.Context(), must(store.Open(t.Context(), w.Runs, store.Options{})), w, store.Need{},
			store.Output{
				Location: out,
				View:     cases.Proved(w, downstream(w), model.Future),
				Force:    true,
			}, store.Options{})
		refused(t, err, "the input")
	}
	ctx, cancel := context.WithCancel(t.Context())
	stop := store.Options{Progress: func(task string, _, _ int64) {
		if task == "writing packages" {
			cancel()
		}
	}}
	elsewhere := t.TempDir()
	refused(t, publishAs(ctx, w, downstream(w), filepath.Join(elsewhere, "public"), stop), "canceled")
	if everything(t, dir) != before || len(must(os.ReadDir(elsewhere))) > 0 {
		t.Error("something was written")
	}
}

func TestNamesMustNotTellRecordedRunsApart(t *testing.T) {
	runs := someRuns(2, motif)
	stage := func() error {
		w := drafted(t, generate(t, made.Run.Crate, runs...), "classify")
		hidden := downstream(w)
		hidden.Add(must(w.Resolve([]string{"reads", "clean.cleaned"}))...)
		out := store.Output{
			Location: filepath.Join(t.TempDir(), "public"),
			View:     cases.Proved(w, hidden, model.Recorded),
		}
		staged, err := store.Stage(t.Context(), must(store.Open(t.Context(), w.Runs, store.Options{})), w,
			store.Need{}, out, store.Options{})
		if err == nil {
			staged.Discard()
		}
		return err
	}
	runs[1].Values["total"].Text = runs[0].Values["total"].Text
	ok(t, stage())
	runs[1].Values["total"].Name = "total-of-sample-2.txt"
	refusedAsUnsafe(t, stage(), `"total" has equal values under different names`)
}

func TestABadRunIsNamedByItsPackage(t *testing.T) {
	runs := someRuns(3, motif)
	w := drafted(t, generate(t, made.Run.Crate, runs...), "classify")
	runs[1].Values["triage.tier"].Text = "fourth"
	w.Runs = []string{generate(t, made.Run.Crate, runs...)}
	_, err := publish(t, w)
	refused(t, err, "batch-2", `"triage.tier" is outside its domain`)
	lacks(t, err.Error(), "batch-3", "fourth")
}
