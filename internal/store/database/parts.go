package database

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
	"github.com/scrim/scrim/internal/table"
)

// part is one grouped query of a check.
type part struct {
	items []int
	// uses is set if the items are a step's whose function is not given, and that is all the
	// part checks besides their domains. It has the dependencies among them.
	uses []validate.Use
	// where, if set, picks the rows, of which there are then as many as rows says.
	where string
	rows  int64
}

func (p *pass) partQuery(part part) string {
	return p.groupQueryWhere(p.columns(part.items), part.where)
}

// isChecked reports whether an item's cells can break the model or must be
// counted. Others, such as a run's id, are never read.
func isChecked(w *model.Workflow, it int, need store.Need) bool {
	return w.Items[it].InStep() || hasBounds(w, it) || slices.Contains(need.Count, it)
}

// hasBounds reports whether an item's domain rules anything out.
func hasBounds(w *model.Workflow, it int) bool {
	domain := w.Items[it].Domain
	return domain.Listed() || domain.Continuous() || domain != nil && domain.Size() < value.Many
}

// present returns those of items that have a column, once each, in the table's order.
func (p *pass) present(items []int) []int {
	set := p.w.Set(items...)
	return slices.DeleteFunc(slices.Clone(p.binding.Order), func(it int) bool { return !set[it] })
}

// checked returns the items whose groups are the distinct runs.
func (p *pass) checked(need store.Need) []int {
	return slices.DeleteFunc(slices.Clone(p.binding.Order), func(it int) bool { return !isChecked(p.w, it, need) })
}

// parts divides a check among grouped queries. Each rule of the model lies
// within one of the parts, except for the rules in pools. A part has one
// step's items, or one item, so its groups are as few as the step's inputs.
func (p *pass) parts(need store.Need) ([]part, []pool) {
	if need.Runs {
		return []part{{items: p.checked(need)}}, nil
	}
	var wanted []part
	var pools []pool
	uses := make([][]validate.Use, len(p.w.Steps))
	for _, d := range validate.Dependencies(p.w, p.w.Set(p.binding.Order...).Complement()) {
		if len(d.Uses) == 1 {
			uses[d.Uses[0].Step] = append(uses[d.Uses[0].Step], d.Uses[0])
			continue
		}
		shared := newPool(p.w, d)
		if shared.w != nil && !slices.ContainsFunc(slices.Concat(shared.places...), p.isReadByFormula) {
			pools = append(pools, shared)
		} else {
			wanted = append(wanted, part{items: p.present(slices.Concat(shared.places...))})
		}
	}
	for s := range p.w.Steps {
		step := &p.w.Steps[s]
		items := p.present(step.Items())
		switch {
		case step.Estimable() ||
			slices.ContainsFunc(uses[s], func(u validate.Use) bool { return len(u.Inputs) == 0 }):
			wanted = append(wanted, part{items: items})
		case len(uses[s]) > 0:
			wanted = append(wanted, part{items: items, uses: uses[s]})
		default: // no rule of this step ties its items together
			wanted = append(wanted, p.singles(part{items: items})...)
		}
	}
	for _, it := range p.checked(need) {
		if !p.w.Items[it].InStep() {
			wanted = append(wanted, part{items: []int{it}})
		}
	}
	return p.withoutRepeats(wanted), pools
}

// isReadByFormula reports whether an item's texts are read as numbers only because a step computes
// with them. A pool has no such step, so it would read them differently.
func (p *pass) isReadByFormula(it int) bool {
	if p.column(it).Type != table.String || guidesReading(p.w.Items[it].Domain) {
		return false
	}
	return slices.ContainsFunc(p.w.Steps, func(step model.Step) bool {
		return step.Estimable() && slices.Contains(step.Items(), it)
	})
}

// withoutRepeats leaves out each part whose items all lie within another that is fetched whole.
func (p *pass) withoutRepeats(wanted []part) []part {
	slices.SortStableFunc(wanted, func(a, b part) int { return len(b.items) - len(a.items) })
	var kept []part
	holders := make([][]int, len(p.w.Items)) // by item: the kept parts that have it
	for _, next := range wanted {
		if len(next.items) == 0 {
			continue
		}
		covered := slices.ContainsFunc(holders[next.items[0]], func(k int) bool {
			within := !slices.ContainsFunc(next.items, func(it int) bool { return !slices.Contains(holders[it], k) })
			return within && kept[k].uses == nil
		})
		if covered {
			continue
		}
		for _, it := range next.items {
			holders[it] = append(holders[it], len(kept))
		}
		kept = append(kept, next)
	}
	return kept
}

// pool is the rule that a function gives one output for an input in all of its
// places. Grouping by all places at once would multiply their inputs, so each is
// grouped alone, and the groups are read as the runs of a workflow of one step.
type pool struct {
	places [][]int         // each one's inputs, then outputs
	w      *model.Workflow // nil if the places' domains differ, and so would read a cell differently
}

func newPool(w *model.Workflow, d validate.Dependency) pool {
	var shared pool
	for _, use := range d.Uses {
		shared.places = append(shared.places, slices.Concat(use.Inputs, use.Outputs))
	}
	one := &model.Workflow{Steps: []model.Step{{Name: "function", Private: true}}}
	step := &one.Steps[0]
	for port, it := range shared.places[0] {
		item := model.Item{Name: portName(port), Column: portName(port), Grid: w.Items[it].Grid}
		domain := w.Items[it].Domain
		for _, place := range shared.places {
			other := w.Items[place[port]].Domain
			if guidesReading(domain) != guidesReading(other) || guidesReading(domain) && !domain.Equal(other) {
				return shared
			}
		}
		if guidesReading(domain) {
			item.Domain = domain
		}
		one.Items = append(one.Items, item)
		if port < len(d.Uses[0].Inputs) {
			step.Inputs = append(step.Inputs, port)
		} else {
			step.Outputs = append(step.Outputs, port)
		}
	}
	if one.Link() == nil {
		shared.w = one
	}
	return shared
}

// guidesReading reports whether a domain changes what a cell means, as when NA is an empty cell.
func guidesReading(domain *value.Domain) bool { return domain.Listed() || domain.Continuous() }

func portName(port int) string { return fmt.Sprint("port", port) }

// holds reports whether the runs obey a pool's rule.
func (p *pass) holds(ctx context.Context, shared pool) (bool, error) {
	r := &pooledReader{ctx: ctx, pass: p, left: shared.places}
	if err := r.nextPlace(); err != nil {
		return false, err
	}
	defer func() { r.reader.Close() }()
	var style store.Options
	style.Decimal = p.o.Decimal
	style.Dates = p.o.Dates
	_, problems, err := validate.Part(ctx, r, shared.w, shared.w.Set().Complement(), store.Need{}, style)
	return len(problems) == 0, err
}

// pooledReader yields the groups of one place after another.
type pooledReader struct {
	*reader
	ctx  context.Context
	pass *pass
	left [][]int
}

func (r *pooledReader) nextPlace() error {
	next, err := r.pass.groups(r.ctx, part{items: r.left[0]})
	if err == nil {
		r.reader = next
		r.left = r.left[1:]
	}
	return err
}

func (r *pooledReader) Columns() []table.Column {
	columns := make([]table.Column, len(r.columns))
	for port := range columns {
		columns[port].Name = portName(port)
	}
	return columns
}

func (r *pooledReader) Next() ([]table.Cell, error) {
	for {
		cells, err := r.reader.Next()
		if err != io.EOF || len(r.left) == 0 {
			return cells, err
		}
		r.reader.Close()
		if err := r.nextPlace(); err != nil {
			return nil, err
		}
	}
}
