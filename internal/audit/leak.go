package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// Leak is visible items that leave a demand unmet, whatever else is hidden.
type Leak struct {
	Demand  int   // its place among the workflow's demands
	Items   []int // rising
	Minimal bool  // without any one of them, the demand is proved to be met
}

// Leak returns a leak among the visible items of a view that is unsafe for a demand.
// It may not be minimal when ctx ends, or, unless o.Exact, if that is hard to prove.
func (a *Auditor) Leak(ctx context.Context, hidden model.Set, demand int, o Options) (Leak, error) {
	j := &verdicts{a: a, ctx: ctx, o: Options{Lenient: o.Lenient, Rules: o.Rules}, work: a.firstWork()}
	leak := Leak{Demand: demand, Items: a.relevantVisible(hidden, a.w.Demands[demand])}
	for round := 1; ; round++ {
		j.outOfWork = false
		leak.Items, leak.Minimal = j.shrink(demand, leak.Items, a.declared.Set(), j.work, whenDecided)
		if leak.Minimal || !j.outOfWork || round == leakRounds && !o.Exact || !j.allowMoreWork() {
			return leak, j.err
		}
	}
}

const leakRounds = 3

// verdicts judges many views, with limited work for each, and remembers the answers.
type verdicts struct {
	a         *Auditor
	ctx       context.Context
	o         Options
	work      int64
	outOfWork bool // a verdict was Unknown for want of work
	gap       *Gap // the first that left a verdict Unknown
	err       error

	safe, unsafe map[int][][]int // by demand: sets of visible items with that verdict
	unknown      map[string]bool // by the arguments of verdict: whether it was for want of work
}

func (a *Auditor) firstWork() int64 { return 1<<16 + 64*int64(a.runs.Len()) }

// allowMoreWork allows more work for each verdict, and reports whether to go on.
func (j *verdicts) allowMoreWork() bool {
	j.work = min(8*j.work, 1<<48)
	return j.ctx.Err() == nil && j.err == nil && (j.gap == nil || j.work <= workPastGap)
}

// workPastGap is the most work for a verdict once some view has been found that no work can judge.
// The answer will not be proved best in any case, so it is not worth a long wait.
const workPastGap = 1 << 22

// verdict judges the view that shows the given items and nothing else.
// Its Safe is not replayed, so it only steers the search.
func (j *verdicts) verdict(demand int, visible []int, work int64, stop stopEarly) Verdict {
	shown := j.a.declared.Set(visible...)
	if slices.ContainsFunc(j.unsafe[demand], func(leak []int) bool { return shown.Has(leak...) }) {
		return Unsafe
	}
	if slices.ContainsFunc(j.safe[demand], func(more []int) bool { return len(shown.Among(more)) == len(visible) }) {
		return Safe
	}
	if j.ctx.Err() != nil || j.err != nil {
		return Unknown
	}
	asked := fmt.Sprint(demand, visible, work, stop)
	if outOfWork, ok := j.unknown[asked]; ok {
		j.outOfWork = j.outOfWork || outOfWork
		return Unknown
	}
	m := &budget{ctx: j.ctx, left: work}
	hidden := shown.Complement()
	d := j.a.w.Demands[demand]
	o := Options{Lenient: j.o.Lenient, VerdictOnly: true, skipReplay: true, stopEarly: stop}
	b, err := j.a.bound(m, hidden, Unbounded(d), o)
	j.err = err
	if err != nil {
		return Unknown
	}
	if b.Verdict() == Unknown && j.o.Rules != nil && stop != unlessPlainlyUnsafe {
		b.AtLeast = j.o.Rules(hidden, d)
	}
	if j.safe == nil {
		j.safe = map[int][][]int{}
		j.unsafe = map[int][][]int{}
		j.unknown = map[string]bool{}
	}
	switch b.Verdict() {
	case Safe:
		j.safe[demand] = append(j.safe[demand], visible)
	case Unsafe:
		j.unsafe[demand] = append(j.unsafe[demand], visible)
	default:
		j.unknown[asked] = m.left < 0 && b.Gap == nil
		j.outOfWork = j.outOfWork || j.unknown[asked]
		if stop == whenDecided {
			j.gap = cmp.Or(j.gap, b.Gap)
		}
	}
	return b.Verdict()
}

// shrink hides as many of the visible items as it can while the view stays unsafe, or with whenUnprovable while
// it is not safe. It leaves those in keep alone. Cheap items go first, so that
// what remains is dear to hide. It reports whether each that remains is proved needed.
//
// Most items can usually be spared, so it tries twice as many at once after each success.
func (j *verdicts) shrink(
	demand int, visible []int, keep model.Set, work int64, stop stopEarly,
) (left []int, minimal bool) {
	w := j.a.declared
	needed := slices.Clone(keep)
	minimal = true
	for size := 1; ; {
		open := slices.DeleteFunc(slices.Clone(visible), func(it int) bool { return needed[it] })
		if len(open) == 0 {
			return visible, minimal
		}
		slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(w.Price(a), w.Price(b)) })
		tried := open[:min(size, len(open))]
		// Hiding an item may bring others to bear: those to be kept, which are always shown.
		shown := slices.Clone(keep)
		shown.Add(visible...)
		for _, it := range tried {
			shown[it] = false
		}
		fewer := j.a.relevantVisible(shown.Complement(), w.Demands[demand])
		outOfWork := j.outOfWork
		v := j.verdict(demand, fewer, work, stop)
		switch {
		case v == Unsafe || v == Unknown && stop == whenUnprovable:
			visible = fewer
			size = 2 * len(tried)
		case len(tried) > 1:
			size = (len(tried) + 3) / 4
			j.outOfWork = outOfWork // Nothing rests on this verdict.
		default:
			needed[tried[0]] = true
			minimal = minimal && v == Safe
		}
	}
}
