package audit

import (
	"slices"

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
)

func kindOf(w *model.Workflow, step int) kind {
	s := &w.Steps[step]
	switch {
	case w.Scattered(step):
		return opaque
	case s.Private:
		return private
	case s.Known():
		return known
	}
	return opaque
}

// view is a hidden set, and which items matter to an observer of it.
//
// An item is live if it is visible, or if a live item may depend on it. The rest
// are idle: whatever the live items hold, running the steps fills the idle ones in.
type view struct {
	w            *model.Workflow
	hidden, live model.Set
}

func newView(w *model.Workflow, hidden model.Set) *view {
	v := &view{w: w, hidden: hidden, live: hidden.Complement()}
	for todo := v.live.List(); len(todo) > 0; {
		item := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if w.Items[item].Producer < 0 {
			continue
		}
		for _, items := range [][]int{needs(w, item), samePort(w, item)} {
			for _, it := range items {
				if !v.live[it] {
					v.live[it] = true
					todo = append(todo, it)
				}
			}
		}
	}
	return v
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

// shape is a part of a view: live hidden items that steps tie together, and the
// visible items of those steps. Parts share no hidden item, so a world is a
// world for each part, chosen freely.
type shape struct {
	hidden, visible []int // rising
	outputs         []int // the items whose steps bind the part, each after those it needs
	ports           []int // which outputs of the audited step are among them
}

// split returns the parts that hold a step's outputs, and the outputs that are
// idle. An output in neither is visible, as are all the inputs.
func (v *view) split(step int) (parts []shape, idle []int) {
	outputs := v.w.Steps[step].Outputs
	taken := map[int]bool{}
	for port, out := range outputs {
		switch {
		case !v.live[out]:
			idle = append(idle, port)
		case !taken[out]:
			s := v.grow(out, taken)
			for port, out := range outputs {
				if slices.Contains(s.outputs, out) {
					s.ports = append(s.ports, port)
				}
			}
			if len(s.hidden) > 0 {
				parts = append(parts, s)
			}
		}
	}
	return parts, idle
}

func (v *view) grow(from int, taken map[int]bool) shape {
	var s shape
	met := map[int]bool{}
	take := func(outs ...int) {
		for _, out := range outs {
			if !taken[out] && v.live[out] {
				taken[out] = true
				s.outputs = append(s.outputs, out)
			}
		}
	}
	take(from)
	for i := 0; i < len(s.outputs); i++ {
		out := s.outputs[i]
		take(samePort(v.w, out)...)
		for _, it := range append([]int{out}, needs(v.w, out)...) {
			if met[it] {
				continue
			}
			met[it] = true
			if !v.hidden[it] {
				s.visible = append(s.visible, it)
				continue
			}
			s.hidden = append(s.hidden, it)
			if v.w.Items[it].Producer >= 0 {
				take(it)
			}
			take(v.w.Items[it].Feeds...)
			for _, reader := range v.w.Items[it].Readers {
				if v.w.Steps[reader].Private {
					take(v.w.Steps[reader].Outputs...)
				}
			}
		}
	}
	slices.Sort(s.hidden)
	slices.Sort(s.visible)
	slices.Sort(s.outputs)
	slices.SortStableFunc(s.outputs, func(a, b int) int { return v.w.Items[a].Producer - v.w.Items[b].Producer })
	return s
}

// border returns the visible items that bear on a step's Γ. Hiding all the
// others changes none of its parts.
func (v *view) border(step int) []int {
	var items []int
	parts, _ := v.split(step)
	for _, s := range parts {
		items = append(items, s.visible...)
	}
	for _, place := range v.w.Steps[step].Places {
		items = append(items, v.w.Steps[place].Items()...)
	}
	slices.Sort(items)
	return slices.DeleteFunc(slices.Compact(items), func(it int) bool { return v.hidden[it] })
}
