// Package warn looks for leaks that lie outside the model, and so outside every proof: in the
// order of the rows, in dependence that the workflow does not declare, and in domains that
// promise more candidates than an observer would believe.
//
// A warning is evidence, and the lack of one proves nothing. Warnings name items and count rows;
// they never hold a cell.
package warn

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
)

// Kind is the sort of a warning, as scripts see it.
type Kind string

const (
	Sorted     Kind = "sorted"     // the rows are in the order of a hidden item
	Copy       Kind = "copy"       // a visible item repeats a hidden one, perhaps under other names
	Monotone   Kind = "monotone"   // a visible item rises or falls with a hidden one
	Computable Kind = "computable" // public steps give away an item that is never to be shown
	Derived    Kind = "derived"    // a visible item is made from a private output that only has show: never
	Domain     Kind = "domain"     // a declared domain is far larger than what the runs use
	Incomplete Kind = "incomplete" // the workflow is too wide to compare every pair of items
)

// Warning is one possible leak.
type Warning struct {
	Kind    Kind     `json:"kind"`
	Items   []string `json:"items"` // the hidden item at risk, then the visible ones involved
	Message string   `json:"message"`
	Hint    string   `json:"hint"`
}

func (w Warning) String() string { return w.fault().Error() }

func (w Warning) fault() *diag.Error { return diag.Unsafe("%s", w.Message).Hint("%s", w.Hint) }

// Strict returns the warnings as refusals, or nil if there are none.
func Strict(warnings []Warning) error {
	var refusals diag.List
	for _, w := range warnings {
		refusals.Add(w.fault())
	}
	return refusals.Err()
}

const (
	maxRows  = 2000
	minRows  = 16
	maxCells = 1 << 19
	maxWork  = 1 << 27 // cells that one kind of search may visit
	maxFound = 20      // warnings of one search; more would not be read
)

// SampleRows returns how many rows Check wants in Facts.Sample and Facts.Head. Wide workflows get fewer,
// which bounds the memory.
func SampleRows(w *model.Workflow) int {
	return min(max(maxCells/max(len(w.Items), 1), minRows), maxRows)
}

// Check returns the warnings for the view that hides the given items. Shuffled says that its rows
// are published in an order that says nothing. Without facts, only the workflow is looked at.
func Check(w *model.Workflow, hidden model.Set, facts *store.Facts, shuffled bool) []Warning {
	if facts == nil {
		facts = &store.Facts{}
	}
	c := newChecker(w, hidden, facts, thin(facts.Sample, SampleRows(w)))
	var warnings []Warning
	complete := true
	run := func(c *checker, search func()) {
		c.found = nil
		c.work = 0
		search()
		warnings = append(warnings, c.found...)
		complete = complete && c.work <= maxWork
	}
	// A sample of the whole table shows an order that spans it. The first rows show one within short stretches.
	shuffled = shuffled || facts.Reordered
	sorted := w.Set()
	if c.partial() && len(facts.Head) > 0 {
		head := newChecker(w, hidden, facts, facts.Head[:min(len(facts.Head), SampleRows(w))])
		head.firstRows = true
		run(head, func() { head.findSorted(shuffled, sorted) })
	}
	run(c, func() { c.findSorted(shuffled, sorted) })
	run(c, c.findCopies)
	run(c, c.findComputable)
	run(c, c.findDerived)
	run(c, c.findLooseDomains)
	if !complete {
		warnings = append(warnings, Warning{
			Kind: Incomplete, Items: []string{},
			Message: "the workflow is too large to search all of it for leaks outside the model",
			Hint: "the proof is not affected; " +
				"check for yourself that no visible column is made from a hidden one by an undeclared step",
		})
	}
	return warnings
}

// checker holds a sample of the rows by column, for the searches to share.
type checker struct {
	w         *model.Workflow
	isHidden  model.Set
	facts     *store.Facts
	rows      [][]value.Value
	firstRows bool // rows is the start of the table, and not a sample of all of it

	columns         []*column // by item; nil where the sample has no value
	hidden, visible []*column
	sameRun         []int32 // by row: the first row that equals it in the items of steps
	sameRow         []int32 // by row: the first row that equals it in every item
	threshold       float64 // the surprise that a pattern must reach

	found []Warning // by the search under way
	work  int
}

