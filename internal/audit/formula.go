package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/solver/sat"
)

// formula is the worlds of one group of classes, for a SAT solver. It has a
// variable for each value of each hidden cell, and for each value of each table entry.
type formula struct {
	p       *part
	s       *sat.Solver
	classes []int32
	cells   [][]set     // by class of the group, then slot; open if left out
	first   [][]sat.Lit // the variable of each set's first member; the others follow
	entries map[*table]*entries
	truth   sat.Lit

	// To fit in memory a formula may leave values out, or conditions.
	sound    bool // every model is a world
	complete bool // every world is a model

	clause []sat.Lit
	row    []code
}

// entries is the inputs of one table that the formula mentions.
type entries struct {
	keys *tuples
	of   []entry
}

// entry has a variable for each output that a table may give one input.
type entry struct {
	values  map[code]sat.Lit
	any     sat.Lit // holds if one of values does
	base    code    // its value in the base world, or -1
	hasBase bool    // values has it
}

// newFormula returns the widest formula for a side that fits, or nil.
func (p *part) newFormula(classes []int32, which side) *formula {
	for _, width := range widths {
		f := &formula{p: p, classes: classes, row: make([]code, len(p.columns)), entries: map[*table]*entries{},
			sound: which == lower, complete: which == upper || p.exact}
		if f.fit(which, width) && f.encode(width) {
			return f
		}
	}
	return nil
}

// fit chooses the sets, with at most width values to choose from in each, and
// reports whether the formula will be small enough.
func (f *formula) fit(which side, width int64) bool {
	p := f.p
	var size value.Count
	for _, class := range f.classes {
		cells := slices.Clone(p.filter(which).of(class))
		narrowed := false
		for slot := range p.hidden {
			if which == lower && cells[slot] == anything && p.columns[slot].continuous {
				cells[slot] = p.choices(slot, anything)
				narrowed = true
			}
			switch {
			case p.size(cells[slot]) <= width:
			case which == upper:
				cells[slot] = anything
			case !p.derived(slot) && width <= 256:
				cells[slot] = p.window(cells[slot], p.row(class)[slot], width)
				narrowed = true
			}
		}
		if narrowed {
			f.complete = false
			p.filter(which).narrow(cells)
		}
		for _, x := range cells[:len(p.hidden)] {
			if x != anything || which == lower {
				size += 3 * value.Count(p.size(x))
			}
			size = min(size, value.Many)
		}
		for _, con := range p.constraints {
			n := p.product(cells, con.ins)
			switch {
			case f.drops(con, cells, width):
			case f.computes(con):
				size += n
			case n <= eagerKeys:
				size += n.Times(value.Count(p.size(cells[con.out])))
			}
			size = min(size, value.Many)
		}
		f.cells = append(f.cells, cells)
		if size > value.Count(maxClauses) || p.stopped() {
			return false
		}
	}
	return true
}

// derived reports whether a public step gives a slot its value.
func (p *part) derived(slot int) bool {
	return slices.ContainsFunc(p.constraints, func(con *constraint) bool {
		return con.out == slot && con.kind != private
	})
}

// window returns the n members of x nearest to k.
func (p *part) window(x set, k code, n int64) set {
	centre, _ := p.place(x, k)
	codes := make([]code, n)
	for i := range codes {
		codes[i] = p.near(x, centre, int64(i))
	}
	return p.setOf(codes, x)
}

// computes reports whether the formula follows a constraint's function, rather than a table.
func (f *formula) computes(con *constraint) bool {
	return con.kind == known || con.kind != private && f.sound
}

// drops reports whether a formula for an upper bound leaves a constraint out of a row.
func (f *formula) drops(con *constraint, cells []set, width int64) bool {
	switch {
	case f.sound:
		return false
	case con.kind == approximate || con.kind == acrossRows || f.loose(con, cells):
		return true
	}
	return con.kind == known && f.p.product(cells, con.ins) > value.Count(width*width)
}

// loose reports whether one of the cells of a constraint is left out of the formula.
func (f *formula) loose(con *constraint, cells []set) bool {
	return cells[con.out] == anything ||
		slices.ContainsFunc(con.ins, func(slot int) bool { return cells[slot] == anything })
}

// encode states the conditions: a clause for each input of each public step, and
// for each input and output of each private one, in every row.
func (f *formula) encode(width int64) bool {
	p := f.p
	f.s = sat.New()
	f.truth = f.s.NewVar()
	f.s.Add(f.truth)
	for i, cells := range f.cells {
		f.first = append(f.first, make([]sat.Lit, len(p.hidden)))
		for slot, x := range cells[:len(p.hidden)] {
			if x >= 0 || x == anything {
				continue
			}
			f.clause = f.clause[:0]
			for range p.size(x) {
				f.clause = append(f.clause, f.s.NewVar())
			}
			f.s.ExactlyOne(f.clause...)
			if x != none {
				f.first[i][slot] = f.clause[0]
			}
			l := f.is(i, slot, p.row(f.classes[i])[slot])
			if p.hasBase && l != -f.truth {
				f.s.Prefer(l)
			}
		}
		for _, con := range p.constraints {
			if f.drops(con, cells, width) || !f.computes(con) && p.product(cells, con.ins) > eagerKeys {
				continue
			}
			for range p.each(cells, con.ins, f.row) {
				if p.stopped() {
					return false
				}
				unless := f.otherInputs(i, con, f.row)
				if !f.computes(con) {
					f.bindToTable(i, con, p.keyOf(con, f.row), unless)
				} else if k, ok := p.apply(con, f.row, cells[con.out]); ok {
					f.add(unless, f.is(i, con.out, k))
				} else {
					f.add(unless)
				}
			}
		}
	}
	return true
}

