package proof

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
)

// closure checks that the base is outputs of the step, and that the public steps
// that read each of them are a dead end or a sealed part.
func (c *checker) closure(cover model.Cover) error {
	base := setOf(cover.Base)
	sealed := setOf(cover.Sealed)
	checked := map[int]bool{} // the public steps whose part has been checked
	for _, out := range cover.Base {
		if c.w.Items[out].Producer != cover.Step {
			return fmt.Errorf("%q is not its output", c.name(out))
		}
		readers := c.w.PublicReaders(out)
		var err error
		switch {
		case len(readers) == 0 || !sealed[out]:
			err = c.deadEnd(out)
		case !checked[readers[0]]:
			steps := c.connected(readers[0])
			for _, step := range steps {
				checked[step] = true
			}
			err = c.sealedPart(cover.Step, steps, base, sealed)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// deadEnd checks that whatever public steps compute from an output is hidden, and goes to no private step.
func (c *checker) deadEnd(out int) error {
	for _, next := range c.w.Items[out].Feeds {
		if !c.w.Steps[c.w.Items[next].Producer].Private && !c.dead[next] {
			return fmt.Errorf("%q, or something that depends on it, is visible or read by a private step", c.name(next))
		}
	}
	return c.canSwapBack(c.w.PrivateReaders(out))
}

// canSwapBack checks that a world is free to change how these private steps read their inputs.
func (c *checker) canSwapBack(readers []int) error {
	for _, reader := range readers {
		step := &c.w.Steps[reader]
		if step.Shared() {
			return fmt.Errorf("hiding stops at step %q, whose function runs in several places", step.Name)
		}
	}
	return nil
}

// connected returns the public steps that common items connect to start.
func (c *checker) connected(start int) []int {
	followed := map[int]bool{}
	return graph.Reach([]int{start}, func(step int) []int {
		var neighbours []int
		for _, item := range c.w.Steps[step].Items() {
			if followed[item] {
				continue
			}
			followed[item] = true
			neighbours = append(neighbours, c.w.PublicReaders(item)...)
			producer := c.w.Items[item].Producer
			if producer >= 0 && !c.w.Steps[producer].Private {
				neighbours = append(neighbours, producer)
			}
		}
		return neighbours
	})
}

// sealedPart checks the four conditions on one part of a private step's public closure.
// Here only the sealed items count as hidden: the witness leaves all other cells as they are.
func (c *checker) sealedPart(private int, steps []int, base, sealed map[int]bool) error {
	var items []int
	var visibleEnds []int // the visible outputs that no step of the part reads
	for _, s := range steps {
		step := &c.w.Steps[s]
		if err := c.readsOnlyFrom(private, step, base, sealed); err != nil {
			return err
		}
		if !step.RowFunction() {
			return fmt.Errorf("step %q is not a function of one row, so it cannot be sealed", step.Name)
		}
		items = append(items, step.Items()...)
		// Bands only hang off the part, and no private step reads them. The witness moves sealed
		// items alone, so it is enough that the bands of those are sealed too.
		if c.w.IsBandStep(s) && c.dSafe(step, sealed) {
			continue
		}
		if !c.dSafe(step, sealed) || !c.uSafe(step, sealed) {
			return fmt.Errorf("step %q is not UD-safe", step.Name)
		}
		for _, out := range step.Outputs {
			if !sealed[out] && !c.w.ReadInPublic(out) {
				visibleEnds = append(visibleEnds, out)
			}
		}
	}
	slices.Sort(items)
	hidden := slices.DeleteFunc(slices.Compact(items), func(item int) bool { return !sealed[item] })
	return c.checkReaders(hidden, visibleEnds)
}

// readsOnlyFrom checks condition 1: a step of the part reads only the part's own outputs and the private step's.
func (c *checker) readsOnlyFrom(private int, step *model.Step, base, sealed map[int]bool) error {
	for _, in := range step.Inputs {
		producer := c.w.Items[in].Producer
		switch {
		case producer != private && (producer < 0 || c.w.Steps[producer].Private):
			return fmt.Errorf("step %q also reads %q, from outside the sealed part", step.Name, c.name(in))
		case producer == private && base[in] != sealed[in]:
			return fmt.Errorf("%q is in only one of the base and the sealed part", c.name(in))
		}
	}
	return nil
}

// checkReaders checks conditions 3 and 4: the private steps that read any of a part's hidden
// items all read the same ones, and each also reads all of the part's visible ends.
func (c *checker) checkReaders(hidden, visibleEnds []int) error {
	reads := map[int][]int{} // by private step: the hidden items that it reads
	var readers []int
	for _, item := range hidden {
		for _, reader := range c.w.PrivateReaders(item) {
			if reads[reader] == nil {
				readers = append(readers, reader)
			}
			reads[reader] = append(reads[reader], item)
		}
	}
	for _, reader := range readers {
		step := &c.w.Steps[reader]
		if !slices.Equal(reads[reader], reads[readers[0]]) {
			first := &c.w.Steps[readers[0]]
			return fmt.Errorf("steps %q and %q read different hidden items of a sealed part", first.Name, step.Name)
		}
		inputs := setOf(step.Inputs)
		for _, end := range visibleEnds {
			if !inputs[end] {
				return fmt.Errorf("step %q does not read %q, a visible output of a sealed part", step.Name, c.name(end))
			}
		}
	}
	return c.canSwapBack(readers)
}

// dSafe reports whether every output that depends on a hidden input is hidden.
func (c *checker) dSafe(step *model.Step, hidden map[int]bool) bool {
	for _, out := range step.Outputs {
		for _, in := range c.w.Items[out].Needs {
			if hidden[in] && !hidden[out] {
				return false
			}
		}
	}
	return true
}

// uSafe reports, of a D-safe step, whether different visible inputs always give
// different visible outputs. It tries them all, one group of outputs at a time.
func (c *checker) uSafe(step *model.Step, hidden map[int]bool) bool {
	var visible []int
	for port, out := range step.Outputs {
		if !hidden[out] && step.Tabs[port] != nil {
			visible = append(visible, out)
		}
	}
	needs := func(item int) []int { return c.w.Items[item].Needs }
	determined := map[int]bool{}
	for _, outputs := range graph.Components(visible, needs) {
		var inputs []int
		for _, out := range outputs {
			inputs = append(inputs, needs(out)...)
		}
		slices.Sort(inputs)
		inputs = slices.Compact(inputs)
		if c.oneToOne(inputs, outputs) {
			for _, in := range inputs {
				determined[in] = true
			}
		}
	}
	for _, in := range step.Inputs {
		if !hidden[in] && !determined[in] && c.w.Items[in].Domain.Size() != 1 {
			return false
		}
	}
	return true
}
