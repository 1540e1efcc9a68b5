package database

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
)

// pass is one look at a table, with a workflow's columns found in it.
type pass struct {
	*session
	w       *model.Workflow
	binding *validate.Binding
	o       store.Options

	rows int64 // in the table when the pass began
	grew bool  // a later query met more

	outvotedIn []store.Contradiction // the steps whose rarer outputs fileRows leaves out
}

// newPass finds the workflow's columns. The items in optional may lack one.
func newPass(s *session, w *model.Workflow, optional model.Set, o store.Options) (*pass, error) {
	binding, err := validate.Bind(w, s.at.Place.File, tableColumns(s.relation.Columns), optional)
	if err != nil {
		return nil, err
	}
	return &pass{session: s, w: w, binding: binding, o: o}, nil
}

func (p *pass) columns(items []int) []Column {
	columns := make([]Column, len(items))
	for i, it := range items {
		columns[i] = p.relation.Columns[p.binding.Column[it]]
	}
	return columns
}

// visible returns the items of a view, in the order of their columns.
func (p *pass) visible(hidden model.Set) []int {
	items, _ := p.binding.Visible(p.w, tableColumns(p.relation.Columns), hidden)
	return items
}

// groups reads the distinct cells of some items. Their counts must add up to the
// table's rows, which catches an answer that was cut short by whatever means.
func (p *pass) groups(ctx context.Context, items []int) (*reader, error) {
	columns := p.columns(items)
	r, err := p.read(ctx, p.groupQuery(columns), columns, true)
	if err == nil {
		r.minRows = p.rows
	}
	return r, err
}

// check holds the table against the workflow, with a grouped query for each step.
func (p *pass) check(ctx context.Context, need store.Need) (*store.Facts, error) {
	var err error
	p.rows, err = p.count(ctx)
	if err != nil {
		return nil, err
	}
	facts, problems, err := p.checkSteps(ctx, need)
	if err != nil {
		return nil, err
	}
	if len(problems) > 0 {
		if !p.o.SkipBadRows || facts.Rows == 0 {
			return nil, problems
		}
		if err := validate.CheckShare(facts, p.o); err != nil {
			return nil, append(problems, err)
		}
		p.o.Notify("left out %v %s that broke the model", value.Count(facts.Skipped), plural("row", facts.Skipped))
		for _, e := range problems {
			p.o.Notify("left out: %v", e)
		}
	}
	err = p.sample(ctx, need.Sample, facts)
	if err != nil {
		return nil, err
	}
	if p.grew {
		p.o.Notify("%s: rows were added during the check, and the newest may have missed part of it", p.at.Place)
	}
	facts.Reordered = true
	facts.Order = p.binding.Order
	facts.Unnamed = p.binding.Unnamed
	facts.Absent = p.w.Set(p.binding.Order...).Complement()
	return facts, nil
}

// checkSteps runs the grouped queries, and returns the problems that they show.
func (p *pass) checkSteps(ctx context.Context, need store.Need) (*store.Facts, diag.List, error) {
	sets, pools := p.parts(need)
	for _, shared := range pools {
		ok, err := p.holds(ctx, shared)
		if err != nil {
			return nil, nil, err
		}
		if !ok { // only the places side by side tell which rows are at fault
			sets = append(sets, p.present(slices.Concat(shared.places...)))
		}
	}

	facts := &store.Facts{Rows: p.rows, Absent: p.w.Set(), Seen: make(model.Seen, len(p.w.Items))}
	var problems diag.List
	defer p.progress(len(sets), len(sets))
	for i, items := range sets {
		p.progress(i, len(sets))
		part, err := p.checkPart(ctx, items, need, &problems)
		if err != nil || len(sets) == 1 {
			return part, problems, err
		}
		if len(problems) > 0 && p.o.SkipBadRows {
			// A row that one step finds bad counts for no other, so the steps must be seen together.
			problems = nil
			facts, err = p.checkPart(ctx, p.checked(need), need, &problems)
			return facts, problems, err
		}
		for _, it := range items {
			if it < len(part.Seen) {
				facts.Seen[it] = max(facts.Seen[it], part.Seen[it])
			}
		}
	}
	return facts, problems, nil
}

