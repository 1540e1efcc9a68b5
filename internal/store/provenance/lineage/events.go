// Package lineage reads and writes OpenLineage events.
//
// Events record structure and no rows: a job is a step, and an item is a column
// of a dataset, or a dataset whose columns are not known.
package lineage

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// isEvent reports whether a JSON value is an event, or a list that starts with one.
func isEvent(v any) bool {
	list := record.Many(v)
	return len(list) > 0 && record.Get(list[0], "eventTime") != nil &&
		(record.Map(list[0], "job") != nil || record.Map(list[0], "dataset") != nil)
}

// key names a job or a dataset.
type key struct{ namespace, name string }

// keyOf returns the name of a job or a dataset. Two that differ only in a credential, as
// signed addresses do from run to run, are one.
func keyOf(v any) key {
	return key{
		namespace: credential.Name(record.String(v, "namespace")),
		name:      credential.Name(record.String(v, "name")),
	}
}

func (k key) compare(o key) int {
	return cmp.Or(strings.Compare(k.name, o.name), strings.Compare(k.namespace, o.namespace))
}

// run is all the events of one run of a job, merged.
type run struct {
	id, time string
	job      key
	end      string // the type of the event that ended it
	facets   record.Object
	parent   record.Object
	// in and out have each dataset's facets, of all three sorts.
	in, out map[key]record.Object
}

// Events is what a set of events says.
type Events struct {
	runs    []*run
	byID    map[[3]string]*run
	aliases aliases
	code    map[key][]string

	// Set by Graph.
	datasets map[key]*dataset
	steps    map[key]*record.Step
	parents  map[key][]key
}

func newEvents() *Events {
	return &Events{byID: map[[3]string]*run{}, aliases: aliases{number: map[key]int{}}, code: map[key][]string{}}
}

// add merges the events of one JSON value: an event, or a list of them.
func (e *Events) add(at diag.Place, v any) error {
	for _, event := range record.Many(v) {
		if !isEvent(event) {
			return at.Errorf("this holds something that is not an OpenLineage event").
				Hint("keep the events in files of their own")
		}
		dataset := record.Map(event, "dataset")
		if dataset != nil {
			e.link(dataset)
			continue
		}
		job := keyOf(record.Get(event, "job"))
		id := record.String(event, "run", "runId")
		if job.name == "" {
			return at.Errorf("an event's job has no name").Hint("give the events as they were sent")
		}
		r := e.byID[[3]string{job.namespace, job.name, id}]
		if r == nil {
			r = &run{
				id:     id,
				job:    job,
				time:   record.String(event, "eventTime"),
				facets: record.Object{},
				in:     map[key]record.Object{},
				out:    map[key]record.Object{},
			}
			e.byID[[3]string{job.namespace, job.name, id}] = r
			e.runs = append(e.runs, r)
		}
		e.merge(r, event)
	}
	return nil
}

func (e *Events) merge(r *run, event any) {
	r.time = min(r.time, record.String(event, "eventTime"))
	kind := record.String(event, "eventType")
	if kind == "COMPLETE" || kind == "FAIL" || kind == "ABORT" {
		r.end = kind
	}
	parent := record.Map(event, "run", "facets", "parent")
	if parent != nil {
		r.parent = parent
	}
	facets := record.Map(event, "job", "facets")
	maps.Copy(r.facets, facets)
	for _, code := range []string{
		record.String(facets, "sql", "query"), record.String(facets, "sourceCode", "sourceCode"),
	} {
		if code != "" && !slices.Contains(e.code[r.job], code) {
			e.code[r.job] = append(e.code[r.job], code)
		}
	}
	for side, known := range map[string]map[key]record.Object{"inputs": r.in, "outputs": r.out} {
		for _, d := range record.Many(record.Get(event, side)) {
			e.link(d)
			if known[keyOf(d)] == nil {
				known[keyOf(d)] = record.Object{}
			}
			for _, sort := range []string{"facets", "inputFacets", "outputFacets"} {
				for name, facet := range record.Map(d, sort) {
					if name == "columnLineage" {
						// Each event's lineage counts, not only the last one's.
						facet = append(record.Many(known[keyOf(d)][name]), facet)
					}
					known[keyOf(d)][name] = facet
				}
			}
		}
	}
}

// link joins a dataset with its other names.
func (e *Events) link(dataset any) {
	for _, other := range record.Many(record.Get(dataset, "facets", "symlinks", "identifiers")) {
		e.aliases.join(keyOf(dataset), keyOf(other))
	}
}

// find returns the one name by which a dataset goes.
func (e *Events) find(k key) key {
	if n, ok := e.aliases.number[k]; ok {
		return e.aliases.names[e.aliases.sets.Find(n)]
	}
	return k
}

// aliases groups the names that symlinks give to one dataset. The first that was seen stands for all.
type aliases struct {
	sets   graph.Sets
	names  []key
	number map[key]int
}

func (a *aliases) join(name, other key) {
	for _, k := range []key{name, other} {
		if _, ok := a.number[k]; !ok {
			a.number[k] = a.sets.Add()
			a.names = append(a.names, k)
		}
	}
	a.sets.Union(a.number[name], a.number[other])
}

// Code returns the SQL and the source code of a step.
func (e *Events) Code(step string) []string {
	for job, s := range e.steps {
		if s.Name == step {
			return e.code[job]
		}
	}
	return nil
}

func sorted[V any](m map[key]V) []key { return slices.SortedFunc(maps.Keys(m), key.compare) }

// shortNames names each key without its namespace, unless two would then be alike.
func shortNames(keys []key) map[key]string {
	count := map[string]int{}
	names := map[key]string{}
	taken := map[string]bool{}
	for _, k := range keys {
		count[k.name]++
	}
	for _, k := range keys {
		name := k.name
		if count[name] > 1 {
			name = k.namespace + "/" + name
		}
		names[k] = record.Unique(record.Label(name), func(n string) bool { return taken[n] })
		taken[names[k]] = true
	}
	return names
}
