// Package shape describes how a workflow is wired: its closures and its class.
package shape

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
)

// Public divides the public steps into the parts that are connected by common
// items. The public closure of some items is the parts that read one.
type Public struct {
	Parts []Part

	w  *model.Workflow
	of []int // by public step: its part
}

// Part is one connected part of the public steps.
type Part struct {
	Steps []int // rising
	Sinks []int // its outputs that none of its steps reads, bands aside
	// Source is the private step that writes all of its inputs from outside, or -1
	// if no one step does, or if a step of the part is not a function of one row.
	Source int
}

// NewPublic finds the parts of w.
func NewPublic(w *model.Workflow) *Public {
	var steps []int
	for s := range w.Steps {
		if !w.Steps[s].Private {
			steps = append(steps, s)
		}
	}
	p := &Public{w: w, of: make([]int, len(w.Steps))}
	for k, group := range graph.Components(steps, func(s int) []int { return w.Steps[s].Items() }) {
		part := Part{Steps: group, Source: -1}
		var sources []int
		for _, s := range group {
			p.of[s] = k
			for _, in := range w.Steps[s].Inputs {
				from := w.Items[in].Producer
				if from < 0 || w.Steps[from].Private {
					sources = append(sources, from)
				}
			}
			for _, out := range w.Steps[s].Outputs {
				if !w.ReadInPublic(out) && !w.IsBandStep(s) {
					part.Sinks = append(part.Sinks, out)
				}
			}
		}
		sources = slices.Compact(sources)
		acrossRows := slices.ContainsFunc(group, func(s int) bool { return !w.Steps[s].RowFunction() })
		if len(sources) == 1 && !acrossRows {
			part.Source = sources[0]
		}
		p.Parts = append(p.Parts, part)
	}
	return p
}

// Reading returns the part that reads an item, if any does.
func (p *Public) Reading(item int) (part int, read bool) {
	for _, s := range p.w.Items[item].Readers {
		if !p.w.Steps[s].Private {
			return p.of[s], true
		}
	}
	return 0, false
}

// Closure returns the public closure of an item.
func (p *Public) Closure(item int) []int {
	k, read := p.Reading(item)
	if read {
		return p.Parts[k].Steps
	}
	return nil
}
