package record

import "github.com/scrim/scrim/internal/diag"

// Trace is what a package says of one run, before it is held against a graph.
type Trace struct {
	At diag.Place // the package
	// Process is the workflow's definition, if the package says how the steps are
	// joined. Without it, the joins are found from which values are the same object.
	Process *Process
	// Steps has the steps and ports that a package without a Process declares.
	Steps []*Step

	Name       string // the workflow's
	Executions []*Execution
	In, Out    []Use       // the workflow's own inputs and outputs
	Influences [][2]string // as in Graph
	// Definitions has the files that define the workflow or its tools.
	Definitions []string
	Description Description
}

// Execution is one run of one step.
type Execution struct {
	// Step is the step's name; under a Process, its path, as Within builds it.
	Step string
	Tool string // if the package declares no steps; empty for a tool of its own
	// Summary is set if this stands for all the executions of a scattered step.
	Summary bool
	In, Out []Use
	// Settings has the parameters that are written on the execution itself.
	Settings *Value
}

// Use is a value at a port. Port is empty where the package does not say.
type Use struct {
	Port  string
	Value *Value
	// Guessed is set if the value was at this port or at another of the same execution.
	Guessed bool
	// Default is set if the tool has a default for the port, which the value may be.
	Default bool
}

// Run is a trace bound to a graph.
type Run struct {
	At     diag.Place
	ID     string            // of a redacted run
	Values map[string]*Value // by item; never nil for an item of the graph
	// Executions has each step's, by the step's name.
	Executions map[string][]*Execution
	// Inner has the values of the inside of nested workflows that were folded.
	Inner map[string]*Value
	// HasStrayResults is set if the run has results that no step made, and that no item holds.
	HasStrayResults bool
	Definitions     []string
	Description     Description
}

// Holders returns the item that has each value, by its Names, among some items.
func (r *Run) Holders(among map[string]bool) map[string]string {
	holders := map[string]string{}
	for item, value := range r.Values {
		if !among[item] {
			continue
		}
		value.Walk(func(v *Value) {
			for _, name := range v.Names() {
				holders[name] = max(holders[name], item)
			}
		})
	}
	return holders
}

func valuesAt(uses []Use, port string) []*Value {
	var values []*Value
	for _, u := range uses {
		if u.Port == port {
			values = append(values, u.Value)
		}
	}
	return values
}

// NoSteps is the refusal of provenance in which nothing ran.
func NoSteps(at diag.Place) error {
	return at.Errorf("there is no record of its steps here, nor of a whole run").
		Hint("give the package of a run, and not of a workflow alone")
}
