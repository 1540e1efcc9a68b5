package crate

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// Galaxy's crates describe only the whole run. Its jobs are in these files beside the metadata.
const (
	galaxyJobs        = "jobs_attrs.txt"
	galaxyDatasets    = "datasets_attrs.txt"
	galaxyUnexported  = "datasets_attrs.txt.provenance"
	galaxyCollections = "collections_attrs.txt"
	galaxyInvocations = "invocation_attrs.txt"
)

// galaxy reads the jobs of a Galaxy export. A job, a dataset and a collection may share an id.
type galaxy struct {
	*reader
	datasets, collections map[string]record.Object
	// made has the datasets that a job wrote, or put into a collection that it wrote.
	made map[string]bool
}

// readGalaxyJobs fills in a trace with a step for each tool that ran, if the crate has Galaxy's jobs.
func (r *reader) readGalaxyJobs(t *record.Trace) (bool, error) {
	if !r.a.Has(galaxyJobs) || !r.a.Has(galaxyDatasets) {
		return false, nil
	}
	lists := map[string][]any{}
	for _, name := range []string{galaxyJobs, galaxyDatasets, galaxyUnexported, galaxyCollections, galaxyInvocations} {
		list, err := r.galaxyList(name)
		if err != nil {
			return false, err
		}
		lists[name] = list
	}
	jobs := slices.DeleteFunc(lists[galaxyJobs], func(job any) bool {
		tool := record.String(job, "tool_id")
		return tool == "__DATA_FETCH__" || tool == "upload1" // what was uploaded is an input
	})
	if len(jobs) == 0 {
		return false, nil
	}
	slices.SortStableFunc(jobs, func(a, b any) int {
		return strings.Compare(record.String(a, "create_time"), record.String(b, "create_time"))
	})
	g := &galaxy{
		reader:      r,
		datasets:    byEncodedID(slices.Concat(lists[galaxyUnexported], lists[galaxyDatasets])),
		collections: byEncodedID(lists[galaxyCollections]),
		made:        map[string]bool{},
	}
	g.findMade(jobs)
	var err error
	t.Executions, err = g.executions(jobs)
	if err != nil {
		return false, err
	}
	t.Out, err = g.outputs(lists[galaxyInvocations])
	markUnexplained(t, true)
	return true, err
}

func (r *reader) galaxyList(name string) ([]any, error) {
	if !r.a.Has(name) {
		return nil, nil
	}
	data, err := r.a.Document(name)
	if err != nil {
		return nil, err
	}
	list, err := record.Decode(r.a.In(name), data)
	return record.Many(list), err
}

func byEncodedID(list []any) map[string]record.Object {
	index := map[string]record.Object{}
	for _, o := range list {
		index[record.String(o, "encoded_id")] = record.Map(o)
	}
	return index
}

func (g *galaxy) findMade(jobs []any) {
	var addElements func(collection any)
	addElements = func(collection any) {
		for _, element := range record.Many(record.Get(collection, "elements")) {
			g.made[record.String(element, "hda", "encoded_id")] = true
			addElements(record.Get(element, "child_collection"))
		}
	}
	for _, job := range jobs {
		for _, id := range mapped(job, "output_dataset_mapping") {
			g.made[id.id] = true
		}
		for _, id := range mapped(job, "output_dataset_collection_mapping") {
			addElements(g.collections[id.id]["collection"])
		}
	}
}

// portID is a dataset or a collection at a port of a job.
type portID struct{ port, id string }

// mapped lists one of a job's mappings from ports to ids.
func mapped(job any, mapping string) []portID {
	var list []portID
	ports := record.Map(job, mapping)
	for _, port := range slices.SortedFunc(maps.Keys(ports), record.Natural) {
		// What follows a "|" names a member that the job discovered, and so may hold a value.
		name, _, _ := strings.Cut(credential.Name(port), "|")
		for _, id := range record.Many(ports[port]) {
			if id, ok := id.(string); ok {
				list = append(list, portID{port: name, id: id})
			}
		}
	}
	return list
}

// executions returns those of jobs, which are in the order of their creation.
func (g *galaxy) executions(jobs []any) ([]*record.Execution, error) {
	var executions []*record.Execution
	// A job can compute a parameter or a condition for a later one, and the export does not say for which.
	var parameters []record.Use
	for _, job := range jobs {
		in, err := g.uses(job, "input")
		if err != nil {
			return nil, err
		}
		for i := range in {
			in[i].Port = "" // Galaxy numbers the ports of a collection's members
		}
		out, err := g.uses(job, "output")
		if err != nil {
			return nil, err
		}
		executions = append(executions, &record.Execution{
			Step:     galaxyToolName(record.String(job, "tool_id")),
			In:       slices.Concat(in, parameters),
			Out:      out,
			Settings: galaxySettings(record.Map(job, "params")),
		})
		for i, output := range mapped(job, "output_dataset_mapping") {
			if record.String(g.datasets[output.id], "extension") == "expression.json" {
				parameters = append(parameters, record.Use{Value: out[i].Value})
			}
		}
	}
	return executions, nil
}

