package provenance

import (
	"cmp"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/testkit"
)

// samples has the counts of ../shared/provenance/SOURCES.md.
var samples = []struct {
	name                     string
	steps, executions, edges int
}{
	{"ro-crate/galaxy-collection", 3, 3, 2},   // its jobs
	{"ro-crate/sapporo-trimming-qc", 1, 1, 0}, // the whole run
	{"ro-crate/nextflow-nfprov-handmade", 1, 3, 0},
	{"ro-crate/runcrate-dirarray-scatter", 1, 2, 0},
	{"ro-crate/runcrate-ml-predict", 3, 3, 2},
	{"ro-crate/runcrate-no-output-scatter", 3, 4, 0},
	{"ro-crate/runcrate-revsort", 2, 2, 1},
	{"ro-crate/streamflow-ml-predict", 3, 3, 2},
	{"cwlprov/echo-scatter", 1, 2, 0},
	{"cwlprov/grepucase-directory", 2, 2, 1},
	{"cwlprov/revsort", 2, 2, 1},
	{"cwlprov/revsortlcase-nested", 3, 3, 2},
	{"cwlprov/type-zoo", 1, 1, 0},
	{"prov-json/horsemeat", 5, 18, 7},
	{"prov-json/pc1-fmri", 5, 15, 4},
	{"prov-json/rook-subset", 2, 2, 1},
	{"prov-json/seis-prov-chain", 3, 3, 2},
	{"prov-json/w3c-primer", 5, 5, 2}, // one more: the second chart is derived from the corrected data
	{"openlineage/airflow", 16, 0, 11},
	{"openlineage/marquez-food-delivery", 13, 0, 14},
	{"openlineage/spark-bigquery-shakespeare", 3, 0, 0},
	{"openlineage/spark-cll", 4, 0, 2},
}

func sample(t testing.TB, name string) string { return testkit.Shared(t, "provenance", name) }

func TestSamplesHaveTheirCounts(t *testing.T) {
	for _, s := range samples {
		d := newDraft(t, sample(t, s.name))
		// The counts go by an activity's type, and a type that feeds itself is unrolled here.
		name := func(step *draft.Step) string {
			if strings.HasPrefix(s.name, provFormat) {
				return cmp.Or(step.Function, step.Name)
			}
			return step.Name
		}
		steps := map[string]bool{}
		executions := 0
		for _, step := range d.Steps {
			steps[name(step)] = true
		}
		for _, r := range must(load(t.Context(), []string{sample(t, s.name)}, nil)).Runs {
			for _, list := range r.Executions {
				executions += len(list)
			}
		}
		if len(steps) != s.steps || executions != s.executions || len(edges(d, name)) != s.edges {
			t.Errorf("%s has %d steps, %d executions and the edges %q; want %v", s.name, len(steps), executions,
				edges(d, name), s)
		}
	}
}

func TestSamplesHaveTheirEdges(t *testing.T) {
	tissue := []string{"extract-tissue-low > classify-tumor", "extract-tissue-low > extract-tissue-high"}
	for name, want := range map[string][]string{
		"cwlprov/revsort":                {"rev > sorted"},
		"cwlprov/revsortlcase-nested":    {"rev > sorted", "sorted > lcase"},
		"cwlprov/grepucase-directory":    {"grep > ucase"},
		"ro-crate/runcrate-ml-predict":   tissue,
		"ro-crate/streamflow-ml-predict": tissue,
		"prov-json/pc1-fmri": {
			"align_warp > reslice", "reslice > softmean", "slicer > convert", "softmean > slicer",
		},
		"prov-json/seis-prov-chain": {"detrend > lowpass_filter", "lowpass_filter > decimate"},
		"prov-json/w3c-primer":      {"compose > illustrate", "correct > compile2"},
	} {
		got := edges(newDraft(t, sample(t, name)), byName)
		if !slices.Equal(got, want) {
			t.Errorf("%s has the edges %q, want %q", name, got, want)
		}
	}
}

func TestOneRunGivesOneDraftInAnyFormat(t *testing.T) {
	want := newDraft(t, sample(t, "cwlprov/revsort"), "rev")
	for _, name := range []string{
		"ro-crate/runcrate-revsort", "ro-crate/runcrate-revsort/packed.cwl", "cwlprov/revsort/snapshot/revsort.cwl",
	} {
		got := newDraft(t, sample(t, name), "rev")
		if !reflect.DeepEqual(got.Items, want.Items) || !reflect.DeepEqual(got.Steps, want.Steps) {
			t.Errorf("%s gives\n%s\nwant\n%s", name, got.YAML(), want.YAML())
		}
	}
}

// fingerprints returns the digests of some bytes, in hex.
func fingerprints(text string) []string {
	data := []byte(text)
	return strings.Fields(fmt.Sprintf("%x %x %x %x", md5.Sum(data), sha1.Sum(data), sha256.Sum256(data),
		sha512.Sum512(data)))
}

