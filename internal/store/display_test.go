package store

import (
	"strings"
	"testing"
)

func TestAURLWithNoDriverIsRefusedWithoutItsPassword(t *testing.T) {
	const location = "postgres://ann:hunter2@db/lab?table=runs"
	_, reading := Open(t.Context(), []string{location}, Options{})
	_, writing := sinkFor(nil, Output{Location: location}, Options{})
	for _, err := range []error{reading, writing} {
		if err == nil || !strings.Contains(err.Error(), "no database driver") ||
			strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v", err)
		}
	}
}

func TestDisplayWithholdsPasswords(t *testing.T) {
	for location, want := range map[string]string{
		"runs@2024.csv": "runs@2024.csv",
		`C://runs.csv`:  `C://runs.csv`,
		"postgres://ann:hunter2@db:5433/lab?table=runs":   "postgres://db:5433/lab?table=runs",
		"postgres://ann:hun@ter2@db/lab?view=v":           "postgres://db/lab?view=v",
		"clickhouse://db/lab?password=hunter2&table=runs": "clickhouse://db/lab?table=runs",
		"postgres://ann:12/hunter2@db/lab":                "postgres://...",
		"postgres://ann:12?table=hunter2@db/lab":          "postgres://...",
		"postgres://ann:12#hunter2@db/lab":                "postgres://...",
		"postgres://ann:hunter%2@db/lab":                  "postgres://...",
		"jdbc:postgresql://db/lab?password=hunter2":       "jdbc:postgresql://...",
		"postgres://db/lab?table=runs?password=hunter2":   "postgres://...",
		"postgres://db/lab&password=hunter2":              "postgres://...",
		"postgres:/ann:hunter2@db/lab":                    "(address withheld)",
		" postgres://ann:hunter2@db/lab":                  "(address withheld)",
		"ann:hunter2@db/lab?table=runs":                   "(address withheld)",
		"host=db password=hunter2":                        "(address withheld)",
		"postgres/year=2024/runs.csv":                     "postgres/year=2024/runs.csv",
	} {
		got := Display(location)
		if got != want {
			t.Errorf("Display(%q) = %q, want %q", location, got, want)
		}
	}
}
