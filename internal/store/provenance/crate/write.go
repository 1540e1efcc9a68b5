package crate

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

const (
	workflowFile = "packed.cwl"
	language     = "https://w3id.org/workflowhub/workflow-ro-crate#cwl"
	runTerms     = "https://w3id.org/ro/terms/workflow-run#"
	engine       = "#engine"
)

const workflowProfile = "https://w3id.org/workflowhub/workflow-ro-crate/1.0"

// profiles are those that a written crate conforms to.
var profiles = []struct{ id, name, version string }{
	{id: "https://w3id.org/ro/wfrun/process/0.5", name: "Process Run Crate", version: "0.5"},
	{id: "https://w3id.org/ro/wfrun/workflow/0.5", name: "Workflow Run Crate", version: "0.5"},
	{id: "https://w3id.org/ro/wfrun/provenance/0.5", name: "Provenance Run Crate", version: "0.5"},
	{id: workflowProfile, name: "Workflow RO-Crate", version: "1.0"},
}

// writer writes redacted runs of one public graph as a crate. The metadata is
// streamed, with the root dataset last.
type writer struct {
	files    format.Files
	metadata io.WriteCloser
	g        *record.Graph
	date     string

	ids         map[[3]string]string // of the workflow's parts
	taken       map[string]bool      // those ids, and the paths of files in lower case
	parts       []any
	runs        []any
	description record.Description
	entities    int
	err         error
}

// NewWriter implements format.Format.
func (Format) NewWriter(files format.Files, p format.Publication) (format.Writer, error) {
	if _, err := files.Write(workflowFile, cwl.Pack(p.Graph, p.View)); err != nil {
		return nil, err
	}
	metadata, err := files.Create(Metadata)
	if err != nil {
		return nil, err
	}
	w := &writer{
		files:    files,
		metadata: metadata,
		g:        p.Graph,
		date:     p.Date,
		ids:      map[[3]string]string{},
		taken:    map[string]bool{},
	}
	terms := record.Object{"item": record.Terms + "item"}
	// These repeat the context, so that a reader which cannot fetch it still finds a valid root.
	for _, term := range []string{"Dataset", "datePublished", "description", "license", "name"} {
		terms[term] = "http://schema.org/" + term
	}
	for _, term := range []string{
		"ParameterConnection", "connection", "sha1", "sha256", "sourceParameter", "targetParameter",
	} {
		terms[term] = runTerms + term
	}
	context := []any{"https://w3id.org/ro/crate/1.1/context", terms}
	_, w.err = fmt.Fprintf(metadata, "{\n  \"@context\": %s,\n  \"@graph\": [", record.EncodeIndented(context, "  "))
	w.emit(Metadata, "CreativeWork", entity{
		"about":      ref("./"),
		"conformsTo": []any{ref("https://w3id.org/ro/crate/1.1"), ref(workflowProfile)},
	})
	for _, p := range profiles {
		w.emit(p.id, "CreativeWork", entity{"name": p.name, "version": p.version})
	}
	w.emit(language, "ComputerLanguage", entity{
		"name":          "Common Workflow Language",
		"alternateName": "CWL",
		"url":           ref("https://www.commonwl.org/"),
	})
	w.emit(engine, "SoftwareApplication", entity{"name": "Workflow engine"})
	w.emit(record.Certificate, "File", entity{
		"name":           "What is hidden, and why that is safe",
		"encodingFormat": "application/json",
		"about":          ref("./"),
	})
	w.parts = []any{ref(workflowFile), ref(record.Certificate)}
	w.workflow()
	return w, w.err
}

func ref(id string) record.Object { return record.Object{"@id": id} }

func fresh() string { return "#" + record.NewID() }

// emit writes an entity, and returns a reference to it.
func (w *writer) emit(id string, types any, e entity) record.Object {
	e["@id"] = id
	e["@type"] = types
	comma := ","
	w.entities++
	if w.entities == 1 {
		comma = ""
	}
	if w.err == nil {
		_, w.err = fmt.Fprintf(w.metadata, "%s\n    %s", comma, record.EncodeIndented(e, "    "))
	}
	return ref(id)
}

// Add writes a run, with the bytes of its visible files.
func (w *writer) Add(r *record.Run) error {
	d := &data{writer: w, ids: map[*record.Value]string{}, ports: map[*record.Value][]any{}}
	whole := &record.Execution{In: r.Whole(w.inputs()), Out: r.Whole(w.g.Outputs)}
	d.notePorts(whole, "#main")
	for _, s := range w.g.Steps {
		for _, e := range r.Executions[s.Name] {
			d.notePorts(e, cwl.ToolID(s))
		}
	}
	for _, it := range w.g.Items {
		v := r.Values[it.Name]
		if v.Kind != record.Null {
			d.value(v, "data/"+fileName(it.Name), "", true)
		}
	}
	run := d.action("#"+r.ID, whole, workflowFile, w.g.Name)
	var controls []any
	for _, s := range w.g.Steps {
		var actions []any
		for _, e := range r.Executions[s.Name] {
			actions = append(actions, d.action(fresh(), e, workflowFile+cwl.ToolID(s), s.Name))
		}
		if actions != nil {
			controls = append(controls, w.emit(fresh(), "ControlAction", entity{
				"instrument": ref(w.part("step", "#main", s.Name)),
				"object":     actions,
			}))
		}
	}
	w.emit(fresh(), "OrganizeAction", entity{"instrument": ref(engine), "object": controls, "result": run})
	w.runs = append(w.runs, run)
	w.description = r.Description
	return w.err
}

// Close ends the metadata.
func (w *writer) Close() error {
	root := entity{
		"name":          w.g.Name,
		"datePublished": w.date,
		"mainEntity":    ref(workflowFile),
		"hasPart":       w.parts,
		"mentions":      append([]any{}, w.runs...),
		"description": "A view of the workflow's provenance that keeps its private steps private. " +
			record.Certificate + " says what is hidden.",
		"license": cmp.Or(w.description.Licence, "No licence was stated."),
	}
	licence := w.description.Licence
	if strings.HasPrefix(licence, "https://") || strings.HasPrefix(licence, "http://") {
		root["license"] = w.emit(licence, "CreativeWork", entity{"name": licence})
	}
	var conforms, authors []any
	for _, p := range profiles {
		conforms = append(conforms, ref(p.id))
	}
	for _, a := range w.description.Authors {
		kind := "Person"
		if a.Organisation {
			kind = "Organization"
		}
		authors = append(authors, w.emit(cmp.Or(a.URL, fresh()), kind, entity{"name": a.Name}))
	}
	root["conformsTo"] = conforms
	if authors != nil {
		root["author"] = authors
	}
	w.emit("./", "Dataset", root)
	if w.err == nil {
		_, w.err = io.WriteString(w.metadata, "\n  ]\n}\n")
	}
	return cmp.Or(w.err, w.metadata.Close())
}
