package crate

import (
	"cmp"
	"path"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/credential"
	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

type reader struct {
	a        *archive.Archive
	at       diag.Place
	entities map[string]entity
	order    []entity
	values   record.Values

	root   entity
	main   entity           // the workflow; nil in a Process Run Crate
	steps  map[string]*step // by the id of the HowToStep
	copies publishedCopies
	base   record.Trace // what all the runs share
}

// step is a HowToStep at one place in the workflow.
type step struct {
	entity
	tool       entity
	name, path string
	inner      []*step
	actions    []entity // of all the crate's runs
}

// read returns the runs that a crate records.
func read(a *archive.Archive) ([]*record.Trace, error) {
	r := &reader{
		a:        a,
		at:       a.In(Metadata),
		entities: map[string]entity{},
		values:   record.Values{At: a.In(Metadata)},
		steps:    map[string]*step{},
		base:     record.Trace{At: a.At},
	}
	if err := r.index(); err != nil {
		return nil, err
	}
	top, err := r.outline(r.main, "", 0)
	if err != nil {
		return nil, err
	}
	r.findCopies()
	runs, err := r.runs()
	if err != nil {
		return nil, err
	}
	if err := r.findDefinitions(); err != nil {
		return nil, err
	}
	trace := r.traceOfWhole
	if recordsSteps(runs) {
		trace = r.traceOfSteps
		if err := r.define(top, runs); err != nil {
			return nil, err
		}
	}
	var traces []*record.Trace
	for _, run := range runs {
		t, err := trace(run)
		if err != nil {
			return nil, err
		}
		if len(t.Executions) == 0 {
			return nil, record.NoSteps(a.At)
		}
		traces = append(traces, t)
	}
	return traces, nil
}

// index reads the crate's entities, and what it says of itself.
func (r *reader) index() error {
	data, err := r.a.Document(Metadata)
	if err != nil {
		return err
	}
	doc, err := record.Decode(r.at, data)
	if err != nil {
		return err
	}
	for i, member := range record.Many(record.Get(doc, "@graph")) {
		e := entity(record.Map(member))
		if e.id() == "" {
			continue
		}
		if r.entities[e.id()] != nil {
			return r.at.Errorf("entity %d of @graph has the id of an earlier one", i+1).
				Hint("merge the two, as RO-Crate asks")
		}
		r.entities[e.id()] = e
		r.order = append(r.order, e)
	}
	r.root = r.entities[cmp.Or(r.entities[Metadata].text("about"), "./")]
	if r.root == nil {
		return r.at.Errorf("the crate has no root dataset").Hint("give the crate as its engine wrote it")
	}
	r.main = r.entities[r.root.text("mainEntity")]
	r.base.Name = strings.TrimSuffix(credential.Name(r.main.text("name")), ".cwl")
	r.base.Description = r.describe(r.root)
	return nil
}

// outline reads the steps of a workflow, and of those nested in it.
func (r *reader) outline(workflow entity, at string, depth int) ([]*step, error) {
	var steps []*step
	taken := map[string]bool{}
	for _, id := range workflow.ids("step") {
		s := &step{entity: r.entities[id], tool: r.entities[r.entities[id].text("workExample")]}
		s.name = record.Unique(cwl.Short(id), func(n string) bool { return taken[n] })
		s.path = record.Within(at, s.name)
		taken[s.name] = true
		if r.steps[id] != nil || depth == record.MaxDepth {
			return nil, r.at.Errorf("step %q is in a workflow that runs at several places, "+
				"and a crate does not say which place an execution is of", s.name).
				Hint("publish the CWLProv bag of the run instead")
		}
		r.steps[id] = s
		steps = append(steps, s)
		var err error
		s.inner, err = r.outline(s.tool, s.path, depth+1)
		if err != nil {
			return nil, err
		}
	}
	return steps, nil
}

// traceOfSteps reads a run that has an action for each execution of a step.
func (r *reader) traceOfSteps(run run) (*record.Trace, error) {
	t := r.base
	whole, err := r.execution(action{entity: run.entity}, r.main, "")
	if err != nil {
		return nil, err
	}
	t.In = whole.In
	t.Out = whole.Out
	for _, a := range run.actions {
		if a.step != nil && a.step.inner != nil {
			continue // its steps have records of their own
		}
		e, err := r.stepExecution(a)
		if err != nil {
			return nil, err
		}
		t.Executions = append(t.Executions, e)
	}
	if t.Process == nil {
		r.dropFalseInputs(&t)
		markUnexplained(&t, run.entity != nil)
	}
	return &t, nil
}

func (r *reader) stepExecution(a action) (*record.Execution, error) {
	tool := r.entities[a.text("instrument")]
	name := cmp.Or(toolName(tool), "action")
	if a.step != nil {
		tool = a.step.tool
		name = a.step.name
	}
	e, err := r.execution(a, tool, name)
	if err != nil {
		return nil, err
	}
	e.Step = name
	if r.base.Process != nil && a.step != nil {
		e.Step = a.step.path
	}
	if a.call != nil {
		a.call.place(e, r.base.Process != nil)
	}
	return e, nil
}

func toolName(tool entity) string {
	return strings.TrimSuffix(cmp.Or(credential.Name(tool.text("name")), cwl.Short(tool.id())), ".cwl")
}

// baseName returns the last part of a file's name or address.
func baseName(name string) string { return path.Base(credential.Name(name)) }
