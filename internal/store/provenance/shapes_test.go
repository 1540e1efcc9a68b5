package provenance

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/provenance/cwl"
)

const (
	toolCWL = `{cwlVersion: v1.2, class: CommandLineTool, baseCommand: secret-tool,
inputs: {a: File, b: "string?"}, outputs: {out: File}}`
	flagCWL = `{cwlVersion: v1.2, class: CommandLineTool, baseCommand: flag,
inputs: {a: File}, outputs: {out: boolean}}`
	subCWL = `{cwlVersion: v1.2, class: Workflow, inputs: {a: File},
outputs: {out: {type: File, outputSource: second/out}},
steps: {first: {run: flag.cwl, in: {a: a}, out: [out]}, second: {run: tool.cwl, in: {a: a, b: first/out}, out: [out]}}}`
)

// cwlFile writes a workflow with some steps, beside the tools that they run.
func cwlFile(t *testing.T, steps string) string {
	main := `{cwlVersion: v1.2, class: Workflow, inputs: {x: File, y: File, xs: "File[]", s: string},
outputs: {}, steps: {` + steps + `}}`
	return filepath.Join(folderOf(t, "main.cwl", main, "tool.cwl", toolCWL, "copy.cwl", toolCWL, "flag.cwl", flagCWL,
		"sub.cwl", subCWL), "main.cwl")
}

