package main

import (
	"fmt"
	"strings"
)

func init() { register(benchmark{name: "parquet", order: 15, run: benchParquet}) }

// benchParquet is benchCSV for the same rows, in the file that DuckDB makes of them.
func benchParquet(s *session) error {
	rows, err := writeLoans(s.scratch("workflow.yaml"), s.scratch("runs.csv"), sized[int64](s, 300e6, 3e6))
	if err != nil {
		return err
	}
	if _, err := s.duckDB("COPY (FROM 'runs.csv') TO 'runs.parquet'")(); err != nil {
		return err
	}
	publish := s.afresh("view.parquet", s.process(s.scrim, "publish", "workflow.yaml", "--runs", "runs.parquet", "-o", "view.parquet", "--force"))
	duck := s.afresh("duck.parquet", s.duckDB("COPY (SELECT * EXCLUDE ("+strings.Join(loansHidden, ",")+") FROM 'runs.parquet') TO 'duck.parquet'"))
	got, err := s.measure(func([]sample) error {
		// Each row is compared as one structure, so names, types and order all count.
		same, err := s.duckDB(`SELECT count(*) FILTER (ours IS NOT DISTINCT FROM theirs AND typeof(ours) = typeof(theirs)), count(*)
			FROM 'view.parquet' ours POSITIONAL JOIN 'duck.parquet' theirs`)()
		if want := fmt.Sprintf(`[["%d","%[1]d"]]`, rows); err == nil && string(same.stdout) != want {
			err = fmt.Errorf("DuckDB counts %s equal rows and rows, not %s", same.stdout, want)
		}
		return err
	}, publish, duck)
	if err != nil {
		return err
	}
	scrim, peer := got[0], got[1]
	s.logf("CPU time: Scrim %s, DuckDB with Node's start %s", formatTime(scrim.cpu), formatTime(peer.cpu))
	s.report(row{
		work:  "`publish`, Parquet to Parquet, the same rows, every row checked",
		scrim: formatTime(scrim.wall) + ", " + formatBytes(scrim.peak), beside: "DuckDB " + formatTime(peer.wall) + ", " + formatBytes(peer.peak),
		result: formatRatio(ratio(peer.wall, scrim.wall)) + " its speed", target: "its speed", met: scrim.wall <= peer.wall,
	})
	return nil
}
