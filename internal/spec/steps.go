package spec

import (
	"fmt"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

func (l *loader) steps(n *yaml.Node, gamma value.Count) {
	entries := l.entries(n, "steps")
	l.w.Steps = make([]model.Step, 0, len(entries))
	names := make(map[string]bool, len(entries))
	public := 0
	for _, e := range entries {
		name, ok := l.name(e.key, "a step's name")
		if !ok {
			continue
		}
		if names[name] {
			l.fail(e.key, "steps has %q twice", name).Hint("remove or rename one of them")
		}
		names[name] = true
		f := l.fields(e.value, fmt.Sprintf("step %q", name), stepKeys...)
		if f == nil {
			continue
		}
		step := model.Step{Name: name, Place: l.at(e.key)}
		demand := model.Demand{Step: len(l.w.Steps), Item: model.Joint, Gamma: gamma, Default: true}
		if l.visibility(&step, &demand, e.key, f) {
			public++
		}
		l.wiring(&step, e.key, f, step.Private && demand.Gamma > 1)
		l.beyondOneRow(&step, f)
		if step.Private {
			l.protect(&step, demand, e.key, f)
		}
		l.w.Steps = append(l.w.Steps, step)
	}
	// A file that only keeps some items out claims nothing, and needs no private step.
	omits := len(entries) > 0 && slices.Contains(l.w.Marked(model.Never), true)
	if public == len(entries) && len(l.demanded) == 0 && !omits && (n.Kind == yaml.MappingNode || isNull(n)) {
		l.fail(n, "no step is private, so there is nothing to protect").
			Hint("write visibility: private on each proprietary step, or give a secret input a gamma or a spread")
	}
}

// visibility reads whether a step is private, and its Γ. It reports whether the
// step is known to be public.
func (l *loader) visibility(step *model.Step, demand *model.Demand, key *yaml.Node, f map[string]*yaml.Node) bool {
	if f["visibility"] == nil {
		l.fail(key, "step %q has no visibility", step.Name).Hint("add visibility: private if it is proprietary, " +
			"or visibility: public if anyone may know what it computes")
		return false
	}
	word := l.word(f["visibility"], "visibility", "private", "public")
	step.Private = word == 0
	own := f["gamma"]
	switch {
	case word < 0:
	case !step.Private && own != nil:
		l.fail(own, "step %q is public but has a gamma", step.Name).
			Hint("make it private if it must be protected, or remove gamma")
	case !step.Private && f["max_learned"] != nil:
		l.fail(f["max_learned"], "step %q is public but has max_learned", step.Name).
			Hint("make it private if it must be protected, or remove max_learned")
	case own != nil:
		demand.Gamma = l.count(own, "gamma")
		demand.Default = false
	}
	return word == 1
}

// protect records a private step's demand. A step needs no gamma if one of its outputs has a demand.
func (l *loader) protect(step *model.Step, demand model.Demand, key *yaml.Node, f map[string]*yaml.Node) {
	if demand.Gamma == 0 && !slices.ContainsFunc(step.Outputs, func(out int) bool { return l.demanded[out] }) {
		l.fail(key, "private step %q has no gamma", step.Name).
			Hint("say how many outputs must stay possible for each input: " +
				"add gamma: to the step or to the top of the file, or pass --gamma")
	}
	l.w.Demands = append(l.w.Demands, demand)
	step.MaxLearned = l.maxLearned(f, l.ceiling)
}

func (l *loader) wiring(step *model.Step, key *yaml.Node, f map[string]*yaml.Node, protected bool) {
	before := len(l.problems)
	// A forgotten input would hide a path by which a secret leaks.
	if n, ok := f["inputs"]; !ok || isNull(n) {
		l.fail(key, "step %q has no inputs", step.Name).Hint("add inputs: [a, b], or inputs: [] if it reads nothing")
	} else {
		step.Inputs = l.ports(f["inputs"], step.Name, "inputs")
	}
	outputs := f["outputs"]
	switch {
	case outputs == nil || isNull(outputs):
		l.fail(key, "step %q has no outputs", step.Name).Hint("add outputs: [a, b]")
	case len(oneOrMore(outputs)) == 0 && protected:
		l.fail(key, "private step %q has no outputs to protect", step.Name).
			Hint("add outputs: [a, b], or write gamma: 1 if it really has none")
	default:
		step.Outputs = l.ports(outputs, step.Name, "outputs")
	}
	if len(l.problems) == before {
		l.function(step, key, f)
	}
	if slices.ContainsFunc(step.Items(), func(it int) bool { return l.unsure[it] }) {
		step.Formulas = nil
		step.Table = nil
	}
	if n, ok := f["function"]; ok {
		step.Function, _ = l.name(n, "function")
	}
	if n, ok := f["scatter"]; ok {
		step.Scatter = l.flag(n, "scatter")
		if step.Scatter && step.Known() {
			l.fail(n, "step %q is scattered over a list, and has an expression or a table", step.Name).
				Hint("use depends, or nothing, for a scattered step")
		}
	}
}

func (l *loader) ports(n *yaml.Node, step, side string) []int {
	entries := oneOrMore(n)
	items := make([]int, 0, len(entries))
	seen := map[int]bool{}
	for _, entry := range entries {
		name, ok := l.name(entry, "an item's name")
		if !ok {
			continue
		}
		if _, ok := l.items[name]; !ok && len(l.items) >= maxNames {
			l.fail(entry, "the workflow has more than the limit of 500,000 items").Hint("split the workflow")
			break
		}
		it := l.declare(name, entry)
		if seen[it] {
			l.fail(entry, "step %q has %q twice in its %s", step, name, side).Hint("list it once")
		} else {
			seen[it] = true
			items = append(items, it)
		}
	}
	return items
}
