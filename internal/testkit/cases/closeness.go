package cases

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/testkit"
)

// addCloseness makes some private steps random, and puts demands and empty cells on their outputs and on
// the workflow's inputs.
func (d *draft) addCloseness(shape Shape) {
	d.numbers = [][]int{{0, 1, 2, 3}, {1, 2, 4, 8}, {-2, 1, 3, 4}, {-9, -6, -5, -1}}[d.r.IntN(4)]
	for i := range d.steps {
		d.steps[i].random = d.steps[i].private && !shape.Functions && d.r.IntN(5) == 0
	}
	for it, size := range d.sizes {
		producer := slices.IndexFunc(d.steps, func(s draftStep) bool { return slices.Contains(s.outputs, it) })
		if producer >= 0 && !d.steps[producer].private || producer < 0 && d.r.IntN(4) > 0 {
			continue
		}
		if size > 1 && !shape.Functions && d.r.IntN(4) == 0 {
			d.empty[it] = true
			size--
			if d.r.IntN(4) > 0 {
				d.keys[it] = ", nullable: public"
			}
		}
		if size < 2 {
			continue
		}
		if d.r.IntN(3) == 0 {
			d.keys[it] += fmt.Sprint(", gamma: ", 2+d.r.IntN(size-1))
		}
		low := d.r.IntN(size - 1)
		high := low + 1 + d.r.IntN(size-low-1)
		spread := model.Spread{Relative: d.r.IntN(3) == 0}
		spread.Width = float64(int(spread.Of(float64(d.numbers[low]), float64(d.numbers[high]))))
		if d.r.IntN(2) == 0 {
			d.keys[it] += fmt.Sprint(", spread: ", spread)
		}
	}
}

// value returns value number n of an item.
func (d *draft) value(item, n int) value.Value {
	if d.empty[item] && n == d.sizes[item]-1 {
		return value.Value{}
	}
	return value.Num(float64(d.numbers[n]))
}

// list writes a value of each item, given by its number.
func (d *draft) list(items, numbers []int) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = cmp.Or(d.value(item, numbers[i]).String(), "null")
	}
	return "[" + strings.Join(words, ", ") + "]"
}

// ClosenessCase is a workflow with demands on its items, and its exact answers. A nil cost means no view.
type ClosenessCase struct {
	Case
	Answers struct {
		FutureCost        *float64 `json:"future_cost"`
		WithoutSideInputs *float64 `json:"future_cost_without_side_inputs"`
		RecordedCost      *float64 `json:"recorded_cost"`
		View              struct {
			Hidden []string                      // no band is shown either
			Items  map[string]map[string]float64 // by item, then "spread" or "gamma"
		}
	}
}

// Closeness returns the cases of closeness.jsonl.
func Closeness(t testing.TB) []ClosenessCase {
	t.Helper()
	var all []ClosenessCase
	for line := range strings.Lines(read(t, testkit.Root("testdata", "cases"), "closeness.jsonl")) {
		var entry struct {
			Workflow, Expected json.RawMessage
			Runs               []json.RawMessage
		}
		must(t, json.Unmarshal([]byte(line), &entry))
		var runs bytes.Buffer
		for _, row := range entry.Runs {
			runs.Write(append(bytes.Trim(row, "[]"), '\n'))
		}
		c := ClosenessCase{Case: New(t, string(entry.Workflow), runs.String())}
		must(t, json.Unmarshal(entry.Expected, &c.Answers))
		all = append(all, c)
	}
	return all
}

// Amount returns what the case's view leaves a demand on an item.
func (c ClosenessCase) Amount(d model.Demand) float64 {
	measures := c.Answers.View.Items[c.W.Items[d.Item].Name]
	if d.OnSpread() {
		return measures["spread"]
	}
	return measures["gamma"]
}
