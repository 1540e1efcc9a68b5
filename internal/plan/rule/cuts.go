package rule

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// These bound the search for cuts.
const (
	// shortRange is the most values of a range that are listed without trying to cut it.
	shortRange = 4096
	// maxPieces is the most pieces that a range is cut into.
	maxPieces = 1 << 14
	// maxCutWork is the most evaluations that are spent on cutting a range for one item.
	maxCutWork = 1 << 19
)

// goldenCut is where a stretch is sampled. It avoids round numbers, which is where thresholds are.
const goldenCut = 0.381966

// long reports whether an item is an output whose range is worth cutting.
func (k *cone) long(item int) bool {
	domain := k.w.Items[item].Domain
	return k.isOutput(item) && (domain.Continuous() || domain.IsRange() && domain.Points() > shortRange)
}

// cutRanges divides each long range into pieces on which the items computed from it have one value.
// Where some item changes too often for that, a range that can be listed is listed instead.
func (k *cone) cutRanges(ctx context.Context, candidates []int) {
	dependents := map[int][]int{} // by long output: the items that are computed from it and from no other
	for _, item := range candidates {
		long := slices.DeleteFunc(slices.Clone(k.sources[item]), func(source int) bool { return !k.long(source) })
		if len(long) == 1 {
			dependents[long[0]] = append(dependents[long[0]], item)
		}
	}
	for _, out := range k.w.Steps[k.step].Outputs {
		if !k.long(out) {
			continue
		}
		domain := k.w.Items[out].Domain
		c := &cutter{cone: k, ctx: ctx, output: out, domain: domain, starts: []int64{0}}
		if !c.cutFor(dependents[out]) {
			continue
		}
		cuts := []float64{}
		for _, start := range c.starts[1:] {
			cuts = append(cuts, domain.Point(start).Float())
		}
		if axis, err := model.CutAxis(domain, cuts); err == nil {
			k.cuts[out] = cuts
			k.axes[out] = axis
		}
	}
}

// cutter finds the cuts of one output.
type cutter struct {
	*cone
	ctx    context.Context
	output int
	domain *value.Domain
	starts []int64 // the point at which each piece starts

	// These are for the item that is being made constant.
	chain      []int // that item, after all of the cone that it is computed from
	evaluators []*model.Evaluator
	results    map[int]model.Result
	work       int
}

// cutFor cuts the range for each of the items in turn. It reports false if listing the range is better.
func (c *cutter) cutFor(items []int) bool {
	varying := map[int]bool{c.output: true}
	for _, item := range items {
		if !slices.ContainsFunc(c.w.Items[item].Needs, func(need int) bool { return varying[need] }) {
			continue // It is computed from items that already have one value on each piece.
		}
		others := slices.DeleteFunc(slices.Clone(c.sources[item]), func(source int) bool { return source == c.output })
		if c.w.Combinations(others) > maxSideCells {
			varying[item] = true // It will be left out of the cone.
			continue
		}
		if starts, ok := c.refine(item, others); ok {
			c.starts = starts
			continue
		}
		if c.w.Combinations(c.sources[item]) <= model.MaxRows {
			return false
		}
		varying[item] = true
		if h, ok := c.hull(); ok {
			c.hulls[item] = h
		}
	}
	return true
}

// refine returns the pieces so far, divided further until an item has one value on each of them
// at every combination of its other sources. It reports false if that takes too many.
func (c *cutter) refine(item int, others []int) ([]int64, bool) {
	c.prepare(item)
	starts := c.starts
	for combination := range int64(c.w.Combinations(others)) {
		rest := combination
		for _, source := range others {
			domain := c.w.Items[source].Domain
			c.results[source] = model.Result{Value: domain.At(rest % int64(domain.Size()))}
			rest /= int64(domain.Size())
		}
		if combination == 0 && c.changesEverywhere() {
			return nil, false
		}
		var ok bool
		starts, ok = c.divideAll(starts)
		if !ok {
			return nil, false
		}
	}
	return starts, true
}

