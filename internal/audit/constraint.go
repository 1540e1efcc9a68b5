package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// constraint is one output of one step, as a condition on a part's rows. It names
// items by slot: their place in a row.
type constraint struct {
	kind       kind
	step, port int
	ins        []int
	out        int
	table      *table // if it is private or opaque

	tab      *model.Tab // the function's listed results, if it numbers its inputs as we do
	tabCodes []code     // from the tab's results to ours, where they differ
	args     []value.Value
	argSlots []int // by the step's input: a slot, or -1

	// For an opaque or approximate step: the inputs that the runs had, and the outputs for each.
	seenInputs  *tuples
	seenOutputs []code           // the first
	moreOutputs map[int32][]code // any others

	key []code // scratch
}

// table is one output of a function that worlds are free to choose. It holds
// what the rows now in place make of it.
type table struct {
	constraints []*constraint // one for each place
	keys        *tuples
	value       []code
	rows        []int32 // how many rows use the entry; at 0 it is free again
}

// entry returns the number of the table's entry for an input, which it adds if need be.
func (t *table) entry(key []code) int32 {
	id, fresh := t.keys.add(key)
	if fresh {
		t.value = append(withRoom(t.value, 1), 0)
		t.rows = append(withRoom(t.rows, 1), 0)
	}
	return id
}

// makeConstraints makes the part's constraints.
func (p *part) makeConstraints() {
	w := p.a.w
	tables := map[[2]int]*table{}
	for _, out := range p.outputs {
		step := w.Items[out].Producer
		con := &constraint{
			kind: kindOf(w, step),
			step: step,
			port: slices.Index(w.Steps[step].Outputs, out),
			out:  p.slot(out),
		}
		for _, it := range needs(w, out) {
			con.ins = append(con.ins, p.slot(it))
		}
		con.key = make([]code, len(con.ins))
		p.constraints = append(p.constraints, con)
		p.exact = p.exact && (con.kind == known || con.kind == private)
		p.unmeasured = p.unmeasured || step == p.step && !slices.Contains(p.ports, con.port)
		name := [2]int{w.Steps[step].Places[0], con.port}
		switch con.kind {
		case known:
			p.prepare(con)
			continue
		case acrossRows:
			p.acrossRows = true
			continue
		case approximate:
			p.noteRuns(con)
			continue
		case opaque:
			name[0] = step
			p.noteRuns(con)
		}
		if tables[name] == nil {
			tables[name] = &table{keys: newTuples(len(con.ins))}
			p.tables = append(p.tables, tables[name])
		}
		con.table = tables[name]
		con.table.constraints = append(con.table.constraints, con)
	}
	if p.ports == nil {
		return
	}
	places := w.Steps[p.step].Places
	p.audited = make([][]*constraint, len(places))
	for _, port := range p.ports {
		for i, con := range tables[[2]int{places[0], port}].constraints {
			p.audited[i] = append(p.audited[i], con)
		}
	}
}

// prepare sets up a constraint whose function is known, to use its listed results where it can.
func (p *part) prepare(con *constraint) {
	s := &p.a.w.Steps[con.step]
	con.args = make([]value.Value, len(s.Inputs))
	for _, it := range s.Inputs {
		slot := p.slot(it)
		if !slices.Contains(con.ins, slot) {
			slot = -1
		}
		con.argSlots = append(con.argSlots, slot)
	}
	tab := s.Tabs[con.port]
	out := &p.columns[con.out]
	if tab == nil || slices.ContainsFunc(con.ins, func(slot int) bool { return p.columns[slot].listed == nil }) {
		return
	}
	con.tab = tab
	if tab.Of != out.listed {
		con.tabCodes = make([]code, tab.Of.Size())
		for i := range con.tabCodes {
			k, ok := out.find(tab.Of.At(int64(i)), true)
			con.tabCodes[i] = k
			if !ok {
				con.tabCodes[i] = -1
			}
		}
	}
}

// noteRuns notes what an opaque or approximate step did in the runs.
func (p *part) noteRuns(con *constraint) {
	con.seenInputs = newTuples(len(con.ins))
	con.moreOutputs = map[int32][]code{}
	if !p.hasCells(con.out) || !p.hasCells(con.ins...) {
		return
	}
	for run := range p.a.runs.Len() {
		id, fresh := con.seenInputs.add(p.recorded(run, con.ins, con.key))
		k := p.columns[con.out].recorded(run)
		if fresh {
			con.seenOutputs = append(con.seenOutputs, k)
		} else if k != con.seenOutputs[id] && !slices.Contains(con.moreOutputs[id], k) {
			con.moreOutputs[id] = append(con.moreOutputs[id], k)
		}
	}
}

// apply computes the output of a public step's constraint. It fails where the step has no result that
// we can name. If the runs have several results, it prefers one in wanted.
func (p *part) apply(con *constraint, row []code, wanted set) (code, bool) {
	switch {
	case con.tab != nil:
		var at int64
		for _, slot := range con.ins {
			at = at*p.columns[slot].certain + row[slot]
		}
		return con.result(at)
	case con.seenInputs != nil:
		id := con.seenInputs.find(pick(row, con.ins, con.key))
		if id >= 0 {
			return p.seenOutput(con, id, wanted), true
		}
		return 0, false
	}
	for i, slot := range con.argSlots {
		if slot >= 0 {
			con.args[i] = p.columns[slot].value(row[slot])
		}
	}
	v, err := p.a.w.Eval(con.step, con.port, con.args)
	if err != nil {
		return 0, false
	}
	return p.columns[con.out].find(v, p.isHidden(con.out))
}

// seenOutput returns an output that the runs had for an input, and one in wanted if they had any.
func (p *part) seenOutput(con *constraint, input int32, wanted set) code {
	if len(con.moreOutputs) > 0 && !p.has(wanted, con.seenOutputs[input]) {
		for _, k := range con.moreOutputs[input] {
			if p.has(wanted, k) {
				return k
			}
		}
	}
	return con.seenOutputs[input]
}

// result returns the output at a row of the constraint's tab.
func (con *constraint) result(at int64) (code, bool) {
	k := code(con.tab.Codes[at])
	if con.tabCodes != nil {
		k = con.tabCodes[k]
	}
	return k, k >= 0
}

// pooled reports whether the constraint's function has other places, whose items
// number their values differently.
func (con *constraint) pooled() bool { return con.table != nil && len(con.table.constraints) > 1 }

// common returns the code that all places of a constraint's function use for a value.
func (p *part) common(con *constraint, slot int, k code) code {
	if !con.pooled() {
		return k
	}
	k, _ = p.pool.find(p.columns[slot].value(k), true)
	return k
}

// local is the inverse of common. It fails if the slot cannot hold the value.
func (p *part) local(con *constraint, slot int, k code) (code, bool) {
	if !con.pooled() {
		return k, true
	}
	return p.columns[slot].find(p.pool.value(k), true)
}

// keyOf returns a constraint's inputs in common codes, valid until its next use.
func (p *part) keyOf(con *constraint, row []code) []code {
	for i, slot := range con.ins {
		con.key[i] = p.common(con, slot, row[slot])
	}
	return con.key
}

// pick returns the given slots of a row. It reuses the memory of into.
func pick[T any](row []T, slots []int, into []T) []T {
	into = into[:0]
	for _, slot := range slots {
		into = append(into, row[slot])
	}
	return into
}
