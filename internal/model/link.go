package model

import (
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

// Link orders the steps, fills in the fields that follow from the others, and
// checks that w is a workflow. It returns every problem that it finds; w may be
// used only if there are none.
func (w *Workflow) Link() diag.List {
	problems := w.connect()
	ordered := len(problems) == 0
	oldNumber, cycle := w.order()
	if cycle != nil {
		names := w.StepNames(append(cycle, cycle[0]))
		if len(names) > 12 {
			names = slices.Concat(names[:6], []string{"..."}, names[len(names)-5:])
		}
		problems.Add(w.Steps[cycle[0]].Place.Errorf("the steps form a cycle: %s", strings.Join(names, " -> ")).
			Hint("a step cannot read what is made from its own output; give the later value a name of its own"))
		ordered = false
	}
	w.connect() // again, as the steps have new numbers
	w.linkDemands(oldNumber)
	w.items = make(map[string]int, len(w.Items))
	w.steps = make(map[string]int, len(w.Steps))
	for it := range w.Items {
		w.items[w.Items[it].Name] = it
	}
	for s := range w.Steps {
		w.steps[w.Steps[s].Name] = s
	}
	if ordered {
		problems = append(problems, w.tabulate()...)
	}
	problems = append(problems, w.pool()...)
	if ordered {
		w.findDependence()
	}
	if len(problems) == 0 {
		problems = w.findGaps()
	}
	return problems
}

// connect sets each item's producer and readers.
func (w *Workflow) connect() (problems diag.List) {
	for it := range w.Items {
		w.Items[it].Producer = -1
		w.Items[it].Readers = w.Items[it].Readers[:0]
	}
	for s := range w.Steps {
		step := &w.Steps[s]
		for _, it := range step.Inputs {
			w.Items[it].Readers = append(w.Items[it].Readers, s)
		}
		for _, it := range step.Outputs {
			item := &w.Items[it]
			if item.Producer < 0 {
				item.Producer = s
				continue
			}
			if len(problems) == 1000 {
				continue // More would only take memory.
			}
			first := &w.Steps[item.Producer]
			problems.Add(step.Place.Errorf("item %q has two producers: steps %q (line %d) and %q",
				item.Name, first.Name, first.Place.Line, step.Name).
				Hint("give each step's output a name of its own"))
		}
	}
	return problems
}

// order sorts the steps so that producers come first, and otherwise as they
// were given. It returns the number that each step had before. If there is a cycle,
// it changes nothing and returns the cycle too.
func (w *Workflow) order() (oldNumber, cycle []int) {
	const unseen, open, done = 0, 1, 2
	type frame struct{ step, next int }
	state := make([]uint8, len(w.Steps))
	sorted := make([]Step, 0, len(w.Steps))
	var stack []frame
	for root := range w.Steps {
		if state[root] == unseen {
			state[root] = open
			stack = append(stack, frame{step: root})
		}
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			inputs := w.Steps[top.step].Inputs
			if top.next == len(inputs) {
				state[top.step] = done
				sorted = append(sorted, w.Steps[top.step])
				oldNumber = append(oldNumber, top.step)
				stack = stack[:len(stack)-1]
				continue
			}
			p := w.Items[inputs[top.next]].Producer
			top.next++
			switch {
			case p < 0 || state[p] == done:
			case state[p] == unseen:
				state[p] = open
				stack = append(stack, frame{step: p})
			default:
				cycle = []int{p}
				for i := len(stack) - 1; stack[i].step != p; i-- {
					cycle = append(cycle, stack[i].step)
				}
				oldNumber = oldNumber[:0]
				for step := range w.Steps {
					oldNumber = append(oldNumber, step)
				}
				return oldNumber, cycle
			}
		}
	}
	w.Steps = sorted
	return oldNumber, nil
}

// findDependence sets Needs and Feeds from the sharpest thing known of each step.
// What a private function does on one place's domain says nothing of its other
// places, so their runs could not be held against it.
func (w *Workflow) findDependence() {
	for s := range w.Steps {
		step := &w.Steps[s]
		for o, out := range step.Outputs {
			needs := step.Inputs
			switch {
			case step.Tabs[o] != nil && !(step.Private && step.Shared()):
				needs = step.Tabs[o].Inputs
			case step.Formulas != nil:
				needs = step.reads(o)
			case step.Depends != nil:
				needs = step.Depends[o]
			}
			w.Items[out].Needs = needs
			for _, in := range needs {
				w.Items[in].Feeds = append(w.Items[in].Feeds, out)
			}
		}
	}
}

// pool groups the steps that run one function, and gives them one Γ.
func (w *Workflow) pool() (problems diag.List) {
	byName := map[string][]int{}
	for s := range w.Steps {
		name := w.Steps[s].Function
		if name != "" {
			byName[name] = append(byName[name], s)
		} else {
			w.Steps[s].Places = []int{s}
		}
	}
	for s := range w.Steps {
		places := byName[w.Steps[s].Function]
		if len(places) == 0 || places[0] != s {
			continue
		}
		gamma := value.Count(0)
		for _, p := range places {
			gamma = max(gamma, w.Gamma(p))
			e := w.samePorts(&w.Steps[s], &w.Steps[p])
			if e != nil {
				problems.Add(e)
			}
		}
		for _, p := range places {
			w.Steps[p].Places = places
			if w.Steps[p].Private {
				w.StepDemand(p).Gamma = gamma
			}
		}
	}
	return problems
}

func (w *Workflow) samePorts(a, b *Step) *diag.Error {
	differ := func(how string) *diag.Error {
		return b.Place.Errorf("steps %q and %q both run function %q, but %s", a.Name, b.Name, a.Function, how)
	}
	if a.Private != b.Private {
		return differ("only one is private").
			Hint("a function that is public in one place is public everywhere; give both the same visibility")
	}
	if len(a.Inputs) != len(b.Inputs) || len(a.Outputs) != len(b.Outputs) {
		return differ("their numbers of inputs or outputs differ").
			Hint("ports are matched by position; list them in the same order in both")
	}
	for o := range a.Outputs {
		x := &w.Items[a.Outputs[o]]
		y := &w.Items[b.Outputs[o]]
		if a.Private && (!x.Domain.Equal(y.Domain) || x.PublicNull != y.PublicNull) {
			return differ("their outputs have different domains").
				Hint("declare the same domain for %q and %q", x.Name, y.Name)
		}
	}
	return nil
}
