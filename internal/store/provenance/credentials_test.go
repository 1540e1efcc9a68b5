package provenance

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/spec/draft/fromprov"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/bag"
	"github.com/scrim/scrim/internal/store/provenance/crate"
	"github.com/scrim/scrim/internal/store/provenance/record"
	made "github.com/scrim/scrim/internal/testkit/packages"
)

const marked = "XMARKEDX"

// plantedForms hold the marked secret in each part of an address and of a connection string.
var plantedForms = []string{
	"https://" + marked + ":" + marked + "@example.org/a?q=" + marked,
	"Server=db;Password=" + marked + ";Pooling=no",
}

// rewrite returns a JSON value with each text and key passed through a function.
func rewrite(v any, text func(string) string) any {
	switch v := v.(type) {
	case string:
		return text(v)
	case []any:
		list := []any{}
		for _, member := range v {
			list = append(list, rewrite(member, text))
		}
		return list
	case record.Object:
		o := record.Object{}
		for key, member := range v {
			o[text(key)] = rewrite(member, text)
		}
		return o
	}
	return v
}

// everyOutput drafts and publishes provenance with its last step private. It returns all that
// Scrim wrote or said on the way, and whether there was a release.
func everyOutput(t *testing.T, location, dir string) (said string, published bool) {
	source, err := Read(t.Context(), []string{location}, nil)
	if err != nil {
		return err.Error(), false
	}
	request := draft.Request{Runs: []string{location}, Gamma: 2}
	if len(source.Graph.Steps) > 0 {
		request.Private = []string{source.Graph.Steps[len(source.Graph.Steps)-1].Name}
	}
	d, err := fromprov.Draft(source, request)
	if err != nil {
		return err.Error(), false
	}
	said = string(d.YAML())
	w, err := spec.Parse("workflow.yaml", d.YAML(), spec.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, said)
	}
	var o store.Options
	o.Notice = func(message string) { said += message }
	err = publishAs(t.Context(), w, downstream(w), filepath.Join(dir, "public"), o)
	return fmt.Sprint(said, err, everything(t, dir)), err == nil
}

// Each text is replaced wherever it stands, so that references still meet and the secret goes as far as it can.
func TestACredentialInAnyPositionIsInNoOutput(t *testing.T) {
	one := func(write writeRun) string { return filepath.Join(generate(t, write, made.New(1, motif)), "batch-1") }
	events := "[" + strings.ReplaceAll(strings.TrimSpace(nightly()), "}\n{", "},{") + "]"
	inferred := one(made.Run.Crate)
	ok(t, os.Remove(filepath.Join(inferred, "packed.cwl")))
	for name, c := range map[string]struct{ dir, file string }{
		"crate":       {one(made.Run.Crate), crate.Metadata},
		"crate alone": {inferred, crate.Metadata},
		"nf-prov":     {copyOf(t, fault("nfprov-collectfile")), crate.Metadata},
		"whole run":   {copyOf(t, fault("helper-action-as-step")), crate.Metadata},
		"Galaxy":      {galaxyCrate(t), "jobs_attrs.txt"},
		"bag":         {one(made.Run.Bag), bag.Primary},
		"CWL":         {one(made.Run.Bag), "workflow/packed.cwl"},
		"PROV":        {one(made.Run.PROV), "run.json"},
		"plain PROV":  {folderOf(t, "run.json", plainPROV), "run.json"},
		"events":      {folderOf(t, "events.json", events), "events.json"},
	} {
		t.Run(name, func(t *testing.T) {
			var document any
			ok(t, yaml.Unmarshal([]byte(contents(t, c.dir)[c.file]), &document))
			texts := map[string]bool{}
			rewrite(document, func(text string) string {
				texts[text] = true
				return text
			})
			releases := 0
			out := filepath.Join(t.TempDir(), "out")
			for _, position := range slices.Sorted(maps.Keys(texts)) {
				for _, form := range plantedForms {
					planted := rewrite(document, func(text string) string {
						if text == position {
							return form
						}
						return text
					})
					put(t, filepath.Join(c.dir, c.file), string(must(json.Marshal(planted))))
					ok(t, os.RemoveAll(out))
					ok(t, os.Mkdir(out, 0o777))
					said, published := everyOutput(t, c.dir, out)
					if before, _, ok := strings.Cut(strings.ToUpper(said), marked); ok {
						t.Errorf("%s in place of %q came out after %q", form, position, before[max(0, len(before)-60):])
					}
					if published {
						releases++
					}
				}
			}
			t.Logf("%d of %d plantings gave a release", releases, len(texts)*len(plantedForms))
			if releases < len(texts)/2 {
				t.Error("too few plantings reached a writer")
			}
		})
	}
}