func (p *pass) progress(done, total int) {
	if p.o.Progress != nil {
		p.o.Progress("checking on the server", int64(done), int64(total))
	}
}

// checkPart checks the groups of some items, and adds what is new to problems.
func (p *pass) checkPart(ctx context.Context, items []int, need store.Need, problems *diag.List) (*store.Facts, error) {
	r, err := p.groups(ctx, items)
	if err != nil {
		return nil, err
	}
	facts, found, err := p.judge(ctx, r, items, need)
	if err != nil {
		return nil, err
	}
	if r.rows != p.rows {
		if p.at.engine.Snapshot {
			return nil, p.at.Place.Errorf("the table gave different rows to two queries").
				Hint("if it is a view or a foreign table, copy its rows to a table and name that")
		}
		p.grew = true
	}
	facts.Contradicted = p.contradictions(found, r)
	for _, problem := range found {
		// An item of several steps is checked with each.
		same := func(e *diag.Error) bool { return strings.HasPrefix(e.Message, problem.What+" in ") }
		if !slices.ContainsFunc(*problems, same) {
			problems.Add(p.explain(problem, r))
		}
	}
	return facts, nil
}

// contradictions returns the steps that some problems contradict, with the rows named as explain names them.
func (p *pass) contradictions(problems []validate.Problem, r *reader) []store.Contradiction {
	var all []store.Contradiction
	for _, problem := range problems {
		if c, ok := problem.Contradiction(); ok {
			c.Rows = *p.explain(problem, r)
			all = append(all, c)
		}
	}
	return all
}

// judge holds the groups of some items against the workflow, and closes r.
func (p *pass) judge(
	ctx context.Context, r *reader, items []int, need store.Need,
) (*store.Facts, []validate.Problem, error) {
	defer r.Close()
	only := p.w.Set(items...)
	need.Sample = 0
	need.Count = slices.DeleteFunc(slices.Clone(need.Count), func(it int) bool { return !only[it] })
	o := p.o
	o.Progress = nil
	o.AllBadRows = true
	facts, found, err := validate.Part(ctx, r, p.w, only, need, o)
	if list, ok := errors.AsType[diag.List](err); ok {
		for _, e := range list {
			if e.Line > 0 {
				e.Remedy += "\n  the rows are numbered as lines of: " + p.groupQuery(r.columns)
			}
		}
	}
	return facts, found, err
}

// namedLines is how many lines of a query a message names.
const namedLines = 20

// explain words a problem. A table's rows have no numbers, and a key is a cell,
// so it gives a query and lines of its result. They count from the rarest group,
// which keeps them low, and from spelling out a value's rank in its domain.
func (p *pass) explain(problem validate.Problem, r *reader) *diag.Error {
	var lines []string
	var last int64
	line := func(at validate.Place) int64 {
		n := r.lines + 1 - at.Row
		last = max(last, n)
		return n
	}
	for _, offence := range slices.Backward(problem.First) {
		if len(lines) == namedLines {
			lines = append(lines, "...")
			break
		}
		text := fmt.Sprint(line(offence.At))
		if offence.Against.Row > 0 {
			text += fmt.Sprintf(" (against %d)", line(offence.Against))
		}
		lines = append(lines, text)
	}
	return p.at.Place.Errorf("%s in %v %s", problem.What, value.Count(problem.Rows), plural("row", problem.Rows)).
		Hint("%s\n  to see the cells, read %s %s of: %s", problem.Hint, plural("line", int64(len(lines))),
			strings.Join(lines, ", "), p.rarestQuery(r.columns, last))
}

func plural(noun string, n int64) string {
	if n == 1 {
		return noun
	}
	return noun + "s"
}
