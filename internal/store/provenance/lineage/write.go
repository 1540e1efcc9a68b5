package lineage

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

const (
	producer = "https://github.com/scrim/scrim"
	spec     = "https://openlineage.io/spec/"
)

// allowed is a facet that may be published, with those of its keys that may.
type allowed struct {
	schema string // version and name
	keys   []string
}

var facetsKept = map[string]allowed{
	"jobType": {
		schema: "2-0-4/JobTypeJobFacet",
		keys:   []string{"processingType", "integration", "jobType"},
	},
	"sql":           {schema: "1-1-0/SQLJobFacet", keys: []string{"query"}},
	"sourceCode":    {schema: "1-0-1/SourceCodeJobFacet", keys: []string{"language", "sourceCode"}},
	"documentation": {schema: "1-1-0/DocumentationJobFacet", keys: []string{"description"}},
	"inputStatistics": {
		schema: "1-0-0/InputStatisticsInputDatasetFacet",
		keys:   []string{"rowCount", "size", "fileCount"},
	},
	"outputStatistics": {
		schema: "1-0-2/OutputStatisticsOutputDatasetFacet",
		keys:   []string{"rowCount", "size", "fileCount"},
	},
	"lifecycleStateChange": {schema: "1-0-1/LifecycleStateChangeDatasetFacet", keys: []string{"lifecycleStateChange"}},
}

func facet(schema string, content record.Object) record.Object {
	content["_producer"] = producer
	content["_schemaURL"] = spec + "facets/" + schema + ".json#/$defs/" + schema[len("1-0-0/"):]
	return content
}

// freeText has the keys of a job's code and documentation, which jobFacets searches for credentials.
var freeText = []string{"query", "sourceCode", "description"}

// scalars copies the keys of an object that hold plain values.
func scalars(from any, keys ...string) record.Object {
	kept := record.Object{}
	for _, k := range keys {
		v := record.Literal(record.Get(from, k))
		if v.Scalar() {
			clean := credential.Name
			if slices.Contains(freeText, k) {
				clean = credential.Strip
			}
			v.Text = clean(v.Text)
			kept[k] = v.JSON()
		}
	}
	return kept
}

// keep rebuilds those of the named facets that from has.
func keep(from record.Object, names ...string) record.Object {
	kept := record.Object{}
	for _, name := range names {
		content := scalars(from[name], facetsKept[name].keys...)
		if len(content) > 0 {
			kept[name] = facet(facetsKept[name].schema, content)
		}
	}
	return kept
}

type writer struct {
	*Events
	view    record.View
	guarded map[key]bool // jobs that are private or touch a hidden item, and their parents
	fresh   map[any]string
	// withoutCode has the steps that lost a facet which looks as if it holds a credential.
	withoutCode map[string]bool
}

// Redact returns the events of a view.
//
// Times are cut to the day and runs get fresh ids, as both can time a step. All runs
// of a guarded job are one event of type OTHER, since how they ended may depend on
// what is hidden. today stands in for a time that cannot be read.
func (e *Events) Redact(view record.View, today string) (events []record.Object, withoutCode []string) {
	w := &writer{
		Events:      e,
		view:        view,
		guarded:     e.guardedJobs(view),
		fresh:       map[any]string{},
		withoutCode: map[string]bool{},
	}
	day := func(r *run) string {
		if t, err := time.Parse(time.DateOnly, r.time[:min(len(r.time), len(time.DateOnly))]); err == nil {
			return t.Format(time.DateOnly)
		}
		return today
	}
	runs := w.pooled()
	slices.SortStableFunc(runs, func(a, b *run) int {
		return cmp.Or(cmp.Compare(day(a), day(b)), a.job.compare(b.job))
	})

	for _, r := range runs {
		event := w.event(r)
		event["eventTime"] = day(r) + "T00:00:00Z"
		kinds := []string{"START", r.end}
		if r.id == "" {
			kinds = kinds[:1]
		} else if w.guarded[r.job] || r.end == "" {
			kinds = []string{"OTHER"}
		}
		for _, kind := range kinds {
			if r.id != "" {
				event["eventType"] = kind
			}
			events = append(events, maps.Clone(event))
		}
	}
	return events, slices.Sorted(maps.Keys(w.withoutCode))
}

// guardedJobs returns the jobs that are private or touch a hidden item, and their parents.
func (e *Events) guardedJobs(view record.View) map[key]bool {
	guarded := map[key]bool{}
	for job, s := range e.steps {
		if view.Private[s.Name] || view.Touches(s) {
			for _, k := range append(e.ancestors(job), job) {
				guarded[k] = true
			}
		}
	}
	return guarded
}

// PublishesCode implements record.Events.
func (e *Events) PublishesCode(view record.View, step string) bool {
	guarded := e.guardedJobs(view)
	for job, s := range e.steps {
		if s.Name == step {
			return !guarded[job]
		}
	}
	return false
}

