package audit

import (
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
)

// counter bounds the amount that a view leaves one demand. The candidates of an input are the product
// of those in each part, and of the idle outputs' domains. A spread is of one output, so it comes from
// one part or one domain alone.
type counter struct {
	a      *Auditor
	o      *Options
	budget *budget
	spare  *budget // once it is stuck
	demand model.Demand
	floor  float64 // from a rule
	parts  []*part
	idle   []int // the measured outputs that are idle

	// A case is a question for each part, and then a pattern. Runs that ask the same share one.
	cases     *tuples
	caseOf    []int32 // by run, then place
	patterns  []pattern
	lowest    float64 // of the upper bounds so far
	stuck     bool    // some case's lower bound cannot reach its goal, however long the search
	lacksWork bool    // or could, but not with the work that is left
}

// count bounds a demand by some of the stages, given that its amount is at least floor.
func (a *Auditor) count(
	m *budget, hidden model.Set, d model.Demand, floor float64, o *Options, stages []stage,
) (Bounds, error) {
	c := &counter{a: a, o: o, budget: m, demand: d, floor: floor, lowest: ceiling(d)}
	b := Unbounded(d)
	b.AtLeast = floor
	if a.runs.Len() == 0 || floor >= d.Required() && !o.Exact && d.Item != model.Joint {
		return b, nil
	}
	var parts []partItems
	parts, c.idle = newView(a.w, hidden).split(d.Step, a.w.Ports(d))
	c.listCases()
	b.AtLeast = max(floor, c.leastWithoutSearch())
	var replay *proof.Replay
	if !o.skipReplay {
		replay = proof.NewReplay(a.declared, a.recorded, hidden, d)
	}
	if len(parts) > 0 {
		if b.Verdict() == Safe && !o.Exact {
			return confirm(replay, b, floor)
		}
		b.Gap = c.obstacle(parts)
		if b.Gap != nil || m.spend(int64(a.runs.Len())) {
			return confirm(replay, b, floor)
		}
		c.search(parts, replay, stages)
	}
	b, err := c.conclude(b)
	if c.lacksWork {
		b.Gap = nil
		m.left = -1
	}
	if err != nil {
		return b, err
	}
	if o.Lenient {
		floor = b.AtLeast // worlds are replayed, but not counted the paper's way
	}
	return confirm(replay, b, floor)
}

// obstacle returns why the parts cannot be searched at all, or nil.
func (c *counter) obstacle(parts []partItems) *Gap {
	w := c.a.w
	if w.Scattered(c.demand.Step) {
		return scatteredGap(w, c.demand.Step)
	}
	// Among several outputs, which candidates count depends on which of them were really empty.
	for _, s := range parts {
		if len(w.Ports(c.demand)) > 1 && c.a.publicNull(c.demand, s.ports) != nil && !c.a.runs.Has(s.hidden...) {
			return RecipientGap
		}
	}
	return nil
}

// search sets up the parts, and runs the stages on them.
func (c *counter) search(parts []partItems, replay *proof.Replay, stages []stage) {
	for _, s := range parts {
		p := c.a.newPart(c.budget, s, c.demand, c.o, false)
		if p.hasHiddenCells && p.hiddenInput {
			p.addRecorded()
		}
		if replay != nil && !p.acrossRows {
			p.family = replay.Family(p.hidden, p.copies())
			p.witness = p.family.World
		}
		c.parts = append(c.parts, p)
	}
	c.listCases()
	if c.o.VerdictOnly && !c.o.Exact && c.a.whole == nil { // A spot check has no use for lower bounds.
		c.scout()
	}
	for i, s := range stages {
		// An audit always finishes the cheap stages, and an exact one goes on raising its lower bound.
		if c.stuck && !c.o.Exact && (i >= cheapStages || c.o.skipReplay) {
			c.useSpare()
		}
		if c.stuck && c.o.stopEarly == whenUnprovable {
			break
		}
		if c.stuck && c.o.VerdictOnly && s.lowerOnly || c.lacksWork && s.bySAT {
			continue
		}
		if !c.tighten(s) {
			break
		}
	}
}

// scoutedCases is how many cases scout looks at.
const scoutedCases = 8

// scout looks at a few cases for one whose lower bound cannot reach the goal. One is enough to
// rule out a proof, which saves searching for the worlds of all the others.
func (c *counter) scout() {
	try := func(bound func(*part, int32)) {
		for id := 0; id < c.cases.n && !c.stuck; id += 1 + c.cases.n/scoutedCases {
			for i, p := range c.parts {
				for _, in := range p.inputsOf(int32(c.cases.at(int32(id))[i]), new([1]int32)) {
					bound(p, in)
				}
			}
			c.goal(int32(id))
		}
	}
	try((*part).boundByMemory)
	try((*part).boundByLowerFilter)
	if !c.stuck {
		try((*part).boundByWork)
		c.lacksWork = c.stuck
	}
}

// confirm holds a lower bound against the replay of its worlds, and returns it with them.
func confirm(replay *proof.Replay, b Bounds, floor float64) (Bounds, error) {
	if replay == nil {
		return b, nil
	}
	err := replay.Err()
	if err == nil && b.AtLeast > floor {
		replay.Claim(b.AtLeast)
		b.Worlds = replay
		amount, measured := replay.Amount()
		if measured && amount < b.AtLeast {
			err = fmt.Errorf("the search found %s, and the replay of its worlds only %s",
				b.Demand.Format(b.AtLeast), b.Demand.Format(amount))
		}
	}
	if err != nil {
		return b, diag.Undecided("%v", err).Hint("this is a fault in scrim; please report it with the workflow file")
	}
	return b, nil
}

