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
	got, err := s.measure(s.sameRows("view.parquet", "'view.parquet'", "'duck.parquet'"),
		s.publishLoans(runs, "view.parquet"),
		s.afresh("duck.parquet", s.duckDB(sql)))
	if err != nil {
		return err
	}
	s.reportSpeed("`publish`, Parquet to Parquet, the same rows, every row checked", got[0], "DuckDB", got[1])
	return nil
}
