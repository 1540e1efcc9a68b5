package crate

import (
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// Metadata is the file that makes a folder a crate.
const Metadata = "ro-crate-metadata.json"

// Format is Workflow Run RO-Crate.
type Format struct{}

// Info implements format.Format.
func (Format) Info() format.Info {
	return format.Info{
		Name:          "ro-crate",
		Title:         "RO-Crate metadata",
		MainFile:      Metadata,
		Remnants:      []string{"packed.cwl", "ro-crate-preview.html", "ro-crate-metadata.jsonld"},
		TableSuffixes: []string{".crate.zip"},
	}
}

// NewReader implements format.Format.
func (Format) NewReader() format.Reader {
	return format.TraceReader(func(in format.Input) ([]*record.Trace, error) { return read(in.Package) })
}
