// Package spec reads a workflow file into the model. It reports all of a file's
// problems at once, each with its line and a remedy.
package spec

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	slashpath "path"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table"
)

// version is the format that this program reads. A file that names none has it.
const version = 1

// maxFile is the largest workflow file, in bytes.
const maxFile = 64 << 20

// Options changes how a file is read.
type Options struct {
	Gamma value.Count // if above zero, replaces the file's default
	// ReadTable reads a lookup table's file, and returns the items' values in
	// each row, with the row's line.
	ReadTable func(path string, items []model.Item) (rows [][]value.Value, lines []int, err error)
	// OnReading, if set, is told what the file says under reading:, before any table is read.
	OnReading func(table.Reading)

	fsys fs.FS // where paths lead; nil for the disk
}

// Load reads the workflow file at path.
func Load(path string, o Options) (*model.Workflow, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	return Read(path, file, o)
}

// LoadFS reads the workflow file at path in fsys. Its runs and lookup tables are then named by
// their paths in fsys, with slashes, and that is what Options.ReadTable is given.
func LoadFS(fsys fs.FS, path string, o Options) (*model.Workflow, error) {
	file, err := fsys.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	o.fsys = fsys
	return Read(path, file, o)
}

// Read reads a workflow file from r. Messages call it path, and paths in it are relative to path's folder.
func Read(path string, r io.Reader, o Options) (*model.Workflow, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFile+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	return Parse(path, data, o)
}

func unreadable(path string, err error) error {
	reason := err
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		reason = pathError.Err
	}
	return diag.Place{File: path}.Errorf("cannot read the workflow file: %v", reason).Because(err).
		Hint("give the path of a workflow file; scrim init drafts one from your runs")
}

// Parse reads a workflow file's content. Paths in it are relative to path's folder.
func Parse(path string, data []byte, o Options) (*model.Workflow, error) {
	l := &loader{path: path, options: o, items: map[string]int{}, demanded: map[int]bool{}}
	l.w = &model.Workflow{Files: []string{path}}
	root, err := l.document(data)
	if err != nil {
		return nil, err
	}
	l.top(root)
	if len(l.w.Steps) > 0 && l.checkPairs() {
		l.problems = append(l.problems, l.w.Link()...)
		l.checkDemands()
	}
	if err := l.report(); err != nil {
		return nil, err
	}
	return l.w, nil
}

type loader struct {
	path     string
	options  Options
	w        *model.Workflow
	items    map[string]int
	problems diag.List
	// How much of the limits on memory is used.
	terms, messageBytes int
	demanded            map[int]bool // the items that have a demand of their own
	ceiling             *float64     // the file's own max_learned
	banded              []banded
	// unsure has the items whose domain could not be read. Functions of them are
	// not checked, as that would only repeat the problem in other words.
	unsure map[int]bool
}

func (l *loader) top(root *yaml.Node) {
	f := l.fields(root, "the workflow file", topKeys...)
	if f == nil {
		return
	}
	if n, ok := f["version"]; ok && value.Parse(n.Value) != value.Num(version) {
		l.problems = nil // a later version may well have other keys
		l.fail(n, "this program reads version %d of the workflow file, not %q", version, n.Value).
			Hint("write version: %d, or upgrade scrim", version)
		return
	}
	l.w.Name = strings.TrimSuffix(filepath.Base(l.path), filepath.Ext(l.path))
	if n, ok := f["name"]; ok {
		l.w.Name, _ = l.text(n, "name")
	}
	if n, ok := f["runs"]; ok {
		l.runs(n)
	}
	if n, ok := f["reading"]; ok {
		l.reading(n)
	}
	gamma := l.options.Gamma
	if n, ok := f["gamma"]; ok {
		gamma = cmp.Or(gamma, l.count(n, "gamma"))
	}
	if n, ok := f["data"]; ok {
		for _, e := range l.entries(n, "data") {
			l.item(e)
		}
	}
	l.ceiling = l.maxLearned(f, nil)
	if n, ok := f["steps"]; ok {
		l.steps(n, gamma)
	} else if len(l.demanded) == 0 {
		l.fail(root, "the workflow has no steps").Hint("add steps:, each with its visibility, inputs and outputs")
		return
	}
	l.applyTolerances()
	l.placeDemands()
	l.checkColumns()
	l.checkCosts()
	l.bands()
}

func (l *loader) runs(n *yaml.Node) {
	for _, entry := range oneOrMore(n) {
		if location, ok := l.text(entry, "runs"); ok {
			l.w.Runs = append(l.w.Runs, l.locate(location))
		}
	}
}

// locate resolves a location against the workflow file's folder.
func (l *loader) locate(location string) string {
	if location == "-" || strings.Contains(location, "://") || filepath.IsAbs(location) {
		return location
	}
	if l.options.fsys != nil {
		return slashpath.Join(slashpath.Dir(l.path), strings.ReplaceAll(location, `\`, "/"))
	}
	path := filepath.Join(filepath.Dir(l.path), location)
	if _, err := os.Stat(path); err != nil && strings.Contains(location, `\`) {
		return filepath.Join(filepath.Dir(l.path), strings.ReplaceAll(location, `\`, "/")) // written on Windows
	}
	return path
}
