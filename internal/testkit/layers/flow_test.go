package layers_test

import (
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/scrim/scrim"

// flow lists the layers in order. A package may import only its own layer and earlier ones.
var flow = []string{
	"diag", "graph", "model", "table", "proof", "store", "spec",
	"solver", "audit", "plan", "release", "report", "library", "cmd",
}

// layerOf returns the layer of a folder of the project.
func layerOf(folder string) string {
	top, rest, _ := strings.Cut(folder, "/")
	switch top {
	case "internal":
		layer, _, _ := strings.Cut(rest, "/")
		return layer
	case ".", "formats", "databases", "provenance":
		return "library"
	}
	return top
}

func mayImport(importer, imported string) bool {
	position := slices.Index(flow, layerOf(imported))
	return position >= 0 && position <= slices.Index(flow, layerOf(importer))
}

// isProduct reports whether a file is part of the library or the program.
func isProduct(file string) bool {
	folder := path.Dir(file)
	if strings.HasSuffix(file, "_test.go") || strings.HasSuffix(folder, "test") {
		return false
	}
	return !slices.Contains([]string{"testkit", "bench", "scripts"}, layerOf(folder))
}

func TestImportsFollowTheFlow(t *testing.T) {
	for _, file := range sourceFiles(t) {
		if !isProduct(file.path) {
			continue
		}
		folder := path.Dir(file.path)
		if !slices.Contains(flow, layerOf(folder)) {
			t.Errorf("%s is in no layer: move it, or add its folder to the flow and to ARCHITECTURE.md", file.path)
			continue
		}
		for _, spec := range file.syntax.Imports {
			inside, ok := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
			imported := path.Join(".", inside)
			if ok && !mayImport(folder, imported) {
				t.Errorf("%s imports %s, against the flow", file.path, imported)
			}
		}
	}
}

func TestTheFlowRefusesWhatItShould(t *testing.T) {
	for _, pair := range [][2]string{
		{"internal/proof", "internal/solver/sat"},
		{"internal/proof/certificate", "internal/plan"},
		{"internal/plan/sweep", "internal/release"},
		{"internal/report", "."},
		{"cmd/scrim", "internal/testkit"},
	} {
		if mayImport(pair[0], pair[1]) {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}

// The checker must not share a mistake with the code that finds the views that it checks.
func TestProofImportsNoSearch(t *testing.T) {
	refuseDependencies(t, module+"/internal/proof/...", `/internal/(solver|audit|plan)(/|$)`)
}

func TestLibraryPullsInNoDriverSpreadsheetOrParquet(t *testing.T) {
	refuseDependencies(t, module, `(?i)pgx|postgres|clickhouse|sqlite|excelize|xuri|xlsx|parquet|cobra`)
}

// refuseDependencies fails if packages import one that matches a pattern, directly or not.
func refuseDependencies(t *testing.T, packages, pattern string) {
	out, err := exec.Command("go", "list", "-deps", packages).Output()
	if err != nil {
		t.Fatal(err)
	}
	refused := regexp.MustCompile(pattern)
	for dependency := range strings.FieldsSeq(string(out)) {
		if refused.MatchString(dependency) {
			t.Errorf("%s depends on %s", packages, dependency)
		}
	}
}
