package crate

import (
	"cmp"

	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// part returns the id of a step or a port: the one that it has in the CWL file,
// unless another part has that.
func (w *writer) part(role, owner, name string) string {
	key := [3]string{role, owner, name}
	if w.ids[key] == "" {
		id := workflowFile + owner + "/" + cwl.Escape(name)
		if w.taken[id] {
			id = workflowFile + owner + "/" + role + "/" + cwl.Escape(name)
		}
		w.ids[key] = id
		w.taken[id] = true
	}
	return w.ids[key]
}

func (w *writer) params(role, owner string, ports []record.Port) []any {
	list := []any{}
	for _, p := range ports {
		name := map[record.Kind]string{
			record.File:   "File",
			record.Folder: "Dataset",
			record.Fields: "PropertyValue",
			record.Text:   "Text",
			record.Bool:   "Boolean",
			record.Number: "Float",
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
	for _, item := range w.Graph.Free() {
		ports = append(ports, record.Port{Name: item, Type: w.Graph.Item(item).Type, Items: []string{item}})
	}
	return ports
}

func (w *writer) workflow() {
	sources := map[string]string{}
	for _, p := range w.inputs() {
		sources[p.Name] = w.part("input", "#main", p.Name)
	}
	for _, s := range w.Graph.Steps {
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
	places := w.Graph.Places()
	for i, s := range w.Graph.Steps {
		owner := cwl.ToolID(s)
		if places[s.Tool][0] == s {
			tool := entity{
				"name":   s.Tool,
				"input":  w.params("input", owner, allInputs(places[s.Tool])),
				"output": w.params("output", owner, s.Out),
			}
			if s.Private {
				tool["additionalType"] = ref(record.Terms + "Private")
			}
			tools = append(tools, w.emit(workflowFile+owner, "SoftwareApplication", tool))
		}
		steps = append(steps, w.emit(w.part("step", "#main", s.Name), "HowToStep", entity{
			"name":        s.Name,
			"position":    i,
			"workExample": ref(workflowFile + owner),
			"connection":  connections("input", owner, s.In),
		}))
	}
	e := w.aboutWorkflow()
	e["name"] = w.Graph.Name
	e["hasPart"] = tools
	e["step"] = steps
	e["input"] = w.params("input", "#main", w.inputs())
	e["output"] = w.params("output", "#main", w.Graph.Outputs)
	e["connection"] = connections("output", "#main", w.Graph.Outputs)
	w.emit(workflowFile, []any{"File", "SoftwareSourceCode", "ComputationalWorkflow", "HowTo"}, e)
}

// allInputs returns the input ports that any place of a tool has.
func allInputs(places []*record.Step) []record.Port {
	var ports []record.Port
	seen := map[string]bool{}
	for _, s := range places {
		for _, p := range s.In {
			if !seen[p.Name] {
				seen[p.Name] = true
				ports = append(ports, p)
			}
		}
	}
	return ports
}