// combine returns the amount of two independent sets of outputs together.
func combine(d model.Demand, a, b float64) float64 {
	if d.OnSpread() {
		return max(a, b)
	}
	return min(a*b, float64(value.Many))
}

// bounds returns a case's bounds, leaving out one part, or none with -1.
func (c *counter) bounds(id int32, without int) outcome {
	questions := c.cases.at(id)
	pt := &c.patterns[questions[len(c.parts)]]
	top := ceiling(c.demand)
	waived := outcome{least: top, attainable: top, most: top}
	if pt.waived {
		return waived
	}
	all := outcome{least: pt.least, attainable: pt.least, most: pt.most}
	for i, p := range c.parts {
		if i == without {
			continue
		}
		one := p.answer(int32(questions[i]))
		all.least = combine(c.demand, all.least, one.least)
		all.attainable = combine(c.demand, all.attainable, one.attainable)
		all.most = combine(c.demand, all.most, one.most)
		all.impossible = all.impossible || one.impossible
	}
	if pt.mayBeWaived {
		if all.impossible { // no value but the empty one fits
			return waived
		}
		all.most = top
	}
	return all
}

// goal returns how far a case must be counted, or 0 if it is settled: far enough
// to tell whether it falls short, and whether it is the weakest.
func (c *counter) goal(id int32) float64 {
	known := c.bounds(id, -1)
	if known.impossible {
		c.lowest = -1
	}
	c.lowest = min(c.lowest, known.most)
	goal := c.demand.Required()
	if known.most < goal || c.o.Exact && c.lowest > goal {
		goal = c.lowest
	}
	if max(known.least, c.floor) >= goal {
		return 0
	}
	if max(known.attainable, c.floor) < goal {
		c.giveUpSoon()
	}
	return goal
}

// giveUpSoon limits the work that is left, once the bounds can meet only if the upper one falls.
// What the cheap stages did not rule out is seldom ruled out later, and to try can take any time.
func (c *counter) giveUpSoon() {
	if c.stuck {
		return
	}
	c.stuck = true
	work := 4 * c.a.firstWork()
	if c.o.skipReplay { // The search for a view asks for many verdicts.
		work /= 8
	}
	c.spare = &budget{ctx: c.budget.ctx, left: min(c.budget.left, work)}
	for _, p := range c.parts {
		p.upperBudget = c.spare
	}
}

// useSpare makes all further work draw on what giveUpSoon allowed.
func (c *counter) useSpare() {
	c.budget = c.spare
	for _, p := range c.parts {
		p.budget = c.spare
	}
}

// tighten runs a stage on every open case, and reports whether any work is left.
func (c *counter) tighten(s stage) (more bool) {
	useful := make([]bool, len(c.parts))
	for i, p := range c.parts {
		useful[i] = s.start(p)
	}
	for id := range int32(c.cases.n) {
		goal := c.goal(id)
		for i := range c.parts {
			if goal > 0 && useful[i] {
				c.ask(s, id, i, goal)
				goal = c.goal(id)
			}
		}
		if c.lowest < 0 || c.lowest < c.demand.Required() && c.o.VerdictOnly || c.budget.stopped() {
			return false
		}
		more = more || goal > 0
	}
	return more
}

// ask runs a stage on the inputs that a case may have in one part.
func (c *counter) ask(s stage, id int32, i int, goal float64) {
	need := goal
	if !c.demand.OnSpread() {
		need = math.Ceil(goal / max(c.bounds(id, i).least, 1))
	}
	p := c.parts[i]
	var one [1]int32
	for _, in := range p.inputsOf(int32(c.cases.at(id)[i]), &one) {
		known := p.bounds(in)
		if !known.impossible && (known.least < min(need, known.most) || p.mayNotRun(in)) {
			s.run(p, in, min(need, known.most))
		}
	}
}

// conclude puts the cases' bounds together.
func (c *counter) conclude(b Bounds) (Bounds, error) {
	const short, doubtful = 2, 1
	state := make([]uint8, c.cases.n)
	weakest := int32(-1)
	least := ceiling(c.demand)
	for id := range int32(c.cases.n) {
		known := c.bounds(id, -1)
		known.least = max(known.least, c.floor)
		if known.impossible || known.most < known.least {
			return b, noWorld(c.a.runs.Row[slices.Index(c.caseOf, id)/c.places()])
		}
		least = min(least, known.least)
		if known.most < b.AtMost {
			weakest = id
			b.AtMost = known.most
		}
		if known.most < c.demand.Required() {
			state[id] = short
		} else if known.least < c.demand.Required() {
			state[id] = doubtful
		}
	}
	b.AtLeast = c.unlessAllWaived(least)
	if b.AtLeast < b.AtMost && (c.stuck || c.budget.left >= 0) && (c.o.Exact || b.Verdict() == Unknown) {
		b.Gap = c.gap()
	}
	runs := c.a.runs
	for run := range runs.Len() {
		worst := uint8(0)
		for _, id := range c.caseOf[run*c.places():][:c.places()] {
			worst = max(worst, state[id])
			if id == weakest && b.Weakest == 0 {
				b.Weakest = runs.Row[run]
			}
		}
		switch worst {
		case short:
			b.Short += runs.Weight[run]
		case doubtful:
			b.Doubtful += runs.Weight[run]
		}
	}
	return b, nil
}

func noWorld(row int64) error {
	return diag.New("no runs of this workflow have these visible cells: nothing can fill in row %d", row).
		Hint("check that the table was made by the workflow that the file describes")
}
