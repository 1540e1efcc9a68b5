// Package worlds searches possible worlds by brute force, straight from the
// definition. It is the yardstick that tests hold every rule and bound against,
// and is no part of the program.
//
// A world fills in the hidden cells of the runs so that every public step
// computes its function and every private step is still some function. Every
// domain must be listed and every public function known.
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
	w      *model.Workflow
	ids    map[string]int
	actual []filling   // the runs as they were
	rows   [][]filling // for each distinct visible row, the ways to fill it in
}

// New prepares the search. Each run gives every item a value.
func New(w *model.Workflow, runs [][]value.Value, hidden model.Set) *Search {
	s := &Search{w: w, ids: map[string]int{}}
	seen := map[int]bool{}
	for _, run := range runs {
		s.actual = append(s.actual, s.calls(run))
		visible := s.id(-1, hidden.Complement().List(), run)
		if !seen[visible] {
			seen[visible] = true
			s.rows = append(s.rows, s.fillings(run, hidden))
		}
	}
	return s
}

func (s *Search) id(function int, items []int, run []value.Value) int {
	key := fmt.Append(nil, function)
	for _, it := range items {
		key = append(append(key, 0), run[it].String()...)
	}
	id, ok := s.ids[string(key)]
	if !ok {
		id = len(s.ids)
		s.ids[string(key)] = id
	}
	return id
}

func (s *Search) calls(run []value.Value) filling {
	var f filling
	for _, p := range s.w.Privates() {
		step := &s.w.Steps[p]
		function := step.Places[0]
		f = append(f, call{
			step:   function,
			input:  s.id(function, step.Inputs, run),
			output: s.id(-2, step.Outputs, run),
		})
	}
	return f
}

// fillings tries every value in every hidden cell of one run, and keeps the
// results that obey the public steps.
func (s *Search) fillings(run []value.Value, hidden model.Set) []filling {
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
			f := s.calls(row)
			if agree(f, f) {
				found = append(found, f)
			}
			return
		}
		it := order[n]
		p := w.Items[it].Producer
		if p >= 0 && !w.Steps[p].Private {
			row[it] = Compute(w, it, row)
			if hidden[it] || row[it] == run[it] {
				fill(n + 1)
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

// Compute returns the value that its producer's function gives an item in a run.
func Compute(w *model.Workflow, item int, run []value.Value) value.Value {
	p := w.Items[item].Producer
	var inputs []value.Value
	for _, in := range w.Steps[p].Inputs {
		inputs = append(inputs, run[in])
	}
	v, err := w.Eval(p, slices.Index(w.Steps[p].Outputs, item), inputs)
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

// candidates counts the outputs for which some world makes the call, up to limit.
func (s *Search) candidates(input int, limit value.Count) value.Count {
	found := map[int]bool{}
	for r, row := range s.rows {
		for _, f := range row {
			i := slices.IndexFunc(f, func(c call) bool { return c.input == input })
			if i < 0 || found[f[i].output] {
				continue
			}
			rows := slices.Clone(s.rows)
			rows[r] = []filling{f}
			if count(rows, 1) > 0 {
				found[f[i].output] = true
			}
			if value.Count(len(found)) >= limit {
				return limit
			}
		}
	}
	return value.Count(len(found))
}

// avoidable reports whether some world never makes a call with this input.
func (s *Search) avoidable(input int) bool {
	return count(narrow(s.rows, func(f filling) bool {
		return !slices.ContainsFunc(f, func(c call) bool { return c.input == input })
	}), 1) > 0
}

func (s *Search) fewest(step int, limit value.Count, lenient bool) value.Count {
	least := min(limit, s.w.Combinations(s.w.Steps[step].Outputs))
	done := map[int]bool{}
	for _, f := range s.actual {
		for _, c := range f {
			if c.step == s.w.Steps[step].Places[0] && !done[c.input] && !(lenient && s.avoidable(c.input)) {
				least = s.candidates(c.input, least)
			}
			done[c.input] = true
		}
	}
	return least
}

// Gamma returns a private step's Γ: the fewest candidates over the inputs that
// its function had, at any of its places.
func (s *Search) Gamma(step int) value.Count { return s.fewest(step, value.Many, false) }

// Lenient returns Γ by the paper's Definition 5, under which every output is a
// candidate once some world does not run the input at all.
func (s *Search) Lenient(step int) value.Count { return s.fewest(step, value.Many, true) }

// Keeps reports whether a private step's Γ is at least gamma.
func (s *Search) Keeps(step int, gamma value.Count) bool {
	return s.fewest(step, gamma, false) == gamma
}

// Safe reports whether every private step has the Γ that it asks for.
func (s *Search) Safe() bool {
	return !slices.ContainsFunc(s.w.Privates(), func(p int) bool { return !s.Keeps(p, s.w.Gamma(p)) })
}
