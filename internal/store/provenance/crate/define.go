package crate

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// findDefinitions lists the files of the crate that define the workflow and its tools.
func (r *reader) findDefinitions() error {
	if _, _, err := r.locate(r.main.id()); err != nil {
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
	return nil
}

// readCWL returns the workflow's CWL, or nil if that is not all in the crate.
func (r *reader) readCWL() (*record.Process, error) {
	main, _, _ := r.locate(r.main.id()) // findDefinitions has seen any error
	if !strings.HasSuffix(main, ".cwl") {
		return nil, nil
	}
	files := func(name string) ([]byte, error) {
		info, err := r.a.Stat(name)
		if info == nil {
			return nil, cmp.Or(err, fs.ErrNotExist)
		}
		return r.a.Document(name)
	}
	p, _, err := cwl.Read(r.a.At, files, main)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, cwl.ErrElsewhere) {
		return nil, nil
	}
	return p, err
}

// define finds how the steps are joined: from the workflow's CWL if that is in
// the crate, else from the crate's connections, else not at all.
func (r *reader) define(top []*step, runs []run) error {
	p, err := r.readCWL()
	if err != nil {
		return err
	}
	hasConnections := slices.ContainsFunc(r.order, func(e entity) bool { return e.is("ParameterConnection") })
	switch {
	case p != nil && len(top) > 0:
		r.base.Process = p
	case p != nil:
		if r.matchCalls(p, runs) {
			r.base.Process = p
		}
	case len(top) > 0 && hasConnections:
		r.base.Process, err = r.connect(r.main, top)
	default:
		r.declare(top)
		r.base.Influences = r.valuesPassed(top)
	}
	return err
}

// declare lists the steps and their ports, for a crate that has no links.
func (r *reader) declare(steps []*step) {
	for _, s := range steps {
		if s.inner != nil {
			r.declare(s.inner)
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

// call is a step of the workflow's CWL, for which the crate has no HowToStep.
type call struct {
	*record.Call
	path string
}

// callsByTool adds the steps of a workflow, and of those nested in it, under the names of their tools.
func callsByTool(p *record.Process, at string, calls map[string][]*call, seen map[*record.Process]int) {
	seen[p]++
	if seen[p] > 2 {
		return // twice is enough to tell that its tools have several places
	}
	for _, c := range p.Calls {
		path := record.Within(at, c.Name)
		if c.Run.Workflow {
			callsByTool(c.Run, path, calls, seen)
		} else {
			calls[c.Run.Name] = append(calls[c.Run.Name], &call{Call: c, path: path})
		}
	}
}

// matchCalls gives each action the one step of the CWL that runs its tool. It reports whether that
// placed every action and every value. If not, the links must be found from the values instead.
func (r *reader) matchCalls(p *record.Process, runs []run) bool {
	calls := map[string][]*call{}
	callsByTool(p, "", calls, map[*record.Process]int{})
	complete := true
	for _, run := range runs {
		for i, a := range run.actions {
			places := calls[strings.TrimSuffix(cwl.Short(a.text("instrument")), ".cwl")]
			if len(places) != 1 {
				complete = false
				continue
			}
			run.actions[i].call = places[0]
			e, err := r.execution(a, r.entities[a.text("instrument")], places[0].Name)
			complete = complete && err == nil && fits(e.In, places[0].Run.In) && fits(e.Out, places[0].Run.Out)
		}
	}
	return complete
}

// fits reports whether each value is known to have been at one of a tool's ports.
func fits(uses []record.Use, ports []record.Param) bool {
	if len(uses) == 1 && len(ports) == 1 {
		return true
	}
	return !slices.ContainsFunc(uses, func(u record.Use) bool { return !hasPort(ports, u.Port) })
}

func hasPort(ports []record.Param, name string) bool {
	return slices.ContainsFunc(ports, func(p record.Param) bool { return p.Name == name })
}

// place names an execution's step and its only ports. defined says that the CWL gives the links.
func (c *call) place(e *record.Execution, defined bool) {
	if !defined {
		e.Step = c.Name
		e.Tool = c.Run.Name
		return
	}
	e.Step = c.path
	if len(e.In) == 1 && len(c.Run.In) == 1 {
		e.In[0].Port = c.Run.In[0].Name
	}
	if len(e.Out) == 1 && len(c.Run.Out) == 1 {
		e.Out[0].Port = c.Run.Out[0].Name
	}
}