// thin returns at most n of the rows, evenly spaced.
func thin(rows [][]value.Value, n int) [][]value.Value {
	if len(rows) <= n {
		return rows
	}
	some := make([][]value.Value, n)
	for i := range some {
		some[i] = rows[i*len(rows)/n]
	}
	return some
}

func newChecker(w *model.Workflow, hidden model.Set, facts *store.Facts, rows [][]value.Value) *checker {
	c := &checker{
		w: w, isHidden: w.Marked(model.Never), facts: facts,
		rows: rows, columns: newColumns(w, rows),
	}
	c.isHidden.Add(hidden.List()...)
	published := w.Set(w.PublishedLevels(c.isHidden)...)
	for it, col := range c.columns {
		switch {
		case col == nil:
		case w.Items[it].Band != nil && !published[it]: // It is no column, of the runs or of the view.
		case c.isHidden[it]:
			c.hidden = append(c.hidden, col)
		default:
			c.visible = append(c.visible, col)
		}
	}
	numbers := make([]int32, len(rows))
	for r := range numbers {
		numbers[r] = int32(r)
	}
	all := w.Set().Complement().List()
	c.sameRow = firstEqual(numbers, c.codesOf(all)...)
	inSteps := slices.DeleteFunc(all, func(it int) bool { return !w.Items[it].InStep() })
	c.sameRun = firstEqual(numbers, c.codesOf(inSteps)...)
	c.threshold = surpriseNeeded(len(c.hidden) * (len(c.visible) + 1))
	return c
}

func (c *checker) warn(kind Kind, items []int, message, hint string) {
	c.found = append(c.found, Warning{Kind: kind, Items: knownNames(c.w, items...), Message: message, Hint: hint})
}

// knownNames returns the names of items as a user knows them. A level of bands goes by its column.
func knownNames(w *model.Workflow, items ...int) []string {
	names := w.Names(items)
	for i, it := range items {
		if w.Items[it].Band != nil {
			names[i] = w.Items[it].Column
		}
	}
	return names
}

// done reports whether the search under way should stop.
func (c *checker) done() bool { return len(c.found) >= maxFound || c.work > maxWork }

// partial reports whether there are rows beyond the sample.
func (c *checker) partial() bool { return c.facts.Rows > int64(len(c.rows)) }

// sampleName says which rows a finding rests on.
func (c *checker) sampleName() string {
	n := value.Count(len(c.rows))
	switch {
	case c.firstRows:
		return fmt.Sprintf("the first %s rows", n)
	case c.partial():
		return fmt.Sprintf("the %s sampled rows", n)
	}
	return fmt.Sprintf("the %s rows", n)
}

// distinct returns how many values an item is known to have in all the rows, or 0.
func (c *checker) distinct(item int) value.Count {
	var n value.Count
	if c.facts.Seen != nil {
		n = c.facts.Seen[item]
	}
	if c.facts.Runs != nil {
		n = max(n, value.Count(len(c.facts.Runs.Values[item])))
	}
	return n
}

func feeds(it *model.Item) []int { return it.Feeds }
func needs(it *model.Item) []int { return it.Needs }

// reach returns an item and those that any one of the edges leads to from it, however often followed.
func (c *checker) reach(item int, edges ...func(*model.Item) []int) map[int]bool {
	reached := map[int]bool{}
	for _, edge := range edges {
		next := func(it int) []int {
			neighbours := edge(&c.w.Items[it])
			c.work += len(neighbours)
			return neighbours
		}
		for _, it := range graph.Reach([]int{item}, next) {
			reached[it] = true
		}
	}
	c.work += mapCost * len(reached)
	return reached
}

// mapCost is what a map operation counts for, against a visit to a cell.
const mapCost = 16
