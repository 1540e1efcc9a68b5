// Package worlds searches possible worlds by brute force, straight from the
// definition. It is the yardstick that tests hold every rule and bound against,
// and is no part of the program.
//
// A world fills in the hidden cells of the runs so that every public step
// computes its function and every private step is still some function. Every
// domain must be listed and every public function known, except across rows.
//
// A random step, and the step behind a secret input, also read the run's number.
// No world changes what a step across rows reads or writes, unless everything
// that its output reaches is hidden. That output may then have any value.
package worlds

import (
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// call is one use of a private function. The numbers stand for the function
// with its input, and for the output.
type call struct{ step, input, output int }

// filling is one way to fill in a run, as the private steps see it.
type filling []call

// Search holds the worlds of one view.
type Search struct {
	w       *model.Workflow
	ids     map[string]int
	outputs map[int][]value.Value // by a call's output
	actual  []filling             // the runs as they were
	rows    [][]filling           // for each distinct visible row, the ways to fill it in
}

// New prepares the search. Each run gives every item a value.
func New(w *model.Workflow, runs [][]value.Value, hidden model.Set) *Search {
	s := &Search{w: w, ids: map[string]int{}, outputs: map[int][]value.Value{}}
	free := changeable(w, hidden)
	// Runs that look alike need only one row, unless a step can tell them apart by their numbers.
	telling := free.Complement().List()
	if slices.ContainsFunc(w.Steps, func(step model.Step) bool { return step.Random }) {
		telling = w.Set().Complement().List()
	}
	numbers := map[int]int{}
	for _, run := range runs {
		row := s.id(-1, telling, run)
		number, seen := numbers[row]
		if !seen {
			number = len(numbers)
			numbers[row] = number
			s.rows = append(s.rows, s.fillings(run, number, free))
		}
		s.actual = append(s.actual, s.calls(run, number))
	}
	return s
}

// changeable returns the hidden items that a world may change.
func changeable(w *model.Workflow, hidden model.Set) model.Set {
	free := slices.Clone(hidden)
	for _, step := range w.Steps {
		for _, out := range step.Outputs {
			if step.AcrossRows && !hidden.Has(w.Downward(out).List()...) {
				for _, it := range append([]int{out}, w.Items[out].Needs...) {
					free[it] = false
				}
			}
		}
	}
	return free
}

func (s *Search) id(function int, items []int, run []value.Value) int {
	key := fmt.Append(nil, function)
	for _, it := range items {
		key = run[it].AppendKey(append(key, 0))
	}
	id, ok := s.ids[string(key)]
	if !ok {
		id = len(s.ids)
		s.ids[string(key)] = id
	}
	return id
}

// calls returns what a run asks of the private steps.
func (s *Search) calls(run []value.Value, number int) filling {
	var f filling
	for _, p := range s.w.Privates() {
		step := &s.w.Steps[p]
		function := step.Places[0]
		c := call{step: function, input: s.id(function, step.Inputs, run), output: s.id(-2, step.Outputs, run)}
		if step.Random {
			c.input = s.id(function+(number+1)*len(s.w.Steps), step.Inputs, run)
		}
		if s.outputs[c.output] == nil {
			for _, out := range step.Outputs {
				s.outputs[c.output] = append(s.outputs[c.output], run[out])
			}
		}
		f = append(f, c)
	}
	return f
}

// fillings tries every value in every hidden cell of one run, and keeps the
// results that obey the public steps.
func (s *Search) fillings(run []value.Value, number int, hidden model.Set) []filling {
	w := s.w
	var order []int
	for it := range w.Items {
		if w.Items[it].Producer < 0 && w.Items[it].InStep() {
			order = append(order, it)
		}
	}
	for _, step := range w.Steps {
		order = append(order, step.Outputs...)
	}
	var found []filling
	row := slices.Clone(run)
	var fill func(n int)
	fill = func(n int) {
		if n == len(order) {
			f := s.calls(row, number)
			if agree(f, f) {
				found = append(found, f)
			}
			return
		}
		it := order[n]
		p := w.Items[it].Producer
		if p >= 0 && !w.Steps[p].Private && !w.Steps[p].AcrossRows {
			for _, result := range Results(w, it, row) {
				row[it] = result
				if hidden[it] || result == run[it] {
					fill(n + 1)
				}
			}
			return
		}
		if !hidden[it] {
			fill(n + 1)
			return
		}
		for i := range int64(w.Items[it].Domain.Size()) {
			row[it] = w.Items[it].Domain.At(i)
			fill(n + 1)
		}
	}
	fill(0)
	return found
}

// Results returns every value that its public producer may give an item in a run: the one that
// it computes, or with a tolerance all those near enough to that.
func Results(w *model.Workflow, item int, run []value.Value) (results []value.Value) {
	computed := Compute(w, item, run)
	it := &w.Items[item]
	if it.Tolerance == 0 || computed.Kind() != value.Number {
		return []value.Value{computed}
	}
	for i := range int64(it.Domain.Size()) {
		if it.Tolerates(it.Domain.At(i), computed) {
			results = append(results, it.Domain.At(i))
		}
	}
	return results
}

// Compute returns the value that its producer's function gives an item in a run.
func Compute(w *model.Workflow, item int, run []value.Value) value.Value {
	p := w.Items[item].Producer
	var inputs []value.Value
	for _, in := range w.Steps[p].Inputs {
		inputs = append(inputs, run[in])
	}
	v, err := w.Estimate(p, slices.Index(w.Steps[p].Outputs, item), inputs)
	if err != nil {
		panic(err)
	}
	return v
}

// agree reports whether the private steps are functions across a and b.
func agree(a, b filling) bool {
	for _, x := range a {
		for _, y := range b {
			if x.input == y.input && x.output != y.output {
				return false
			}
		}
	}
	return true
}

// narrow returns what is left of each row's fillings after keep.
func narrow(rows [][]filling, keep func(filling) bool) [][]filling {
	left := make([][]filling, len(rows))
	for i, row := range rows {
		for _, f := range row {
			if keep(f) {
				left[i] = append(left[i], f)
			}
		}
	}
	return left
}

// count counts the worlds made of one filling from each row, up to limit.
func count(rows [][]filling, limit int) int {
	if len(rows) == 0 {
		return 1
	}
	fewest := 0
	for i := range rows {
		if len(rows[i]) < len(rows[fewest]) {
			fewest = i
		}
	}
	others := slices.Delete(slices.Clone(rows), fewest, fewest+1)
	n := 0
	for _, f := range rows[fewest] {
		n += count(narrow(others, func(g filling) bool { return agree(f, g) }), limit-n)
		if n >= limit {
			break
		}
	}
	return n
}

// Count returns the number of worlds.
func (s *Search) Count() int { return count(s.rows, 1<<62) }
