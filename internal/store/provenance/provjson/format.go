package provjson

import (
	"bytes"
	"regexp"
	"sync"

	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// File is the name of the document in a published folder.
const File = "provenance.json"

// Format is W3C PROV-JSON.
type Format struct{}

// Info implements format.Format.
func (Format) Info() format.Info {
	return format.Info{
		Name:          "prov-json",
		Title:         "PROV-JSON",
		Recognises:    recognises,
		TableSuffixes: []string{".provjson", ".prov.json"},
	}
}

var recordKind = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`"(entity|activity|bundle|used|wasGeneratedBy)"\s*:\s*\{`)
})

func recognises(head []byte) bool {
	hasNames := bytes.Contains(head, []byte(`"prov:`)) || bytes.Contains(head, []byte(`"prefix"`))
	return hasNames && recordKind().Match(head)
}

// NewReader implements format.Format.
func (Format) NewReader() format.Reader {
	return format.TraceReader(func(in format.Input) ([]*record.Trace, error) {
		document, err := record.Decode(in.At, in.Document)
		if err != nil {
			return nil, err
		}
		return read(in.At, record.Map(document))
	})
}

// NewWriter implements format.Format. One run is a plain document, and many have a bundle each.
func (Format) NewWriter(out format.Files, p format.Publication) (format.Writer, error) {
	file, err := out.Create(File)
	if err != nil {
		return nil, err
	}
	if p.Single {
		return &plainWriter{WriteCloser: file, graph: p.Graph}, nil
	}
	return newBundleWriter(file, p.Graph)
}
