package plan

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

// A step with a tolerance is an exact step that also reads a small error, which is never published.
// A view that is planned for the one must be safe among the possible worlds of the other.
func TestAToleranceAgainstPossibleWorlds(t *testing.T) {
	const file = `gamma: %d
data: {x: {values: [0, 1]}, y: {range: [0, 3]}, v: {values: [0, 1], cost: %d}, u: {values: [0, 1]}, %s}
steps:
  p: {visibility: private, inputs: [x], outputs: [y, v]}
  near: {visibility: public, inputs: [y, v, %s], outputs: [z], expr: {z: '%s'}}
  q: {visibility: private, gamma: 1, inputs: [z], outputs: [u]}`
	formulas := map[string]func(y, v int) int{
		"y":             func(y, _ int) int { return y },
		"3 * v":         func(_, v int) int { return 3 * v },
		"y > 1 ? 3 : 0": func(y, _ int) int { return y / 2 * 3 },
		"max(y, v)":     func(y, v int) int { return max(y, v) },
	}
	r := rand.New(rand.NewPCG(1, 1))
	for _, source := range slices.Sorted(maps.Keys(formulas)) {
		for range 8 {
			gamma := 2 + r.IntN(3)
			cost := 1 + 5*r.IntN(2)
			tolerant := cases.Parse(t, fmt.Sprintf(file, gamma, cost, "z: {range: [-1, 4], tolerance: 1}", "", source))
			const noise = "z: {range: [-1, 4]}, e: {range: [-1, 1]}"
			runs := "x,y,v,e,z,u\n"
			reader := r.IntN(64)
			for x := range 2 {
				y := r.IntN(4)
				v := r.IntN(2)
				for range 2 {
					e := r.IntN(3) - 1
					z := formulas[source](y, v) + e
					runs += fmt.Sprintf("%d,%d,%d,%d,%d,%d\n", x, y, v, e, z, reader>>(z+1)&1)
				}
			}
			exact := cases.New(t, fmt.Sprintf(file, gamma, cost, noise, "e", "("+source+") + e"), runs)
			names := append(tolerant.Names(cheapest(t, tolerant, nil).Hidden.List()), "e")
			if !worlds.New(exact.W, exact.Rows, cases.Set(t, exact.W, names...)).Safe() {
				t.Errorf("for %s with gamma %d, hiding %v is not safe on\n%s", source, gamma, names, runs)
			}
		}
	}
}
