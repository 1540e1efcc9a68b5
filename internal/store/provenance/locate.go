package provenance

import (
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// unit is one package, or one document.
type unit struct {
	format format.Format
	path   string // a file, a folder or a zip
	inside string // where it is in that folder or zip, unless it is all of it
}

func (u unit) place() diag.Place { return diag.Place{File: filepath.Join(u.path, u.inside)} }

// Claims reports whether there is provenance at a location.
func Claims(location string) bool {
	if strings.Contains(location, "://") {
		return false
	}
	paths := expand(location)
	if len(paths) == 0 {
		return false
	}
	units, _ := unitsAt(paths[0])
	// No table is a zip, so the user should hear what is wrong with one as a package.
	return len(units) > 0 || isZip(paths[0]) || isFile(filepath.Join(paths[0], record.Certificate))
}

// expand returns the paths that a location stands for: itself, or what it matches as a glob.
func expand(location string) []string {
	if _, err := os.Stat(location); err == nil {
		return []string{location}
	}
	paths, _ := filepath.Glob(location)
	slices.SortFunc(paths, record.Natural)
	return paths
}

func isZip(path string) bool { return strings.EqualFold(filepath.Ext(path), ".zip") }

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isDocument(name string) bool {
	return slices.Contains([]string{".json", ".jsonl", ".ndjson", ".provjson"}, strings.ToLower(filepath.Ext(name)))
}

// locate returns the packages and documents at some locations, all of one format.
func locate(locations []string) ([]unit, error) {
	var all []unit
	seen := map[diag.Place]bool{}
	for _, location := range locations {
		units, err := unitsMatching(location, len(locations) > 1)
		if err != nil {
			return nil, err
		}
		for _, u := range units {
			if len(all) > 0 && u.format != all[0].format {
				first := all[0]
				return nil, u.place().
					Errorf("this is %s, but %s is %s", nameOf(u.format), first.place(), nameOf(first.format)).
					Hint("give runs of one format at a time")
			}
			if !seen[u.place()] {
				seen[u.place()] = true
				all = append(all, u)
			}
		}
	}
	if all == nil {
		return nil, diag.Place{File: locations[0]}.Errorf("there is no provenance here").Hint("check the path")
	}
	return all, nil
}

// unitsMatching returns the units at one location, which may be a glob, or one of several.
func unitsMatching(location string, several bool) ([]unit, error) {
	paths := expand(location)
	if len(paths) == 0 {
		return nil, diag.Place{File: location}.Errorf("there is nothing here").Hint("check the path").
			Because(fs.ErrNotExist)
	}
	var all []unit
	for _, path := range paths {
		if strings.HasSuffix(path, certificate.Suffix) && (several || len(paths) > 1) {
			continue // a glob over a view also matches its certificate
		}
		units, err := unitsAt(filepath.Clean(path))
		if err != nil {
			return nil, err
		}
		if len(units) == 0 {
			return nil, diag.Place{File: path}.
				Errorf("this is not an RO-Crate, a CWLProv bag, PROV-JSON or OpenLineage").
				Hint("leave it out of the runs")
		}
		all = append(all, units...)
	}
	return all, nil
}

// unitsAt returns what a path is, or else what it holds.
func unitsAt(path string) ([]unit, error) {
	if isFile(path) && !isZip(path) {
		return unitsOfFile(path), nil
	}
	a, err := archive.Open(path)
	if err != nil {
		return nil, err
	}
	defer a.Close()
	units, err := unitsIn(a, path, "")
	slices.SortStableFunc(units, func(a, b unit) int { return record.Natural(a.place().File, b.place().File) })
	return units, err
}

// unitsIn looks at one folder of the folder or zip at location. At the top, it
// also looks into the folders and zips there.
func unitsIn(a *archive.Archive, location, folder string) ([]unit, error) {
	whole := findFormat(func(f format.Info) bool { return f.IsPackage() && a.Has(f.MainFile) })
	if whole != nil {
		return []unit{{format: whole, path: location, inside: folder}}, nil
	}
	entries, err := a.List(".")
	if err != nil {
		return nil, err
	}
	l := &listing{archive: a, location: location, folder: folder}
	for _, entry := range entries {
		if err := l.add(entry); err != nil {
			return nil, err
		}
	}
	return l.units(), nil
}

// listing sorts the entries of a folder that is not itself a package.
type listing struct {
	archive          *archive.Archive
	location, folder string

	found   []unit
	unknown []unit // JSON documents of no known format
	damaged []unit // packages that have lost their main file
}

func (l *listing) add(entry fs.DirEntry) error {
	name := entry.Name()
	switch {
	case strings.HasPrefix(name, ".") || strings.HasSuffix(name, certificate.Suffix):
		return nil
	case isDocument(name) && !entry.IsDir():
		return l.addDocument(name)
	case l.folder == "" && (!entry.Type().IsRegular() || isZip(name)):
		return l.addContainer(name)
	}
	return nil
}

func (l *listing) addDocument(name string) error {
	head := &headWriter{}
	if err := l.archive.Copy(head, name); err != nil && err != io.EOF {
		return err
	}
	u := unit{format: recognise(head.data), path: l.location, inside: path.Join(l.folder, name)}
	if u.format == nil {
		l.unknown = append(l.unknown, u)
	} else {
		l.found = append(l.found, u)
	}
	return nil
}

// addContainer adds what a folder or a zip holds.
func (l *listing) addContainer(name string) error {
	info, err := l.archive.Stat(name)
	if info == nil {
		return err
	}
	var units []unit
	if info.IsDir() {
		folder := l.archive.Sub(name)
		units, err = unitsIn(folder, l.location, name)
		if units == nil {
			l.damaged = append(l.damaged, unit{format: formatOfRemnants(folder), path: l.location, inside: name})
		}
	} else if isZip(name) && !isFile(l.location) {
		units, err = unitsAt(filepath.Join(l.location, name))
	}
	l.found = append(l.found, units...)
	return err
}

// units returns what is to be read. What looks damaged is read too, so that the
// user hears what is wrong with it, and no run or link is lost in silence.
func (l *listing) units() []unit {
	if l.found == nil {
		f := formatOfRemnants(l.archive)
		if f == nil || l.folder != "" {
			return nil
		}
		return []unit{{format: f, path: l.location}}
	}
	units := l.found
	f := units[0].format
	if f.Info().Partial {
		for _, u := range l.unknown {
			u.format = f
			units = append(units, u)
		}
	}
	for _, u := range l.damaged {
		if u.format == f {
			units = append(units, u)
		}
	}
	return units
}

// formatOfRemnants returns the format of a package that has lost its main file, or nil.
func formatOfRemnants(a *archive.Archive) format.Format {
	return findFormat(func(f format.Info) bool { return slices.ContainsFunc(f.Remnants, a.Has) })
}

// unitsOfFile returns the package whose main file is at path, or the document there, or nothing.
func unitsOfFile(path string) []unit {
	f := findFormat(func(f format.Info) bool { return f.MainFile == filepath.Base(path) })
	if f != nil {
		return []unit{{format: f, path: filepath.Dir(path)}}
	}
	f = findFormat(func(f format.Info) bool {
		return f.Extension != "" && strings.EqualFold(f.Extension, filepath.Ext(path))
	})
	if f == nil && isDocument(path) {
		f = recognise(headOf(path))
	}
	if f == nil {
		return nil
	}
	return []unit{{format: f, path: path}}
}

// recognise tells provenance from other JSON, such as a table of runs, by its start.
func recognise(head []byte) format.Format {
	return findFormat(func(f format.Info) bool { return f.Recognises != nil && f.Recognises(head) })
}

const headSize = 256 << 10

// headOf returns the start of a file, or nothing if it cannot be read.
func headOf(path string) []byte {
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, headSize))
	return head
}

// headWriter keeps the start of a file, then stops the copy.
type headWriter struct{ data []byte }

func (h *headWriter) Write(p []byte) (int, error) {
	h.data = append(h.data, p...)
	if len(h.data) >= headSize {
		return len(p), io.EOF
	}
	return len(p), nil
}
