package record

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
)

const maxSteps = 100_000

// flattener lays nested workflows flat.
type flattener struct {
	at     diag.Place
	g      *Graph
	folded func(name string) bool

	names    map[string]string          // of steps and groups, by path
	tools    map[string]string          // their names, by Process.ID
	toolUsed map[string]bool            // those names
	linked   map[string]map[string]bool // by tool: the ports that some place sets
	exported map[[2]string]string       // the workflow's name for a step's output, by path and port
	problem  error
}

// frame is one use of a workflow.
type frame struct {
	path    string
	process *Process
	inputs  map[string]Port
	context []string // what decides whether, and how often, the steps in here run
	scatter bool

	calls   map[string]*Call
	outputs map[string]map[string]Port // by step and port; nil while the step is being laid
}

// Flatten returns the graph of a workflow, and the name that it gives to the
// step at each path. Nested workflows for which folded is true become one step.
func Flatten(at diag.Place, root *Process, folded func(name string) bool) (*Graph, map[string]string, error) {
	f := &flattener{
		at:     at,
		folded: folded,
		g: &Graph{
			Name:      root.Name,
			Version:   root.Version,
			Groups:    map[string]*Group{},
			ToolNames: map[string]string{},
		},
		names: map[string]string{}, tools: map[string]string{}, toolUsed: map[string]bool{},
		linked: map[string]map[string]bool{}, exported: map[[2]string]string{},
	}
	if err := f.nameSteps(root); err != nil {
		return nil, nil, err
	}
	f.checkNames(&Call{Name: "main", Run: root})
	top := &frame{process: root, inputs: map[string]Port{}}
	for _, p := range root.In {
		name := f.g.Add(Item{Name: p.Name, Type: p.Type, Setting: root.alone && p.Default}).Name
		top.inputs[p.Name] = Port{Items: []string{name}}
		f.g.Inputs = append(f.g.Inputs, name)
	}
	for _, p := range root.Out {
		if key, ok := f.origin("", root, p); ok && f.exported[key] == "" && f.g.Item(p.Name) == nil {
			f.exported[key] = p.Name
		}
	}
	f.g.Outputs = f.workflow(top)
	return f.g, f.names, f.problem
}

// nameSteps names every step. A nested step goes by its own name if no other has it.
func (f *flattener) nameSteps(root *Process) error {
	var paths []string
	count := map[string]int{}
	var visit func(at string, p *Process, depth int) bool
	visit = func(at string, p *Process, depth int) bool {
		for _, c := range p.Calls {
			paths = append(paths, Within(at, c.Name))
			count[c.Name]++
			if f.linked[c.Run.ID] == nil {
				f.linked[c.Run.ID] = map[string]bool{}
			}
			for _, l := range c.In {
				f.linked[c.Run.ID][l.Port] = true
			}
			f.checkNames(c)
			if len(paths) > maxSteps || depth == MaxDepth || !visit(Within(at, c.Name), c.Run, depth+1) {
				return false
			}
		}
		return true
	}
	if !visit("", root, 0) {
		return f.at.Errorf("the workflow has more than %d steps, or is nested more than %d deep", maxSteps, MaxDepth)
	}
	taken := map[string]bool{}
	for _, p := range paths {
		parts := strings.Split(p[1:], "\x00")
		name := parts[len(parts)-1]
		if count[name] > 1 {
			name = strings.Join(parts, ".")
		}
		name = Unique(Label(name), func(n string) bool { return taken[n] })
		f.names[p] = name
		taken[name] = true
	}
	return nil
}

// checkNames refuses a step whose ports cannot be told apart.
func (f *flattener) checkNames(c *Call) {
	for _, params := range [][]Param{c.Run.In, c.Run.Out} {
		seen := map[string]bool{"": true}
		for _, p := range params {
			if seen[p.Name] || c.Name == "" || f.linked[c.Run.ID][""] {
				f.fail("step %q has no name, or a port with no name of its own", c.Name)
			}
			seen[p.Name] = true
		}
	}
}

