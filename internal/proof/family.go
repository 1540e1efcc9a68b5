package proof

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// Family is worlds that differ from the runs only in some hidden items.
type Family struct {
	r       *Replay
	items   []int
	column  []int // by item: its place in a row of cells plus one, or 0 if it does not move
	copies  []int32
	outputs []int // of the steps that read or write a moving item
	ports   []int // the measured outputs that are live and among them
	renamed bool  // runs copy runs in which the counted step had another input

	values  names[value.Value]
	pairs   map[int]names[uint64]  // by the function whose inputs they name, or an owner below
	had     map[int]map[int32]bool // by item: its recorded values, or its step's recorded calls
	base    [][]call               // by run: what its row in the first world asks of private steps
	answers [][]answer             // by a function's output at its first place, then by input
	found   tally
	extents []extremes // like found, for a spread

	byInput   map[int32][]int // the runs that copy themselves, once Stretch needs them
	stretches []stretches     // by input

	args []value.Value // scratch
}

// These own the tuples that are not a function's inputs.
const (
	anyValues = -1
	keys      = -2
)

// call says that a private function has an output for an input.
type call struct{ function, input, output int32 }

type answer struct{ output, rows int32 }

// row is a run with other cells in the moving items, or with nil as recorded.
type row struct {
	run   int
	cells []value.Value
}

// Family begins the worlds that move the given items. In each of them a run has
// the hidden cells of the run that it copies, which must copy itself.
func (r *Replay) Family(items []int, copies []int32) *Family {
	w := r.w
	f := &Family{
		r:       r,
		items:   items,
		copies:  copies,
		column:  make([]int, len(w.Items)),
		answers: make([][]answer, len(w.Items)),
		values:  names[value.Value]{},
		pairs:   map[int]names[uint64]{},
		had:     map[int]map[int32]bool{},
		found:   tally{rest: map[[2]int32]bool{}},
	}
	r.families = append(r.families, f)
	for i, it := range items {
		f.column[it] = i + 1
		if !r.hidden[it] {
			r.refuse("it changes %q, which is visible", w.Items[it].Name)
		}
	}
	for s := range w.Steps {
		for port, out := range w.Steps[s].Outputs {
			if !f.touches(s, port) {
				continue
			}
			if r.touched[out] {
				r.refuse("two families both bear on %q", w.Items[out].Name)
			}
			r.touched[out] = true
			f.outputs = append(f.outputs, out)
			if s == r.step && r.live[out] && slices.Contains(r.ports, port) {
				f.ports = append(f.ports, port)
			}
		}
	}
	f.checkCopies()
	if r.err == nil && !f.renamed && r.runs.Has(items...) {
		for run := range copies {
			f.count(row{run: run})
		}
	}
	return f
}

func (f *Family) moves(item int) bool { return f.column[item] > 0 }

// touches reports whether an output must be checked: it, or the same output at
// another place of a private function, moves or is live and reads what moves.
func (f *Family) touches(step, port int) bool {
	w := f.r.w
	places := []int{step}
	if w.Steps[step].Private && !w.Scattered(step) {
		places = w.Steps[step].Places
	}
	return slices.ContainsFunc(places, func(p int) bool {
		out := w.Steps[p].Outputs[port]
		return f.moves(out) || f.r.live[out] && slices.ContainsFunc(f.r.reads(out), f.moves)
	})
}

// checkCopies makes sure that a row which suits a run suits all that copy it.
// They must agree on every fixed item of the steps concerned. The counted step's
// inputs may differ instead, as long as equal inputs copy equal inputs.
func (f *Family) checkCopies() {
	r, s := f.r, &f.r.w.Steps[f.r.step]
	fixed := r.w.Set()
	own := len(s.Places) == 1 && !slices.ContainsFunc(s.Inputs, f.moves)
	for _, out := range f.outputs {
		fixed[out] = true
		if !own || r.w.Items[out].Producer != r.step {
			fixed.Add(r.reads(out)...)
		}
	}
	same := slices.DeleteFunc(fixed.List(), f.moves)
	if len(f.copies) != r.runs.Len() || !r.runs.Has(same...) || own && !r.runs.Has(s.Inputs...) ||
		r.w.Scattered(r.step) {
		r.refuse("it leaves cells out")
		return
	}
	// A step across rows would notice any run that took the cells of another.
	alone := slices.ContainsFunc(f.outputs, func(out int) bool {
		return r.live[out] && r.w.Steps[r.w.Items[out].Producer].AcrossRows
	})
	for run, from := range f.copies {
		if f.copies[from] != from || alone && int(from) != run || slices.ContainsFunc(same, func(it int) bool {
			return r.runs.Codes[it][run] != r.runs.Codes[it][from]
		}) {
			r.refuse("row %d cannot copy row %d", r.runs.Row[run], r.runs.Row[from])
			return
		}
	}
	f.renamed = own
	if own && !s.Random {
		inputOf, first := r.runs.Group(s.Inputs)
		for run, from := range f.copies {
			if inputOf[from] != inputOf[f.copies[first[inputOf[run]]]] {
				r.refuse("row %d cannot copy row %d", r.runs.Row[run], r.runs.Row[from])
			}
		}
	}
}

