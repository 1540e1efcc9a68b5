package spec

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// itemDemands reads an item's own gamma and spread.
func (l *loader) itemDemands(item int, f map[string]*yaml.Node) {
	if n, ok := f["gamma"]; ok {
		l.demand(model.Demand{Item: item, Gamma: l.count(n, "gamma")})
	}
	n, ok := f["spread"]
	if !ok {
		return
	}
	width, relative, ok := amount(n)
	if !ok || width <= 0 || relative && width > 100 {
		l.fail(n, "spread must be a number above zero, or a percentage up to 100%%").
			Hint("write spread: 50 for 50 in the item's own units, or spread: 20%%")
		return
	}
	l.demand(model.Demand{Item: item, Spread: model.Spread{Width: width, Relative: relative}})
}

func (l *loader) demand(d model.Demand) {
	l.w.Demands = append(l.w.Demands, d)
	l.w.Extended = true
	l.demanded[d.Item] = true
}

// amount reads a number, which may have a percent sign.
func amount(n *yaml.Node) (number float64, percent, ok bool) {
	text, percent := strings.CutSuffix(strings.TrimSpace(n.Value), "%")
	v := value.Parse(strings.ReplaceAll(text, "_", ""))
	return v.Float(), percent, n.Kind == yaml.ScalarNode && v.Kind() == value.Number
}

// maxLearned reads a ceiling on what a rival may learn. With no such key it returns otherwise.
func (l *loader) maxLearned(f map[string]*yaml.Node, otherwise *float64) *float64 {
	n, ok := f["max_learned"]
	if !ok {
		return otherwise
	}
	share, percent, ok := amount(n)
	if percent {
		share = value.Round(share / 100)
	}
	if !ok || share < 0 || share > 1 {
		l.fail(n, "max_learned must be from 0%% to 100%%").Hint("write max_learned: 50%%")
	}
	return &share
}

// beyondOneRow reads the keys which say that a step's outputs are no function of one row's inputs.
func (l *loader) beyondOneRow(step *model.Step, f map[string]*yaml.Node) {
	for _, key := range []string{"random", "across_rows"} {
		n, ok := f[key]
		if !ok || !l.flag(n, key) {
			continue
		}
		l.w.Extended = true
		// A private step may be any function, so one that reads the run's number can imitate one that reads
		// other rows. The observer knows a public step, so that is safest taken to read every row.
		step.Random = step.Private
		step.AcrossRows = !step.Private
		switch {
		case f["expr"] != nil || f["table"] != nil:
			l.fail(n, "step %q has %s: true, and an expression or a table", step.Name, key).
				Hint("those compute each row from its own inputs alone; use depends, or nothing")
		case step.Function != "":
			l.fail(n, "step %q has %s: true, and shares a function with other steps", step.Name, key).
				Hint("remove function, as its places need not give the same output for the same input")
		}
	}
}

// placeDemands finds the private step behind each demand on an item. An item that no step
// writes is a secret input, and gets a private step that reads only the run's number.
func (l *loader) placeDemands() {
	producer := map[int]int{}
	for s, step := range l.w.Steps {
		for _, out := range step.Outputs {
			producer[out] = s
		}
	}
	refused := map[int]bool{}
	for item := range l.w.Items {
		if !l.demanded[item] {
			continue
		}
		step, written := producer[item]
		switch {
		case !written:
			l.addSecret(item)
		case !l.w.Steps[step].Private:
			l.refusePublicDemand(item, producer)
			refused[item] = true
		}
	}
	l.w.Demands = slices.DeleteFunc(l.w.Demands, func(d model.Demand) bool { return refused[d.Item] })
}

func (l *loader) addSecret(item int) {
	name := l.w.Items[item].Name + " (secret input)"
	for slices.ContainsFunc(l.w.Steps, func(step model.Step) bool { return step.Name == name }) {
		name += "'"
	}
	l.w.Steps = append(l.w.Steps, model.Step{
		Name:       name,
		Private:    true,
		Secret:     true,
		Random:     true,
		Outputs:    []int{item},
		MaxLearned: l.ceiling,
		Place:      l.w.Items[item].Place,
	})
}

// refusePublicDemand reports a demand on a public step's output, and names the items that it could be put on.
func (l *loader) refusePublicDemand(item int, producer map[int]int) {
	var origins []int
	graph.Reach([]int{item}, func(item int) []int {
		if step, ok := producer[item]; ok && !l.w.Steps[step].Private {
			return l.w.Steps[step].Inputs
		}
		origins = append(origins, item)
		return nil
	})
	refused := &l.w.Items[item]
	problem := refused.Place.Errorf("item %q has a gamma or a spread, but public step %q computes it",
		refused.Name, l.w.Steps[producer[item]].Name)
	if len(origins) == 0 {
		l.problems.Add(problem.Hint("remove the demand, or make the step private"))
		return
	}
	l.problems.Add(problem.Hint("put the demand on what it is computed from (%s), or make the step private",
		diag.Some(l.w.Names(origins), 12)))
}

// mostPublicNulls is how many outputs a step may have if it asks for a Γ and all of them may be publicly empty.
// The planner counts them in the bits of one number.
const mostPublicNulls = 40

// checkDemands reports the demands of a linked workflow that cannot be measured.
func (l *loader) checkDemands() {
	w := l.w
	for _, d := range w.Demands {
		step := &w.Steps[d.Step]
		if d.Item == model.Joint {
			if !d.Trivial() && w.MayAllBeEmpty(d.Step) && len(step.Outputs) > mostPublicNulls {
				l.problems.Add(step.Place.Errorf("step %q has more than %d outputs, all marked nullable: public",
					step.Name, mostPublicNulls).Hint("give the step gamma: 1, and each output a gamma of its own"))
			}
			continue
		}
		item := &w.Items[d.Item]
		_, _, numeric := w.Extent(d.Item)
		switch {
		case !d.OnSpread() || l.unsure[d.Item]:
		case w.Scattered(d.Step):
			l.problems.Add(item.Place.Errorf("item %q has a spread, but its cells are whole lists", item.Name).
				Hint("give an output of a scattered step a size and a gamma"))
		case !numeric:
			l.problems.Add(item.Place.Errorf("item %q has a spread, but its domain is not a set of numbers", item.Name).
				Hint("give it a range, or values that are all numbers; for anything else, ask for a gamma"))
		}
	}
}
