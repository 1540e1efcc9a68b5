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

var profiles = [][3]string{
	{"https://w3id.org/ro/wfrun/process/0.5", "Process Run Crate", "0.5"},
	{"https://w3id.org/ro/wfrun/workflow/0.5", "Workflow Run Crate", "0.5"},
	{"https://w3id.org/ro/wfrun/provenance/0.5", "Provenance Run Crate", "0.5"},
	{"https://w3id.org/workflowhub/workflow-ro-crate/1.0", "Workflow RO-Crate", "1.0"},
}

// writer writes redacted runs of one public graph as a crate. The metadata is
// streamed, with the root dataset last.
type writer struct {
	files    format.Files
	metadata io.WriteCloser
	g        *record.Graph
	date     string

	ids      map[[3]string]string // of the workflow's parts
	taken    map[string]bool      // those ids, and the paths of files in lower case
	parts    []any
	runs     []any
	credit   record.Credit
	entities int
	err      error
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
	w := &writer{files: files, metadata: metadata, g: p.Graph, date: p.Date, ids: map[[3]string]string{}, taken: map[string]bool{}}
	terms := record.Object{"item": record.Terms + "item"}
	// These repeat the context, so that a reader which cannot fetch it still finds a valid root.
	for _, term := range []string{"Dataset", "datePublished", "description", "license", "name"} {
		terms[term] = "http://schema.org/" + term
	}
	for _, term := range []string{"ParameterConnection", "connection", "sha1", "sha256", "sourceParameter", "targetParameter"} {
		terms[term] = runTerms + term
	}
	context := []any{"https://w3id.org/ro/crate/1.1/context", terms}
	_, w.err = fmt.Fprintf(metadata, "{\n  \"@context\": %s,\n  \"@graph\": [", record.EncodeIndented(context, "  "))
	w.emit(Metadata, "CreativeWork", entity{"about": ref("./"), "conformsTo": []any{ref("https://w3id.org/ro/crate/1.1"), ref(profiles[3][0])}})
	for _, p := range profiles {
		w.emit(p[0], "CreativeWork", entity{"name": p[1], "version": p[2]})
	}
	w.emit(language, "ComputerLanguage", entity{"name": "Common Workflow Language", "alternateName": "CWL", "url": ref("https://www.commonwl.org/")})
	w.emit(engine, "SoftwareApplication", entity{"name": "Workflow engine"})
	w.emit(record.Certificate, "File", entity{"name": "What is hidden, and why that is safe", "encodingFormat": "application/json", "about": ref("./")})
	w.parts = []any{ref(workflowFile), ref(record.Certificate)}
	w.workflow()
	return w, w.err
}

func ref(id string) record.Object { return record.Object{"@id": id} }

func fresh() string { return "#" + record.NewID() }

// emit writes an entity, and returns a reference to it.
func (w *writer) emit(id string, types any, e entity) record.Object {
	e["@id"], e["@type"] = id, types
	comma := ","
	if w.entities++; w.entities == 1 {
		comma = ""
	}
	if w.err == nil {
		_, w.err = fmt.Fprintf(w.metadata, "%s\n    %s", comma, record.EncodeIndented(e, "    "))
	}
	return ref(id)
}

// part returns the id of a step or a port: the one that it has in the CWL file,
// unless another part has that.
func (w *writer) part(role, owner, name string) string {
	key := [3]string{role, owner, name}
	if w.ids[key] == "" {
		id := workflowFile + owner + "/" + cwl.Escape(name)
		if w.taken[id] {
			id = workflowFile + owner + "/" + role + "/" + cwl.Escape(name)
		}
		w.ids[key], w.taken[id] = id, true
	}
	return w.ids[key]
}

func (w *writer) params(role, owner string, ports []record.Port) []any {
	list := []any{}
	for _, p := range ports {
		name := map[record.Kind]string{
			record.File: "File", record.Folder: "Dataset", record.Fields: "PropertyValue", record.Text: "Text", record.Bool: "Boolean", record.Number: "Float",
		}[p.Type.Kind]
		if p.Type.Whole {
			name = "Integer"
		}
		e := entity{"name": p.Name, "additionalType": cmp.Or(name, "DataType")}
		if p.Type.List {
			e["multipleValues"] = true
		}
		if p.Type.Optional {
			e["valueRequired"] = false
		}
		list = append(list, w.emit(w.part(role, owner, p.Name), "FormalParameter", e))
	}
	return list
}

// inputs returns the workflow's inputs as Pack gives them.
func (w *writer) inputs() []record.Port {
	var ports []record.Port
	for _, item := range w.g.Free() {
		ports = append(ports, record.Port{Name: item, Type: w.g.Item(item).Type, Items: []string{item}})
	}
	return ports
}