// is returns the literal for "this cell of row i has value k".
func (f *formula) is(i, slot int, k code) sat.Lit {
	x := f.cells[i][slot]
	switch at, ok := f.p.place(x, k); {
	case !ok:
		return -f.truth
	case x >= 0 || x == anything:
		return f.truth
	default:
		return f.first[i][slot] + sat.Lit(at)
	}
}

// otherInputs returns a clause for "row i does not give the constraint these inputs".
func (f *formula) otherInputs(i int, con *constraint, row []code) []sat.Lit {
	f.clause = f.clause[:0]
	for _, slot := range con.ins {
		lit := f.is(i, slot, row[slot])
		if lit != f.truth {
			f.clause = append(f.clause, -lit)
		}
	}
	return f.clause
}

// add adds a clause with some more literals, of which it drops those that are constant.
func (f *formula) add(clause []sat.Lit, more ...sat.Lit) {
	for _, lit := range more {
		if lit == f.truth {
			return
		} else if lit != -f.truth {
			clause = append(clause, lit)
		}
	}
	f.s.Add(clause...)
}

// bindToTable makes row i's output the table's entry for a key, unless a clause holds.
func (f *formula) bindToTable(i int, con *constraint, key []code, unless []sat.Lit) {
	e := f.entry(con.table, key)
	x := f.cells[i][con.out]
	for n := range f.p.size(x) {
		k := f.p.nth(x, n)
		f.add(unless, -f.is(i, con.out, k), f.holds(e, f.p.common(con, con.out, k)))
	}
}

func (f *formula) entry(t *table, key []code) *entry {
	es := f.entries[t]
	if es == nil {
		es = &entries{keys: newTuples(len(key))}
		f.entries[t] = es
	}
	id, fresh := es.keys.add(key)
	if fresh {
		e := entry{values: map[code]sat.Lit{}, base: -1}
		at := t.keys.find(key)
		if at >= 0 && t.rows[at] > 0 {
			e.base = t.value[at]
		}
		es.of = append(es.of, e)
	}
	return &es.of[id]
}

// holds returns the literal for "the entry has this value". Three clauses for each
// value, in the ladder encoding, allow the entry at most one value.
func (f *formula) holds(e *entry, k code) sat.Lit {
	if lit, ok := e.values[k]; ok {
		return lit
	}
	lit := f.s.NewVar()
	any := lit
	if e.any != 0 {
		any = f.s.NewVar()
		f.s.Add(-e.any, -lit)
		f.s.Add(-e.any, any)
		f.s.Add(-lit, any)
	}
	if k == e.base {
		e.hasBase = true
		f.s.Prefer(lit)
	}
	if e.hasBase {
		f.s.Prefer(any)
	}
	e.values[k] = lit
	e.any = any
	return lit
}

// solve looks for a model in which every private step is a function, and returns
// its rows.
func (f *formula) solve(conflicts int64, assumptions ...sat.Lit) (sat.Status, []code) {
	for f.s.Stats().Clauses <= 2*maxClauses && !f.p.spend(int64(len(f.cells)*len(f.row))) {
		f.s.SetBudget(min(conflicts, 1+f.p.left/workPerConflict))
		before := f.s.Stats().Propagations
		status := f.s.Solve(f.p.ctx, assumptions...)
		f.p.spend((f.s.Stats().Propagations - before) / 2)
		if status != sat.Sat {
			return status, nil
		}
		rows := f.model()
		if !f.repair(rows) {
			return sat.Sat, rows
		}
	}
	return sat.Unknown, nil
}

// model returns the rows of the solver's last model.
func (f *formula) model() []code {
	rows := make([]code, 0, len(f.cells)*len(f.row))
	for i, cells := range f.cells {
		for slot, x := range cells {
			var n int64
			for x < anything && !f.s.Value(f.first[i][slot]+sat.Lit(n)) {
				n++
			}
			rows = append(rows, f.p.nth(x, n))
		}
	}
	return rows
}

// repair finds the rows of a model that give one input two outputs, and binds them to the table so that
// the next model cannot. It reports whether there were any.
func (f *formula) repair(rows []code) (broken bool) {
	p := f.p
	width := len(f.row)
	type user struct {
		i    int
		con  *constraint
		tied bool
	}
	for _, t := range p.tables {
		if f.computes(t.constraints[0]) {
			continue
		}
		keys := newTuples(t.keys.width)
		users := []user{}
		for i, cells := range f.cells {
			row := rows[i*width:][:width]
			for _, con := range t.constraints {
				if f.loose(con, cells) {
					continue
				}
				id, fresh := keys.add(p.keyOf(con, row))
				if fresh {
					users = append(users, user{i: i, con: con})
				}
				u := &users[id]
				earlier := rows[u.i*width:][:width]
				if p.common(u.con, u.con.out, earlier[u.con.out]) == p.common(con, con.out, row[con.out]) {
					continue
				}
				broken = true
				if f.s.Stats().Clauses > 2*maxClauses {
					return true
				}
				f.bindToTable(i, con, keys.at(id), f.otherInputs(i, con, row))
				if !u.tied {
					u.tied = true
					f.bindToTable(u.i, u.con, keys.at(id), f.otherInputs(u.i, u.con, earlier))
				}
			}
		}
	}
	return broken
}
