package database_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/servers"
)

// asTable returns p with the table "shown" of db for its output.
func (p publication) asTable(db *servers.Database) publication {
	p.out.Location = db.URL("table", "shown")
	return p
}

func columnsAt(t *testing.T, location string) []table.Column {
	t.Helper()
	rows, err := openRuns(t, location, store.Options{}).(store.Tabular).Rows(t.Context())
	ok(t, err)
	defer rows.Close()
	return rows.Columns()
}

func noStagingTable(t *testing.T, db *servers.Database) {
	t.Helper()
	query := db.Pick("SELECT relname FROM pg_class WHERE relname LIKE 'scrim%'",
		"SELECT name FROM system.tables WHERE database = '"+db.Name+"' AND name LIKE 'scrim%'")
	left := db.Rows(query)
	if len(left) > 0 {
		t.Errorf("%v was left behind", left)
	}
}

func TestATableIsMadeFromAnySource(t *testing.T) {
	database.TreatAsLarge(t)
	others := []*servers.Database{servers.Postgres(t), servers.ClickHouse(t)}
	for _, other := range others {
		other.Load("runs", rowsOf(t, loans))
	}
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db).asTable(db)
		staged, err := p.stage()
		ok(t, err)
		staged.Discard()
		absent(t, p)

		digests := map[string]bool{}
		p.out.Force = true
		file := csvFile(t, rowsOf(t, loans))
		for _, p.runs = range []string{p.runs, file, others[0].URL("table", "runs"), others[1].URL("table", "runs")} {
			cert := p.must()
			holds(t, p.out.Location, loansView)
			ok(t, p.verify(cert))
			digests[cert.View.SHA256] = true
		}
		if len(digests) != 1 {
			t.Errorf("the same rows have the digests %v", digests)
		}
		db.Insert("runs", "'5', 'north', '40', '450', 'B', ''")
		holds(t, p.out.Location, loansView)
		noStagingTable(t, db)
	})
}

func TestATableTakesTheRecordedScopeAndSkippedRows(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db).asTable(db)
		db.Insert("runs", "'5', 'north', '40', '999', 'A', ''")
		p.out.View = cases.Proved(p.w, p.out.View.Hidden(), model.Recorded)
		p.refused("outside its domain")
		absent(t, p)
		p.o = skipping()
		cert := p.must()
		holds(t, p.out.Location, loansView)
		ok(t, p.verify(cert))
		if cert.View.Skipped != 1 {
			t.Errorf("%d rows were skipped", cert.View.Skipped)
		}
	})
}

func TestATablesColumnsHaveTheTypesOfTheirCells(t *testing.T) {
	columns := []struct {
		cells                []string
		postgres, clickhouse table.Type
	}{
		{cells: []string{"-9223372036854775807", "0"}, postgres: table.Integer, clickhouse: table.Integer},
		{cells: []string{"0.000001", "123456789012.345"}, postgres: table.Decimal, clickhouse: table.Float},
		{cells: []string{"12345678901234567890.5", "1"}, postgres: table.Decimal, clickhouse: table.String},
		{cells: []string{"007", "1"}, postgres: table.String, clickhouse: table.String},
		{cells: []string{"-0", "1e5"}, postgres: table.String, clickhouse: table.String},
		{cells: []string{"2024-02-29", ""}, postgres: table.Date, clickhouse: table.Date},
		{cells: []string{"1901-01-01", "2024-01-01"}, postgres: table.Date, clickhouse: table.String},
		{cells: []string{"2024-02-29T23:00:00Z", ""}, postgres: table.Timestamp, clickhouse: table.Timestamp},
		{cells: []string{"2024-02-29T23:00:00.25", ""}, postgres: table.Timestamp, clickhouse: table.String},
		{cells: []string{"a\tb\\n\n'); --", `\.`}, postgres: table.String, clickhouse: table.String},
		{cells: []string{"", ""}, postgres: table.String, clickhouse: table.String},
	}
	rows := [][]string{{"x", "y"}, {"1", "a"}, {"2", "b"}}
	var data []string
	for i, c := range columns {
		name := fmt.Sprintf("c%d `\"?", i)
		data = append(data, fmt.Sprintf("c%d: {column: %q}", i, name))
		rows[0] = append(rows[0], name)
		rows[1] = append(rows[1], c.cells[0])
		rows[2] = append(rows[2], c.cells[1])
	}
	yaml := strings.Replace(oneStep, "steps:", "data: {"+strings.Join(data, ", ")+"}, steps:", 1)
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := newPublication(t, db, yaml, "y").asTable(db)
		p.runs = csvFile(t, rows)
		ok(t, p.verify(p.must()))
		var want strings.Builder
		for _, row := range rows {
			want.WriteString(strings.Join(slices.Delete(slices.Clone(row), 1, 2), ",") + "\n")
		}
		holds(t, p.out.Location, want.String())
		for i, got := range columnsAt(t, p.out.Location)[1:] {
			if db.Postgres && got.Type != columns[i].postgres || !db.Postgres && got.Type != columns[i].clickhouse {
				t.Errorf("%q are stored as type %d", columns[i].cells, got.Type)
			}
		}
	})
}

