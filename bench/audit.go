package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"

	"github.com/scrim/scrim/internal/model/value"
)

func init() { register(benchmark{name: "audit", order: 60, run: benchAudit}) }

// No rule proves that hiding the score is enough here: a private step reads it, and so
// does a public one with another input. Every run has its own visible cells.
const threeSteps = `version: 1
gamma: 4
data:
  score: {range: [0, 999]}
  band: {range: [0, 9]}
  limit: {range: [0, 99]}
  term: {range: [1, 5]}
steps:
  scoring: {visibility: private, inputs: [applicant], outputs: [score]}
  banding:
    visibility: public
    inputs: [score, term]
    outputs: [band]
    expr: {band: floor((score + 10 * term) / 100) % 10}
  limiting: {visibility: private, gamma: 1, inputs: [score, account], outputs: [limit]}
`

// benchAudit shows how the audit grows with the distinct runs.
func benchAudit(s *session) error {
	if err := os.WriteFile(s.scratch("workflow.yaml"), []byte(threeSteps), 0o644); err != nil {
		return err
	}
	few := sized(s, 100_000, 2_000)
	var jobs []job
	for _, runs := range []int{few, 10 * few} {
		name := fmt.Sprint(runs, ".csv")
		if err := writeThreeSteps(s.scratch(name), runs); err != nil {
			return err
		}
		jobs = append(jobs, s.process(s.scrim, "audit", "workflow.yaml", "--runs", name, "--hide", "score",
			"--time-limit", "10m", "--json"))
	}
	got, err := s.measure(func(round []sample) error {
		for _, one := range round {
			var answer struct{ Verdict string }
			if err := json.Unmarshal(one.stdout, &answer); err != nil || answer.Verdict != "safe" {
				return fmt.Errorf("the audit answers %s", one.stdout)
			}
		}
		return nil
	}, jobs...)
	if err != nil {
		return err
	}
	small := got[0]
	large := got[1]
	s.logf("CPU time: %s and %s", formatTime(small.cpu), formatTime(large.cpu))
	s.report(row{
		work:   fmt.Sprintf("`audit` of three steps, %v distinct runs, every world replayed", value.Count(10*few)),
		scrim:  timeAndMemory(large),
		beside: "a tenth of the runs: " + timeAndMemory(small),
		result: formatRatio(ratio(large.wall, small.wall)) + " the time, " +
			formatRatio(ratio(large.peak, small.peak)) + " the memory",
	})
	return nil
}

func writeThreeSteps(path string, runs int) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(f)
	random := rand.New(rand.NewPCG(1, 1))
	fmt.Fprintln(out, "applicant,account,term,score,band,limit")
	for run := range runs {
		score := random.IntN(1000)
		term := 1 + random.IntN(5)
		account := random.IntN(runs / 4)
		fmt.Fprintf(out, "%d,%d,%d,%d,%d,%d\n", run, account, term, score, (score+10*term)/100%10,
			(7*score+account)%100)
	}
	return cmp.Or(out.Flush(), f.Close())
}
