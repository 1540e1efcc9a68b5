package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
)

// part is the search for worlds in one part of a view.
//
// It keeps one row for each class: the runs with the same visible cells. That
// loses no candidate, as a world stays a world when all runs of a class copy one
// of them.
type part struct {
	partItems
	*budget
	a           *Auditor
	o           *Options
	demand      model.Demand
	step        int      // the demand's
	public      []int    // those of ports whose emptiness is no secret
	columns     []column // by slot: the hidden items, then the visible ones
	pool        column   // the common codes of functions with several places
	constraints []*constraint
	tables      []*table
	audited     [][]*constraint // the measured outputs' constraints: by place, then port

	hasHiddenCells bool // the runs have the hidden values
	exact          bool // lower and upper bounds range over the same worlds
	hiddenInput    bool // of the audited step
	unmeasured     bool // the part has outputs of the audited step that the demand does not measure
	acrossRows     bool // it has a step across rows, so no world of it counts for a lower bound

	upperBudget *budget // if set, SAT questions for the upper bound draw on this

	first   []int32 // by class: a run of it
	classOf []int32 // by run
	base    []code  // by class, then slot: one world, if hasBase
	hasBase bool

	candidates
	sets
	filters [2]*filter
	intervals
	replayer
	solver

	// witness, if set, receives the worlds that the lower bounds rest on, as
	// proof.Family.World takes them. The slices are valid only during the call.
	witness func(runs []int, cells []value.Value)
	family  *proof.Family // if set, receives the stretches
}

// newPart sets up a search. With apart, each run is a class of its own. A part with no ports
// measures nothing, and can only look for any world.
func (a *Auditor) newPart(m *budget, s partItems, d model.Demand, o *Options, apart bool) *part {
	p := &part{partItems: s, a: a, budget: m, o: o, demand: d, step: d.Step, hasHiddenCells: true, exact: true}
	if !o.anyValue {
		p.public = a.publicNull(d, s.ports)
	}
	p.pool.dictionary = &dictionary{computed: true}
	for slot, it := range slices.Concat(s.hidden, s.visible) {
		dict := a.dictionary(it)
		p.columns = append(p.columns, column{dictionary: dict})
		if p.isHidden(slot) {
			p.hasHiddenCells = p.hasHiddenCells && dict.cells != nil
			p.exact = p.exact && (dict.complete || dict.computed)
		}
	}
	p.makeConstraints()
	for _, constraints := range p.audited {
		p.hiddenInput = p.hiddenInput || slices.ContainsFunc(constraints[0].ins, p.isHidden)
	}
	p.initSets()
	p.initIntervals()
	leaders := p.classify(apart)
	if p.audited != nil {
		p.listInputs(leaders)
	}
	return p
}

// slot returns an item's place in a row, or -1 if the part does not have it.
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
		if p.hasHiddenCells || !p.isHidden(slot) {
			row[slot] = p.columns[slot].recorded(run)
		}
	}
	return row
}

// row returns a class's row in the base world.
func (p *part) row(class int32) []code {
	return p.base[int(class)*len(p.columns) : (int(class)+1)*len(p.columns)]
}

// classify sorts the runs into classes. If the audited step has one place and
// visible inputs, it returns for each run the first run of its twins.
//
// A run's context is its visible cells in the part's other steps. Two inputs are twins if their runs have
// the same set of contexts. For example, all applicants whose hidden score got the grade B are twins. The runs
// of one twin can copy those of another, so twins have the same candidates and share their classes.
func (p *part) classify(apart bool) (leaders []int32) {
	n := p.a.runs.Len()
	twins := !p.hiddenInput && len(p.audited) == 1 && !apart
	var slots []int
	for _, con := range p.constraints {
		if !twins || con.step != p.step {
			slots = append(append(slots, con.out), con.ins...)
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
		leaders = p.pairTwins(contextOf)
	}
	p.base = make([]code, len(p.first)*len(p.columns))
	for class, run := range p.first {
		p.read(int(run), p.row(int32(class)))
	}
	return leaders
}

// pairTwins makes a class for each context of each set of twins. It returns, by run, the first run of its twins.
func (p *part) pairTwins(contextOf []int32) (leaders []int32) {
	inputOf, first := p.a.runs.Group(p.a.w.Steps[p.step].Inputs)
	runsOf := listBy(inputOf, len(first))
	leaders = make([]int32, len(inputOf))
	p.classOf = make([]int32, len(inputOf))
	p.first = nil
	// A set of contexts is numbered as a pair: the number of the set without its last member, and that member.
	// It starts from the pattern of empty outputs, which twins must share too.
	chains := newTuples(2)
	patterns := newTuples(len(p.public))
	var firstClass, contexts []int32 // by chain, -1 until an input ends on it; scratch
	for input := range int32(len(first)) {
		runs := runsOf.of(input)
		contexts = contexts[:0]
		for _, run := range runs {
			contexts = append(contexts, contextOf[run])
		}
		slices.Sort(contexts)
		contexts = slices.Compact(contexts)
		chain := -1 - p.emptyPattern(int(runs[0]), patterns)
		for _, context := range contexts {
			var fresh bool
			chain, fresh = chains.add([]code{code(chain), code(context)})
			if fresh {
				firstClass = append(withRoom(firstClass, 1), -1)
			}
		}
		leader := firstClass[chain] < 0
		if leader {
			firstClass[chain] = int32(len(p.first))
			p.first = append(withRoom(p.first, len(contexts)), contexts...)
		}
		for _, run := range slices.Backward(runs) {
			i, _ := slices.BinarySearch(contexts, contextOf[run])
			p.classOf[run] = firstClass[chain] + int32(i)
			if leader {
				p.first[p.classOf[run]] = run
			}
		}
		for _, run := range runs {
			leaders[run] = p.first[firstClass[chain]]
		}
	}
	return leaders
}

// emptyPattern numbers what is known of which outputs are empty in a run.
func (p *part) emptyPattern(run int, patterns *tuples) int32 {
	if p.public == nil {
		return 0
	}
	p.tuple = p.tuple[:0]
	for _, port := range p.public {
		p.tuple = append(p.tuple, p.a.emptiness(run, p.a.w.Steps[p.step].Outputs[port]))
	}
	id, _ := patterns.add(p.tuple)
	return id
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

// sendWorld hands a world to the witness: the rows in which it differs from the base.
func (p *part) sendWorld(classes []int32, rows []code) {
	if p.witness == nil {
		return
	}
	p.worldRuns = p.worldRuns[:0]
	p.worldCells = slices.Grow(p.worldCells[:0], len(classes)*len(p.hidden))
	for i, class := range classes {
		p.worldRuns = append(p.worldRuns, int(p.first[class]))
		for slot := range p.hidden {
			p.worldCells = append(p.worldCells, p.columns[slot].value(rows[i*len(p.columns)+slot]))
		}
	}
	p.witness(p.worldRuns, p.worldCells)
}
