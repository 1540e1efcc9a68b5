package provenance

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// collection is the provenance at some locations. Only metadata is in memory.
type collection struct {
	*record.Set
	format format.Format
	units  []unit
	unitOf []int    // by run
	beside []string // the files that documents led to
	opened *archive.Archive
}

// Progress is told how far a long task has come. It may be nil.
type Progress func(task string, done, total int64)

func (p Progress) report(task string, done, total int) {
	if p != nil {
		p(task, int64(done), int64(total))
	}
}

// Read returns the provenance, or the CWL definition, at some locations.
func Read(ctx context.Context, locations []string, progress Progress) (*record.Source, error) {
	c, err := load(ctx, locations, progress)
	if err != nil {
		return nil, err
	}
	return &record.Source{
		Set:      c.Set,
		At:       c.units[0].place(),
		Paths:    c.paths(),
		Title:    c.format.Info().Title,
		Executed: !c.format.Info().Definition,
	}, nil
}

func load(ctx context.Context, locations []string, progress Progress) (*collection, error) {
	units, err := locate(locations)
	if err != nil {
		return nil, err
	}
	c := &collection{format: units[0].format, units: units}
	defer c.close()
	reader := c.format.NewReader()
	for i, u := range units {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		in, err := c.input(u)
		if err != nil {
			return nil, err
		}
		runs, err := reader.Add(in)
		if err != nil {
			return nil, withoutCredentials(err)
		}
		c.unitOf = append(c.unitOf, slices.Repeat([]int{i}, runs)...)
		progress.report("reading packages", i+1, len(units))
	}
	c.Set, err = reader.Finish()
	return c, withoutCredentials(err)
}

// input opens a unit for its format to read.
func (c *collection) input(u unit) (format.Input, error) {
	in := format.Input{At: u.place()}
	a, err := c.open(u)
	info := u.format.Info()
	switch {
	case err != nil:
	case info.IsPackage() && !a.Has(info.MainFile):
		err = u.place().Errorf("this looks like a package (%s), but it has no %s", info.Name, info.MainFile).
			Hint("give the package whole, as its engine wrote it; " +
				"if it is a folder of tables, name them, as in FOLDER/*.csv")
	case info.IsPackage():
		in.Package = a
	case a != nil:
		in.Document, err = a.Document(u.inside)
	default:
		in.Document, err = archive.Document(u.path)
		// A file that the user named is their own, so it may refer to files anywhere on the disk.
		in.Beside = func(name string) ([]byte, error) {
			path := filepath.Join(filepath.Dir(u.path), filepath.FromSlash(name))
			c.beside = append(c.beside, path)
			return archive.Document(path)
		}
	}
	return in, err
}

// open returns a package, or the folder or zip that a document is in, or nil for
// a document by itself. It stays open until another is opened, as one zip may
// hold thousands.
func (c *collection) open(u unit) (*archive.Archive, error) {
	isPackage := u.format.Info().IsPackage()
	if !isPackage && u.inside == "" {
		return nil, nil
	}
	if c.opened == nil || c.opened.At.File != u.path {
		c.close()
		opened, err := archive.Open(u.path)
		if err != nil {
			return nil, err
		}
		c.opened = opened
	}
	if isPackage && u.inside != "" {
		return c.opened.Sub(u.inside), nil
	}
	return c.opened, nil
}

func (c *collection) close() {
	if c.opened != nil {
		c.opened.Close()
		c.opened = nil
	}
}

// paths lists the files and folders that were read.
func (c *collection) paths() []string {
	paths := slices.Clone(c.beside)
	for _, u := range c.units {
		if isFile(u.path) {
			paths = append(paths, u.path)
		} else {
			paths = append(paths, u.place().File)
		}
	}
	return slices.Compact(paths)
}
