// Package layers_test holds the whole source tree to the rules of CONTRIBUTING.md: which
// package may import which, and how code is laid out.
package layers_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/scrim/scrim/internal/testkit"
)

// sourceFile is one Go file of the project.
type sourceFile struct {
	path   string // from the top of the checkout, with slashes
	text   string
	syntax *ast.File
}

var positions = token.NewFileSet()

var parseTree = sync.OnceValues(func() ([]sourceFile, error) {
	var files []sourceFile
	tree := os.DirFS(testkit.Root())
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && path != "." && (name[0] == '.' || name == "testdata" || name == "node_modules") {
			return fs.SkipDir
		}
		if !strings.HasSuffix(name, ".go") {
			return nil
		}
		text, err := fs.ReadFile(tree, path)
		if err != nil {
			return err
		}
		syntax, err := parser.ParseFile(positions, path, text, parser.SkipObjectResolution)
		files = append(files, sourceFile{path: path, text: string(text), syntax: syntax})
		return err
	})
	return files, err
})

// sourceFiles returns every Go file, whatever its build tags.
func sourceFiles(t *testing.T) []sourceFile {
	t.Helper()
	files, err := parseTree()
	if err != nil || len(files) == 0 {
		t.Fatalf("found %d source files: %v", len(files), err)
	}
	return files
}
