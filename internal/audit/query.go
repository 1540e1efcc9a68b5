package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/solver/sat"
)

// solver settles by SAT what replay and the runs' own cells leave open.
//
// A group is classes that might give some private step the same input, directly
// or through others. Groups are independent, and each has formulas of its own.
type solver struct {
	groupOf  []int32 // by class
	groups   lists
	formulas [][2]built // by group, then side
	clauses  int        // in all of them

	profiles map[int32][]profile // by bucket
	reaches  map[[2]int32]reach  // by bucket and side, where the input is hidden
}

// built remembers the attempt to build a formula.
type built struct {
	*formula // nil if too large
	tried    bool
}

// findGroups sorts the classes into groups, unless that has been done.
func (p *part) findGroups() {
	if p.groupOf != nil {
		return
	}
	connected := graph.NewSets(len(p.first))
	for _, t := range p.tables {
		bucketOf, count := p.bucketsOf(t)
		firstClass := make([]int, 0, count) // by bucket
		for u, bucket := range bucketOf {
			class := u / len(t.constraints)
			if int(bucket) == len(firstClass) {
				firstClass = append(firstClass, class)
			}
			connected.Union(class, firstClass[bucket])
		}
	}
	p.groupOf = make([]int32, len(connected))
	count := 0
	for class := range connected {
		lowest := connected.Find(class)
		if lowest == class {
			p.groupOf[class] = int32(count)
			count++
		} else {
			p.groupOf[class] = p.groupOf[lowest]
		}
	}
	p.groups = listBy(p.groupOf, count)
	p.formulas = make([][2]built, count)
}

// formula returns a group's formula for one side, or nil if it is too large. Formulas are kept for
// the next question until together they pass maxClauses.
func (p *part) formula(group int32, which side) *formula {
	b := &p.formulas[group][which]
	if !b.tried {
		if p.clauses > maxClauses {
			clear(p.formulas)
			p.clauses = 0
		}
		*b = built{formula: p.newFormula(p.groups.of(group), which), tried: true}
		if b.formula != nil {
			p.clauses += b.s.Stats().Clauses + 256
		}
	}
	return b.formula
}

// anyWorld returns rows for a group's classes, or nil.
func (p *part) anyWorld(group int32) []code {
	f := p.formula(group, lower)
	if f == nil {
		return nil
	}
	_, rows := f.solve(unlimited)
	p.formulas[group][lower] = built{} // the next one will start from this world
	return rows
}

// solve measures an input's candidates by SAT, until they amount to need or there are no more.
// Each call of the solver gives up after the given number of conflicts.
func (p *part) solve(id int32, need float64, conflicts int64) {
	in := &p.inputs[id]
	if in.wildcard {
		return
	}
	p.findGroups()
	if p.findBase() && !p.reached(id, in.attainable) && p.solveSide(id, need, conflicts, lower) {
		return
	}
	if p.upperBudget != nil {
		defer func(usual *budget) { p.budget = usual }(p.budget)
		p.budget = p.upperBudget
	}
	if p.left >= 0 {
		p.solveSide(id, need, conflicts, upper)
	}
}

// solveSide is solve with one side's formula. It reports whether the other side has nothing to add.
func (p *part) solveSide(id int32, need float64, conflicts int64, which side) bool {
	in := &p.inputs[id]
	known := p.bounds(id)
	if in.runs() && known.least >= min(need, known.most) {
		return true
	}
	class, _ := p.use(p.buckets.of(in.bucket)[0])
	f := p.formula(p.groupOf[class], which)
	if f == nil {
		return false
	}
	if p.o.Lenient && p.hiddenInput && !in.avoided && !in.forced {
		f.avoid(id, conflicts)
	}
	switch {
	case in.avoided && p.o.Lenient && in.found > 0:
	case p.spans != nil:
		f.widen(id, need, conflicts)
	default:
		f.count(id, value.Count(need), conflicts)
	}
	return f.complete
}

// caller is a use that may run the input in question.
type caller struct {
	i           int // its row in the formula
	constraints []*constraint
	otherInputs []sat.Lit // a clause that holds if it does not
}

// callers returns the uses whose cells allow them to run an input.
func (f *formula) callers(id int32) (callers []caller) {
	p := f.p
	key := f.p.keys.at(id)
	for _, u := range p.buckets.of(p.inputs[id].bucket) {
		class, constraints := p.use(u)
		i, _ := slices.BinarySearch(f.classes, class)
		if !p.canRun(constraints[0], f.cells[i], key) {
			continue
		}
		for j, slot := range constraints[0].ins {
			f.row[slot], _ = p.local(constraints[0], slot, key[j])
		}
		callers = append(callers, caller{
			i:           i,
			constraints: constraints,
			otherInputs: slices.Clone(f.otherInputs(i, constraints[0], f.row)),
		})
	}
	return callers
}