// prepare sets the cutter up to evaluate an item.
func (c *cutter) prepare(item int) {
	c.work = 0
	c.results = map[int]model.Result{}
	c.chain = graph.Reach([]int{item}, func(item int) []int {
		var computed []int
		for _, need := range c.w.Items[item].Needs {
			if constant, ok := c.constants[need]; ok {
				c.results[need] = model.Result{Value: constant}
			} else if c.sources[need] != nil && !c.isOutput(need) {
				computed = append(computed, need)
			}
		}
		return computed
	})
	slices.SortStableFunc(c.chain, func(a, b int) int { return c.w.Items[a].Producer - c.w.Items[b].Producer })
	c.evaluators = nil
	for _, link := range c.chain {
		c.evaluators = append(c.evaluators, c.w.Evaluator(link))
	}
}

// constantOn returns the item's value from one point to another, if it is proved to have just one.
func (c *cutter) constantOn(from, to int64) (value.Value, bool) {
	result, err := c.evaluate(from, to)
	return result.Value, err == nil && result.Interval == nil
}

// evaluate returns the item's result from one point to another.
func (c *cutter) evaluate(from, to int64) (model.Result, error) {
	c.work += len(c.chain)
	c.results[c.output] = model.RangePiece(c.domain, from, to).Result()
	var result model.Result
	var needs []model.Result
	for i, item := range c.chain {
		needs = needs[:0]
		for _, need := range c.w.Items[item].Needs {
			needs = append(needs, c.results[need])
		}
		var err error
		result, err = c.evaluators[i].Eval(needs)
		if err != nil {
			return model.Result{}, err
		}
		c.results[item] = result
	}
	return result, nil
}

// changesEverywhere looks at a few short stretches, to give up early on an item such as the output
// times 100. With few enough pieces, most of the stretches would lie inside one.
func (c *cutter) changesEverywhere() bool {
	const samples = 32
	low, high, _ := c.w.Extent(c.output)
	last := c.domain.Points() - 1
	width := high/samples - low/samples
	changing := 0
	for i := range samples {
		start := low + width*(float64(i)+goldenCut)
		from := min(c.domain.PointOf(start), last)
		to := min(max(c.domain.PointOf(start+width*samples/maxPieces), from+1), last)
		if _, ok := c.constantOn(from, to); !ok {
			changing++
		}
	}
	return changing > samples*7/8
}

// run is a stretch of the range on which the item is proved to have one value.
type run struct {
	from, to int64
	value    value.Value
}

// divideAll divides each piece until the item has one value on it.
func (c *cutter) divideAll(starts []int64) ([]int64, bool) {
	var finer []int64
	for i, from := range starts {
		to := c.domain.Points() - 1
		if i+1 < len(starts) {
			to = starts[i+1] - 1
		}
		runs, ok := c.bisect(from, to, nil)
		if !ok || len(finer)+len(runs) > maxPieces {
			return nil, false
		}
		for _, r := range runs {
			finer = append(finer, r.from)
		}
	}
	return finer, true
}

// bisect appends to runs the stretches from one point to another. Bisection leaves many
// short ones beside each change of value, so it joins them again wherever the joined one is proved too.
func (c *cutter) bisect(from, to int64, runs []run) ([]run, bool) {
	v, ok := c.constantOn(from, to)
	if !ok {
		if from == to || c.work > maxCutWork || len(runs) > maxPieces || c.ctx.Err() != nil {
			return nil, false
		}
		middle := from + (to-from)/2
		runs, ok = c.bisect(from, middle, runs)
		if !ok {
			return nil, false
		}
		return c.bisect(middle+1, to, runs)
	}
	if len(runs) > 0 && runs[len(runs)-1].value == v {
		last := &runs[len(runs)-1]
		if _, ok := c.constantOn(last.from, to); ok {
			last.to = to
			return runs, true
		}
	}
	return append(runs, run{from: from, to: to, value: v}), true
}
