package expr

import "github.com/scrim/scrim/internal/model/value"

// Thresholds returns the tree of a step function of input 0. It gives texts[0] below cuts[0], and
// texts[i+1] from cuts[i] on. The cuts must rise. With nullable, the empty cell stays empty.
func Thresholds(cuts []float64, texts []value.Value, nullable bool) *Tree {
	input := &node{form: inputForm}
	var search func(cuts []float64, texts []value.Value) *node
	search = func(cuts []float64, texts []value.Value) *node {
		if len(cuts) == 0 {
			return constant(text(texts[0].String()))
		}
		middle := len(cuts) / 2
		below := call(operators["<"], input, constant(number(cuts[middle])))
		return choice(below, search(cuts[:middle], texts[:middle+1]), search(cuts[middle+1:], texts[middle+1:]))
	}
	root := search(cuts, texts)
	if nullable {
		empty := constant(scalar{})
		root = choice(call(operators["=="], input, empty), empty, root)
	}
	return &Tree{root: root, reads: []int{0}}
}
