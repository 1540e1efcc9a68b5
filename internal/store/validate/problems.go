package validate

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// How many rows of one cause a message names.
const (
	fewRows = 20
	allRows = 100_000
)

// Problem is the rows that break the model in one way. It holds no cell.
type Problem struct {
	What, Hint string
	Rows       int64
	First      []Offence

	use      *Use    // for a contradiction, the step that it is of
	fatal    bool    // the rows may be good, or others bad unseen, so skipping mends nothing
	distance float64 // the greatest of all its rows
	listed   int64   // how many rows those in First stand for
}

// Offence is a bad row, with the row that it contradicts, if any.
type Offence struct {
	At, Against Place
	distance    float64 // from its function
}

// Place is a row, as table.Reader.Position gives it.
type Place struct {
	Name string
	Row  int64
}

// cause is one way for a row to break the model.
type cause struct {
	kind      causeKind
	index     int    // an item; for twoOutputs, a dependency
	use       int    // for twoOutputs
	why, hint string // for malformed
}

type causeKind uint8

const (
	malformed       causeKind = iota // the row cannot be split into the columns
	headerMoved                      // the row names the columns, in another order
	headerAgain                      // or in the same
	ambiguousNumber                  // a cell has two readings
	ambiguousDate
	outside       // a value is not in its domain
	notNumber     // nor is text in a range
	blank         // nor is the empty cell
	missingAsText // a function fails on a text such as NA
	undefined     // the function gives nothing for the row's inputs
	disagrees     // an output is not what the function gives
	twoOutputs    // an earlier row has the same input and another output
)

func (k causeKind) ambiguous() bool { return k == ambiguousNumber || k == ambiguousDate }

// problems gathers bad rows by cause.
type problems struct {
	keep   int
	groups map[cause]*Problem
}

func (p *problems) add(c cause, o Offence, weight int64) {
	g := p.groups[c]
	if g == nil {
		g = &Problem{fatal: c.kind.ambiguous() || c.kind == headerMoved}
		p.groups[c] = g
	}
	g.Rows += weight
	g.distance = max(g.distance, o.distance)
	if len(g.First) < p.keep {
		g.First = append(g.First, o)
		g.listed += weight
	}
}

// list returns one problem for each cause, the most basic first.
func (p *problems) list(r *rules) []Problem {
	var list []Problem
	for _, c := range slices.SortedFunc(maps.Keys(p.groups), func(a, b cause) int {
		return cmp.Or(cmp.Compare(a.kind, b.kind), a.index-b.index, a.use-b.use, cmp.Compare(a.why, b.why))
	}) {
		g := p.groups[c]
		g.What, g.Hint = c.describe(r)
		if c.kind == twoOutputs {
			g.use = &r.dependencies[c.index].Uses[c.use]
		}
		if c.kind == disagrees && r.w.Items[c.index].Band == nil {
			g.What, g.Hint = describeDisagreement(r.w, c.index, g.distance)
		}
		list = append(list, *g)
	}
	return list
}

// describe words a cause, and its remedy.
func (c cause) describe(r *rules) (what, hint string) {
	const ifValues = "if these names are values, list them in the workflow file"
	switch c.kind {
	case malformed:
		return c.why, c.hint
	case headerMoved:
		return "the header comes again, with other columns or in another order,",
			"give each part a file of its own, and pass their folder; " + ifValues
	case headerAgain:
		return "the header comes again", "remove it; " + ifValues
	case twoOutputs:
		return describeContradiction(r.w, r.dependencies[c.index].Uses[c.use])
	}
	return c.describeCell(r.w)
}

func describeContradiction(w *model.Workflow, use Use) (what, hint string) {
	step := &w.Steps[use.Step]
	shared := len(step.Places) > 1
	if len(use.Inputs) < len(step.Inputs) {
		hint = "the output depends on more than depends: says; add the missing input there"
		if shared {
			hint += fmt.Sprintf("; what depends: or expr: leaves out in one place of function %q, it leaves out in all",
				step.Function)
		}
	} else {
		hint = "the step probably reads something that its inputs leave out: add that column, or the run's id, to them"
		if shared {
			hint += fmt.Sprintf("; all steps that run function %q count as one", step.Function)
		}
	}
	return fmt.Sprintf("step %q has two outputs (%s) for one input", step.Name, columnList(w, use.Outputs)), hint
}

