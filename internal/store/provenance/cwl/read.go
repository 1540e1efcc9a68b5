package cwl

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// The fields that Pack adds to a step.
const (
	itemsField = "scrim:items" // the names of its output items, by port
	// repeatedField says that it is repeated, though none of its own ports may be
	// scattered, as in a scattered workflow.
	repeatedField = "scrim:repeated"
)

type loader struct {
	at        diag.Place
	files     Files
	documents map[string]any
	imports   int
	processes map[string]*record.Process // by file and id; nil while being read
	types     map[string]record.Object   // named types, by short name
	version   string
}

// Read returns the process that a CWL file defines, and the files that it read.
// A lone tool comes back as it is; see record.Alone.
func Read(at diag.Place, files Files, file string) (*record.Process, []string, error) {
	l := &loader{
		at:        at,
		files:     files,
		documents: map[string]any{},
		processes: map[string]*record.Process{},
		types:     map[string]record.Object{},
	}
	doc, err := l.document(file)
	if err != nil {
		return nil, nil, err
	}
	l.version = record.String(doc, "cwlVersion")
	if l.version == "" || credential.Name(l.version) != l.version {
		return nil, nil, at.Errorf("%s has no cwlVersion", file).Hint("check it with cwltool --validate")
	}
	p, err := l.reference(file, "", 0)
	return p, slices.Sorted(maps.Keys(l.documents)), err
}

// reference returns the process with an id in a file, or the file's main one.
func (l *loader) reference(file, id string, depth int) (*record.Process, error) {
	key := file + "#" + id
	if p, ok := l.processes[key]; ok {
		if p == nil {
			return nil, l.at.Errorf("a workflow in %s runs itself", file)
		}
		return p, nil
	}
	l.processes[key] = nil
	doc, err := l.document(file)
	if err != nil {
		return nil, err
	}
	name := record.Stem(credential.Name(file))
	graph := record.Many(record.Get(doc, "$graph"))
	if graph != nil {
		for _, p := range graph {
			l.learnTypes(p)
		}
		i := slices.IndexFunc(graph, func(p any) bool {
			return strings.TrimPrefix(record.String(p, "id"), "#") == cmp.Or(id, "main")
		})
		if i < 0 && (id != "" || len(graph) != 1) {
			return nil, l.at.Errorf("%s has no process %q", file, cmp.Or(id, "main")).
				Hint("check it with cwltool --validate")
		}
		doc = graph[max(i, 0)]
		if id != "" {
			name = strings.TrimSuffix(Short(id), ".cwl")
		}
	}
	p, err := l.process(file, name, record.Map(doc), depth)
	l.processes[key] = p
	return p, err
}

func (l *loader) process(file, name string, o record.Object, depth int) (*record.Process, error) {
	if depth > record.MaxDepth {
		return nil, l.at.Errorf("workflows are nested more than %d deep", record.MaxDepth)
	}
	l.learnTypes(o)
	switch record.String(o, "class") {
	case "Workflow":
		return l.workflow(file, name, o, depth)
	case "CommandLineTool", "ExpressionTool", "Operation":
		return l.tool(name, o), nil
	}
	return nil, l.at.Errorf("%s holds a process that is neither a workflow nor a tool", file).
		Hint("check it with cwltool --validate")
}

// entries returns a list that CWL also allows as a map. A map's key goes under
// key, and a value that is no object under shorthand.
func entries(v any, key, shorthand string) []record.Object {
	var list []record.Object
	if o, ok := v.(record.Object); ok {
		for _, name := range slices.Sorted(maps.Keys(o)) {
			entry := record.Object{shorthand: o[name]}
			if full, ok := o[name].(record.Object); ok {
				entry = maps.Clone(full)
			}
			entry[key] = name
			list = append(list, entry)
		}
		return list
	}
	for _, entry := range record.Many(v) {
		if o, ok := entry.(record.Object); ok {
			list = append(list, maps.Clone(o))
		}
	}
	return list
}

// pick returns those of keys that o has, or nil if it has none.
func pick(o record.Object, keys ...string) record.Object {
	var picked record.Object
	for _, key := range keys {
		if o[key] != nil {
			if picked == nil {
				picked = record.Object{}
			}
			picked[key] = o[key]
		}
	}
	return picked
}

// params returns the ports of a process, and their definitions with short ids.
func (l *loader) params(v any) ([]record.Param, []any) {
	list := entries(v, "id", "type")
	for _, o := range list {
		o["id"] = Short(record.String(o, "id"))
		o["type"] = l.plainType(o["type"], 0)
	}
	slices.SortStableFunc(list, func(a, b record.Object) int {
		return strings.Compare(a["id"].(string), b["id"].(string))
	})
	params := []record.Param{}
	definitions := []any{}
	for _, o := range list {
		params = append(params, record.Param{
			Name:    o["id"].(string),
			Type:    typeOf(o["type"]),
			Default: o["default"] != nil,
		})
		definitions = append(definitions, o)
	}
	return params, definitions
}

