package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model/expr"
	"github.com/scrim/scrim/internal/model/value"
)

// gapSearch proves a doubt free of gaps, or finds one, by bisection. It starts from a box that has
// every input, and halves each box on which interval evaluation may fail.
type gapSearch struct {
	*doubt
	w    *Workflow
	axes []axis
	// vague says that some item has bounds in place of values, so that no point can be tried.
	vague bool
	// inexact says that the way to the output passes a step with a tolerance, so that trying a point
	// proves nothing.
	inexact bool

	bounds map[int]expr.Bounds // by item, in the box at hand
	values map[int]value.Value // by item, at the point at hand

	limit, worked int
	gap           error   // why the output has no value at the point at hand, once such a point is found
	point         []int64 // by axis
	runs          *Runs   // if the last axis is the runs
	order         []int32 // the runs along that axis
}

// axis is one dimension of the box: the values of an item, or the runs. They are numbered from 0.
type axis struct {
	size   int64
	domain *value.Domain // if it is a range. Its empty cell comes last.
	bound  func(expr.Span)
	assign func(int64)
}

func (w *Workflow) newGapSearch(d *doubt, limit int) *gapSearch {
	before := d.derived[:len(d.derived)-1]
	return &gapSearch{
		doubt: d, w: w, limit: limit,
		inexact: slices.ContainsFunc(before, func(it int) bool { return w.Items[it].Tolerance > 0 }),
		bounds:  map[int]expr.Bounds{}, values: map[int]value.Value{},
	}
}

// overDomains lets each of some items take all the values of its domain.
func (g *gapSearch) overDomains(items []int) {
	for _, it := range items {
		g.overDomain(it, g.w.Items[it].Domain)
	}
}

func (g *gapSearch) overDomain(item int, d *value.Domain) {
	a := axis{
		size:   int64(d.Size()),
		bound:  func(s expr.Span) { g.bounds[item] = expr.OfPoints(d, s.First, s.Last) },
		assign: func(i int64) { g.values[item] = d.At(i) },
	}
	if d.IsRange() {
		a.domain = d
		a.size = d.Points()
		if d.Nullable() {
			a.size++
		}
		a.bound = func(s expr.Span) {
			var b expr.Bounds
			if s.First < d.Points() {
				b = expr.OfPoints(d, s.First, min(s.Last, d.Points()-1))
			}
			if s.Last == d.Points() {
				b = b.Union(expr.Exactly(value.Value{}))
			}
			g.bounds[item] = b
		}
		a.assign = func(i int64) {
			g.values[item] = value.Value{}
			if i < d.Points() {
				g.values[item] = d.Point(i)
			}
		}
	}
	g.axes = append(g.axes, a)
}

// overObserved gives the fixed items, and the moving ones with no domain, the bounds that the runs
// have for them. It returns the items for which there are none.
func (g *gapSearch) overObserved(observed map[int]expr.Bounds) (lacking []int) {
	g.vague = true
	for _, it := range slices.Concat(g.moving, g.fixed) {
		sources := []int{it}
		switch {
		case g.moves[it] && !g.w.undeclared(it):
			g.overDomain(it, g.w.Items[it].Domain)
			continue
		case g.moves[it]:
			sources = g.w.pooled(it)
		}
		for _, source := range sources {
			b, ok := observed[source]
			if !ok {
				lacking = append(lacking, it)
				break
			}
			g.bounds[it] = g.bounds[it].Union(b)
		}
	}
	return lacking
}

