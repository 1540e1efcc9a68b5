package cwl

import (
	"path/filepath"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// Format is a CWL file by itself. A workflow file can be drafted from it, but it has no runs.
type Format struct{}

// Info implements format.Format.
func (Format) Info() format.Info {
	return format.Info{Name: "cwl", Title: "a CWL file", Extension: ".cwl", Definition: true}
}

// NewReader implements format.Format.
func (Format) NewReader() format.Reader { return &definitionReader{} }

// NewWriter implements format.Format. There is nothing to write.
func (Format) NewWriter(format.Files, format.Publication) (format.Writer, error) {
	return nil, diag.New("a CWL file defines a workflow, and cannot hold runs")
}

type definitionReader struct{ set *record.Set }

func (r *definitionReader) Add(in format.Input) (int, error) {
	if r.set != nil {
		return 0, in.At.Errorf("only one CWL file can be read").
			Hint("give the main workflow; the files that it runs are found from it")
	}
	process, _, err := Read(in.At, in.Beside, filepath.Base(in.At.File))
	if err != nil {
		return 0, err
	}
	if !process.Workflow {
		process = record.Alone(process, process.Name)
	}
	r.set, err = record.Define(in.At, process)
	return 0, err
}

func (r *definitionReader) Finish() (*record.Set, error) { return r.set, nil }