// tool keeps the keys that CWL defines. Its ID is a digest of them, so that two
// copies of one tool are known to be one function.
func (l *loader) tool(name string, o record.Object) *record.Process {
	p := &record.Process{Name: name, Version: l.version}
	p.Source = pick(o, "class", "baseCommand", "arguments", "stdin", "stdout", "stderr", "expression",
		"requirements", "hints", "successCodes", "temporaryFailCodes", "permanentFailCodes")
	blank := len(p.Source) == 1
	p.In, p.Source["inputs"] = l.params(o["inputs"])
	p.Out, p.Source["outputs"] = l.params(o["outputs"])
	p.ID = fmt.Sprintf("%x", sha256.Sum256(record.Encode(p.Source)))
	if blank {
		p.ID += name // nothing but the name says what it does
	}
	maps.Copy(p.Source, pick(o, "label", "doc"))
	return p
}

func (l *loader) workflow(file, name string, o record.Object, depth int) (*record.Process, error) {
	w := &record.Process{Name: name, Version: l.version, Workflow: true, About: describe(o)}
	steps := entries(o["steps"], "id", "run")
	isStep := map[string]bool{}
	for _, s := range steps {
		isStep[Short(record.String(s, "id"))] = true
	}
	own := strings.TrimPrefix(record.String(o, "id"), "#")
	ends := func(v any) []record.End {
		var list []record.End
		for _, source := range record.Many(v) {
			text, _ := source.(string)
			list = append(list, end(text, own, isStep))
		}
		return list
	}
	var outputs []any
	w.In, _ = l.params(o["inputs"])
	w.Out, outputs = l.params(o["outputs"])
	for i := range w.Out {
		w.Out[i].From = ends(record.Get(outputs[i], "outputSource"))
		w.Out[i].Wiring = credential.StripObject(pick(record.Map(outputs[i]), "linkMerge", "pickValue"))
	}
	for _, s := range steps {
		c := &record.Call{
			Name:        Short(record.String(s, "id")),
			Conditional: s["when"] != nil,
			Wiring:      pick(s, "when", "scatterMethod"),
		}
		var err error
		c.Run, err = l.run(file, s["run"], depth+1)
		if err != nil {
			return nil, err
		}
		scattered := map[string]bool{}
		for _, port := range record.Many(s["scatter"]) {
			scattered[Short(record.String(port))] = true
			c.Scatter = true
		}
		c.Scatter = c.Scatter || s[repeatedField] == true
		c.Items = map[string]string{}
		for _, out := range c.Run.Out {
			c.Items[out.Name] = credential.Name(record.String(s, itemsField, out.Name))
		}
		for _, hint := range slices.Concat(entries(s["hints"], "class", ""), entries(s["requirements"], "class", "")) {
			class := record.String(hint, "class")
			if strings.HasSuffix(class, ":Loop") || strings.HasSuffix(class, "#Loop") {
				s["loop"] = true
			}
		}
		if s["loop"] != nil {
			return nil, l.at.Errorf("step %q is a loop, which cannot be modelled", c.Name).
				Hint("write each pass as a step of its own")
		}
		for _, in := range entries(s["in"], "id", "source") {
			port := Short(record.String(in, "id"))
			c.In = append(c.In, record.Link{
				Port: port, From: ends(in["source"]), Each: scattered[port], Default: in["default"] != nil,
				Computed: in["valueFrom"] != nil, Wiring: pick(in, "valueFrom", "linkMerge", "pickValue"),
			})
		}
		w.Calls = append(w.Calls, c)
	}
	w.Identify()
	return w, nil
}

// end reads a link's source: "port", "step/port", or either after the workflow's own id.
func end(source, workflow string, isStep map[string]bool) record.End {
	source = credential.Name(source)
	_, rest, absolute := strings.Cut(source, "#")
	if absolute {
		source = strings.TrimPrefix(rest, workflow+"/")
	}
	parts := strings.Split(source, "/")
	e := record.End{Port: unescape(parts[len(parts)-1])}
	if len(parts) > 1 && isStep[unescape(parts[len(parts)-2])] {
		e.Step = unescape(parts[len(parts)-2])
	}
	return e
}

func (l *loader) run(file string, v any, depth int) (*record.Process, error) {
	ref, ok := v.(string)
	if !ok {
		return l.process(file, "", record.Map(v), depth)
	}
	target, id, err := l.locate(file, ref)
	if err != nil {
		return nil, err
	}
	return l.reference(target, id, depth)
}
