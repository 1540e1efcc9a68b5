package workflow

import "strconv"

// Untold stands in a world for what a step returns on an input that only the
// observer can run it on. No cell reads as it.
var Untold = Value{kind: Text, num: -1, text: "?"}

// Unseen stands for value number n, from 0, among those of a sized domain that
// no run has. No cell reads as it.
func Unseen(n int64) Value {
	return Value{kind: Text, num: float64(n + 1), text: "(unseen value " + strconv.FormatInt(n+1, 10) + ")"}
}

// Unseen returns n if v is Unseen(n).
func (v Value) Unseen() (n int64, ok bool) { return int64(v.num) - 1, v.kind == Text && v.num > 0 }

// Scattered reports whether the step's function runs over a list in any place.
// Its cells there are whole lists, so a world cannot give it a new behaviour.
func (w *Workflow) Scattered(step int) bool {
	for _, s := range w.Steps[step].Places {
		if w.Steps[s].Scatter {
			return true
		}
	}
	return false
}

// Anonymous reports whether a world may give an item a value of its sized domain
// without saying which. That takes an item whose values are only ever compared
// with each other: no public function computes with it, and no other place of a
// function could have the same value under its real name.
func (w *Workflow) Anonymous(item int) bool {
	it := &w.Items[item]
	if it.Domain == nil || it.Domain.Listed() {
		return false
	}
	for _, s := range append([]int{it.Producer}, it.Readers...) {
		if s >= 0 && (w.Steps[s].Shared() || !w.Steps[s].Private && w.Steps[s].Known()) {
			return false
		}
	}
	return true
}