// overRuns gives the fixed items the values of each run in turn. A moving item with no domain takes
// every value that it has in the runs.
func (g *gapSearch) overRuns(runs *Runs) {
	for _, it := range g.moving {
		d := g.w.Items[it].Domain
		if g.w.undeclared(it) {
			var seen []value.Value
			for _, source := range g.w.pooled(it) {
				seen = append(seen, runs.Values[source]...)
			}
			slices.SortFunc(seen, value.Compare)
			d = value.List(slices.Compact(seen))
		}
		g.overDomain(it, d)
	}
	g.runs = runs
	_, g.order = runs.Group(g.fixed)
	// Sorting brings like runs together, which keeps the bounds of a stretch of them narrow.
	slices.SortFunc(g.order, func(a, b int32) int {
		order := 0
		for _, it := range g.fixed {
			order = cmp.Or(order, value.Compare(runs.At(int(a), it), runs.At(int(b), it)))
		}
		return order
	})
	stretches := map[expr.Span][]expr.Bounds{}
	bound := func(s expr.Span) {
		if stretches[s] == nil {
			for _, it := range g.fixed {
				var hull expr.Hull
				for _, run := range g.order[s.First : s.Last+1] {
					hull.Add(runs.At(int(run), it))
				}
				stretches[s] = append(stretches[s], hull.Bounds())
			}
		}
		for i, it := range g.fixed {
			g.bounds[it] = stretches[s][i]
		}
		if len(stretches) > 1<<12 {
			clear(stretches)
		}
	}
	assign := func(i int64) {
		for _, it := range g.fixed {
			g.values[it] = runs.At(int(g.order[i]), it)
		}
	}
	g.axes = append(g.axes, axis{size: int64(len(g.order)), bound: bound, assign: assign})
}

// run reports whether there is no gap. If it finds one, it sets g.gap.
func (g *gapSearch) run(ctx context.Context) bool {
	box := make([]expr.Span, len(g.axes))
	for i, a := range g.axes {
		if a.size == 0 {
			return true
		}
		box[i].Last = a.size - 1
		a.bound(box[i])
	}
	g.point = make([]int64, len(box))
	if !g.mayFail() {
		return true
	}
	// Most gaps are at a corner, and bisection may take long to reach one.
	random := rand.New(rand.NewPCG(1, 1))
	for try := 0; try < 200 && !g.vague && g.worked < g.limit/2; try++ {
		for i, a := range g.axes {
			g.point[i] = []int64{0, a.size - 1, max(a.size-2, 0), random.Int64N(a.size)}[random.IntN(4)]
		}
		if !g.try() {
			return false
		}
	}
	return g.bisect(ctx, box, make([]int, len(box)))
}

// fewPoints is the size of a box below which trying each point is quicker than bisection.
const fewPoints = 16

// bisect reports whether a box, on which interval evaluation may fail, has no gap.
// splits counts how often each axis has been halved on the way to it.
func (g *gapSearch) bisect(ctx context.Context, box []expr.Span, splits []int) bool {
	points := value.Count(1)
	for _, s := range box {
		points = points.Times(value.Count(s.Last - s.First + 1))
	}
	switch {
	case g.worked > g.limit || ctx.Err() != nil:
		return false
	case points <= fewPoints && !g.vague && !g.inexact:
		return g.tryAll(box, 0)
	case points == 1:
		if !g.vague {
			g.tryAll(box, 0)
		}
		return false
	}
	i, middle := g.cut(box, splits)
	whole := box[i]
	splits[i]++
	for _, half := range []expr.Span{{First: whole.First, Last: middle}, {First: middle + 1, Last: whole.Last}} {
		box[i] = half
		g.axes[i].bound(half)
		if g.mayFail() && !g.bisect(ctx, box, splits) {
			return false
		}
	}
	splits[i]--
	box[i] = whole
	g.axes[i].bound(whole)
	return true
}

// cut chooses an axis to halve, and the last point of the first half. Empty cells are split off
// first, and then the axes take turns.
func (g *gapSearch) cut(box []expr.Span, splits []int) (best int, middle int64) {
	best = -1
	for i, s := range box {
		d := g.axes[i].domain
		switch {
		case s.First == s.Last:
		case d != nil && s.Last == d.Points():
			return i, s.Last - 1
		case best < 0 || splits[i] < splits[best]:
			best = i
		}
	}
	s := box[best]
	d := g.axes[best].domain
	if d.Continuous() && splits[best]%4 != 3 {
		// Most points of a continuous range are next to zero, so it is mostly halved by value.
		centre := d.Point(s.First).Float()/2 + d.Point(s.Last).Float()/2
		return best, min(max(d.PointOf(math.Nextafter(centre, math.Inf(1)))-1, s.First), s.Last-1)
	}
	return best, s.First + (s.Last-s.First)/2
}

