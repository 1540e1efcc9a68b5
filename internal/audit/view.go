package audit

import (
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
)

// kind is what a world must know of a step.
type kind uint8

const (
	known   kind = iota // it computes its function
	private             // it is any function, the same in all its places
	// An opaque step has a function that we cannot run. A lower bound uses it only
	// as the runs did, and an upper bound takes it for any function.
	opaque
	// An approximate step has a tolerance. A lower bound uses it only as the runs did, and an upper
	// bound allows whatever is within the tolerance. Equal inputs need not give it equal outputs.
	approximate
	// A step across rows allows no world for a lower bound, and is no constraint on an upper bound.
	acrossRows
)

func kindOf(w *model.Workflow, step int) kind {
	s := &w.Steps[step]
	switch {
	case w.Scattered(step):
		return opaque
	case s.Private:
		return private
	case s.AcrossRows:
		return acrossRows
	case !s.RowFunction():
		return approximate
	case s.Known():
		return known
	}
	return opaque
}

// view is a hidden set, and which items matter to an observer of it.
//
// An item is live if it is visible, if its expression may meet a gap, or if a live item may depend on it.
// The rest are idle: whatever the live items hold, running the steps fills the idle ones in.
type view struct {
	w            *model.Workflow
	hidden, live model.Set
}

func newView(w *model.Workflow, hidden model.Set) *view {
	hidden = w.Set(hidden.List()...) // w may have the run's number as one more item
	sources := func(item int) []int {
		if w.Items[item].Producer < 0 {
			return nil
		}
		return append(slices.Clip(needs(w, item)), samePort(w, item)...)
	}
	live := w.LiveAroundGaps(hidden, func(from []int) model.Set { return w.Set(graph.Reach(from, sources)...) })
	return &view{w: w, hidden: hidden, live: live}
}

// needs returns what the observer must take an output to depend on.
func needs(w *model.Workflow, out int) []int {
	s := &w.Steps[w.Items[out].Producer]
	if s.Private {
		return s.Inputs
	}
	return w.Items[out].Needs
}

// samePort returns the item that each place of a private function gives for the
// same output, out among them. It is nil for other steps, and for a single place.
func samePort(w *model.Workflow, out int) []int {
	step := w.Items[out].Producer
	s := &w.Steps[step]
	if len(s.Places) == 1 || !s.Private {
		return nil
	}
	port := slices.Index(s.Outputs, out)
	outs := make([]int, len(s.Places))
	for i, place := range s.Places {
		outs[i] = w.Steps[place].Outputs[port]
	}
	return outs
}

// partItems lists the items of one part of a view: live hidden items that steps connect, and
// the visible items of those steps. Parts share no hidden item, so any choice of one world for
// each part makes a world of the whole view.
type partItems struct {
	hidden, visible []int // rising
	outputs         []int // the outputs that constrain the part, each after those it needs
	ports           []int // which of the measured outputs are among them
}

// split returns the parts that hold some outputs of a step, and those of the outputs that are
// idle. An output in neither is visible, as are all the inputs.
func (v *view) split(step int, ports []int) (parts []partItems, idle []int) {
	outputs := v.w.Steps[step].Outputs
	taken := map[int]bool{}
	for _, port := range ports {
		switch {
		case !v.live[outputs[port]]:
			idle = append(idle, port)
		case !taken[outputs[port]]:
			s := v.grow(outputs[port], taken)
			s.ports = slices.DeleteFunc(slices.Clone(ports), func(port int) bool {
				return !slices.Contains(s.outputs, outputs[port])
			})
			if len(s.hidden) > 0 {
				parts = append(parts, s)
			}
		}
	}
	return parts, idle
}

// grow returns the part that holds an output, and adds that part's outputs to taken.
func (v *view) grow(from int, taken map[int]bool) partItems {
	var s partItems
	met := map[int]bool{}
	s.outputs = graph.Reach([]int{from}, func(out int) []int {
		taken[out] = true
		next := samePort(v.w, out)
		for _, it := range append([]int{out}, needs(v.w, out)...) {
			if met[it] {
				continue
			}
			met[it] = true
			if v.hidden[it] {
				s.hidden = append(s.hidden, it)
				next = append(next, v.outputsAround(it)...)
			} else {
				s.visible = append(s.visible, it)
			}
		}
		return v.live.Among(next)
	})
	slices.Sort(s.hidden)
	slices.Sort(s.visible)
	slices.Sort(s.outputs)
	slices.SortStableFunc(s.outputs, func(a, b int) int { return v.w.Items[a].Producer - v.w.Items[b].Producer })
	return s
}

// outputsAround returns the outputs whose constraints mention an item.
func (v *view) outputsAround(item int) []int {
	it := &v.w.Items[item]
	outputs := slices.Clone(it.Feeds)
	if it.Producer >= 0 {
		outputs = append(outputs, item)
	}
	for _, reader := range it.Readers {
		if v.w.Steps[reader].Private {
			outputs = append(outputs, v.w.Steps[reader].Outputs...)
		}
	}
	return outputs
}

// relevantVisible returns the items that a view shows and that bear on a demand. Hiding all the
// others changes none of its parts.
func (a *Auditor) relevantVisible(hidden model.Set, d model.Demand) []int {
	var items []int
	parts, _ := newView(a.w, hidden).split(d.Step, a.w.Ports(d))
	for _, s := range parts {
		items = append(items, s.visible...)
	}
	for _, place := range a.w.Steps[d.Step].Places {
		items = append(items, a.w.Steps[place].Items()...)
	}
	slices.Sort(items)
	return slices.DeleteFunc(slices.Compact(items), func(it int) bool { return it >= len(hidden) || hidden[it] })
}
