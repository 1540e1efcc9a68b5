package main

import (
	"encoding/json"
	"errors"
	"path/filepath"
)

func init() { register(benchmark{name: "startup", order: 90, run: benchStartup}) }

// benchStartup times what a user waits for on a small workflow, which is mostly the start of the program.
func benchStartup(s *session) error {
	plan := s.process(s.scrim, "plan", filepath.Join(s.root, "examples", "loan-pricing", "workflow.yaml"), "--json")
	rounds := 10*s.runs + 1
	got, err := s.measureRounds(rounds, func(round []sample) error {
		var answer struct {
			Hidden  []string
			Optimal bool
		}
		if err := json.Unmarshal(round[0].stdout, &answer); err != nil {
			return err
		}
		if len(answer.Hidden) == 0 || !answer.Optimal {
			return errors.New("the plan is empty or not optimal")
		}
		return nil
	}, plan)
	if err != nil {
		return err
	}
	s.report(row{
		work:   "`plan` on the loan-pricing example, whole process",
		scrim:  timeAndMemory(got[0]),
		result: formatTime(got[0].wall),
	})
	return nil
}
