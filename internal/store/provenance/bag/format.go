// Package bag reads and writes CWLProv research objects, which are BagIt bags.
package bag

import (
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// Format is CWLProv.
type Format struct{}

// Info implements format.Format.
func (Format) Info() format.Info {
	return format.Info{Name: "cwlprov", Title: "CWLProv", MainFile: Primary, Remnants: []string{"bagit.txt"}}
}

// NewReader implements format.Format.
func (Format) NewReader() format.Reader {
	return format.TraceReader(func(in format.Input) ([]*record.Trace, error) {
		trace, err := read(in.Package)
		return []*record.Trace{trace}, err
	})
}

// NewWriter implements format.Format. A bag holds exactly one run.
func (Format) NewWriter(out format.Files, p format.Publication) (format.Writer, error) {
	return &writer{
		out:         out,
		Publication: p,
		data:        map[string]format.Digests{},
		tags:        map[string]format.Digests{},
	}, nil
}