// avoid asks whether some world does not run an input at all.
func (f *formula) avoid(id int32, conflicts int64) {
	asking := f.s.NewVar()
	defer f.s.Add(-asking)
	for _, r := range f.callers(id) {
		if !slices.ContainsFunc(r.constraints[0].ins, func(slot int) bool { return f.cells[r.i][slot] == anything }) {
			f.add(r.otherInputs, -asking)
		}
	}
	status, _ := f.solve(conflicts, asking)
	in := &f.p.inputs[id]
	in.avoided = status == sat.Sat && f.sound
	in.forced = status == sat.Unsat && f.complete
}

// question asks a formula for models that run one input. Its clauses hold only while asking is assumed.
type question struct {
	f       *formula
	key     []code // the input
	asking  sat.Lit
	callers []caller
	chosen  []sat.Lit // by caller: it runs the input
}

// newQuestion reports false if the formula cannot tell the input's outputs apart. Either way, the
// question must be closed.
func (f *formula) newQuestion(id int32) (*question, bool) {
	p := f.p
	q := &question{f: f, key: p.keys.at(id), asking: f.s.NewVar(), callers: f.callers(id)}
	for _, r := range q.callers {
		runs := f.s.NewVar()
		q.chosen = append(q.chosen, runs)
		for _, lit := range r.otherInputs {
			f.s.Add(-runs, -lit)
		}
		for i, con := range r.constraints {
			if f.cells[r.i][con.out] == anything || f.s.Stats().Clauses > 2*maxClauses {
				return q, false
			}
			f.bindToTable(r.i, con, q.key, []sat.Lit{-runs})
			if !slices.Contains(p.public, con.port) {
				continue
			}
			isEmpty := f.is(r.i, con.out, p.columns[con.out].emptyCode())
			if p.wantsEmpty(id, i) {
				f.add([]sat.Lit{-runs}, isEmpty)
			} else if p.columns[con.out].emptyCode() >= 0 {
				f.add([]sat.Lit{-runs}, -isEmpty)
			}
		}
	}
	f.s.Add(append([]sat.Lit{-q.asking}, q.chosen...)...)
	return q, true
}

func (q *question) close() { q.f.s.Add(-q.asking) }

// exclude rules out an output, which is in common codes.
func (q *question) exclude(output []code) {
	f := q.f
	clause := []sat.Lit{-q.asking}
	for port, con := range f.p.audited[0] {
		clause = append(clause, -f.holds(f.entry(con.table, q.key), output[port]))
	}
	f.s.Add(clause...)
}

// next looks for a model, and returns the input's output in it. If the model is a world, it counts.
func (q *question) next(conflicts int64) (status sat.Status, output []code) {
	f := q.f
	status, rows := f.solve(conflicts, q.asking)
	if status != sat.Sat {
		return status, nil
	}
	r := q.callers[slices.IndexFunc(q.chosen, f.s.Value)]
	for _, con := range r.constraints {
		output = append(output, f.p.common(con, con.out, rows[r.i*len(f.row)+con.out]))
	}
	if f.sound {
		f.addModel(rows)
	}
	return status, output
}

// count asks for worlds that run an input and get an output not yet known.
func (f *formula) count(id int32, need value.Count, conflicts int64) {
	p := f.p
	in := &p.inputs[id]
	q, ok := f.newQuestion(id)
	defer q.close()
	if !ok {
		return
	}
	var excluded value.Count
	for c := in.latest; c >= 0; c = p.previous[c] {
		q.exclude(p.foundAt(c)[1:])
		excluded++
	}
	for in.found < min(need, in.most) && (f.sound || excluded < min(need, in.most)) && !p.tooManyCandidates() {
		status, output := q.next(conflicts)
		if status == sat.Unsat && f.complete {
			in.most = min(in.most, excluded)
		}
		if status != sat.Sat {
			return
		}
		q.exclude(output)
		excluded++
	}
}

// addModel counts the rows in which a model differs from the base.
func (f *formula) addModel(rows []code) {
	var classes []int32
	changed := rows[:0]
	for i, class := range f.classes {
		row := rows[i*len(f.row):][:len(f.row)]
		if !slices.Equal(row, f.p.row(class)) {
			classes = append(classes, class)
			changed = append(changed, row...)
		}
	}
	f.p.addWorld(classes, changed)
}
