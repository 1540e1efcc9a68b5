package provenance

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/bag"
	"github.com/scrim/scrim/internal/store/provenance/crate"
	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/lineage"
	"github.com/scrim/scrim/internal/store/provenance/provjson"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// collection is the provenance at some locations. Only metadata is in memory.
type collection struct {
	format format
	units  []unit
	*record.Set
	origin []int           // by run: its unit
	events *lineage.Events // of OpenLineage, which has a graph and no runs
	opened *archive.Archive
	parts  []string // the files that a CWL file led to
}

type progress func(task string, done, total int64)

// Read returns the provenance, or the CWL definition, at some locations.
func Read(ctx context.Context, locations []string, report progress) (*record.Source, error) {
	c, err := load(ctx, locations, report)
	if err != nil {
		return nil, err
	}
	return &record.Source{
		Set:      c.Set,
		At:       c.units[0].place(),
		Paths:    c.paths(),
		Title:    formatNames[c.format],
		Executed: c.format != cwlFormat,
	}, nil
}

var formatNames = map[format]string{
	crateFormat: "RO-Crate metadata", bagFormat: "CWLProv", provFormat: "PROV-JSON", lineageFormat: "OpenLineage events", cwlFormat: "a CWL file",
}

func load(ctx context.Context, locations []string, report progress) (*collection, error) {
	units, err := locate(locations)
	if err != nil {
		return nil, err
	}
	c := &collection{format: units[0].format, units: units}
	defer c.close()
	if c.format == cwlFormat {
		return c, c.define()
	}
	if c.format == lineageFormat {
		c.events = &lineage.Events{}
	}
	var traces []*record.Trace
	for i, u := range units {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		more, err := c.read(u)
		if err != nil {
			return nil, err
		}
		for _, t := range more {
			if len(traces) > 0 && t.Process != nil && traces[0].Process != nil && t.Process.ID == traces[0].Process.ID {
				t.Process = traces[0].Process // one copy serves for all
			}
			traces, c.origin = append(traces, t), append(c.origin, i)
		}
		if report != nil {
			report("reading packages", int64(i+1), int64(len(units)))
		}
	}
	if c.events != nil {
		c.Set = &record.Set{}
		c.Graph, err = c.events.Graph(units[0].place())
		return c, err
	}
	c.Set, err = record.Join(traces)
	return c, err
}

func (c *collection) read(u unit) ([]*record.Trace, error) {
	a, err := c.open(u)
	if err != nil {
		return nil, err
	}
	if main := u.format.mainFile(); main != "" && !a.Has(main) {
		return nil, u.place().Errorf("this looks like a package (%s), but it has no %s", u.format, main).
			Hint("give the package whole, as its engine wrote it; if it is a folder of tables, name them, as in FOLDER/*.csv")
	}
	switch u.format {
	case crateFormat:
		return crate.Read(a)
	case bagFormat:
		t, err := bag.Read(a)
		return []*record.Trace{t}, err
	}
	var data []byte
	if a == nil {
		data, err = archive.Document(u.path)
	} else {
		data, err = a.Document(u.inside)
	}
	if err != nil {
		return nil, err
	}
	if u.format == provFormat {
		doc, err := record.Decode(u.place(), data)
		if err != nil {
			return nil, err
		}
		return provjson.Read(u.place(), record.Map(doc))
	}
	values, err := record.DecodeAll(u.place(), data)
	for i := 0; err == nil && i < len(values); i++ {
		err = c.events.Add(u.place(), values[i])
	}
	return nil, err
}

// open returns a package, or the folder or zip that a document is in, or nil for
// a document by itself. It stays open until another is opened, as one zip may
// hold thousands.
func (c *collection) open(u unit) (*archive.Archive, error) {
	isPackage := u.format.mainFile() != ""
	if !isPackage && u.inside == "" {
		return nil, nil
	}
	if c.opened == nil || c.opened.At.File != u.path {
		c.close()
		var err error
		if c.opened, err = archive.Open(u.path); err != nil {
			return nil, err
		}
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

// define reads a CWL file. It is the user's own, so it may refer to files anywhere on the disk.
func (c *collection) define() error {
	u := c.units[0]
	if len(c.units) > 1 {
		return c.units[1].place().Errorf("only one CWL file can be read").Hint("give the main workflow; the files that it runs are found from it")
	}
	files := func(name string) ([]byte, error) {
		path := filepath.Join(filepath.Dir(u.path), filepath.FromSlash(name))
		c.parts = append(c.parts, path)
		return archive.Document(path)
	}
	p, _, err := cwl.Read(u.place(), files, filepath.Base(u.path))
	if err != nil {
		return err
	}
	if !p.Workflow {
		p = record.Alone(p, p.Name)
	}
	c.Set, err = record.Define(u.place(), p)
	return err
}

// paths lists the files and folders that were read.
func (c *collection) paths() []string {
	paths := slices.Clone(c.parts)
	for _, u := range c.units {
		if isFile(u.path) {
			paths = append(paths, u.path)
		} else {
			paths = append(paths, u.place().File)
		}
	}
	return slices.Compact(paths)
}