func TestRevsortKeepsItsInputAlone(t *testing.T) {
	file := func(id string) string { return string(must(os.ReadFile(sample(t, "ro-crate/runcrate-revsort/"+id)))) }
	input := file("327fc7aedf4f6b69a42a7c8b808dc5a7aff61376")
	for _, name := range []string{"cwlprov/revsort", "ro-crate/runcrate-revsort"} {
		out, _ := released(t, drafted(t, sample(t, name), "rev"))
		all := everything(t, out)
		has(t, all, input, `"baseCommand": "sort"`)
		lacks(t, all, `"baseCommand": "rev"`, "revtool", "Reverse each line")
		for _, later := range []string{
			file("97fe1b50b4582cebc7d853796ebd62e3e163aa3f"), file("b9214658cc453331b62c2282b772a5c063dbd284"),
		} {
			lacks(t, all, fingerprints(later)...)
			lacks(t, all, strings.Split(strings.TrimSpace(later), "\n")...)
		}
	}
}

// released plans, publishes and verifies as the program does.
func released(t *testing.T, w *model.Workflow) (out string, hidden model.Set) {
	t.Helper()
	job := must(release.New(w, release.Options{}))
	out = filepath.Join(t.TempDir(), "public")
	defer job.Close()
	view, err := job.Plan(t.Context())
	ok(t, err)
	_, err = job.Publish(t.Context(), view, release.Output{Location: out})
	ok(t, err)
	_, err = job.Verify(t.Context(), out, "")
	ok(t, err)
	return out, view.Hidden
}

// eachDraft drafts each sample with each of its steps private in turn, and then with all.
func eachDraft(t *testing.T, visit func(t *testing.T, location string, w *model.Workflow)) {
	for _, s := range samples {
		location := sample(t, s.name)
		var all []string
		for _, step := range newDraft(t, location).Steps {
			all = append(all, step.Name)
			t.Run(s.name+"/"+step.Name, func(t *testing.T) { visit(t, location, drafted(t, location, step.Name)) })
		}
		t.Run(s.name, func(t *testing.T) { visit(t, location, drafted(t, location, all...)) })
	}
}

func TestEachStepOfEachSample(t *testing.T) {
	searched := 0
	eachDraft(t, func(t *testing.T, location string, w *model.Workflow) {
		out, hidden := released(t, w)
		for _, p := range w.Privates() {
			outputs := w.Steps[p].Outputs
			if len(outputs) > 0 && hidden.Among(outputs) == nil {
				t.Errorf("no output of %s is hidden", w.Steps[p].Name)
			}
		}
		c := must(load(t.Context(), []string{location}, nil))
		secret, shown := traces(c, w, hidden)
		files := contents(t, out)
		delete(files, record.Certificate) // it lists the hidden items, as the workflow file does
		for _, text := range secret {
			if text == "" || slices.ContainsFunc(shown, func(s string) bool { return strings.Contains(s, text) }) {
				continue
			}
			searched++
			for name, data := range files {
				if strings.Contains(name, text) || strings.Contains(data, text) {
					t.Errorf("%s holds %q", name, text)
				}
			}
		}
		all := everything(t, out)
		for _, r := range c.Runs {
			for it, item := range w.Items {
				v := r.Values[item.Name]
				if v != nil && !hidden[it] {
					v.Walk(func(v *record.Value) {
						if v.Path != "" {
							has(t, all, string(must(os.ReadFile(filepath.Join(location, v.Path)))))
						}
					})
				}
			}
		}
		got := edges(newDraft(t, out), byName)
		want := edges(newDraft(t, location), byName)
		if !slices.Equal(got, want) {
			t.Errorf("the view has the edges %q, want %q", got, want)
		}
	})
	t.Logf("searched for %d texts", searched)
	if searched < 300 {
		t.Errorf("only %d texts were searched for", searched)
	}
}

// traces returns the texts that would give away what is hidden, and those that are rightly shown.
func traces(c *collection, w *model.Workflow, hidden model.Set) (secret, shown []string) {
	quoted := func(v any) string { return string(must(json.Marshal(v))) }
	note := func(hide bool, texts ...string) {
		if hide {
			secret = append(secret, texts...)
		} else {
			shown = append(shown, texts...)
		}
	}
	for _, item := range c.Graph.Items {
		it, _ := w.Item(item.Name)
		note(false, item.Name)
		if c.Events != nil {
			// With the colon, a column that is called "name" is not taken for the key of that name.
			column := quoted(item.Name[strings.LastIndex(item.Name, ".")+1:])
			note(hidden[it], quoted(item.Name), ":"+column, column+`:{"inputFields"`)
		}
		for _, r := range c.Runs {
			r.Values[item.Name].Walk(func(v *record.Value) {
				note(hidden[it], v.SHA1, v.SHA256, v.URL, v.Name, quoted(v.Ref.Prefix+":"+v.Ref.Local))
				if v.Scalar() && len(v.Text) > 3 {
					note(hidden[it], append(fingerprints(v.Text), quoted(v.Text))...)
				}
				if v.Path != "" {
					data := string(must(os.ReadFile(filepath.Join(r.At.File, v.Path))))
					note(hidden[it], append(fingerprints(data), data)...)
				}
			})
		}
	}
	for _, s := range c.Graph.Steps {
		step, _ := w.Step(s.Name)
		private := w.Steps[step].Private
		note(false, quoted(s.Name))
		if !private {
			note(false, quoted(s.Definition))
		}
		for _, key := range []string{"baseCommand", "arguments", "doc"} {
			for _, word := range record.Many(s.Definition[key]) {
				note(private, quoted(word))
			}
		}
		if c.Events != nil {
			for _, code := range c.Events.Code(s.Name) {
				note(private, quoted(code))
			}
		}
	}
	return secret, shown
}
