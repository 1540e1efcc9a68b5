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
	j := &judge{a: a, ctx: ctx, o: Options{Lenient: o.Lenient, Rules: o.Rules}, work: a.firstWork()}
	leak := Leak{Step: step, Items: newView(a.w, hidden).border(step)}
	for round := 1; ; round++ {
		j.starved = false
		leak.Items, leak.Minimal = j.shrink(step, leak.Items, a.w.Set(), Unsafe)
		if leak.Minimal || !j.starved || round == leakRounds && !o.Exact || !j.redouble() {
			return leak, j.err
		}
	}
}

const leakRounds = 3

// judge gives verdicts on many views, with limited work for each, and remembers them.
type judge struct {
	a       *Auditor
	ctx     context.Context
	o       Options
	work    int64
	starved bool // a verdict was Unknown for want of work
	err     error

	safe, unsafe map[int][][]int // by step: borders with that verdict
}

func (a *Auditor) firstWork() int64 { return 1<<16 + 64*int64(a.runs.Len()) }

// redouble allows more work for each verdict, and reports whether to go on.
func (j *judge) redouble() bool {
	j.work = min(8*j.work, 1<<48)
	return j.ctx.Err() == nil && j.err == nil
}

// verdict judges the view that shows a step's border and nothing else.
// Its Safe is not replayed, so it only steers the search.
func (j *judge) verdict(step int, border []int, work int64) Verdict {
	shown := j.a.w.Set(border...)
	if slices.ContainsFunc(j.unsafe[step], func(leak []int) bool { return shown.Has(leak...) }) {
		return Unsafe
	}
	if slices.ContainsFunc(j.safe[step], func(more []int) bool { return len(shown.Among(more)) == len(border) }) {
		return Safe
	}
	if j.ctx.Err() != nil || j.err != nil {
		return Unknown
	}
	m := &meter{ctx: j.ctx, left: work}
	hidden := shown.Complement()
	b, err := j.a.bound(m, hidden, step, 1, Options{Lenient: j.o.Lenient, verdictOnly: true, probe: true})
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
		j.safe[step] = append(j.safe[step], border)
	case Unsafe:
		j.unsafe[step] = append(j.unsafe[step], border)
	default:
		j.starved = j.starved || m.left < 0
	}
	return b.Verdict()
}

// shrink hides as many of a border's items as it can while the verdict stays as
// bad as it was, and leaves those in keep alone. Cheap items go first, so that
// what remains is dear to hide. It reports whether each that remains is proved needed.
func (j *judge) shrink(step int, border []int, keep model.Set, was Verdict) (left []int, minimal bool) {
	w := j.a.w
	tried := slices.Clone(keep)
	for minimal = true; ; {
		open := slices.DeleteFunc(slices.Clone(border), func(it int) bool { return tried[it] })
		if len(open) == 0 {
			return border, minimal
		}
		item := slices.MinFunc(open, func(a, b int) int { return cmp.Compare(w.Price(a), w.Price(b)) })
		tried[item] = true
		// Hiding an item may bring others to bear: those to be kept, which are always shown.
		shown := slices.Clone(keep)
		shown.Add(border...)
		shown[item] = false
		fewer := newView(w, shown.Complement()).border(step)
		v := j.verdict(step, fewer, j.work)
		switch {
		case v == Unsafe || v == was:
			border = fewer
		case v == Unknown:
			minimal = false
		}
	}
}
