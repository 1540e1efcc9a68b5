package cases

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Shape says what a random workflow may have, besides shared data, side inputs,
// fan-out to several private readers, and a subset of all runs.
type Shape struct {
	Functions bool // one private function in several places
	Demands   bool // show: always and show: never
	// Closeness allows an item's own gamma, absolute and relative spreads, secret inputs, random steps and,
	// without Functions, empty cells and nullable: public.
	Closeness  bool
	AcrossRows bool // public steps with across_rows: true, which have no function
}

type draftStep struct {
	private            bool
	random, acrossRows bool
	function           int // the step whose function this one runs
	inputs, outputs    []int
	table              [][]int // the outputs for each combination of the inputs
}

// A draft is a random workflow while it is being made.
type draft struct {
	r     *rand.Rand
	sizes []int // by item, named d0, d1, ...
	read  []bool
	steps []draftStep

	numbers []int          // what each item's values 0, 1, ... are written as
	empty   map[int]bool   // by item: its last value is the empty cell
	keys    map[int]string // by item: further keys for its entry
}

// Random returns a workflow small enough for brute force. The same seed and
// shape give the same case.
func Random(t testing.TB, seed uint64, shape Shape) Case {
	t.Helper()
	d := &draft{
		r:       rand.New(rand.NewPCG(seed, 1)),
		numbers: []int{0, 1, 2, 3},
		empty:   map[int]bool{},
		keys:    map[int]string{},
	}
	for s := range 2 + d.r.IntN(4) {
		if len(d.sizes) > 8 {
			break
		}
		if shape.Functions && s > 0 && d.r.IntN(2) == 0 {
			d.repeat()
		} else {
			d.add(s == 0 && d.r.IntN(6) > 0 || s > 0 && d.r.IntN(5) < min(s, 3))
		}
	}
	if !slices.ContainsFunc(d.steps, func(s draftStep) bool { return s.private }) {
		d.add(true)
	}
	if shape.Closeness {
		d.addCloseness(shape)
	}
	for i := range d.steps {
		d.steps[i].acrossRows = shape.AcrossRows && !d.steps[i].private && d.r.IntN(3) == 0
	}
	c := Case{Name: fmt.Sprint("seed-", seed), YAML: d.yaml(shape)}
	c.W = Parse(t, c.YAML)
	c.Rows = d.runs()
	return c
}

var tableKey = regexp.MustCompile(`    table:\n(    - .*\n)*`)

// Withheld returns the case's workflow with its public functions left out.
// Items and steps keep their numbers.
func (c Case) Withheld(t testing.TB) *model.Workflow {
	t.Helper()
	if c.W.Extended { // Only a random case has keys that would be lost below.
		return Parse(t, tableKey.ReplaceAllString(c.YAML, ""))
	}
	var b strings.Builder
	b.WriteString("data:\n")
	for _, item := range c.W.Items {
		values := make([]string, item.Domain.Size())
		for i := range values {
			values[i] = fmt.Sprintf("%q", item.Domain.At(int64(i)))
		}
		show := map[model.Show]string{model.Always: ", show: always", model.Never: ", show: never"}[item.Show]
		fmt.Fprintf(&b, "  %s: {values: [%s], cost: %v%s}\n", item.Name, strings.Join(values, ", "), item.Cost, show)
	}
	b.WriteString("steps:\n")
	for i, s := range c.W.Steps {
		visibility := "public"
		if s.Private {
			visibility = fmt.Sprintf("private, gamma: %d", c.W.Gamma(i))
		}
		if s.Function != "" {
			visibility += ", function: " + s.Function
		}
		fmt.Fprintf(&b, "  %s: {visibility: %s, inputs: [%s], outputs: [%s]}\n",
			s.Name, visibility, strings.Join(c.W.Names(s.Inputs), ", "), strings.Join(c.W.Names(s.Outputs), ", "))
	}
	return Parse(t, b.String())
}

// item adds an item with a domain of the given size.
func (d *draft) item(size int) int {
	d.sizes = append(d.sizes, size)
	d.read = append(d.read, false)
	return len(d.sizes) - 1
}

// pick returns one of the choices. One that is listed twice is twice as likely.
func (d *draft) pick(choices ...int) int { return choices[d.r.IntN(len(choices))] }

// size picks the size of a domain.
func (d *draft) size() int { return d.pick(2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 1) }

// input picks an item for a step: mostly an unread one, sometimes a shared or a new one.
func (d *draft) input(taken []int, size int) int {
	for try := range 8 {
		if len(d.sizes) == 0 || d.r.IntN(14) == 0 {
			break
		}
		it := len(d.sizes) - 1 - min(d.r.IntN(len(d.sizes)), d.r.IntN(len(d.sizes)))
		fits := !slices.Contains(taken, it) && (size == 0 || d.sizes[it] == size)
		if fits && (!d.read[it] || try > 4 || d.r.IntN(6) == 0) {
			d.read[it] = true
			return it
		}
	}
	if size == 0 {
		size = d.size()
	}
	it := d.item(size)
	d.read[it] = true
	return it
}

