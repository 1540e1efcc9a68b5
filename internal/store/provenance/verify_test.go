package provenance

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/record"
	made "github.com/scrim/scrim/internal/testkit/packages"
)

func TestVerifyCatchesEveryChangedOrMissingFile(t *testing.T) {
	for f, write := range engines {
		w := parse(t, secretDraft(t, generate(t, write, someRuns(2, motif)...)))
		out := mustPublish(t, w)
		for name, text := range contents(t, out) {
			path := filepath.Join(out, name)
			put(t, path, text+"\n")
			refusedAsUnsafe(t, verify(t, w, out), "changed: "+name)
			ok(t, os.Remove(path))
			refusedAsUnsafe(t, verify(t, w, out), "missing: "+name)
			put(t, path, text)
		}
		for _, name := range []string{".notes", "run-1/data/extra.txt", "run-3/" + record.Certificate} {
			put(t, filepath.Join(out, name), "")
			refusedAsUnsafe(t, verify(t, w, out), "added: "+name)
			ok(t, os.Remove(filepath.Join(out, name)))
		}
		// The certificate inside is enough, and so is a zip of the folder.
		ok(t, os.Remove(out+certificate.Suffix))
		if err := verify(t, w, out); err != nil {
			t.Errorf("%s: %v", f, err)
		}
		ok(t, verify(t, w, zipOf(t, out, "public/")))
	}
}

func TestVerifyRefusesALinkInPlaceOfAFile(t *testing.T) {
	w := drafted(t, generate(t, made.Run.Crate, made.New(1, motif)), "classify")
	out := mustPublish(t, w)
	ok(t, os.Rename(filepath.Join(out, "packed.cwl"), out+".cwl"))
	ok(t, os.Symlink(out+".cwl", filepath.Join(out, "packed.cwl")))
	refusedAsUnsafe(t, verify(t, w, out), "changed: packed.cwl")
}

// A certificate whose digests fit proves nothing if the package shows what it says is hidden.
func TestVerifyReadsTheView(t *testing.T) {
	for f, write := range engines {
		dir := generate(t, write, made.New(1, motif))
		strict := parse(t, secretDraft(t, dir))
		other := drafted(t, dir, "triage")
		relabel := func(out, from, to string) {
			ok(t, os.Remove(out+certificate.Suffix))
			edit(t, filepath.Join(out, record.Certificate), from, to)
		}
		out := filepath.Join(t.TempDir(), "public")
		hidden := downstream(strict)
		summarise, _ := strict.Step("summarise")
		report := strict.Steps[summarise].Outputs[0]
		hidden[report] = false
		ok(t, publishAs(t.Context(), strict, hidden, out, store.Options{}))
		relabel(out, `"hidden": [`, fmt.Sprintf(`"hidden": [%q,`, strict.Items[report].Name))
		path := filepath.Join(out, record.Certificate)
		put(t, path, string(must(certificate.Decode(path, must(os.ReadFile(path)))).Encode()))
		refusedAsUnsafe(t, verify(t, strict, out), `report", which must be hidden`)

		out = mustPublish(t, other)
		if err := verify(t, strict, out); f != provFormat {
			refusedAsUnsafe(t, err, `the definition of the private step "classify"`)
		}
		relabel(out, `"rows": 1`, `"rows": 2`)
		refusedAsUnsafe(t, verify(t, other, out), "has 1 runs, and its certificate says 2")
	}
}

func TestVerifyHoldsVisibleValuesAgainstTheWorkflow(t *testing.T) {
	r := made.New(1, motif)
	text := draftText(t, generate(t, made.Run.Bag, r), "classify")
	out := mustPublish(t, parse(t, text))
	err := verify(t, parse(t, strings.Replace(text, r.Values["site"].Text, "west", 1)), out)
	refusedAsUnsafe(t, err, "site")
}
