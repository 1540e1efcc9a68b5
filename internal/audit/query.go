package audit

import (
	"slices"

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
}

type built struct {
	*formula // nil if too large
	tried    bool
}

func (p *part) findGroups() {
	if p.groupOf != nil {
		return
	}
	parent := make([]int32, len(p.first))
	for class := range parent {
		parent[class] = int32(class)
	}
	root := func(class int32) int32 {
		for parent[class] != class {
			parent[class], class = parent[parent[class]], parent[parent[class]]
		}
		return class
	}
	for _, t := range p.tables {
		bucketOf, count := p.bucketsOf(t)
		first := make([]int32, 0, count)
		for u, bucket := range bucketOf {
			class := int32(u / len(t.links))
			if int(bucket) == len(first) {
				first = append(first, class)
			}
			a := root(class)
			b := root(first[bucket])
			parent[max(a, b)] = min(a, b)
		}
	}
	p.groupOf = make([]int32, len(parent))
	count := 0
	for class := range int32(len(parent)) {
		r := root(class)
		if r != class {
			p.groupOf[class] = p.groupOf[r]
		} else {
			p.groupOf[class] = int32(count)
			count++
		}
	}
	p.groups = listBy(p.groupOf, count)
	p.formulas = make([][2]built, count)
}

func (p *part) formula(group int32, which side) *formula {
	b := &p.formulas[group][which]
	if !b.tried {
		if p.clauses > maxClauses {
			clear(p.formulas)
			p.clauses = 0
		}
		*b = (built{formula: p.newFormula(p.groups.of(group), which), tried: true})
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

// solve counts an input's candidates until it has need of them, or all. Each call
// of the solver may take so many conflicts.
func (p *part) solve(id int32, need value.Count, conflicts int64) {
	in := &p.inputs[id]
	if in.vague {
		return
	}
	p.findGroups()
	class, _ := p.use(p.buckets.of(in.bucket)[0])
	for _, which := range []side{lower, upper} {
		least, most := p.bounds(id)
		if in.found > 0 && least >= min(need, most) || which == lower && !p.ground() {
			continue
		}
		f := p.formula(p.groupOf[class], which)
		if f == nil {
			continue
		}
		if p.o.Lenient && p.hiddenInput && !in.avoided && !in.forced {
			f.avoid(id, conflicts)
		}
		if !in.avoided || !p.o.Lenient || in.found == 0 {
			f.count(id, need, conflicts)
		}
		if f.complete {
			return
		}
	}
}

// runner is a use that may run the input in question.
type runner struct {
	i      int
	links  []*link
	unless []sat.Lit // a clause that holds if it does not
}

func (f *formula) runners(id int32) (runners []runner) {
	p := f.p
	key := f.p.keys.at(id)
	for _, u := range p.buckets.of(p.inputs[id].bucket) {
		class, links := p.use(u)
		i, _ := slices.BinarySearch(f.classes, class)
		if !p.canRun(links[0], f.cells[i], key) {
			continue
		}
		for j, slot := range links[0].ins {
			f.row[slot], _ = p.local(links[0], slot, key[j])
		}
		runners = append(runners, runner{i: i, links: links, unless: slices.Clone(f.unless(i, links[0], f.row))})
	}
	return runners
}

// avoid asks whether some world does not run an input at all.
func (f *formula) avoid(id int32, conflicts int64) {
	asking := f.s.NewVar()
	defer f.s.Add(-asking)
	for _, r := range f.runners(id) {
		if !slices.ContainsFunc(r.links[0].ins, func(slot int) bool { return f.cells[r.i][slot] == open }) {
			f.add(r.unless, -asking)
		}
	}
	status, _ := f.solve(conflicts, asking)
	in := &f.p.inputs[id]
	in.avoided = status == sat.Sat && f.sound
	in.forced = status == sat.Unsat && f.complete
}

// count asks for worlds that run an input and get an output not yet known.
func (f *formula) count(id int32, need value.Count, conflicts int64) {
	p := f.p
	in := &f.p.inputs[id]
	key := f.p.keys.at(id)
	runners := f.runners(id)
	asking := f.s.NewVar()
	defer f.s.Add(-asking)
	chosen := []sat.Lit{-asking}
	for _, r := range runners {
		runs := f.s.NewVar()
		chosen = append(chosen, runs)
		for _, lit := range r.unless {
			f.s.Add(-runs, -lit)
		}
		for _, l := range r.links {
			if f.cells[r.i][l.out] == open || f.s.Stats().Clauses > 2*maxClauses {
				return
			}
			f.tie(r.i, l, key, []sat.Lit{-runs})
		}
	}
	f.s.Add(chosen...)

	var excluded value.Count
	exclude := func(output []code) {
		excluded++
		clause := []sat.Lit{-asking}
		for port, l := range p.asked[0] {
			clause = append(clause, -f.holds(f.entry(l.table, key), output[port]))
		}
		f.s.Add(clause...)
	}
	for c := in.latest; c >= 0; c = p.previous[c] {
		exclude(p.foundAt(c)[1:])
	}
	for in.found < min(need, in.most) && (f.sound || excluded < min(need, in.most)) && !p.full() {
		status, rows := f.solve(conflicts, asking)
		if status == sat.Unsat && f.complete {
			in.most = min(in.most, excluded)
		}
		if status != sat.Sat {
			return
		}
		r := runners[slices.IndexFunc(chosen[1:], f.s.Value)]
		var output []code
		for _, l := range r.links {
			output = append(output, p.common(l, l.out, rows[r.i*len(f.row)+l.out]))
		}
		exclude(output)
		if f.sound {
			f.credit(rows)
		}
	}
}

// credit counts the rows in which a model differs from the base.
func (f *formula) credit(rows []code) {
	var classes []int32
	changed := rows[:0]
	for i, class := range f.classes {
		row := rows[i*len(f.row):][:len(f.row)]
		if !slices.Equal(row, f.p.row(class)) {
			classes = append(classes, class)
			changed = append(changed, row...)
		}
	}
	f.p.creditWorld(classes, changed)
}
