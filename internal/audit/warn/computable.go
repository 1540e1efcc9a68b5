package warn

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/graph"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

const (
	maxListed = 1 << 16 // combinations of a step's inputs that are tried in full
	probeRows = 8       // rows in which a larger step is tried
	minProbed = 16      // the fewest values of an input that make such a trial worth believing
	maxProbed = 512
)

// A deduction is how an observer gets a hidden item: through a public step, from items already known.
type deduction struct {
	step int
	from []int
}

// findComputable warns of show: never items that follow from visible ones by running public
// steps, forwards or backwards. Γ protects steps, so no proof speaks for such an item.
func (c *checker) findComputable() {
	never := c.w.Marked(model.Never).List()
	if len(never) == 0 {
		return
	}
	deductions := c.deduce()
	for _, it := range never {
		d, ok := deductions[it]
		if !ok || len(c.found) == maxFound {
			continue
		}
		sources := visibleSources(deductions, it)
		from := "the visible " + diag.Some(quoted(c.w.Names(sources)), 6)
		hint := "give one of those show: never as well, or mark the step private if observers do not know it"
		if len(sources) == 0 {
			from = "the workflow alone"
			hint = "mark the step private if observers do not know it"
		}
		c.warn(Computable, append([]int{it}, sources...),
			fmt.Sprintf("%q is never shown, but can be computed from %s through the public step %q",
				c.w.Items[it].Name, from, c.w.Steps[d.step].Name), hint)
	}
}

func quoted(names []string) []string {
	for i, name := range names {
		names[i] = fmt.Sprintf("%q", name)
	}
	return names
}

// deduce returns, by item, how each hidden item that is found to be computable is got.
func (c *checker) deduce() map[int]deduction {
	known := c.isHidden.Complement()
	deductions := map[int]deduction{}
	var queue []int
	queued := make([]bool, len(c.w.Steps))
	visit := func(s int) {
		if s >= 0 && !queued[s] && !c.w.Steps[s].Private {
			queued[s] = true
			queue = append(queue, s)
		}
	}
	learn := func(it int, d deduction) {
		known[it] = true
		deductions[it] = d
		visit(c.w.Items[it].Producer)
		for _, s := range c.w.Items[it].Readers {
			visit(s)
		}
	}
	for s := range c.w.Steps {
		visit(s)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		queued[s] = false
		for _, out := range c.w.Steps[s].Outputs {
			needs := c.w.Items[out].Needs
			if !known[out] && known.Has(needs...) {
				learn(out, deduction{step: s, from: needs})
			}
		}
		inputs, from := c.invert(s, known)
		for _, it := range inputs {
			learn(it, deduction{step: s, from: from})
		}
	}
	return deductions
}

// visibleSources returns the visible items from which a chain of deductions leads to item.
func visibleSources(deductions map[int]deduction, item int) []int {
	sources := graph.Reach([]int{item}, func(it int) []int { return deductions[it].from })
	slices.Sort(sources)
	return slices.DeleteFunc(sources, func(it int) bool {
		_, deduced := deductions[it]
		return deduced
	})
}

// invert returns the unknown inputs of a public step that its known items determine, and those items.
func (c *checker) invert(s int, known model.Set) (determined, from []int) {
	step := &c.w.Steps[s]
	if !step.Known() || step.Scatter || c.work > maxWork {
		return nil, nil
	}
	var outputs, inputs []int // the known outputs that depend on something unknown, by position, and all that they need
	listed := true
	for o, out := range step.Outputs {
		needs := c.w.Items[out].Needs
		if known[out] && !known.Has(needs...) {
			outputs = append(outputs, o)
			from = append(from, out)
			inputs = append(inputs, needs...)
			listed = listed && step.Tabs[o] != nil
		}
	}
	slices.Sort(inputs)
	inputs = slices.Compact(inputs)
	from = append(from, known.Among(inputs)...)
	unknown := slices.DeleteFunc(slices.Clone(inputs), func(it int) bool { return known[it] })
	switch {
	case len(unknown) == 0:
	case listed && c.w.Combinations(inputs) <= maxListed:
		determined = c.determinedInTable(step, outputs, inputs, unknown)
	case len(unknown) == 1 && c.seemsOneToOne(s, outputs, unknown[0]):
		determined = unknown
	}
	return determined, from
}

