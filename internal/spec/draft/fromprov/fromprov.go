// Package fromprov drafts a workflow file from provenance, or from a CWL definition.
//
// The names and domains of a draft come from the workflow's definition. It holds no
// value of any run, as the file may later go to whoever verifies the view.
package fromprov

import (
	"fmt"

	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

const (
	topComment = `Drafted by scrim init from %s. Check that every proprietary step is private,
and that no domain is larger than what an observer would believe possible.`
	dataComment = `size: unbounded is an assumption: that an observer cannot list the values the item might have.
If a file is one of a few, such as a report that says pass or fail, give their number instead.
An item with {} has no domain, and only its values in the runs count; give it values, range or size.
gamma on an item hides it, with all that could give it away. Take it off an output that is no secret.`
	assumedComment = `Not in the record: a file of unknown origin is taken to be made from all that came before it.
If you know better, list what it was made from under depends:.
`
)

// importer fills in a draft from a set of runs, whose private nested workflows are folded.
type importer struct {
	*record.Set
	draft *draft.Workflow
	items map[string]*draft.Item
	steps map[string]*draft.Step
	run   string // the item that numbers the runs, once a step needs it
}

// Draft drafts the workflow that some provenance records. r.Private may name steps, tools,
// nested workflows and parent jobs. r.Name is not used: it comes from a package's own name,
// which may hold a value, and a workflow's name is published.
func Draft(source *record.Source, r draft.Request) (*draft.Workflow, error) {
	private, err := privateSteps(source.Graph, r.Private)
	if err != nil {
		return nil, err
	}
	set, err := source.Fold(func(name string) bool { return private[name] })
	if err != nil {
		return nil, err
	}
	if len(set.Graph.Steps) == 0 {
		return nil, record.NoSteps(source.At)
	}
	im := &importer{
		Set:   set,
		draft: heading(source, r),
		items: map[string]*draft.Item{},
		steps: map[string]*draft.Step{},
	}
	for _, it := range set.Graph.Items {
		im.addItem(it.Name)
	}
	for _, s := range set.Graph.Steps {
		im.addStep(s, private[s.Name], source.Graph.Groups[s.Name])
	}
	for _, name := range set.Graph.Free() {
		im.setDomain([]string{name}, false)
	}
	places := set.Graph.Places()
	for _, s := range set.Graph.Steps {
		if places[s.Tool][0] == s {
			im.modelTool(places[s.Tool])
		}
	}
	im.demandEachOutput(r.Gamma)
	secrets, err := im.protectInputs(r)
	if err != nil {
		return nil, err
	}
	im.withholdUnlinked(secrets)
	return im.draft, nil
}

// heading returns a draft with no items or steps yet.
func heading(source *record.Source, r draft.Request) *draft.Workflow {
	w := &draft.Workflow{
		Comment:     fmt.Sprintf(topComment, source.Title),
		RunsExample: "crates/*    # the crates or bags of this workflow's runs",
		Gamma:       r.Gamma,
		DataComment: dataComment,
	}
	if source.Executed {
		w.Runs = r.Runs
	}
	if source.Graph.Name != "" && source.Graph.Name != "packed" {
		w.Name = record.Label(source.Graph.Name)
	}
	return w
}

// addItem adds an item. If the name is taken, the item's has a number after it.
func (im *importer) addItem(name string) *draft.Item {
	it := &draft.Item{Name: record.Unique(name, func(n string) bool { return im.items[n] != nil })}
	im.items[it.Name] = it
	im.draft.Items = append(im.draft.Items, it)
	return it
}

// addStep adds a step. group is the nested workflow or parent job of that name, if there is one.
func (im *importer) addStep(s *record.Step, private bool, group *record.Group) {
	step := &draft.Step{
		Name:    s.Name,
		Private: private,
		Inputs:  s.Inputs(),
		Outputs: s.Outputs(),
		Depends: s.Depends,
		Scatter: s.Scatter,
		Notes: map[string]string{
			"function": "steps that run one tool are protected together",
			"scatter":  "it runs once for each member of a list",
			"depends":  "from the column lineage; an output that is not listed depends on every input",
		},
	}
	im.steps[s.Name] = step
	im.draft.Steps = append(im.draft.Steps, step)
	if group != nil && group.Tool != "" {
		step.Comment += "A nested workflow, taken as one step: nothing of its inside is published.\n"
	}
	if s.Assumed {
		step.Comment += assumedComment
	}
	if !private {
		return
	}
	if len(step.Outputs) == 0 {
		step.Gamma = 1
		step.Note("gamma", "it has no outputs to hide; its definition is still kept out")
	}
	for _, name := range step.Inputs {
		if im.Graph.Item(name).Setting {
			im.withhold(name, "set in the definition of a private step")
		}
	}
	for _, name := range im.CodeRead(s) {
		im.withhold(name, "holds code that a private step reads; say show: always if it is no secret")
	}
}
