package crate

import (
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/graph"
)

// run is the CreateAction of a whole workflow, with those of its steps. A Process Run
// Crate has actions but no workflow, and is one run with no entity.
type run struct {
	entity
	actions []action
}

// action is a CreateAction with its step, if that is known.
type action struct {
	entity
	step *step
	call *call
}

func recordsSteps(runs []run) bool {
	return slices.ContainsFunc(runs, func(r run) bool { return len(r.actions) > 0 })
}

func (r *reader) isRun(e entity) bool {
	return e.is("CreateAction") && r.main != nil && e.text("instrument") == r.main.id()
}

// runs returns the crate's runs, each with the actions that are executions of its steps.
func (r *reader) runs() ([]run, error) {
	var runs []run
	position := map[string]int{}
	for _, e := range r.order {
		if r.isRun(e) {
			position[e.id()] = len(runs)
			runs = append(runs, run{entity: r.withOutputsAsResults(e)})
		}
	}
	actions, owners, err := r.actions(r.launcherActions(runs))
	if err != nil {
		return nil, err
	}
	if runs == nil {
		runs = []run{{}}
	}
	runOf := map[string]string{}
	for _, e := range r.order {
		if e.is("OrganizeAction") {
			for _, id := range e.ids("object") {
				runOf[id] = e.text("result")
			}
		}
	}
	for i, a := range actions {
		at, known := position[runOf[owners[i]]]
		if !known && len(runs) > 1 {
			return nil, r.at.Errorf("the crate has several runs, " +
				"and does not say which of them each action belongs to").Hint("give one crate for each run")
		}
		runs[at].actions = append(runs[at].actions, a)
		if a.step != nil {
			a.step.actions = append(a.step.actions, a.entity)
		}
	}
	for i := range runs {
		runs[i].actions = r.needed(runs[i])
	}
	return runs, nil
}

// actions returns the CreateActions that may be executions of steps. Each has an owner, by which
// an OrganizeAction refers to it: its ControlAction, or else itself.
func (r *reader) actions(launcher map[string]bool) (actions []action, owners []string, err error) {
	controlled := map[string]bool{}
	for _, e := range r.order {
		s := r.steps[e.text("instrument")]
		if !e.is("ControlAction") || s == nil {
			continue
		}
		for _, id := range e.ids("object") {
			if r.entities[id] != nil && !controlled[id] {
				controlled[id] = true
				actions = append(actions, action{entity: r.entities[id], step: s})
				owners = append(owners, e.id())
			}
		}
	}
	for _, e := range r.order {
		if !e.is("CreateAction") || controlled[e.id()] || r.isRun(e) || launcher[e.id()] || r.isCopy(e) {
			continue
		}
		s, err := r.onlyStepOf(e.text("instrument"))
		if err != nil {
			return nil, nil, err
		}
		actions = append(actions, action{entity: e, step: s})
		owners = append(owners, e.id())
	}
	return actions, owners, nil
}

// onlyStepOf returns the step that runs a tool, or nil if none does.
func (r *reader) onlyStepOf(tool string) (*step, error) {
	var found *step
	for _, s := range r.steps {
		if s.tool == nil || s.tool.id() != tool {
			continue
		}
		if found != nil {
			return nil, r.at.Errorf("several steps run one tool, " +
				"and no ControlAction says which of them an execution is of").Hint("give a Provenance Run Crate")
		}
		found = s
	}
	return found, nil
}

// launcherActions returns what was done around the runs of a workflow that declares no steps, such
// as packing it or drawing it. Such an action is the engine's own, or it makes the workflow, or it
// reads only workflows, results that no action made, and what other such actions made.
func (r *reader) launcherActions(runs []run) map[string]bool {
	if len(runs) == 0 || len(r.steps) > 0 {
		return nil
	}
	outside := map[string]bool{r.main.id(): true}
	for _, run := range runs {
		r.contents(run.ids("result"), outside)
	}
	engines := map[string]bool{}
	var candidates []entity
	for _, e := range r.order {
		switch {
		case e.is("OrganizeAction") && e.text("instrument") != "":
			engines[e.text("instrument")] = true
		case e.is("ComputationalWorkflow"):
			outside[e.id()] = true
		case e.is("CreateAction") && !r.isRun(e):
			for id := range r.contents(e.ids("result"), map[string]bool{}) {
				outside[id] = r.entities[id].is("ComputationalWorkflow")
			}
			if !slices.Contains(r.main.ids("hasPart"), e.text("instrument")) {
				candidates = append(candidates, e)
			}
		}
	}
	launcher := map[string]bool{}
	for known := -1; known < len(launcher); {
		known = len(launcher)
		for _, e := range candidates {
			objects := e.ids("object")
			readsNoData := len(objects) > 0 &&
				!slices.ContainsFunc(objects, func(id string) bool { return !outside[id] })
			if readsNoData || engines[e.text("instrument")] || slices.Contains(e.ids("result"), r.main.id()) {
				launcher[e.id()] = true
				r.contents(e.ids("result"), outside)
			}
		}
	}
	return launcher
}

// needed leaves out the actions that are of no step and whose results no step
// goes on to use, such as drawing the workflow or copying its outputs. Where the
// workflow declares no steps, the actions that lead to its results are its steps.
func (r *reader) needed(run run) []action {
	if run.entity == nil {
		return run.actions
	}
	var starts []int
	makers := map[string][]int{}
	for i, a := range run.actions {
		if a.step != nil {
			starts = append(starts, i)
			continue
		}
		for id := range r.contents(a.ids("result"), map[string]bool{}) {
			makers[id] = append(makers[id], i)
		}
	}
	if len(makers) == 0 && len(starts) == len(run.actions) {
		return run.actions
	}
	makersOf := func(ids []string) []int {
		var found []int
		for id := range r.contents(ids, map[string]bool{}) {
			found = append(found, makers[id]...)
		}
		return found
	}
	if len(r.steps) == 0 {
		starts = makersOf(run.ids("result"))
	}
	reached := graph.Reach(starts, func(i int) []int { return makersOf(run.actions[i].ids("object")) })
	slices.Sort(reached)
	var kept []action
	for _, i := range reached {
		kept = append(kept, run.actions[i])
	}
	return kept
}

// contents adds some entities and all that they hold to a set, and returns it.
func (r *reader) contents(ids []string, set map[string]bool) map[string]bool {
	members := func(id string) []string {
		e := r.entities[id]
		return slices.Concat(e.ids("hasPart"), e.ids("mainEntity"), e.ids("value"))
	}
	for _, id := range graph.Reach(ids, members) {
		set[id] = true
	}
	return set
}

// publishedCopies ties the outputs of Nextflow's tasks, which have no bytes in the crate, to
// the copies that Nextflow published, which do. A file and its copies are one value.
type publishedCopies struct {
	of       map[string][]string // by the id of a task's output
	original map[string]string   // by the id of a copy
}

// isCopy reports whether an action is one by which nf-prov records that a file was published.
func (r *reader) isCopy(e entity) bool {
	return e.is("CreateAction") && strings.HasPrefix(e.id(), "#publish/") &&
		len(e.ids("object")) == 1 && len(e.ids("result")) == 1 &&
		strings.HasPrefix(e.text("object"), "#") && !strings.HasPrefix(e.text("result"), "#")
}

func (r *reader) findCopies() {
	r.copies = publishedCopies{of: map[string][]string{}, original: map[string]string{}}
	for _, e := range r.order {
		if r.isCopy(e) {
			r.copies.of[e.text("object")] = append(r.copies.of[e.text("object")], e.text("result"))
			r.copies.original[e.text("result")] = e.text("object")
		}
	}
}