func TestOnlyATableThatScrimMadeIsReplaced(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db).asTable(db)
		first := p.must()
		p.refused("already exists")
		p.out.Force = true
		db.Load("other", rowsOf(t, loans))
		db.Exec(db.Pick("CREATE TABLE alike (LIKE shown INCLUDING ALL)", "CREATE TABLE alike AS shown"))
		taken := map[string]string{"runs": "would replace the runs", "other": "name is taken", "alike": "name is taken"}
		for name, want := range taken {
			q := p
			q.out.Location = db.URL("table", name)
			q.refused(want)
		}

		// The published table is itself the runs of another release, directly or through a view.
		const again = `{version: 1, gamma: 2, steps: {p: {visibility: private, inputs: [id], outputs: [age]}}}`
		db.Exec("CREATE VIEW derived AS SELECT id, age FROM shown")
		q := newPublication(t, db, again, "age").asTable(db)
		q.out.Force = true
		q.runs = strings.Replace(db.URL("table", "shown"), "127.0.0.1", "localhost", 1)
		q.refused("would replace the runs")
		q.runs = db.URL("table", "derived")
		q.refused(db.Pick("other objects depend", "would replace the runs"))
		ok(t, p.verify(first))
		db.Exec(db.Pick("DROP VIEW derived", "DROP TABLE derived"))

		p.out.View = cases.Proved(p.w, cases.Set(t, p.w, "score", "grade", "region"), model.Future)
		ok(t, p.verify(p.must()))
		holds(t, p.out.Location, "id,age\n1,20\n2,30\n3,20\n4,30\n")
		unsafe(t, p.verify(first), "columns")
		noStagingTable(t, db)
	})
}

func TestVerifyNoticesAnAlteredTable(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db).asTable(db)
		cert := p.must()
		for altered, want := range map[string]string{
			strings.Replace(loansView, "1,south", "7,south", 1): "not those that were certified",
			loansView + "1,south,20,B\n":                        "has 5 rows",
			strings.ReplaceAll(loansView, "\n", ",score\n"):     "must be hidden",
		} {
			name := fmt.Sprint("altered", len(altered))
			db.Load(name, rowsOf(t, altered))
			p.out.Location = db.URL("table", name)
			unsafe(t, p.verify(cert), want)
		}
	})
}

func TestATableAppearsWholeOrNotAtAll(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		direct := *db
		relay := relayed(t, db)
		p := manyRuns(t, db, 3000, 3000).asTable(db)
		p.runs = direct.URL("table", "runs")
		cert := p.must()
		total := relay.Received.Swap(0)
		p.out.Force = true
		grow(db, 10, 3000)

		// The old table and its certificate outlast each failure.
		old := p.asTable(&direct)
		for cut := total / 10; cut < total*9/10; cut += total / 5 {
			relay.Received.Store(0)
			relay.CutAt.Store(cut)
			p.refused("connect")
			ok(t, old.verify(cert))
			saved, _ := os.ReadFile(p.out.Certificate)
			if string(saved) != string(cert.Encode()) {
				t.Errorf("the certificate is now %s", saved)
			}
			relay.Received.Store(0)
			if err := p.verify(cert); errors.Is(err, diag.ErrUnsafe) {
				t.Errorf("a lost connection is a verdict: %v", err)
			}
		}
	})
}

func TestAFailedCommitLeavesNoTable(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db).asTable(db)
		staged, err := p.stage()
		ok(t, err)
		ok(t, os.WriteFile(p.out.Certificate, nil, 0o600))
		_, err = staged.Commit(t.Context(), []byte("{}"))
		refused(t, err, "already exists")
		staged.Discard()
		ok(t, os.Remove(p.out.Certificate))
		absent(t, p)

		// The rows stop coming after the staging table has been made.
		ctx, interrupt := context.WithCancel(t.Context())
		staged, err = store.Stage(ctx, openRuns(t, p.runs, p.o), p.w, store.Need{}, p.out, p.o)
		ok(t, err)
		interrupt()
		_, err = staged.Commit(t.Context(), []byte("{}"))
		refused(t, err, "canceled")
		staged.Discard()
		absent(t, p)
		noStagingTable(t, db)
	})
}

func TestDeclaredTypesReachTheDrafter(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		if db.Postgres {
			db.Exec("CREATE TYPE tier AS ENUM ('low', 'it''s high')")
		}
		db.Create("runs", db.Pick("a tier, b numeric(7, 2)", `a Enum8('low' = 1, 'it\'s high' = 2), b Decimal(7, 2)`))
		columns := columnsAt(t, db.URL("table", "runs"))
		enum, decimal := columns[0].Declared, columns[1].Declared
		if !slices.Equal(enum.Values, []string{"low", "it's high"}) || decimal.Precision != 7 || decimal.Scale != 2 {
			t.Errorf("the columns are %+v", columns)
		}
	})
}
