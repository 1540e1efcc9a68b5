package record

import (
	"cmp"
	"maps"
	"slices"
)

// Where a package names no port, a step has one for all it reads and one for all it makes.
const (
	anyInput  = "in"
	anyOutput = "out"
	// SettingsPort takes the parameters that are written on an execution itself.
	SettingsPort = "settings"
)

// inference finds a graph from which values are the same object. It takes the
// joins of all the runs together, so the graph says nothing of any one of them.
type inference struct {
	set   *Set
	steps map[string]*Step
	// made has the items that hold each object of each run, by Value.ID.
	made []map[string][]string
	// unexplained has the items that hold a file of unknown origin.
	unexplained []string
}

func infer(traces []*Trace) (*Set, error) {
	in := &inference{set: &Set{Graph: &Graph{Name: traces[0].Name, inferred: true}}, steps: map[string]*Step{}}
	g := in.set.Graph
	var names []string
	for i, t := range traces {
		if err := unroll(t); err != nil {
			return nil, err
		}
		own := in.declare(t)
		if i == 0 {
			names = own
		} else if !slices.Equal(own, names) {
			return nil, otherWorkflow(t, traces[0], "their steps differ")
		}
		for _, pair := range t.Influences {
			if !slices.Contains(g.Influences, pair) {
				g.Influences = append(g.Influences, pair)
			}
		}
	}
	if len(names) == 0 {
		return nil, NoSteps(traces[0].At)
	}
	for _, name := range names {
		g.Steps = append(g.Steps, in.steps[name])
	}
	in.set.findScatter()
	in.alignPorts()
	in.workflowInputs(traces)
	in.outputs()
	for _, s := range g.Steps {
		for i := range s.In {
			in.linkKnown(s, &s.In[i]) // link must know what is downstream of what
		}
	}
	for _, s := range g.Steps {
		for i := range s.In {
			in.link(s, &s.In[i])
		}
	}
	in.assumeOrigins()
	in.workflowOutputs(traces)
	step := g.Sort()
	if step != "" {
		return nil, traces[0].At.Errorf("step %q reads what is made from its own output", step).
			Hint("a workflow must be a DAG; record each pass of a loop as a step of its own")
	}
	in.findTypes()
	return in.set, nil
}

// declare adds a trace's steps, ports and executions, and returns its steps' names.
func (in *inference) declare(t *Trace) []string {
	names := map[string]bool{}
	step := func(name, tool string) *Step {
		name = Label(name)
		names[name] = true
		if in.steps[name] == nil {
			in.steps[name] = &Step{Name: name, Tool: Label(cmp.Or(tool, name))}
		}
		return in.steps[name]
	}
	for _, d := range t.Steps {
		s := step(d.Name, d.Tool)
		s.In = addPorts(s.In, d.In...)
		s.Out = addPorts(s.Out, d.Out...)
	}
	r := newRun(t)
	for _, e := range t.Executions {
		s := step(e.Step, e.Tool)
		if e.Settings != nil {
			e.In = append(e.In, Use{Port: SettingsPort, Value: e.Settings})
			e.Settings = nil
		}
		for i := range e.In {
			e.In[i].Port = cmp.Or(e.In[i].Port, anyInput)
			s.In = addPorts(s.In, Port{Name: e.In[i].Port})
		}
		for i := range e.Out {
			e.Out[i].Port = cmp.Or(e.Out[i].Port, anyOutput)
			s.Out = addPorts(s.Out, Port{Name: e.Out[i].Port})
		}
		r.Executions[s.Name] = append(r.Executions[s.Name], e)
	}
	in.set.Runs = append(in.set.Runs, r)
	in.made = append(in.made, map[string][]string{})
	return slices.SortedFunc(maps.Keys(names), Natural)
}

func addPorts(ports []Port, more ...Port) []Port {
	for _, p := range more {
		if !slices.ContainsFunc(ports, func(q Port) bool { return q.Name == p.Name }) {
			ports = append(ports, Port{Name: p.Name, Type: p.Type})
		}
	}
	return ports
}

