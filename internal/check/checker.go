package check

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/scrim/scrim/internal/fault"
	"github.com/scrim/scrim/internal/source"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/workflow"
)

type memory struct {
	outputs string
	at      place
}

type checker struct {
	w            *workflow.Workflow
	b            *Binding
	need         source.Need
	o            source.Options
	dependencies []Dependency
	seen         []map[string]memory
	problems     problems
	distinct     map[int]map[workflow.Value]bool
	kept         [][]workflow.Value
	numbers      []int64
	facts        source.Facts
}

func newChecker(w *workflow.Workflow, b *Binding, absent workflow.Set, need source.Need, o source.Options) *checker {
	c := &checker{w: w, b: b, need: need, o: o, dependencies: Dependencies(w, absent), distinct: map[int]map[workflow.Value]bool{}}
	c.facts = source.Facts{Order: b.Order, Unnamed: b.Unnamed, Absent: absent}
	c.problems = problems{keep: fewRows, groups: map[cause]*group{}}
	if o.AllBadRows {
		c.problems.keep = allRows
	}
	for range c.dependencies {
		c.seen = append(c.seen, map[string]memory{})
	}
	for it := range w.Items {
		if !absent[it] && (c.sized(it) || slices.Contains(need.Count, it)) {
			c.distinct[it] = map[workflow.Value]bool{}
		}
	}
	return c
}

func (c *checker) sized(it int) bool {
	item := &c.w.Items[it]
	return item.Domain != nil && !item.Domain.Listed() && item.Domain.Size() <= 1<<20 && (item.Producer < 0 || !c.w.Steps[item.Producer].Scatter)
}

func (c *checker) run(ctx context.Context, r table.Reader, items []int, out table.Writer) (*source.Facts, error) {
	visible := make([]table.Cell, len(items))
	for ctx.Err() == nil {
		cells, err := r.Next()
		if err == io.EOF {
			name, _ := r.Position()
			return c.finish(name)
		} else if err != nil {
			return nil, err
		}
		name, row := r.Position()
		if !c.row(cells, place{name, row}) {
			c.facts.Skipped++
		} else if out != nil {
			for i, it := range items {
				visible[i] = cells[c.b.Column[it]]
			}
			if err := out.Write(visible); err != nil {
				return nil, err
			}
		}
	}
	return nil, ctx.Err()
}

func (c *checker) row(cells []table.Cell, at place) bool {
	w, good := c.w, true
	bad := func(why cause, against place) { good = false; c.problems.add(why, offence{at, against}) }
	values, unknown := make([]workflow.Value, len(w.Items)), slices.Clone(c.facts.Absent)
	for _, it := range c.b.Order {
		var v workflow.Value
		if cell := cells[c.b.Column[it]]; !cell.Null {
			v = workflow.Parse(string(cell.Text))
		}
		var ok bool
		if values[it], ok = w.Items[it].Domain.Admit(v); !ok && !unknown[it] {
			if unknown[it] = true; v.Kind() == workflow.Null {
				bad(cause{kind: blank, index: it}, place{})
			} else {
				bad(cause{kind: outside, index: it}, place{})
			}
		}
	}
	pick := func(items []int) (picked []workflow.Value) {
		for _, it := range items {
			picked = append(picked, values[it])
		}
		return picked
	}
	for s := range w.Steps {
		for o, out := range w.Steps[s].Outputs {
			if !w.Steps[s].Known() || unknown[out] || slices.ContainsFunc(w.Items[out].Needs, func(it int) bool { return unknown[it] }) {
				continue
			}
			if v, err := w.Eval(s, o, pick(w.Steps[s].Inputs)); err != nil {
				bad(cause{kind: undefined, index: out}, place{})
			} else if v != values[out] {
				bad(cause{kind: disagrees, index: out}, place{})
			}
		}
	}
	if !good {
		return false
	}
	var undo []func()
	for d, dependency := range c.dependencies {
		for u, use := range dependency.Uses {
			in, out := fmt.Sprintf("%q", pick(use.Inputs)), fmt.Sprintf("%q", pick(use.Outputs))
			if m, ok := c.seen[d][in]; !ok {
				c.seen[d][in] = memory{out, at}
				undo = append(undo, func() { delete(c.seen[d], in) })
			} else if m.outputs != out {
				bad(cause{twoOutputs, d, u}, m.at)
			}
		}
	}
	if !good {
		for _, f := range undo {
			f()
		}
		return false
	}
	c.facts.Rows++
	for it, set := range c.distinct {
		set[values[it].Fold()] = true
	}
	if len(c.facts.Sample) < c.need.Sample {
		c.facts.Sample = append(c.facts.Sample, values)
	}
	if c.need.Runs {
		c.kept, c.numbers = append(c.kept, values), append(c.numbers, at.row)
	}
	return true
}

func (c *checker) finish(name string) (*source.Facts, error) {
	list := c.problems.list(c.w, c.dependencies)
	if c.o.SkipBadRows {
		for _, e := range list {
			c.o.Notify("skipped: %s: %s", e.File, e.Message)
		}
		list = nil
	}
	c.facts.Seen = make(workflow.Seen, len(c.w.Items))
	for it := range c.w.Items {
		item, n := &c.w.Items[it], workflow.Count(len(c.distinct[it]))
		if c.facts.Seen[it] = n; c.sized(it) && n > item.Domain.Size() {
			list.Add(fault.Place{File: name}.Errorf("column %q has more distinct values than its size of %v", columnOf(item), item.Domain.Size()).
				Hint("raise the size of %q", item.Name))
		}
	}
	if c.need.Runs {
		runs := workflow.NewRuns(c.w, c.kept)
		for i, n := range runs.Row {
			runs.Row[i] = c.numbers[n-1]
		}
		for _, it := range c.facts.Absent.List() {
			runs.Codes[it], runs.Values[it] = nil, nil
		}
		c.facts.Runs = runs
	}
	if err := list.Err(); err != nil {
		return nil, err
	}
	return &c.facts, nil
}