// determinedInTable returns the unknown inputs on which any two combinations agree
// that look alike in the outputs and the other inputs.
func (c *checker) determinedInTable(step *model.Step, outputs, inputs, unknown []int) []int {
	total := int(c.w.Combinations(inputs))
	digit := map[int]func(row int) int{}
	stride := total
	for _, it := range inputs {
		size := int(c.w.Items[it].Domain.Size())
		stride /= size
		below := stride
		digit[it] = func(row int) int { return row / below % size }
	}
	var shown []func(row int) int
	for _, it := range inputs {
		if !slices.Contains(unknown, it) {
			shown = append(shown, digit[it])
		}
	}
	for _, o := range outputs {
		codes := c.w.Spread(step.Tabs[o], inputs)
		shown = append(shown, func(row int) int { return int(codes[row]) })
		c.work += total
	}

	determined := slices.Clone(unknown)
	firstLike := map[string]int{}
	var key []byte
	for row := 0; row < total && len(determined) > 0; row++ {
		c.work += mapCost
		key = key[:0]
		for _, code := range shown {
			key = binary.AppendUvarint(key, uint64(code(row)))
		}
		if first, ok := firstLike[string(key)]; ok {
			determined = slices.DeleteFunc(determined, func(it int) bool { return digit[it](first) != digit[it](row) })
		} else {
			firstLike[string(key)] = row
		}
	}
	return determined
}

// seemsOneToOne tries a step that is too large to list: in a few rows, do the values seen of one
// input, and their nearest neighbours, all give different outputs?
func (c *checker) seemsOneToOne(s int, outputs []int, input int) bool {
	col := c.columns[input]
	step := &c.w.Steps[s]
	if col == nil || len(col.values) < minProbed {
		return false
	}
	candidates := c.probes(col)
	inputs := make([]value.Value, len(step.Inputs))
	for i := range probeRows {
		for port, it := range step.Inputs {
			inputs[port] = c.rows[i*len(c.rows)/probeRows][it]
		}
		results := map[string]bool{}
		for x := range candidates {
			c.work += 4 * mapCost * len(outputs)
			inputs[slices.Index(step.Inputs, input)] = x
			var key strings.Builder
			for _, o := range outputs {
				y, err := c.w.Eval(s, o, inputs)
				if err != nil {
					return false
				}
				fmt.Fprintf(&key, "%q", y)
			}
			if results[key.String()] {
				return false
			}
			results[key.String()] = true
		}
	}
	return true
}

// probes returns values seen of an item, and the number next to each. Without those,
// rounding would look one-to-one on values that lie far apart.
func (c *checker) probes(col *column) map[value.Value]bool {
	domain := c.w.Items[col.item].Domain
	decimals := 0
	for _, v := range col.values {
		if _, fraction, ok := strings.Cut(v.String(), "."); ok && v.Kind() == value.Number {
			decimals = max(decimals, len(fraction))
		}
	}
	probes := map[value.Value]bool{}
	for i := 0; i < len(col.byCode); i += len(col.byCode)/maxProbed + 1 {
		v := c.rows[col.byCode[i]][col.item]
		probes[v] = true
		if domain.Listed() {
			if at, ok := domain.Find(v); ok && at > 0 {
				probes[domain.At(at-1)] = true
			}
		} else if v.Kind() == value.Number && v != col.values[0] {
			probes[value.Num(v.Float()-math.Pow10(-decimals))] = true
		}
	}
	return probes
}
