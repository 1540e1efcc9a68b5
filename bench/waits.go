package main

import (
	"bytes"
	"fmt"
	"os"
)

// These benchmarks time commands whose searches could run to their time limits. They have no peer,
// but each reports how good its answer is, so that a faster search cannot hide a worse one.

func init() {
	register(benchmark{name: "plan-recorded", order: 33, run: benchRecordedPlan})
	register(benchmark{name: "many-attributes", order: 34, run: benchManyAttributes})
	register(benchmark{name: "report-fuel", order: 81, run: func(s *session) error {
		return benchSearchingReport(s, "workflows/fuel-economy/workflow.yaml", "`fuel-economy` (1,108 rows)")
	}})
	register(benchmark{name: "report-loans", order: 82, run: func(s *session) error {
		return benchSearchingReport(s, "tables/loans/workflow.yaml", "`loans` (10,000 rows)")
	}})
}

func benchSearchingReport(s *session, pattern, name string) error {
	workflow, err := s.shared(pattern)
	if err != nil {
		return err
	}
	var unproved int
	got, err := s.measure(func([]sample) error {
		page, err := os.ReadFile(s.scratch("report.html"))
		_, list, _ := bytes.Cut(page, []byte(`id="unproved"`))
		list, _, _ = bytes.Cut(list, []byte("</ul>"))
		unproved = bytes.Count(list, []byte("<li"))
		return err
	}, s.process(s.scrim, "report", workflow[0], "-o", "report.html", "--force", "--skip-bad-rows"))
	if err != nil {
		return err
	}
	s.report(row{
		work:   "`report` on " + name,
		scrim:  timeAndMemory(got[0]),
		result: fmt.Sprintf("questions left unproved: %d", unproved),
	})
	return nil
}

func benchRecordedPlan(s *session) error {
	workflow, err := s.shared("tables/loans/with-rate-card.yaml")
	if err != nil {
		return err
	}
	work := "`plan --scope recorded` on `loans/with-rate-card.yaml` (10,000 rows)"
	return s.reportPlan(work, s.plan(workflow[0], "--scope", "recorded", "--skip-bad-rows"))
}

func benchManyAttributes(s *session) error {
	folder, err := s.shared("faults/modelling/many-attributes")
	if err != nil {
		return err
	}
	return s.reportPlan("`publish` on `many-attributes` (45 items, 10 rows)", s.process(
		s.scrim, "publish", folder[0]+"/w.json", "--runs", folder[0]+"/runs.csv", "-o", "view.csv", "--force",
		"--json"))
}

// reportPlan times a command that prints a view as JSON.
func (s *session) reportPlan(work string, command job) error {
	var a answer
	got, err := s.measure(func(round []sample) (err error) {
		a, err = readAnswer(round[0])
		if err == nil && len(a.Hidden) == 0 {
			err = fmt.Errorf("nothing is hidden in %s", round[0].stdout)
		}
		return err
	}, command)
	if err != nil {
		return err
	}
	result := fmt.Sprintf("cost %g, bound %g", a.Cost, a.Bound)
	if a.Optimal {
		result = fmt.Sprintf("cost %g, proved optimal", a.Cost)
	}
	s.report(row{work: work, scrim: timeAndMemory(got[0]), result: result})
	return nil
}
