package provenance

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

// Draft is a workflow as provenance records it. Its names and domains come from
// the workflow's definition; it holds no value of a run.
type Draft struct {
	Format  string
	Name    string   // empty if the provenance gives none that is of use
	HasRuns bool     // false for a CWL file
	Read    []string // the files and folders that it was drafted from
	Items   []*DraftItem
	Steps   []*DraftStep
}

// DraftItem is an entry of a workflow file's data.
type DraftItem struct {
	Name   string
	Values []string // its domain; an empty text is null
	Size   string   // or else how many values it has
	Show   string
	Note   string
}

// DraftStep is an entry of a workflow file's steps.
type DraftStep struct {
	Name            string
	Private         bool
	Inputs, Outputs []string
	Depends         map[string][]string
	Function        string
	Scatter         bool
	Notes           []string
}

// Uncounted reports whether an item is a private step's output, and has no domain.
func (d *Draft) Uncounted(it *DraftItem) bool {
	return it.Values == nil && it.Size == "" && slices.ContainsFunc(d.Steps, func(s *DraftStep) bool { return s.Private && slices.Contains(s.Outputs, it.Name) })
}

type drafter struct {
	*record.Set
	draft *Draft
	items map[string]*DraftItem
	steps map[string]*DraftStep
	run   string // the item that numbers the runs, once a step needs it
}

// NewDraft drafts the workflow of the provenance or the CWL file at some
// locations. private names steps, tools, nested workflows or parent jobs.
func NewDraft(ctx context.Context, locations, private []string, report func(task string, done, total int64)) (*Draft, error) {
	c, err := load(ctx, locations, report)
	if err != nil {
		return nil, err
	}
	secret, err := resolve(c.Graph, private)
	if err != nil {
		return nil, err
	}
	set, err := c.Fold(func(name string) bool { return secret[name] })
	if err != nil {
		return nil, err
	}
	if len(set.Graph.Steps) == 0 {
		return nil, record.NoSteps(c.units[0].place())
	}
	d := &drafter{Set: set, items: map[string]*DraftItem{}, steps: map[string]*DraftStep{}}
	d.draft = &Draft{Format: string(c.format), HasRuns: c.format != cwlFormat, Read: c.paths()}
	if name := c.Graph.Name; name != "" && name != "packed" {
		d.draft.Name = record.Label(name)
	}
	for _, it := range set.Graph.Items {
		d.add(it.Name)
	}
	for _, s := range set.Graph.Steps {
		d.step(s, secret[s.Name], c.Graph.Groups[s.Name])
	}
	for _, name := range set.Graph.Free() {
		d.domain([]string{name}, false)
	}
	places := set.Graph.Places()
	for _, s := range set.Graph.Steps {
		if places[s.Tool][0] == s {
			d.tool(places[s.Tool])
		}
	}
	d.keepBack()
	return d.draft, nil
}

// keepBack gives show: never to what the record ties to a private step in other
// ways than by links, which are all that a plan follows.
func (d *drafter) keepBack() {
	view := record.View{Private: map[string]bool{}}
	var secret []string
	for _, s := range d.draft.Steps {
		if view.Private[s.Name] = s.Private; s.Private {
			secret = append(secret, s.Outputs...)
		}
	}
	never := func(items []string, why string) {
		for item := range d.Graph.Downstream(items...) {
			if it := d.items[item]; it.Show == "" {
				it.Show, it.Note, secret = "never", why, append(secret, item)
			}
		}
	}
	for known := -1; known < len(secret); {
		known, view.Hidden = len(secret), d.Graph.Downstream(secret...)
		never(d.Graph.Informed(view), "may hold what a private step told another (wasInformedBy)")
		never(d.otherNames(view.Hidden), "another name of what a private step leads to, or made from one")
	}
	for _, item := range d.Graph.Remarks(view) {
		if it := d.items[item]; it.Show == "" {
			it.Show, it.Note = "never", "written on a step that handles what a private step leads to, so it may quote that"
		}
	}
}

// otherNames returns the items that share an entity with some given ones.
func (d *drafter) otherNames(of map[string]bool) (items []string) {
	for _, r := range d.Runs {
		holders := r.Holders(of)
		for item, value := range r.Values {
			if !of[item] && value.Shared(holders) != "" {
				items = append(items, item)
			}
		}
	}
	return items
}

// resolve returns the steps and groups that are private if the named ones are.
func resolve(g *record.Graph, names []string) (map[string]bool, error) {
	private, places := map[string]bool{}, g.Places()
	toolOf := map[string]string{}
	for _, s := range g.Steps {
		toolOf[s.Name] = s.Tool
	}
	var problems diag.List
	for _, name := range names {
		group := g.Groups[name]
		tool, isStep := toolOf[name]
		if !isStep && group == nil {
			tool = strings.TrimSuffix(name, ".cwl")
		}
		for _, s := range places[tool] {
			private[s.Name] = true
		}
		switch {
		case group == nil && places[tool] == nil:
			known := slices.Concat(slices.Sorted(maps.Keys(toolOf)), slices.Sorted(maps.Keys(g.Groups)))
			problems.Add(diag.New("the workflow has no step %q", name).Hint("%s", diag.Suggest(name, known)))
		case group == nil:
		case group.Tool == "":
			for _, child := range group.Steps {
				private[child] = true
			}
		default:
			for other, same := range g.Groups {
				private[other] = private[other] || same.Tool == group.Tool
			}
		}
	}
	return private, problems.Err()
}

