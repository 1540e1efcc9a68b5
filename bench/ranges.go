package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
)

func init() { register(benchmark{name: "plan-ranges", order: 35, run: benchRanges}) }

// thresholdWorkflow is a score behind five thresholds. It takes the step of the score's range.
const thresholdWorkflow = `
data:
  score: {range: [0, 1], step: %s, spread: 0.1}
steps:
  model: {visibility: private, gamma: 10, inputs: [id], outputs: [score]}
  decide:
    visibility: public
    inputs: [score]
    outputs: [a, b, c, d, e]
    expr: {a: score >= 0.15, b: score >= 0.3, c: score >= 0.5, d: score >= 0.7, e: score >= 0.85}
`

// benchRanges times plans on ranges that are cut into pieces, beside one that is short enough to list.
func benchRanges(s *session) error {
	var jobs []job
	for _, step := range []string{"0.001", "0.000000001", "any"} {
		file := s.scratch("thresholds-" + step + ".yaml")
		if err := os.WriteFile(file, fmt.Appendf(nil, thresholdWorkflow, step), 0o666); err != nil {
			return err
		}
		jobs = append(jobs, s.plan(file))
	}
	fuel, err := s.shared("workflows/fuel-economy/workflow.yaml")
	if err != nil {
		return err
	}
	got, err := s.measureRounds(5*s.runs, func(round []sample) error {
		for _, one := range round[:len(jobs)] {
			plan, err := readAnswer(one)
			if err != nil {
				return err
			}
			if !slices.Equal(plan.Hidden, []string{"score"}) || !plan.Optimal {
				return errors.New("the plan does not show the decisions, or is not optimal")
			}
		}
		return nil
	}, append(jobs, s.plan(fuel[0]))...)
	if err != nil {
		return err
	}
	listed := "a range of 1,001 values: " + formatTime(got[0].wall)
	for i, work := range []string{
		"`plan` on a score behind five thresholds, on a range a million times finer",
		"`plan` on the same, with `step: any`",
		"`plan` on `fuel-economy`",
	} {
		s.report(row{
			work:   work,
			scrim:  timeAndMemory(got[i+1]),
			beside: listed,
			result: formatRatio(ratio(got[i+1].wall, got[0].wall)) + " its time",
		})
	}
	return nil
}
