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

// isChecked reports whether an item's cells can break the model or must be
// counted. Others, such as a run's id, are never read.
func isChecked(w *model.Workflow, it int, need store.Need) bool {
	item := &w.Items[it]
	bounded := item.Domain != nil && item.Domain.Size() < value.Many
	return item.InStep() || item.Domain.Listed() || bounded || slices.Contains(need.Count, it)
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
// within one of the sets of items, except for the rules in pools. A set is one
// step's items, or one item, so its groups are as few as the step's inputs.
func (p *pass) parts(need store.Need) (sets [][]int, pools []pool) {
	if need.Runs {
		return [][]int{p.checked(need)}, nil
	}
	var wanted [][]int
	for s := range p.w.Steps {
		wanted = append(wanted, p.present(p.w.Steps[s].Items()))
	}
	for _, it := range p.checked(need) {
		if !p.w.Items[it].InStep() {
			wanted = append(wanted, []int{it})
		}
	}
	for _, d := range validate.Dependencies(p.w, p.w.Set(p.binding.Order...).Complement()) {
		if len(d.Uses) == 1 {
			continue
		}
		shared := newPool(p.w, d)
		if shared.w != nil {
			pools = append(pools, shared)
		} else {
			wanted = append(wanted, p.present(slices.Concat(shared.places...)))
		}
	}
	slices.SortStableFunc(wanted, func(a, b []int) int { return len(b) - len(a) })
	holders := make([][]model.Set, len(p.w.Items)) // by item: the chosen sets that have it
	for _, items := range wanted {
		if len(items) == 0 || slices.ContainsFunc(holders[items[0]], func(set model.Set) bool {
			return !slices.ContainsFunc(items, func(it int) bool { return !set[it] })
		}) {
			continue
		}
		sets = append(sets, items)
		set := p.w.Set(items...)
		for _, it := range items {
			holders[it] = append(holders[it], set)
		}
	}
	return sets, pools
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
			if (domain.Listed() || other.Listed()) && !domain.Equal(other) {
				return shared
			}
		}
		if domain.Listed() {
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

func portName(port int) string { return fmt.Sprint("port", port) }

// holds reports whether the runs obey a pool's rule.
func (p *pass) holds(ctx context.Context, shared pool) (bool, error) {
	r := &pooledReader{ctx: ctx, pass: p, left: shared.places}
	if err := r.nextPlace(); err != nil {
		return false, err
	}
	defer func() { r.reader.Close() }()
	_, problems, err := validate.Part(ctx, r, shared.w, shared.w.Set().Complement(), store.Need{}, store.Options{})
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
	next, err := r.pass.groups(r.ctx, r.left[0])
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