func (w *writer) workflow() {
	sources := map[string]string{}
	for _, p := range w.inputs() {
		sources[p.Name] = w.part("input", "#main", p.Name)
	}
	for _, s := range w.g.Steps {
		for _, p := range s.Out {
			sources[p.Items[0]] = w.part("output", cwl.ToolID(s), p.Name)
		}
	}
	connections := func(role, owner string, ports []record.Port) []any {
		list := []any{}
		for _, p := range ports {
			for _, item := range p.Items {
				list = append(list, w.emit(fresh(), "ParameterConnection", entity{
					"sourceParameter": ref(sources[item]), "targetParameter": ref(w.part(role, owner, p.Name)),
				}))
			}
		}
		return list
	}
	var tools, steps []any
	places := w.g.Places()
	for i, s := range w.g.Steps {
		owner := cwl.ToolID(s)
		if places[s.Tool][0] == s {
			tool := entity{"name": s.Tool, "input": w.params("input", owner, allInputs(places[s.Tool])), "output": w.params("output", owner, s.Out)}
			if s.Private {
				tool["additionalType"] = ref(record.Terms + "Private")
			}
			tools = append(tools, w.emit(workflowFile+owner, "SoftwareApplication", tool))
		}
		steps = append(steps, w.emit(w.part("step", "#main", s.Name), "HowToStep", entity{
			"name": s.Name, "position": i, "workExample": ref(workflowFile + owner), "connection": connections("input", owner, s.In),
		}))
	}
	w.emit(workflowFile, []any{"File", "SoftwareSourceCode", "ComputationalWorkflow", "HowTo"}, entity{
		"name": w.g.Name, "programmingLanguage": ref(language), "hasPart": tools, "step": steps,
		"input": w.params("input", "#main", w.inputs()), "output": w.params("output", "#main", w.g.Outputs),
		"connection": connections("output", "#main", w.g.Outputs),
	})
}

// allInputs returns the input ports that any place of a tool has.
func allInputs(places []*record.Step) []record.Port {
	var ports []record.Port
	seen := map[string]bool{}
	for _, s := range places {
		for _, p := range s.In {
			if !seen[p.Name] {
				seen[p.Name], ports = true, append(ports, p)
			}
		}
	}
	return ports
}

// Add writes a run, with the bytes of its visible files.
func (w *writer) Add(r *record.Run) error {
	d := &data{writer: w, ids: map[*record.Value]string{}, ports: map[*record.Value][]any{}}
	whole := &record.Execution{In: r.Whole(w.inputs()), Out: r.Whole(w.g.Outputs)}
	d.note(whole, "#main")
	for _, s := range w.g.Steps {
		for _, e := range r.Executions[s.Name] {
			d.note(e, cwl.ToolID(s))
		}
	}
	for _, it := range w.g.Items {
		if v := r.Values[it.Name]; v.Kind != record.Null {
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
			controls = append(controls, w.emit(fresh(), "ControlAction", entity{"instrument": ref(w.part("step", "#main", s.Name)), "object": actions}))
		}
	}
	w.emit(fresh(), "OrganizeAction", entity{"instrument": ref(engine), "object": controls, "result": run})
	w.runs, w.credit = append(w.runs, run), r.Credit
	return w.err
}

// Close ends the metadata.
func (w *writer) Close() error {
	root := entity{
		"name": w.g.Name, "datePublished": w.date, "mainEntity": ref(workflowFile), "hasPart": w.parts, "mentions": append([]any{}, w.runs...),
		"description": "A view of the workflow's provenance that keeps its private steps private. " + record.Certificate + " says what is hidden.",
		"license":     cmp.Or(w.credit.Licence, "No licence was stated."),
	}
	if licence := w.credit.Licence; strings.HasPrefix(licence, "https://") || strings.HasPrefix(licence, "http://") {
		root["license"] = w.emit(licence, "CreativeWork", entity{"name": licence})
	}
	var conforms, authors []any
	for _, p := range profiles {
		conforms = append(conforms, ref(p[0]))
	}
	for _, a := range w.credit.Authors {
		kind := "Person"
		if a.Organisation {
			kind = "Organization"
		}
		authors = append(authors, w.emit(cmp.Or(a.URL, fresh()), kind, entity{"name": a.Name}))
	}
	if root["conformsTo"] = conforms; authors != nil {
		root["author"] = authors
	}
	if w.emit("./", "Dataset", root); w.err == nil {
		_, w.err = io.WriteString(w.metadata, "\n  ]\n}\n")
	}
	return cmp.Or(w.err, w.metadata.Close())
}
