package audit

import (
	"fmt"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
)

// A stage tightens the bounds on one input, until it has need candidates.
type stage struct {
	// start prepares a part, and reports whether the stage has anything to add.
	start func(p *part) bool
	run   func(p *part, input int32, need value.Count)
}

func always(*part) bool { return true }

func raiseFilterLimits(p *part) bool {
	p.filter(lower).raiseLimit()
	p.profiles = nil
	p.filter(upper).raiseLimit()
	return p.filter(upper).skipped
}

// stages go from cheap to exact. Each sees every input before the next starts,
// so that one hard input does not stand in the way of an easy verdict.
var stages = []stage{
	{start: always, run: (*part).upperBound},
	{start: always, run: func(p *part, in int32, need value.Count) { p.replay(in, need, 16+4*int64(need), 64) }},
	{start: raiseFilterLimits, run: (*part).upperBound},
	{start: (*part).independentRows, run: deepReplay},
	{start: always, run: func(p *part, in int32, need value.Count) { p.solve(in, need, 2000) }},
	{start: func(p *part) bool { return !p.independentRows() }, run: deepReplay},
	{start: always, run: func(p *part, in int32, need value.Count) { p.solve(in, need, unlimited) }},
}

// cheapStages is how many of the stages take time in step with the runs.
const cheapStages = 2

func deepReplay(p *part, in int32, need value.Count) { p.replay(in, need, model.MaxRows, 1<<12) }

// counter bounds one step's Γ. The candidates of an input are the product of
// those in each part, and of the idle outputs' domains.
type counter struct {
	o           *Options
	required    value.Count
	floor       value.Count // from a rule
	parts       []*part
	least, most value.Count // of the idle outputs

	// A case is a question for each part. Runs that ask the same share one.
	cases  *tuples
	caseOf []int32     // by run, then place
	lowest value.Count // of the upper bounds so far
}

// count bounds a step's Γ by some of the stages, given that it is at least floor.
func (a *Auditor) count(
	m *budget, hidden model.Set, step int, floor value.Count, o *Options, stages []stage,
) (Bounds, error) {
	parts, idle := newView(a.w, hidden).split(step)
	c := &counter{o: o, required: a.w.Gamma(step), floor: floor, lowest: value.Many}
	c.least, c.most = a.jointSize(step, idle)
	b := Bounds{Required: c.required, AtLeast: max(floor, c.least), AtMost: value.Many}
	var replay *proof.Replay
	if !o.skipReplay {
		replay = proof.NewReplay(a.w, a.runs, hidden, step)
	}
	if len(parts) > 0 && (a.runs.Len() == 0 || a.w.Scattered(step) || b.AtLeast >= c.required && !o.Exact ||
		m.spend(int64(a.runs.Len()))) {
		return confirm(replay, b, floor)
	}
	for _, s := range parts {
		p := a.newPart(m, s, step, o, false)
		if p.hasHiddenCells && p.hiddenInput {
			p.addRecorded()
		}
		if replay != nil {
			p.witness = replay.Family(p.hidden, p.copies()).World
		}
		c.parts = append(c.parts, p)
	}
	c.listCases(a.runs.Len() * len(a.w.Steps[step].Places))
	for _, s := range stages {
		if !c.tighten(m, s) {
			break
		}
	}
	b, err := c.conclude(a.runs, b)
	if err != nil {
		return b, err
	}
	if o.Lenient {
		floor = b.AtLeast // worlds are replayed, but not counted the paper's way
	}
	return confirm(replay, b, floor)
}

// confirm holds a lower bound against the replay of its worlds, and returns it with them.
func confirm(replay *proof.Replay, b Bounds, floor value.Count) (Bounds, error) {
	if replay == nil {
		return b, nil
	}
	err := replay.Err()
	if err == nil && b.AtLeast > floor {
		replay.Claim(b.AtLeast)
		b.Worlds = replay
		n, counted := replay.Gamma()
		if counted && n < b.AtLeast {
			err = fmt.Errorf("the search counted %v candidates, and the replay of its worlds only %v", b.AtLeast, n)
		}
	}
	if err != nil {
		return b, diag.Undecided("%v", err).Hint("this is a fault in scrim; please report it with the workflow file")
	}
	return b, nil
}

