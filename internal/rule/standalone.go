package rule

import (
	"github.com/scrim/scrim/internal/cover"
	"github.com/scrim/scrim/internal/workflow"
)

// Standalone returns the way of hiding any one of some sets, each of which gives a
// step gamma candidates by the standalone rule. The sets depend on the runs, so
// package audit lists them; the argument is with proof.Standalone.
func Standalone(bases [][]int, gamma workflow.Count) Way {
	var part Part
	for _, base := range bases {
		part.Joint = append(part.Joint, Option{Gain: gamma, Items: base, base: base})
	}
	return Way{Rule: cover.Standalone, Parts: []Part{part}}
}
