package audit

import (
	"iter"
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// replayer finds worlds close to the base: it takes out the rows that run one
// input, gives the step another output for it, and fills those rows in again while
// all others stay as they are. The tables hold the rows that are in place.
type replayer struct {
	order   []move
	running lists // by input: the uses that run it in the base
	mixed   map[int32]bool
	tried   bool // to ground the part

	pins    []set
	classes []int32
	rows    []code
	entries []int32 // by row of rows, then link: the table entry that it holds
	steps   int     // left for the row being filled
	cut     bool    // a search ended before it had tried everything
}

// move gives one slot its value: by a link, or freely for an input of the workflow.
type move struct {
	slot int
	link *link
}

// schedule orders the links so that each check comes as soon as it can.
func (p *part) schedule() {
	ready := make([]bool, len(p.columns))
	waits := func(slot int) bool { return p.isHidden(slot) && !ready[slot] }
	for left := slices.Clone(p.links); len(left) > 0; {
		i := slices.IndexFunc(left, func(l *link) bool {
			return !slices.ContainsFunc(l.ins, waits) && (l.kind != private || !p.isHidden(l.out))
		})
		l := left[max(i, 0)]
		left = slices.Delete(left, max(i, 0), max(i, 0)+1)
		for _, slot := range l.ins {
			if waits(slot) {
				ready[slot] = true
				p.order = append(p.order, move{slot: slot})
			}
		}
		ready[l.out] = true
		p.order = append(p.order, move{slot: l.out, link: l})
	}
}

// ground finds the base world, and reports whether there is one to start from.
// The owner has it in the runs; an outsider must search for it.
func (p *part) ground() bool {
	if p.tried {
		return p.grounded
	}
	p.tried = true
	p.schedule()
	all := make([]int32, len(p.first))
	for class := range all {
		all[class] = int32(class)
	}
	if p.owner {
		p.put(all, 1)
	} else {
		p.findGroups()
		for group := range int32(len(p.formulas)) {
			if !p.groundGroup(group) {
				return false
			}
		}
	}
	p.creditRows(p.base)
	p.grounded = true
	p.show(all, p.base)
	p.shownRuns = nil
	p.shownCells = nil
	runs := make([]int32, len(p.first)*len(p.asked))
	for u := range runs {
		class, links := p.use(int32(u))
		runs[u] = p.keys.find(p.keyOf(links[0], p.row(class)))
	}
	p.running = listBy(runs, len(p.inputs))
	return true
}

func (p *part) groundGroup(group int32) bool {
	classes := p.groups.of(group)
	p.clear()
	for _, class := range classes {
		if !p.fill(class, p.sieve(lower).of(class), 1<<12) {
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
		for _, l := range p.links {
			if l.kind == private {
				id := l.table.entry(p.keyOf(l, row))
				l.table.value[id] = p.common(l, l.out, row[l.out])
				l.table.rows[id] += sign
			}
		}
	}
}

// fill looks for a row of a class, within the given sets, that agrees with the
// rows in place. If it finds one in so many steps, that row is in place until clear.
func (p *part) fill(class int32, cells []set, steps int) bool {
	rows := len(p.rows)
	entries := len(p.entries)
	p.rows = append(p.rows, p.row(class)...)
	p.entries = slices.Grow(p.entries, len(p.order))[:entries+len(p.order)]
	p.steps = steps + len(p.order)
	if p.descend(0, p.row(class), cells, p.rows[rows:], p.entries[entries:]) {
		p.classes = append(p.classes, class)
		return true
	}
	p.rows = p.rows[:rows]
	p.entries = p.entries[:entries]
	return false
}

func (p *part) descend(i int, base []code, cells []set, row []code, entries []int32) bool {
	if i == len(p.order) {
		return true
	}
	m := p.order[i]
	p.steps--
	if p.steps < 0 || p.stopped() || len(p.columns[m.slot].added) > 2*maxAdded {
		p.cut = true
		p.steps = -1
		return false
	}
	l := m.link
	allowed := cells[m.slot]
	if l != nil && l.kind != private {
		k, ok := p.apply(l, row)
		row[m.slot] = k
		return ok && p.has(allowed, k) && p.descend(i+1, base, cells, row, entries)
	}
	if l != nil {
		entries[i] = l.table.entry(p.keyOf(l, row))
		l.table.rows[entries[i]]++
		if l.table.rows[entries[i]] > 1 {
			k, ok := p.local(l, m.slot, l.table.value[entries[i]])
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
		if l != nil {
			l.table.value[entries[i]] = p.common(l, m.slot, row[m.slot])
		}
		if p.descend(i+1, base, cells, row, entries) {
			return true
		}
	}
	if l != nil {
		l.table.rows[entries[i]]--
	}
	return false
}

// clear takes out the rows that fill put in place.
func (p *part) clear() {
	for i, id := range p.entries {
		l := p.order[i%len(p.order)].link
		if l != nil && l.kind == private {
			l.table.rows[id]--
		}
	}
	p.classes = p.classes[:0]
	p.rows = p.rows[:0]
	p.entries = p.entries[:0]
}

// alone reports whether classes meet only in the audited step, on inputs that
// are visible. Replay then finds every candidate that there is.
func (p *part) alone() bool {
	return !p.hiddenInput && len(p.asked) == 1 && len(p.tables) == len(p.ports)
}

// replay looks for candidates of an input until it has need of them, or has
// failed so many times. Filling one row may take so many steps.
func (p *part) replay(id int32, need value.Count, failures int64, steps int) {
	in := &p.inputs[id]
	if in.vague || !p.ground() {
		return
	}
	var held []int32
	for _, u := range p.running.of(id) {
		class, _ := p.use(u)
		held = append(held, class)
	}
	held = slices.Compact(held)
	in.avoided = in.avoided || len(held) == 0
	p.put(held, -1)
	defer p.put(held, 1)

	uses := p.running.of(id)
	if p.hiddenInput {
		uses = p.mix(in.bucket)
	} else {
		uses = uses[:1]
	}
	p.cut = false
	for _, u := range uses {
		if in.found >= need || failures <= 0 || p.stopped() {
			return
		}
		share := failures
		if len(uses) > 1 {
			share = 1 + failures/4
		}
		failures -= 1 + p.vary(id, u, held, need, share, steps)
	}
	if p.alone() && p.exact && !p.cut {
		in.most = in.found
	}
}

// vary makes one use run an input, with each output in turn, and fills the held
// classes in around it. It returns how often that failed.
func (p *part) vary(id, u int32, held []int32, need value.Count, failures int64, steps int) (failed int64) {
	class, links := p.use(u)
	sieve := p.sieve(lower)
	p.pins = append(p.pins[:0], sieve.of(class)...)
	if !p.canRun(links[0], p.pins, p.keys.at(id)) {
		return 0
	}
	for i, slot := range links[0].ins {
		k, ok := p.local(links[0], slot, p.keys.at(id)[i])
		p.pins[slot] = set(k)
		if !ok {
			return 0
		}
	}
	if p.hiddenInput && !sieve.narrow(p.pins) {
		return 0
	}
	if _, ok := slices.BinarySearch(held, class); !ok {
		p.put([]int32{class}, -1)
		defer p.put([]int32{class}, 1)
	}
	for row := range p.outward(links, p.pins, p.row(class)) {
		if p.inputs[id].found >= need || failed >= failures || p.stopped() || p.crowded() {
			p.cut = true
			break
		}
		if p.knows(p.candidate(id, links, row)) {
			continue
		}
		for _, l := range links {
			p.pins[l.out] = set(row[l.out])
		}
		ok := p.fill(class, p.pins, steps)
		for i := 0; ok && i < len(held); i++ {
			ok = held[i] == class || p.fill(held[i], sieve.of(held[i]), steps)
		}
		if ok {
			p.creditWorld(p.classes, p.rows)
		} else {
			failed++
		}
		p.clear()
	}
	return failed
}

// crowded reports whether the search has used the memory that it may.
func (p *part) crowded() bool {
	return p.full() || slices.ContainsFunc(p.tables, func(t *table) bool { return t.keys.n > maxCandidates+16*len(p.first) })
}

// outward yields rows with every output that the sets allow, in ever larger boxes
// around the base row's.
func (p *part) outward(links []*link, cells []set, base []code) iter.Seq[[]code] {
	return func(yield func([]code) bool) {
		type axis struct {
			values     set
			centre, at int64
		}
		axes := make([]axis, len(links))
		longest := int64(0)
		for i, l := range links {
			axes[i].values = cells[l.out]
			axes[i].centre, _ = p.place(cells[l.out], base[l.out])
			longest = max(longest, p.size(cells[l.out]))
			if cells[l.out] == none {
				return
			}
		}
		row := slices.Clone(base)
		for inner, outer := int64(0), int64(2); inner < longest; inner, outer = outer, 2*outer {
			for carry := false; !carry; {
				fresh := false
				for i, a := range axes {
					row[links[i].out] = p.near(a.values, a.centre, a.at)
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

// mix returns a bucket's uses with those of different outputs first, as they are
// the likeliest to bring a new candidate.
func (p *part) mix(bucket int32) []int32 {
	uses := p.buckets.of(bucket)
	if p.mixed[bucket] || len(uses) < 3 {
		return uses
	}
	if p.mixed == nil {
		p.mixed = map[int32]bool{}
	}
	p.mixed[bucket] = true
	outputs := newTuples(1 + len(p.ports))
	rank := make([]int32, len(uses))
	var times []int32
	for i, u := range uses {
		class, links := p.use(u)
		id, fresh := outputs.add(p.candidate(0, links, p.row(class)))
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