// World replays a world, given as the moving items' cells in some runs, one run
// after another. The first world has every run that copies itself, and each later
// one the runs in which it differs from the first.
func (f *Family) World(runs []int, cells []value.Value) {
	r := f.r
	first := f.base == nil
	if r.err != nil {
		return
	}
	if first {
		f.base = make([][]call, len(f.copies))
	}
	replaced := make([][]call, len(runs))
	for i, run := range runs {
		if int(f.copies[run]) != run || !first && f.base[run] == nil {
			r.refuse("row %d is out of place", r.runs.Row[run])
			return
		}
		replaced[i] = f.base[run]
		f.base[run] = nil
		f.addCalls(replaced[i], -1)
	}
	calls := make([]call, 0, len(runs)*len(f.outputs))
	for i, run := range runs {
		at := row{run, cells[i*len(f.items):][:len(f.items)]}
		before := len(calls)
		calls = f.run(at, calls)
		f.count(at)
		if first {
			f.base[run] = calls[before:]
		}
	}
	f.addCalls(calls, 1)
	if first {
		if slices.ContainsFunc(f.copies, func(run int32) bool { return f.base[run] == nil }) {
			r.refuse("it leaves runs out")
		}
		return
	}
	f.addCalls(calls, -1)
	for i, run := range runs {
		f.base[run] = replaced[i]
		f.addCalls(replaced[i], 1)
	}
}

// addCalls adds calls to those that the private steps must answer as functions, or
// with -1 takes them away.
func (f *Family) addCalls(calls []call, sign int32) {
	for _, c := range calls {
		a := slot(&f.answers[c.function], c.input)
		if a.rows > 0 && a.output != c.output {
			f.r.refuse("a private step has two outputs for one input")
		}
		a.output = c.output
		a.rows = a.rows + sign
	}
}

// run holds one row against the domains and the public steps, and adds what it
// asks of the private ones to calls.
func (f *Family) run(at row, calls []call) []call {
	w := f.r.w
	for _, it := range f.items {
		if w.Items[it].Producer < 0 && !f.allows(at, it) {
			f.r.refuse("%q leaves its domain", w.Items[it].Name)
		}
	}
	for _, out := range f.outputs {
		step := w.Items[out].Producer
		s := &w.Steps[step]
		ok := true
		port := slices.Index(s.Outputs, out)
		switch {
		case !f.r.live[out] && f.at(at, out) == value.Opaque:
		case slices.ContainsFunc(f.r.reads(out), func(it int) bool {
			return !f.r.live[it] && f.at(at, it) == value.Opaque
		}):
			ok = false
		case s.AcrossRows:
			ok = f.unchanged(at, append(slices.Clip(f.r.reads(out)), out))
		case s.Random:
			ok = !f.moves(out) || f.allows(at, out) // No two runs give it the same input.
		case w.Scattered(step) || !s.Private && !s.Known():
			ok = f.recorded(at, out, append(slices.Clip(f.r.reads(out)), out))
		case s.Private:
			ok = !f.moves(out) || f.allows(at, out)
			calls = append(calls, call{int32(w.Steps[s.Places[0]].Outputs[port]), f.input(at, step), f.name(at, out)})
		default:
			f.args = slices.Grow(f.args[:0], len(s.Inputs))[:len(s.Inputs)]
			for _, it := range f.r.reads(out) {
				f.args[slices.Index(s.Inputs, it)] = f.at(at, it)
			}
			v, err := w.Eval(step, port, f.args)
			ok = err == nil && v == f.at(at, out)
		}
		if !ok {
			f.r.refuse("step %q cannot give its %q in row %d", s.Name, w.Items[out].Name, f.r.runs.Row[at.run])
		}
	}
	return calls
}

// unchanged reports whether a row has the values that its run really had in some items.
func (f *Family) unchanged(at row, items []int) bool {
	return f.r.runs.Has(items...) && !slices.ContainsFunc(items, func(it int) bool {
		return f.at(at, it) != f.r.runs.At(at.run, it)
	})
}

// allows reports whether an item's value is certainly in its domain.
func (f *Family) allows(at row, item int) bool {
	v := f.at(at, item)
	d := f.r.w.Items[item].Domain
	if n, ok := v.Unseen(); ok {
		return f.r.w.Anonymous(item) && n+int64(len(f.r.runs.Values[item])) < int64(d.Size())
	}
	if spelt, ok := d.Admit(v); ok && (d.Listed() || d.Continuous()) && spelt == v {
		return true
	}
	return f.recorded(at, item, []int{item})
}

// recorded reports whether some run has a row's values of items. They are always
// the same items for one key.
func (f *Family) recorded(at row, key int, items []int) bool {
	if f.had[key] == nil && f.r.runs.Has(items...) {
		f.had[key] = map[int32]bool{}
		_, distinct := f.r.runs.Group(items)
		for _, run := range distinct {
			f.had[key][f.tuple(row{run: int(run)}, anyValues, items)] = true
		}
	}
	return f.had[key][f.tuple(at, anyValues, items)]
}

func (f *Family) at(at row, item int) value.Value {
	if f.moves(item) && at.cells != nil {
		return at.cells[f.column[item]-1]
	}
	return f.r.runs.At(at.run, item)
}

// name names a cell. The runs' own code will do, unless the cell is compared with
// a world's, or with one at another place of a function.
func (f *Family) name(at row, item int) int32 {
	if f.moves(item) || f.r.shared[item] {
		return f.values.of(f.at(at, item))
	}
	return int32(f.r.runs.Codes[item][at.run])
}

// input names a step's inputs, in the same way at every place of its function.
func (f *Family) input(at row, step int) int32 {
	s := &f.r.w.Steps[step]
	id := f.tuple(at, s.Places[0], s.Inputs)
	if s.Random {
		return extend(f.pairsOf(s.Places[0]), 1, id, -1-int32(at.run))
	}
	return id
}

func (f *Family) tuple(at row, owner int, items []int) (id int32) {
	pairs := f.pairsOf(owner)
	for i, it := range items {
		id = extend(pairs, i, id, f.name(at, it))
	}
	return id
}

func (f *Family) pairsOf(owner int) names[uint64] {
	if f.pairs[owner] == nil {
		f.pairs[owner] = names[uint64]{}
	}
	return f.pairs[owner]
}
