package record

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/graph"
)

// unroll splits a step that reads, by way of other steps or directly, what it
// made itself. Each pass becomes a place of one tool.
func unroll(t *Trace) error {
	before := predecessors(t)
	for _, name := range cyclicSteps(before) {
		passes, most := countPasses(t, before, name)
		if most < 2 {
			continue
		}
		if slices.ContainsFunc(t.Steps, func(s *Step) bool { return s.Name == name }) {
			return t.At.Errorf("step %q reads what is made from its own output", name).
				Hint("loops cannot be modelled; give a run without them")
		}
		var places []string
		for _, e := range t.Executions {
			if e.Step == name {
				e.Tool = cmp.Or(e.Tool, name)
				e.Step = fmt.Sprintf("%s_%d", name, passes[e])
				places = addOnce(places, e.Step)
			}
		}
		t.Influences = replaceStep(t.Influences, name, places)
	}
	return nil
}

// countPasses returns the most executions of a step on any path to each execution, and the highest of these.
func countPasses(t *Trace, before map[*Execution][]*Execution, step string) (passes map[*Execution]int, most int) {
	passes = map[*Execution]int{}
	var count func(e *Execution) int
	count = func(e *Execution) int {
		n, seen := passes[e]
		if seen {
			return n
		}
		passes[e] = 0 // a cycle of executions ends here, and Sort refuses it
		for _, p := range before[e] {
			n = max(n, count(p))
		}
		if e.Step == step {
			n++
		}
		passes[e] = n
		return n
	}
	for _, e := range t.Executions {
		most = max(most, count(e))
	}
	return passes, most
}

// replaceStep replaces a step by all of its places, in each pair.
func replaceStep(pairs [][2]string, name string, places []string) [][2]string {
	for side := range 2 {
		var next [][2]string
		for _, pair := range pairs {
			if pair[side] != name {
				next = append(next, pair)
				continue
			}
			for _, place := range places {
				pair[side] = place
				next = append(next, pair)
			}
		}
		pairs = next
	}
	return pairs
}

// predecessors returns the other executions whose outputs each one used.
func predecessors(t *Trace) map[*Execution][]*Execution {
	makers := map[string][]*Execution{}
	for _, e := range t.Executions {
		for _, u := range e.Out {
			u.Value.Walk(func(v *Value) { makers[v.ID] = append(makers[v.ID], e) })
		}
	}
	delete(makers, "")
	before := map[*Execution][]*Execution{}
	for _, e := range t.Executions {
		for _, u := range e.In {
			u.Value.Walk(func(v *Value) {
				for _, m := range makers[v.ID] {
					if m != e {
						before[e] = append(before[e], m)
					}
				}
			})
		}
	}
	return before
}

// cyclicSteps returns the steps that can be reached from themselves.
func cyclicSteps(before map[*Execution][]*Execution) []string {
	reads := map[string][]string{}
	for e, makers := range before {
		for _, m := range makers {
			reads[e.Step] = addOnce(reads[e.Step], m.Step)
		}
	}
	var cyclic []string
	for _, start := range slices.Sorted(maps.Keys(reads)) {
		upstream := graph.Reach(reads[start], func(step string) []string { return reads[step] })
		if slices.Contains(upstream, start) {
			cyclic = append(cyclic, start)
		}
	}
	return cyclic
}
