package main

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/spec"
)

func init() { register(benchmark{name: "plan-real", order: 30, run: benchRealPlans}) }

// An answer is what `scrim plan --json` prints, or the same from CBC.
type answer struct {
	Hidden  []string
	Cost    float64
	Bound   float64 `json:"lower_bound"`
	Optimal bool
}

func readAnswer(got sample) (a answer, err error) {
	err = json.Unmarshal(got.stdout, &a)
	return a, err
}

func (s *session) plan(file string, flags ...string) job {
	return s.process(append([]string{s.scrim, "plan", file, "--json"}, flags...)...)
}

// benchRealPlans times the proof of the cheapest view on real DAGs. CBC is given its integer
// program ready made, while Scrim reads the workflow file and checks its own proof.
func benchRealPlans(s *session) error {
	const limit = 2 * time.Minute
	circuits, err := s.shared("workflows/circuit-*/workflow.yaml")
	if err != nil {
		return err
	}
	sciences, err := s.shared("workflows/science-*/workflow.yaml")
	if err != nil {
		return err
	}
	files := append(circuits, sciences...)
	files = sized(s, files, files[1:3])

	var downstream, peer, mixed []time.Duration
	var proved, provedMixed int
	for _, file := range files {
		name := filepath.Base(filepath.Dir(file))
		c, err := s.newContest(file, limit)
		if err != nil {
			return err
		}
		var all answer
		got, err := s.measure(func(round []sample) (err error) {
			err = c.judge(round[0], round[1])
			if err != nil {
				return err
			}
			all, err = readAnswer(round[2])
			if err == nil && all.Optimal && all.Cost > c.ours.Cost {
				err = fmt.Errorf("all rules cost %g, more than the %g of one of them", all.Cost, c.ours.Cost)
			}
			return err
		}, c.scrim, c.cbc, s.plan(file))
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if c.ours.Optimal {
			proved++
		}
		if all.Optimal {
			provedMixed++
		}
		downstream = append(downstream, got[0].wall)
		peer = append(peer, got[1].wall)
		mixed = append(mixed, got[2].wall)
		s.logf("  %-18s cost %4g in %s (CPU %s); CBC %s (CPU %s); all rules: cost %g in %s (CPU %s)", name,
			c.ours.Cost, formatTime(got[0].wall), formatTime(got[0].cpu), formatTime(got[1].wall),
			formatTime(got[1].cpu),
			all.Cost, formatTime(got[2].wall), formatTime(got[2].cpu))
	}
	speed := ratio(geometricMean(peer), geometricMean(downstream))
	s.report(row{
		work: fmt.Sprintf("`plan --rule downstream` on %d real circuits and science workflows, "+
			"whole process, geometric mean", len(files)),
		scrim: meanAndSlowest(downstream), beside: "CBC " + meanAndSlowest(peer),
		result: fmt.Sprintf("%s its speed; %d proved optimal", formatRatio(speed), proved),
	})
	s.report(row{
		work: "`plan` on the same, with all rules", scrim: meanAndSlowest(mixed),
		result: fmt.Sprintf("%d proved optimal", provedMixed),
	})
	return nil
}

func geometricMean(times []time.Duration) time.Duration {
	var sum float64
	for _, t := range times {
		sum += math.Log(float64(t))
	}
	return time.Duration(math.Exp(sum / float64(len(times))))
}

func meanAndSlowest(times []time.Duration) string {
	return fmt.Sprintf("%s (slowest %s)", formatTime(geometricMean(times)), formatTime(slices.Max(times)))
}

// A contest sets Scrim and CBC to find one workflow's cheapest view under the downstream rule.
type contest struct {
	scrim, cbc   job
	ours, theirs answer // set by judge

	w        *model.Workflow
	solution string // the file that CBC writes
}

func (s *session) newContest(file string, limit time.Duration) (*contest, error) {
	w, err := spec.Load(file, spec.Options{})
	if err != nil {
		return nil, err
	}
	c := &contest{
		w:        w,
		solution: s.scratch("cbc.solution"),
		scrim:    s.plan(file, "--rule", "downstream", "--time-limit", limit.String()),
	}
	c.cbc, err = s.solveWithCBC(w, limit, c.solution)
	return c, err
}

// judge holds both views against the integer program, and each bound against both views.
func (c *contest) judge(scrim, cbc sample) (err error) {
	c.ours, err = readAnswer(scrim)
	if err != nil {
		return err
	}
	c.theirs, err = readCBC(c.w, cbc.stdout, c.solution)
	if err != nil {
		return err
	}
	for who, a := range map[string]answer{"Scrim": c.ours, "CBC": c.theirs} {
		if err := checkView(c.w, a); err != nil {
			return fmt.Errorf("%s: %w", who, err)
		}
		least := min(c.ours.Cost, c.theirs.Cost)
		if a.Bound > least || a.Optimal && a.Cost > least {
			return fmt.Errorf("%s gives a bound of %g and a cost of %g (optimal: %v), but a view costs %g",
				who, a.Bound, a.Cost, a.Optimal, least)
		}
	}
	return nil
}
