package audit

import (
	"cmp"
	"context"
	"slices"

	"github.com/scrim/scrim/internal/model"
)

// Leak is visible items that leave a step short of its Γ, whatever else is hidden.
type Leak struct {
	Step    int
	Items   []int // rising
	Minimal bool  // without any one of them, the step is proved safe
}

// Leak returns a leak among the visible items of a view that is unsafe for a step.
// It may not be minimal when ctx ends, or, unless o.Exact, if that is hard to prove.
func (a *Auditor) Leak(ctx context.Context, hidden model.Set, step int, o Options) (Leak, error) {
	j := &verdicts{a: a, ctx: ctx, o: Options{Lenient: o.Lenient, Rules: o.Rules}, work: a.firstWork()}
	leak := Leak{Step: step, Items: newView(a.w, hidden).relevantVisible(step)}
	for round := 1; ; round++ {
		j.outOfWork = false
		leak.Items, leak.Minimal = j.shrink(step, leak.Items, a.w.Set(), Unsafe)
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
	err       error

	safe, unsafe map[int][][]int // by step: sets of visible items with that verdict
}

func (a *Auditor) firstWork() int64 { return 1<<16 + 64*int64(a.runs.Len()) }

// allowMoreWork allows more work for each verdict, and reports whether to go on.
func (j *verdicts) allowMoreWork() bool {
	j.work = min(8*j.work, 1<<48)
	return j.ctx.Err() == nil && j.err == nil
}

// verdict judges the view that shows the given items and nothing else.
// Its Safe is not replayed, so it only steers the search.
func (j *verdicts) verdict(step int, visible []int, work int64) Verdict {
	shown := j.a.w.Set(visible...)
	if slices.ContainsFunc(j.unsafe[step], func(leak []int) bool { return shown.Has(leak...) }) {
		return Unsafe
	}
	if slices.ContainsFunc(j.safe[step], func(more []int) bool { return len(shown.Among(more)) == len(visible) }) {
		return Safe
	}
	if j.ctx.Err() != nil || j.err != nil {
		return Unknown
	}
	m := &budget{ctx: j.ctx, left: work}
	hidden := shown.Complement()
	b, err := j.a.bound(m, hidden, step, 1, Options{Lenient: j.o.Lenient, verdictOnly: true, skipReplay: true})
	j.err = err
	if err != nil {
		return Unknown
	}
	if b.Verdict() == Unknown && j.o.Rules != nil {
		b.AtLeast = j.o.Rules(hidden, step)
	}
	if j.safe == nil {
		j.safe = map[int][][]int{}
		j.unsafe = map[int][][]int{}
	}
	switch b.Verdict() {
	case Safe:
		j.safe[step] = append(j.safe[step], visible)
	case Unsafe:
		j.unsafe[step] = append(j.unsafe[step], visible)
	default:
		j.outOfWork = j.outOfWork || m.left < 0
	}
	return b.Verdict()
}

// shrink hides as many of the visible items as it can while the verdict stays as
// bad as it was, and leaves those in keep alone. Cheap items go first, so that
// what remains is dear to hide. It reports whether each that remains is proved needed.
func (j *verdicts) shrink(step int, visible []int, keep model.Set, was Verdict) (left []int, minimal bool) {
	w := j.a.w
	tried := slices.Clone(keep)
	for minimal = true; ; {
		open := slices.DeleteFunc(slices.Clone(visible), func(it int) bool { return tried[it] })
		if len(open) == 0 {
			return visible, minimal
		}
		item := slices.MinFunc(open, func(a, b int) int { return cmp.Compare(w.Price(a), w.Price(b)) })
		tried[item] = true
		// Hiding an item may bring others to bear: those to be kept, which are always shown.
		shown := slices.Clone(keep)
		shown.Add(visible...)
		shown[item] = false
		fewer := newView(w, shown.Complement()).relevantVisible(step)
		v := j.verdict(step, fewer, j.work)
		switch {
		case v == Unsafe || v == was:
			visible = fewer
		case v == Unknown:
			minimal = false
		}
	}
}
