package main

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
)

func init() { register(benchmark{name: "plan-tree", order: 32, run: benchTreePlans}) }

// treeWorkflow returns a workflow of exactly n steps, and the cost of its cheapest view.
//
// Each private step has two outputs, either of which gives it its Γ. Each output enters a small
// tree of public permutations, given as tables or expressions, and a later private step may read
// the last item of that tree. So the cheapest view hides, for each private step, the cheaper output
// with its public tree, and only the closure rule can stop there.
func treeWorkflow(n int) (file []byte, cheapest float64) {
	r := rand.New(rand.NewPCG(1, 0))
	var data, steps bytes.Buffer
	var items, made int
	var cost float64
	item := func() int {
		price := 1 + r.IntN(9)
		fmt.Fprintf(&data, "  d%d: {values: [0, 1, 2], cost: %d}\n", items, price)
		items = items + 1
		cost = cost + float64(price)
		return items - 1
	}
	public := func(in int) int {
		out := item()
		function := "table: [[0, 2], [1, 0], [2, 1]]"
		if r.IntN(2) == 0 {
			function = fmt.Sprintf("expr: {d%d: 2 - d%d}", out, in)
		}
		fmt.Fprintf(&steps, "  s%d: {visibility: public, inputs: [d%d], outputs: [d%d], %s}\n", made, in, out, function)
		made++
		return out
	}
	for unread := []int{item()}; made < n; {
		at := r.IntN(len(unread))
		private := made
		in := unread[at]
		unread[at] = unread[len(unread)-1]
		unread = unread[:len(unread)-1]
		made++
		var outputs [2]int
		least := math.Inf(1)
		for o := range outputs {
			cost = 0
			outputs[o] = item()
			for range min(r.IntN(4), n-made) {
				public(outputs[o] + r.IntN(items-outputs[o]))
			}
			least = min(least, cost)
			unread = append(unread, items-1)
		}
		fmt.Fprintf(&steps, "  s%d: {visibility: private, inputs: [d%d], outputs: [d%d, d%d]}\n", private, in,
			outputs[0], outputs[1])
		cheapest += least
	}
	return fmt.Appendf(nil, "version: 1\ngamma: 3\ndata:\n%ssteps:\n%s", &data, &steps), cheapest
}

// benchTreePlans shows how planning with all rules grows with the size of a tree workflow.
func benchTreePlans(s *session) error {
	small := sized(s, 10_000, 100)
	sizes := []int{small, 10 * small}
	var jobs []job
	var cheapest []float64
	for _, n := range sizes {
		file, cost := treeWorkflow(n)
		path := s.scratch(fmt.Sprintf("tree%d.yaml", n))
		if err := os.WriteFile(path, file, 0o600); err != nil {
			return err
		}
		jobs = append(jobs, s.plan(path, "--time-limit", "10m"))
		cheapest = append(cheapest, cost)
	}
	got, err := s.measure(func(round []sample) error {
		for i := range round {
			a, err := readAnswer(round[i])
			if err != nil {
				return err
			}
			if !a.Optimal || a.Cost != cheapest[i] {
				return fmt.Errorf("%d steps: cost %g (optimal: %v), but the cheapest view costs %g",
					sizes[i], a.Cost, a.Optimal, cheapest[i])
			}
		}
		return nil
	}, jobs...)
	if err != nil {
		return err
	}
	slower := ratio(got[1].wall, got[0].wall)
	larger := ratio(got[1].peak, got[0].peak)
	s.logf("  CPU %s and %s", formatTime(got[0].cpu), formatTime(got[1].cpu))
	s.report(row{
		work:   fmt.Sprintf("`plan` on a tree workflow of %d steps, all rules, whole process", sizes[1]),
		scrim:  timeAndMemory(got[1]),
		beside: fmt.Sprintf("%d steps: %s, %s", sizes[0], formatTime(got[0].wall), formatBytes(got[0].peak)),
		result: fmt.Sprintf("%s the time, %s the memory", formatRatio(slower), formatRatio(larger)),
	})
	return nil
}
