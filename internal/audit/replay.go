package audit

import (
	"iter"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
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

	allowed  []set // by slot: the values that the row being filled may have
	classes  []int32
	rows     []code
	entries  []int32 // by row of rows, then constraint: the table entry that it holds
	steps    int     // left for the row being filled
	cutShort bool    // a search ended before it had tried everything
}

// move gives one slot its value: by a constraint, or freely for an input of the workflow.
type move struct {
	slot int
	link *constraint
}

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
		p.order = append(p.order, move{slot: con.out, link: con})
	}
}

// findBase finds the base world, and reports whether there is one to start from.
// The owner has it in the runs; an outsider must search for it.
func (p *part) findBase() bool {
	if p.triedBase {
		return p.hasBase
	}
	p.triedBase = true
	p.schedule()
	all := make([]int32, len(p.first))
	for class := range all {
		all[class] = int32(class)
	}
	if p.hasHiddenCells {
		p.put(all, 1)
	} else {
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
	if p.assign(0, p.row(class), cells, p.rows[rows:], p.entries[entries:]) {
		p.classes = append(p.classes, class)
		return true
	}
	p.rows = p.rows[:rows]
	p.entries = p.entries[:entries]
	return false
}

// assign makes move i and those after it, trying the values nearest to the base row's first.
// It reports whether that completes the row.
func (p *part) assign(i int, base []code, cells []set, row []code, entries []int32) bool {
	if i == len(p.order) {
		return true
	}
	m := p.order[i]
	p.steps--
	if p.steps < 0 || p.stopped() || len(p.columns[m.slot].added) > 2*maxAdded {
		p.cutShort = true
		p.steps = -1
		return false
	}
	con := m.link
	allowed := cells[m.slot]
	if con != nil && con.kind != private {
		k, ok := p.apply(con, row)
		row[m.slot] = k
		return ok && p.has(allowed, k) && p.assign(i+1, base, cells, row, entries)
	}
	if con != nil {
		entries[i] = con.table.entry(p.keyOf(con, row))
		con.table.rows[entries[i]]++
		if con.table.rows[entries[i]] > 1 {
			k, ok := p.local(con, m.slot, con.table.value[entries[i]])
			if ok && p.has(allowed, k) {
				allowed = set(k)
			} else {
				allowed = none
			}
		}
	}
	centre, _ := p.place(allowed, base[m.slot])
	for n := int64(0); n < p.size(allowed) && p.steps >= 0; n++ {
		row[m.slot] = p.near(allowed, centre, n)
		if con != nil {
			con.table.value[entries[i]] = p.common(con, m.slot, row[m.slot])
		}
		if p.assign(i+1, base, cells, row, entries) {
			return true
		}
	}
	if con != nil {
		con.table.rows[entries[i]]--
	}
	return false
}

// clear takes out the rows that fill put in place.
func (p *part) clear() {
	for i, id := range p.entries {
		con := p.order[i%len(p.order)].link
		if con != nil && con.kind == private {
			con.table.rows[id]--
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

// replay looks for candidates of an input until it has found need of them, or has had the
// given number of failures. Filling in one row may take the given number of steps.
func (p *part) replay(id int32, need value.Count, failures int64, steps int) {
	in := &p.inputs[id]
	if in.wildcard || !p.findBase() {
		return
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
	for _, u := range uses {
		if in.found >= need || failures <= 0 || p.stopped() {
			return
		}
		share := failures
		if len(uses) > 1 {
			share = 1 + failures/4
		}
		failures -= 1 + p.tryOutputs(id, u, affected, need, share, steps)
	}
	if p.independentRows() && p.exact && !p.cutShort {
		in.most = in.found
	}
}

// tryOutputs makes one use run an input, with each output in turn, and fills the affected
// classes in around it. It returns how often that failed.
func (p *part) tryOutputs(id, u int32, affected []int32, need value.Count, failures int64, steps int) (failed int64) {
	class, constraints := p.use(u)
	filter := p.filter(lower)
	p.allowed = append(p.allowed[:0], filter.of(class)...)
	if !p.canRun(constraints[0], p.allowed, p.keys.at(id)) {
		return 0
	}
	for i, slot := range constraints[0].ins {
		k, ok := p.local(constraints[0], slot, p.keys.at(id)[i])
		p.allowed[slot] = set(k)
		if !ok {
			return 0
		}
	}
	if p.hiddenInput && !filter.narrow(p.allowed) {
		return 0
	}
	if _, ok := slices.BinarySearch(affected, class); !ok {
		p.put([]int32{class}, -1)
		defer p.put([]int32{class}, 1)
	}
	for row := range p.outputsNearBase(constraints, p.allowed, p.row(class)) {
		if p.inputs[id].found >= need || failed >= failures || p.stopped() || p.outOfMemory() {
			p.cutShort = true
			break
		}
		if p.knows(p.candidate(id, constraints, row)) {
			continue
		}
		for _, con := range constraints {
			p.allowed[con.out] = set(row[con.out])
		}
		ok := p.fill(class, p.allowed, steps)
		for i := 0; ok && i < len(affected); i++ {
			ok = affected[i] == class || p.fill(affected[i], filter.of(affected[i]), steps)
		}
		if ok {
			p.addWorld(p.classes, p.rows)
		} else {
			failed++
		}
		p.clear()
	}
	return failed
}

// outOfMemory reports whether the search has used the memory that it may.
func (p *part) outOfMemory() bool {
	return p.tooManyCandidates() ||
		slices.ContainsFunc(p.tables, func(t *table) bool { return t.keys.n > maxCandidates+16*len(p.first) })
}

// outputsNearBase yields rows with every output that the sets allow, in ever larger boxes
// around the base row's.
func (p *part) outputsNearBase(constraints []*constraint, cells []set, base []code) iter.Seq[[]code] {
	return func(yield func([]code) bool) {
		type axis struct {
			values     set
			centre, at int64
		}
		axes := make([]axis, len(constraints))
		longest := int64(0)
		for i, con := range constraints {
			axes[i].values = cells[con.out]
			axes[i].centre, _ = p.place(cells[con.out], base[con.out])
			longest = max(longest, p.size(cells[con.out]))
			if cells[con.out] == none {
				return
			}
		}
		row := slices.Clone(base)
		for inner, outer := int64(0), int64(2); inner < longest; inner, outer = outer, 2*outer {
			for carry := false; !carry; {
				fresh := false
				for i, a := range axes {
					row[constraints[i].out] = p.near(a.values, a.centre, a.at)
					fresh = fresh || a.at >= inner
				}
				if fresh && !yield(row) {
					return
				}
				carry = true
				for i := 0; carry && i < len(axes); i++ {
					axes[i].at = (axes[i].at + 1) % min(outer, p.size(axes[i].values))
					carry = axes[i].at == 0
				}
			}
		}
	}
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
