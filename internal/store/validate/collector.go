package validate

import (
	"context"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
)

// collector takes checked batches in the table's order, compares their rows with the good rows
// before them, and gathers the facts. A row is added only once it has passed every check, so a
// bad row leaves no trace.
type collector struct {
	*rules
	facts    store.Facts
	problems problems
	history  *history
	sampler  *sampler
	counters []counter // by counted item
	spelling []spellingWatch

	// For Facts.Runs.
	runs  index[uint32]
	codes []map[value.Value]uint32 // by item
}

// newCollector returns a collector that names at most keep rows for each problem.
func newCollector(r *rules, keep int) *collector {
	c := &collector{
		rules:    r,
		sampler:  newSampler(r.need.Sample),
		problems: problems{keep: keep, groups: map[cause]*Problem{}},
		counters: make([]counter, len(r.counted)),
	}
	c.facts.Observed = noneObserved(r.observed)
	for _, it := range r.watched {
		c.spelling = append(c.spelling, newSpellingWatch(r.w, it))
	}
	c.history = newHistory(r.dependencies, &c.problems)
	enough := maxSized + 1
	for s := range r.w.Steps {
		enough = max(enough, int(min(r.w.Gamma(s), 1<<30)))
	}
	for i := range c.counters {
		c.counters[i].enough = enough
	}
	if r.need.Runs {
		c.history.keepInMemory()
		items := len(r.w.Items)
		c.facts.Runs = &model.Runs{Codes: make([][]uint32, items), Values: make([][]value.Value, items)}
		c.codes = make([]map[value.Value]uint32, items)
		for _, it := range r.inRuns {
			c.facts.Runs.Codes[it] = []uint32{}
			c.codes[it] = map[value.Value]uint32{}
		}
	}
	return c
}

// add takes the batch that k has examined, and marks in k.bad the rows that contradict earlier ones.
func (c *collector) add(ctx context.Context, k *checker) error {
	b := k.batch
	for _, broken := range b.Broken {
		at := Place{Name: b.Name, Row: broken.Row}
		c.problems.add(cause{kind: malformed, why: broken.Why, hint: broken.Hint}, Offence{At: at}, 1)
		c.facts.Skipped++
	}
	if len(b.Rows) == 0 {
		return nil
	}
	for _, f := range k.found {
		c.problems.add(f.cause, Offence{At: k.place(f.row), distance: f.distance}, k.weight(f.row))
	}
	c.addObserved(k.hulls)
	if err := c.history.add(ctx, k); err != nil {
		return err
	}
	for i := range c.counters {
		c.counters[i].add(k, i)
	}
	c.watchSpelling(k)
	for row, bad := range k.bad {
		if bad {
			c.facts.Skipped += k.weight(row)
			continue
		}
		c.facts.Rows += k.weight(row)
		if c.sampler.wants() {
			c.sampler.take(k.sample(row))
		}
		if c.need.Runs {
			c.addRun(k, row)
		}
	}
	return nil
}

// sample returns the values of a row, by item.
func (k *checker) sample(row int) []value.Value {
	values := make([]value.Value, len(k.columns))
	for it := range k.columns {
		c := &k.columns[it]
		switch {
		case c.read || c.derived:
			values[it] = c.at(row).Clone()
		case c.sampled:
			v, _ := c.Value(k.batch.Columns[c.column].Cell(row).Text, k.style)
			values[it] = v.Clone()
		}
	}
	return values
}

// addRun adds a row to the distinct runs.
func (c *collector) addRun(k *checker, row int) {
	runs := c.facts.Runs
	known := c.runs.find(k.runs[row])
	if known != nil {
		runs.Weight[*known] += k.weight(row)
		return
	}
	c.runs.add(k.runs[row], uint32(runs.Len()))
	runs.Row = append(runs.Row, k.batch.Rows[row])
	runs.Weight = append(runs.Weight, k.weight(row))
	for _, it := range c.inRuns {
		v := k.columns[it].at(row)
		code, ok := c.codes[it][v]
		if !ok {
			v = v.Clone()
			code = uint32(len(runs.Values[it]))
			c.codes[it][v] = code
			runs.Values[it] = append(runs.Values[it], v)
		}
		runs.Codes[it] = append(runs.Codes[it], code)
	}
}
