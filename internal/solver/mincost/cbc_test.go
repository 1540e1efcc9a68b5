package mincost

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit"
)

// integerProgram writes p in LP format. Each demand must be a product of powers
// of 2, or a choice among leaves that each suffice.
func integerProgram(p *Problem) string {
	var b strings.Builder
	b.WriteString("Minimize\n")
	for v, c := range p.Cost {
		fmt.Fprintf(&b, " + %d x%d\n", c, v)
	}
	b.WriteString("Subject To\n")
	for _, a := range p.Implies {
		fmt.Fprintf(&b, " x%d - x%d >= 0\n", a.To, a.From)
	}
	for _, d := range p.Demands {
		for _, leaf := range d.Term.Terms {
			fmt.Fprintf(&b, " + %g x%d", math.Log2(float64(min(leaf.Gain, d.AtLeast))), leaf.Var)
		}
		fmt.Fprintf(&b, " >= %g\n", math.Log2(float64(d.AtLeast)))
	}
	b.WriteString("Binary\n")
	for v := range p.Cost {
		fmt.Fprintf(&b, " x%d\n", v)
	}
	b.WriteString("End\n")
	return b.String()
}

// cbcOptimum returns the least cost, as proved by CBC.
func cbcOptimum(t *testing.T, p *Problem) int64 {
	cbc := testkit.Program(t, "cbc")
	dir := t.TempDir()
	program := filepath.Join(dir, "program.lp")
	solution := filepath.Join(dir, "solution")
	if err := os.WriteFile(program, []byte(integerProgram(p)), 0o600); err != nil {
		t.Fatal(err)
	}
	log, err := exec.CommandContext(t.Context(), cbc, program, "solve", "solution", solution).CombinedOutput()
	answer, _ := os.ReadFile(solution)
	var least float64
	_, scanErr := fmt.Sscanf(string(answer), "Optimal - objective value %g", &least)
	if err != nil || scanErr != nil {
		t.Fatalf("CBC proved no optimum: %v\n%s", err, log)
	}
	return int64(math.Round(least))
}

// These problems are too large for brute force, and most are too wide for elimination.
func TestAgainstCBC(t *testing.T) {
	shapes := map[string]func(*rand.Rand) *Problem{
		"two layers": circuit{layers: 2, width: 80, fanIn: 4, demands: 10, outputs: 8, most: 3}.problem,
		"four layers": circuit{
			layers:  4,
			width:   60,
			fanIn:   2,
			demands: 16,
			outputs: 6,
			most:    3,
			gains:   []uint64{2, 4},
		}.problem,
		"many ways":    circuit{layers: 2, width: 72, fanIn: 2, demands: 4, outputs: 18, most: 8}.problem,
		"hitting set":  func(r *rand.Rand) *Problem { return hittingSet(r, 60, 200, 6, 5) },
		"vertex cover": func(r *rand.Rand) *Problem { return hittingSet(r, 60, 200, 2, 1) },
	}
	stopped := 0
	for shape, generate := range shapes {
		for seed := range uint64(3) {
			p := generate(rand.New(rand.NewPCG(seed, 4)))
			least := cbcOptimum(t, p)
			for _, lim := range []limits{defaultLimits, methods["mixed"]} {
				stopped += stopEverywhere(t, fmt.Sprintf("%s, seed %d, %+v", shape, seed, lim), p, lim, least)
			}
		}
	}
	if stopped < 100 {
		t.Errorf("only %d calls were stopped before their proof", stopped)
	}
}