// mayFail reports whether the output may have no value somewhere in the box at hand.
// A gap of an item on the way is the matter of that item's own doubt.
func (g *gapSearch) mayFail() (mayFail bool) {
	for _, it := range g.derived {
		p := g.w.Items[it].Producer
		step := &g.w.Steps[p]
		inputs := make([]expr.Bounds, len(step.Inputs))
		for port, in := range step.Inputs {
			inputs[port] = g.bounds[in]
		}
		g.bounds[it], mayFail = g.w.EvalBounds(p, slices.Index(step.Outputs, it), inputs)
	}
	g.worked += 4 * len(g.derived)
	return mayFail
}

// tryAll tries each point of a box, from one axis on, and reports whether none is a gap.
func (g *gapSearch) tryAll(box []expr.Span, i int) bool {
	if i == len(box) {
		return g.try()
	}
	for g.point[i] = box[i].First; g.point[i] <= box[i].Last; g.point[i]++ {
		if !g.tryAll(box, i+1) {
			return false
		}
	}
	return true
}

// try computes the output at g.point, and reports whether that is no gap.
func (g *gapSearch) try() bool {
	for i, a := range g.axes {
		a.assign(g.point[i])
	}
	g.worked += len(g.derived)
	for _, it := range g.derived {
		item := &g.w.Items[it]
		step := &g.w.Steps[item.Producer]
		inputs := make([]value.Value, len(step.Inputs))
		for port, in := range step.Inputs {
			inputs[port] = g.values[in]
		}
		v, err := g.w.Estimate(item.Producer, slices.Index(step.Outputs, it), inputs)
		if err == nil && item.Tolerance > 0 {
			_, outside := item.fit(expr.Exactly(v))
			if outside {
				err = ErrOutside
			}
		}
		if err != nil && it == g.output {
			g.gap = err
		}
		if err != nil {
			return g.gap == nil
		}
		g.values[it] = v
	}
	return true
}

// subject returns the doubt's step and formula.
func (g *gapSearch) subject() (*Step, *Formula) {
	step := &g.w.Steps[g.w.Items[g.output].Producer]
	return step, step.formula(slices.Index(step.Outputs, g.output))
}

// fileError describes a gap at a point whose values all come from the domains.
func (g *gapSearch) fileError() *diag.Error {
	step, formula := g.subject()
	var parts []string
	for _, it := range slices.Concat(g.moving, g.fixed) {
		parts = append(parts, g.w.describeValue(it, g.values[it]))
	}
	return gapError(step, formula, g.w.Items[g.output].Name, " for "+strings.Join(parts, ", "), g.gap)
}

// runsError describes a gap in a run, and holds none of its values.
func (g *gapSearch) runsError() *diag.Error {
	step, formula := g.subject()
	example := ""
	if len(g.fixed) > 0 {
		example = fmt.Sprintf(" (as in row %d)", g.runs.Row[g.order[g.point[len(g.point)-1]]])
	}
	name := g.w.Items[g.output].Name
	return formula.Place.
		Errorf("step %q has a gap: in some runs, other values of %s give no %q%s: %v",
			step.Name, g.movingNames(), name, example, g.gap).
		Hint("an observer can rule those values out; "+
			"widen the domain of %q, or handle that case in the expression", name)
}

func (g *gapSearch) undecided() *diag.Error {
	step, formula := g.subject()
	e := diag.Undecided("step %q may have a gap: it is not proved to give %q for every value of %s",
		step.Name, g.w.Items[g.output].Name, g.movingNames())
	e.Place = formula.Place
	return e
}

func (g *gapSearch) movingNames() string {
	names := g.w.Names(g.moving)
	for i, name := range names {
		names[i] = fmt.Sprintf("%q", name)
	}
	return diag.Some(names, 8)
}
