package provenance

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/store/provenance/bag"
	"github.com/scrim/scrim/internal/store/provenance/crate"
	made "github.com/scrim/scrim/internal/testkit/packages"
)

// mutate makes a few edits that leave a document valid JSON, as changed bytes seldom do.
func mutate(data []byte, seed uint64) []byte {
	var doc any
	if seed == 0 || json.Unmarshal(data, &doc) != nil {
		return data
	}
	var values []any
	var slots []func(any)
	var walk func(v any)
	walk = func(v any) {
		values = append(values, v)
		switch v := v.(type) {
		case map[string]any:
			for _, key := range slices.Sorted(maps.Keys(v)) {
				slots = append(slots, func(by any) { v[key] = by })
				walk(v[key])
			}
		case []any:
			for i := range v {
				slots = append(slots, func(by any) { v[i] = by })
				walk(v[i])
			}
		}
	}
	walk(doc)
	random := rand.New(rand.NewPCG(seed, 0))
	for n := 1 + random.IntN(3); n > 0 && len(slots) > 0; n-- {
		slot := random.IntN(len(slots))
		from := values[random.IntN(len(values))]
		if random.IntN(2) == 0 {
			from = values[max(0, min(len(values)-1, slot+random.IntN(60)-30))] // its neighbours are of its sort
		}
		var by any
		json.Unmarshal(must(json.Marshal(from)), &by)
		slots[slot]([]any{by, by, by, []any{by, by}, nil, ""}[random.IntN(6)])
	}
	return must(json.Marshal(doc))
}

// survives checks that provenance is either refused, or drafted as a valid
// workflow file; and that what is then published can be verified.
func survives(t *testing.T, location string, pick uint64) {
	d, err := tryDraft(t, []string{location})
	if err != nil {
		return
	}
	d, err = tryDraft(t, []string{location}, d.Steps[pick%uint64(len(d.Steps))].Name)
	if err != nil {
		return
	}
	text := d.YAML()
	w, err := spec.Parse("workflow.yaml", text, spec.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if out, err := publish(t, w); err == nil {
		ok(t, verify(t, w, out))
	}
}

// fuzzFile changes one file of a package.
func fuzzFile(f *testing.F, files map[string]string, name, target string) {
	for seed := range uint64(8) {
		f.Add([]byte(files[name]), seed)
	}
	f.Fuzz(func(t *testing.T, data []byte, seed uint64) {
		dir := t.TempDir()
		for path, text := range files {
			put(t, filepath.Join(dir, path), text)
		}
		ok(t, os.WriteFile(filepath.Join(dir, name), mutate(data, seed), 0o666))
		survives(t, filepath.Join(dir, target), seed)
	})
}

func generated(f *testing.F, write writeRun) map[string]string {
	return contents(f, filepath.Join(generate(f, write, made.New(1, motif)), "batch-1"))
}

func FuzzCrate(f *testing.F) { fuzzFile(f, generated(f, made.Run.Crate), crate.Metadata, "") }
func FuzzBag(f *testing.F)   { fuzzFile(f, generated(f, made.Run.Bag), bag.Primary, "") }
func FuzzPROV(f *testing.F)  { fuzzFile(f, generated(f, made.Run.PROV), "run.json", "") }

func FuzzCrateWithoutDefinition(f *testing.F) {
	files := generated(f, made.Run.Crate)
	delete(files, "packed.cwl")
	fuzzFile(f, files, crate.Metadata, "")
}

func FuzzCWL(f *testing.F) {
	// What Scrim writes is JSON, which mutate can edit.
	packed := contents(f,
		mustPublish(f, drafted(f, generate(f, made.Run.Bag, made.New(1, motif)), "classify")))["workflow/packed.cwl"]
	f.Add([]byte(subCWL), uint64(0))
	fuzzFile(f, map[string]string{"main.cwl": packed, "tool.cwl": toolCWL, "flag.cwl": flagCWL}, "main.cwl", "main.cwl")
}

func FuzzEvents(f *testing.F) {
	list := "[" + strings.ReplaceAll(strings.TrimSpace(nightly()), "}\n{", "},{") + "]"
	fuzzFile(f, map[string]string{"events.json": list}, "events.json", "")
}

func FuzzNextflow(f *testing.F) {
	fuzzFile(f, contents(f, fault("nfprov-collectfile")), crate.Metadata, "")
}

func FuzzWholeRun(f *testing.F) {
	fuzzFile(f, contents(f, fault("helper-action-as-step")), crate.Metadata, "")
}
