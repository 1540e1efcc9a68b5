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
			in.loose(s, &s.In[i]) // link must know what is downstream of what
		}
	}
	for _, s := range g.Steps {
		for i := range s.In {
			in.link(s, &s.In[i])
		}
	}
	in.workflowOutputs(traces)
	if step := g.Sort(); step != "" {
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
		if names[name] = true; in.steps[name] == nil {
			in.steps[name] = &Step{Name: name, Tool: Label(cmp.Or(tool, name))}
		}
		return in.steps[name]
	}
	for _, d := range t.Steps {
		s := step(d.Name, d.Tool)
		s.In, s.Out = addPorts(s.In, d.In...), addPorts(s.Out, d.Out...)
	}
	r := newRun(t)
	for _, e := range t.Executions {
		s := step(e.Step, e.Tool)
		if e.Settings != nil {
			e.In, e.Settings = append(e.In, Use{Port: SettingsPort, Value: e.Settings}), nil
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
	in.set.Runs, in.made = append(in.set.Runs, r), append(in.made, map[string][]string{})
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
			inputs, outputs = addPorts(inputs, s.In...), addPorts(outputs, s.Out...)
		}
		for _, s := range places {
			s.In, s.Out = slices.SortedFunc(slices.Values(inputs), byName), slices.SortedFunc(slices.Values(outputs), byName)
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
			it.Name, it.Unused = cmp.Or(v.Item, it.Name), it.Unused && (v.Kind == Null || v.Kind == List)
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
		item := in.add(Item{Name: cmp.Or(p.Name, "input")}, func(i int) *Value { return one(valuesAt(traces[i].In, p.Name)) })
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
				v.Walk(func(m *Value) { p.Items = addOnce(p.Items, in.made[i][m.ID]...) })
			}
		}
		if p.Name = cmp.Or(p.Name, "output"); len(p.Items) > 0 {
			in.set.Graph.Outputs = append(in.set.Graph.Outputs, p)
		}
	}
}

func (in *inference) outputs() {
	for _, s := range in.set.Graph.Steps {
		for i := range s.Out {
			p := &s.Out[i]
			item := in.add(Item{Name: s.Name + "." + p.Name, Type: p.Type}, func(run int) *Value {
				return across(s.Scatter, in.set.Runs[run].Executions[s.Name], func(e *Execution) []*Value { return valuesAt(e.Out, p.Name) })
			})
			p.Items = []string{item}
			in.offer(item)
		}
	}
}

// link finds the items that a port takes. What no other item holds becomes an
// item of its own, which later ports may take in turn.
func (in *inference) link(s *Step, p *Port) {
	own, some := in.loose(s, p)
	if !some && len(p.Items) > 0 {
		return
	}
	// Engines record a scalar anew at each use, so only its value says where it came from.
	var originals []string
	if slices.Contains(in.set.Graph.Inputs, p.Name) && in.set.repeats(p.Name, own) {
		originals = []string{p.Name}
	} else if some && p.Name != SettingsPort {
		originals = in.repeatedOutputs(s, own)
	}
	if originals != nil {
		p.Items, p.repeated = addOnce(p.Items, originals...), originals
		return
	}
	it := Item{Name: s.Name + "." + p.Name, Type: p.Type, Setting: some && (p.Name == SettingsPort || in.hasDefault(s, p))}
	item := in.add(it, func(run int) *Value { return own[run] })
	p.Items = append(p.Items, item)
	in.offer(item)
}

func (in *inference) hasDefault(s *Step, p *Port) bool {
	return slices.ContainsFunc(in.set.Runs, func(r *Run) bool {
		return slices.ContainsFunc(r.Executions[s.Name], func(e *Execution) bool {
			return slices.ContainsFunc(e.In, func(u Use) bool { return u.Port == p.Name && u.Default })
		})
	})
}

// loose gives a port the items that hold its objects. It returns what is left in
// each run, and whether that is anything.
func (in *inference) loose(s *Step, p *Port) (own []*Value, some bool) {
	outputs := s.Outputs()
	var split func(run int, v *Value) (loose []*Value)
	split = func(run int, v *Value) (loose []*Value) {
		for _, key := range []string{v.ID, sameBytes(v)} {
			// A step that hands its input on is not the source of that input.
			sources := slices.DeleteFunc(slices.Clone(in.made[run][key]), func(item string) bool { return slices.Contains(outputs, item) })
			if p.Items = addOnce(p.Items, sources...); len(sources) > 0 {
				return nil
			}
		}
		whole := true
		for _, m := range v.Members {
			rest := split(run, m)
			loose, whole = append(loose, rest...), whole && len(rest) == 1 && rest[0] == m
		}
		if whole {
			return []*Value{v}
		}
		return loose
	}
	own = make([]*Value, len(in.set.Runs))
	for i, r := range in.set.Runs {
		var loose []*Value
		for _, e := range r.Executions[s.Name] {
			for _, v := range valuesAt(e.In, p.Name) {
				loose = append(loose, split(i, v)...)
			}
		}
		loose = distinctObjects(loose)
		own[i], some = one(loose), some || len(loose) > 0
	}
	return own, some
}

func distinctObjects(values []*Value) []*Value {
	seen := map[*Value]bool{}
	return slices.DeleteFunc(values, func(v *Value) bool {
		again := seen[v]
		seen[v] = true
		return again
	})
}

// repeats reports whether an item holds a port's values in every run.
func (set *Set) repeats(item string, own []*Value) bool {
	same := true
	for i := 0; same && i < len(own); i++ {
		cells := map[string]bool{}
		set.Runs[i].Values[item].Walk(func(v *Value) { cells[v.Cell()] = true })
		own[i].Walk(func(v *Value) { same = same && v.Item == "" && (v.Kind == List || v.Kind == Null || cells[v.Cell()]) })
	}
	return same
}

// repeatedOutputs returns the outputs that a port of s may have its values from:
// those that hold them in every run, and are not made from s's own.
func (in *inference) repeatedOutputs(s *Step, own []*Value) (items []string) {
	if !hasScalar(own) {
		return nil
	}
	var later map[string]bool
	for _, other := range in.set.Graph.Steps {
		for _, item := range other.Outputs() {
			if !in.set.repeats(item, own) {
				continue
			}
			if later == nil {
				later = in.set.Graph.Downstream(s.Outputs()...)
			}
			if !later[item] {
				items = append(items, item)
			}
		}
	}
	return items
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
