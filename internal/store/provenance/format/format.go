// Package format is the interface that every provenance format implements.
//
// A format reads its files into the neutral model of package record, and writes what
// that model's redaction has let through. It decides nothing about what is hidden.
package format

import (
	"io"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// Format is one way to store provenance.
type Format interface {
	Info() Info
	// NewReader returns a reader for the runs of one workflow.
	NewReader() Reader
	// NewWriter starts one package or document of a view.
	NewWriter(out Files, p Publication) (Writer, error)
}

// Info says how a format is named and recognised.
type Info struct {
	Name  string // in certificates and flags, such as "ro-crate"
	Title string // in sentences

	// MainFile is the file that makes a folder a package of this format. It is empty
	// for a format whose provenance is a single document.
	MainFile string
	// Remnants are files by which a package that has lost its main file is recognised.
	Remnants []string
	// Recognises reports whether a JSON document that starts with head is of this format.
	// It is nil for a format of packages.
	Recognises func(head []byte) bool
	// Extension is set for a format that is recognised by the end of a file's name.
	Extension string

	// Definition is set for a format that defines a workflow and records no run.
	Definition bool
	// Partial is set if a document has only some of a workflow's links. Passing over
	// a damaged one would lose links, so all JSON files beside one must be readable.
	Partial bool
	// TableSuffixes are the endings of a name under which a table of runs is published
	// in this format. It is nil if a table cannot be.
	TableSuffixes []string
}

// IsPackage reports whether the format's provenance is a folder, and not a single file.
func (i Info) IsPackage() bool { return i.MainFile != "" }

// Input is one package or document.
type Input struct {
	At diag.Place
	// Package has the files of a package. It is nil for a document.
	Package *archive.Archive
	// Document is the content of a document.
	Document []byte
	// Beside reads a file by its path from a document's own folder.
	Beside func(name string) ([]byte, error)
}

// Reader joins packages or documents into the runs of one workflow.
type Reader interface {
	// Add reads one input, and returns how many runs it holds.
	Add(in Input) (runs int, err error)
	// Finish returns the graph and the runs of all the inputs, in their order.
	Finish() (*record.Set, error)
}

// Publication is what a writer is told of a view. It holds nothing private.
type Publication struct {
	Graph *record.Graph // from Graph.Public
	View  record.View
	// Description is what the package says of itself.
	Description record.Description
	Date        string // the day of publishing, which is the only time in a view
	// Single is set if exactly one run is known to follow.
	Single bool
	// Events has the redacted events of provenance that records no values.
	Events []record.Object
	// Location is where the user asked for the view. Its extension may choose a layout.
	Location string
}

// Writer writes redacted runs.
type Writer interface {
	Add(r *record.Run) error
	// Close completes the package. It is not called after an error.
	Close() error
}

// Files is where a writer puts the files of one package. Paths have slashes.
type Files interface {
	// Write adds a file.
	Write(path string, data []byte) (Digests, error)
	// Create adds a file of metadata that is written bit by bit.
	Create(path string) (io.WriteCloser, error)
	// Copy adds the bytes of a visible file that has a Path.
	Copy(path string, v *record.Value) (Digests, error)
}

// Digests describes a file that was written.
type Digests struct {
	Size                 int64
	SHA1, SHA256, SHA512 string // in hex
}
