package validate

import (
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
)

// ledger takes judged batches in order, compares their rows with the good rows
// before them, and gathers the facts. A row is entered only once it has passed
// every check, so a bad one leaves no trace.
type ledger struct {
	*rules
	facts    store.Facts
	problems problems
	answers  []index[answer] // by dependency
	tallies  []tally         // by tallied item
	names    []string        // of the tables read

	runs  index[uint32]
	codes []map[value.Value]uint32 // by item, for Facts.Runs

	fresh []question        // of the row in hand
	inRow map[digest]digest // its calls of a shared function
}

// answer is what a step first gave for some inputs, and where.
type answer struct {
	outputs digest
	place   uint64 // a number in names, above rowBits of row
}

const rowBits = 44

// question is a call whose inputs have not been seen before.
type question struct {
	dependency      int
	inputs, outputs digest
}

func newLedger(r *rules, keep int) *ledger {
	l := &ledger{
		rules: r, problems: problems{keep: keep, groups: map[cause]*Problem{}}, inRow: map[digest]digest{},
		answers: make([]index[answer], len(r.dependencies)), tallies: make([]tally, len(r.tallied)),
	}
	enough := maxSized + 1
	for s := range r.w.Steps {
		enough = max(enough, int(min(r.w.Gamma(s), 1<<30)))
	}
	for i := range l.tallies {
		l.tallies[i].enough = enough
	}
	if r.need.Runs {
		items := len(r.w.Items)
		l.facts.Runs = &model.Runs{Codes: make([][]uint32, items), Values: make([][]value.Value, items)}
		l.codes = make([]map[value.Value]uint32, items)
		for _, it := range r.inRuns {
			l.facts.Runs.Codes[it], l.codes[it] = []uint32{}, map[value.Value]uint32{}
		}
	}
	return l
}

// enter takes the batch that j has examined, and marks in j.bad the rows that
// contradict earlier ones.
func (l *ledger) enter(j *judge) {
	b := j.batch
	if len(l.names) == 0 || l.names[len(l.names)-1] != b.Name {
		l.names = append(l.names, b.Name)
	}
	for _, broken := range b.Broken {
		l.problems.add(cause{kind: malformed, why: broken.Why, hint: broken.Hint}, Offence{At: Place{b.Name, broken.Row}}, 1)
		l.facts.Skipped++
	}
	if len(b.Rows) == 0 {
		return
	}
	for _, f := range j.found {
		l.problems.add(f.cause, Offence{At: j.place(f.row)}, j.weight(f.row))
	}
	calls := j.calls
	for d := range l.dependencies {
		for range l.dependencies[d].Uses {
			l.answers[d].warm(calls[0].inputs)
			calls = calls[1:]
		}
	}
	for i := range l.tallies {
		l.tallies[i].seen.warm(j.folds[i])
	}
	for row := range b.Rows {
		if j.bad[row] || !l.consistent(j, row) {
			j.bad[row] = true
			l.facts.Skipped += j.weight(row)
			continue
		}
		l.facts.Rows += j.weight(row)
		for _, q := range l.fresh {
			l.answers[q.dependency].add(q.inputs, answer{q.outputs, uint64(len(l.names)-1)<<rowBits | uint64(b.Rows[row])%(1<<rowBits)})
		}
		for i := range l.tallies {
			l.tallies[i].add(j, i, row)
		}
		if len(l.facts.Sample) < l.need.Sample {
			l.sample(j, row)
		}
		if l.need.Runs {
			l.keepRun(j, row)
		}
	}
}

func (j *judge) place(row int) Place { return Place{j.batch.Name, j.batch.Rows[row]} }

func (j *judge) weight(row int) int64 {
	if len(j.batch.Weights) == 0 {
		return 1
	}
	return j.batch.Weights[row]
}

// consistent reports whether every step gives in a row what it gave before for
// the same inputs. It leaves the calls that are new in l.fresh.
func (l *ledger) consistent(j *judge, row int) bool {
	l.fresh = l.fresh[:0]
	good, next := true, 0
	for d := range l.dependencies {
		uses := len(l.dependencies[d].Uses)
		if uses > 1 {
			clear(l.inRow)
		}
		for use := range uses {
			inputs, outputs := j.calls[next].inputs[row], j.calls[next].outputs[row]
			next++
			var against Place
			if before := l.answers[d].find(inputs); before != nil {
				if before.outputs == outputs {
					continue
				}
				against = Place{l.names[before.place>>rowBits], int64(before.place % (1 << rowBits))}
			} else if here, asked := l.askedInRow(uses, inputs, outputs); !asked {
				l.fresh = append(l.fresh, question{d, inputs, outputs})
				continue
			} else if here == outputs {
				continue
			} else {
				against = j.place(row)
			}
			good = false
			l.problems.add(cause{kind: twoOutputs, index: d, use: use}, Offence{j.place(row), against}, j.weight(row))
		}
	}
	return good
}

// askedInRow returns what another place in this row gave for the inputs, if one had them.
func (l *ledger) askedInRow(uses int, inputs, outputs digest) (before digest, asked bool) {
	if uses > 1 {
		if before, asked = l.inRow[inputs]; !asked {
			l.inRow[inputs] = outputs
		}
	}
	return before, asked
}

func (l *ledger) sample(j *judge, row int) {
	values := make([]value.Value, len(j.columns))
	for it := range j.columns {
		if c := &j.columns[it]; c.read {
			values[it] = own(c.at(row))
		} else if c.sampled {
			v, _ := c.value(j.batch.Columns[c.column].Cell(row).Text, j.style)
			values[it] = own(v)
		}
	}
	l.facts.Sample = append(l.facts.Sample, values)
}

func (l *ledger) keepRun(j *judge, row int) {
	runs := l.facts.Runs
	if run := l.runs.find(j.runs[row]); run != nil {
		runs.Weight[*run] += j.weight(row)
		return
	}
	l.runs.add(j.runs[row], uint32(runs.Len()))
	runs.Row, runs.Weight = append(runs.Row, j.batch.Rows[row]), append(runs.Weight, j.weight(row))
	for _, it := range l.inRuns {
		v := j.columns[it].at(row)
		code, ok := l.codes[it][v]
		if !ok {
			v, code = own(v), uint32(len(runs.Values[it]))
			l.codes[it][v], runs.Values[it] = code, append(runs.Values[it], v)
		}
		runs.Codes[it] = append(runs.Codes[it], code)
	}
}
