package audit

import (
	"slices"
)

// replayer finds worlds that are close to a first world, the base. It takes out the rows that run one
// input, gives the step another output for that input, and fills those rows in again by backtracking.
// All other rows stay as they are.
//
// A row is "in place" while the tables of the private steps hold its calls. A new row must agree with
// every row that is in place.
type replayer struct {
	order     []move
	running   lists          // by input: the uses that run it in the base
	reordered map[int32]bool // the buckets that variedFirst has sorted
	triedBase bool           // findBase has been called

	attempt  attempt
	cursors  []cursor // by move
	allowed  []set    // by slot: the values that the row being filled may have
	classes  []int32
	rows     []code
	entries  []int32 // by row of rows, then constraint: the table entry that it holds
	steps    int     // left for the row being filled
	cutShort bool    // a search ended before it had tried everything
}

// move gives one slot its value: by a constraint, or freely for an input of the workflow.
type move struct {
	slot int
	by   *constraint
}

func (m move) private() bool { return m.by != nil && m.by.kind == private }

// schedule orders the constraints so that each check comes as soon as it can.
func (p *part) schedule() {
	ready := make([]bool, len(p.columns))
	waits := func(slot int) bool { return p.isHidden(slot) && !ready[slot] }
	for left := slices.Clone(p.constraints); len(left) > 0; {
		i := slices.IndexFunc(left, func(con *constraint) bool {
			return !slices.ContainsFunc(con.ins, waits) && (con.kind != private || !p.isHidden(con.out))
		})
		con := left[max(i, 0)]
		left = slices.Delete(left, max(i, 0), max(i, 0)+1)
		for _, slot := range con.ins {
			if waits(slot) {
				ready[slot] = true
				p.order = append(p.order, move{slot: slot})
			}
		}
		ready[con.out] = true
		p.order = append(p.order, move{slot: con.out, by: con})
	}
	p.cursors = make([]cursor, len(p.order))
}

// findBase finds the base world, and reports whether there is one to start from.
// The owner has it in the runs; an outsider must search for it.
func (p *part) findBase() bool {
	if p.triedBase {
		return p.hasBase
	}
	p.triedBase = true
	if p.acrossRows {
		return false
	}
	p.schedule()
	all := make([]int32, len(p.first))
	for class := range all {
		all[class] = int32(class)
	}
	if p.hasHiddenCells {
		p.put(all, 1)
	} else {
		p.seedBase()
		p.findGroups()
		for group := range int32(len(p.formulas)) {
			if !p.findGroupBase(group) {
				return false
			}
		}
	}
	p.addCandidates(p.base)
	p.hasBase = true
	p.sendWorld(all, p.base)
	p.worldRuns = nil
	p.worldCells = nil
	runs := make([]int32, len(p.first)*len(p.audited))
	for u := range runs {
		class, constraints := p.use(int32(u))
		runs[u] = p.keys.find(p.keyOf(constraints[0], p.row(class)))
	}
	p.running = listBy(runs, len(p.inputs))
	return true
}

// findGroupBase finds base rows for one group of classes: one at a time if that works, and else by SAT.
func (p *part) findGroupBase(group int32) bool {
	classes := p.groups.of(group)
	p.clear()
	for _, class := range classes {
		if !p.fill(class, p.filter(lower).of(class), 1<<12) {
			break
		}
	}
	rows := p.rows
	if len(p.classes) < len(classes) {
		p.clear()
		rows = p.anyWorld(group)
		if rows == nil {
			return false
		}
		defer p.put(classes, 1)
	}
	for i, class := range classes {
		copy(p.row(class), rows[i*len(p.columns):])
	}
	p.classes = p.classes[:0]
	p.rows = p.rows[:0]
	p.entries = p.entries[:0]
	return true
}

// put adds the base rows of some classes to the tables, or with -1 takes them out.
func (p *part) put(classes []int32, sign int32) {
	for _, class := range classes {
		row := p.row(class)
		for _, con := range p.constraints {
			if con.kind == private {
				id := con.table.entry(p.keyOf(con, row))
				con.table.value[id] = p.common(con, con.out, row[con.out])
				con.table.rows[id] += sign
			}
		}
	}
}

// fill looks for a row of a class, within the given sets, that agrees with the
// rows in place. If it finds one within the given steps, that row is in place until clear.
func (p *part) fill(class int32, cells []set, steps int) bool {
	rows := len(p.rows)
	entries := len(p.entries)
	p.rows = append(p.rows, p.row(class)...)
	p.entries = slices.Grow(p.entries, len(p.order))[:entries+len(p.order)]
	p.steps = steps + len(p.order)
	if p.assign(p.row(class), cells, p.rows[rows:], p.entries[entries:]) {
		p.classes = append(p.classes, class)
		return true
	}
	p.rows = p.rows[:rows]
	p.entries = p.entries[:entries]
	return false
}

// cursor is how far a move has got through its values.
type cursor struct {
	values       set
	centre, next int64
}