// alignPorts gives all places of a tool the same ports, in the same order.
func (in *inference) alignPorts() {
	byName := func(a, b Port) int { return Natural(a.Name, b.Name) }
	for _, places := range in.set.Graph.Places() {
		var inputs, outputs []Port
		for _, s := range places {
			inputs = addPorts(inputs, s.In...)
			outputs = addPorts(outputs, s.Out...)
		}
		for _, s := range places {
			s.In = slices.SortedFunc(slices.Values(inputs), byName)
			s.Out = slices.SortedFunc(slices.Values(outputs), byName)
		}
	}
}

// add makes an item from its value in each run. If Scrim wrote the package, the
// values say what the item is called.
func (in *inference) add(it Item, value func(run int) *Value) string {
	values := make([]*Value, len(in.set.Runs))
	it.Unused = true
	for i := range values {
		values[i] = value(i)
		values[i].Walk(func(v *Value) {
			it.Name = cmp.Or(v.Item, it.Name)
			it.Unused = it.Unused && (v.Kind == Null || v.Kind == List)
		})
	}
	name := in.set.Graph.Add(it).Name
	for i, r := range in.set.Runs {
		r.Values[name] = values[i]
	}
	return name
}

// offer makes an item's objects known as sources for the steps that use them.
func (in *inference) offer(item string) {
	for i, r := range in.set.Runs {
		r.Values[item].Walk(func(v *Value) {
			for _, key := range []string{v.ID, sameBytes(v)} {
				if key != "" {
					in.made[i][key] = addOnce(in.made[i][key], item)
				}
			}
		})
	}
}

// sameBytes is the key under which a file's copies find it, though their ids differ.
func sameBytes(v *Value) string {
	if v.Kind != File || v.Item != "" || v.SHA1+v.SHA256 == "" || v.SHA1 == emptySHA1 {
		return ""
	}
	return "\x00" + v.Content()
}

func portsOf(traces []*Trace, uses func(*Trace) []Use) []Port {
	var ports []Port
	for _, t := range traces {
		for _, u := range uses(t) {
			ports = addPorts(ports, Port{Name: u.Port})
		}
	}
	return ports
}

func (in *inference) workflowInputs(traces []*Trace) {
	g := in.set.Graph
	for _, p := range portsOf(traces, func(t *Trace) []Use { return t.In }) {
		item := in.add(Item{Name: cmp.Or(p.Name, "input")}, func(i int) *Value {
			return one(valuesAt(traces[i].In, p.Name))
		})
		g.Inputs = append(g.Inputs, item)
		in.offer(item)
	}
}

// workflowOutputs links the workflow's outputs to the steps that made them. One
// that no step made is left out, as nothing says what it depends on.
func (in *inference) workflowOutputs(traces []*Trace) {
	for _, p := range portsOf(traces, func(t *Trace) []Use { return t.Out }) {
		for i, t := range traces {
			for _, v := range valuesAt(t.Out, p.Name) {
				placed := v.Kind == Null
				v.Walk(func(m *Value) {
					p.Items = addOnce(p.Items, in.made[i][m.ID]...)
					placed = placed || in.made[i][m.ID] != nil
				})
				in.set.Runs[i].HasStrayResults = in.set.Runs[i].HasStrayResults || !placed
			}
		}
		p.Name = cmp.Or(p.Name, "output")
		if len(p.Items) > 0 {
			in.set.Graph.Outputs = append(in.set.Graph.Outputs, p)
		}
	}
}

func (in *inference) outputs() {
	for _, s := range in.set.Graph.Steps {
		for i := range s.Out {
			p := &s.Out[i]
			item := in.add(Item{Name: s.Name + "." + p.Name, Type: p.Type}, func(run int) *Value {
				return portValue(s.Scatter, in.set.Runs[run].Executions[s.Name], func(e *Execution) []*Value {
					return valuesAt(e.Out, p.Name)
				})
			})
			p.Items = []string{item}
			in.offer(item)
		}
	}
}

// findTypes marks the items of files and things, where no type is declared.
// Other kinds are not taken from the runs, which are only a sample.
func (in *inference) findTypes() {
	for _, it := range in.set.Graph.Items {
		for _, r := range in.set.Runs {
			r.Values[it.Name].Walk(func(v *Value) {
				if it.Type.Kind == Null && (v.Kind == File || v.Kind == Folder || v.Kind == Thing) {
					it.Type.Kind = v.Kind
				}
			})
		}
	}
}
