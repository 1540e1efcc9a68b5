package record

import (
	"net/url"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/store/provenance/credential"
)

// View says what is kept back, by the graph's names.
type View struct {
	Name    string          // the workflow's, as its file gives it
	Hidden  map[string]bool // items
	Private map[string]bool // steps
	Secret  map[string]bool // inputs that are protected as a private step's outputs are
	// FalseAlarms names the steps whose code only looks as if it holds a credential.
	FalseAlarms []string
}

// Touches reports whether a step reads or makes a hidden item.
func (v View) Touches(s *Step) bool {
	return slices.ContainsFunc(slices.Concat(s.In, s.Out), v.Covers)
}

// Covers reports whether a port has a hidden item.
func (v View) Covers(p Port) bool {
	return slices.ContainsFunc(p.Items, func(item string) bool { return v.Hidden[item] })
}

// Informed returns the items that may be made from a secret by way of a
// communication that names no data. A step knows a secret if it is private, or if
// it reads a hidden output or a secret input.
func (g *Graph) Informed(v View) []string {
	if len(g.Influences) == 0 {
		return nil
	}
	producers := g.Producers()
	knows := map[string]bool{}
	passesTo := map[string][]string{} // the steps that read a step's outputs, or that it informs
	for _, s := range g.Steps {
		knows[s.Name] = v.Private[s.Name]
		for _, item := range s.Inputs() {
			knows[s.Name] = knows[s.Name] || v.Secret[item]
			if producer, ok := producers[item]; ok {
				knows[s.Name] = knows[s.Name] || v.Hidden[item]
				passesTo[producer.Name] = append(passesTo[producer.Name], s.Name)
			}
		}
	}
	var toldFirst []string
	for _, pair := range g.Influences {
		passesTo[pair[0]] = append(passesTo[pair[0]], pair[1])
		if knows[pair[0]] {
			toldFirst = append(toldFirst, pair[1])
		}
	}
	told := map[string]bool{}
	for _, step := range graph.Reach(toldFirst, func(step string) []string { return passesTo[step] }) {
		told[step] = true
	}
	var items []string
	for _, s := range g.Steps {
		if told[s.Name] {
			items = append(items, s.Outputs()...)
		}
	}
	return items
}

// Public returns the graph as it may be published: every step, port and link,
// but no definition, tool name or dependence of a private step.
func (g *Graph) Public(view View) *Graph {
	p := &Graph{Name: view.Name, Version: g.Version, Inputs: g.Inputs, Outputs: g.Outputs, Influences: g.Influences}
	// Without a definition, a type may have been taken from the values.
	declared := g.Version != ""
	secret := func(item string) bool { return view.Hidden[item] && g.Item(item).Setting }
	for _, it := range g.Items {
		kept := *it
		if view.Hidden[it.Name] && !declared {
			kept.Type = Type{}
			kept.Unused = false
		}
		if secret(it.Name) {
			kept.Type = kept.Type.unlisted()
		}
		p.Add(kept)
	}
	tools := map[string]string{}
	taken := map[string]bool{}
	for _, s := range g.Steps {
		alias := s.Tool
		private := view.Private[s.Name]
		if private {
			alias = s.Name
		}
		if tools[s.Tool] == "" {
			tools[s.Tool] = Unique(alias, func(name string) bool { return taken[name] })
			taken[tools[s.Tool]] = true
		}
		kept := &Step{
			Name:    s.Name,
			Tool:    tools[s.Tool],
			In:      slices.Clone(s.In),
			Out:     s.Out,
			Scatter: s.Scatter,
			Private: private,
		}
		for i := range kept.In {
			port := &kept.In[i]
			port.Wiring = credential.StripObject(port.Wiring)
			if private {
				port.Indirect = port.Indirect || port.Wiring != nil
				port.Wiring = nil
			}
			if private && slices.ContainsFunc(port.Items, secret) {
				port.Type = port.Type.unlisted()
			}
		}
		if !private {
			kept.Definition = credential.StripObject(s.Definition)
			kept.Wiring = credential.StripObject(s.Wiring)
			kept.Depends = s.Depends
		} else if method, ok := s.Wiring["scatterMethod"]; ok {
			// It gives the shape of the outputs. The step's condition stays out, as it says when they are null.
			kept.Wiring = credential.StripObject(Object{"scatterMethod": method})
		}
		p.Steps = append(p.Steps, kept)
	}
	return p
}

// unlisted returns a type without its symbols. Those of a setting are a part of
// its tool's definition, and the value is among them.
func (t Type) unlisted() Type {
	if t.Symbols != nil {
		t.Kind = Null
		t.Symbols = nil
	}
	return t
}

// WithoutCredentials returns a type without its symbols, if one holds a credential.
func (t Type) WithoutCredentials() Type {
	if slices.ContainsFunc(t.Symbols, func(symbol string) bool { return credential.Name(symbol) != symbol }) {
		t.Symbols = nil
	}
	return t
}