// jointSize returns bounds on how many values some outputs of a step have together.
func (a *Auditor) jointSize(step int, ports []int) (least, most value.Count) {
	least = 1
	most = 1
	for _, port := range ports {
		lo := value.Many
		hi := value.Count(1)
		for _, place := range a.w.Steps[step].Places {
			out := a.w.Steps[place].Outputs[port]
			lo = min(lo, a.size(out))
			hi = max(hi, a.dictionary(out).most)
		}
		least = least.Times(lo)
		most = most.Times(hi)
	}
	return least, most
}

func (c *counter) listCases(uses int) {
	c.cases = newTuples(len(c.parts))
	questions := make([]code, len(c.parts))
	if len(c.parts) == 0 {
		c.cases.add(questions)
	}
	c.caseOf = make([]int32, uses)
	for at := range c.caseOf {
		for i, p := range c.parts {
			questions[i] = code(p.questionOf[at])
		}
		c.caseOf[at], _ = c.cases.add(questions)
	}
}

// bounds returns a case's bounds, leaving out one part, or none with -1.
func (c *counter) bounds(id int32, without int) (least, most value.Count) {
	least = c.least
	most = c.most
	for i, p := range c.parts {
		if i != without {
			lo, hi := p.answer(int32(c.cases.at(id)[i]))
			least = least.Times(lo)
			most = most.Times(hi)
		}
	}
	return least, most
}

// goal returns how far a case must be counted, or 0 if it is settled: far enough
// to tell whether it falls short, and whether it is the weakest.
func (c *counter) goal(id int32) value.Count {
	least, most := c.bounds(id, -1)
	c.lowest = min(c.lowest, most)
	goal := c.required
	if most < c.required || c.o.Exact && c.lowest > goal {
		goal = c.lowest
	}
	if max(least, c.floor) >= goal {
		return 0
	}
	return goal
}

// tighten runs a stage on every open case, and reports whether any work is left.
func (c *counter) tighten(m *budget, s stage) (more bool) {
	useful := make([]bool, len(c.parts))
	for i, p := range c.parts {
		useful[i] = s.start(p)
	}
	var one [1]int32
	for id := range int32(c.cases.n) {
		goal := c.goal(id)
		for i, p := range c.parts {
			if goal == 0 || !useful[i] {
				continue
			}
			others, _ := c.bounds(id, i)
			need := (goal + others - 1) / max(others, 1)
			for _, in := range p.inputsOf(int32(c.cases.at(id)[i]), &one) {
				least, most := p.bounds(in)
				if most > 0 && (least < min(need, most) || p.guesses != nil && p.inputs[in].found == 0) {
					s.run(p, in, min(need, most))
				}
			}
			goal = c.goal(id)
		}
		if c.lowest == 0 || c.lowest < c.required && c.o.verdictOnly || m.stopped() {
			return false
		}
		more = more || goal > 0
	}
	return more
}

func (c *counter) conclude(runs *model.Runs, b Bounds) (Bounds, error) {
	const short, doubtful = 2, 1
	state := make([]uint8, c.cases.n)
	weakest := int32(0)
	fewest := value.Many
	for id := range int32(c.cases.n) {
		least, most := c.bounds(id, -1)
		least = max(least, c.floor)
		if most < least || most == 0 {
			return b, diag.New("no runs of this workflow have these visible cells").
				Hint("check that the table was made by the workflow that the file describes")
		}
		fewest = min(fewest, least)
		if most < b.AtMost {
			weakest = id
			b.AtMost = most
		}
		if most < c.required {
			state[id] = short
		} else if least < c.required {
			state[id] = doubtful
		}
	}
	b.AtLeast = fewest
	for run := range runs.Len() {
		places := len(c.caseOf) / runs.Len()
		worst := uint8(0)
		for _, id := range c.caseOf[run*places:][:places] {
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
