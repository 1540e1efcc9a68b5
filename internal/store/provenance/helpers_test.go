package provenance

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/spec/draft/fromprov"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit/cases"
	made "github.com/scrim/scrim/internal/testkit/packages"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func ok(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// refused checks that err has some words.
func refused(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, w := range words {
		if err == nil || !strings.Contains(err.Error(), w) {
			t.Fatalf("got error %v, want one with %q", err, w)
		}
	}
}

func refusedAsUnsafe(t *testing.T, err error, words ...string) {
	t.Helper()
	refused(t, err, words...)
	if !errors.Is(err, diag.ErrUnsafe) {
		t.Fatalf("%v: want the verdict unsafe", err)
	}
}

// tryDraft drafts a workflow as scrim init does, with a gamma of 2.
func tryDraft(t testing.TB, locations []string, private ...string) (*draft.Workflow, error) {
	source, err := Read(t.Context(), locations, nil)
	if err != nil {
		return nil, err
	}
	return fromprov.Draft(source, draft.Request{Runs: locations, Private: private, Gamma: 2})
}

func newDraft(t testing.TB, location string, private ...string) *draft.Workflow {
	t.Helper()
	d, err := tryDraft(t, []string{location}, private...)
	ok(t, err)
	return d
}

// requested returns the workflow file that scrim init writes for some flags, with its default gamma.
func requested(t testing.TB, location string, r draft.Request) string {
	t.Helper()
	r.Runs = []string{location}
	r.Gamma = 10
	d, err := fromprov.Draft(must(Read(t.Context(), r.Runs, nil)), r)
	ok(t, err)
	return string(d.YAML())
}

// draftText returns the workflow file that scrim init writes.
func draftText(t testing.TB, location string, private ...string) string {
	t.Helper()
	return string(newDraft(t, location, private...).YAML())
}

// parse reads a workflow file, after replacing each regular expression by the text that follows it.
func parse(t testing.TB, text string, edits ...string) *model.Workflow {
	t.Helper()
	for ; len(edits) > 0; edits = edits[2:] {
		pattern := regexp.MustCompile(edits[0])
		if !pattern.MatchString(text) {
			t.Fatalf("no %q in\n%s", edits[0], text)
		}
		text = pattern.ReplaceAllString(text, edits[1])
	}
	w, err := spec.Parse(filepath.Join(t.TempDir(), "workflow.yaml"), []byte(text), spec.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return w
}

func drafted(t testing.TB, location string, private ...string) *model.Workflow {
	t.Helper()
	return parse(t, draftText(t, location, private...))
}

// downstream returns the view that hides the private steps' outputs, all that
// is made from them, and what is never shown.
func downstream(w *model.Workflow) model.Set {
	hidden := w.Set()
	for _, s := range w.Steps {
		for _, out := range s.Outputs {
			hidden[out] = s.Private || hidden.Among(w.Items[out].Needs) != nil
		}
	}
	hidden.Add(w.Marked(model.Never).List()...)
	return hidden
}

// publishAs publishes a view of the workflow's runs, with a certificate that has no proof.
func publishAs(ctx context.Context, w *model.Workflow, hidden model.Set, out string, o store.Options) error {
	src, err := store.Open(ctx, w.Runs, o)
	if err != nil {
		return err
	}
	defer src.Close()
	staged, err := store.Stage(ctx, src, w, store.Need{}, store.Output{
		Location: out,
		View:     cases.Proved(w, hidden, model.Future),
	}, o)
	if err != nil {
		return err
	}
	defer staged.Discard()
	cert := certificate.Certificate{
		Version: certificate.Version,
		Scope:   model.Future,
		Hidden:  w.Names(hidden.List()),
		View:    staged.View(),
	}
	_, err = staged.Commit(ctx, cert.Encode())
	return err
}

// publish publishes the downstream view in a new folder. It checks that a failure leaves nothing behind.
func publish(t testing.TB, w *model.Workflow) (string, error) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "public")
	err := publishAs(t.Context(), w, downstream(w), out, store.Options{})
	left := must(os.ReadDir(filepath.Dir(out)))
	if err != nil && len(left) > 0 {
		t.Errorf("the failure %v left %v behind", err, left)
	}
	return out, err
}

