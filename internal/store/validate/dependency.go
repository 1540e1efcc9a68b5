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
	var all []Dependency
	gone := func(it int) bool { return absent != nil && absent[it] }
	for s := range w.Steps {
		places := w.Steps[s].Places
		if places[0] != s || !slices.ContainsFunc(places, func(p int) bool {
			return !w.Steps[p].Known() || w.Steps[p].Private && len(places) > 1
		}) {
			continue
		}
		// Outputs that have the same inputs in the same places are checked together.
		together := map[string]int{}
		for o := range w.Steps[s].Outputs {
			ports := portsRead(w, places, o)
			for _, scatter := range []bool{false, true} { // a list is not one of its members
				var uses []Use
				for _, p := range places {
					step := &w.Steps[p]
					use := Use{Step: p}
					for _, port := range ports {
						use.Inputs = append(use.Inputs, step.Inputs[port])
					}
					if step.Scatter == scatter && !gone(step.Outputs[o]) && !slices.ContainsFunc(use.Inputs, gone) {
						uses = append(uses, use)
					}
				}
				if uses == nil {
					continue
				}
				key := fmt.Sprint(uses)
				d, ok := together[key]
				if !ok {
					d, together[key] = len(all), len(all)
					all = append(all, Dependency{Uses: uses})
				}
				for u := range all[d].Uses {
					use := &all[d].Uses[u]
					use.Outputs = append(use.Outputs, w.Steps[use.Step].Outputs[o])
				}
			}
		}
	}
	return all
}

// portsRead returns the input positions that output o may depend on. What is declared
// of a function in one place holds in all, so each place may rule some out.
func portsRead(w *model.Workflow, places []int, o int) []int {
	var ports []int
	for port := range w.Steps[places[0]].Inputs {
		if !slices.ContainsFunc(places, func(p int) bool {
			step := &w.Steps[p]
			return (step.Private || !step.Known()) && !slices.Contains(w.Items[step.Outputs[o]].Needs, step.Inputs[port])
		}) {
			ports = append(ports, port)
		}
	}
	return ports
}