func (d *drafter) add(name string) *DraftItem {
	it := &DraftItem{Name: record.Unique(name, func(n string) bool { return d.items[n] != nil })}
	d.items[it.Name], d.draft.Items = it, append(d.draft.Items, it)
	return it
}

func (d *drafter) step(s *record.Step, private bool, group *record.Group) {
	step := &DraftStep{Name: s.Name, Private: private, Inputs: s.Inputs(), Outputs: s.Outputs(), Depends: s.Depends, Scatter: s.Scatter}
	d.steps[s.Name], d.draft.Steps = step, append(d.draft.Steps, step)
	if group != nil && group.Tool != "" {
		step.Notes = append(step.Notes, "A nested workflow, taken as one step: nothing of its inside is published.")
	}
	for _, name := range step.Inputs {
		if it := d.items[name]; d.Graph.Item(name).Setting && private {
			it.Show, it.Note = "never", "set in the definition of a private step"
		}
	}
}

// tool gives the places of one tool the same domains, and inputs that make it a function.
func (d *drafter) tool(places []*record.Step) {
	scatter := slices.ContainsFunc(places, func(s *record.Step) bool { return s.Scatter })
	for port := range places[0].Out {
		var items []string
		for _, s := range places {
			items = append(items, s.Out[port].Items[0])
		}
		d.domain(items, scatter)
	}
	if slices.ContainsFunc(places, func(s *record.Step) bool { return !d.deterministic(s) }) {
		if d.run == "" {
			it := d.add("run")
			it.Show, it.Note, d.run = "always", "numbers the runs", it.Name
		}
		for _, s := range places {
			step := d.steps[s.Name]
			step.Inputs = append(step.Inputs, d.run)
			step.Notes = append(step.Notes, "Its tool gave two outputs for one input, so it takes the run's number too.")
		}
	}
	if len(places) == 1 {
		return
	}
	most, matched := 0, true
	for _, s := range places {
		d.steps[s.Name].Function = s.Tool
		most, matched = max(most, len(d.steps[s.Name].Inputs)), matched && s.Plain() && len(s.In) == len(places[0].In)
	}
	if matched && d.deterministic(places...) {
		return
	}
	for _, s := range places {
		step := d.steps[s.Name]
		for len(step.Inputs) <= most {
			it := d.add(s.Name + ".place")
			it.Show, it.Note = "always", "no data: tells the places of one tool apart"
			step.Inputs = slices.Insert(step.Inputs, 0, it.Name)
		}
	}
}

// deterministic reports whether steps, taken as one function, have one output for each input.
func (d *drafter) deterministic(steps ...*record.Step) bool {
	outputs := map[string]string{}
	for i, r := range d.Runs {
		cells := func(items []string) string {
			var key []byte
			for _, item := range items {
				if item == d.run {
					key = fmt.Append(key, i)
				} else {
					key = fmt.Appendf(key, "%q", value.Parse(r.Values[item].Cell()))
				}
			}
			return string(key)
		}
		for _, s := range steps {
			in, out := fmt.Sprint(s.Scatter, cells(d.steps[s.Name].Inputs)), cells(s.Outputs())
			if first, seen := outputs[in]; seen && first != out {
				return false
			}
			outputs[in] = out
		}
	}
	return true
}

// domain gives items one domain. With scatter, it is that of a member of their lists.
func (d *drafter) domain(items []string, scatter bool) {
	first := d.Graph.Item(items[0])
	t, opaque := first.Type, false
	seen := map[value.Value]bool{}
	for _, item := range items {
		t.Optional = t.Optional || d.Graph.Item(item).Type.Optional
		for _, r := range d.Runs {
			seen[value.Parse(r.Values[item].Cell())] = true
			r.Values[item].Walk(func(v *record.Value) { opaque = opaque || unbounded(v.Kind) })
		}
	}
	values := listed(t, seen, scatter)
	for _, item := range items {
		it, note := d.items[item], ""
		switch {
		case first.Unused && d.Graph.Version != "":
			it.Values, note = []string{""}, "a port that this place of the tool leaves unset"
		case t.List || opaque || unbounded(t.Kind):
			it.Size, note = "unbounded", "an assumption"
		case values != nil && scatter:
			it.Size, note = fmt.Sprint(len(values)), "for each member of the list"
		default:
			it.Values = values
		}
		if it.Note == "" {
			it.Note = note
		}
	}
}

func unbounded(k record.Kind) bool {
	return k == record.File || k == record.Folder || k == record.Thing
}

// listed returns the values of a boolean or an enum, or nil if the runs have others.
func listed(t record.Type, seen map[value.Value]bool, scatter bool) []string {
	symbols := t.Symbols
	if t.Kind == record.Bool {
		symbols = []string{"true", "false"}
	}
	if symbols == nil {
		return nil
	}
	if t.Optional || seen[value.Value{}] && !scatter {
		symbols = append(slices.Clip(symbols), "")
	}
	var values []string
	known := map[value.Value]bool{}
	for _, symbol := range symbols {
		if v := value.Parse(symbol); !known[v] {
			known[v], values = true, append(values, strings.TrimSpace(symbol))
		}
	}
	for v := range seen {
		if !known[v] && !scatter {
			return nil
		}
	}
	return values
}
