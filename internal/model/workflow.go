// Package model describes a workflow: items, their domains, steps and the DAG.
// It does no I/O.
//
// Items and steps are numbered, and refer to each other by number. A Workflow
// is not changed once Link has accepted it, so goroutines may share it.
package model

import (
	"math"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/value"
)

// Workflow is a DAG of deterministic steps over named items.
type Workflow struct {
	Name  string
	Items []Item
	Steps []Step // after Link, every step comes after those that it reads from

	// Demands is what every view must protect. After Link it starts with one joint demand for
	// each private step, in the steps' order. The demands on single items follow.
	Demands []Demand
	// Extended says that the file uses a key that format 1 of the certificate cannot describe.
	Extended bool

	Runs  []string // where the runs are kept: paths, globs or a URL
	Files []string // the workflow file and its lookup tables, which no output may overwrite
	// Reading has what the file says about reading the runs, by the name of each setting.
	Reading map[string]string

	items, steps map[string]int
	doubts       []*doubt   // see gaps.go
	moves        Set        // likewise
	partial      func() Set // see unchecked.go
}

// Show is what the owner demands of an item.
type Show uint8

const (
	Either Show = iota
	Always
	Never
)

// Item is one named piece of data in every run.
type Item struct {
	Name   string
	Column string // its name in the runs
	Cost   Cost   // of hiding it
	Show   Show
	Domain *value.Domain // nil if neither declared nor implied by a public function
	Grid   *value.Grid   // what a computed value is rounded to, or nil
	Place  diag.Place
	// PublicNull says that it is no secret whether the cell is empty. Demands are then
	// waived for the runs where it is, and the empty cell is no candidate in the others.
	PublicNull bool
	// Tolerance is how far a run may be from the expression of the public step that writes the item.
	Tolerance float64

	Levels []int // the items that are its bands, from finest to coarsest
	Band   *Band // set if this item is one of those

	// Set by Link.
	Implied  bool  // Domain is a function's image or a table's keys
	Producer int   // a step, or -1
	Readers  []int // steps, rising
	Needs    []int // the items that this one depends on directly
	Feeds    []int // the items that depend on this one directly
}

// InStep reports whether any step reads or writes the item.
func (it *Item) InStep() bool { return it.Producer >= 0 || len(it.Readers) > 0 }

// Step computes its outputs from its inputs.
type Step struct {
	Name            string
	Private         bool
	Inputs, Outputs []int
	Function        string // steps that give one name run the same function
	Scatter         bool   // it runs once for each member of a list
	Place           diag.Place

	// Random says that a private step also reads the run's number, so equal inputs may give different outputs.
	Random bool
	// Secret says that the step is not in the workflow file. It is a Random step with no inputs,
	// which stands for wherever a secret input, its one output, comes from.
	Secret bool
	// AcrossRows says that a public step's outputs may depend on its inputs in every run.
	AcrossRows bool
	// MaxLearned is the highest score, from 0 to 1, that a rehearsal may reach on a private step, or nil.
	MaxLearned *float64

	// At most one of these says what the step computes. Link clears Formulas and
	// Table where it cannot use them.
	Formulas []Formula // by output
	Table    *Table
	Depends  [][]int // by output: the items that it may depend on

	// Approximate has, by output, the expressions of a step with a tolerance. To a proof such a step
	// is not Known, and its Depends are the items that the expressions read.
	Approximate []Formula

	// Set by Link.
	Places []int  // every step that runs this function, this one included
	Tabs   []*Tab // by output; nil where the function is unknown or too large to list
	demand int    // for a private step, its place in Workflow.Demands
}

// Known reports whether the step's function is given, so that Eval works. For a
// private step it is known to the owner alone, and worlds need not follow it.
func (s *Step) Known() bool { return s.Formulas != nil || s.Table != nil }

// Shared reports whether the step's function runs more than once in a run.
// Only the downstream rule protects such a step, and it cannot swap values back.
func (s *Step) Shared() bool { return s.Scatter || len(s.Places) > 1 }

// RowFunction reports whether equal inputs always give the step equal outputs.
func (s *Step) RowFunction() bool { return !s.Random && !s.AcrossRows && s.Approximate == nil }

// Items returns the step's inputs, then its outputs.
func (s *Step) Items() []int { return slices.Concat(s.Inputs, s.Outputs) }

// Item finds an item by name.
func (w *Workflow) Item(name string) (int, bool) { i, ok := w.items[name]; return i, ok }

// Step finds a step by name.
func (w *Workflow) Step(name string) (int, bool) { i, ok := w.steps[name]; return i, ok }

// Privates returns the private steps.
func (w *Workflow) Privates() []int {
	var steps []int
	for s := range w.Steps {
		if w.Steps[s].Private {
			steps = append(steps, s)
		}
	}
	return steps
}

// Names returns the names of items, in the order given. It is never nil.
func (w *Workflow) Names(items []int) []string {
	names := make([]string, len(items))
	for i, it := range items {
		names[i] = w.Items[it].Name
	}
	return names
}

// SortedNames returns the names of items, in order of name. It is never nil.
func (w *Workflow) SortedNames(items []int) []string {
	names := w.Names(items)
	slices.Sort(names)
	return names
}

// StepNames returns the names of steps, in the order given. It is never nil.
func (w *Workflow) StepNames(steps []int) []string {
	names := make([]string, len(steps))
	for i, s := range steps {
		names[i] = w.Steps[s].Name
	}
	return names
}

// Resolve finds items by name, and reports every name that is not one.
func (w *Workflow) Resolve(names []string) ([]int, error) {
	var items []int
	var problems diag.List
	for _, name := range names {
		if it, ok := w.Item(name); ok {
			items = append(items, it)
			continue
		}
		problems.Add(diag.New("the workflow has no item %q", name).
			Hint("%s", diag.Suggest(name, w.Names(w.Set().Complement().List()))))
	}
	return items, problems.Err()
}

// Clone returns a copy whose demands, and whose items' Show and Cost, may be changed, to ask
// what other demands would lead to. All else is shared and must be left alone.
func (w *Workflow) Clone() *Workflow {
	c := *w
	c.Items = slices.Clone(w.Items)
	c.Steps = slices.Clone(w.Steps)
	c.Demands = slices.Clone(w.Demands)
	return &c
}

// Cost is the price of hiding, in millionths so that sums are exact.
type Cost int64

// Unit is a cost of 1.
const Unit Cost = 1e6

// CostOf returns the nearest Cost to f.
func CostOf(f float64) Cost { return Cost(math.Round(f * float64(Unit))) }

// Float returns c as the workflow file would give it.
func (c Cost) Float() float64 { return float64(c) / float64(Unit) }

func (c Cost) String() string { return value.Num(c.Float()).String() }

// MarshalJSON writes c as a plain number.
func (c Cost) MarshalJSON() ([]byte, error) { return []byte(c.String()), nil }

// Price returns what hiding an item adds to a view's cost: nothing if it is
// never shown anyway.
func (w *Workflow) Price(item int) Cost {
	if w.Items[item].Show == Never {
		return 0
	}
	return w.Items[item].Cost
}

// Cost returns the cost of the view that hides the given items.
func (w *Workflow) Cost(hidden Set) Cost {
	var sum Cost
	for it, h := range hidden {
		if h {
			sum += w.Price(it)
		}
	}
	return sum
}
