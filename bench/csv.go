package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strings"
)

func init() { register(benchmark{name: "csv", order: 10, run: benchCSV}) }

// benchCSV times a publication that checks every row, beside tools that only drop the same columns.
func benchCSV(s *session) error {
	miller, err := s.miller()
	if err != nil {
		return err
	}
	size := sized[int64](s, 300e6, 3e6)
	rows, err := writeLoans(s.scratch("workflow.yaml"), s.scratch("runs.csv"), size)
	if err != nil {
		return err
	}
	hidden := strings.Join(loansHidden, ",")
	publish := s.afresh("view.csv", s.process(s.scrim, "publish", "workflow.yaml", "--runs", "runs.csv", "-o", "view.csv", "--force"))
	// As text, DuckDB converts no cell, and so writes the very bytes that Scrim does.
	duck := s.afresh("duck.csv", s.duckDB("COPY (SELECT * EXCLUDE ("+hidden+") FROM read_csv('runs.csv', all_varchar = true)) TO 'duck.csv'"))
	plain := s.afresh("copy.csv", s.process("dd", "if=runs.csv", "of=copy.csv", "bs=1048576"))
	got, err := s.measure(s.sameFiles("view.csv", "duck.csv"), publish, duck, plain)
	if err != nil {
		return err
	}
	cut, err := s.measureRounds(1, s.sameFiles("view.csv", "miller.csv"),
		s.process("sh", "-c", `exec "$0" --csv cut -x -f "$1" runs.csv >miller.csv`, miller, hidden))
	if err != nil {
		return err
	}
	scrim := got[0]
	s.logf("CPU time: Scrim %s, DuckDB with Node's start %s", formatTime(scrim.cpu), formatTime(got[1].cpu))
	beside := func(work, name string, peer sample) row {
		return row{
			work: work, scrim: formatTime(scrim.wall), beside: name + " " + formatTime(peer.wall),
			result: formatRatio(ratio(peer.wall, scrim.wall)) + " its speed",
		}
	}
	first := beside("`publish`, CSV to CSV, "+formatBytes(size)+", every row checked", "DuckDB", got[1])
	first.target, first.met = "2× its speed", got[1].wall >= 2*scrim.wall
	s.report(first)
	s.report(beside("the same", "Miller, once,", cut[0]))
	s.report(beside("the same", "a plain copy", got[2]))
	s.report(memoryRow(scrim, rows))

	if err := s.clearScratch(); err != nil {
		return err
	}
	if rows, err = writeLoans(s.scratch("workflow.yaml"), s.scratch("runs.csv"), 10*size); err != nil {
		return err
	}
	large, err := s.measureRounds(min(s.runs, 3), func([]sample) error {
		_, err := s.process(s.scrim, "verify", "workflow.yaml", "view.csv")()
		return err
	}, publish)
	if err != nil {
		return err
	}
	s.logf("CPU time at %s: %s", formatBytes(10*size), formatTime(large[0].cpu))
	s.report(row{
		work: "the same at " + formatBytes(10*size) + ", median of up to 3", scrim: formatTime(large[0].wall),
		beside: "itself at " + formatBytes(size), result: formatRatio(ratio(large[0].wall, scrim.wall)) + " the time",
		target: "at most 11×", met: large[0].wall <= 11*scrim.wall,
	})
	s.report(memoryRow(large[0], rows))
	return nil
}

func memoryRow(got sample, inputs int64) row {
	bound := 150e6 + 64*inputs
	return row{
		work: fmt.Sprintf("its memory, with %.1f million distinct private inputs", float64(inputs)/1e6), scrim: formatBytes(got.peak),
		beside: "150 MB and 64 bytes an input: " + formatBytes(bound), result: formatRatio(ratio(got.peak, bound)) + " the bound",
		target: "under the bound", met: got.peak < bound,
	}
}

// afresh removes a job's last output first, so that no job is timed freeing it.
func (s *session) afresh(output string, work job) job {
	return func() (sample, error) {
		if err := os.RemoveAll(s.scratch(output)); err != nil {
			return sample{}, err
		}
		return work()
	}
}

func (s *session) sameFiles(ours, theirs string) func([]sample) error {
	return func([]sample) error {
		var sums [2]string
		for i, name := range []string{ours, theirs} {
			f, err := os.Open(s.scratch(name))
			if err != nil {
				return err
			}
			defer f.Close()
			digest := sha256.New()
			if _, err := io.Copy(digest, f); err != nil {
				return err
			}
			sums[i] = string(digest.Sum(nil))
		}
		if sums[0] != sums[1] {
			return fmt.Errorf("%s and %s differ", ours, theirs)
		}
		return nil
	}
}
