package crate

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/store/provenance/archive"
	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

type reader struct {
	a        *archive.Archive
	at       diag.Place
	entities map[string]entity
	order    []entity
	values   record.Values

	main  entity
	steps map[string]*step // by the id of the HowToStep
	base  record.Trace     // what all the runs share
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
		steps:    map[string]*step{},
		base:     record.Trace{At: a.At},
	}
	r.values.At = r.at
	if err := r.index(); err != nil {
		return nil, err
	}
	top, err := r.outline(r.main, "", 0)
	if err != nil {
		return nil, err
	}
	var runs []entity
	for _, e := range r.order {
		if e.is("CreateAction") && r.main != nil && e.text("instrument") == r.main.id() {
			runs = append(runs, e)
		}
	}
	actions, err := r.attribute(runs)
	if err != nil {
		return nil, err
	}
	if err := r.define(top); err != nil {
		return nil, err
	}
	if runs == nil {
		runs = []entity{nil} // a Process Run Crate has actions, but no workflow
	}
	var traces []*record.Trace
	for _, run := range runs {
		t, err := r.trace(run, actions[run.id()])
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
	root := r.entities[cmp.Or(r.entities[Metadata].text("about"), "./")]
	if root == nil {
		return r.at.Errorf("the crate has no root dataset").Hint("give the crate as its engine wrote it")
	}
	r.main = r.entities[root.text("mainEntity")]
	r.base.Name = strings.TrimSuffix(r.main.text("name"), ".cwl")
	r.base.Description.Licence = root.text("license")
	people := slices.Concat(root.ids("author"), root.ids("creator"))
	for _, e := range r.order {
		if e.is("OrganizeAction") {
			people = append(people, e.ids("agent")...)
		}
	}
	for _, id := range people {
		author := record.Author{Name: r.entities[id].text("name"), Organisation: r.entities[id].is("Organization")}
		if strings.HasPrefix(id, "https://") {
			author.URL = id
		}
		if author.Name != "" && !slices.Contains(r.base.Description.Authors, author) {
			r.base.Description.Authors = append(r.base.Description.Authors, author)
		}
	}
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
			return nil, r.at.Errorf("step %q is in a workflow that runs at several places, and a crate does not "+
				"say which place an execution is of", s.name).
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

// action is a CreateAction with its step, if it has one.
type action struct {
	entity
	step *step
}

// attribute returns the actions of each run, by its id.
func (r *reader) attribute(runs []entity) (map[string][]action, error) {
	runOf := map[string]string{}
	for _, e := range r.order {
		if e.is("OrganizeAction") {
			for _, id := range e.ids("object") {
				runOf[id] = e.text("result")
			}
		}
	}
	byRun := map[string][]action{}
	controlled := map[string]bool{}
	add := func(owner string, a action) error {
		run := runOf[owner]
		if len(runs) == 1 {
			run = runs[0].id()
		} else if len(runs) == 0 {
			run = ""
		} else if run == "" {
			return r.at.Errorf("the crate has several runs, and does not say which of them each action belongs to").
				Hint("give one crate for each run")
		}
		byRun[run] = append(byRun[run], a)
		if a.step != nil {
			a.step.actions = append(a.step.actions, a.entity)
		}
		return nil
	}
	for _, e := range r.order {
		s := r.steps[e.text("instrument")]
		if !e.is("ControlAction") || s == nil {
			continue
		}
		for _, id := range e.ids("object") {
			if r.entities[id] != nil && !controlled[id] {
				controlled[id] = true
				if err := add(e.id(), action{entity: r.entities[id], step: s}); err != nil {
					return nil, err
				}
			}
		}
	}
	for _, e := range r.order {
		if !e.is("CreateAction") || controlled[e.id()] || r.main != nil && e.text("instrument") == r.main.id() {
			continue
		}
		a := action{entity: e}
		for _, s := range r.steps {
			if s.tool == nil || s.tool.id() != e.text("instrument") {
				continue
			}
			if a.step != nil {
				return nil, r.at.Errorf("several steps run one tool, and no ControlAction says which of them an " +
					"execution is of").
					Hint("give a Provenance Run Crate")
			}
			a.step = s
		}
		if err := add(e.id(), a); err != nil {
			return nil, err
		}
	}
	return byRun, nil
}

// define finds how the steps are joined: from the workflow's CWL if that is in
// the crate, else from the crate's connections, else not at all.
func (r *reader) define(top []*step) error {
	main, _, err := r.locate(r.main.id())
	if err != nil {
		return err
	}
	tools := []string{r.main.id()}
	for _, s := range r.steps {
		tools = append(tools, s.tool.id())
	}
	for _, id := range tools {
		file, folder, _ := r.locate(id)
		if file != "" && !folder && !slices.Contains(r.base.Definitions, file) {
			r.base.Definitions = append(r.base.Definitions, file)
		}
	}
	if strings.HasSuffix(main, ".cwl") {
		p, _, err := cwl.Read(r.a.At, func(name string) ([]byte, error) {
			if info, err := r.a.Stat(name); info == nil {
				return nil, cmp.Or(err, fs.ErrNotExist)
			}
			return r.a.Document(name)
		}, main)
		if err == nil || !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, cwl.ErrElsewhere) {
			r.base.Process = p
			return err
		}
	}
	if len(top) > 0 && slices.ContainsFunc(r.order, func(e entity) bool { return e.is("ParameterConnection") }) {
		r.base.Process, err = r.connect(r.main, top)
		return err
	}
	r.declare(top)
	return nil
}

