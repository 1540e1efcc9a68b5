package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// link is one output of one step, as a condition on a part's rows. It names
// items by slot: their place in a row.
type link struct {
	kind       kind
	step, port int
	ins        []int
	out        int
	table      *table // unless known

	tab      *model.Tab // where its inputs' codes are ours
	tabCodes []code     // from the tab's results to ours, where they differ
	args     []value.Value
	argSlots []int // by the step's input: a slot, or -1

	had  *tuples // opaque: the inputs that the runs had,
	gave []code  // and the output for each

	key []code // scratch
}

// table is one output of a function that worlds are free to choose. It holds
// what the rows now in place make of it.
type table struct {
	links []*link // one for each place
	keys  *tuples
	value []code
	rows  []int32 // how many rows use the entry; at 0 it is free again
}

func (t *table) entry(key []code) int32 {
	id, fresh := t.keys.add(key)
	if fresh {
		t.value = append(roomy(t.value, 1), 0)
		t.rows = append(roomy(t.rows, 1), 0)
	}
	return id
}

// connect makes the part's links.
func (p *part) connect() {
	w := p.a.w
	tables := map[[2]int]*table{}
	for _, out := range p.outputs {
		step := w.Items[out].Producer
		l := &link{kind: kindOf(w, step), step: step, port: slices.Index(w.Steps[step].Outputs, out), out: p.slot(out)}
		for _, it := range needs(w, out) {
			l.ins = append(l.ins, p.slot(it))
		}
		l.key = make([]code, len(l.ins))
		p.links = append(p.links, l)
		if l.kind == known {
			p.prepare(l)
			continue
		}
		name := [2]int{w.Steps[step].Places[0], l.port}
		if l.kind == opaque {
			name[0] = step
			p.exact = false
			p.learn(l)
		}
		if tables[name] == nil {
			tables[name] = &table{keys: newTuples(len(l.ins))}
			p.tables = append(p.tables, tables[name])
		}
		l.table = tables[name]
		l.table.links = append(l.table.links, l)
	}
	places := w.Steps[p.step].Places
	p.asked = make([][]*link, len(places))
	for _, port := range p.ports {
		for i, l := range tables[[2]int{places[0], port}].links {
			p.asked[i] = append(p.asked[i], l)
		}
	}
}

func (p *part) prepare(l *link) {
	s := &p.a.w.Steps[l.step]
	l.args = make([]value.Value, len(s.Inputs))
	for _, it := range s.Inputs {
		slot := p.slot(it)
		if !slices.Contains(l.ins, slot) {
			slot = -1
		}
		l.argSlots = append(l.argSlots, slot)
	}
	tab := s.Tabs[l.port]
	out := &p.columns[l.out]
	if tab == nil || slices.ContainsFunc(l.ins, func(slot int) bool { return p.columns[slot].listed == nil }) {
		return
	}
	l.tab = tab
	if tab.Of != out.listed {
		l.tabCodes = make([]code, tab.Of.Size())
		for i := range l.tabCodes {
			k, ok := out.find(tab.Of.At(int64(i)), true)
			l.tabCodes[i] = k
			if !ok {
				l.tabCodes[i] = -1
			}
		}
	}
}

// learn notes what an opaque step did in the runs.
func (p *part) learn(l *link) {
	l.had = newTuples(len(l.ins))
	if !p.hasCells(l.out) || !p.hasCells(l.ins...) {
		return
	}
	for run := range p.a.runs.Len() {
		_, fresh := l.had.add(p.recorded(run, l.ins, l.key))
		if fresh {
			l.gave = append(l.gave, p.columns[l.out].recorded(run))
		}
	}
}

// apply computes a known or opaque link's output. It fails where the step has
// no result that we can name.
func (p *part) apply(l *link, row []code) (code, bool) {
	switch {
	case l.tab != nil:
		var at int64
		for _, slot := range l.ins {
			at = at*p.columns[slot].offered + row[slot]
		}
		return l.result(at)
	case l.kind == opaque:
		id := l.had.find(pick(row, l.ins, l.key))
		if id >= 0 {
			return l.gave[id], true
		}
		return 0, false
	}
	for i, slot := range l.argSlots {
		if slot >= 0 {
			l.args[i] = p.columns[slot].value(row[slot])
		}
	}
	v, err := p.a.w.Eval(l.step, l.port, l.args)
	if err != nil {
		return 0, false
	}
	return p.columns[l.out].find(v, p.isHidden(l.out))
}

// result returns the output at a row of the link's tab.
func (l *link) result(at int64) (code, bool) {
	k := code(l.tab.Codes[at])
	if l.tabCodes != nil {
		k = l.tabCodes[k]
	}
	return k, k >= 0
}

// pooled reports whether the link's function has other places, whose items
// number their values differently.
func (l *link) pooled() bool { return l.table != nil && len(l.table.links) > 1 }

// common returns the code that all places of a link's function use for a value.
func (p *part) common(l *link, slot int, k code) code {
	if !l.pooled() {
		return k
	}
	k, _ = p.pool.find(p.columns[slot].value(k), true)
	return k
}

// local is the inverse of common. It fails if the slot cannot hold the value.
func (p *part) local(l *link, slot int, k code) (code, bool) {
	if !l.pooled() {
		return k, true
	}
	return p.columns[slot].find(p.pool.value(k), true)
}

// keyOf returns a link's inputs in common codes, valid until its next use.
func (p *part) keyOf(l *link, row []code) []code {
	for i, slot := range l.ins {
		l.key[i] = p.common(l, slot, row[slot])
	}
	return l.key
}

func pick[T any](row []T, slots []int, into []T) []T {
	into = into[:0]
	for _, slot := range slots {
		into = append(into, row[slot])
	}
	return into
}
