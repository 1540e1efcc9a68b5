package audit

import "github.com/scrim/scrim/internal/model"

// A stage tightens the bounds on one input, until its candidates amount to need.
type stage struct {
	// start prepares a part, and reports whether the stage has anything to add.
	start func(p *part) bool
	run   func(p *part, input int32, need float64)
	// lowerOnly says that the stage cannot lower an upper bound, except where the two sides are the same.
	lowerOnly bool
	bySAT     bool
}

// stages go from cheap to exact. Each sees every input before the next starts,
// so that one hard input does not stand in the way of an easy verdict.
var stages = []stage{
	{start: (*part).hasStretches, run: (*part).findStretches},
	{start: always, run: (*part).upperBound},
	{start: always, run: quickReplay, lowerOnly: true},
	{start: raiseFilterLimits, run: (*part).upperBound},
	{
		start:     func(p *part) bool { return !p.exact || p.hasLargeOutput() },
		run:       (*part).boundAttainable,
		lowerOnly: true,
	},
	{start: (*part).independentRows, run: deepReplay, lowerOnly: true},
	{start: always, run: func(p *part, in int32, need float64) { p.solve(in, need, 2000) }, bySAT: true},
	{start: func(p *part) bool { return !p.independentRows() }, run: deepReplay, lowerOnly: true},
	{start: always, run: func(p *part, in int32, need float64) { p.solve(in, need, unlimited) }, bySAT: true},
}

// cheapStages is how many of the stages take time in step with the runs.
const cheapStages = 3

func always(*part) bool { return true }

func raiseFilterLimits(p *part) bool {
	p.filter(lower).raiseLimit()
	p.profiles = nil
	p.reaches = nil
	p.filter(upper).raiseLimit()
	return p.filter(upper).skipped
}

func quickReplay(p *part, in int32, need float64) {
	failures := int64(16)
	if !p.demand.OnSpread() {
		failures += 4 * int64(need)
	}
	if p.demand.OnSpread() || p.hasLargeOutput() {
		failures += 200 // enough to bisect for both ends of a range
	}
	p.replay(in, need, failures, 64)
}

func deepReplay(p *part, in int32, need float64) { p.replay(in, need, model.MaxRows, 1<<12) }
