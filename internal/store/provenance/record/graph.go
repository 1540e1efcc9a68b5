package record

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
)

// Graph is the DAG of a workflow, with nested workflows laid flat. It holds
// nothing of any one run.
type Graph struct {
	Name    string
	Version string // of CWL, if the graph was read from CWL
	Items   []*Item
	Steps   []*Step
	Inputs  []string // the workflow's own inputs, each an item
	Outputs []Port

	// ToolNames has the Tool that goes by each name. Two copies of one tool may have two names.
	ToolNames map[string]string
	// Groups has the nested workflows and parent jobs, by name.
	Groups map[string]*Group
	// Influences has pairs of steps where the record says that the first
	// informed the second, but not with what.
	Influences [][2]string

	items    map[string]*Item
	inferred bool // from the runs, as no definition gives the links
}

// Item is one value of every run.
type Item struct {
	Name string
	Type Type
	// Setting marks what belongs to a step's definition, such as a default.
	Setting bool
	// Unused marks an item that is null in every run. It holds a port's position.
	Unused bool
}

// Type is what is declared of an item or a port.
type Type struct {
	Kind     Kind // of the value, or of a list's members; Null if unknown
	List     bool
	Nested   bool // the members of the List are lists
	Optional bool
	Whole    bool     // a Number that is an integer
	Narrow   bool     // a Number of 32 bits
	Symbols  []string // of an enum
}

// Step is one place where a tool runs.
type Step struct {
	Name    string
	Tool    string // steps with one Tool run the same function
	In, Out []Port // an output port has exactly one item
	// Scatter is set if the step may run many times in a run. Each of its output
	// items then holds a list.
	Scatter bool
	// Depends has the items that an output item is made from, where that is recorded.
	Depends map[string][]string

	// Assumed marks a step that is not in the record, and stands for whatever made a file of unknown origin.
	Assumed bool

	Private    bool           // set by Public
	Definition map[string]any // the tool in CWL
	Wiring     map[string]any // CWL's keys for the step itself, such as when
}

// Port joins a step, or the workflow's outside, to items.
type Port struct {
	Name  string
	Type  Type
	Items []string
	Each  bool // the step takes one member at a time
	// Computed is set if the step may see something other than the items' values.
	Computed bool
	// Indirect is set if the link was gathered or scattered on its way into or out of a nested
	// workflow. In the flat graph, its items' types then need not fit the port's.
	Indirect bool
	Wiring   map[string]any // CWL's keys for the link, such as valueFrom

	repeated []string // those of Items that were linked for having the port's values
}

// Group is a set of steps that the user knows by one name.
type Group struct {
	Steps []string
	// Tool and Out are set for a nested workflow, which can be taken as one step.
	Tool string
	Out  []Port
}

// Item finds an item by name, or returns nil.
func (g *Graph) Item(name string) *Item { return g.items[name] }

// Add adds an item. If its name is taken, it gets a number.
func (g *Graph) Add(it Item) *Item {
	if g.items == nil {
		g.items = map[string]*Item{}
	}
	it.Name = Unique(Label(it.Name), func(name string) bool { return g.items[name] != nil })
	g.items[it.Name] = &it
	g.Items = append(g.Items, &it)
	return &it
}

// Places returns the steps that run each tool.
func (g *Graph) Places() map[string][]*Step {
	places := map[string][]*Step{}
	for _, s := range g.Steps {
		places[s.Tool] = append(places[s.Tool], s)
	}
	return places
}

// Producers returns the step that makes each item.
func (g *Graph) Producers() map[string]*Step {
	producers := map[string]*Step{}
	for _, s := range g.Steps {
		for _, item := range s.Outputs() {
			producers[item] = s
		}
	}
	return producers
}

// Free returns the items that no step makes.
func (g *Graph) Free() []string {
	var free []string
	producers := g.Producers()
	for _, it := range g.Items {
		if producers[it.Name] == nil {
			free = append(free, it.Name)
		}
	}
	return free
}

// Downstream returns some items, and all that steps make from them.
func (g *Graph) Downstream(items ...string) map[string]bool {
	readers := map[string][]*Step{}
	for _, s := range g.Steps {
		for _, item := range s.Inputs() {
			readers[item] = append(readers[item], s)
		}
	}
	made := func(item string) []string {
		var outputs []string
		for _, s := range readers[item] {
			outputs = append(outputs, s.Outputs()...)
		}
		return outputs
	}
	reached := map[string]bool{}
	for _, item := range graph.Reach(items, made) {
		reached[item] = true
	}
	return reached
}

// Inputs returns the items that the step reads, each once, in the order of its ports.
func (s *Step) Inputs() []string { return itemsOf(s.In) }

// Outputs returns the items that the step makes.
func (s *Step) Outputs() []string { return itemsOf(s.Out) }

// Plain reports whether the step's input items are its tool's arguments, one for one.
func (s *Step) Plain() bool {
	return len(s.Inputs()) == len(s.In) &&
		!slices.ContainsFunc(s.In, func(p Port) bool { return p.Computed || len(p.Items) != 1 })
}

func itemsOf(ports []Port) []string {
	var items []string
	seen := map[string]bool{}
	for _, p := range ports {
		for _, item := range p.Items {
			if !seen[item] {
				seen[item] = true
				items = append(items, item)
			}
		}
	}
	return items
}

// Sort puts producers before readers, and otherwise keeps the order of the
// steps. If they form a cycle it returns the name of a step on it.
func (g *Graph) Sort() (cycle string) {
	producers := g.Producers()
	const open, done = 1, 2
	state := map[*Step]int{}
	var sorted []*Step
	var visit func(s *Step)
	visit = func(s *Step) {
		if state[s] == open && cycle == "" {
			cycle = s.Name
		}
		if state[s] != 0 {
			return
		}
		state[s] = open
		for _, item := range s.Inputs() {
			p := producers[item]
			if p != nil {
				visit(p)
			}
		}
		state[s] = done
		sorted = append(sorted, s)
	}
	for _, s := range g.Steps {
		visit(s)
	}
	g.Steps = sorted
	return cycle
}

// addOnce returns a list with those of more that it lacks. It never changes the list given.
func addOnce(list []string, more ...string) []string {
	list = slices.Clip(list)
	for _, s := range more {
		if !slices.Contains(list, s) {
			list = append(list, s)
		}
	}
	return list
}
