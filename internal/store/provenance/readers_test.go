package provenance

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/bag"
	"github.com/scrim/scrim/internal/store/provenance/lineage"
	"github.com/scrim/scrim/internal/store/provenance/provjson"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit"
)

// views publishes the samples of a format with each step private in turn, a
// generated package, and an exported table.
func views(t *testing.T, f string) (outs []string) {
	for _, s := range samples {
		if strings.HasPrefix(s.name, f) {
			for _, step := range newDraft(t, sample(t, s.name)).Steps {
				out, err := publish(t, drafted(t, sample(t, s.name), step.Name))
				ok(t, err)
				outs = append(outs, out)
			}
		}
	}
	if engines[f] != nil {
		outs = append(outs, mustPublish(t, drafted(t, generate(t, engines[f], someRuns(1, motif)...), "classify")))
	}
	if f == crateFormat || f == provFormat {
		w := lending(t)
		out := filepath.Join(t.TempDir(), "export")
		ok(t, publishAs(t.Context(), w, downstream(w), out, store.Options{Options: table.Options{OutFormat: f}}))
		outs = append(outs, out)
	}
	return outs
}

func run(t *testing.T, dir string, command ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%s: %v\n%s", command[0], err, out)
	}
}

func TestPythonReadsPROV(t *testing.T) {
	// It drops a record whose name it cannot resolve, so they are counted.
	const script = `
import json, sys, prov.model
count = lambda d: sum(sum(map(count, v.values())) if k == "bundle" else len(v) for k, v in d.items() if k != "prefix")
for path in sys.argv[1:]:
    document = prov.model.ProvDocument.deserialize(path, format="json")
    records = document.flattened().get_records()
    assert len(records) == count(json.load(open(path))) > 0, path
    assert all(r.args[0] and (r.args[1] or r.args[2]) for r in records if r.is_relation()), path
    document.get_provn()
`
	command := []string{testkit.Env(t, "SCRIM_TEST_PROV_PYTHON"), "-c", script}
	for f, document := range map[string]string{provFormat: provjson.File, bagFormat: bag.Primary} {
		for _, out := range views(t, f) {
			command = append(command, filepath.Join(out, document))
		}
	}
	run(t, ".", command...)
}

func TestNodeReadsCrates(t *testing.T) {
	command := []string{testkit.Program(t, "node"), "testdata/read-crates.cjs", testkit.Env(t, "SCRIM_TEST_RO_CRATE")}
	run(t, ".", append(command, views(t, crateFormat)...)...)
}

func TestManifestsAreRight(t *testing.T) {
	program := testkit.Program(t, "sha512sum")
	for _, out := range views(t, bagFormat) {
		run(t, out, program, "--strict", "-c", "manifest-sha512.txt", "tagmanifest-sha512.txt")
		files := contents(t, out)
		size := 0
		count := 0
		for name, data := range files {
			switch {
			case strings.HasPrefix(name, "data/"):
				size = size + len(data)
				count = count + 1
				has(t, files["manifest-sha1.txt"], fingerprints(data)[1]+"  "+name+"\n")
			case !strings.HasPrefix(name, "tagmanifest-") && name != record.Certificate:
				has(t, files["tagmanifest-sha256.txt"], fingerprints(data)[2]+"  "+name+"\n")
			}
		}
		has(t, files["bag-info.txt"], "Payload-Oxum: "+strconv.Itoa(size)+"."+strconv.Itoa(count)+"\n")
	}
}

func TestEventsMeetTheSchemas(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	dir := sample(t, "schemas/openlineage")
	for _, data := range contents(t, dir) {
		doc := must(jsonschema.UnmarshalJSON(strings.NewReader(data)))
		ok(t, compiler.AddResource(record.String(doc, "$id"), doc))
	}
	// Events and facets name their own schemas.
	checked := map[string]bool{}
	var check func(v any)
	check = func(v any) {
		address := record.String(v, "schemaURL") + record.String(v, "_schemaURL")
		if address != "" {
			checked[address] = true
			schema, err := compiler.Compile(address)
			ok(t, err)
			ok(t, schema.Validate(v))
		}
		for _, inner := range record.Map(v) {
			for _, member := range record.Many(inner) {
				check(member)
			}
		}
	}
	for _, out := range views(t, lineageFormat) {
		for line := range strings.Lines(string(must(os.ReadFile(filepath.Join(out, lineage.File))))) {
			check(must(jsonschema.UnmarshalJSON(strings.NewReader(line))))
		}
	}
	if len(checked) < 8 {
		t.Errorf("only these schemas were used: %v", checked)
	}
}
