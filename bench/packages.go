package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/scrim/scrim/internal/testkit/packages"
)

func init() {
	register(benchmark{name: "packages", order: 25, run: benchPackages})
	register(benchmark{name: "payload", order: 26, run: benchPayload})
}

// draftCrates writes a crate for each run into a scratch folder, and drafts their workflow as FOLDER.yaml.
func (s *session) draftCrates(folder string, runs ...packages.Run) error {
	for i, r := range runs {
		if err := r.Crate(filepath.Join(s.scratch(folder), fmt.Sprint("run-", i+1))); err != nil {
			return err
		}
	}
	_, err := s.process(s.scrim, "init", folder, "-o", folder+".yaml", "--private", "classify")()
	return err
}

func (s *session) publishCrates(workflow string) job {
	return s.afresh(workflow+"-public",
		s.process(s.scrim, "publish", workflow+".yaml", "-o", workflow+"-public", "--force", "--json"))
}

// verified accepts a round in which each workflow's view has its number of runs, and passes verify.
func (s *session) verified(workflows []string, runs ...int) func([]sample) error {
	return func(round []sample) error {
		for i, workflow := range workflows {
			var answer struct{ Rows int }
			if err := json.Unmarshal(round[i].stdout, &answer); err != nil || answer.Rows != runs[i] {
				return fmt.Errorf("%s has %d runs, not %d", workflow, answer.Rows, runs[i])
			}
			if _, err := s.process(s.scrim, "verify", workflow+".yaml", workflow+"-public")(); err != nil {
				return err
			}
		}
		return nil
	}
}

// benchPackages times a publication of many crates, beside one of a tenth as many.
func benchPackages(s *session) error {
	few := sized(s, 100, 3)
	runs := make([]packages.Run, 10*few)
	for i := range runs {
		runs[i] = packages.New(i+1, "GATTACA")
	}
	for folder, runs := range map[string][]packages.Run{"few": runs[:few], "many": runs} {
		if err := s.draftCrates(folder, runs...); err != nil {
			return err
		}
	}
	got, err := s.measure(s.verified([]string{"few", "many"}, few, len(runs)), s.publishCrates("few"),
		s.publishCrates("many"))
	if err != nil {
		return err
	}
	s.logf("CPU time: %s and %s", formatTime(got[0].cpu), formatTime(got[1].cpu))
	s.report(row{
		work:   fmt.Sprintf("`publish`, %d RO-Crates of six steps", len(runs)),
		scrim:  timeAndMemory(got[1]),
		beside: fmt.Sprintf("itself on %d: %s", few, formatTime(got[0].wall)),
		result: formatRatio(ratio(got[1].wall, got[0].wall)) + " the time",
	})
	return nil
}

// benchPayload publishes a crate with one large file. If it is visible it is copied
// and searched; if it is hidden it is read for the digests to search for.
func benchPayload(s *session) error {
	size := sized[int64](s, 2e9, 20e6)
	r := packages.New(1, "GATTACA")
	r.Values["reads"].Bulk = size
	if err := s.draftCrates("visible", r); err != nil {
		return err
	}
	draft, err := os.ReadFile(s.scratch("visible.yaml"))
	if err != nil {
		return err
	}
	draft = regexp.MustCompile(`(?m)^  reads: +\{`).ReplaceAll(draft, []byte("  reads: {show: never, "))
	if err := os.WriteFile(s.scratch("hidden.yaml"), draft, 0o666); err != nil {
		return err
	}
	workflows := []string{"visible", "hidden"}
	got, err := s.measureRounds(min(s.runs, 3), s.verified(workflows, 1, 1), s.publishCrates("visible"),
		s.publishCrates("hidden"),
		s.process("sh", "-c", "sha256sum visible/run-1/*"))
	if err != nil {
		return err
	}
	for i, workflow := range workflows {
		s.report(row{
			work:   fmt.Sprintf("`publish`, a crate with a %s file of %s", workflow, formatBytes(size)),
			scrim:  formatTime(got[i].wall),
			beside: "sha256sum " + formatTime(got[2].wall),
			result: formatBytes(got[i].peak) + " of memory",
		})
	}
	return nil
}
