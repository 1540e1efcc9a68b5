package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model/value"
)

// part is the search for worlds in one part of a view.
//
// It keeps one row for each class: the runs with the same visible cells. That
// loses no candidate, as a world stays a world when all runs of a class copy one
// of them.
type part struct {
	shape
	*meter
	a       *Auditor
	o       *Options
	step    int
	columns []column // by slot: the hidden items, then the visible ones
	pool    column   // the common codes of functions with several places
	links   []*link
	tables  []*table
	asked   [][]*link // the audited step's links: by place, then port

	owner       bool // the runs have the hidden values
	exact       bool // lower and upper bounds range over the same worlds
	hiddenInput bool // of the audited step

	first    []int32 // by class: a run of it
	classOf  []int32 // by run
	base     []code  // by class, then slot: one world, if grounded
	grounded bool

	candidates
	sets
	sieves [2]*sieve
	replayer
	solver

	// witness, if set, receives the worlds that the lower bounds rest on, as
	// proof.Family.World takes them. The slices are valid only during the call.
	witness func(runs []int, cells []value.Value)
}

// newPart sets up a search. With apart, each run is a class of its own.
func (a *Auditor) newPart(m *meter, s shape, step int, o *Options, apart bool) *part {
	p := &part{shape: s, a: a, meter: m, o: o, step: step, owner: true, exact: true}
	p.pool.alphabet = &alphabet{computed: true}
	for slot, it := range slices.Concat(s.hidden, s.visible) {
		al := a.alphabet(it)
		p.columns = append(p.columns, column{alphabet: al})
		if p.isHidden(slot) {
			p.owner = p.owner && al.cells != nil
			p.exact = p.exact && (al.whole || al.computed)
		}
	}
	p.connect()
	for _, links := range p.asked {
		p.hiddenInput = p.hiddenInput || slices.ContainsFunc(links[0].ins, p.isHidden)
	}
	p.initSets()
	leads := p.classify(apart)
	p.listInputs(leads)
	return p
}

func (p *part) slot(item int) int {
	if slot, ok := slices.BinarySearch(p.hidden, item); ok {
		return slot
	}
	if slot, ok := slices.BinarySearch(p.visible, item); ok {
		return len(p.hidden) + slot
	}
	return -1
}

func (p *part) isHidden(slot int) bool { return slot < len(p.hidden) }

func (p *part) hasCells(slots ...int) bool {
	return !slices.ContainsFunc(slots, func(slot int) bool { return p.columns[slot].cells == nil })
}

func (p *part) recorded(run int, slots []int, into []code) []code {
	into = into[:0]
	for _, slot := range slots {
		into = append(into, p.columns[slot].recorded(run))
	}
	return into
}

// read fills in a row with a run, as far as the runs have it.
func (p *part) read(run int, row []code) []code {
	for slot := range p.columns {
		if p.owner || !p.isHidden(slot) {
			row[slot] = p.columns[slot].recorded(run)
		}
	}
	return row
}

func (p *part) row(class int32) []code {
	return p.base[int(class)*len(p.columns) : (int(class)+1)*len(p.columns)]
}

// classify sorts the runs into classes. If the audited step has one place and
// visible inputs, it returns for each run the first run of its twins.
//
// Two inputs are twins if their runs show the same set of contexts, a context
// being the visible cells of the part's other steps. The runs of one can then copy
// those of the other, so they have the same candidates and share their classes.
func (p *part) classify(apart bool) (leads []int32) {
	n := p.a.runs.Len()
	twins := !p.hiddenInput && len(p.asked) == 1 && !apart
	var slots []int
	for _, l := range p.links {
		if !twins || l.step != p.step {
			slots = append(append(slots, l.out), l.ins...)
		}
	}
	slices.Sort(slots)
	contextOf, first := p.a.runs.Group(p.items(slices.DeleteFunc(slices.Compact(slots), p.isHidden)))
	p.classOf = contextOf
	p.first = first
	switch {
	case apart:
		p.first = make([]int32, n)
		for run := range p.first {
			p.first[run] = int32(run)
		}
		p.classOf = p.first
	case twins:
		leads = p.pairTwins(contextOf)
	}
	p.base = make([]code, len(p.first)*len(p.columns))
	for class, run := range p.first {
		p.read(int(run), p.row(int32(class)))
	}
	return leads
}

func (p *part) pairTwins(contextOf []int32) (leads []int32) {
	inputOf, first := p.a.runs.Group(p.a.w.Steps[p.step].Inputs)
	runsOf := listBy(inputOf, len(first))
	leads = make([]int32, len(inputOf))
	p.classOf = make([]int32, len(inputOf))
	p.first = nil
	// A set of contexts is numbered as a chain: the set less its last, then the last.
	chains := newTuples(2)
	var firstClass, contexts []int32 // by chain, -1 until an input ends on it; scratch
	for input := range int32(len(first)) {
		runs := runsOf.of(input)
		contexts = contexts[:0]
		for _, run := range runs {
			contexts = append(contexts, contextOf[run])
		}
		slices.Sort(contexts)
		contexts = slices.Compact(contexts)
		chain := int32(-1)
		for _, context := range contexts {
			var fresh bool
			chain, fresh = chains.add([]code{code(chain), code(context)})
			if fresh {
				firstClass = append(roomy(firstClass, 1), -1)
			}
		}
		leader := firstClass[chain] < 0
		if leader {
			firstClass[chain] = int32(len(p.first))
			p.first = append(roomy(p.first, len(contexts)), contexts...)
		}
		for _, run := range slices.Backward(runs) {
			i, _ := slices.BinarySearch(contexts, contextOf[run])
			p.classOf[run] = firstClass[chain] + int32(i)
			if leader {
				p.first[p.classOf[run]] = run
			}
		}
		for _, run := range runs {
			leads[run] = p.first[firstClass[chain]]
		}
	}
	return leads
}

func (p *part) items(slots []int) []int {
	return pick(slices.Concat(p.hidden, p.visible), slots, nil)
}

// copies returns, by run, the run whose row stands for it.
func (p *part) copies() []int32 {
	copies := make([]int32, len(p.classOf))
	for run, class := range p.classOf {
		copies[run] = p.first[class]
	}
	return copies
}

// show hands a world to the witness: the rows in which it differs from the base.
func (p *part) show(classes []int32, rows []code) {
	if p.witness == nil {
		return
	}
	p.shownRuns = p.shownRuns[:0]
	p.shownCells = slices.Grow(p.shownCells[:0], len(classes)*len(p.hidden))
	for i, class := range classes {
		p.shownRuns = append(p.shownRuns, int(p.first[class]))
		for slot := range p.hidden {
			p.shownCells = append(p.shownCells, p.columns[slot].value(rows[i*len(p.columns)+slot]))
		}
	}
	p.witness(p.shownRuns, p.shownCells)
}