func mustPublish(t testing.TB, w *model.Workflow) string {
	t.Helper()
	out, err := publish(t, w)
	ok(t, err)
	ok(t, verify(t, w, out))
	return out
}

func verify(t testing.TB, w *model.Workflow, out string) error {
	p, err := store.OpenPublished(t.Context(), out, store.Options{})
	if err != nil {
		return err
	}
	defer p.Close()
	name, data, err := p.Certificate(t.Context())
	if err != nil {
		return err
	}
	cert, err := certificate.Decode(name, data)
	if err != nil {
		return err
	}
	return p.Verify(t.Context(), w, w.Set(must(w.Resolve(cert.Hidden))...), cert)
}

// contents returns the files below a folder, by their paths in it.
func contents(t testing.TB, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	ok(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			files[name] = string(must(os.ReadFile(filepath.Join(dir, name))))
		}
		return err
	}))
	return files
}

// everything returns the names and the bytes of all the files below a folder.
func everything(t testing.TB, dir string) string {
	var all strings.Builder
	files := contents(t, dir)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		fmt.Fprintf(&all, "%s\n%s\n", name, files[name])
	}
	return all.String()
}

func has(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, w := range words {
		if !strings.Contains(text, w) {
			t.Errorf("%q is missing", w)
		}
	}
}

func lacks(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, w := range words {
		if strings.Contains(text, w) {
			t.Errorf("%q is there", w)
		}
	}
}

// folderOf writes files, each a name and then its text, in a new folder.
func folderOf(t testing.TB, files ...string) string {
	dir := t.TempDir()
	for ; len(files) > 0; files = files[2:] {
		put(t, filepath.Join(dir, files[0]), files[1])
	}
	return dir
}

func put(t testing.TB, path, text string) {
	ok(t, os.MkdirAll(filepath.Dir(path), 0o777))
	ok(t, os.WriteFile(path, []byte(text), 0o666))
}

// edit replaces a text that a file must have.
func edit(t *testing.T, path, old, by string) {
	t.Helper()
	text := string(must(os.ReadFile(path)))
	has(t, text, old)
	put(t, path, strings.ReplaceAll(text, old, by))
}

// The formats, by name.
const (
	crateFormat   = "ro-crate"
	bagFormat     = "cwlprov"
	provFormat    = "prov-json"
	lineageFormat = "openlineage"
)

type writeRun func(made.Run, string) error

var engines = map[string]writeRun{crateFormat: made.Run.Crate, bagFormat: made.Run.Bag, provFormat: made.Run.PROV}

const motif = "GATTACA"

// generate returns a folder with a package for each run.
func generate(t testing.TB, write writeRun, runs ...made.Run) string {
	dir := t.TempDir()
	for i, r := range runs {
		ok(t, write(r, filepath.Join(dir, fmt.Sprint("batch-", i+1))))
	}
	return dir
}

func someRuns(n int, motif string) []made.Run {
	runs := make([]made.Run, n)
	for i := range runs {
		runs[i] = made.New(i+1, motif)
	}
	return runs
}

// edges lists the pairs of steps of which the second reads an output of the first.
func edges(d *draft.Workflow, name func(*draft.Step) string) []string {
	producers := map[string]*draft.Step{}
	for _, s := range d.Steps {
		for _, item := range s.Outputs {
			producers[item] = s
		}
	}
	found := map[string]bool{}
	for _, s := range d.Steps {
		for _, item := range s.Inputs {
			p := producers[item]
			if p != nil {
				found[name(p)+" > "+name(s)] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

func byName(s *draft.Step) string { return s.Name }