// uses returns the datasets and then the collections on one side of a job.
func (g *galaxy) uses(job any, side string) ([]record.Use, error) {
	var uses []record.Use
	for _, at := range mapped(job, side+"_dataset_mapping") {
		v, err := g.dataset(at.id)
		if err != nil {
			return nil, err
		}
		uses = append(uses, record.Use{Port: at.port, Value: v})
	}
	for _, at := range mapped(job, side+"_dataset_collection_mapping") {
		v, err := g.collection(at.id)
		if err != nil {
			return nil, err
		}
		uses = append(uses, record.Use{Port: at.port, Value: v})
	}
	for _, at := range mapped(job, side+"_dataset_collection_element_mapping") {
		unknown := &record.Value{Kind: record.File, ID: "#element/" + at.id}
		uses = append(uses, record.Use{Port: at.port, Value: unknown})
	}
	return uses, nil
}

func (g *galaxy) dataset(id string) (*record.Value, error) {
	file := record.String(g.datasets[id], "file_name")
	if file == "" {
		return g.values.Get("#dataset/"+id, func() (*record.Value, error) {
			return &record.Value{Kind: record.File}, nil
		})
	}
	v, err := g.value(ref(file), record.Null)
	isCopy := len(record.Many(g.datasets[id]["copied_from_history_dataset_association_id_chain"])) > 0
	if err != nil || !isCopy || !g.made[id] {
		return v, err
	}
	// A job that only regroups datasets writes copies, which share their originals' files.
	return g.values.Get("#dataset/"+id, func() (*record.Value, error) {
		copied := *v
		copied.ID = ""
		copied.Same = []string{v.ID}
		return &copied, nil
	})
}

func (g *galaxy) collection(id string) (*record.Value, error) {
	return g.values.Get("#collection/"+id, func() (*record.Value, error) {
		if g.collections[id] == nil {
			return &record.Value{Kind: record.File}, nil // of unknown origin, unless a job wrote it
		}
		return g.elements(g.collections[id]["collection"])
	})
}

func (g *galaxy) elements(collection any) (*record.Value, error) {
	list := &record.Value{Kind: record.List}
	for _, element := range record.Many(record.Get(collection, "elements")) {
		var member *record.Value
		var err error
		if child, ok := record.Get(element, "child_collection").(record.Object); ok {
			member, err = g.elements(child)
		} else {
			member, err = g.dataset(record.String(element, "hda", "encoded_id"))
		}
		if err != nil {
			return nil, err
		}
		list.Members = append(list.Members, member)
	}
	return list, nil
}

// outputs returns what the workflow's author marked as its outputs.
func (g *galaxy) outputs(invocations []any) ([]record.Use, error) {
	var uses []record.Use
	for _, invocation := range invocations {
		datasets := record.Many(record.Get(invocation, "output_datasets"))
		for _, output := range slices.Concat(datasets,
			record.Many(record.Get(invocation, "output_dataset_collections"))) {
			get := g.dataset
			id := record.String(output, "dataset", "encoded_id")
			if id == "" {
				get = g.collection
				id = record.String(output, "dataset_collection", "encoded_id")
			}
			v, err := get(id)
			if err != nil {
				return nil, err
			}
			label := credential.Name(record.String(output, "workflow_output", "label"))
			uses = append(uses, record.Use{Port: label, Value: v})
		}
	}
	return uses, nil
}

// galaxyToolName returns the name in a tool's id, which is HOST/repos/OWNER/REPOSITORY/NAME/VERSION
// for one from a tool shed.
func galaxyToolName(id string) string {
	id = credential.Name(id)
	parts := strings.Split(id, "/")
	if strings.Contains(id, "/repos/") {
		id = parts[len(parts)-2]
	}
	return cmp.Or(strings.Trim(id, "_"), "job")
}

// galaxySettings returns a job's parameters as one value, without Galaxy's own and without its datasets.
func galaxySettings(params record.Object) *record.Value {
	settings := &record.Value{Kind: record.Fields}
	var add func(name string, v any)
	add = func(name string, v any) {
		switch v := v.(type) {
		case record.Object:
			if v["src"] != nil {
				return
			}
			for _, key := range slices.Sorted(maps.Keys(v)) {
				if !strings.HasPrefix(key, "__") && key != "chromInfo" {
					add(name+"."+key, v[key])
				}
			}
		case []any:
			for i, member := range v {
				add(fmt.Sprint(name, ".", i+1), member)
			}
		case nil:
		default:
			settings.Keys = append(settings.Keys, strings.TrimPrefix(name, "."))
			settings.Members = append(settings.Members, record.Literal(v))
		}
	}
	add("", params)
	if settings.Keys == nil {
		return nil
	}
	return settings
}