// outline puts each step of a draft on one line.
func outline(d *draft.Workflow) string {
	var lines []string
	for _, s := range d.Steps {
		line := fmt.Sprintf("%s(%s)", s.Name, strings.Join(s.Inputs, " "))
		for i, word := range []string{"private", "scatter", s.Function} {
			if []bool{s.Private, s.Scatter, s.Function != ""}[i] {
				line += " " + word
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func TestShapesOfCWL(t *testing.T) {
	for _, c := range []struct{ name, steps, private, want string }{
		{"one tool in two steps", `p: {run: tool.cwl, in: {a: x}}, q: {run: tool.cwl, in: {a: p/out}}`, "p",
			"p(x) private tool; q(p.out) private tool"},
		{"two copies of one tool", `p: {run: tool.cwl, in: {a: x}}, q: {run: copy.cwl, in: {a: y}}`, "tool.cwl",
			"p(x) private tool; q(y) private tool"},
		{"an optional port", `p: {run: tool.cwl, in: {a: x}}, q: {run: tool.cwl, in: {a: y, b: s}}`, "q",
			"p(x p.b) private tool; q(y s) private tool"},
		{"ports that do not match", `p: {run: tool.cwl, in: {a: [x, y]}}, q: {run: tool.cwl, in: {a: y}}`, "q",
			"p(p.place x y) private tool; q(q.place_2 q.place y) private tool"},
		{"a condition on one place",
			`p: {run: tool.cwl, when: $(inputs.go), in: {a: x, go: s}}, q: {run: tool.cwl, in: {a: y}}`, "q",
			"p(p.place x s) private tool; q(q.place_2 q.place y) private tool"},
		{"a computed port",
			`p: {run: tool.cwl, in: {a: x, b: {valueFrom: hush}}}, q: {run: tool.cwl, in: {a: y, b: s}}`, "q",
			"p(p.place_2 p.place x) private tool; q(q.place y s) private tool"},
		{"scatter", `p: {run: tool.cwl, scatter: a, in: {a: xs}}, q: {run: flag.cwl, in: {a: p/out}}`, "p",
			"p(xs) private scatter; q(p.out)"},
		{"a condition",
			`p: {run: flag.cwl, in: {a: x}}, q: {run: tool.cwl, when: $(inputs.go), in: {a: y, go: p/out}}`, "p",
			"p(x) private; q(y p.out)"},
		{"a nested workflow", `n: {run: sub.cwl, in: {a: x}}`, "first",
			"first(x) private; second(x first.out)"},
		{"a private nested workflow", `n: {run: sub.cwl, in: {a: x}}, m: {run: sub.cwl, in: {a: n/out}}`, "n",
			"n(x) private sub; m(n.out) private sub"},
		{"a scattered workflow", `n: {run: sub.cwl, scatter: a, in: {a: xs}}`, "second",
			"first(xs) scatter; second(xs first.out) private scatter"},
		{"a condition on a workflow",
			`p: {run: tool.cwl, in: {a: x}}, n: {run: sub.cwl, when: $(inputs.go), in: {a: y, go: p/out}}`, "first",
			"p(p.place_2 p.place x p.b) tool; first(y p.out) private; second(second.place y first.out p.out) tool"},
	} {
		file := cwlFile(t, c.steps)
		got := outline(newDraft(t, file, c.private))
		if got != c.want {
			t.Errorf("%s: got %s\nwant %s", c.name, got, c.want)
		}
		survivesPacking(t, file, drafted(t, file, c.private))
	}
}

// survivesPacking checks that the CWL that a view would have says what the workflow does.
func survivesPacking(t *testing.T, file string, w *model.Workflow) {
	t.Helper()
	b := must(must(load(t.Context(), []string{file}, nil)).bind(w))
	view := b.view(downstream(w))
	packed := string(cwl.Pack(b.Graph.Public(view), view, nil))
	lacks(t, packed, "hush")
	_, err := must(load(t.Context(), []string{filepath.Join(folderOf(t, "packed.cwl", packed), "packed.cwl")},
		nil)).bind(w)
	if err != nil {
		t.Errorf("%v\n%s", err, packed)
	}
}

func TestDomainsOfCWL(t *testing.T) {
	text := draftText(t,
		cwlFile(t, `p: {run: flag.cwl, scatter: a, in: {a: xs}}, q: {run: tool.cwl, in: {a: x, b: {default: hush}}}`),
		"q")
	has(t, strings.Join(strings.Fields(text), " "), "p.out: {size: 2}", "x: {size: unbounded} # an assumption",
		"s: {}", "q.b: {show: never}", "# runs:")
	lacks(t, text, "hush", "secret-tool")
}

func TestRefusedCWL(t *testing.T) {
	for want, steps := range map[string]string{
		"is a loop":                `p: {run: tool.cwl, in: {a: x}, loop: {a: out}}`,
		"made from its own output": `p: {run: tool.cwl, in: {a: q/out}}, q: {run: tool.cwl, in: {a: p/out}}`,
		"does not have":            `p: {run: tool.cwl, in: {a: nowhere}}`,
		"runs itself":              `p: {run: main.cwl, in: {x: x}}`,
		"fetches nothing":          `p: {run: "https://tools.invalid/tool.cwl", in: {a: x}}`,
		"cannot be read":           `p: {run: missing.cwl, in: {a: x}}`,
		"no record of its steps":   ``,
	} {
		_, err := tryDraft(t, []string{cwlFile(t, steps)})
		refused(t, err, want)
	}
	_, err := tryDraft(t, []string{cwlFile(t, `sorted: {run: tool.cwl, in: {a: x}}`)}, "sortd")
	refused(t, err, `no step "sortd"`, "sorted")
}

func TestAPrivateNestedWorkflowShowsNothingOfItsInside(t *testing.T) {
	location := sample(t, "cwlprov/revsortlcase-nested")
	all := everything(t, mustPublish(t, drafted(t, location, "revsort")))
	lacks(t, all, `/rev"`, "/rev/", "sorted", "sort_out.txt", "rev_out", `"baseCommand": "rev"`)
	has(t, all, "lcase")
}

func TestTheDocumentOfABagAlone(t *testing.T) {
	const document = "/metadata/provenance/primary.cwlprov.json"
	for name, want := range map[string]string{
		"revsort":      "rev(input); sorted(rev.output sorted.reverse)",
		"echo-scatter": "echo(messages) scatter",
	} {
		got := outline(newDraft(t, sample(t, "cwlprov/"+name+document)))
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	_, err := tryDraft(t, []string{sample(t, "cwlprov/revsortlcase-nested"+document)})
	refused(t, err, "give the whole CWLProv bag")
}

// provFile writes a document. Each statement is a kind of relation and its two
// ends, or "value", an entity and its value.
func provFile(t *testing.T, statements ...string) string {
	ends := map[string][2]string{
		"used":           {"activity", "entity"},
		"wasGeneratedBy": {"entity", "activity"},
		"wasDerivedFrom": {"generatedEntity", "usedEntity"},
		"alternateOf":    {"alternate1", "alternate2"},
		"hadMember":      {"collection", "entity"},
		"wasInformedBy":  {"informed", "informant"},
	}
	records := map[string][]string{}
	for i, statement := range statements {
		s := strings.Fields(statement)
		if s[0] == "value" {
			records["entity"] = append(records["entity"], fmt.Sprintf(`"ex:%s": {"prov:value": %s}`, s[1], s[2]))
		} else {
			records[s[0]] = append(records[s[0]],
				fmt.Sprintf(`"_:%d": {"prov:%s": "ex:%s", "prov:%s": "ex:%s"}`, i, ends[s[0]][0], s[1], ends[s[0]][1],
					s[2]))
		}
	}
	doc := `{"prefix": {"ex": "urn:example:"}`
	for kind, list := range records {
		doc += fmt.Sprintf(`, %q: {%s}`, kind, strings.Join(list, ","))
	}
	return filepath.Join(folderOf(t, "run.json", doc+"}"), "run.json")
}

// However the record ties q to the private p, what q made is not published.
func TestEveryTieToASecretCounts(t *testing.T) {
	for name, ties := range map[string][]string{
		"use":               {"used q e1"},
		"derivation":        {"wasDerivedFrom e2 e1"},
		"a derived copy":    {"wasDerivedFrom e3 e1", "used q e3"},
		"an alternate":      {"alternateOf e3 e1", "used q e3"},
		"a member":          {"hadMember e1 e3", "used q e3"},
		"a container":       {"hadMember e3 e1", "hadMember e3 e0", "used q e3"},
		"a shared member":   {"hadMember e1 e4", "hadMember e3 e4", "used q e3"},
		"a scalar repeated": {"value e1 4471", "value e3 4471", "used q e3"},
		"a communication":   {"wasInformedBy q p"},
		"a second maker":    {"wasGeneratedBy e1 r", "used q e1"},
		"a made alternate":  {"wasGeneratedBy e3 r", "alternateOf e3 e1", "used q e3"},
	} {
		t.Run(name, func(t *testing.T) {
			file := provFile(t, append(ties, "used p e0", "wasGeneratedBy e1 p", "wasGeneratedBy e2 q")...)
			document := contents(t, mustPublish(t, drafted(t, file, "p")))["provenance.json"]
			has(t, document, "ex:e0")
			lacks(t, uuids.ReplaceAllString(document, ""), "ex:e1", "ex:e2", "ex:e3", "ex:e4", "4471")
		})
	}
}

func TestTiesAreCheckedWhenTheFileForgetsThem(t *testing.T) {
	for want, ties := range map[string][]string{
		"wasInformedBy":        {"wasInformedBy q p"},
		"holds the same value": {"alternateOf e2 e1"},
	} {
		text := draftText(t, provFile(t, append(ties, "wasGeneratedBy e1 p", "wasGeneratedBy e2 q")...), "p")
		_, err := publish(t, parse(t, text, `, show: never`, ""))
		refusedAsUnsafe(t, err, want, "q.out")
	}
}

func TestOneToolIsProtectedInAllItsPlaces(t *testing.T) {
	text := draftText(t, sample(t, "ro-crate/streamflow-ml-predict"), "extract-tissue-low")
	_, err := publish(t,
		parse(t, text, `    function: .*\n`, "", `(high:\n +visibility:) private`, "$1 public", `, gamma: 2`, ""))
	refused(t, err, "run the same tool")

	_, err = publish(t, parse(t, draftText(t, sample(t, "prov-json/pc1-fmri"), "reslice"), `    scatter: .*\n`, ""))
	refused(t, err, `step "reslice" runs once for each member`)

	w := parse(t, text, `inputs: \[(tissue-\w+)-batch`, "inputs: [$1.place, $1-batch")
	_, err = must(store.Open(t.Context(), w.Runs, store.Options{})).Check(t.Context(), w, store.Need{Runs: true})
	refused(t, err, "cannot be pooled")
}

func TestAHiddenScatterDoesNotShowItsLength(t *testing.T) {
	c := must(load(t.Context(), []string{mustPublish(t, drafted(t, sample(t, "prov-json/pc1-fmri"), "reslice"))}, nil))
	var counts []int
	for _, s := range c.Graph.Steps {
		counts = append(counts, len(c.Runs[0].Executions[s.Name]))
	}
	// align_warp reads and makes only what is visible.
	if !slices.Equal(counts, []int{4, 1, 1, 1, 1}) {
		t.Errorf("the steps have %v executions", counts)
	}
}

func TestOddNamesSurvive(t *testing.T) {
	file := provFile(t, `used a,b\u0007 e0`, `wasGeneratedBy e1 a,b\u0007`, `used null e1`, `wasGeneratedBy e2 null`,
		`used {x}:#\"é e0`, `wasGeneratedBy e3 {x}:#\"é`)
	mustPublish(t, drafted(t, file, "a_b_"))
}
