package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/plan/safety"
	"github.com/scrim/scrim/internal/spec"
)

func init() { register(benchmark{name: "ud-safe", order: 50, run: benchUDSafe}) }

// A gate is a step over bits: its outputs for each combination of its inputs.
type gate struct {
	inputs, outputs int
	results         []uint32
}

// benchUDSafe lists the UD-safe sets of two steps: one whose outputs all depend on every
// input, and one of small mixers, which has many such sets. The lower ratio counts.
func benchUDSafe(s *session) error {
	inputs := sized(s, 12, 9)
	outputs := sized(s, 8, 6)
	r := rand.New(rand.NewPCG(1, 1))
	dense := gate{inputs: inputs, outputs: outputs}
	mixers := gate{inputs: inputs, outputs: outputs}
	for x := range uint32(1) << inputs {
		var y uint32
		for k := range outputs / 2 { // three bits in, two out; every other mixer drops its third
			a := x >> (3 * k) & 1
			b := x >> (3*k + 1) & 1
			c := x >> (3*k + 2) & 1
			y |= (a | (a^b^c&uint32(k%2))<<1) << (2 * k)
		}
		dense.results = append(dense.results, r.Uint32N(1<<outputs))
		mixers.results = append(mixers.results, y)
	}
	var worst []sample
	for _, g := range []gate{dense, mixers} {
		got, err := g.measure(s)
		if err != nil {
			return err
		}
		s.logf("%s beside %s", formatTime(got[0].wall), formatTime(got[1].wall))
		if worst == nil || ratio(got[1].wall, got[0].wall) < ratio(worst[1].wall, worst[0].wall) {
			worst = got
		}
	}
	speed := ratio(worst[1].wall, worst[0].wall)
	s.report(row{
		work:  fmt.Sprintf("all UD-safe sets of a step with %d binary inputs and %d outputs", inputs, outputs),
		scrim: formatTime(worst[0].wall), beside: "Algorithm 1, " + formatTime(worst[1].wall),
		result: formatRatio(speed) + " its speed",
	})
	return nil
}

func (g gate) measure(s *session) ([]sample, error) {
	w, err := spec.Parse("gate.yaml", []byte(g.yaml()), spec.Options{})
	if err != nil {
		return nil, err
	}
	var ours, theirs []uint32
	return s.measure(func([]sample) error {
		slices.Sort(ours)
		if !slices.Equal(ours, theirs) {
			return fmt.Errorf("%d sets, where Algorithm 1 finds %d", len(ours), len(theirs))
		}
		return nil
	}, call(func() error {
		ours = nil
		for set := range safety.UDSafe(s.ctx, w, 0) {
			var hidden uint32
			for _, it := range set {
				hidden |= 1 << it
			}
			ours = append(ours, hidden)
		}
		return nil
	}), call(func() error { theirs = g.algorithm1(); return nil }))
}

// yaml numbers the items as the bits of a tuple: inputs, then outputs.
func (g gate) yaml() string {
	var b strings.Builder
	var names []string
	b.WriteString("data:\n")
	for i := range g.inputs + g.outputs {
		names = append(names, fmt.Sprint("b", i))
		fmt.Fprintf(&b, "  b%d: {values: [0, 1]}\n", i)
	}
	fmt.Fprintf(&b, "steps:\n  gate:\n    visibility: public\n    inputs: [%s]\n    outputs: [%s]\n    table:\n",
		strings.Join(names[:g.inputs], ", "), strings.Join(names[g.inputs:], ", "))
	for x, y := range g.results {
		b.WriteString("    - [")
		for i := range names {
			fmt.Fprint(&b, (uint32(x)|y<<g.inputs)>>i&1, ", ")
		}
		b.WriteString("]\n")
	}
	b.WriteString("  other: {visibility: private, gamma: 1, inputs: [], outputs: [z]}\n")
	return b.String()
}

// algorithm1 is the paper's: it tries every subset of the items. Hash tables stand in for
// its comparison of all pairs of tuples, and it drops a subset at its first violation.
func (g gate) algorithm1() []uint32 {
	var safe []uint32
	forward := map[uint32]uint32{}
	backward := map[uint32]uint32{}
subsets:
	for hidden := range uint32(1) << (g.inputs + g.outputs) {
		if len(forward) > 256 { // clearing a large table takes long
			forward = map[uint32]uint32{}
			backward = map[uint32]uint32{}
		}
		clear(forward)
		clear(backward)
		for x, y := range g.results {
			in := uint32(x) &^ hidden
			out := y &^ (hidden >> g.inputs)
			if earlier, ok := forward[in]; ok && earlier != out {
				continue subsets
			}
			if earlier, ok := backward[out]; ok && earlier != in {
				continue subsets
			}
			forward[in] = out
			backward[out] = in
		}
		safe = append(safe, hidden)
	}
	return safe
}