// origin follows a workflow's output back to the one step that makes it.
func (f *flattener) origin(at string, w *Process, out Param) ([2]string, bool) {
	if len(out.From) != 1 {
		return [2]string{}, false
	}
	from := out.From[0]
	for _, c := range w.Calls {
		if c.Name != from.Step {
			continue
		}
		at = Within(at, c.Name)
		if f.leaf(at, c) {
			return [2]string{at, from.Port}, true
		}
		i := slices.IndexFunc(c.Run.Out, func(p Param) bool { return p.Name == from.Port })
		if i >= 0 {
			return f.origin(at, c.Run, c.Run.Out[i])
		}
	}
	return [2]string{}, false
}

func (f *flattener) leaf(at string, c *Call) bool {
	return !c.Run.Workflow || f.folded != nil && f.folded(f.names[at])
}

func (f *flattener) fail(format string, args ...any) {
	if f.problem == nil {
		f.problem = f.at.Errorf(format, args...).Hint("give the workflow as it was run")
	}
}

// workflow lays the steps of one frame, and returns its outputs.
func (f *flattener) workflow(fr *frame) []Port {
	fr.calls = map[string]*Call{}
	fr.outputs = map[string]map[string]Port{}
	for _, c := range fr.process.Calls {
		if fr.calls[c.Name] != nil {
			f.fail("two steps are named %q", c.Name)
		}
		fr.calls[c.Name] = c
	}
	for _, name := range slices.Sorted(maps.Keys(fr.calls)) {
		f.call(fr, fr.calls[name])
	}
	var outputs []Port
	for _, p := range fr.process.Out {
		port := f.gather(fr, p.From)
		port.Name = p.Name
		port.Type = p.Type
		port.Wiring = p.Wiring
		outputs = append(outputs, port)
	}
	return outputs
}

// gather returns a port that takes all of ends.
func (f *flattener) gather(fr *frame, ends []End) Port {
	var port Port
	for _, e := range ends {
		from, ok := fr.inputs[e.Port]
		if e.Step != "" {
			ok = fr.calls[e.Step] != nil
			if ok {
				from, ok = f.call(fr, fr.calls[e.Step])[e.Port]
			}
		}
		if !ok {
			f.fail("a link comes from %q, which the workflow does not have", strings.TrimPrefix(e.Step+"/"+e.Port, "/"))
		}
		port.Items = addOnce(port.Items, from.Items...)
		port.Each = port.Each || from.Each
		port.Computed = port.Computed || from.Computed
		port.Indirect = port.Indirect || from.Indirect
	}
	return port
}

// call lays one step, or the steps inside it, and returns its outputs by port.
func (f *flattener) call(fr *frame, c *Call) map[string]Port {
	at := Within(fr.path, c.Name)
	name := f.names[at]
	if outputs, ok := fr.outputs[c.Name]; ok {
		if outputs == nil {
			f.fail("step %q reads what is made from its own output", name)
		}
		return outputs
	}
	fr.outputs[c.Name] = nil
	in := f.inputs(fr, c, name, f.leaf(at, c))
	var out []Port
	if f.leaf(at, c) {
		out = f.step(fr, c, at, in)
	} else {
		out = f.group(fr, c, at, in)
	}
	outputs := map[string]Port{}
	for _, p := range out {
		if f.leaf(at, c) {
			outputs[p.Name] = Port{Items: p.Items, Each: fr.scatter, Indirect: fr.scatter}
		} else {
			outputs[p.Name] = Port{
				Items:    p.Items,
				Each:     p.Each && !c.Scatter,
				Computed: p.Computed,
				Indirect: isReshaped(p, c),
			}
		}
	}
	fr.outputs[c.Name] = outputs
	return outputs
}

// isReshaped reports whether a value changes its shape as it passes a port of a nested workflow.
func isReshaped(p Port, c *Call) bool {
	return p.Indirect || len(p.Items) > 1 || p.Wiring != nil || c.Scatter || c.Conditional
}

