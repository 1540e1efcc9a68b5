package lineage

import (
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

type dataset struct {
	columns []*column
	byName  map[string]*column // in lower case, as engines differ
	writers []key
}

// column has an item for each job that writes it, or one if none does. A dataset
// whose columns are not known has one column with no name.
type column struct {
	name  string
	kind  record.Kind // Bool, or else Thing
	items map[key]string
}

func (e *Events) dataset(k key) *dataset {
	k = e.find(k)
	if e.datasets[k] == nil {
		e.datasets[k] = &dataset{byName: map[string]*column{}}
	}
	return e.datasets[k]
}

// column finds or adds a column. A field nested in a known column is that column.
func (d *dataset) column(name string) *column {
	name = credential.Name(name)
	folded := strings.ToLower(name)
	top, _, _ := strings.Cut(folded, ".")
	if d.byName[folded] == nil && d.byName[top] != nil {
		return d.byName[top]
	}
	if d.byName[folded] == nil {
		d.byName[folded] = &column{name: name, kind: record.Thing, items: map[key]string{}}
		d.columns = append(d.columns, d.byName[folded])
	}
	return d.byName[folded]
}

// sources lists the input fields of one output column, from every event's facet.
// It returns nil if some facet does not give them.
func sources(facets record.Object, d *dataset, c *column) []any {
	var fields []any
	for _, facet := range record.Many(facets["columnLineage"]) {
		before := len(fields)
		for name, lineage := range record.Map(facet, "fields") {
			if d.column(name) == c {
				fields = append(fields, record.Many(record.Get(lineage, "inputFields"))...)
			}
		}
		if len(fields) == before {
			return nil
		}
		fields = append(fields, record.Many(record.Get(facet, "dataset"))...)
	}
	return fields
}

// inputFields lists every input field in a dataset's lineage.
func inputFields(facets record.Object) []any {
	var fields []any
	for _, facet := range record.Many(facets["columnLineage"]) {
		for _, name := range slices.Sorted(maps.Keys(record.Map(facet, "fields"))) {
			fields = append(fields, record.Many(record.Get(facet, "fields", name, "inputFields"))...)
		}
		fields = append(fields, record.Many(record.Get(facet, "dataset"))...)
	}
	return fields
}

// findDatasets finds the datasets, their columns and their writers.
func (e *Events) findDatasets() {
	e.datasets = map[key]*dataset{}
	for _, r := range e.runs {
		for _, side := range []map[key]record.Object{r.out, r.in} {
			for _, k := range sorted(side) {
				d := e.dataset(k)
				for _, field := range record.Many(record.Get(side[k], "schema", "fields")) {
					c := d.column(record.String(field, "name"))
					if strings.HasPrefix(strings.ToLower(record.String(field, "type")), "bool") {
						c.kind = record.Bool
					}
				}
			}
		}
	}
	for _, r := range e.runs {
		for _, k := range sorted(r.out) {
			d := e.dataset(k)
			if !slices.Contains(d.writers, r.job) {
				d.writers = append(d.writers, r.job)
			}
			for _, facet := range record.Many(r.out[k]["columnLineage"]) {
				for _, name := range slices.Sorted(maps.Keys(record.Map(facet, "fields"))) {
					d.column(name)
				}
			}
			for _, field := range inputFields(r.out[k]) {
				e.dataset(keyOf(field)).column(record.String(field, "field"))
			}
		}
	}
}

// graph returns the DAG of the jobs. It is called once, after the last add.
func (e *Events) graph(at diag.Place) (*record.Graph, error) {
	if len(e.runs) == 0 {
		return nil, at.Errorf("no event is of a job, so there is no record of any step").Hint("give the run events too")
	}
	e.findDatasets()
	g := &record.Graph{Groups: map[string]*record.Group{}}
	byJob := map[key][]*run{}
	for _, r := range e.runs {
		byJob[r.job] = append(byJob[r.job], r)
		if r.parent != nil && byJob[keyOf(r.parent["job"])] == nil {
			byJob[keyOf(r.parent["job"])] = nil
		}
	}
	jobs := shortNames(sorted(byJob))
	datasets := shortNames(sorted(e.datasets))
	for _, k := range sorted(e.datasets) {
		addItems(g, e.datasets[k], datasets[k], jobs)
	}
	e.steps = map[key]*record.Step{}
	for _, job := range sorted(byJob) {
		if byJob[job] == nil {
			continue // a parent that sent no events
		}
		e.steps[job] = e.step(job, jobs[job], byJob[job])
		g.Steps = append(g.Steps, e.steps[job])
		for _, parent := range e.ancestors(job) {
			if g.Groups[jobs[parent]] == nil {
				g.Groups[jobs[parent]] = &record.Group{}
			}
			g.Groups[jobs[parent]].Steps = append(g.Groups[jobs[parent]].Steps, jobs[job])
		}
	}
	step := g.Sort()
	if step != "" {
		return nil, at.Errorf("job %q reads what other jobs made from its own output", step).
			Hint("a workflow must be a DAG; give the events of one pass, or leave out the job that feeds back")
	}
	return g, nil
}

func addItems(g *record.Graph, d *dataset, name string, jobs map[key]string) {
	if d.columns == nil {
		d.column("")
	}
	writers := d.writers
	if writers == nil {
		writers = []key{{}}
	}
	for _, c := range d.columns {
		for _, job := range writers {
			item := strings.TrimSuffix(name+"."+c.name, ".")
			if len(writers) > 1 {
				item += "@" + jobs[job]
			}
			c.items[job] = g.Add(record.Item{Name: item, Type: record.Type{Kind: c.kind}}).Name
		}
	}
}

// ancestors returns a job's parents, and theirs.
func (e *Events) ancestors(job key) []key {
	if e.parents == nil {
		e.parents = map[key][]key{}
		for _, r := range e.runs {
			parent := keyOf(r.parent["job"])
			if r.parent != nil && !slices.Contains(e.parents[r.job], parent) {
				e.parents[r.job] = append(e.parents[r.job], parent)
			}
		}
	}
	return graph.Reach([]key{job}, func(child key) []key { return e.parents[child] })[1:]
}

// read returns the items that a job gets when it reads columns: all but its own.
func read(job key, columns ...*column) []string {
	var items []string
	for _, c := range columns {
		for _, writer := range sorted(c.items) {
			if writer != job {
				items = append(items, c.items[writer])
			}
		}
	}
	return items
}

func (e *Events) step(job key, name string, runs []*run) *record.Step {
	s := &record.Step{Name: name, Tool: name}
	in := map[key]*dataset{}
	out := map[key]*dataset{}
	for _, r := range runs {
		for k := range r.in {
			in[e.find(k)] = e.dataset(k)
		}
		for k, facets := range r.out {
			out[e.find(k)] = e.dataset(k)
			for _, field := range inputFields(facets) {
				in[e.find(keyOf(field))] = e.dataset(keyOf(field))
			}
		}
	}
	feedsItself := false
	for _, k := range sorted(in) {
		s.In = append(s.In, record.Port{Name: k.name, Items: read(job, in[k].columns...)})
		feedsItself = feedsItself || out[k] != nil
	}
	s.Depends = map[string][]string{}
	for _, k := range sorted(out) {
		for _, c := range out[k].columns {
			s.Out = append(s.Out, record.Port{Name: c.items[job], Items: []string{c.items[job]}})
			// Where a job reads its own output, any column may go into any other.
			needs := e.needs(job, runs, in, out[k], c)
			if needs != nil && !feedsItself {
				s.Depends[c.items[job]] = slices.DeleteFunc(s.Inputs(), func(item string) bool { return !needs[item] })
			}
		}
	}
	return s
}

// needs returns the items that a column is made from, or nil if some run of the
// job does not say. An input of which the lineage names no column at all, such as
// a table that is only joined, counts whole.
func (e *Events) needs(job key, runs []*run, in map[key]*dataset, d *dataset, c *column) map[string]bool {
	needs := map[string]bool{}
	add := func(columns ...*column) {
		for _, item := range read(job, columns...) {
			needs[item] = true
		}
	}
	for _, r := range runs {
		for k, facets := range r.out {
			if e.dataset(k) != d {
				continue
			}
			fields := sources(facets, d, c)
			if fields == nil {
				return nil
			}
			named := map[*dataset]bool{}
			for _, field := range inputFields(facets) {
				named[e.dataset(keyOf(field))] = true
				if choosesRows(field) {
					fields = append(fields, field)
				}
			}
			for _, field := range fields {
				add(e.dataset(keyOf(field)).column(record.String(field, "field")))
			}
			for _, input := range in {
				if !named[input] {
					add(input.columns...)
				}
			}
		}
	}
	return needs
}

// choosesRows reports whether an input field decides which rows there are, or
// their order. Every column then depends on it, whichever one it is listed under.
func choosesRows(field any) bool {
	return slices.ContainsFunc(record.Many(record.Get(field, "transformations")), func(t any) bool {
		return slices.Contains([]string{"JOIN", "FILTER", "GROUP_BY", "SORT"}, record.String(t, "subtype"))
	})
}
