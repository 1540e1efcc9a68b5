package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
)

func init() {
	register(benchmark{name: "csv", order: 10, run: benchCSV})
	register(benchmark{name: "csv-miller", order: 11, run: benchMiller})
	register(benchmark{name: "csv-large", order: 12, run: benchLargeCSV})
}

// loansSize is the size of the CSV file that the table benchmarks publish.
func (s *session) loansSize() int64 { return sized[int64](s, 300e6, 3e6) }

// publishLoans is a job that publishes some loans as a scratch file.
func (s *session) publishLoans(runs, view string) job {
	return s.afresh(view, s.process(s.scrim, "publish", "workflow.yaml", "--runs", runs, "-o", view, "--force"))
}

// benchCSV times a publication that checks every row, beside DuckDB, which only drops the same columns.
func benchCSV(s *session) error {
	runs, err := s.loans(s.loansSize())
	if err != nil {
		return err
	}
	// As text, DuckDB converts no cell.
	sql := fmt.Sprintf("COPY (SELECT * EXCLUDE (%s) FROM read_csv('%s', all_varchar = true)) TO 'duck.csv'",
		strings.Join(loansHidden, ","), runs)
	got, err := s.measure(s.sameCSV("duck.csv"),
		s.publishLoans(runs, "view.csv"),
		s.afresh("duck.csv", s.duckDB(sql)))
	if err != nil {
		return err
	}
	s.reportSpeed("`publish`, CSV to CSV, "+formatBytes(s.loansSize())+", every row checked", got[0], "DuckDB", got[1])
	return nil
}

// reportSpeed reports how many times as fast as a peer Scrim is.
func (s *session) reportSpeed(work string, ours sample, peer string, theirs sample) {
	s.logf("  CPU time: Scrim %s, %s %s", formatTime(ours.cpu), peer, formatTime(theirs.cpu))
	s.report(row{
		work:   work,
		scrim:  timeAndMemory(ours),
		beside: peer + " " + timeAndMemory(theirs),
		result: formatRatio(ratio(theirs.wall, ours.wall)) + " its speed",
	})
}

// benchMiller is benchCSV beside Miller, which is slow enough for one round to do.
func benchMiller(s *session) error {
	miller, err := s.miller()
	if err != nil {
		return err
	}
	runs, err := s.loans(s.loansSize())
	if err != nil {
		return err
	}
	const script = `exec "$0" --csv cut -x -f "$1" "$2" >miller.csv`
	got, err := s.measureRounds(1, s.sameCSV("miller.csv"),
		s.publishLoans(runs, "view.csv"),
		s.process("sh", "-c", script, miller, strings.Join(loansHidden, ","), runs))
	if err != nil {
		return err
	}
	s.reportSpeed("`publish`, CSV to CSV, "+formatBytes(s.loansSize())+", one run", got[0], "Miller", got[1])
	return nil
}

// benchLargeCSV shows how time and memory grow with a table whose every row has its own private input.
func benchLargeCSV(s *session) error {
	size := s.loansSize()
	small, err := s.loans(size)
	if err != nil {
		return err
	}
	large, err := s.loans(10 * size)
	if err != nil {
		return err
	}
	var rows int64
	verify := func([]sample) (err error) {
		if _, err := s.process(s.scrim, "verify", "workflow.yaml", "large.csv")(); err != nil {
			return err
		}
		rows, err = s.certifiedRows("large.csv")
		return err
	}
	got, err := s.measureRounds(min(s.runs, 3), verify,
		s.publishLoans(small, "small.csv"),
		s.publishLoans(large, "large.csv"))
	if err != nil {
		return err
	}
	s.logf("  CPU time: %s and %s", formatTime(got[0].cpu), formatTime(got[1].cpu))
	s.report(row{
		work: fmt.Sprintf("`publish`, CSV to CSV, %s, %.1f million distinct private inputs; median of up to 3",
			formatBytes(10*size), float64(rows)/1e6),
		scrim:  timeAndMemory(got[1]),
		beside: "itself at " + formatBytes(size) + ": " + timeAndMemory(got[0]),
		result: formatRatio(ratio(got[1].wall, got[0].wall)) + " the time",
	})
	return nil
}

// certifiedRows returns how many rows were checked, by the certificate of a view in the scratch folder.
func (s *session) certifiedRows(view string) (int64, error) {
	data, err := os.ReadFile(s.scratch(view + ".certificate.json"))
	if err != nil {
		return 0, err
	}
	var cert struct{ View struct{ Rows int64 } }
	err = json.Unmarshal(data, &cert)
	return cert.View.Rows, err
}

// sameCSV has DuckDB compare Scrim's view with a peer's, cell by cell as text. The instalment is
// compared as a number, because Scrim drops the zeros that end a step's output.
func (s *session) sameCSV(theirs string) func([]sample) error {
	const rows = "(SELECT * REPLACE (instalment::DOUBLE AS instalment) FROM read_csv('%s', all_varchar = true))"
	return s.sameRows("view.csv", fmt.Sprintf(rows, "view.csv"), fmt.Sprintf(rows, theirs))
}

// sameRows has DuckDB compare each row of two tables as one structure, so names, types and order
// all count. There must be as many as the view's certificate says were checked.
func (s *session) sameRows(view, ours, theirs string) func([]sample) error {
	return func([]sample) error {
		rows, err := s.certifiedRows(view)
		if err != nil {
			return err
		}
		counts, err := s.duckDB(fmt.Sprintf(`
			SELECT count(*) FILTER (ours IS NOT DISTINCT FROM theirs AND typeof(ours) = typeof(theirs)), count(*)
			FROM %s ours POSITIONAL JOIN %s theirs`, ours, theirs))()
		if err != nil {
			return err
		}
		want := fmt.Sprintf(`[["%d","%[1]d"]]`, rows)
		if string(counts.stdout) != want {
			return fmt.Errorf("DuckDB counts %s equal rows and rows, not %s", counts.stdout, want)
		}
		return nil
	}
}
