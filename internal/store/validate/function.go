package validate

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// function is one output of a step whose function is given.
type function struct {
	step   int
	output int // its position among the step's outputs
	item   int
}

// result is what a function that is too large to list gave for some inputs.
type result struct {
	inputs digest
	value  value.Value
}

const (
	maxResults    = 1 << 16 // that one checker remembers, over all functions
	maxResultText = 64      // longer results are not remembered
)

// checkFunctions holds each output of a given function against that function.
func (k *checker) checkFunctions() {
	for i, f := range k.functions {
		tab := k.w.Steps[f.step].Tabs[f.output]
		if tab != nil {
			k.checkListed(f, tab)
			continue
		}
		if k.results[i] == nil {
			room := min(maxResults/2/len(k.functions), 16*len(k.bad))
			k.results[i] = make([]result, 1<<bits.Len(uint(room)))
		}
		k.checkComputed(f, k.results[i])
	}
}

// checkListed holds an output against the list of its function's results.
func (k *checker) checkListed(f function, tab *model.Tab) {
	out := &k.columns[f.item]
	numbers := k.number(tab.Inputs)
	for row, code := range out.codes {
		if numbers[row]|code < 0 {
			continue // reported already
		}
		want := int64(tab.Codes[numbers[row]])
		if tab.Of == out.Domain && want == code {
			continue
		}
		k.compare(f, row, tab.Of.At(want))
	}
}

// checkComputed holds an output against its expression. results is a cache, by the inputs' digest.
func (k *checker) checkComputed(f function, results []result) {
	needs := k.w.Items[f.item].Needs
	k.inputs = resize(k.inputs, len(k.w.Steps[f.step].Inputs))
	clear(k.inputs)
	for row, bad := range k.bad {
		if bad && (k.hasBadCell(row, f.item) || k.hasBadCell(row, needs...)) {
			continue // reported already
		}
		key := k.digest(row, needs, false)
		cached := &results[key.low&uint64(len(results)-1)]
		if cached.inputs == key {
			k.compare(f, row, cached.value)
			continue
		}
		want, err := k.evaluate(f, row)
		if err != nil {
			k.failFunction(f, row, undefined, 0)
			continue
		}
		if want.Kind() != value.Text || len(want.String()) <= maxResultText {
			*cached = result{inputs: key, value: want.Clone()}
		}
		k.compare(f, row, want)
	}
}

func (k *checker) hasBadCell(row int, items ...int) bool {
	return slices.ContainsFunc(items, func(it int) bool { return k.columns[it].codes[row] < 0 })
}

func (k *checker) evaluate(f function, row int) (value.Value, error) {
	for port, it := range k.w.Steps[f.step].Inputs {
		c := &k.columns[it]
		if c.read && c.codes[row] >= 0 {
			k.inputs[port] = c.at(row)
		}
	}
	return k.w.Estimate(f.step, f.output, k.inputs)
}

// compare marks a row as bad unless its cell has the value that the function gives, or is near enough.
func (k *checker) compare(f function, row int, want value.Value) {
	out := &k.columns[f.item]
	got := out.at(row)
	if out.Agrees(got, want, k.style) {
		return
	}
	item := &k.w.Items[f.item]
	if !item.Tolerates(got, want) {
		distance, _ := item.Distance(got, want)
		k.failFunction(f, row, disagrees, distance)
	}
}

// failFunction records that a row breaks a function. If one of the function's cells is a text such as
// NA, which an item with no domain reads as text, that is given as the likely cause.
func (k *checker) failFunction(f function, row int, kind causeKind, distance float64) {
	found := finding{row: row, cause: cause{kind: kind, index: f.item}, distance: distance}
	for _, it := range append(slices.Clip(k.w.Items[f.item].Needs), f.item) {
		c := &k.columns[it]
		if c.Domain == nil && c.at(row).Kind() == value.Text && value.Missing(c.at(row).String()) {
			found.cause = cause{kind: missingAsText, index: it}
			break
		}
	}
	k.bad[row] = true
	k.found = append(k.found, found)
}

// describeDisagreement words the rows in which an item differs from its function by up to a distance.
// The distance is rounded up to one digit, as it would otherwise give a cell away.
func describeDisagreement(w *model.Workflow, it int, distance float64) (what, hint string) {
	item := &w.Items[it]
	what = fmt.Sprintf("column %q disagrees with the function of step %q", columnOf(item), w.Steps[item.Producer].Name)
	hint = "correct the cells or the function"
	if distance == 0 || math.IsInf(distance, 0) {
		return what, hint
	}
	size := roundUp(distance).String()
	if item.Grid != nil {
		steps := math.Ceil(roundUp(distance / item.Grid.Step()).Float())
		size = value.Num(steps * item.Grid.Step()).String()
		what += fmt.Sprintf(" by up to %s (%s of %v)",
			size, countOf(int64(min(steps, 1e15)), "step"), value.Num(item.Grid.Step()))
	} else {
		what += " by up to " + size
		hint += fmt.Sprintf("; if the column is rounded, give %q the step that it is rounded to", item.Name)
	}
	step := &w.Steps[item.Producer]
	if !step.Private && step.Table == nil {
		hint += fmt.Sprintf("; if it was computed before its inputs were rounded, give %q tolerance: %s",
			item.Name, size)
	}
	return what, hint
}

// roundUp returns the least number of one significant digit that is not below f, binary noise aside.
func roundUp(f float64) value.Value {
	unit := math.Pow10(int(math.Floor(math.Log10(f))))
	return value.Num(math.Ceil(f/unit-1e-6) * unit)
}