func (d *draft) combinations(items []int) int {
	n := 1
	for _, it := range items {
		n *= d.sizes[it]
	}
	return n
}

// digits returns combination number n of items.
func (d *draft) digits(items []int, n int) []int {
	values := make([]int, len(items))
	for i := len(items) - 1; i >= 0; i-- {
		values[i] = n % d.sizes[items[i]]
		n = n / d.sizes[items[i]]
	}
	return values
}

// add adds a step with a random function.
func (d *draft) add(private bool) {
	s := draftStep{private: private, function: len(d.steps)}
	for range 1 + d.r.IntN(2) {
		s.inputs = append(s.inputs, d.input(s.inputs, 0))
	}
	for range 1 + d.r.IntN(2) {
		s.outputs = append(s.outputs, d.item(d.size()))
	}
	rows := d.combinations(s.inputs)
	results := d.combinations(s.outputs)
	permutation := d.r.Perm(results)
	style := d.r.IntN(3)
	for row := range rows {
		outputs := d.digits(s.outputs, d.r.IntN(results))
		switch style {
		case 0: // one to one, where there is room
			outputs = d.digits(s.outputs, permutation[row%results])
		case 1: // each output follows one input
			for o, out := range s.outputs {
				outputs[o] = d.digits(s.inputs, row)[o%len(s.inputs)] % d.sizes[out]
			}
		}
		s.table = append(s.table, outputs)
	}
	d.steps = append(d.steps, s)
}

// repeat adds another place for an earlier private function.
func (d *draft) repeat() {
	first := d.steps[d.r.IntN(len(d.steps))]
	if !first.private {
		d.add(false)
		return
	}
	s := draftStep{private: true, function: first.function, table: first.table}
	for _, in := range first.inputs {
		s.inputs = append(s.inputs, d.input(s.inputs, d.sizes[in]))
	}
	for _, out := range first.outputs {
		s.outputs = append(s.outputs, d.item(d.sizes[out]))
	}
	d.steps = append(d.steps, s)
}

func names(numbers []int) string {
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = fmt.Sprint("d", n)
	}
	return "[" + strings.Join(words, ", ") + "]"
}

func (d *draft) yaml(shape Shape) string {
	var b strings.Builder
	b.WriteString("version: 1\nruns: runs.csv\ndata:\n")
	for it, size := range d.sizes {
		show := ""
		if shape.Demands {
			show = map[int]string{0: ", show: always", 1: ", show: always", 2: ", show: never"}[d.r.IntN(20)]
		}
		cost := d.pick(1, 1, 2, 3, 8, 20)
		values := d.list(slices.Repeat([]int{it}, size), []int{0, 1, 2, 3})
		fmt.Fprintf(&b, "  d%d: {values: %s, cost: %d%s%s}\n", it, values, cost, show, d.keys[it])
	}
	b.WriteString("steps:\n")
	for i, s := range d.steps {
		fmt.Fprintf(&b, "  s%d:\n    inputs: %s\n    outputs: %s\n", i, names(s.inputs), names(s.outputs))
		if s.private {
			gamma := min(d.pick(1, 2, 2, 2, 3, 4), d.combinations(s.outputs))
			fmt.Fprintf(&b, "    visibility: private\n    gamma: %d\n", gamma)
			if shape.Functions {
				fmt.Fprintf(&b, "    function: f%d\n", s.function)
			}
			if s.random {
				b.WriteString("    random: true\n")
			}
			if d.r.IntN(4) > 0 || s.random {
				continue // else the owner gives the function, to sharpen dependence
			}
		} else {
			b.WriteString("    visibility: public\n")
		}
		if s.acrossRows {
			b.WriteString("    across_rows: true\n")
			continue
		}
		b.WriteString("    table:\n")
		for row, outputs := range s.table {
			fmt.Fprintf(&b, "    - %s\n",
				d.list(slices.Concat(s.inputs, s.outputs), append(d.digits(s.inputs, row), outputs...)))
		}
	}
	return b.String()
}

// runs runs the workflow on at most six different inputs.
func (d *draft) runs() [][]value.Value {
	var sources []int
	for it := range d.sizes {
		if !slices.ContainsFunc(d.steps, func(s draftStep) bool { return slices.Contains(s.outputs, it) }) {
			sources = append(sources, it)
		}
	}
	all := d.r.Perm(d.combinations(sources))
	keep := min(len(all), 6)
	if d.r.IntN(2) == 0 {
		keep = 1 + d.r.IntN(keep)
	}
	var rows [][]value.Value
	for _, n := range all[:keep] {
		run := make([]int, len(d.sizes))
		for i, v := range d.digits(sources, n) {
			run[sources[i]] = v
		}
		for _, s := range d.steps {
			row := 0
			for _, in := range s.inputs {
				row = row*d.sizes[in] + run[in]
			}
			if s.random || s.acrossRows {
				row = d.r.IntN(len(s.table))
			}
			for o, out := range s.outputs {
				run[out] = s.table[row][o]
			}
		}
		values := make([]value.Value, len(run))
		for it, v := range run {
			values[it] = d.value(it, v)
		}
		rows = append(rows, values)
	}
	return rows
}
