package provenance

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/audit/warn"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit"
)

// python runs a script in the environment that has cwltool, bagit and rocrate. Each script
// does all its work in one process, as cwltool takes a second to start.
func python(t *testing.T, script string, args ...string) {
	t.Helper()
	testkit.Program(t, "node") // for CWL's expressions
	run(t, ".", append([]string{testkit.Env(t, "SCRIM_TEST_CWL_PYTHON"), "-W", "ignore", "-c", script}, args...)...)
}

const (
	runCommands = `
import io, json, sys, cwltool.main
for arguments in map(json.loads, sys.argv[1:]):
    assert cwltool.main.main(["--quiet"] + arguments, stdout=io.StringIO()) == 0, arguments
`
	validatePackages = `
import io, os, sys, bagit, cwltool.main, rocrate.rocrate
for path in sys.argv[1:]:
    if os.path.exists(path + "/bagit.txt"):
        bagit.Bag(path).validate()
        workflow = path + "/workflow/packed.cwl"
    else:
        crate = rocrate.rocrate.ROCrate(path)
        assert crate.mainEntity.language["name"] and crate.license and crate.description, path
        for entity in crate.data_entities:
            assert os.path.exists(entity.source), (path, entity.id)
        workflow = path + "/packed.cwl"
    said = io.StringIO()
    assert cwltool.main.main(["--validate", workflow], stdout=said, stderr=said) == 0, said.getvalue()
`
)

// freshBags has cwltool run workflows under testdata, and returns the bag of each.
func freshBags(t *testing.T, workflows ...string) map[string]string {
	bags := map[string]string{}
	var commands []string
	for _, workflow := range workflows {
		dir := t.TempDir()
		bags[workflow] = filepath.Join(dir, "bag")
		commands = append(commands, string(must(json.Marshal([]string{
			"--no-container", "--outdir", dir, "--provenance", bags[workflow],
			"testdata/" + workflow + ".cwl", "testdata/workflows/job.yaml",
		}))))
	}
	python(t, runCommands, commands...)
	if t.Failed() {
		t.FailNow()
	}
	return bags
}

func TestFreshRunsOfCwltool(t *testing.T) {
	const (
		conditional = "faults/conditional-invalid-cwl/wf"
		emptyLog    = "faults/empty-log-is-the-secret/wf"
		expression  = "faults/expression-tool/wf"
		secretInput = "faults/secret-input-only/wf"
	)
	own := []string{"chain", "scatter", "nested", "conditional", "expression"}
	for i := range own {
		own[i] = "workflows/" + own[i]
	}
	bags := freshBags(t, append(own, conditional, emptyLog, expression, secretInput)...)
	var views []string
	kept := t.TempDir()
	release := func(t *testing.T, workflow string, r draft.Request) (all string, hidden []string) {
		w := parse(t, requested(t, bags[workflow], r))
		out, set := released(t, w)
		views = append(views, filepath.Join(kept, fmt.Sprint(len(views))))
		ok(t, os.CopyFS(views[len(views)-1], os.DirFS(out)))
		return everything(t, out), w.Names(set.List())
	}
	score := draft.Request{Private: []string{"score"}}

	for _, workflow := range own {
		t.Run(workflow, func(t *testing.T) {
			all, _ := release(t, workflow, score)
			has(t, all, "acgtacgtacgtacgtacgt", "ACGTACGTACGTACGTACGT", `"tr"`)
			lacks(t, all, "HUSH", "* 7919", "0.73519")
		})
	}
	t.Run("the workflow's own description", func(t *testing.T) {
		has(t, everything(t, views[0]), "Cleans, scores and reports.", "spdx.org/licenses/MIT", "Example Institute")
	})
	t.Run("what an expression made", func(t *testing.T) {
		all, hidden := release(t, "workflows/expression", score)
		has(t, all, `"size": 42`)
		wantItems(t, hidden, "report", "score.out", "wrap.list")
		release(t, expression, score)
	})
	t.Run("a nested workflow as one step", func(t *testing.T) {
		all, _ := release(t, "workflows/nested", draft.Request{Private: []string{"each"}})
		lacks(t, all, "HUSH", "ACGTACGT", `"tr"`)
	})
	t.Run("a private step's condition", func(t *testing.T) {
		all, _ := release(t, conditional, score)
		has(t, all, "first_non_null")
		lacks(t, all, "WOMBATOUT", "ZEBRAMODEL", "QUOKKADOC", "NUMBAT", `"when"`)
	})
	t.Run("every output is hidden", func(t *testing.T) {
		all, hidden := release(t, emptyLog, score)
		lacks(t, all, "SCORE-")
		wantItems(t, hidden, "report", "score.log", "score.scores")
	})
	t.Run("show: never is not followed", func(t *testing.T) {
		w := parse(t, requested(t, bags[emptyLog], score), `(score.scores: +\{size: unbounded), gamma: 10`,
			"$1, show: never")
		hidden := w.Set(must(w.Resolve([]string{"score.scores", "score.log"}))...)
		warnings := warn.Check(w, hidden, &store.Facts{}, false)
		if len(warnings) != 1 || warnings[0].Kind != warn.Derived {
			t.Fatalf("got the warnings %v", warnings)
		}
		wantItems(t, warnings[0].Items, "report", "score.scores")
	})
	t.Run("a token", func(t *testing.T) {
		const token = "tok_made_up_0000000001"
		all, hidden := release(t, secretInput, draft.Request{Omit: []string{"token"}})
		has(t, all, "fetched north ok")
		lacks(t, all, append(fingerprints(token), token)...)
		wantItems(t, hidden, "token")

		all, hidden = release(t, secretInput, draft.Request{Secret: []string{"site"}, Omit: []string{"token"}})
		lacks(t, all, "north", token)
		wantItems(t, hidden, "fetch.o", "report", "site", "token")

		_, err := publish(t, parse(t, requested(t, bags[secretInput], score)))
		refusedAsUnsafe(t, err, `a value of "token" looks as if it holds a password or token`)
		lacks(t, err.Error(), token)
	})
	t.Run("the document alone", func(t *testing.T) {
		_, err := tryDraft(t, []string{filepath.Join(bags[expression], "metadata/provenance/primary.cwlprov.json")})
		refused(t, err, "expression steps", "give the whole CWLProv bag")
	})
	python(t, validatePackages, views...)
}

func TestOthersAcceptTheViewsOfSamples(t *testing.T) {
	testkit.Env(t, "SCRIM_TEST_CWL_PYTHON")
	locations := []string{fault("nfprov-collectfile"), fault("actions-without-howtostep")}
	for _, s := range samples {
		if strings.HasPrefix(s.name, crateFormat) || strings.HasPrefix(s.name, bagFormat) {
			locations = append(locations, sample(t, s.name))
		}
	}
	var views []string
	for i, location := range locations {
		steps := newDraft(t, location).Steps
		w := drafted(t, location, steps[len(steps)-1].Name)
		out := filepath.Join(t.TempDir(), "public")
		options := store.Options{Packages: store.PackageOptions{NoData: i%3 == 2}}
		ok(t, publishAs(t.Context(), w, downstream(w), out, options))
		views = append(views, out)
	}
	python(t, validatePackages, views...)
}

func wantItems(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		t.Errorf("got the items %q, want %q", got, want)
	}
}
