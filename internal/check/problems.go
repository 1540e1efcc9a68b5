package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/workflow"
)

// How many rows of one cause a message names.
const (
	fewRows = 20
	allRows = 100_000
)

// place is a row of one of the tables read.
type place struct {
	name string
	row  int64
}

// cause is one way for a row to break the model.
type cause struct {
	kind   causeKind
	index  int // an item; for twoOutputs, a dependency
	detail int // for twoOutputs, which of its uses
}

type causeKind uint8

const (
	outside    causeKind = iota // a value is not in its domain
	blank                       // nor is the empty cell
	disagrees                   // an output is not what the function gives
	undefined                   // the function gives nothing for the row's inputs
	twoOutputs                  // an earlier row has the same input and another output
)

// offence is a bad row, with the earlier row that it contradicts, if any.
type offence struct{ at, against place }

type group struct {
	count int64
	first []offence
}

// problems gathers bad rows by cause. It is given no cell, so it can name none.
type problems struct {
	keep   int
	groups map[cause]*group
}

func (p *problems) add(c cause, o offence) {
	g := p.groups[c]
	if g == nil {
		g = &group{}
		p.groups[c] = g
	}
	if g.count++; len(g.first) < p.keep {
		g.first = append(g.first, o)
	}
}

// list returns one problem for each cause.
func (p *problems) list(w *workflow.Workflow, dependencies []Dependency) fault.List {
	var list fault.List
	for _, c := range slices.SortedFunc(maps.Keys(p.groups), func(a, b cause) int {
		return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.index, b.index), cmp.Compare(a.detail, b.detail))
	}) {
		g := p.groups[c]
		what, hint := c.describe(w, dependencies)
		at := fault.Place{File: g.first[0].at.name, Line: int(g.first[0].at.row)}
		list.Add(at.Errorf("%s in %s: %s", what, countOf(g.count, "row"), g.rows()).Hint("%s", hint))
	}
	return list
}

func (c cause) describe(w *workflow.Workflow, dependencies []Dependency) (what, hint string) {
	if c.kind == twoOutputs {
		use := dependencies[c.index].Uses[c.detail]
		step := &w.Steps[use.Step]
		what = fmt.Sprintf("step %q has two outputs (%s) for one input", step.Name, columnList(w, use.Outputs))
		hint = "the step probably reads something that its inputs leave out: add that column, or the run's id, to them"
		if len(use.Inputs) < len(step.Inputs) {
			hint = "the output depends on more than depends: says; add the missing input there"
		} else if len(step.Places) > 1 {
			hint += fmt.Sprintf("; all steps that run function %q count as one", step.Function)
		}
		return what, hint
	}
	item := &w.Items[c.index]
	column := columnOf(item)
	switch c.kind {
	case outside:
		return fmt.Sprintf("column %q is outside its domain", column), fmt.Sprintf("correct the cells, or widen the domain of %q", item.Name)
	case blank:
		return fmt.Sprintf("column %q is empty, which is outside its domain,", column), fmt.Sprintf("fill in the cells, or allow null in the domain of %q", item.Name)
	case undefined:
		return fmt.Sprintf("step %q cannot compute column %q from its inputs", w.Steps[item.Producer].Name, column),
			fmt.Sprintf("check %s for empty cells or text, and that the result is in the domain of %q", columnList(w, item.Needs), item.Name)
	}
	return fmt.Sprintf("column %q disagrees with the function of step %q", column, w.Steps[item.Producer].Name),
		fmt.Sprintf("correct the cells or the function; if the column is rounded, give %q a step:", item.Name)
}

func columnList(w *workflow.Workflow, items []int) string {
	names := make([]string, len(items))
	for i, it := range items {
		names[i] = columnOf(&w.Items[it])
	}
	return fault.Some(quoted(names), 8)
}

// rows names a group's rows, such as "3, 7-9, part2.csv:4 (against part1.csv:2)".
func (g *group) rows() string {
	var parts []string
	name := g.first[0].at.name
	for i := 0; i < len(g.first); i++ {
		o := g.first[i]
		part := o.at.from(name)
		name = o.at.name
		if o.against != (place{}) {
			part += " (against row " + o.against.from(name) + ")"
		} else {
			last := i
			for last+1 < len(g.first) && g.first[last+1].at == (place{name, g.first[last].at.row + 1}) {
				last++
			}
			if last > i+1 {
				part, i = fmt.Sprintf("%s-%d", part, g.first[last].at.row), last
			}
		}
		parts = append(parts, part)
	}
	text := strings.Join(parts, ", ")
	if more := g.count - int64(len(g.first)); more > 0 {
		text += fmt.Sprintf(" and %v more", workflow.Count(more))
	}
	return text
}

// from spells p for a reader who has the table called name in mind.
func (p place) from(name string) string {
	if p.name == name {
		return fmt.Sprint(p.row)
	}
	return fmt.Sprintf("%s:%d", p.name, p.row)
}

func countOf(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%v %s", workflow.Count(n), noun)
}
