package database_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/testkit"
	"github.com/scrim/scrim/internal/testkit/servers"
)

func released(t *testing.T, name string) string {
	data, err := os.ReadFile(testkit.Root("testdata", "released", name))
	ok(t, err)
	return string(data)
}

func TestAReleasedLiveViewVerifiesAndCanBeReplaced(t *testing.T) {
	db := servers.Postgres(t)
	db.Load("text", rowsOf(t, released(t, "inputs/loans.csv")))
	db.Exec(`CREATE TABLE runs AS SELECT loan_id, income::int, debt_percent::int, late_payments::int, score::int,
		default_risk::numeric, amount::int, reserve::numeric, grade, term_months::int, rate::numeric,
		instalment::numeric FROM text`, released(t, "live-view.sql"), "GRANT SELECT ON shown TO "+db.Name)
	w, err := scrim.Load(t.Context(), testkit.Root("testdata", "released", "inputs", "loans.yaml"),
		scrim.Options{Runs: []string{db.URL("table", "runs")}})
	ok(t, err)
	partners := db.AsPartner().URL("view", "shown")
	old := testkit.Root("testdata", "released", "live-view.certificate.json")
	_, err = w.Verify(t.Context(), partners, old)
	ok(t, err)

	t.Chdir(t.TempDir())
	_, err = w.Publish(t.Context(), scrim.Output{Path: db.URL("view", "shown"), Force: true})
	ok(t, err)
	_, err = w.Verify(t.Context(), partners, "") // the partner has kept the right to read it
	ok(t, err)
	_, err = w.Verify(t.Context(), partners, old)
	unsafe(t, err, "not the one that was certified")

	// Nor does the new certificate pass for the old view.
	db.Exec("DROP VIEW shown", released(t, "live-view.sql"))
	_, err = w.Verify(t.Context(), db.URL("view", "shown"), "")
	unsafe(t, err, "not the one that was certified")
}

// The digest holds the database's name, which is new in each test, so it is worked out as the release did.
func TestAReleasedLiveViewInClickHouseVerifies(t *testing.T) {
	db := servers.ClickHouse(t)
	p := loansIn(t, db)
	cert := p.must()
	const columns = "id, region, age, grade"
	db.Exec("DROP TABLE shown", fmt.Sprintf("CREATE VIEW shown AS SELECT %s FROM %s.runs ORDER BY %[1]s", columns,
		db.Name))
	names := strings.ReplaceAll(db.Name+", runs, "+columns, ", ", "\x00")
	cert.View.SHA256 = fmt.Sprintf("%x", sha256.Sum256([]byte(names)))
	ok(t, p.verify(cert))
	p.out.Force = true
	ok(t, p.verify(p.must()))
}

func TestVerifyNoticesAnEditedExpression(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		cert := p.must()
		create := strings.Join(db.Rows(db.Pick(
			"SELECT 'CREATE VIEW shown WITH (security_barrier = true) AS ' || pg_get_viewdef('shown')",
			"SELECT create_table_query FROM system.tables WHERE name = 'shown' AND database = currentDatabase()")), "")
		for _, edit := range [][2]string{
			{"ORDER BY", "ORDER BY"}, // no edit
			{"ORDER BY", "ORDER BY score, "},
			{"ORDER BY", "WHERE score > '5' ORDER BY"},
			{db.Pick(".grade", "(grade"), db.Pick(".score", "(score")},
			{"'b'", "'c'"},
			{db.Pick("OFFSET 0", "LIMIT 9223372036854775807"), "LIMIT 9"},
			{db.Pick("OFFSET 0", "LIMIT 9223372036854775807"), ""},
		} {
			edited := strings.ReplaceAll(create, edit[0], edit[1])
			if edited == create && edit[0] != edit[1] {
				edited = strings.ReplaceAll(create, "(grade", "(score") // newer servers print no qualifier
			}
			db.Exec(db.Pick("DROP VIEW shown", "DROP TABLE shown"), edited)
			if edit[0] == edit[1] {
				ok(t, p.verify(cert))
			} else {
				unsafe(t, p.verify(cert), "view")
			}
		}
	})
}