func (c cause) describeCell(w *model.Workflow) (what, hint string) {
	item := &w.Items[c.index]
	column := fmt.Sprintf("column %q", columnOf(item))
	if item.Band != nil {
		return fmt.Sprintf("%s has a cell that is no band of %q", column, w.Items[item.Band.Of].Name),
			"use the workflow file that the view was published with"
	}
	switch c.kind {
	case ambiguousNumber:
		return column + " has a number whose comma may be a decimal or a thousands separator",
			"pass --decimal comma if 1,234 is less than 2, or --decimal point if it is more than 1000"
	case ambiguousDate:
		return column + " has a date that may have its day or its month first",
			"pass --dates dmy if 01/02/2024 is in February, or --dates mdy if it is in January"
	case outside:
		hint = fmt.Sprintf("correct the cells, or widen the domain of %q", item.Name)
		if item.Domain.Grid() != nil {
			hint = fmt.Sprintf("correct the cells, or give %q a wider range or a finer step", item.Name) +
				"; real numbers take step: any, with a spread"
		} else if item.Domain.Listed() && isDate(item.Domain.At(0)) {
			hint += "; a date needs a year of four digits, and cannot be a spreadsheet's serial number"
		}
		return column + " is outside its domain", hint
	case notNumber:
		return column + " is outside its domain, with text in place of a number,",
			"leave just the number, with no unit, percent sign, leading zero, note or error code"
	case blank:
		return column + " is outside its domain, with an empty cell,",
			fmt.Sprintf("fill in the cells, or allow null in the domain of %q", item.Name)
	case missingAsText:
		return column + " has text that stands for a missing value, such as NA, which breaks an expression",
			fmt.Sprintf("leave such cells empty, or give %q a range with nullable: true, which reads them as empty",
				item.Name)
	case undefined:
		return fmt.Sprintf("step %q cannot compute %s from its inputs", w.Steps[item.Producer].Name, column),
			fmt.Sprintf("check %s for empty cells, text or units, and that the result is in the domain of %q",
				columnList(w, item.Needs), item.Name)
	}
	return describeDisagreement(w, c.index, 0)
}

func isDate(v value.Value) bool {
	_, err := time.Parse(time.DateOnly, v.String())
	return err == nil
}

func columnList(w *model.Workflow, items []int) string {
	names := make([]string, len(items))
	for i, it := range items {
		names[i] = columnOf(&w.Items[it])
	}
	return diag.Some(quoted(names), 8)
}

func (p *Problem) error() *diag.Error {
	e := p.First[0].At.inFile().Errorf("%s in row %s", p.What, p.rows())
	if p.Rows > 1 {
		e.Message = fmt.Sprintf("%s in %s: %s", p.What, countOf(p.Rows, "row"), p.rows())
	}
	return e.Hint("%s", p.Hint)
}

// rows names the rows, such as "3, 7-9, part2.csv:4 (against row part1.csv:2)".
func (p *Problem) rows() string {
	var parts []string
	name := p.First[0].At.Name
	for i := 0; i < len(p.First); i++ {
		o := p.First[i]
		part := o.At.from(name)
		name = o.At.Name
		if o.Against != (Place{}) {
			part += " (against row " + o.Against.from(name) + ")"
		} else {
			last := i
			for last+1 < len(p.First) && p.First[last+1].At == (Place{Name: name, Row: p.First[last].At.Row + 1}) {
				last++
			}
			if last > i+1 {
				part = fmt.Sprintf("%s-%d", part, p.First[last].At.Row)
				i = last
			}
		}
		parts = append(parts, part)
	}
	text := strings.Join(parts, ", ")
	more := p.Rows - p.listed
	if more > 0 {
		text += fmt.Sprintf(" and %v more", value.Count(more))
	}
	return text
}

func (p Place) inFile() diag.Place { return diag.Place{File: p.Name, Line: int(p.Row)} }

// from spells p for a reader who has the table called name in mind.
func (p Place) from(name string) string {
	if p.Name == name {
		return fmt.Sprint(p.Row)
	}
	return fmt.Sprintf("%s:%d", p.Name, p.Row)
}

func countOf(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%v %s", value.Count(n), noun)
}
