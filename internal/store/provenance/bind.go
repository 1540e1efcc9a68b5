package provenance

import (
	"cmp"
	"maps"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/store/validate"
)

const redraft = "draft the workflow file again with scrim init, and keep its steps and links"

// binding joins the runs to a workflow file that says all that they do. A proof
// is about the file, so it would miss a step or a link that the file left out.
type binding struct {
	w *model.Workflow
	*record.Set
	rows  *rows
	found *validate.Binding
	items map[string]int // the workflow's item for each item of the graph that it names
}

func (c *collection) bind(w *model.Workflow) (*binding, error) {
	set, err := c.Fold(func(name string) bool { _, ok := w.Step(name); return ok })
	if err != nil {
		return nil, err
	}
	name := c.units[0].place().File
	b := &binding{w: w, Set: set, rows: newRows(name, set, w), items: map[string]int{}}
	var problems diag.List
	for _, s := range set.Graph.Steps {
		if _, ok := w.Step(s.Name); !ok {
			problems.Add(diag.Place{File: name}.Errorf("the provenance has a step %q, which the "+
				"workflow file does not", s.Name).
				Hint(redraft))
		}
	}
	if problems != nil {
		return nil, problems.Err()
	}
	b.found, err = validate.Bind(w, name, b.rows.columns, w.Set().Complement())
	if err != nil {
		return nil, err
	}
	for _, it := range b.found.Order {
		item := b.rows.items[b.found.Column[it]]
		if item != "" {
			b.items[item] = it
		}
	}
	places := set.Graph.Places()
	for _, s := range set.Graph.Steps {
		problems = append(problems, b.checkStep(s, places[s.Tool][0])...)
	}
	return b, append(problems, b.checkGroups(c.Graph)...).Err()
}

// checkGroups refuses a public step inside what is private: a child of a private
// job, or a step of a nested workflow that is private at another place. full is
// the graph before it was folded.
func (b *binding) checkGroups(full *record.Graph) (problems diag.List) {
	private := map[string]string{} // by the group's tool, or else its name
	for _, name := range slices.Sorted(maps.Keys(full.Groups)) {
		if s, ok := b.w.Step(name); ok && b.w.Steps[s].Private {
			private[cmp.Or(full.Groups[name].Tool, name)] = name
		}
	}
	for _, name := range slices.Sorted(maps.Keys(b.Graph.Groups)) {
		group := b.Graph.Groups[name]
		whole := private[cmp.Or(group.Tool, name)]
		for _, inner := range group.Steps {
			child := b.step(inner)
			if whole != "" && (!child.Private || group.Tool != "") {
				problems.Add(child.Place.Errorf("step %q gives away a part of the private %q", inner, whole).
					Hint("draft the workflow file again with scrim init --private %s", whole))
			}
		}
	}
	return problems
}

// unpooled returns a private step whose places are told apart by a place column.
// Worlds would then treat one function as several, and count too many candidates.
func (b *binding) unpooled() *model.Step {
	for s := range b.w.Steps {
		step := &b.w.Steps[s]
		if b.w.Protected(s) && slices.ContainsFunc(step.Inputs, func(it int) bool {
			column := b.found.Column[it]
			return column >= 0 && b.rows.items[column] == "" && isPlaceColumn(b.w.Items[it].Column)
		}) {
			return step
		}
	}
	return nil
}

func (b *binding) step(name string) *model.Step {
	s, _ := b.w.Step(name)
	return &b.w.Steps[s]
}

// checkStep holds a step of the file against the provenance. first is the first
// place of the step's tool.
func (b *binding) checkStep(s, first *record.Step) (problems diag.List) {
	step := b.step(s.Name)
	for _, side := range []struct {
		key      string
		recorded []string
		declared []int
	}{{"inputs", s.Inputs(), step.Inputs}, {"outputs", s.Outputs(), step.Outputs}} {
		for _, item := range side.recorded {
			if it, ok := b.items[item]; !ok || !slices.Contains(side.declared, it) {
				problems.Add(step.Place.Errorf("the provenance has %q among the %s of step %q, and the "+
					"workflow file does not", item, side.key, s.Name).
					Hint("add it; to keep it out of the view, give it show: never"))
			}
		}
	}
	if step.Private && s.Scatter && !step.Scatter {
		problems.Add(step.Place.Errorf("step %q runs once for each member of a list", s.Name).Hint("add scatter: true"))
	}
	other := b.step(first.Name)
	if s == first || !step.Private && !other.Private || problems != nil {
		return problems
	}
	if step.Function == "" || step.Function != other.Function {
		problems.Add(step.Place.Errorf("steps %q and %q run the same tool, so what one shows gives the other away",
			first.Name, s.Name).
			Hint("make both private, and give both function: %s", s.Tool))
		return problems
	}
	for i, item := range s.Outputs() {
		if slices.Index(step.Outputs, b.items[item]) != slices.Index(other.Outputs, b.items[first.Outputs()[i]]) {
			problems.Add(step.Place.Errorf("steps %q and %q list their tool's outputs in different orders", first.Name,
				s.Name).
				Hint(redraft))
			break
		}
	}
	return problems
}

// view returns what to keep back, in the graph's terms. An item that the workflow
// file does not name is hidden.
func (b *binding) view(hidden model.Set) record.View {
	v := record.View{Name: b.w.Name, Hidden: map[string]bool{}, Private: map[string]bool{}, Secret: map[string]bool{}}
	for _, item := range b.Graph.Items {
		it, named := b.items[item.Name]
		v.Hidden[item.Name] = !named || hidden[it] || b.w.Items[it].Show == model.Never
		if named && b.w.Items[it].Producer >= 0 {
			v.Secret[item.Name] = b.w.Steps[b.w.Items[it].Producer].Secret
		}
	}
	for _, s := range b.Graph.Steps {
		step := b.step(s.Name)
		if step.Private {
			v.Private[s.Name] = true
		}
	}
	return v
}

// name returns the workflow file's name for an item of the graph.
func (b *binding) name(item string) string {
	if it, ok := b.items[item]; ok {
		return b.w.Items[it].Name
	}
	return item
}
