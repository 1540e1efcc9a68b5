package scrim

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/release"
)

func TestReword(t *testing.T) {
	for program, library := range map[string]string{
		"raise --time-limit":                         "raise Options.TimeLimit",
		"pass --runs with the runs, or ask":          "set Options.Runs to the runs, or ask",
		"add --scope recorded, or choose":            "set Options.Scope = Recorded, or choose",
		"pass --decimal comma if 1,234 is less":      `set Reading.Decimal = "comma" if 1,234 is less`,
		"or pass --certificate":                      "or give Workflow.Verify the certificate's path",
		"scrim audit --hide names the leak":          "Workflow.Audit names the leak",
		`column "a --force" of x--runs.csv is empty`: `column "a --force" of x--runs.csv is empty`,
	} {
		got := reword(program)
		if got != library {
			t.Errorf("%q becomes %q, want %q", program, got, library)
		}
	}
}

// programOnly has the folders whose text never reaches a user of the library.
var programOnly = []string{"cmd", "bench", "scripts", "testdata", "testkit", "draft", "report"}

// othersFlags are flags of other programs, which the search for credentials looks for. They are no messages.
var othersFlags = []string{"--user"}

// TestNoMessageNamesAFlag rewords every string in the code that the library can run.
func TestNoMessageNamesAFlag(t *testing.T) {
	flag := regexp.MustCompile(`(^|[ (])(--[a-z][a-z-]+|-o\b)`)
	// These commands have no counterpart in the library, so a hint may name them whole.
	command := regexp.MustCompile(`(cwltool|scrim init)( --[a-z-]+)+`)
	reworded := 0
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains(programOnly, entry.Name()):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || path == "wording.go":
			return nil
		}
		for _, text := range stringsIn(t, path) {
			message := reword(text)
			if message != text {
				reworded++
			}
			left := flag.FindString(command.ReplaceAllString(message, ""))
			if left != "" && !slices.Contains(othersFlags, text) {
				t.Errorf("%s: add %q to libraryWords in wording.go, for %q", path, strings.TrimSpace(left), text)
			}
		}
		return nil
	})
	if err != nil || reworded < 20 {
		t.Errorf("only %d messages were reworded: %v", reworded, err)
	}
}

func stringsIn(t *testing.T, path string) []string {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	ast.Inspect(file, func(n ast.Node) bool {
		if literal, ok := n.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			text, _ := strconv.Unquote(literal.Value)
			texts = append(texts, text)
		}
		return true
	})
	return texts
}

func TestViewHasEveryFactOfTheSummary(t *testing.T) {
	for field := range reflect.TypeFor[release.Summary]().Fields() {
		_, ok := reflect.TypeFor[View]().FieldByName(field.Name)
		if !ok && field.Name != "Version" && field.Name != "Workflow" {
			t.Errorf("add %s to View, and set it in viewOf", field.Name)
		}
	}
}
