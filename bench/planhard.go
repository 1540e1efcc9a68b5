package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"time"
)

func init() { register(benchmark{name: "plan-hard", order: 31, run: benchHardPlans}) }

// A circuit is layers of binary items, each of which depends on a few of the layer before. Every
// eight items of a layer are one step's outputs.
type circuit struct {
	name          string
	layers, width int
	private       float64 // the share of steps, in all layers but the last
	// needs lists the positions in the layer before that an item depends on.
	needs func(r *rand.Rand, c *circuit, layer, at int) []int
}

func anywhere(fanIn int) func(*rand.Rand, *circuit, int, int) []int {
	return func(r *rand.Rand, c *circuit, _, _ int) []int { return r.Perm(c.width)[:fanIn] }
}

// shifted wires a barrel shifter, in which each layer rotates by twice as much as the last.
func shifted(_ *rand.Rand, c *circuit, layer, at int) []int {
	return []int{at, (at + 1<<layer) % c.width}
}

var hardCircuits = []circuit{
	{name: "two layers", layers: 2, width: 1200, private: 1, needs: anywhere(6)},
	{name: "three layers", layers: 3, width: 1600, private: 0.5, needs: anywhere(3)},
	{name: "four layers", layers: 4, width: 2400, private: 0.25, needs: anywhere(3)},
	{name: "barrel shifter", layers: 5, width: 1024, private: 0.5, needs: shifted},
}

func (c *circuit) yaml(seed uint64) []byte {
	r := rand.New(rand.NewPCG(seed, 0))
	name := func(layer, at int) string { return fmt.Sprintf("n%d_%d", layer, at) }
	var data, steps bytes.Buffer
	for at := range c.width {
		fmt.Fprintf(&data, "  %s: {size: 2}\n", name(0, at))
	}
	for layer := 1; layer <= c.layers; layer++ {
		for group := range slices.Chunk(r.Perm(c.width), 8) {
			var inputs, outputs, depends []string
			for _, at := range group {
				var needs []string
				for _, from := range c.needs(r, c, layer, at) {
					needs = append(needs, name(layer-1, from))
				}
				inputs = append(inputs, needs...)
				outputs = append(outputs, name(layer, at))
				depends = append(depends, fmt.Sprintf("%s: [%s]", name(layer, at), strings.Join(needs, ", ")))
				fmt.Fprintf(&data, "  %s: {size: 2, cost: %d}\n", name(layer, at), 1+r.IntN(9))
			}
			visibility := "public"
			if layer < c.layers && r.Float64() < c.private {
				visibility = fmt.Sprintf("private\n    gamma: %d", 2<<r.IntN(3))
			}
			slices.Sort(inputs)
			fmt.Fprintf(&steps,
				"  make_%s:\n    visibility: %s\n    inputs: [%s]\n    outputs: [%s]\n    depends: {%s}\n",
				outputs[0], visibility,
				strings.Join(slices.Compact(inputs), ", "), strings.Join(outputs, ", "), strings.Join(depends, ", "))
		}
	}
	return fmt.Appendf(nil, "version: 1\ndata:\n%ssteps:\n%s", &data, &steps)
}

// benchHardPlans compares the views that each has found when its time is up.
func benchHardPlans(s *session) error {
	limit := sized(s, 20*time.Second, time.Second)
	for _, shape := range sized(s, hardCircuits, hardCircuits[:1]) {
		file := s.scratch("hard.yaml")
		if err := os.WriteFile(file, shape.yaml(1), 0o600); err != nil {
			return err
		}
		c, err := s.newContest(file, limit)
		if err != nil {
			return err
		}
		got, err := s.measureRounds(1, func(round []sample) error {
			return c.judge(round[0], round[1])
		}, c.scrim, c.cbc)
		if err != nil {
			return fmt.Errorf("%s: %w", shape.name, err)
		}
		describe := func(a answer, took sample) string {
			return fmt.Sprintf("cost %g, bound %g, in %s", a.Cost, a.Bound, formatTime(took.wall))
		}
		s.logf("  %s: CPU %s and %s; CBC %s and %s", shape.name, formatTime(got[0].cpu), formatBytes(got[0].peak),
			formatTime(got[1].cpu), formatBytes(got[1].peak))
		s.report(row{
			work: fmt.Sprintf("`plan --rule downstream` for %s on a generated circuit: %s, %d items; one run",
				limit, shape.name, len(c.w.Items)),
			scrim: describe(c.ours, got[0]), beside: "CBC " + describe(c.theirs, got[1]),
			result: fmt.Sprintf("%+.1f%% on its cost", 100*(c.ours.Cost/c.theirs.Cost-1)),
		})
	}
	return nil
}