// declare lists the steps and their ports, for a crate that has no links.
func (r *reader) declare(steps []*step) {
	for _, s := range steps {
		r.declare(s.inner)
		if s.inner != nil {
			continue
		}
		s.name = record.Unique(s.name, func(n string) bool {
			return slices.ContainsFunc(r.base.Steps, func(d *record.Step) bool { return d.Name == n })
		})
		d := &record.Step{Name: s.name, Tool: toolName(s.tool)}
		for _, p := range r.params(s.tool, "input") {
			d.In = append(d.In, record.Port{Name: p.Name, Type: p.Type})
		}
		for _, p := range r.params(s.tool, "output") {
			d.Out = append(d.Out, record.Port{Name: p.Name, Type: p.Type})
		}
		r.base.Steps = append(r.base.Steps, d)
	}
}

func toolName(tool entity) string {
	return strings.TrimSuffix(cmp.Or(tool.text("name"), cwl.Short(tool.id())), ".cwl")
}

func (r *reader) params(tool entity, side string) []record.Param {
	var params []record.Param
	for _, id := range tool.ids(side) {
		params = append(params, record.Param{
			Name:    cwl.Short(id),
			Type:    r.entities[id].paramType(),
			Default: r.entities[id]["defaultValue"] != nil,
		})
	}
	return params
}

func (r *reader) trace(run entity, actions []action) (*record.Trace, error) {
	t := r.base
	whole, err := r.execution(action{entity: run}, r.main, "")
	if err != nil {
		return nil, err
	}
	t.In = whole.In
	t.Out = whole.Out
	if t.Process != nil && !t.Process.Workflow {
		name := t.Process.Name
		t.Process = record.Alone(t.Process, name)
		whole.Step = record.Within("", name)
		t.Executions = []*record.Execution{whole}
		return &t, nil
	}
	for _, a := range r.needed(actions, run) {
		tool := r.entities[a.text("instrument")]
		name := cmp.Or(toolName(tool), "action")
		if a.step != nil {
			tool = a.step.tool
			name = a.step.name
			if a.step.inner != nil {
				continue // its steps have records of their own
			}
		}
		e, err := r.execution(a, tool, name)
		if err != nil {
			return nil, err
		}
		e.Step = name
		if t.Process != nil && a.step != nil {
			e.Step = a.step.path
		}
		t.Executions = append(t.Executions, e)
	}
	return &t, nil
}

// needed leaves out the actions that are of no step and whose results no step
// goes on to use, such as drawing the workflow or copying its outputs. Where the
// workflow declares no steps, the actions that lead to its results are its steps.
func (r *reader) needed(actions []action, run entity) []action {
	if run == nil {
		return actions
	}
	keep := make([]bool, len(actions))
	used := map[string]bool{}
	if len(r.steps) == 0 && r.base.Process == nil {
		r.contents(run.ids("result"), used)
	}
	for grown := true; grown; {
		grown = false
		for i, a := range actions {
			if keep[i] {
				continue
			}
			keep[i] = a.step != nil
			if !keep[i] {
				for id := range r.contents(a.ids("result"), map[string]bool{}) {
					keep[i] = keep[i] || used[id]
				}
			}
			if keep[i] {
				r.contents(a.ids("object"), used)
				grown = true
			}
		}
	}
	var kept []action
	for i, a := range actions {
		if keep[i] {
			kept = append(kept, a)
		}
	}
	return kept
}

// contents adds some entities and all that they hold to a set, and returns it.
func (r *reader) contents(ids []string, set map[string]bool) map[string]bool {
	members := func(id string) []string {
		e := r.entities[id]
		return slices.Concat(e.ids("hasPart"), e.ids("mainEntity"), e.ids("value"))
	}
	for _, id := range graph.Reach(ids, members) {
		set[id] = true
	}
	return set
}
