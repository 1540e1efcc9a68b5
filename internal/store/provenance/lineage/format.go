package lineage

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// File is the name of the events in a published folder.
const File = "events.jsonl"

// Format is OpenLineage.
type Format struct{}

// Info implements format.Format.
func (Format) Info() format.Info {
	return format.Info{Name: "openlineage", Title: "OpenLineage events", Recognises: recognises, Partial: true}
}

// eventKeys match the keys that every event has.
var eventKeys = sync.OnceValue(func() []*regexp.Regexp {
	return []*regexp.Regexp{
		regexp.MustCompile(`"(job|dataset|run)"\s*:\s*\{`),
		regexp.MustCompile(`"eventTime"\s*:`),
		regexp.MustCompile(`"(namespace|runId)"\s*:`),
	}
})

func recognises(head []byte) bool {
	if !bytes.Contains(head, []byte(`"eventTime"`)) {
		return false
	}
	for _, key := range eventKeys() {
		if !key.Match(head) {
			return false
		}
	}
	return true
}

// NewReader implements format.Format.
func (Format) NewReader() format.Reader { return &reader{events: newEvents()} }

type reader struct {
	events *Events
	first  diag.Place
}

func (r *reader) Add(in format.Input) (int, error) {
	if r.first.File == "" {
		r.first = in.At
	}
	values, err := record.DecodeAll(in.At, in.Document)
	if err != nil {
		return 0, err
	}
	for _, v := range values {
		if err := r.events.add(in.At, v); err != nil {
			return 0, err
		}
	}
	return 0, nil
}

func (r *reader) Finish() (*record.Set, error) {
	g, err := r.events.graph(r.first)
	return &record.Set{Graph: g, Events: r.events}, err
}

// NewWriter implements format.Format.
func (Format) NewWriter(out format.Files, p format.Publication) (format.Writer, error) {
	return &eventWriter{out: out, Publication: p}, nil
}

type eventWriter struct {
	format.Publication
	out format.Files
}

func (w *eventWriter) Add(*record.Run) error {
	return diag.New("OpenLineage events cannot hold the values of a run")
}

// Close writes one event to a line or, for a .json file, a list of them.
func (w *eventWriter) Close() error {
	if strings.EqualFold(filepath.Ext(w.Location), ".json") {
		_, err := w.out.Write(File, record.Encode(w.Events))
		return err
	}
	file, err := w.out.Create(File)
	if err != nil {
		return err
	}
	lines := json.NewEncoder(file)
	lines.SetEscapeHTML(false)
	for _, event := range w.Events {
		if err := lines.Encode(event); err != nil {
			return err
		}
	}
	return file.Close()
}
