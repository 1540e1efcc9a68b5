package crate

import (
	"slices"

	"github.com/scrim/scrim/internal/store/provenance/cwl"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// execution reads an action. step names it in messages, and is empty for the whole run.
func (r *reader) execution(a action, tool entity, step string) (*record.Execution, error) {
	e := &record.Execution{Summary: a.marked("Summary")}
	var err error
	e.In, _, err = r.uses(a.entity, "object", tool.ids("input"))
	if err != nil {
		return nil, err
	}
	var unsure bool
	e.Out, unsure, err = r.uses(a.entity, "result", tool.ids("output"))
	if unsure && step != "" {
		// A wrong guess would publish a hidden value under a visible name.
		return nil, r.at.Errorf("the crate does not say which output of step %q a value is, as equal values "+
			"share one entity", step).
			Hint("publish the CWLProv bag of the run instead")
	}
	return e, err
}

// portChoice works out which port of a tool each value of an action was at. An entity's
// exampleOfWork has every port that it was at in the whole crate, which may be too many.
type portChoice struct {
	listed     map[string]int      // by value: how often the action lists it
	candidates map[string][]string // by value: the tool's ports among its exampleOfWork
	certain    map[string]bool     // ports that some value must be at
	claims     map[string]int      // by port: the values that could be at it, and at others too
}

func (r *reader) newPortChoice(values, ports []string) *portChoice {
	c := &portChoice{
		listed:     map[string]int{},
		candidates: map[string][]string{},
		certain:    map[string]bool{},
		claims:     map[string]int{},
	}
	for _, id := range values {
		c.listed[id]++
		for _, port := range r.entities[id].ids("exampleOfWork") {
			if slices.Contains(ports, port) && !slices.Contains(c.candidates[id], port) {
				c.candidates[id] = append(c.candidates[id], port)
			}
		}
	}
	for id, list := range c.candidates {
		for _, port := range list {
			if len(list) <= c.listed[id] {
				c.certain[port] = true
			} else {
				c.claims[port]++
			}
		}
	}
	return c
}

// uses puts an action's values at its tool's ports. Ports that another value must have
// are ruled out. A value that is still in doubt gets no port, and unsure is then set.
func (r *reader) uses(a entity, property string, ports []string) (uses []record.Use, unsure bool, err error) {
	choice := r.newPortChoice(a.ids(property), ports)
	done := map[string]bool{}
	for _, member := range record.Many(a[property]) {
		v, err := r.value(member, record.Null)
		if err != nil {
			return nil, false, err
		}
		id := record.String(member, "@id")
		if id != "" && done[id] {
			continue
		}
		done[id] = true
		at := choice.candidates[id]
		if len(at) > choice.listed[id] {
			at = slices.DeleteFunc(slices.Clone(at), func(port string) bool { return choice.certain[port] })
			doubtful := func(port string) bool {
				return choice.claims[port] > 1 || len(at) > 1 && r.entities[port].paramType().Optional
			}
			if len(at) == 0 || slices.ContainsFunc(at, doubtful) {
				at = nil
				unsure = true
			}
		}
		for _, port := range at {
			uses = append(uses, record.Use{
				Port:    cwl.Short(port),
				Value:   v,
				Guessed: len(at) > choice.listed[id],
				Default: r.entities[port]["defaultValue"] != nil,
			})
		}
		if at == nil {
			uses = append(uses, record.Use{Value: v})
		}
	}
	return uses, unsure, nil
}

// connect builds a workflow's definition from the crate's ParameterConnections.
func (r *reader) connect(workflow entity, steps []*step) (*record.Process, error) {
	p := &record.Process{
		ID:       workflow.id(),
		Name:     toolName(workflow),
		Workflow: steps != nil,
		In:       r.params(workflow, "input"),
		Out:      r.params(workflow, "output"),
	}
	if steps == nil {
		p.ID += " " + workflow.text("sha1") + workflow.text("sha256")
		return p, nil
	}
	for _, s := range steps {
		tool, err := r.connect(s.tool, s.inner)
		if err != nil {
			return nil, err
		}
		if s.tool == nil {
			tool.ID = s.path
		}
		call := &record.Call{Name: s.name, Run: tool}
		for _, port := range s.tool.ids("input") {
			link := record.Link{Port: cwl.Short(port)}
			link.From, err = r.sources(workflow, steps, s, port)
			if err != nil {
				return nil, err
			}
			// A value that comes from nowhere is set in the definition, which is not here.
			link.Default = link.From == nil && r.had(s, port)
			if link.From != nil || link.Default {
				call.In = append(call.In, link)
			}
		}
		p.Calls = append(p.Calls, call)
	}
	for i, port := range workflow.ids("output") {
		p.Out[i].From, _ = r.sources(workflow, steps, nil, port) // one in doubt is left out
	}
	p.Identify()
	return p, nil
}

// had reports whether a step had a value at a port.
func (r *reader) had(s *step, port string) bool {
	return slices.ContainsFunc(s.actions, func(a entity) bool {
		uses, _, _ := r.uses(a, "object", s.tool.ids("input")) // an error comes again when the action is read
		return slices.ContainsFunc(uses, func(u record.Use) bool { return u.Port == cwl.Short(port) })
	})
}

// sources returns what feeds a port of a step or, with no step, of the workflow.
// A connection names a tool's port and not a step's, so where several steps run
// that tool, the one whose result arrived is taken.
func (r *reader) sources(workflow entity, steps []*step, to *step, port string) ([]record.End, error) {
	owner := workflow
	if to != nil {
		owner = to.entity
	}
	var ends []record.End
	for _, id := range owner.ids("connection") {
		c := r.entities[id]
		if c.text("targetParameter") != port {
			continue
		}
		source := c.text("sourceParameter")
		if slices.Contains(workflow.ids("input"), source) {
			ends = append(ends, record.End{Port: cwl.Short(source)})
			continue
		}
		from := slices.DeleteFunc(slices.Clone(steps), func(s *step) bool {
			return s == to || !slices.Contains(s.tool.ids("output"), source)
		})
		if len(from) > 1 {
			from = slices.DeleteFunc(from, func(s *step) bool { return !r.arrived(s, source, to, port) })
		}
		if len(from) != 1 {
			return nil, r.at.Errorf("the crate does not say which step feeds %q", cwl.Short(port)).
				Hint("put the workflow's CWL files in the crate, at the paths that it gives for them")
		}
		ends = append(ends, record.End{Step: from[0].name, Port: cwl.Short(source)})
	}
	return ends, nil
}

// arrived reports whether a result of one step at a port was at a port of another.
func (r *reader) arrived(from *step, source string, to *step, port string) bool {
	for _, a := range from.actions {
		for _, id := range a.ids("result") {
			ports := r.entities[id].ids("exampleOfWork")
			reads := func(b entity) bool { return slices.Contains(b.ids("object"), id) }
			atBoth := slices.Contains(ports, source) && slices.Contains(ports, port)
			if atBoth && (to == nil || slices.ContainsFunc(to.actions, reads)) {
				return true
			}
		}
	}
	return false
}
