package audit

import (
	"context"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
)

// World is another way to fill in a view's hidden cells. It holds private values.
type World struct {
	Items []int         // the hidden items that are in a step
	Cells []value.Value // by run, then by Items
	Row   int64         // a row in which the step has an input that it really had, and another output

	runs   *model.Runs
	column map[int]int
}

// At returns the value of an item in a run.
func (x *World) At(run, item int) value.Value {
	if i, ok := x.column[item]; ok {
		return x.Cells[run*len(x.Items)+i]
	}
	return x.runs.At(run, item)
}

func (x *World) set(run, item int, v value.Value) { x.Cells[run*len(x.Items)+x.column[item]] = v }

// key stands for the values that at gives some items in a run.
func key(at func(run, item int) value.Value, run int, items []int) string {
	var b []byte
	for _, it := range items {
		v := at(run, it)
		_, unseen := v.Unseen()
		b = fmt.Appendf(b, "%t%q", unseen, v)
	}
	return string(b)
}

// Other returns a world with the same visible cells in which a step answers
// differently, and as little else changes as the search allows. It has been replayed.
// A hidden cell that only the observer could compute is value.Opaque.
func (a *Auditor) Other(ctx context.Context, hidden model.Set, step int) (*World, error) {
	w := a.w
	name := a.w.Steps[step].Name
	x := &World{runs: a.runs, column: map[int]int{}}
	for _, it := range hidden.List() {
		if w.Items[it].InStep() {
			x.column[it] = len(x.Items)
			x.Items = append(x.Items, it)
		}
	}
	switch {
	case a.runs.Len() == 0 || !a.runs.Has(x.Items...):
		return nil, diag.New("another world needs the true one to differ from").
			Hint("give runs that have the hidden items")
	case w.Scattered(step):
		return nil, diag.New("step %q runs over a list, so no table shows another world for it", name).
			Hint("choose another step")
	}
	all := make([]int32, a.runs.Len())
	for run := range all {
		all[run] = int32(run)
		for _, it := range x.Items {
			x.Cells = append(x.Cells, a.runs.At(run, it))
		}
	}
	d := *w.StepDemand(step)
	v := newView(w, a.withoutAcrossRows(hidden))
	parts, idle := v.split(step, w.Ports(d))
	changed := a.changeIdle(w.Steps[step].Places[0], idle)
	if changed == nil && !slices.ContainsFunc(parts, func(s partItems) bool { return a.changePart(ctx, s, d, x) }) {
		return nil, diag.Undecided("no other world was found for step %q", name).
			Hint("there is none unless its Γ is 2 or more; else raise --time-limit, " +
				"or give the functions of the public steps that read hidden items")
	}
	a.fillIdle(v, x, changed)

	replay := proof.NewReplay(a.declared, a.recorded, hidden, d)
	runs := make([]int, len(all))
	for run := range runs {
		runs[run] = run
	}
	replay.Family(x.Items, all).World(runs, x.Cells)
	if _, err := confirm(replay, Bounds{}, 0); err != nil {
		return nil, err
	}
	x.Row = a.firstDifference(x, step)
	if x.Row == 0 {
		return nil, diag.Undecided("the world found for step %q does not differ from the runs", name)
	}
	return x, nil
}

// choices is what private functions answer, by the first place's output and the input.
type choices map[choice]value.Value

type choice struct {
	output int
	input  string
}

// changeIdle picks another value for an idle output, on the input of the first run.
func (a *Auditor) changeIdle(step int, idle []int) choices {
	s := &a.w.Steps[step]
	for _, port := range idle {
		c := column{dictionary: a.dictionary(s.Outputs[port])}
		was := c.recorded(0)
		if c.continuous {
			other := c.domain.Point(0)
			if other == c.value(was) {
				other = c.domain.Point(c.domain.Points() - 1)
			}
			return choices{{output: s.Outputs[port], input: key(a.runs.At, 0, s.Inputs)}: other}
		}
		for i := range min(c.certain-1, 1<<10) {
			v := c.value((was + 1 + i) % c.certain)
			suits := func(place int) bool {
				other := column{dictionary: a.dictionary(a.w.Steps[place].Outputs[port])}
				_, ok := other.find(v, false)
				return ok || place == step
			}
			if (c.listed != nil || v.Fold() != c.value(was).Fold()) &&
				!slices.ContainsFunc(s.Places, func(p int) bool { return !suits(p) }) {
				return choices{{output: s.Outputs[port], input: key(a.runs.At, 0, s.Inputs)}: v}
			}
		}
	}
	return nil
}

