// Package provenance lets Scrim take its runs from the packages that workflow
// engines write, and publish a view as a package of the same kind.
//
// The formats are in the packages below this one, and the model that they share
// is in record.
package provenance

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store/lazy"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/bag"
	"github.com/scrim/scrim/internal/store/provenance/crate"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// format is a kind of provenance, by the name that a certificate gives it.
type format string

const (
	crateFormat   format = "ro-crate"
	bagFormat     format = "cwlprov"
	provFormat    format = "prov-json"
	lineageFormat format = "openlineage"
	cwlFormat     format = "cwl"
)

// unit is one package, or one document.
type unit struct {
	format format
	path   string // a file, a folder or a zip
	inside string // where it is in that folder or zip, unless it is all of it
}

// mainFile returns the file without which a package cannot be read, or nothing for a document.
func (f format) mainFile() string {
	switch f {
	case bagFormat:
		return bag.Primary
	case crateFormat:
		return crate.Metadata
	}
	return ""
}

// remains returns the format of a package that has lost its main file, if a folder looks like one.
func remains(a *archive.Archive) format {
	switch {
	case a.Has("bagit.txt"):
		return bagFormat
	case slices.ContainsFunc([]string{"packed.cwl", "ro-crate-preview.html", "ro-crate-metadata.jsonld"}, a.Has):
		return crateFormat
	}
	return ""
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

// locate returns the packages and documents at some locations, all of one format.
func locate(locations []string) ([]unit, error) {
	var all []unit
	seen := map[diag.Place]bool{}
	for _, location := range locations {
		paths := expand(location)
		if len(paths) == 0 {
			return nil, diag.Place{File: location}.Errorf("there is nothing here").Hint("check the path")
		}
		for _, path := range paths {
			if strings.HasSuffix(path, certificate.Suffix) && len(paths)+len(locations) > 2 {
				continue // a glob over a view also matches its certificate
			}
			units, err := unitsAt(filepath.Clean(path))
			if err != nil {
				return nil, err
			}
			if len(units) == 0 {
				return nil, diag.Place{File: path}.Errorf("this is not an RO-Crate, a CWLProv bag, PROV-JSON or OpenLineage").Hint("leave it out of the runs")
			}
			for _, u := range units {
				if len(all) > 0 && u.format != all[0].format {
					return nil, u.place().Errorf("this is %s, but %s is %s", u.format, all[0].place(), all[0].format).Hint("give runs of one format at a time")
				}
				if !seen[u.place()] {
					seen[u.place()], all = true, append(all, u)
				}
			}
		}
	}
	if all == nil {
		return nil, diag.Place{File: locations[0]}.Errorf("there is no provenance here").Hint("check the path")
	}
	return all, nil
}

// unitsAt returns what a path is, or else what it holds.
func unitsAt(path string) ([]unit, error) {
	if isFile(path) && !isZip(path) {
		return fileUnits(path), nil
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
	switch {
	case a.Has(bag.Primary):
		return []unit{{bagFormat, location, folder}}, nil
	case a.Has(crate.Metadata):
		return []unit{{crateFormat, location, folder}}, nil
	}
	entries, err := a.List(".")
	if err != nil {
		return nil, err
	}
	var units, unknown, damaged []unit
	for _, e := range entries {
		var more []unit
		switch name := e.Name(); {
		case strings.HasPrefix(name, ".") || strings.HasSuffix(name, certificate.Suffix):
		case isDocument(name) && !e.IsDir():
			head := &headWriter{}
			if err := a.Copy(head, name); err != nil && err != io.EOF {
				return nil, err
			}
			if f := sniff(head.data); f != "" {
				more = []unit{{f, location, path.Join(folder, name)}}
			} else {
				unknown = append(unknown, unit{lineageFormat, location, path.Join(folder, name)})
			}
		case folder == "" && (!e.Type().IsRegular() || isZip(name)):
			var info fs.FileInfo
			if info, err = a.Stat(name); info != nil && info.IsDir() {
				if more, err = unitsIn(a.Sub(name), location, name); more == nil && remains(a.Sub(name)) != "" {
					damaged = append(damaged, unit{remains(a.Sub(name)), location, name})
				}
			} else if info != nil && isZip(name) && !isFile(location) {
				more, err = unitsAt(filepath.Join(location, name))
			}
		}
		if err != nil {
			return nil, err
		}
		units = append(units, more...)
	}
	// To pass over a damaged event would be to lose a link, so among events all JSON must be one.
	if len(units) > 0 && units[0].format == lineageFormat {
		units = append(units, unknown...)
	}
	// Nor is a damaged package passed over: reading it says what it lacks.
	for _, u := range damaged {
		if len(units) > 0 && units[0].format == u.format {
			units = append(units, u)
		}
	}
	if units == nil && folder == "" && remains(a) != "" {
		units = []unit{{format: remains(a), path: location}}
	}
	return units, nil
}

func fileUnits(path string) []unit {
	switch {
	case filepath.Base(path) == crate.Metadata:
		return []unit{{format: crateFormat, path: filepath.Dir(path)}}
	case strings.EqualFold(filepath.Ext(path), ".cwl"):
		return []unit{{format: cwlFormat, path: path}}
	case !isDocument(path):
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, headSize))
	if found := sniff(head); found != "" {
		return []unit{{format: found, path: path}}
	}
	return nil
}

func isDocument(name string) bool {
	return slices.Contains([]string{".json", ".jsonl", ".ndjson", ".provjson"}, strings.ToLower(filepath.Ext(name)))
}

const headSize = 256 << 10

// headWriter keeps the start of a file, then stops the copy.
type headWriter struct{ data []byte }

func (h *headWriter) Write(p []byte) (int, error) {
	if h.data = append(h.data, p...); len(h.data) >= headSize {
		return len(p), io.EOF
	}
	return len(p), nil
}

var (
	eventSigns = []*regexp.Regexp{regexp.MustCompile(`"(job|dataset|run)"\s*:\s*\{`), regexp.MustCompile(`"eventTime"\s*:`), regexp.MustCompile(`"(namespace|runId)"\s*:`)}
	provSign   = lazy.Regexp(`"(entity|activity|bundle|used|wasGeneratedBy)"\s*:\s*\{`)
)

// sniff tells provenance from other JSON, such as a table of runs, by its start.
func sniff(head []byte) format {
	switch {
	case bytes.Contains(head, []byte(`"eventTime"`)) && !slices.ContainsFunc(eventSigns, func(r *regexp.Regexp) bool { return !r.Match(head) }):
		return lineageFormat
	case (bytes.Contains(head, []byte(`"prov:`)) || bytes.Contains(head, []byte(`"prefix"`))) && provSign().Match(head):
		return provFormat
	}
	return ""
}
