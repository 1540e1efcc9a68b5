package validate

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// Dependency says that runs which agree on some inputs agree on some outputs.
// It is all that can be asked of a step whose function is not given.
type Dependency struct {
	// Uses has the places whose rows are pooled: several for a shared function.
	Uses []Use
}

// Use is one place of a Dependency. Items match across places by position.
type Use struct {
	Step            int
	Inputs, Outputs []int
}

// Dependencies returns what the runs must obey, besides domains and given
// functions. Those that need an absent item are left out; absent may be nil.
func Dependencies(w *model.Workflow, absent model.Set) []Dependency {
	if absent == nil {
		absent = w.Set()
	}
	var all []Dependency
	for s := range w.Steps {
		if w.Steps[s].Places[0] == s && w.Steps[s].RowFunction() && needsComparing(w, w.Steps[s].Places) {
			all = append(all, dependenciesOf(w, w.Steps[s].Places, absent)...)
		}
	}
	return all
}

// needsComparing reports whether the rows must be compared with each other to check the function
// that some steps run. A private function is one function even where each place gives a formula.
func needsComparing(w *model.Workflow, places []int) bool {
	return slices.ContainsFunc(places, func(p int) bool {
		return !w.Steps[p].Known() || w.Steps[p].Private && len(places) > 1
	})
}

// dependenciesOf returns the dependencies of one function. Outputs that have the same inputs
// in the same places are checked together.
func dependenciesOf(w *model.Workflow, places []int, absent model.Set) []Dependency {
	var all []Dependency
	byInputs := map[string]int{}
	for o := range w.Steps[places[0]].Outputs {
		for _, scatter := range []bool{false, true} { // a list is not one of its members
			uses := usesOf(w, places, o, scatter, absent)
			if uses == nil {
				continue
			}
			key := fmt.Sprint(uses)
			d, ok := byInputs[key]
			if !ok {
				d = len(all)
				byInputs[key] = d
				all = append(all, Dependency{Uses: uses})
			}
			for u := range all[d].Uses {
				use := &all[d].Uses[u]
				use.Outputs = append(use.Outputs, w.Steps[use.Step].Outputs[o])
			}
		}
	}
	return all
}

// usesOf returns the places at which output o can be checked, each with its inputs only.
func usesOf(w *model.Workflow, places []int, o int, scatter bool, absent model.Set) []Use {
	isAbsent := func(it int) bool { return absent[it] }
	ports := portsRead(w, places, o)
	var uses []Use
	for _, p := range places {
		step := &w.Steps[p]
		use := Use{Step: p}
		for _, port := range ports {
			use.Inputs = append(use.Inputs, step.Inputs[port])
		}
		if step.Scatter == scatter && !absent[step.Outputs[o]] && !slices.ContainsFunc(use.Inputs, isAbsent) {
			uses = append(uses, use)
		}
	}
	return uses
}

// portsRead returns the input positions that output o may depend on. What is declared
// of a function in one place holds in all, so each place may rule some out.
func portsRead(w *model.Workflow, places []int, o int) []int {
	var ports []int
	for port := range w.Steps[places[0]].Inputs {
		ruledOut := slices.ContainsFunc(places, func(p int) bool {
			step := &w.Steps[p]
			declares := step.Private || !step.Known()
			return declares && !slices.Contains(w.Items[step.Outputs[o]].Needs, step.Inputs[port])
		})
		if !ruledOut {
			ports = append(ports, port)
		}
	}
	return ports
}
