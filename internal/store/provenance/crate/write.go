package crate

import (
	"cmp"
	"fmt"
	"io"

	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/format"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

const (
	workflowFile = "packed.cwl"
	cwlLanguage  = "https://w3id.org/workflowhub/workflow-ro-crate#cwl"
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
	format.Publication
	files    format.Files
	metadata io.WriteCloser

	ids        map[[3]string]string // of the workflow's parts
	taken      map[string]bool      // those ids, and the paths of files in lower case
	parts      []any
	runs       []any
	contextual map[string]record.Object // references to the people and works written, by address or content
	entities   int
	err        error
}

// NewWriter implements format.Format.
func (Format) NewWriter(files format.Files, p format.Publication) (format.Writer, error) {
	if _, err := files.Write(workflowFile, cwl.Pack(p.Graph, p.View, nil)); err != nil {
		return nil, err
	}
	metadata, err := files.Create(Metadata)
	if err != nil {
		return nil, err
	}
	w := &writer{
		files:       files,
		metadata:    metadata,
		Publication: p,
		contextual:  map[string]record.Object{},
		ids:         map[[3]string]string{},
		taken:       map[string]bool{},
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
		w.contextual[p.id] = w.emit(p.id, "CreativeWork", entity{"name": p.name, "version": p.version})
	}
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
	whole := &record.Execution{In: r.Whole(w.inputs()), Out: r.Whole(w.Graph.Outputs)}
	d.notePorts(whole, "#main")
	for _, s := range w.Graph.Steps {
		for _, e := range r.Executions[s.Name] {
			d.notePorts(e, cwl.ToolID(s))
		}
	}
	for _, it := range w.Graph.Items {
		v := r.Values[it.Name]
		if v.Kind != record.Null {
			d.value(v, "data/"+fileName(it.Name), "", true)
		}
	}
	run := d.action("#"+r.ID, whole, workflowFile, w.Graph.Name)
	var controls []any
	for _, s := range w.Graph.Steps {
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
	return w.err
}

// Close ends the metadata.
func (w *writer) Close() error {
	var conforms []any
	for _, p := range profiles {
		conforms = append(conforms, ref(p.id))
	}
	root := w.aboutPackage()
	root["name"] = w.Graph.Name
	root["datePublished"] = w.Date
	root["mainEntity"] = ref(workflowFile)
	root["hasPart"] = w.parts
	root["mentions"] = append([]any{}, w.runs...)
	root["conformsTo"] = conforms
	w.emit("./", "Dataset", root)
	if w.err == nil {
		_, w.err = io.WriteString(w.metadata, "\n  ]\n}\n")
	}
	return cmp.Or(w.err, w.metadata.Close())
}