// changePart writes into x the first world of a part that has a new candidate.
func (a *Auditor) changePart(ctx context.Context, s partItems, d model.Demand, x *World) (found bool) {
	p := a.newPart(&budget{ctx: ctx, left: unlimited}, s, d, &Options{Exact: true}, true)
	p.findBase()
	p.witness = func(runs []int, cells []value.Value) {
		for i := 0; i < len(cells) && !found; i++ {
			x.set(runs[i/len(p.hidden)], p.hidden[i%len(p.hidden)], cells[i])
		}
		found = true
	}
	for _, stage := range stages[1:] { // A stretch is no one world.
		if !stage.start(p) {
			continue
		}
		for in := range int32(len(p.inputs)) {
			if p.inputs[in].most > 1 {
				stage.run(p, in, 2)
			}
			if found || p.stopped() {
				return found
			}
		}
	}
	return false
}

// fillIdle runs the steps that make idle items. A private step answers as changed
// says, else as it did in the runs, and on a new input as it did in that run.
func (a *Auditor) fillIdle(v *view, x *World, changed choices) {
	w := a.w
	answers := choices{}
	for c, value := range changed {
		answers[c] = value
	}
	for step := range w.Steps {
		for port, out := range w.Steps[step].Outputs {
			if v.live[out] {
				continue
			}
			kind := kindOf(w, step)
			name := out
			places := []int{step}
			if kind == private {
				places = w.Steps[step].Places
				name = w.Steps[places[0]].Outputs[port]
			}
			if kind == acrossRows || kind == approximate {
				a.keepIfUnchanged(x, out, kind == acrossRows)
				continue
			}
			if kind != known && places[0] == step {
				a.remember(answers, name, places, port)
			}
			args := make([]value.Value, len(w.Steps[step].Inputs))
			for run := range a.runs.Len() {
				cell := value.Opaque
				switch {
				case slices.ContainsFunc(needs(w, out), func(it int) bool { return x.At(run, it) == value.Opaque }):
				case kind == known:
					for i, it := range w.Steps[step].Inputs {
						args[i] = x.At(run, it)
					}
					if result, err := w.Eval(step, port, args); err == nil {
						cell = result
					}
				default:
					c := choice{output: name, input: key(x.At, run, needs(w, out))}
					if answer, ok := answers[c]; ok {
						cell = answer
					} else if kind == private {
						cell = a.runs.At(run, out)
						answers[c] = a.runs.At(run, out)
					}
				}
				x.set(run, out, cell)
			}
		}
	}
}

// keepIfUnchanged makes an output opaque in the runs where what it reads has changed. An output
// across rows reads every run.
func (a *Auditor) keepIfUnchanged(x *World, out int, acrossRows bool) {
	changed := make([]bool, a.runs.Len())
	for run := range changed {
		changed[run] = slices.ContainsFunc(needs(a.w, out), func(it int) bool {
			return x.At(run, it) != a.runs.At(run, it)
		})
	}
	everywhere := acrossRows && slices.Contains(changed, true)
	for run := range changed {
		if changed[run] || everywhere {
			x.set(run, out, value.Opaque)
		}
	}
}

// remember adds what some places gave in the runs to answers, where those have no other.
func (a *Auditor) remember(answers choices, name int, places []int, port int) {
	for _, place := range places {
		out := a.w.Steps[place].Outputs[port]
		_, distinct := a.runs.Group(needs(a.w, out))
		for _, run := range distinct {
			c := choice{output: name, input: key(a.runs.At, int(run), needs(a.w, out))}
			if _, ok := answers[c]; !ok {
				answers[c] = a.runs.At(int(run), out)
			}
		}
	}
}

// firstDifference returns the first row in which x gives a step an input that it
// had in the runs and another output, or 0.
func (a *Auditor) firstDifference(x *World, step int) int64 {
	places := a.w.Steps[step].Places
	gave := map[string]string{}
	for _, place := range places {
		s := &a.w.Steps[place]
		_, distinct := a.runs.Group(s.Inputs)
		for _, run := range distinct {
			gave[key(a.runs.At, int(run), s.Inputs)] = key(a.runs.At, int(run), s.Outputs)
		}
	}
	for run := range a.runs.Len() {
		for _, place := range places {
			s := &a.w.Steps[place]
			told := !slices.ContainsFunc(s.Outputs, func(it int) bool { return x.At(run, it) == value.Opaque })
			if was, ok := gave[key(x.At, run, s.Inputs)]; ok && told && was != key(x.At, run, s.Outputs) {
				return a.runs.Row[run]
			}
		}
	}
	return 0
}
