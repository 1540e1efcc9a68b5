package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit"
	"github.com/scrim/scrim/internal/testkit/servers"
)

// onServer runs scrim on the runs of one folder, loaded into a database.
type onServer struct {
	t              *testing.T
	db             *servers.Database
	workflow, runs string
}

func loadFolder(t *testing.T, db *servers.Database, folder string) onServer {
	db.Load(filepath.Base(folder), csvRecords(t, filepath.Join(folder, "runs.csv")))
	return onServer{t, db, filepath.Join(folder, "workflow.yaml"), db.URL("table", filepath.Base(folder))}
}

func csvRecords(t *testing.T, path string) [][]string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// exits runs a command on the workflow, and sees that it prints no password.
func (s onServer) exits(code int, command string, args ...string) (stdout, stderr string) {
	s.t.Helper()
	var out, notes strings.Builder
	got := run(s.t.Context(), slices.Concat([]string{command, s.workflow}, args), newConsole(&out, &notes))
	if got != code {
		s.t.Fatalf("scrim %s exited with %d, want %d:\n%s%s", command, got, code, &out, &notes)
	}
	s.holdsNoPassword(out.String() + notes.String())
	return out.String(), notes.String()
}

func (s onServer) holdsNoPassword(text string) {
	s.t.Helper()
	password, _ := s.db.Address.User.Password()
	if strings.Contains(text, password) {
		s.t.Errorf("the password is in: %s", text)
	}
}

func TestADatabaseGivesThePlanAndTheRowsOfCSV(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		t.Chdir(t.TempDir())
		folders := []string{testkit.Shared(t, "workflows", "fuel-economy"), testkit.Root("examples", "loan-pricing")}
		for _, folder := range folders {
			s := loadFolder(t, db, folder)
			for _, command := range []string{"check", "plan"} {
				want, _ := s.exits(0, command, "--json")
				got, _ := s.exits(0, command, "--json", "--runs", s.runs)
				if got != want {
					t.Errorf("%s of %s gives\n%s\nand from CSV\n%s", command, folder, got, want)
				}
			}
			s.exits(0, "publish", "-o", "file.csv", "--force")
			s.exits(0, "publish", "-o", "table.csv", "--force", "--runs", s.runs)
			s.exits(0, "verify", "table.csv")
			want, got := csvRecords(t, "file.csv"), csvRecords(t, "table.csv")
			slices.SortFunc(want[1:], slices.Compare)
			slices.SortFunc(got[1:], slices.Compare)
			if !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("the view of %s is not the one from CSV", folder)
			}
		}
	})
}

func TestSQLPrintsWhatPublishRuns(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		t.Chdir(t.TempDir())
		s := loadFolder(t, db, testkit.Root("examples", "loan-pricing"))
		view := db.URL("view", "shown")
		s.exits(2, "sql")
		s.exits(1, "sql", "--runs", s.runs, "-o", view, "--hide", "score")
		text, _ := s.exits(0, "sql", "--runs", s.runs)
		if !strings.Contains(text, "GROUP BY") || strings.Contains(text, "CREATE") {
			t.Errorf("with no output, the script is:\n%s", text)
		}
		text, _ = s.exits(0, "sql", "--runs", s.runs, "-o", view, "--json")
		var script struct {
			Sections []struct{ Statements []string }
		}
		if err := json.Unmarshal([]byte(text), &script); err != nil {
			t.Fatal(err)
		}
		if db.Try("SELECT * FROM shown") == nil {
			t.Fatal("scrim sql made the view")
		}
		for _, section := range script.Sections {
			db.Exec(section.Statements...)
		}

		// The statements have made the very view that publish would.
		text, _ = s.exits(0, "sql", "--runs", s.runs, "-o", view, "--force")
		if !strings.Contains(text, "left alone") {
			t.Errorf("the script is:\n%s", text)
		}
		s.exits(0, "publish", "--runs", s.runs, "-o", view, "--force")
		s.exits(0, "verify", view)
		cert, err := os.ReadFile("shown.certificate.json")
		if err != nil {
			t.Fatal(err)
		}
		s.holdsNoPassword(string(cert))
		if db.Try("SELECT grade FROM shown") != nil || db.Try("SELECT score FROM shown") == nil {
			t.Error("the view does not show the grade and hide the score")
		}
	})
}

func TestADatabaseIsWarnedOfAnIDInAHiddenOrderButNotOfItsOwnOrder(t *testing.T) {
	const yaml = `{version: 1, gamma: 2, data: {id: {show: always}, y: {range: [0, 99]}},
		steps: {p: {visibility: private, inputs: [x], outputs: [y]}}}`
	db := servers.Postgres(t)
	t.Chdir(t.TempDir())
	if err := os.WriteFile("workflow.yaml", []byte(yaml), 0o600); err != nil {
		t.Fatal(err)
	}
	s := onServer{t: t, db: db, workflow: "workflow.yaml"}
	for code, stride := range []int{53, 1} {
		rows := [][]string{{"id", "x", "y"}}
		for y := range 100 {
			rows = append(rows, []string{fmt.Sprint(y * stride % 101), fmt.Sprint(y * 37 % 101), fmt.Sprint(y)})
		}
		name := fmt.Sprint("runs", code)
		db.Load(name, rows)
		s.exits(code, "publish", "--strict", "--runs", db.URL("table", name), "-o", db.URL("view", "of_"+name))
		made := db.Try("SELECT * FROM of_"+name) == nil
		if made != (code == 0) {
			t.Errorf("exit code %d, and the view was made: %v", code, made)
		}
	}
}
