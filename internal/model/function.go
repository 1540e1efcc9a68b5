package model

import (
	"errors"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// Formula computes one output of a step.
type Formula struct {
	Reads []int // the positions among the step's inputs that Eval looks at
	// Eval takes all of the step's inputs. It is safe for concurrent use, and its
	// errors hold no value.
	Eval func(inputs []value.Value) (value.Value, error)
	// Tree is the expression that Eval evaluates, for other passes over it. It is nil for a function
	// that was given as Go code.
	Tree  *expr.Tree
	Place diag.Place
}

// NewFormula returns the formula of an expression.
func NewFormula(tree *expr.Tree, place diag.Place) Formula {
	return Formula{Reads: tree.Reads(), Eval: tree.Eval, Tree: tree, Place: place}
}

// Table gives a step's function row by row: inputs, then outputs.
type Table struct {
	Rows   [][]value.Value
	Places []diag.Place // by row
	Place  diag.Place
}

// Tab is one output of a step, listed for every value of the inputs that it
// depends on.
type Tab struct {
	Inputs []int         // items, in the step's order; each has a listed domain
	Codes  []int32       // in counting order, the last input changing fastest
	Of     *value.Domain // what Codes number: the output's domain where that is listed and small, else the image

	ports []int // Inputs as positions among the step's inputs
}

// ErrOutside says that a function's input or result is not in its item's domain.
var ErrOutside = errors.New("the result is outside the output's domain")

func (s *Step) reads(o int) []int {
	items := make([]int, len(s.Formulas[o].Reads))
	for i, port := range s.Formulas[o].Reads {
		items[i] = s.Inputs[port]
	}
	return items
}

// Eval computes output number o of a Known step from the step's inputs, in
// order. Only those that the output Needs are looked at. The result is rounded
// to the output's grid and spelt as its domain spells it. Errors hold no value.
func (w *Workflow) Eval(step, o int, inputs []value.Value) (value.Value, error) {
	s := &w.Steps[step]
	tab := s.Tabs[o]
	if tab == nil {
		v, err := w.compute(s, o, inputs)
		if err != nil {
			return value.Value{}, err
		}
		return w.Items[s.Outputs[o]].admit(v)
	}
	var row int64
	for i, port := range tab.ports {
		d := w.Items[tab.Inputs[i]].Domain
		code, ok := d.Find(inputs[port])
		if !ok {
			return value.Value{}, errors.New("an input is outside its domain")
		}
		row = row*int64(d.Size()) + code
	}
	return tab.Of.At(int64(tab.Codes[row])), nil
}

func (w *Workflow) compute(s *Step, o int, inputs []value.Value) (value.Value, error) {
	v, err := s.Formulas[o].Eval(inputs)
	return w.Items[s.Outputs[o]].rounded(v), err
}

func (it *Item) admit(v value.Value) (value.Value, error) {
	v, ok := it.Domain.Admit(v)
	if !ok {
		return value.Value{}, ErrOutside
	}
	return v, nil
}

// formula returns the exact or approximate formula of an output, or nil if the step has none.
func (s *Step) formula(o int) *Formula {
	switch {
	case s.Formulas != nil:
		return &s.Formulas[o]
	case s.Approximate != nil:
		return &s.Approximate[o]
	}
	return nil
}

func (it *Item) rounded(v value.Value) value.Value {
	if it.Grid == nil {
		return v
	}
	return it.Grid.Nearest(v)
}

// Combinations returns how many ways there are to give values to items, or
// Many if one of their domains is not listed.
func (w *Workflow) Combinations(items []int) value.Count {
	n := value.Count(1)
	for _, it := range items {
		d := w.Items[it].Domain
		if !d.Listed() {
			return value.Many
		}
		n = n.Times(d.Size())
	}
	return n
}

// Spread returns the tab's codes for every combination of items, in counting
// order. The items must include the tab's inputs, and be few enough to list.
// The result may be the tab's own Codes, so it must not be changed.
func (w *Workflow) Spread(tab *Tab, items []int) []int32 {
	same := len(items) == len(tab.Inputs)
	strides := make(map[int]int32, len(tab.Inputs))
	stride := int32(1)
	for i := len(tab.Inputs) - 1; i >= 0; i-- {
		same = same && items[i] == tab.Inputs[i]
		strides[tab.Inputs[i]] = stride
		stride *= int32(w.Items[tab.Inputs[i]].Domain.Size())
	}
	if same {
		return tab.Codes
	}
	rows := make([]int32, 1, w.Combinations(items))
	for i := len(items) - 1; i >= 0; i-- {
		block := rows
		stride := strides[items[i]]
		for k := int32(1); k < int32(w.Items[items[i]].Domain.Size()); k++ {
			for _, row := range block {
				rows = append(rows, row+k*stride)
			}
		}
	}
	for i, row := range rows {
		rows[i] = tab.Codes[row]
	}
	return rows
}
