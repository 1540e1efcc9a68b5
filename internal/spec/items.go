package spec

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// These keep every sum of costs exact.
const (
	maxCost      = 1e9
	maxTotalCost = 1e12 * model.Unit
)

// declare returns the item of that name, adding it on first sight.
func (l *loader) declare(name string, n *yaml.Node) int {
	it, ok := l.items[name]
	if !ok {
		it = len(l.w.Items)
		l.items[name] = it
		l.w.Items = append(l.w.Items, model.Item{Name: name, Column: name, Cost: model.Unit, Place: l.at(n)})
	}
	return it
}

func (l *loader) item(e entry) {
	name, ok := l.name(e.key, "an item's name")
	if !ok {
		return
	}
	if _, ok := l.items[name]; ok {
		l.fail(e.key, "data has %q twice", name).Hint("remove or rename one of them")
		return
	}
	it := l.declare(name, e.key)
	item := &l.w.Items[it]
	before := len(l.problems)
	f := l.fields(e.value, fmt.Sprintf("item %q", name), itemKeys...)
	l.itemDemands(it, f)
	l.domain(item, e.key, f)
	if len(l.problems) > before {
		if l.unsure == nil {
			l.unsure = map[int]bool{}
		}
		l.unsure[it] = true
	}
	if n, ok := f["cost"]; ok {
		cost, ok := l.number(n, "cost")
		if ok && (cost < 0 || cost > maxCost) {
			l.fail(n, "cost must be from 0 to 1,000,000,000").
				Hint("to keep an item visible at any price, write show: always")
		}
		item.Cost = model.CostOf(cost)
	}
	if n, ok := f["tolerance"]; ok {
		l.tolerance(item, n)
	}
	if n, ok := f["show"]; ok {
		switch l.word(n, "show", "always", "never") {
		case 0:
			item.Show = model.Always
		case 1:
			item.Show = model.Never
		}
	}
	if n, ok := f["bands"]; ok {
		l.banded = append(l.banded, banded{item: it, given: n})
	}
	if n, ok := f["column"]; ok {
		if column, ok := l.text(n, "column"); ok {
			item.Column = column
		}
	}
}

func (l *loader) domain(item *model.Item, key *yaml.Node, f map[string]*yaml.Node) {
	var given []string
	for _, kind := range []string{"values", "range", "size"} {
		if f[kind] != nil {
			given = append(given, kind)
		}
	}
	if n, ok := f["nullable"]; ok && strings.EqualFold(n.Value, "public") {
		item.PublicNull = true
		l.w.Extended = true
	}
	switch {
	case len(given) > 1:
		l.fail(key, "item %q has %s", item.Name, strings.Join(given, " and ")).Hint("give its domain in one way only")
	case f["nullable"] != nil && f["range"] == nil && !item.PublicNull:
		l.fail(f["nullable"], "item %q has nullable but no range", item.Name).
			Hint("in values, list null for an empty cell")
	case f["step"] != nil && (f["values"] != nil || f["size"] != nil):
		l.fail(f["step"], "item %q has step and %s", item.Name, given[0]).Hint("step goes with range: [low, high]")
	case f["values"] != nil:
		item.Domain = l.values(item, f["values"])
	case f["size"] != nil && strings.EqualFold(f["size"].Value, "unbounded"):
		item.Domain = value.Sized(value.Many)
	case f["size"] != nil:
		item.Domain = value.Sized(l.count(f["size"], "size"))
	case f["range"] != nil || f["step"] != nil:
		l.grid(item, key, f)
	}
}

func (l *loader) values(item *model.Item, n *yaml.Node) *value.Domain {
	if n.Kind != yaml.SequenceNode || len(n.Content) == 0 {
		l.fail(n, "the values of %q must be a list of one or more", item.Name).Hint("write values: [a, b, c]")
		return nil
	}
	values := make([]value.Value, 0, len(n.Content))
	positions := make(map[value.Value]int, len(n.Content))
	codes := slices.ContainsFunc(n.Content, needsQuotes)
	for i, entry := range n.Content {
		v, ok := l.value(entry, "each of values", codes)
		spelt := value.Verbatim(v.String()) // "1.1" and 1.1 would be published alike
		first, twice := positions[spelt]
		if ok && twice {
			l.fail(entry, "values %d and %d of %q are the same value", first+1, i+1, item.Name).
				Hint(`list it once, as each counts towards Γ; TRUE is true, and 1.0 is 1 unless in quotes`)
		} else if ok {
			positions[spelt] = i
			values = append(values, v)
		}
	}
	if len(values) == 0 {
		return nil
	}
	if _, ok := positions[value.Value{}]; item.PublicNull && !ok {
		values = append(values, value.Value{})
	}
	return value.List(values)
}

// grid reads range and step. A step alone only rounds what a function computes.
func (l *loader) grid(item *model.Item, key *yaml.Node, f map[string]*yaml.Node) {
	var low, high float64
	step := 1.0
	before := len(l.problems)
	continuous := f["step"] != nil && strings.EqualFold(f["step"].Value, "any")
	if n, ok := f["step"]; ok && !continuous {
		step, _ = l.number(n, "step")
	}
	bounds := f["range"]
	if bounds != nil {
		if bounds.Kind != yaml.SequenceNode || len(bounds.Content) != 2 {
			l.fail(bounds, "the range of %q must be two numbers", item.Name).
				Hint("write range: [low, high], with a point for decimals")
			return
		}
		low, _ = l.number(bounds.Content[0], "the start of a range")
		high, _ = l.number(bounds.Content[1], "the end of a range")
	}
	nullable := f["nullable"] != nil && l.word(f["nullable"], "nullable", "true", "false", "public") != 1
	if len(l.problems) > before {
		return
	}
	var err error
	switch {
	case continuous && bounds != nil:
		item.Domain, err = value.Continuum(low, high, nullable)
		l.w.Extended = true
	case !continuous:
		item.Grid, err = value.NewGrid(low, step)
		if err == nil && bounds != nil {
			item.Domain, err = value.Range(item.Grid, high, nullable)
		}
	}
	if err != nil {
		l.fail(key, "the range of %q cannot be used: %v", item.Name, err).
			Hint("write it like range: [0, 30], step: 0.01; with step: any it has every number between its ends")
	}
}

// checkCosts refuses costs that add up to more than a view's cost can hold.
func (l *loader) checkCosts() {
	var total model.Cost
	for it := range l.w.Items {
		total += min(l.w.Price(it), maxCost*model.Unit)
		if total > maxTotalCost {
			l.problems.Add(l.w.Items[it].Place.Errorf("the costs of the items add up to more than 10^12").
				Hint("scale them down; to keep an item visible at any price, write show: always"))
			return
		}
	}
}

// checkColumns refuses two names for one column: showing one would show the other.
func (l *loader) checkColumns() {
	owners := make(map[string]int, len(l.w.Items))
	for it := range l.w.Items {
		item := &l.w.Items[it]
		if first, ok := owners[item.Column]; ok {
			l.problems.Add(item.Place.
				Errorf("items %q and %q are both column %q", l.w.Items[first].Name, item.Name, item.Column).
				Hint("use one item for a column; any number of steps may read it"))
		}
		owners[item.Column] = it
	}
}
