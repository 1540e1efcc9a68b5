package rule

import (
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// Standalone returns the strategy of hiding any one of some sets, each of which gives a
// step gamma candidates by the standalone rule. The sets depend on the runs, so
// package audit lists them; the argument is with proof.Standalone.
func Standalone(bases [][]int, gamma value.Count) Strategy {
	var part Part
	for _, base := range bases {
		part.Joint = append(part.Joint, Option{Gain: gamma, Items: base, base: base})
	}
	return Strategy{Rule: model.Standalone, Parts: []Part{part}}
}
