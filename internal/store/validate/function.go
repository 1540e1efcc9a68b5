package validate

import (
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
			k.fail(row, undefined, f.item)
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
	return k.w.Eval(f.step, f.output, k.inputs)
}

// compare marks a row as bad unless its cell has the value that the function gives.
func (k *checker) compare(f function, row int, want value.Value) {
	out := &k.columns[f.item]
	if !out.Agrees(out.at(row), want, k.style) {
		k.fail(row, disagrees, f.item)
	}
}
