package record

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
)

// Process is the definition of a tool or a workflow.
type Process struct {
	// ID is the same for processes that compute the same function.
	ID       string
	Name     string
	Version  string // of CWL, if that is what defines it
	Workflow bool
	In, Out  []Param
	Calls    []*Call
	Source   map[string]any // a tool in CWL
	About    Properties     // a workflow's account of itself

	alone bool // its inputs are those of its one tool, defaults and all
}

// Param is an input or an output of a process.
type Param struct {
	Name    string
	Type    Type
	Default bool
	From    []End          // of a workflow's output
	Wiring  map[string]any // CWL's keys for that link, such as pickValue
}

// Call is a step of a workflow, as defined.
type Call struct {
	Name        string
	Run         *Process
	In          []Link
	Scatter     bool
	Conditional bool
	Items       map[string]string // what Scrim called each output, if it wrote the workflow
	Wiring      map[string]any
}

// Link says where a port of a step takes its value from.
type Link struct {
	Port     string
	From     []End
	Each     bool
	Default  bool
	Computed bool // by an expression, which may read every input of the step
	Wiring   map[string]any
}

// End is an output of a step or, with no Step, an input of the workflow.
type End struct{ Step, Port string }

// Within returns the path of a step inside the workflow at parent. The top
// workflow's path is empty.
func Within(parent, step string) string { return parent + "\x00" + step }

// Alone returns a workflow whose only step runs a tool.
func Alone(tool *Process, name string) *Process {
	w := &Process{ID: tool.ID + " alone", Name: name, Version: tool.Version, Workflow: true, In: tool.In, alone: true}
	call := &Call{Name: name, Run: tool}
	for _, p := range tool.In {
		call.In = append(call.In, Link{Port: p.Name, From: []End{{Port: p.Name}}})
	}
	for _, p := range tool.Out {
		p.From = []End{{Step: name, Port: p.Name}}
		w.Out = append(w.Out, p)
	}
	w.Calls = []*Call{call}
	return w
}

// Identify sets a workflow's ID from its ports, steps and links, in whatever
// order they were given. It puts the ports in order by name.
func (p *Process) Identify() {
	byName := func(a, b Param) int { return strings.Compare(a.Name, b.Name) }
	slices.SortFunc(p.In, byName)
	slices.SortFunc(p.Out, byName)
	slices.SortFunc(p.Calls, func(a, b *Call) int { return strings.Compare(a.Name, b.Name) })
	h := sha256.New()
	fmt.Fprintf(h, "%#v %#v", p.In, p.Out)
	for _, c := range p.Calls {
		slices.SortFunc(c.In, func(a, b Link) int { return strings.Compare(a.Port, b.Port) })
		fmt.Fprintf(h, "%q %q %v %v %#v", c.Name, c.Run.ID, c.Scatter, c.Wiring, c.In)
	}
	p.ID = fmt.Sprintf("%x", h.Sum(nil))
}