// jobFacets returns the facets that are published of a run's job. Code that looks as if it holds
// a credential is left out whole, since there may be more in it than can be recognised.
func (w *writer) jobFacets(r *run) record.Object {
	names := []string{"jobType"}
	if w.guarded[r.job] {
		return keep(r.facets, names...)
	}
	step := w.steps[r.job].Name
	for _, name := range []string{"sql", "sourceCode", "documentation"} {
		holdsKey := slices.ContainsFunc(facetsKept[name].keys, func(key string) bool {
			return credential.Find(record.String(r.facets, name, key)) != ""
		})
		if holdsKey && !slices.Contains(w.view.FalseAlarms, step) {
			w.withoutCode[step] = true
		} else {
			names = append(names, name)
		}
	}
	return keep(r.facets, names...)
}

// id returns a random id that stands for one thing throughout the output.
func (w *writer) id(of any) string {
	if w.fresh[of] == "" {
		w.fresh[of] = record.NewID()
	}
	return w.fresh[of]
}

func (k key) object() record.Object { return record.Object{"namespace": k.namespace, "name": k.name} }

func (w *writer) event(r *run) record.Object {
	job := r.job.object()
	job["facets"] = w.jobFacets(r)
	event := record.Object{
		"producer":  producer,
		"schemaURL": spec + "2-0-2/OpenLineage.json#/$defs/JobEvent",
		"job":       job,
	}
	if r.id != "" {
		facets := record.Object{}
		if r.parent != nil {
			facets["parent"] = facet("1-2-0/ParentRunFacet", record.Object{
				"run": record.Object{"runId": w.id(w.parentID(r))}, "job": keyOf(r.parent["job"]).object(),
			})
		}
		event["run"] = record.Object{"runId": w.id(r.id), "facets": facets}
		event["schemaURL"] = spec + "2-0-2/OpenLineage.json#/$defs/RunEvent"
	}
	in := maps.Clone(r.in)
	inputs := []any{}
	outputs := []any{}
	for _, k := range sorted(r.out) {
		outputs = append(outputs, w.dataset(r, k, r.out[k], "output"))
		for _, field := range inputFields(r.out[k]) {
			// The edge must stay even if the lineage that alone records it does not.
			if !slices.ContainsFunc(sorted(in), func(known key) bool { return w.find(known) == w.find(keyOf(field)) }) {
				in[keyOf(field)] = nil
			}
		}
	}
	for _, k := range sorted(in) {
		inputs = append(inputs, w.dataset(r, k, in[k], "input"))
	}
	event["inputs"] = inputs
	event["outputs"] = outputs
	return event
}

func (w *writer) hidden(c *column) bool {
	for _, item := range c.items {
		if w.view.Hidden[item] {
			return true
		}
	}
	return false
}

func (w *writer) private(job key) bool { return w.view.Private[w.steps[job].Name] }

// name returns a dataset's one name, or a placeholder if all of it is hidden.
func (w *writer) name(k key) key {
	d := w.Events.dataset(k)
	if slices.ContainsFunc(d.columns, func(c *column) bool { return !w.hidden(c) }) {
		return w.find(k)
	}
	return key{namespace: "hidden", name: "hidden-" + w.id(d)}
}

func (w *writer) field(k key, name string) string {
	c := w.Events.dataset(k).column(name)
	if w.hidden(c) {
		return "hidden-" + w.id(c)
	}
	return credential.Name(name)
}

func (w *writer) dataset(r *run, k key, from record.Object, side string) record.Object {
	d := w.Events.dataset(k)
	o := w.name(k).object()
	facets := record.Object{}
	if !w.guarded[r.job] && !slices.ContainsFunc(d.writers, w.private) {
		facets = keep(from, "lifecycleStateChange")
		o[side+"Facets"] = keep(from, side+"Statistics")
	}
	var fields []any
	for _, f := range record.Many(record.Get(from, "schema", "fields")) {
		field := scalars(f, "name", "type")
		name := w.field(k, record.String(f, "name"))
		if name != field["name"] {
			field = record.Object{"name": name}
		}
		fields = append(fields, field)
	}
	if fields != nil {
		facets["schema"] = facet("1-2-0/SchemaDatasetFacet", record.Object{"fields": fields})
	}
	if side == "output" && from["columnLineage"] != nil && !w.private(r.job) {
		facets["columnLineage"] = facet("1-2-0/ColumnLineageDatasetFacet",
			record.Object{"fields": w.lineage(r, k, from)})
	}
	o["facets"] = facets
	return o
}

// lineage returns the edges into each column. How a column is transformed is
// kept only for a job that is not guarded.
func (w *writer) lineage(r *run, k key, from record.Object) record.Object {
	columns := record.Object{}
	d := w.Events.dataset(k)
	for _, c := range d.columns {
		var edges []any
		seen := map[*column]bool{}
		for _, f := range sources(from, d, c) {
			source := w.Events.dataset(keyOf(f)).column(record.String(f, "field"))
			if seen[source] {
				continue
			}
			seen[source] = true
			edge := w.name(keyOf(f)).object()
			edge["field"] = w.field(keyOf(f), source.name)
			var how []any
			for _, t := range record.Many(record.Get(f, "transformations")) {
				how = append(how, scalars(t, "type", "subtype", "masking"))
			}
			if how != nil && !w.guarded[r.job] {
				edge["transformations"] = how
			}
			edges = append(edges, edge)
		}
		if edges != nil {
			columns[w.field(k, c.name)] = record.Object{"inputFields": edges}
		}
	}
	return columns
}