// inputs returns a step's ports: its tool's in order, then those that only
// expressions read. A port of a tool that no place sets is left out, since its
// default is a part of the tool's definition.
func (f *flattener) inputs(fr *frame, c *Call, name string, leaf bool) []Port {
	params := slices.Clone(c.Run.In)
	links := map[string]Link{}
	for _, l := range c.In {
		links[l.Port] = l
		if !slices.ContainsFunc(params, func(p Param) bool { return p.Name == l.Port }) {
			params = append(params, Param{Name: l.Port})
		}
	}
	var ports []Port
	for i, p := range params {
		l := links[p.Name]
		if !f.linked[c.Run.ID][p.Name] {
			continue
		}
		port := f.gather(fr, l.From)
		port.Name = p.Name
		port.Type = p.Type
		port.Wiring = l.Wiring
		port.Each = port.Each || l.Each
		port.Computed = port.Computed || l.Computed || c.Conditional || i >= len(c.Run.In)
		if len(port.Items) == 0 && !port.Computed && leaf {
			set := l.Default || p.Default
			own := Item{Name: name + "." + p.Name, Type: p.Type, Setting: set, Unused: !set}
			own.Type.List = own.Type.List || l.Each
			port.Items = []string{f.g.Add(own).Name}
		} else if l.Default || p.Default || len(port.Items) == 0 {
			// The default stands in for a null.
			port.Computed = port.Computed || len(port.Items) == 0 || f.g.Item(port.Items[0]).Type.Optional
		}
		ports = append(ports, port)
	}
	return ports
}

func (f *flattener) tool(p *Process, step string) string {
	if f.tools[p.ID] == "" {
		name := Unique(Label(cmp.Or(p.Name, step)), func(n string) bool { return f.toolUsed[n] })
		f.tools[p.ID] = name
		f.toolUsed[name] = true
	}
	if p.Name != "" && f.g.ToolNames[p.Name] == "" {
		f.g.ToolNames[p.Name] = f.tools[p.ID]
	}
	return f.tools[p.ID]
}

func (f *flattener) step(fr *frame, c *Call, at string, in []Port) []Port {
	s := &Step{Name: f.names[at], In: in, Scatter: fr.scatter || c.Scatter, Definition: c.Run.Source, Wiring: c.Wiring}
	s.Tool = f.tool(c.Run, s.Name)
	if len(addOnce(s.Inputs(), fr.context...)) > len(s.Inputs()) {
		name := Unique("context", func(n string) bool {
			return slices.ContainsFunc(in, func(p Port) bool { return p.Name == n })
		})
		s.In = append(s.In, Port{Name: name, Items: fr.context, Computed: true})
	}
	for _, p := range c.Run.Out {
		it := Item{Name: cmp.Or(c.Items[p.Name], f.exported[[2]string{at, p.Name}], s.Name+"."+p.Name), Type: p.Type}
		it.Type.Optional = it.Type.Optional || c.Conditional
		s.Out = append(s.Out, Port{Name: p.Name, Type: p.Type, Items: []string{f.g.Add(it).Name}})
	}
	f.g.Steps = append(f.g.Steps, s)
	return s.Out
}

func (f *flattener) group(fr *frame, c *Call, at string, in []Port) []Port {
	inner := &frame{
		path:    at,
		process: c.Run,
		inputs:  map[string]Port{},
		context: fr.context,
		scatter: fr.scatter || c.Scatter,
	}
	for _, p := range c.Run.In {
		inner.inputs[p.Name] = Port{Computed: true} // a default of the nested workflow
	}
	for _, p := range in {
		if p.Each && c.Scatter || c.Conditional {
			inner.context = addOnce(inner.context, p.Items...)
		}
		if slices.ContainsFunc(c.In, func(l Link) bool { return l.Port == p.Name && l.Computed }) {
			p.Items = itemsOf(in)
		}
		p.Indirect = isReshaped(p, c)
		inner.inputs[p.Name] = p
	}
	first := len(f.g.Steps)
	group := &Group{Out: f.workflow(inner), Tool: c.Run.ID}
	for _, s := range f.g.Steps[first:] {
		group.Steps = append(group.Steps, s.Name)
	}
	f.g.Groups[f.names[at]] = group
	out := slices.Clone(group.Out)
	for i := range out {
		passed := addOnce(out[i].Items, inner.context...)
		if c.Conditional && len(passed) > len(out[i].Items) {
			out[i].Items = passed
			out[i].Computed = true
		}
	}
	return out
}
