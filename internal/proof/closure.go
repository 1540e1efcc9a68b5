package proof

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// closure checks that the base is outputs of the step, and that the public steps
// that read each are a dead end or a sealed part.
func (c *checker) closure(cv model.Cover) (value.Count, error) {
	base, sealed, done := setOf(cv.Base), setOf(cv.Sealed), map[int]bool{}
	n := value.Count(1)
	for _, out := range cv.Base {
		if c.w.Items[out].Producer != cv.Step {
			return 0, fmt.Errorf("%q is not its output", c.name(out))
		}
		var err error
		switch public := c.readers(out, false); {
		case len(public) == 0 || !sealed[out]:
			err = c.deadEnd(out)
		case !done[public[0]]:
			err = c.sealedPart(cv.Step, c.connected(public[0], done), base, sealed)
		}
		if err != nil {
			return 0, err
		}
		n = n.Times(c.w.Size(out, c.seen))
	}
	return n, nil
}

func (c *checker) deadEnd(out int) error {
	for _, next := range c.w.Items[out].Feeds {
		if !c.w.Steps[c.w.Items[next].Producer].Private && !c.dead[next] {
			return fmt.Errorf("%q, or something that depends on it, is visible or read by a private step", c.name(next))
		}
	}
	return c.swapBack(c.readers(out, true))
}

func (c *checker) swapBack(readers []int) error {
	if i := slices.IndexFunc(readers, func(s int) bool { return c.w.Steps[s].Shared() }); i >= 0 {
		return fmt.Errorf("hiding stops at step %q, whose function runs in several places", c.w.Steps[readers[i]].Name)
	}
	return nil
}

// connected returns the public steps that common items connect to start, and marks them done.
func (c *checker) connected(start int, done map[int]bool) []int {
	steps, passed := []int{start}, map[int]bool{}
	done[start] = true
	for i := 0; i < len(steps); i++ {
		for _, it := range c.w.Steps[steps[i]].Items() {
			if passed[it] {
				continue
			}
			passed[it] = true
			for _, s := range append(c.readers(it, false), c.w.Items[it].Producer) {
				if s >= 0 && !c.w.Steps[s].Private && !done[s] {
					done[s], steps = true, append(steps, s)
				}
			}
		}
	}
	return steps
}

// sealedPart checks the four conditions on one part of the closure of step p.
// Within it, hidden means sealed: whatever else the view hides is held still.
func (c *checker) sealedPart(p int, steps []int, base, sealed map[int]bool) error {
	var items, sinks []int
	for _, s := range steps {
		step := &c.w.Steps[s]
		for _, in := range step.Inputs {
			switch from := c.w.Items[in].Producer; {
			case from != p && (from < 0 || c.w.Steps[from].Private):
				return fmt.Errorf("step %q also reads %q, from outside the sealed part", step.Name, c.name(in))
			case from == p && base[in] != sealed[in]:
				return fmt.Errorf("%q is in only one of the base and the sealed part", c.name(in))
			}
		}
		if !c.dSafe(step, sealed) || !c.uSafe(s, sealed) {
			return fmt.Errorf("step %q is not UD-safe", step.Name)
		}
		items = append(items, step.Items()...)
		for _, out := range step.Outputs {
			if !sealed[out] && len(c.readers(out, false)) == 0 {
				sinks = append(sinks, out)
			}
		}
	}
	reads := map[int][]int{} // by private step: the hidden items of the part that it reads
	var readers []int
	slices.Sort(items)
	for _, it := range slices.Compact(items) {
		if !sealed[it] {
			continue
		}
		for _, r := range c.readers(it, true) {
			if reads[r] = append(reads[r], it); len(reads[r]) == 1 {
				readers = append(readers, r)
			}
		}
	}
	for _, r := range readers {
		if !slices.Equal(reads[r], reads[readers[0]]) {
			return fmt.Errorf("steps %q and %q read different hidden items of a sealed part", c.w.Steps[readers[0]].Name, c.w.Steps[r].Name)
		}
		inputs := setOf(c.w.Steps[r].Inputs)
		if i := slices.IndexFunc(sinks, func(it int) bool { return !inputs[it] }); i >= 0 {
			return fmt.Errorf("step %q does not read %q, a visible output of a sealed part", c.w.Steps[r].Name, c.name(sinks[i]))
		}
	}
	return c.swapBack(readers)
}

func (c *checker) dSafe(step *model.Step, hidden map[int]bool) bool {
	return !slices.ContainsFunc(step.Outputs, func(out int) bool {
		return !hidden[out] && slices.ContainsFunc(c.w.Items[out].Needs, func(in int) bool { return hidden[in] })
	})
}

// uSafe reports, of a D-safe step, whether different visible inputs always give
// different visible outputs. It tries them all, a group of outputs at a time.
func (c *checker) uSafe(s int, hidden map[int]bool) bool {
	step := &c.w.Steps[s]
	var visible []int
	for o, out := range step.Outputs {
		if !hidden[out] && step.Tabs[o] != nil {
			visible = append(visible, out)
		}
	}
	told := map[int]bool{}
	for _, outputs := range graph.Components(visible, func(it int) []int { return c.w.Items[it].Needs }) {
		var inputs []int
		for _, out := range outputs {
			inputs = append(inputs, c.w.Items[out].Needs...)
		}
		slices.Sort(inputs)
		inputs = slices.Compact(inputs)
		if groups, err := c.group(inputs, outputs, outputs); err == nil && value.Count(len(groups)) == c.w.Combinations(inputs) {
			for _, in := range inputs {
				told[in] = true
			}
		}
	}
	return !slices.ContainsFunc(step.Inputs, func(in int) bool { return !hidden[in] && !told[in] && c.w.Items[in].Domain.Size() != 1 })
}
