package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit"
	"github.com/scrim/scrim/internal/testkit/servers"
)

func TestAFileIsPublishedAsATable(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		t.Chdir(t.TempDir())
		s := loadFolder(t, db, testkit.Root("examples", "loan-pricing"))
		table := db.URL("table", "shown")
		script, _ := s.exits(0, "sql", "--runs", s.runs, "-o", table)
		if !strings.Contains(script, "CREATE TABLE") || db.Try("SELECT * FROM shown") == nil {
			t.Errorf("the script is:\n%s", script)
		}
		s.exits(1, "publish", "-o", table, "--hide", "score")
		s.exits(0, "publish", "-o", table)
		s.exits(2, "publish", "-o", table)
		s.exits(0, "verify", table)
		s.exits(0, "audit", table)

		s.exits(0, "publish", "-o", "view.csv")
		var want []string
		for _, row := range csvRecords(t, "view.csv")[1:] {
			want = append(want, strings.Join(row, ","))
		}
		got := db.Rows("SELECT * FROM shown ORDER BY loan_id")
		if !slices.Equal(got, want) {
			t.Errorf("the table has %.3q, and the file %.3q", got, want)
		}
	})
}
