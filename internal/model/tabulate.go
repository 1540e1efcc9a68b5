package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

// These limits decide which proofs exist. They may rise, but a certificate
// stops verifying if they fall.
const (
	// MaxRows is the most combinations that are listed for any one purpose.
	MaxRows = 1 << 22
	// maxCells is the most results of expressions that one workflow lists.
	maxCells = 1 << 26
)

// spotChecks is how many inputs are tried on an expression too large to list.
const spotChecks = 2000

// tabulate lists every function that is small enough. That shows the function
// to be whole and inside its domains, and gives its exact dependence and the
// domains that the file leaves out.
func (w *Workflow) tabulate() (problems diag.List) {
	for it := range w.Items {
		if w.Items[it].Producer < 0 {
			w.adoptKeys(it)
		}
	}
	budget := value.Count(maxCells)
	for s := range w.Steps {
		step := &w.Steps[s]
		step.Tabs = make([]*Tab, len(step.Outputs))
		// A public function is held against the keys of the tables that read it, wherever
		// they are to be the domain: for a size, and below for a function that is not listed.
		for _, out := range step.Outputs {
			if !step.Private && w.Items[out].Domain != nil {
				w.adoptKeys(out)
			}
		}
		if step.Table != nil {
			problems = append(problems, w.tabulateTable(step)...)
		}
		for o := range step.Formulas {
			var e *diag.Error
			n := w.Combinations(step.reads(o))
			if n <= min(MaxRows, budget) {
				budget -= n
				e = w.tabulateFormula(step, o, int(n))
			} else {
				if !step.Private {
					w.adoptKeys(step.Outputs[o])
				}
				e = w.spotCheck(step, o)
			}
			if e != nil {
				problems.Add(e)
			}
		}
		for _, out := range step.Outputs {
			w.adoptKeys(out)
		}
	}
	return problems
}

// column collects one output's results and numbers them.
type column struct {
	item    *Item
	codes   []int32
	image   *value.Index // nil where the item's own domain numbers the results
	implies bool         // the image is to be the item's domain
}

func (w *Workflow) newColumn(step *Step, o, rows int) *column {
	item := &w.Items[step.Outputs[o]]
	c := &column{item: item, codes: make([]int32, rows), implies: item.Domain == nil && !step.Private}
	if !item.Domain.Listed() || item.Domain.Size() > math.MaxInt32 {
		c.image = value.NewIndex(min(rows, 1<<14))
	}
	return c
}

// set records a result, and reports whether the item's domain allows it.
func (c *column) set(row int, v value.Value) bool {
	d := c.item.Domain
	if c.image == nil {
		code, ok := d.Find(v)
		c.codes[row] = int32(code)
		return ok
	}
	ok := true
	if !c.implies {
		v, ok = d.Admit(v)
	}
	c.codes[row] = c.image.Add(v)
	return ok && (d == nil || value.Count(c.image.Len()) <= d.Size())
}

// domain returns what the column's codes number.
func (c *column) domain() *value.Domain {
	if c.image == nil {
		return c.item.Domain
	}
	return c.image.Domain()
}

// finish makes the column output o's Tab, over the ports that change it.
func (w *Workflow) finish(step *Step, o int, c *column, ports []int) {
	tab := &Tab{Codes: c.codes, Of: c.domain()}
	if c.implies {
		c.item.Domain = tab.Of
		c.item.Implied = true
	}
	block := len(tab.Codes)
	for _, port := range ports {
		size := int(w.Items[step.Inputs[port]].Domain.Size())
		if varies(tab.Codes, block, block/size) {
			tab.ports = append(tab.ports, port)
			tab.Inputs = append(tab.Inputs, step.Inputs[port])
		} else {
			var kept []int32
			for start := 0; start < len(tab.Codes); start += block {
				kept = append(kept, tab.Codes[start:start+block/size]...)
			}
			tab.Codes = kept
		}
		block /= size
	}
	step.Tabs[o] = tab
}

// varies reports whether two codes of one block that are stride apart ever differ.
func varies(codes []int32, block, stride int) bool {
	for start := 0; start < len(codes); start += block {
		if !slices.Equal(codes[start:start+block-stride], codes[start+stride:start+block]) {
			return true
		}
	}
	return false
}

