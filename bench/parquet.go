package main

import (
	"fmt"
	"strings"
)

func init() { register(benchmark{name: "parquet", order: 15, run: benchParquet}) }

// benchParquet is benchCSV for the same rows, in the file that DuckDB makes of them.
func benchParquet(s *session) error {
	csv, err := s.loans(s.loansSize())
	if err != nil {
		return err
	}
	runs, err := s.input(fmt.Sprintf("loans-%d.parquet", s.loansSize()), func(path string) error {
		_, err := s.duckDB(fmt.Sprintf("COPY (FROM '%s') TO '%s'", csv, path))()
		return err
	})
	if err != nil {
		return err
	}
	sql := fmt.Sprintf("COPY (SELECT * EXCLUDE (%s) FROM '%s') TO 'duck.parquet'", strings.Join(loansHidden, ","), runs)
	got, err := s.measure(s.sameParquet,
		s.publishLoans(runs, "view.parquet"),
		s.afresh("duck.parquet", s.duckDB(sql)))
	if err != nil {
		return err
	}
	s.reportSpeed("`publish`, Parquet to Parquet, the same rows, every row checked", got[0], "DuckDB", got[1])
	return nil
}

// sameParquet has DuckDB compare each row as one structure, so names, types and order all count.
func (s *session) sameParquet([]sample) error {
	rows, err := s.certifiedRows("view.parquet")
	if err != nil {
		return err
	}
	counts, err := s.duckDB(`
		SELECT count(*) FILTER (ours IS NOT DISTINCT FROM theirs AND typeof(ours) = typeof(theirs)), count(*)
		FROM 'view.parquet' ours POSITIONAL JOIN 'duck.parquet' theirs`)()
	if err != nil {
		return err
	}
	want := fmt.Sprintf(`[["%d","%[1]d"]]`, rows)
	if string(counts.stdout) != want {
		return fmt.Errorf("DuckDB counts %s equal rows and rows, not %s", counts.stdout, want)
	}
	return nil
}
