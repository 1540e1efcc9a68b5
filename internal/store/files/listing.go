package files

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// listing is the files that some locations stand for.
type listing struct {
	files []*file
	paths []string // those files, and the folders that were named
	globs []glob
	taken map[string]bool
	input *store.Input
}

// glob is a pattern below a folder whose name is taken as it is.
type glob struct{ folder, pattern string }

func list(locations []string, o store.Options) (listing, error) {
	l := listing{input: o.Input, taken: map[string]bool{}}
	for _, location := range locations {
		if err := l.add(location, o.Options); err != nil {
			return l, err
		}
	}
	// Jobs leave empty parts, which have no header to read.
	filled := slices.DeleteFunc(slices.Clone(l.files), func(f *file) bool { return f.size == 0 })
	if len(filled) > 0 {
		l.files = filled
	}
	return l, nil
}

func (l *listing) add(location string, o table.Options) error {
	switch info, err := os.Stat(location); {
	case location == store.Stream:
	case err != nil && strings.ContainsAny(location, "*?["):
		return l.addGlob(location, o)
	case err == nil && info.IsDir():
		return l.addFolder(location, o)
	}
	return l.addFile(location, true)
}

func (l *listing) addFile(path string, named bool) error {
	f, err := lone(path, l.input)
	key := filepath.Clean(path)
	if err != nil || l.taken[key] {
		return err
	}
	f.named = named
	l.taken[key] = true
	l.files = append(l.files, f)
	switch {
	case path != store.Stream:
		l.paths = append(l.paths, path)
	case l.input == nil:
		l.paths = append(l.paths, "/dev/stdin") // which may be redirected from a file
	}
	return nil
}

// incidental reports whether a name is of what systems and jobs leave beside
// parts, such as .DS_Store and _SUCCESS.
func incidental(name string) bool {
	return name[0] == '.' || name[0] == '_' || strings.HasPrefix(name, "~$") ||
		strings.HasSuffix(name, certificate.Suffix)
}

func (l *listing) addGlob(location string, o table.Options) error {
	g := glob{folder: location}
	for {
		g = glob{folder: filepath.Dir(g.folder), pattern: filepath.Join(filepath.Base(g.folder), g.pattern)}
		if _, err := os.Stat(g.folder); err == nil || g.folder == filepath.Dir(g.folder) {
			break
		}
	}
	names, _ := fs.Glob(os.DirFS(g.folder), filepath.ToSlash(g.pattern))
	if !incidental(filepath.Base(g.pattern)) {
		names = slices.DeleteFunc(names, func(name string) bool { return incidental(filepath.Base(name)) })
	}
	if len(names) == 0 {
		return diag.Place{File: location}.Errorf("no file matches this pattern").Because(fs.ErrNotExist).
			Hint("check the path; * and ? match within one folder")
	}
	l.globs = append(l.globs, g)
	for _, name := range names {
		path := filepath.Join(g.folder, name)
		if _, err := os.Stat(path); err != nil {
			return unreadable(path, err)
		}
		if err := l.add(path, o); err != nil {
			return err
		}
	}
	return nil
}

// Matching returns the pattern that would find a file at path, or "".
func (l *listing) Matching(path string) string {
	path, _ = filepath.Abs(path)
	for _, g := range l.globs {
		folder, _ := filepath.Abs(g.folder)
		if below, err := filepath.Rel(folder, path); err == nil && filepath.IsLocal(below) {
			match, _ := filepath.Match(g.pattern, below)
			if match {
				return filepath.Join(g.folder, g.pattern)
			}
		}
	}
	return ""
}

// addFolder adds the table files in and below a folder, in the order of their
// names. Where none has a table's extension, all files are taken for tables.
func (l *listing) addFolder(folder string, o table.Options) error {
	var tables, others []string
	var shown []string // the others, as a message may name them
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(folder, name)
		if err != nil {
			return unreadable(path, err)
		}
		format, _ := table.ByExtension(name)
		switch {
		case name == ".":
		case entry.IsDir() && incidental(entry.Name()) && !strings.Contains(entry.Name(), "="):
			return fs.SkipDir
		case entry.IsDir() || incidental(entry.Name()):
		case format != nil && !strings.EqualFold(filepath.Ext(name), ".txt"):
			tables = append(tables, path)
		default:
			others = append(others, path)
			shown = append(shown, withoutValues(path))
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case len(tables)+len(others) == 0:
		return diag.Place{File: folder}.Errorf("the folder has no table file").
			Hint("name the file or folder that holds the runs")
	case len(tables) == 0:
		tables = others
	case len(others) > 0:
		o.Notify("%s: left out what is not named as a table file: %s", folder, diag.Some(shown, 5))
	}
	l.paths = append(l.paths, folder)
	for _, path := range tables {
		if err := l.addFile(path, false); err != nil {
			return err
		}
	}
	return nil
}