// assign sets the given ports of inputs to combination number row.
func (w *Workflow) assign(step *Step, ports []int, row int64, inputs []value.Value) {
	for i := len(ports) - 1; i > 0; i-- {
		d := w.Items[step.Inputs[ports[i]]].Domain
		inputs[ports[i]] = d.At(row % int64(d.Size()))
		row /= int64(d.Size())
	}
	if len(ports) > 0 {
		inputs[ports[0]] = w.Items[step.Inputs[ports[0]]].Domain.At(row)
	}
}

func (w *Workflow) tabulateFormula(step *Step, o, rows int) *diag.Error {
	c := w.newColumn(step, o, rows)
	ports := step.Formulas[o].Reads
	fill := func(from, to int) *diag.Error {
		// Spare capacity keeps two workers' inputs off one cache line.
		inputs := make([]value.Value, len(step.Inputs), len(step.Inputs)+4)
		for row := from; row < to; row++ {
			w.assign(step, ports, int64(row), inputs)
			v, err := w.compute(step, o, inputs)
			if err == nil && !c.set(row, v) {
				err = ErrOutside
			}
			if err != nil {
				return w.formulaError(step, o, inputs, err)
			}
		}
		return nil
	}
	failures := make([]*diag.Error, 1)
	if c.image != nil || rows < 1<<15 {
		failures[0] = fill(0, rows)
	} else {
		workers := runtime.GOMAXPROCS(0)
		failures = make([]*diag.Error, workers)
		var wg sync.WaitGroup
		for i := range workers {
			wg.Go(func() { failures[i] = fill(rows*i/workers, rows*(i+1)/workers) })
		}
		wg.Wait()
	}
	for _, e := range failures {
		if e != nil {
			return e
		}
	}
	w.finish(step, o, c, ports)
	return nil
}

// spotCheck tries an expression on the ends of its inputs' domains and on
// values spread between them. Rules take a public function to be whole, and
// this finds most of those that are not.
func (w *Workflow) spotCheck(step *Step, o int) *diag.Error {
	if slices.ContainsFunc(step.reads(o), func(it int) bool { return !w.Items[it].Domain.Listed() }) {
		return nil
	}
	random := rand.New(rand.NewPCG(1, 1))
	inputs := make([]value.Value, len(step.Inputs))
	c := w.newColumn(step, o, spotChecks)
	for try := range spotChecks {
		for _, port := range step.Formulas[o].Reads {
			inputs[port] = spot(w.Items[step.Inputs[port]].Domain, random, try)
		}
		v, err := w.compute(step, o, inputs)
		if err == nil && !c.set(try, v) {
			err = ErrOutside
		}
		if err != nil {
			return w.formulaError(step, o, inputs, err)
		}
	}
	return nil
}

func (w *Workflow) formulaError(step *Step, o int, inputs []value.Value, err error) *diag.Error {
	f := step.Formulas[o]
	name := w.Items[step.Outputs[o]].Name
	where := w.describe(step, f.Reads, inputs)
	if err == ErrOutside {
		return f.Place.Errorf("step %q takes %q outside its domain%s", step.Name, name, where).
			Hint("widen the domain of %q, narrow those of the inputs, or correct the expression", name)
	}
	return f.Place.Errorf("step %q has a gap: %q cannot be computed%s: %v", step.Name, name, where, err).
		Hint("handle that case in the expression, or narrow the domains of the inputs")
}

// describe names a combination of inputs. Its values come from the domains, not
// the runs; of a private function it says nothing.
func (w *Workflow) describe(step *Step, ports []int, inputs []value.Value) string {
	if step.Private || len(ports) == 0 {
		return ""
	}
	parts := make([]string, len(ports))
	for i, port := range ports {
		text := inputs[port].String()
		kind := inputs[port].Kind()
		if kind == value.Text || kind == value.Null {
			text = fmt.Sprintf("%q", text)
		}
		parts[i] = w.Items[step.Inputs[port]].Name + " = " + text
	}
	return " for " + strings.Join(parts, ", ")
}