// Redact returns the run as it may be published. It reads no hidden value, so
// the result cannot depend on one.
//
// Every value gets a fresh id, and belongs to one item: equal values in two
// items are not joined. A step that is private or touches a hidden item has
// exactly one execution, whether it was skipped or ran for each member of a list.
func (r *Run) Redact(g *Graph, view View) *Run {
	p := &Run{
		At:         r.At,
		ID:         NewID(),
		Values:     map[string]*Value{},
		Executions: map[string][]*Execution{},
	}
	for _, it := range g.Items {
		if view.Hidden[it.Name] {
			p.Values[it.Name] = &Value{Kind: Hidden, ID: NewID(), Item: it.Name}
		} else {
			p.Values[it.Name] = show(r.Values[it.Name], it.Name)
		}
	}
	copies := &copyIndex{run: p, byItem: map[string]map[string]*Value{}}
	for _, s := range g.Steps {
		executions := r.Executions[s.Name]
		guarded := view.Private[s.Name] || view.Touches(s)
		skipped := !s.Scatter && len(executions) == 0 && r.Executions != nil && !made(s, r)
		switch {
		case !guarded && s.Scatter && len(executions) > 0 && !executions[0].Summary:
			p.Executions[s.Name] = copies.executions(s, executions)
		case guarded || !skipped:
			only := &Execution{Step: s.Name, Summary: s.Scatter, In: p.Whole(s.In), Out: p.Whole(s.Out)}
			p.Executions[s.Name] = []*Execution{only}
		}
	}
	return p
}

// copyIndex finds the published copy of a recorded value in a redacted run.
type copyIndex struct {
	run    *Run
	byItem map[string]map[string]*Value // the copies in each item, by copyKey
}

func (c *copyIndex) find(item string, v *Value) *Value {
	copies, ok := c.byItem[item]
	if !ok {
		copies = map[string]*Value{}
		c.run.Values[item].Walk(func(published *Value) {
			if copies[copyKey(published)] == nil {
				copies[copyKey(published)] = published
			}
		})
		c.byItem[item] = copies
	}
	return copies[copyKey(v)]
}

// executions returns the published form of each execution of a scattered step.
func (c *copyIndex) executions(s *Step, recorded []*Execution) []*Execution {
	var published []*Execution
	for i, e := range recorded {
		each := &Execution{Step: s.Name}
		for _, port := range s.In {
			each.In = append(each.In, c.run.members(port, valuesAt(e.In, port.Name), c.find)...)
		}
		for _, port := range s.Out {
			each.Out = append(each.Out, Use{Port: port.Name, Value: c.run.Values[port.Items[0]].Members[i]})
		}
		published = append(published, each)
	}
	return published
}

// made reports whether a step has an output in a run. A folded workflow has no
// execution of its own to show that it ran.
func made(s *Step, r *Run) bool {
	return slices.ContainsFunc(s.Outputs(), func(item string) bool { return r.Values[item].Kind != Null })
}

// Whole returns the uses that give each port all of its items.
func (r *Run) Whole(ports []Port) []Use {
	var uses []Use
	for _, p := range ports {
		for _, item := range p.Items {
			uses = append(uses, Use{Port: p.Name, Value: r.Values[item]})
		}
	}
	return uses
}

// members returns the uses that give a port the parts of its items that one
// execution saw, or all of them if it saw something computed from them.
func (r *Run) members(p Port, seen []*Value, find func(item string, v *Value) *Value) []Use {
	if seen == nil {
		return r.Whole([]Port{p})
	}
	var uses []Use
	for _, v := range seen {
		i := slices.IndexFunc(p.Items, func(item string) bool { return find(item, v) != nil })
		if i < 0 || p.Computed {
			return r.Whole([]Port{p})
		}
		uses = append(uses, Use{Port: p.Name, Value: find(p.Items[i], v)})
	}
	return uses
}

// copyKey returns a key that is the same for a value and for its published copy.
func copyKey(v *Value) string {
	if v.original != nil {
		v = v.original
	}
	switch {
	case v.Ref.Local != "":
		return v.Ref.IRI()
	case v.Kind == File && v.SHA1 == "" && v.SHA256 == "":
		return v.Name
	}
	return v.Name + "\x00" + v.Cell()
}

// show copies what is published of a visible value. No text keeps a credential.
func show(v *Value, item string) *Value {
	c := &Value{
		Kind:     v.Kind,
		Text:     credential.Strip(v.Text),
		Name:     credential.Name(v.Name),
		ID:       NewID(),
		Item:     item,
		SHA1:     AsDigest(v.SHA1, SHA1Digits),
		SHA256:   v.SHA256,
		Path:     v.Path,
		URL:      publicURL(v.URL),
		Ref:      v.Ref,
		Types:    v.Types,
		original: v,
	}
	for _, key := range v.Keys {
		c.Keys = append(c.Keys, Unique(credential.Name(key), func(k string) bool { return slices.Contains(c.Keys, k) }))
	}
	for _, m := range v.Members {
		c.Members = append(c.Members, show(m, item))
	}
	return c
}

// publicURL returns an address without a password or a signature, or nothing if
// it is a path on the owner's machine.
func publicURL(address string) string {
	u, err := url.Parse(credential.Name(address))
	if err != nil || u.Scheme == "" || u.Scheme == "file" {
		return ""
	}
	u.User = nil
	u.RawQuery = ""
	return u.String()
}
