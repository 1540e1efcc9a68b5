package lineage

import (
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

// pooled returns the runs, with all those of a guarded job made one, since how
// often it ran may depend on what is hidden. A job has one for each of its parents.
func (w *writer) pooled() []*run {
	type place struct{ job, parent key }
	var runs []*run
	pools := map[place]*run{}
	led := map[key]bool{}
	for _, r := range w.runs {
		if !w.guarded[r.job] {
			runs = append(runs, r)
			continue
		}
		at := place{job: r.job, parent: keyOf(r.parent["job"])}
		p := pools[at]
		if p == nil {
			p = &run{
				job:    r.job,
				time:   r.time,
				parent: r.parent,
				facets: record.Object{},
				in:     map[key]record.Object{},
				out:    map[key]record.Object{},
			}
			pools[at] = p
			runs = append(runs, p)
		}
		if r.id != "" && p.id == "" {
			p.id = record.NewID()
			if !led[r.job] {
				p.id = w.id(r.job)
				led[r.job] = true // its children name this one
			}
		}
		p.time = min(p.time, r.time)
		maps.Copy(p.facets, r.facets)
		w.pool(p.in, r.in)
		w.pool(p.out, r.out)
	}
	return runs
}

// parentID returns the id, before it is made fresh, of the run that r is a part of.
func (w *writer) parentID(r *run) string {
	job := keyOf(r.parent["job"])
	if w.guarded[job] {
		return w.id(job)
	}
	return record.String(r.parent, "run", "runId")
}

// pool adds one run's datasets to those of others. It keeps their columns and
// their lineage, which are all the facets that a guarded job publishes.
func (w *writer) pool(into, from map[key]record.Object) {
	for _, k := range sorted(from) {
		known := into[w.find(k)]
		if known == nil {
			known = record.Object{}
			into[w.find(k)] = known
		}
		lineage := record.Many(from[k]["columnLineage"])
		if len(lineage) > 0 {
			known["columnLineage"] = append(record.Many(known["columnLineage"]), lineage...)
		}
		fields := record.Many(record.Get(known, "schema", "fields"))
		seen := map[string]bool{}
		fields = slices.DeleteFunc(slices.Concat(fields, record.Many(record.Get(from[k], "schema", "fields"))),
			func(f any) bool {
				name := strings.ToLower(record.String(f, "name"))
				again := seen[name]
				seen[name] = true
				return again
			})
		known["schema"] = record.Object{"fields": fields}
	}
}
