package rule

import (
	"github.com/scrim/scrim/internal/model"
)

// Standalone returns the strategy of hiding any one of some sets, each of which gives a
// demand gain by the standalone rule. The sets depend on the runs, so
// package audit lists them; the argument is with proof.Standalone.
func Standalone(bases [][]int, gain float64) Strategy {
	var part Part
	for _, base := range bases {
		part.Joint = append(part.Joint, Option{Gain: gain, Items: base, base: base})
	}
	return Strategy{Rule: model.Standalone, Parts: []Part{part}}
}
