package sat

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"testing"

	"github.com/scrim/scrim/internal/testkit"
)

// The formulas are hard enough to reach restarts, both modes and the forgetting of clauses.
func TestAgreesWithCaDiCaL(t *testing.T) {
	cadical := testkit.Program(t, "cadical")
	for seed := range uint64(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 2))
			whole := threeSAT(rng, 160)
			if seed%2 == 1 {
				whole = randomColouring(rng, 90)
			}
			f := formula{vars: whole.vars}
			s := f.solver()
			s.schedule.longestJump = int32(seed % 3)
			for _, percent := range []int{85, 95, 100} {
				for _, c := range whole.clauses[len(f.clauses) : len(whole.clauses)*percent/100] {
					f.clauses = append(f.clauses, c)
					s.Add(c...)
				}
				assumptions := randomLits(rng, f.vars, 12)
				for _, n := range []int{12, 3, 0} {
					f.check(t, s, assumptions[:n], func(units []Lit) bool { return askPeer(t, cadical, s, units) })
				}
			}
		})
	}
}

func askPeer(t *testing.T, program string, s *Solver, assumptions []Lit) (satisfiable bool) {
	t.Helper()
	var cnf bytes.Buffer
	if err := s.WriteDIMACS(&cnf, assumptions...); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), program, "-q", "-n")
	cmd.Stdin = &cnf
	out, err := cmd.CombinedOutput() // either answer has an exit status other than 0
	answer := string(bytes.TrimSpace(out))
	if answer != "s SATISFIABLE" && answer != "s UNSATISFIABLE" {
		t.Fatalf("%s: %v: %s", program, err, out)
	}
	return answer == "s SATISFIABLE"
}
