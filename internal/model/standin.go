package model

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
	if it.Domain == nil || it.Domain.Listed() || it.Domain.Continuous() {
		return false
	}
	for _, s := range append([]int{it.Producer}, it.Readers...) {
		if s >= 0 && (w.Steps[s].Shared() || !w.Steps[s].Private && w.Steps[s].Estimable()) {
			return false
		}
	}
	return true
}
