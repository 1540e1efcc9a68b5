package database

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
)

// pass is one look at a table, with a workflow's columns found in it.
type pass struct {
	*session
	w       *model.Workflow
	binding *validate.Binding
	o       store.Options

	need        store.Need   // of the check under way
	oneSpelling map[int]bool // by item: the answers of hasOneSpellingEach

	rows int64 // in the table when the pass began
	grew bool  // a later query met more

	outvotedIn []store.Contradiction // the steps whose rarer outputs copyRows leaves out
}

// newPass finds the workflow's columns. The items in optional may lack one.
func newPass(s *session, w *model.Workflow, optional model.Set, o store.Options) (*pass, error) {
	binding, err := validate.Bind(w, s.at.Place.File, tableColumns(s.relation.Columns), optional)
	if err != nil {
		return nil, err
	}
	return &pass{session: s, w: w, binding: binding, o: o, oneSpelling: map[int]bool{}}, nil
}

func (p *pass) column(it int) Column { return p.relation.Columns[p.binding.Column[it]] }

func (p *pass) columns(items []int) []Column {
	columns := make([]Column, len(items))
	for i, it := range items {
		columns[i] = p.column(it)
	}
	return columns
}

// visible returns the items of a view, in the order of their columns.
func (p *pass) visible(hidden model.Set) []int {
	items, _ := p.binding.Visible(p.w, tableColumns(p.relation.Columns), hidden)
	return items
}

// groups reads the distinct cells of a part. Their counts must add up to the
// table's rows, which catches an answer that was cut short by whatever means.
func (p *pass) groups(ctx context.Context, part part) (*reader, error) {
	r, err := p.read(ctx, p.partQuery(part), p.columns(part.items), true)
	if err != nil {
		return nil, err
	}
	r.where = part.where
	r.minRows = p.rows
	if part.where != "" {
		r.minRows = part.rows
	}
	return r, nil
}

// check holds the table against the workflow, with a grouped query for each step.
func (p *pass) check(ctx context.Context, need store.Need) (*store.Facts, error) {
	p.need = need
	var err error
	p.rows, err = p.count(ctx)
	if err != nil {
		return nil, err
	}
	facts, problems, err := p.checkSteps(ctx, need)
	if err != nil {
		return nil, err
	}
	if len(problems) > 0 && !need.GoodRowsOnly {
		if !p.o.SkipBadRows || facts.Rows == 0 {
			return nil, problems
		}
		if err := validate.CheckShare(facts, p.o); err != nil {
			return nil, append(problems, err)
		}
		p.o.Notify("left out %s that broke the model", countOf(facts.Skipped, "row"))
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
	parts, err := p.chooseParts(ctx, need)
	if err != nil {
		return nil, nil, err
	}
	var problems diag.List
	facts := &store.Facts{Rows: p.rows, Absent: p.w.Set(), Seen: make(model.Seen, len(p.w.Items))}
	facts.Observed = map[int]expr.Bounds{}
	defer p.progress(len(parts), len(parts))
	for i, next := range parts {
		p.progress(i, len(parts))
		found, err := p.checkPart(ctx, next, need, &problems)
		if err != nil || need.Runs {
			return found, problems, err
		}
		if len(problems) > 0 && p.o.SkipBadRows {
			// A row that one step finds bad counts for no other, so the steps must be seen together.
			problems = nil
			facts, err = p.checkPart(ctx, part{items: p.checked(need)}, need, &problems)
			return facts, problems, err
		}
		for it, bounds := range found.Observed {
			facts.Observed[it] = facts.Observed[it].Union(bounds)
		}
		for _, it := range next.items {
			if it < len(found.Seen) {
				facts.Seen[it] = max(facts.Seen[it], found.Seen[it])
			}
		}
	}
	return facts, problems, nil
}

// chooseParts returns the groups to fetch, once the server has answered what it can by itself.
func (p *pass) chooseParts(ctx context.Context, need store.Need) ([]part, error) {
	wholes, pools := p.parts(need)
	var parts []part
	for _, whole := range wholes {
		split, err := p.split(ctx, whole)
		if err != nil {
			return nil, err
		}
		parts = append(parts, split...)
	}
	for _, it := range p.present(need.Observe) {
		hasEveryCell := func(other part) bool { return other.where == "" && slices.Contains(other.items, it) }
		if !slices.ContainsFunc(parts, hasEveryCell) {
			parts = append(parts, part{items: []int{it}})
		}
	}
	for _, shared := range pools {
		ok, err := p.holds(ctx, shared)
		if err != nil {
			return nil, err
		}
		if !ok { // only the places side by side tell which rows are at fault
			parts = append(parts, part{items: p.present(slices.Concat(shared.places...))})
		}
	}
	return parts, nil
}

// accountFor deals with an answer that may have had more rows than the table had before.
func (p *pass) accountFor(rows, before int64) error {
	if rows != before && p.at.engine.Snapshot {
		return p.at.Place.Errorf("the table gave different rows to two queries").
			Hint("if it is a view or a foreign table, copy its rows to a table and name that")
	}
	p.grew = p.grew || rows != before
	return nil
}

func (p *pass) progress(done, total int) {
	if p.o.Progress != nil {
		p.o.Progress("checking on the server", int64(done), int64(total))
	}
}

// checkPart checks the groups of some items, and adds what is new to problems.
func (p *pass) checkPart(ctx context.Context, part part, need store.Need, problems *diag.List) (*store.Facts, error) {
	r, err := p.groups(ctx, part)
	if err != nil {
		return nil, err
	}
	facts, found, err := p.judge(ctx, r, part.items, need)
	if err != nil {
		return nil, err
	}
	if err := p.accountFor(r.rows, r.minRows); err != nil {
		return nil, err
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
				e.Remedy += "\n  the rows are numbered as lines of: " + p.groupQueryWhere(r.columns, r.where)
			}
		}
	}
	return facts, found, err
}
