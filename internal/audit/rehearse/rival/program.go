package rival

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// A program computes some items by public steps, from visible items and unknowns.
type program struct {
	w        *model.Workflow
	results  []int
	unknowns []int // the unknowns that the results depend on, rising
	visible  []int // the visible items that they depend on
	computed []int // the results and the hidden items on the way to them, in the order of the steps
	cells    []value.Value
	inputs   []value.Value
}

// programFor returns the program for items that public functions compute.
func (r *Rival) programFor(results ...int) *program {
	p := &program{w: r.w, results: results}
	var needed []int
	for _, result := range results {
		needed = append(needed, r.w.Items[result].Needs...)
	}
	needed = graph.Reach(needed, func(item int) []int {
		if r.view.shows(item) || r.unknowns[item] != nil {
			return nil
		}
		return r.w.Items[item].Needs
	})
	p.computed = slices.Clone(results)
	for _, item := range needed {
		switch {
		case slices.Contains(results, item):
		case r.view.shows(item):
			p.visible = append(p.visible, item)
		case r.unknowns[item] != nil:
			p.unknowns = append(p.unknowns, item)
		default:
			p.computed = append(p.computed, item)
		}
	}
	slices.Sort(p.unknowns)
	slices.SortStableFunc(p.computed, func(a, b int) int { return r.w.Items[a].Producer - r.w.Items[b].Producer })
	return p
}

// load takes the visible cells of a row.
func (p *program) load(view View, row int) {
	if p.cells == nil {
		p.cells = make([]value.Value, len(p.w.Items))
	}
	for _, item := range p.visible {
		p.cells[item] = view.Columns[item][row]
	}
}

// loose reports whether a hidden item on the way to the results has a tolerance.
func (p *program) loose() bool {
	return slices.ContainsFunc(p.computed, func(item int) bool {
		return p.w.Items[item].Tolerance > 0 && !slices.Contains(p.results, item)
	})
}

// run computes the results from the cells, and reports whether every step is defined there. Each
// hidden item on the way is moved by slack times its tolerance.
func (p *program) run(slack float64) bool {
	for _, item := range p.computed {
		it := &p.w.Items[item]
		step := &p.w.Steps[it.Producer]
		p.inputs = p.inputs[:0]
		for _, input := range step.Inputs {
			p.inputs = append(p.inputs, p.cells[input])
		}
		output := slices.Index(step.Outputs, item)
		cell, err := p.w.Estimate(it.Producer, output, p.inputs)
		if err != nil && step.Formulas != nil {
			// A number outside a domain still shows on which side the solution lies.
			cell, err = step.Formulas[output].Eval(p.inputs)
		}
		if err != nil {
			return false
		}
		if it.Tolerance > 0 && cell.Kind() == value.Number && !slices.Contains(p.results, item) {
			cell = value.Num(cell.Float() + slack*it.Tolerance)
			if it.Grid != nil {
				cell = it.Grid.Nearest(cell)
			}
		}
		p.cells[item] = cell
	}
	return true
}