const plainPROV = `{"prefix": {"ex": "https://example.org/ns#", "default": "urn:example:"},
"entity": {"ex:in": {"prov:label": "input", "prov:location": "https://example.org/in", "prov:type": "ex:Table"},
  "level": {"prov:value": "high"}, "ex:mid": {"ex:url": "https://example.org/mid"}},
"activity": {"ex:a": {"prov:type": "ex:clean", "ex:mode": "fast"}, "ex:b": {"prov:label": "second"}},
"used": {"_:1": {"prov:activity": "ex:a", "prov:entity": "ex:in", "prov:role": "ex:table"},
  "_:2": {"prov:activity": "ex:a", "prov:entity": "level"}, "_:3": {"prov:activity": "ex:b", "prov:entity": "ex:mid"}},
"wasGeneratedBy": {"_:4": {"prov:activity": "ex:a", "prov:entity": "ex:mid"},
  "_:5": {"prov:activity": "ex:b", "prov:entity": "ex:out"}}}`

func TestCredentialsInEvents(t *testing.T) {
	file := fault("openlineage-credentials.jsonl")
	text := draftText(t, file, "score")
	written, notices, err := publishWith(t, parse(t, text), store.PackageOptions{})
	ok(t, err)
	lacks(t, text+written+notices, "SEKRET", "AKIAMADEUP", "user=etl", "COPY raw", "git clone")
	has(t, written, `"s3a://bucket"`, `"jdbc:sqlserver://db.example.org"`, `"/d.csv"`)
	has(t, notices, `code of step "load" is left out`)

	written, _, err = publishWith(t, parse(t, text), store.PackageOptions{FalseAlarms: []string{"load"}})
	ok(t, err)
	has(t, written, "COPY raw", "git clone https://git.example.org/r.git")
}

func TestOneStatementOnTwoJobs(t *testing.T) {
	file := fault("spark-sibling-sql.jsonl")
	_, err := publish(t, drafted(t, file, "app.insert_t2"))
	refusedAsUnsafe(t, err, `private step "app.insert_t2"`, `make "app.ctas_t2" private`)
	lacks(t, err.Error(), "7919")
	lacks(t, everything(t, mustPublish(t, drafted(t, file, "app.insert_t2", "app.ctas_t2"))), "* 7919")
}

func TestWhatLooksLikeAKeyStopsTheRelease(t *testing.T) {
	key := "ghp_" + strings.Repeat("aB3", 12)
	inValue := func() string { return provFile(t, `value e0 "`+key+`"`, "used p e0", "wasGeneratedBy e1 p") }
	inFile := func() string {
		r := made.New(1, motif)
		r.Values["total"].Text = "export GITHUB=" + key
		return generate(t, made.Run.Crate, r)
	}
	inTool := func() string {
		dir := generate(t, made.Run.Bag, made.New(1, motif))
		edit(t, filepath.Join(dir, "batch-1", "workflow", "packed.cwl"), "[wc, -l]", "[wc, "+key+"]")
		return dir
	}
	for _, c := range []struct{ location, private, name, place string }{
		{inValue(), "p", "p.in", `a value of "p.in"`},
		{inFile(), "classify", "total", `data/total/total.txt (of "total")`},
		{inTool(), "classify", "count", `the definition of step "count"`},
	} {
		w := drafted(t, c.location, c.private)
		written, _, err := publishWith(t, w, store.PackageOptions{FalseAlarms: []string{"another"}})
		refusedAsUnsafe(t, err, c.place+" looks as if it holds an access key", "--false-alarm "+c.name)
		lacks(t, err.Error()+written, key)
		written, _, err = publishWith(t, w, store.PackageOptions{FalseAlarms: []string{c.name}})
		ok(t, err)
		has(t, written, key)
	}
}

func TestAddressesThatDifferOnlyInTheirQuery(t *testing.T) {
	dir := t.TempDir()
	for i := range 2 {
		file := provFile(t, fmt.Sprintf(`value e0 "https://example.org/get?id=%s%d"`, marked, i),
			fmt.Sprint("value e1 ", i),
			"used q e0", "wasGeneratedBy e1 q", "used p e1", "wasGeneratedBy e2 p")
		ok(t, os.Rename(file, filepath.Join(dir, fmt.Sprint(i, ".json"))))
	}
	w := drafted(t, dir, "p")
	written, notices, err := publishWith(t, w, store.PackageOptions{})
	ok(t, err)
	has(t, written, `"https://example.org/get"`)
	has(t, notices, "removed from the addresses in: q.in")
	lacks(t, written, marked)

	err = publishAs(t.Context(), w, downstream(w), filepath.Join(t.TempDir(), "view.csv"), store.Options{})
	refusedAsUnsafe(t, err, `a value of "q.in"`, "a query in an address")
}

func TestATableLosesItsCredentialsAsProvenance(t *testing.T) {
	w := lending(t)
	edit(t, w.Runs[0], "007,", plantedForms[0]+",")
	dir := t.TempDir()
	ok(t, publishAs(t.Context(), w, downstream(w), filepath.Join(dir, "view.provjson"), store.Options{}))
	has(t, everything(t, dir), `"https://example.org/a"`)
	lacks(t, everything(t, dir), marked)
}