// assign makes every move by backtracking, trying the values nearest to the base row's first.
// It reports whether that completes the row.
func (p *part) assign(base []code, cells []set, row []code, entries []int32) bool {
	forwards := true
	for i := 0; i >= 0; {
		if i == len(p.order) {
			return true
		}
		m := p.order[i]
		at := &p.cursors[i]
		if forwards {
			*at = cursor{values: p.valuesFor(m, cells[m.slot], row, &entries[i])}
			at.centre, _ = p.place(at.values, base[m.slot])
		}
		forwards = at.next < p.size(at.values) && p.steps >= 0
		switch {
		case forwards:
			row[m.slot] = p.near(at.values, at.centre, at.next)
			at.next++
			if m.private() {
				m.by.table.value[entries[i]] = p.common(m.by, m.slot, row[m.slot])
			}
			i++
		case m.private():
			m.by.table.rows[entries[i]]--
			i--
		default:
			i--
		}
	}
	return false
}

// valuesFor returns those of the allowed values that a move may give its slot, after the moves before it.
// For a private step it also takes the table's entry for the row's inputs, and notes that in entry.
func (p *part) valuesFor(m move, allowed set, row []code, entry *int32) set {
	p.steps--
	if p.steps < 0 || p.stopped() || len(p.columns[m.slot].added) > 2*maxAdded {
		p.cutShort = true
		p.steps = -1
	}
	var k code
	var ok bool
	switch {
	case m.by == nil:
		return p.choices(m.slot, allowed)
	case m.private():
		t := m.by.table
		*entry = t.entry(p.keyOf(m.by, row))
		t.rows[*entry]++
		if t.rows[*entry] == 1 {
			return p.choices(m.slot, allowed)
		}
		k, ok = p.local(m.by, m.slot, t.value[*entry])
	default:
		k, ok = p.apply(m.by, row, allowed)
	}
	if !ok || !p.has(allowed, k) {
		return none
	}
	return set(k)
}

// clear takes out the rows that fill put in place.
func (p *part) clear() {
	for i, id := range p.entries {
		m := p.order[i%len(p.order)]
		if m.private() {
			m.by.table.rows[id]--
		}
	}
	p.classes = p.classes[:0]
	p.rows = p.rows[:0]
	p.entries = p.entries[:0]
}

// independentRows reports whether classes meet only in the audited step, on inputs that
// are visible. Replay then finds every candidate that there is.
func (p *part) independentRows() bool {
	return !p.hiddenInput && len(p.audited) == 1 && len(p.tables) == len(p.ports)
}

// replay looks for candidates of an input until they amount to need, or has had the
// given number of failures. Filling in one row may take the given number of steps.
func (p *part) replay(id int32, need float64, failures int64, steps int) {
	in := &p.inputs[id]
	if in.wildcard || !p.findBase() || p.reached(id, in.attainable) {
		return
	}
	if p.spans == nil && need > mostCounted && p.hasLargeOutput() {
		need = min(need, p.demand.Required())
	}
	var affected []int32
	for _, u := range p.running.of(id) {
		class, _ := p.use(u)
		affected = append(affected, class)
	}
	affected = slices.Compact(affected)
	in.avoided = in.avoided || len(affected) == 0
	p.put(affected, -1)
	defer p.put(affected, 1)

	uses := p.running.of(id)
	if p.hiddenInput {
		uses = p.variedFirst(in.bucket)
	} else {
		uses = uses[:1]
	}
	p.cutShort = false
	t := &p.attempt
	*t = attempt{p: p, id: id, affected: affected, need: need, steps: steps, allowed: t.allowed, row: t.row}
	for _, u := range uses {
		if p.reached(id, need) || failures <= 0 || p.stopped() {
			return
		}
		share := failures
		if len(uses) > 1 {
			share = 1 + failures/4
		}
		t.failures = share
		t.run(u)
		failures -= 1 + share - t.failures
	}
	if p.independentRows() && p.exact && !p.cutShort {
		p.exhausted(id)
	}
}

// outOfMemory reports whether the search has used the memory that it may.
func (p *part) outOfMemory() bool {
	return p.tooManyCandidates() ||
		slices.ContainsFunc(p.tables, func(t *table) bool { return t.keys.n > p.mostCandidates() })
}

// variedFirst returns a bucket's uses with those of different outputs first, as they are
// the likeliest to bring a new candidate.
func (p *part) variedFirst(bucket int32) []int32 {
	uses := p.buckets.of(bucket)
	if p.reordered[bucket] || len(uses) < 3 {
		return uses
	}
	if p.reordered == nil {
		p.reordered = map[int32]bool{}
	}
	p.reordered[bucket] = true
	outputs := newTuples(1 + len(p.ports))
	rank := make([]int32, len(uses))
	var times []int32
	for i, u := range uses {
		class, constraints := p.use(u)
		id, fresh := outputs.add(p.candidate(0, constraints, p.row(class)))
		if fresh {
			times = append(times, 0)
		}
		rank[i] = times[id]
		times[id]++
	}
	before := slices.Clone(uses)
	for i, from := range listBy(rank, len(uses)).members {
		uses[i] = before[from]
	}
	return uses
}
