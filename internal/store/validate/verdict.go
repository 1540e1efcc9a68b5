package validate

import (
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
)

// finish returns the facts, or the problems that no skipping of rows can mend. name is the table's.
func (c *collector) finish(name string) (*store.Facts, error) {
	var fatal diag.List
	c.facts.Sample = c.sampler.rows()
	c.facts.Head = c.sampler.head
	c.facts.Seen = make(model.Seen, len(c.w.Items))
	for i, it := range c.counted {
		item := &c.w.Items[it]
		column := columnOf(item)
		n, twice := c.counters[i].count()
		c.facts.Seen[it] = n
		if c.sized(it) && n > item.Domain.Size() {
			at := diag.Place{File: name}
			fatal.Add(at.Errorf("column %q has more distinct values than its size of %v", column, item.Domain.Size()).
				Hint("raise the size of %q", item.Name))
		}
		// Facts.Runs has no way to say that two values may be one.
		if twice != nil && c.need.Runs && item.Producer >= 0 {
			at := twice.inFile()
			fatal.Add(at.Errorf("column %q has a value here that another row may spell differently", column).
				Hint("spell each value in one way, or declare the values or range of %q", item.Name))
		}
	}
	problems := c.problems.list(c.rules)
	if len(fatal) > 0 || slices.ContainsFunc(problems, func(p Problem) bool { return p.fatal }) {
		return nil, append(fatal, errorsOf(problems)...)
	}
	for _, problem := range problems {
		if contradiction, ok := problem.Contradiction(); ok {
			c.facts.Contradicted = append(c.facts.Contradicted, contradiction)
		}
	}
	return &c.facts, nil
}

func errorsOf(problems []Problem) diag.List {
	var list diag.List
	for _, problem := range problems {
		list.Add(problem.error())
	}
	return list
}

// judgeBadRows turns bad rows into an error, or into notices if they may be skipped.
func (p *pass) judgeBadRows(facts *store.Facts) error {
	if facts.Skipped == 0 || p.rules.need.GoodRowsOnly && facts.Rows > 0 {
		return nil
	}
	problems := p.collector.problems.list(p.rules)
	list := errorsOf(problems)
	if p.o.SkipBadRows && facts.Rows > 0 {
		if err := CheckShare(facts, p.o); err != nil {
			return append(list, err)
		}
		p.o.Notify("left out %s that broke the model", countOf(facts.Skipped, "row"))
		for _, e := range list {
			p.o.Notify("left out: %s: %s", e.File, e.Message)
		}
		return nil
	}
	if p.o.Published {
		return list
	}
	total := countOf(facts.Rows+facts.Skipped, "row")
	summary := diag.New("%v of %s broke the model", value.Count(facts.Skipped), total)
	cutShort := slices.ContainsFunc(problems, func(p Problem) bool { return p.Rows > int64(len(p.First)) })
	switch {
	case facts.Rows == 0:
		summary.Hint("no row is good, so check that these are the workflow's runs")
	case cutShort && !p.o.AllBadRows:
		summary.Hint("scrim check --all-rows lists them all; --skip-bad-rows leaves them out")
	default:
		summary.Hint("if these are rows of totals or units, pass --skip-bad-rows to leave them out")
	}
	return append(list, summary)
}
